// What another integrator needs to take over a smooth run at its start, as the lanes do.
#ifndef RUNTIME_INTEGRATE_SMOOTH_SMOOTH_H
#define RUNTIME_INTEGRATE_SMOOTH_SMOOTH_H

#include "runtime/integrate/stepper.h"

typedef struct {
    double first_step, longest_step;
    const double *floor; // as in PpmScale
} PpmOpening;

// `self` is that of a ppm_smooth_stepper that has just started. Returns false unless the solution
// sets out by the model's plain rates, from a point that is neither at rest nor all 0.
bool ppm_smooth_opening(const void *self, PpmOpening *opening);

#endif
