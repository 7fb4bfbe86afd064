// The solution over one step, as a polynomial in the form that rk_dense gives.
#pragma once

#include <stddef.h>

typedef struct {
    double t, h;
    int degree;
    size_t size;   // states
    double *terms; // degree + 1 rows of `size`
} PpmSegment;

// These are of z, as the stepper sees it.
double ppm_segment_value(const PpmSegment *segment, size_t i, double t);
void ppm_segment_state(const PpmSegment *segment, double t, double *z);

// How far each state can stray from the chord between its ends.
void ppm_segment_bulges(const PpmSegment *segment, double *restrict bulges);

// Makes it the straight line through `z` at time t.
void ppm_segment_line(PpmSegment *segment, double t, double h, const double *z,
                      const double *slope);
// Rewrites terms that are the coefficients of 1, s, s^2 and so on.
void ppm_segment_from_powers(PpmSegment *segment);
