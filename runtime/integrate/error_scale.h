// How each state is measured: the error allowed in it, and whether it is carried as a logarithm.
#ifndef RUNTIME_INTEGRATE_ERROR_SCALE_H
#define RUNTIME_INTEGRATE_ERROR_SCALE_H

#include "runtime/include/ppm.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double *peak;    // the largest size so far
    double *floor;   // below this size the error allowed no longer shrinks
    bool *rising;    // it has been 0 and has not yet passed its floor
    double *terms;   // the magnitude of the terms in each rate, at the start of the step
    double smallest; // initial value that is not 0; 0 if there is none
    double largest;  // of all the peaks
    bool *logged;
    size_t logged_count;
} PpmScale;

void ppm_scale_allocate(PpmRun *run);
void ppm_scale_start(PpmRun *run);
// Takes note of the state at run->t. Returns true if the choice of logarithms is out of date.
bool ppm_scale_update(PpmRun *run);
// Chooses which states are carried as logarithms, and converts run->z.
void ppm_scale_choose(PpmRun *run);
// Gives state i the value y.
void ppm_scale_assign(PpmRun *run, size_t i, double y);

// The states for `z`: `z` itself if none is a logarithm, and otherwise `y`, filled in.
const double *ppm_scale_states(const PpmRun *run, const double *z, double *y);
// A size that is small for this model.
double ppm_scale_reference(const PpmRun *run);

// The size that state i has had, or else one that is usual in this model.
double ppm_scale_typical(const PpmRun *run, size_t i);

// The error allowed in state i however small it is, over a step of length h.
double ppm_scale_slack(const PpmRun *run, size_t i, double h);
// The error allowed in each state over a step from run->z to `end`. `damping`, which may be NULL,
// is the rate at which each forgets its errors.
void ppm_scale_tolerances(const PpmRun *run, const double *end, double h, const double *damping,
                          double rtol, double *out);

#endif
