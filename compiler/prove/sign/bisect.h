// Proofs by interval arithmetic, which serve for any function that keeps clear of 0.
#pragma once

#include "compiler/prove/sign/region.h"

// A box about the centre, by axis, in which `e` is shown to be 0 at the centre and positive
// elsewhere; or NULL.
const Interval *strict_minimum_box(const Region *region, const Expr *e);

// Whether the same is shown for the sum of the terms on the whole region, as it can be for a
// definite quadratic form in any number of variables.
bool prove_convex(const Region *region, ExprList terms);

enum { MOST_BISECTED = 6 }; // variables

// Whether `e` is never negative in the region's box; if `strictly`, whether it is positive
// everywhere but at the centre.
bool prove_by_bisection(const Region *region, const Expr *e, bool strictly);
