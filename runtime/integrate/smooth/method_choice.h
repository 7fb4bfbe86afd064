// Chooses between an explicit method and CVODE as the run goes.
#ifndef RUNTIME_INTEGRATE_SMOOTH_METHOD_CHOICE_H
#define RUNTIME_INTEGRATE_SMOOTH_METHOD_CHOICE_H

#include "runtime/integrate/smooth/explicit.h"
#include "runtime/integrate/smooth/stiff.h"

// Start by giving it `rk`.
typedef struct {
    PpmExplicit rk;
    PpmStiff *stiff;               // made when first needed; it steps while the path is `implicit`
    bool fresh;                    // the next step does not continue the last
    unsigned evidence;             // of stiffness, from recent explicit steps
    uint64_t not_before, patience; // the step before which CVODE is not tried again, and the wait
    double stint_t, review_t;      // when it took over, and when it was last reviewed
    uint64_t stint_step, review_step;
} PpmMethodChoice;

void ppm_methods_start(PpmMethodChoice *methods);
// Takes one step, with the method that suits.
PpmStatus ppm_methods_step(PpmMethodChoice *methods, double stop, double longest);

#endif
