// The value of an expression in double precision, for when compiling it would not pay.
#pragma once

#include "compiler/algebra/walk.h"

// Arrays that the expression does not use may be NULL. A delayed value is read from `states`.
typedef struct {
    double time;
    const double *states, *params, *symbols;
} ExprPoint;

// NaN or an infinity where there is no value.
double expr_evaluate(const Expr *e, const ExprPoint *point);
// The same, for many expressions at one point: `known` keeps the values of their shared parts.
double expr_evaluate_shared(const Expr *e, const ExprPoint *point, ExprMap *known);
