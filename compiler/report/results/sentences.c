// Gathers sentences, cells and phrases, and writes them.
#include "compiler/report/results/sentences.h"

#include "compiler/base/memory.h"
#include "compiler/report/html.h"
#include "runtime/output/table.h"

#include <string.h>

void say(Sentences *sentences, const char *format, ...) {
    Text text = {.arena = sentences->arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < sentences->count; i++)
        if (strcmp(sentences->items[i], text_string(&text)) == 0)
            return;
    ARENA_PUSH(sentences->arena, sentences->items, sentences->count, text_string(&text));
}

void sentences_write(Sentences sentences, FILE *out) {
    for (size_t i = 0; i < sentences.count; i++)
        fprintf(out, "%s\n", sentences.items[i]);
}

void sentences_json(PpmJson *json, const char *key, Sentences sentences) {
    ppm_json_array(json, key);
    for (size_t i = 0; i < sentences.count; i++)
        ppm_json_string(json, NULL, sentences.items[i]);
    ppm_json_end_array(json);
}

void table_add(ResultTable *table, const char *cell) {
    ARENA_PUSH(table->arena, table->cells, table->count, cell);
}

void table_add_name(ResultTable *table, const char *name) {
    table_add(table, table->for_page ? html_name(table->arena, name) : name);
}

void table_write(ResultTable table, const char *ending, FILE *out) {
    PpmTable aligned = {.columns = table.columns, .indent = table.indent};
    if (table.count == table.columns)
        return;
    for (size_t i = 0; i < table.count; i++)
        ppm_table_cell(&aligned, "%s", table.cells[i]);
    if (!ppm_table_print(&aligned, out))
        memory_exhausted();
    fputs(ending, out);
}

const char *phrase_fill(Arena *arena, const char *pattern, const PhraseField *fields) {
    Text text = {.arena = arena};
    while (*pattern) {
        const PhraseField *field = fields;
        while (field->name && strncmp(pattern, field->name, strlen(field->name)) != 0)
            field++;
        text_add(&text, field->name ? field->text : (char[]){*pattern, 0});
        pattern += field->name ? strlen(field->name) : 1;
    }
    return text_string(&text);
}

const char *state_phrase(Arena *arena, const Model *model, const double *state, size_t most,
                         int digits) {
    Text text = {.arena = arena};
    for (size_t i = 0; state && i < model->state_count && i < most; i++)
        list_add(&text, "%s = %.*g", model->states[i].name, digits, state[i] + 0.0);
    text_add(&text, state && model->state_count > most ? ", …" : "");
    return text_string(&text);
}

void list_add(Text *list, const char *format, ...) {
    text_add(list, list->length ? ", " : "");
    va_list arguments;
    va_start(arguments, format);
    text_vformat(list, format, arguments);
    va_end(arguments);
}

const char *list_joint(size_t i, size_t count) {
    return i == 0 ? "" : i + 1 < count ? ", " : " and ";
}

void say_missing_totals(Sentences *sentences, ConservedTotals totals) {
    if (totals.shortfall)
        say(sentences,
            "A conserved total may be missing, as %s. Its levels are then not told apart, so a "
            "stable point may show as marginal or as one of a family.",
            totals.shortfall == TOTALS_TOO_LARGE ? "its algebra is too large"
                                                 : "the budget ran out");
}
