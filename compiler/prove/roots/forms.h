// Solutions as formulas in the parameters.
#pragma once

#include "compiler/prove/roots/solver.h"

// Records a problem that cannot be simplified further, once for each choice of roots of the
// equations that are quadratic in their only unknown.
void solver_add_forms(Solver *solver, const Problem *problem);

// Maps each of `nodes` that is a whole power of `root` to that power of `value`.
void expr_map_roots(ExprPool *pool, ExprMap *map, ExprList nodes, const Expr *root,
                    const Expr *value);

// `e`, a function of the states, at a solution.
const Expr *expr_at_form(const Problem *form, const Expr *e);
