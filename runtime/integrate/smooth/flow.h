// The rate of change of z, from the model's rates and the locks of the present stretch.
#pragma once

#include "runtime/integrate/rates.h"
#include "runtime/integrate/smooth/holds.h"

typedef struct {
    const PpmProblem *problem;
    PpmPath *path;
    PpmRates *rates;
    PpmDelays *delays;
    PpmSwitches *switches;
    PpmHolds *holds;
    double *y, *lifted, *spare;
    struct PpmRarity *rarities;

    // For sliding.
    double *motion, *tangent, *speeds; // of z, of the states and the past, and of the switches
    double *changes; // in the rates, for each slide, from its lower side to its upper
    double *system;  // for the shares
} PpmFlow;

PpmFlow ppm_flow(PpmPath *path, PpmRates *rates, PpmHolds *holds);

// What the methods integrate. `context` is the flow.
void ppm_flow_rate(void *context, double t, const double *z, double *slope);
// The same, faster, while the flow is plain.
void ppm_flow_plain_rate(void *context, double t, const double *y, double *slope);
// The same as if no state were held, leaving the delayed values at (t, z).
void ppm_flow_unheld(PpmFlow *flow, double t, const double *z, double *slope);
// The same in the modes as they stand, without sliding, for the delayed values as they stand.
void ppm_flow_in_modes(PpmFlow *flow, double t, const double *z, double *slope);

// True if the rate of z is just that of the model, so that a fused step can be used.
static inline bool ppm_flow_is_plain(const PpmFlow *flow) {
    return !flow->path->logged_count && !flow->holds->count && !flow->switches->slide_count;
}

// Ends the slides that no longer push from both sides, and starts those that now do.
PpmStatus ppm_slides_settle(PpmFlow *flow);
void ppm_slides_rate(PpmFlow *flow, double t, const double *z, double *slope);

// The Jacobian of the rate of z, by sparse columns, from the model's symbolic one.
typedef struct {
    size_t *starts; // of each column, and one past the last
    size_t *rows;
    double *values;
    size_t *places;   // in `values`, of each of the model's entries
    size_t *diagonal; // the same for each state's own entry
    double *entries, *rates, *y;
} PpmJacobian;

// Finds the pattern. Returns false if memory ran out.
bool ppm_jacobian_prepare(PpmJacobian *jacobian, const PpmProblem *problem);
void ppm_jacobian_evaluate(PpmJacobian *jacobian, PpmFlow *flow, double t, const double *z);
