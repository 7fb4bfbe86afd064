// A model with tangent vectors added to its states, for Lyapunov exponents. It runs as any other
// does; tangent_rate.h gives the layout.
#pragma once

#include "runtime/integrate/path.h"

// `base` must have a Jacobian and no delays. The result is for one run at a time; NULL if memory
// ran out.
const PpmModel *ppm_tangent_model(const PpmModel *base, size_t count, PpmWorkspace *memory);

// The growth, for minus infinity, of a vector that is squashed to nothing.
#define PPM_COLLAPSE (-1e100)

// Makes the vectors in the state `z` orthonormal, and adds to their growth what that takes out.
void ppm_tangents_normalise(const PpmModel *model, double *z);

// A restart calls these: before it changes anything, for each event, and when it is done. `slope`
// is that of z there, and is overwritten; it is NULL unless the path has just crossed switch
// `which`.
void ppm_tangents_leave(PpmPath *path, size_t which, double *slope);
void ppm_tangents_jump(PpmPath *path, const PpmEvent *event);
void ppm_tangents_enter(PpmPath *path, double *slope);
