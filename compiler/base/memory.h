// Allocation that never returns NULL, for the arena and for the libraries that cannot report a
// failure. Running out of memory is the one condition that ends the program from within: with a
// message and status 3.
#pragma once

#include <stddef.h>

_Noreturn void memory_exhausted(void);

// As malloc, calloc and realloc.
void *memory_new(size_t bytes);
void *memory_zeroed(size_t count, size_t size);
void *memory_resize(void *memory, size_t bytes);
