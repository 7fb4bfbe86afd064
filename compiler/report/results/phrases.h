// Pieces from which the writers make their sentences.
#ifndef COMPILER_REPORT_RESULTS_PHRASES_H
#define COMPILER_REPORT_RESULTS_PHRASES_H

#include "compiler/base/text.h"

typedef struct {
    const char *name, *text;
} PhraseField;

// The pattern, with each field's name, such as "{state}", replaced by its text. The fields end with
// a NULL name.
const char *phrase_fill(Arena *arena, const char *pattern, const PhraseField *fields);

typedef struct {
    const char *const *names;
    const double *values;
    size_t count;
} NamedValues;

enum { MOST_COORDINATES = 12 }; // that a sentence has room for

// "x = 3, y = 14.20349058", with "…" after the first `most`.
const char *values_phrase(Arena *arena, NamedValues values, size_t most);

#endif
