// Lists of sentences, tables, and the phrases that results of several kinds share.
#pragma once

#include "compiler/base/text.h"
#include "compiler/model/meaning.h"
#include "runtime/include/ppm_error.h"
#include "runtime/output/json.h"

typedef enum { FORMAT_TEXT, FORMAT_LATEX, FORMAT_JSON } ResultFormat;

// Start with `Sentences sentences = {.arena = arena};`.
typedef struct {
    Arena *arena;
    const char **items;
    size_t count;
} Sentences;

// Adds a sentence, unless it has been said.
void say(Sentences *sentences, const char *format, ...) __attribute__((format(printf, 2, 3)));
void sentences_write(Sentences sentences, FILE *out);
void sentences_json(PpmJson *json, const char *key, Sentences sentences);

// A table, row by row from its headings. For the page, the cells are HTML.
typedef struct {
    Arena *arena;
    bool for_page;
    size_t columns;
    const char **cells;
    size_t count;
    const char *indent; // in text; or NULL
} ResultTable;

void table_add(ResultTable *table, const char *cell);
// A state's or a parameter's.
void table_add_name(ResultTable *table, const char *name);
// Writes it and then `ending`, unless it has only headings.
void table_write(ResultTable table, const char *ending, FILE *out);

typedef struct {
    const char *name, *text;
} PhraseField;

// The pattern, with each field's name, such as "{state}", replaced by its text. The fields end with
// a NULL name.
const char *phrase_fill(Arena *arena, const char *pattern, const PhraseField *fields);

enum { STATES_IN_SENTENCE = 12 }; // that it has room for
// "x = 3, y = 14.20349058", with "…" after the first `most`; empty if `state` is NULL.
const char *state_phrase(Arena *arena, const Model *model, const double *state, size_t most,
                         int digits);

// Adds an item to "a, b, c".
void list_add(Text *list, const char *format, ...) __attribute__((format(printf, 2, 3)));
// What goes before item i of "a, b and c".
const char *list_joint(size_t i, size_t count);
// Adds a sentence if a conserved total may be missing.
void say_missing_totals(Sentences *sentences, ConservedTotals totals);
