// Gathers sentences, and writes them as lines or as JSON.
#include "compiler/report/results/sentences.h"

#include <string.h>

void say(Arena *arena, Sentences *sentences, const char *format, ...) {
    Text text = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < sentences->count; i++)
        if (strcmp(sentences->items[i], text_string(&text)) == 0)
            return;
    ARENA_PUSH(arena, sentences->items, sentences->count, text_string(&text));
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

const char *list_joint(size_t i, size_t count) {
    return i == 0 ? "" : i + 1 < count ? ", " : " and ";
}

void say_missing_totals(Arena *arena, Sentences *sentences, ConservedTotals totals) {
    if (totals.shortfall)
        say(arena, sentences,
            "A conserved total may be missing, as %s. Its levels are then not told apart, so a "
            "stable point may show as marginal or as one of a family.",
            totals.shortfall == TOTALS_TOO_LARGE ? "its algebra is too large"
                                                 : "the time budget ran out");
}
