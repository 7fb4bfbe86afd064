// The Jacobian of the rate of z, by sparse columns, from the model's symbolic one.
#ifndef RUNTIME_INTEGRATE_SMOOTH_FLOW_JACOBIAN_H
#define RUNTIME_INTEGRATE_SMOOTH_FLOW_JACOBIAN_H

#include "runtime/integrate/smooth/flow.h"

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

#endif
