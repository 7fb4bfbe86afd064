// The libtcc engine: compiles C in memory, with no compiler or headers on the machine. In a build
// without libtcc, the system compiler stands in.
#pragma once

#include "compiler/base/arena.h"
#include "runtime/include/ppm_error.h"

// Returns the address of `symbol`, valid as long as the arena, or NULL.
const void *jit_compile(Arena *arena, const char *source, const char *symbol, PpmError *error);
