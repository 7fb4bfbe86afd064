// The system's C compiler, run in a private scratch folder.
#pragma once

#include "compiler/base/arena.h"
#include "runtime/include/ppm_error.h"

#include <stdbool.h>

typedef struct {
    const char *name, *bytes;
    size_t length;
    const char *flags; // for this file alone, or NULL
} ToolFile;

typedef struct {
    const char *compiler; // the program, which may be followed by words of its own
    const char *flags;    // parted by spaces; they follow the files
    const ToolFile *files;
    size_t file_count;
    size_t cost; // operations in the source, which decides how hard to optimise
} ToolJob;

// $CC or cc; for MPI, $MPICC or mpicc.
const char *toolchain_compiler(bool mpi);

// Builds the job in a new folder under `parent` (NULL for the temporary folder) and calls `use`
// with the product's path. The folder is gone when this returns. Interrupts wait until then.
PpmStatus toolchain_build(Arena *arena, const ToolJob *job, const char *parent,
                          PpmStatus (*use)(void *context, const char *path, PpmError *error),
                          void *context, PpmError *error);
