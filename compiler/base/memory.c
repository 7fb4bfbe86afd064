#include "compiler/base/memory.h"

#include "runtime/include/ppm_error.h"

#include <stdio.h>
#include <stdlib.h>

// Nothing is flushed: a result that is half written is not wanted, and this may be a forked child.
_Noreturn void memory_exhausted(void) {
    fputs("ppm: out of memory\n", stderr);
    _Exit(PPM_FAILED);
}

static void *checked(void *memory) {
    if (!memory)
        memory_exhausted();
    return memory;
}

void *memory_new(size_t bytes) {
    return memory_resize(NULL, bytes);
}

void *memory_zeroed(size_t count, size_t size) {
    return checked(count && size ? calloc(count, size) : malloc(1));
}

void *memory_resize(void *memory, size_t bytes) {
    return checked(realloc(memory, bytes ? bytes : 1));
}
