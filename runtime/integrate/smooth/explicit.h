// The explicit Runge-Kutta methods.
#ifndef RUNTIME_INTEGRATE_SMOOTH_EXPLICIT_H
#define RUNTIME_INTEGRATE_SMOOTH_EXPLICIT_H

#include "runtime/integrate/rk_step.h"
#include "runtime/integrate/smooth/error_scale.h"
#include "runtime/integrate/smooth/flow.h"

typedef struct {
    const PpmProblem *problem;
    PpmPath *path;
    PpmFlow *flow;
    const PpmScale *scale;
    PpmMethod method;
    const PpmTableau *tableau;
    PpmStep step;
    double *tolerance, *weights;
    double h;          // to try next; 0 if unknown
    bool looked_stiff; // in the last step
    size_t worst;      // the state with the largest error
} PpmExplicit;

PpmExplicit ppm_explicit(PpmPath *path, PpmFlow *flow, const PpmScale *scale);
// Moves the path on by one step, of at most `longest` and not past `stop`. It is `continuing` if
// nothing has changed since its own last step.
PpmStatus ppm_explicit_step(PpmExplicit *rk, bool continuing, double stop, double longest);
// Says why steps have shrunk to nothing, where state i has the largest error.
PpmStatus ppm_explicit_fail(const PpmExplicit *rk, size_t i);
// A step to try first, where z has the given slope.
double ppm_first_step(const PpmPath *path, const double *slope);

#endif
