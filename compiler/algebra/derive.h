// Derivatives. The variables are t, states, parameters, symbols and delayed values; a delayed value
// counts as a variable of its own, whatever its time depends on.
#pragma once

#include "compiler/algebra/walk.h"

const Expr *expr_derive(ExprPool *pool, const Expr *e, const Expr *variable);

// The derivative along a direction. `tangents` maps variables to their rates of change, and those
// it lacks are constant. It also remembers the results, so many expressions can share it.
const Expr *expr_derive_along(ExprPool *pool, const Expr *e, ExprMap *tangents);

typedef struct {
    const Expr *variable, *derivative;
} Partial;

typedef struct {
    const Partial *items; // the non-zero ones, by the variable's id
    size_t count;
} Gradient;

// The derivatives by every variable of the kinds in `uses` (USES_STATE | USES_DELAYED, say), in
// time that grows with their number. `memo` may be shared by calls with the same `uses`. The
// result lives in its arena, and is incomplete if the pool has overflowed.
Gradient expr_gradient(ExprPool *pool, const Expr *e, unsigned uses, ExprMap *memo);
