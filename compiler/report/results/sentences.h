// Lists of sentences, and the phrases that results of several kinds share.
#ifndef COMPILER_REPORT_RESULTS_SENTENCES_H
#define COMPILER_REPORT_RESULTS_SENTENCES_H

#include "compiler/base/text.h"
#include "compiler/model/meaning.h"
#include "runtime/output/json.h"

typedef struct {
    const char **items;
    size_t count;
} Sentences;

// Adds a sentence, unless it has been said.
void say(Arena *arena, Sentences *sentences, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void sentences_write(Sentences sentences, FILE *out);
void sentences_json(PpmJson *json, const char *key, Sentences sentences);

// What goes before item i of "a, b and c".
const char *list_joint(size_t i, size_t count);
// Adds a sentence if a conserved total may be missing.
void say_missing_totals(Arena *arena, Sentences *sentences, ConservedTotals totals);

#endif
