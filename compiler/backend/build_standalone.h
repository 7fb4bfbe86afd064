// Builds a standalone simulator.
#ifndef COMPILER_BACKEND_BUILD_STANDALONE_H
#define COMPILER_BACKEND_BUILD_STANDALONE_H

#include "compiler/model/model.h"
#include "runtime/include/ppm_error.h"

#include <stdio.h>

// Writes the executable's bytes to `out`.
PpmStatus standalone_build(const Model *model, bool mpi, FILE *out, PpmError *error);

#endif
