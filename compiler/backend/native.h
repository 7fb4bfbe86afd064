// The native engine: the system compiler builds a shared library for this processor.
#pragma once

#include "compiler/backend/c_source.h"

// Returns the address of `symbol`, valid as long as the arena, or NULL. `flags`, parted by spaces,
// add to the usual ones.
const void *native_compile(Arena *arena, CSource source, const char *flags, const char *symbol,
                           PpmError *error);
