// Piecewise functions, seen as a choice among expressions by the sign of another.
#ifndef COMPILER_PROVE_ROOTS_PIECEWISE_H
#define COMPILER_PROVE_ROOTS_PIECEWISE_H

#include "compiler/algebra/expr.h"

typedef struct {
    const Expr *test;
    const Expr *outcomes[3]; // where the test is negative, 0 and positive
} Switch;

// A comparison, abs, min, max, sign, floor or mod within `e`, whose arguments hold none, and which
// is in no branch of an `if`. NULL if `e` has no switches.
const Expr *switch_within(const Expr *e);
// The `test` is NULL for floor and mod, which have too many outcomes.
Switch switch_of(ExprPool *pool, const Expr *node);
// What floor or mod rounds down, and the node's value when that gives `whole`.
const Expr *stair_argument(ExprPool *pool, const Expr *node);
const Expr *stair_value(ExprPool *pool, const Expr *node, const Expr *whole);

#endif
