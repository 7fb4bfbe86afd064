// The methods that take a smooth step: explicit Runge-Kutta, CVODE, and the choice between them.
#pragma once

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

// For stiff stretches: SUNDIALS CVODE's backward differentiation formulas.
typedef struct PpmStiff PpmStiff;

// Returns NULL if memory ran out.
PpmStiff *ppm_stiff_new(PpmPath *path, PpmFlow *flow, const PpmScale *scale);
void ppm_stiff_free(PpmStiff *stiff);

// These return false, with the path unmoved, if CVODE gives up. The first starts afresh from the
// path's end, where an explicit method would try a step of `explicit_h`, or 0 if that is unknown.
bool ppm_stiff_restart(PpmStiff *stiff, double explicit_h);
bool ppm_stiff_step(PpmStiff *stiff, double stop, double longest);
// The last step times a bound on the fastest rate; infinite if that is unknown.
double ppm_stiff_ratio(const PpmStiff *stiff);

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
