// How an expression behaves as the symbol SYMBOL_SMALL falls to 0 from above.
#pragma once

#include "compiler/prove/interval/ball.h"

typedef struct {
    ExprPool *pool;
    PpmBudget budget;
    BallPoint *constants; // gives exponents their values
    // The sign of an expression in the other variables, or SIGN_UNKNOWN.
    int (*sign)(void *context, const Expr *e);
    void *context;
} Approach;

typedef enum { LIMIT_ZERO, LIMIT_FINITE, LIMIT_INFINITE, LIMIT_UNKNOWN } LimitKind;

typedef struct {
    LimitKind kind;
    // Of the leading term, so a finite limit itself; 0 if the expression is; NULL if not known.
    const Expr *coefficient;
} Limit;

Limit expr_limit(const Approach *approach, const Expr *e);
