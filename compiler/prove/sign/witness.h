// Points that refute an inequality. Each is verified rigorously, and written as briefly as it can
// be.
#pragma once

#include "compiler/prove/sign/region.h"

typedef enum {
    SEARCH_BRIEF,    // round numbers, random points, and the neighbourhood of the centre
    SEARCH_THOROUGH, // the hints that failed proofs have left, those, and then descent
} SearchEffort;

// A point inside the region, or inside the face that it has been fixed to, at which e < 0; or NULL.
Point find_negative(const Region *region, const Expr *e, SearchEffort effort);

// A point at which `e` is exactly 0, and `finite` has a value unless it is NULL; or NULL. It lies
// inside the region if `inside`, and otherwise anywhere in the closed region but at the centre.
Point find_zero(const Region *region, const Expr *e, const Expr *finite, bool inside);
