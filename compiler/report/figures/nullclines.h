// The nullclines and the flow of a planar model.
#pragma once

#include "compiler/backend/kernel.h"
#include "runtime/output/figure/axis_range.h"

typedef struct {
    Kernel change; // the two rates, or a map's two changes, at a point
    PpmView views[2];
    double lower[2], upper[2]; // the domain
} PlaneField;

// Where component `which` is 0.
void field_nullcline(const PlaneField *field, size_t which, PpmLayer *layer);
// Arrows of one length, in the direction of the flow.
void field_arrows(const PlaneField *field, PpmLayer *layer);
