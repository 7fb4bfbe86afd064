// Builds a standalone simulator.
#pragma once

#include "compiler/model/model.h"
#include "runtime/include/ppm_error.h"

#include <stdio.h>

// Writes the executable's bytes to `out`.
PpmStatus standalone_build(const Model *model, bool mpi, FILE *out, PpmError *error);
