// The linear-quadratic regulator, for matrices stored by rows.
#ifndef COMPILER_ANALYSIS_CONTROL_RICCATI_H
#define COMPILER_ANALYSIS_CONTROL_RICCATI_H

#include "compiler/base/arena.h"

#include <stdbool.h>

// For x' = a x + diag(inputs) u, or the like map, the K of the feedback u = -K x that minimises the
// integral or sum of |x|^2 + |u|^2. All are n × n. NULL if no feedback makes it stable.
double *regulator_gains(Arena *arena, size_t n, const double *a, const double *inputs,
                        bool discrete);

#endif
