// Formulas and conditions in the parameters, put as a person would put them.
#pragma once

#include "compiler/algebra/poly/collect.h"
#include "compiler/analysis/equilibria/equilibria.h"

typedef struct {
    Arena *arena;
    ExprPool *pool;
    ExprList positive; // the parameters and states that are taken to be so
    PpmBudget budget;
    const double *params; // their present values, which guide how formulas are written
} Assumptions;

// An equal expression, factored and with no square root below the line, unless that is longer.
const Expr *tidy_formula(const Assumptions *assumptions, const Expr *e);
// An expression that is 0 where `e` is, written by powers of its unknown.
const Expr *tidy_equation(const Assumptions *assumptions, const Expr *e);

// `e` in a ring of its own, whose arena the caller frees, with no square root below the line.
Fraction formula_fraction(const Assumptions *assumptions, const Expr *e);
// A variable in which p is linear and that is the square root of more than an atom; or the count.
size_t square_root_in(const Poly *p);
// a - b*s, for p = a + b*s.
Fraction surd_conjugate(const Poly *p, size_t root);

// That each of the values is positive. `never` is set if the assumptions rule that out.
Conditions conditions_of(const Assumptions *assumptions, ExprList values, bool *never);

// Matrices are by rows. The second has the derivatives by the values at one delay.
typedef struct {
    size_t size;
    bool is_map;
    const Expr **present, **delayed;
    const Expr *lag; // NULL if there is no delay
} SymbolicLinearisation;

// Not `known` if a group of states that feed back on each other is too large, or has delays and
// more than one member.
Conditions stability_conditions(const Assumptions *assumptions,
                                const SymbolicLinearisation *linear);
