// The points of a triangular chain.
#pragma once

#include "compiler/prove/roots/poly_system.h"

typedef struct {
    Root *items;
    size_t count;
    bool certain; // false if a point may be missing, or one that is listed may be outside
} ChainPoints;

// The solutions that meet the constraints, in the ring's arena. `sample` is NULL if every unknown
// has a link. Otherwise it gives a number for each that has none, by variable, and only points in
// the interior of the family are wanted.
ChainPoints chain_points(const PolySystem *system, const Expr *const *sample);
