// Strings built in an arena.
#pragma once

#include "compiler/base/arena.h"

#include <stdarg.h>

// A growing string. Start with `Text text = {.arena = arena};`.
typedef struct {
    Arena *arena;
    char *data;
    size_t length, room;
} Text;

void text_add(Text *text, const char *string);
void text_add_bytes(Text *text, const char *bytes, size_t length);
void text_format(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
void text_vformat(Text *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
const char *text_string(const Text *text);

const char *arena_format(Arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Each @ stands for the next of `operands`, which end with NULL. Some may be left over.
const char *pattern_fill(Arena *arena, const char *pattern, const char *const *operands);
#define PATTERN_FILL(arena, pattern, ...) \
    pattern_fill((arena), (pattern), (const char *[]){__VA_ARGS__, NULL})
