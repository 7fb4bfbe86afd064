// The text of a file or a flag, and places in it.
#pragma once

#include "compiler/base/arena.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *name;
    const char *text; // decoded, as decode.h describes, and ending with a zero byte
    uint32_t *line_starts;
    size_t line_count;
    bool is_flag; // it is a list of settings, and its messages give no line number
} Source;

// The bytes from `start` up to `end`.
typedef struct {
    const Source *source;
    uint32_t start, end;
} Span;

// These return NULL on failure, and set `problem` to a sentence that names the file and the cause.
Source *source_from_bytes(Arena *arena, const char *name, const char *bytes, size_t length,
                          const char **problem);
// "-" is standard input.
Source *source_read(Arena *arena, const char *path, const char **problem);

// Of the span's start, counting from 1.
unsigned span_line(Span span);
const char *span_text(Arena *arena, Span span);
Span span_join(Span first, Span last);
