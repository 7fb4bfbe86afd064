// Lists of sentences, tables, and the phrases that results of several kinds share.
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

// A table, row by row from its headings. For the page, the cells are HTML.
typedef struct {
    Arena *arena;
    bool for_page;
    size_t columns;
    const char **cells;
    size_t count;
} ResultTable;

void table_add(ResultTable *table, const char *cell);
// A state's or a parameter's.
void table_add_name(ResultTable *table, const char *name);
// Writes it and an empty line, unless it has only headings. False if memory ran out.
bool table_write(ResultTable table, FILE *out);

// What goes before item i of "a, b and c".
const char *list_joint(size_t i, size_t count);
// Adds a sentence if a conserved total may be missing.
void say_missing_totals(Arena *arena, Sentences *sentences, ConservedTotals totals);

#endif
