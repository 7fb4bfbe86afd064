// A system of real equations and inequalities, part of the way to being solved.
#pragma once

#include "compiler/prove/interval/tape.h"

typedef enum { NEED_NONZERO, NEED_NONNEGATIVE, NEED_POSITIVE } Need;

// The expression must have a value, and one that meets the need.
typedef struct {
    const Expr *value;
    Need need;
    bool is_piece; // it picks a piece of a piecewise function, so a description must show it
} Constraint;

// A value: the functions below return changed copies, which share what is the same.
typedef struct {
    Arena *arena;
    ExprPool *pool;
    ExprList unknowns; // the states and symbols that are still to be found
    // The states, in order, then the roots that symbols stand for; and each in the unknowns.
    ExprList keys, values;
    ExprList equations; // each is 0
    ExprList hints;     // earlier forms of the equations, which intervals may bound better
    Constraint *constraints;
    size_t constraint_count;
    ExprList positive; // parameters that are taken to be so
} Problem;

// The symbols that the solver uses. After these come one for each state, then those for roots.
enum { SYMBOL_SMALL, SYMBOL_ARGUMENT, SYMBOL_SPARE, SYMBOL_FIRST_DIRECTION };

// Whether it depends on a state or a symbol.
bool expr_varies(const Expr *e);
// A rule that makes exp(k*log(a)) into a^k, for constant a. Solving by logarithms leaves these.
const Expr *expr_undo_logarithm(void *pool, const Expr *e);
// A copy of the list with one more item.
ExprList expr_list_with(Arena *arena, ExprList list, const Expr *item);
ExprList expr_list_join(Arena *arena, ExprList a, ExprList b);
// The position of the item, or the list's count.
size_t expr_list_find(ExprList list, const Expr *item);

Problem problem_new(Arena *arena, ExprPool *pool, size_t state_count);
Problem problem_equating(Problem problem, const Expr *zero);
Problem problem_dropping(Problem problem, size_t equation);
Problem problem_requiring(Problem problem, Constraint constraint);
bool problem_requires(const Problem *problem, const Expr *value, Need need);
ExprList problem_constraint_values(Arena *arena, const Problem *problem);
const Expr *problem_substitute(const Problem *problem, const Expr *e, ExprMap *map);
// Substitutes throughout, and drops the unknowns that are replaced.
Problem problem_applying(Problem problem, ExprMap *map);
Problem problem_replacing(Problem problem, const Expr *from, const Expr *to);

bool need_is_met(Need need, int sign);
Interval need_bounds(Need need);

// Bounds on each unknown that the constraints imply; NULL if they cannot all hold.
Interval *problem_box(const Problem *problem);
Interval problem_enclose(const Problem *problem, const Interval *box, const Expr *e);
