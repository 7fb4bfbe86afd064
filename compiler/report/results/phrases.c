#include "compiler/report/results/phrases.h"

#include <string.h>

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

const char *values_phrase(Arena *arena, NamedValues values, size_t most) {
    Text text = {.arena = arena};
    for (size_t i = 0; i < values.count && i < most; i++)
        text_format(&text, "%s%s = %.10g", i ? ", " : "", values.names[i], values.values[i] + 0.0);
    text_add(&text, values.count > most ? ", …" : "");
    return text_string(&text);
}
