// Chooses the stepper as the run goes, asks for a faster model when that would pay, and notices a
// run that will never end.
#ifndef RUNTIME_INTEGRATE_PACE_H
#define RUNTIME_INTEGRATE_PACE_H

#include "runtime/include/ppm.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool stiff;                    // CVODE is stepping
    unsigned evidence;             // of stiffness, from recent explicit steps
    uint64_t steps;                // of any kind
    uint64_t not_before, patience; // the step before which CVODE is not tried again, and the wait
    double explicit_h;             // when CVODE took over
    double stint_t, review_t;      // when it did, and when it was last reviewed
    uint64_t stint_step, review_step;
    double checked_t, checked_gain; // the last check on progress
    bool asked_speed, asked_jacobian;
} PpmPace;

void ppm_pace_start(PpmRun *run);
// After a restart.
void ppm_pace_reset(PpmRun *run);
double ppm_pace_longest_step(const PpmRun *run);
// Takes one step of a flow, with the stepper that suits.
PpmStatus ppm_pace_step(PpmRun *run, double stop);
// Counts a step, of a flow or a map.
PpmStatus ppm_pace_review(PpmRun *run);

#endif
