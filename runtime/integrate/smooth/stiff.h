// The method for stiff stretches: SUNDIALS CVODE's backward differentiation formulas.
#ifndef RUNTIME_INTEGRATE_SMOOTH_STIFF_H
#define RUNTIME_INTEGRATE_SMOOTH_STIFF_H

#include "runtime/integrate/smooth/error_scale.h"
#include "runtime/integrate/smooth/flow.h"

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

#endif
