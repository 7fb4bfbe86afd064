// The controller's measure of each state: the error allowed in it, and whether it is carried as a
// logarithm.
#pragma once

#include "runtime/integrate/path.h"

typedef struct {
    const PpmProblem *problem;
    PpmPath *path;
    const double *sunk; // above 0 for a state that is 0 only by underflow
    double *peak;       // the largest size so far
    double *floor;      // below this size the error allowed no longer shrinks
    bool *rising;       // it has been 0 and has not yet passed its floor
    double *terms;      // the magnitude of the terms in each rate, at the start of the step
    double largest;     // of all the peaks
} PpmScale;

PpmScale ppm_scale(PpmPath *path, const double *sunk);
void ppm_scale_start(PpmScale *scale);
// Takes note of the state at path->t. Returns true if the choice of logarithms is out of date.
bool ppm_scale_update(PpmScale *scale);
// Chooses which states are carried as logarithms, and converts path->z.
void ppm_scale_choose(PpmScale *scale);

// The size that state i has had, or else one that is usual in this model.
double ppm_scale_typical(const PpmScale *scale, size_t i);
// The error allowed in state i however small it is, over a step of length h.
double ppm_scale_slack(const PpmScale *scale, size_t i, double h);
// The error allowed in each state over a step from path->z to `end`. `damping`, which may be NULL,
// is the rate at which each forgets its errors.
void ppm_scale_tolerances(const PpmScale *scale, const double *end, double h, const double *damping,
                          double rtol, double *out);
