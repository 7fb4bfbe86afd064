// Patterns of text in which each @ stands for the next operand.
#ifndef COMPILER_EXCHANGE_PATTERN_H
#define COMPILER_EXCHANGE_PATTERN_H

#include "compiler/base/arena.h"

// `operands` ends with NULL. A pattern need not use them all.
const char *pattern_fill(Arena *arena, const char *pattern, const char *const *operands);

#define PATTERN_FILL(arena, pattern, ...) \
    pattern_fill((arena), (pattern), (const char *[]){__VA_ARGS__, NULL})

#endif
