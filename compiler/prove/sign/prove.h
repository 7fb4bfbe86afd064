// Proofs of inequalities over a whole region. `true` is a proof; `false` shows nothing.
#pragma once

#include "compiler/prove/sign/region.h"

// Whether e >= 0 wherever it has a value inside the region, other than on the borders between its
// pieces. By continuity that carries over to the boundary.
bool prove_nonnegative(const Region *region, const Expr *e);
// The same without bisection, which can be slow to give up.
bool prove_by_algebra(const Region *region, const Expr *e);

// definite.c: whether e > 0 wherever it is finite in the closed region, except where every axis
// that has a centre is at it. There `e` must be 0, or tend to 0.
bool prove_definite(const Region *region, const Expr *e);

// regular.c: whether e > 0 inside the region, if it has a value throughout.
bool prove_positive(const Region *region, const Expr *e);

typedef enum {
    REGULAR_SMOOTH,     // analytic inside the region
    REGULAR_CONTINUOUS, // it may have corners
    REGULAR_JUMPS,      // it has a value throughout, but may jump
    REGULAR_UNKNOWN,
    REGULAR_POLE,     // a divisor of a rational expression is 0 inside the region
    REGULAR_NO_VALUE, // at `point`
} RegularityKind;

typedef struct {
    RegularityKind kind;
    const Expr *culprit; // the divisor, argument or switch that is to blame
    Point point;
} Regularity;

Regularity regularity_of(const Region *region, const Expr *e);
