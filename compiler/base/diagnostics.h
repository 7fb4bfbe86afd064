// Errors and warnings: gathered by every pass, then shown together in the order of the text.
#pragma once

#include "compiler/base/source.h"

#include <stdio.h>

// Start with `Diagnostics diagnostics = {.arena = arena};`.
typedef struct {
    Arena *arena;
    struct Diagnostic *items;
    size_t count;
    size_t error_count;
    bool overflowed;  // there were more than can be shown
    bool awaits_help; // the latest message was kept
} Diagnostics;

// A span that already has a message gets no second one. A span with no source is no place.
void diagnostics_add(Diagnostics *all, bool is_error, Span span, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
#define report_error(diagnostics, ...) diagnostics_add((diagnostics), true, __VA_ARGS__)
#define report_warning(diagnostics, ...) diagnostics_add((diagnostics), false, __VA_ARGS__)
// Adds a hint to the message just reported, unless it has one.
void report_help(Diagnostics *diagnostics, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// A span's text for use in a message: on one line, and cut short if it is long.
const char *quote_span(Arena *arena, Span span);

void diagnostics_print(const Diagnostics *diagnostics, FILE *out);
