// Expressions in double precision at points of a region. This only finds candidates for proof.
#pragma once

#include "compiler/prove/sign/region.h"

// For a region whose axes are states or t. Its random numbers are the same in every run.
typedef struct {
    const Region *region;
    const Expr *e;
    AxisList axes;  // those that occur
    double *centre; // by axis: the centre, or another point inside where there is none
    double *states;
    double cost; // of one value
    uint64_t random;
} Sampler;

Sampler sampler_new(const Region *region, const Expr *e);
// A copy of its `centre`.
double *sampler_point(const Sampler *sampler);
// Infinite outside the open region, and where there is no value.
double sampler_value(Sampler *sampler, const double *point);
size_t sampler_choose(Sampler *sampler, size_t count);
bool axis_has_inside(const Axis *axis, double x);

// Moves the point to round numbers near the usual sizes.
void sample_round(Sampler *sampler, double *point);
// Moves it anywhere within that many decades of them.
void sample_wide(Sampler *sampler, double *point, double decades);
// Moves it downhill, and returns the value there.
double sampler_descend(Sampler *sampler, double *point);
// The lowest of many descents, from starts that are spread ever wider. Moves the point there.
double sampler_minimum(Sampler *sampler, double *point, size_t starts);
