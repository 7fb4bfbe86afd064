// An expression as a sum of terms, and as a sum of parts that share no variable.
#pragma once

#include "compiler/prove/sign/region.h"

// Multiplied out, but for denominators and calls, with like terms merged and zeros dropped.
ExprList terms_of(const Region *region, const Expr *e);
// The same less the terms in several variables that are plainly never negative.
ExprList terms_without_gains(const Region *region, ExprList terms);

// coupling.c: terms whose sum is nowhere greater, and that tie fewer variables together.
ExprList terms_uncoupled(const Region *region, ExprList terms);

typedef struct {
    ExprList parts;
    const Expr *constant;
} Separation;

// Each part is 0 at the centre, if it has a constant value there.
Separation separate(const Region *region, ExprList terms);
