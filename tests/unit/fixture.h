// A cmocka group whose state is an arena, for tests that use FLINT.
#pragma once

#include "compiler/algebra/poly/flint.h"
#include "compiler/base/arena.h"

static inline int open_arena(void **state) {
    *state = arena_new();
    return 0;
}

static inline int close_arena(void **state) {
    arena_free(*state);
    flint_cleanup();
    return 0;
}
