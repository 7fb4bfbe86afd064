// Piecewise functions, seen as a choice among expressions by the sign of another.
#pragma once

#include "compiler/algebra/builtin.h"

typedef struct {
    const Expr *test;
    const Expr *outcomes[3]; // where the test is negative, 0 and positive
} Switch;

// A comparison or piecewise function within `e`, whose arguments hold none, and which
// is in no branch of an `if`. NULL if `e` has no switches.
const Expr *switch_within(const Expr *e);
// The `test` is NULL for floor and mod, which have too many outcomes.
Switch switch_of(ExprPool *pool, const Expr *node);
