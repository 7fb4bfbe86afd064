// Reads --show and --phase, and gathers the elements of arrays.
#include "runtime/output/figure/choice.h"

#include "runtime/core/error.h"
#include "runtime/core/suggestion.h"
#include "runtime/output/figure/figure_text.h"

#include <string.h>

static bool is_element(const char *name, const char *array, size_t length) {
    return !strncmp(name, array, length) && name[length] == '[';
}

// How many quantities, from `first` on, belong to its array.
static size_t array_length(const PpmChoice *choice, size_t first) {
    const char *name = choice->quantities[first].name;
    size_t end = first + 1;
    while (end < choice->quantity_count &&
           is_element(choice->quantities[end].name, name, strcspn(name, "[")))
        end++;
    return end - first;
}

static void add(PpmChoice *choice, size_t first, size_t count) {
    const size_t each = count > PPM_MOST_LINES ? count : 1;
    for (size_t i = 0; i < count; i += each) {
        if (choice->count < PPM_MOST_CHOSEN)
            choice->items[choice->count++] = (PpmChosen){first + i, each};
        else
            choice->partial = true;
    }
}

static PpmStatus add_named(PpmChoice *choice, const char *flag, const char *name, PpmError *error) {
    PpmSuggestion spelling = {.word = name};
    for (size_t i = 0; i < choice->quantity_count; i++) {
        const char *known = choice->quantities[i].name;
        const bool is_array = is_element(known, name, strlen(name));
        if (is_array || !strcmp(known, name)) {
            add(choice, i, is_array ? array_length(choice, i) : 1);
            return PPM_OK;
        }
        ppm_suggestion_offer(&spelling, known);
    }
    ppm_fail(error, PPM_BAD_INPUT, "%s: this figure has nothing named `%s`; ", flag, name);
    if (spelling.nearest)
        ppm_fail_more(error, "did you mean `%s`?", spelling.nearest);
    for (size_t i = 0; !spelling.nearest && i < choice->quantity_count && i <= PPM_MOST_LINES; i++)
        ppm_fail_more(error, "%s%s", i ? ", " : "it has ",
                      i < PPM_MOST_LINES ? choice->quantities[i].name : "…");
    return PPM_BAD_INPUT;
}

// Copies a name without its spaces, and returns its end. A comma within brackets is part of it.
static const char *read_name(const char *list, char *name, size_t room) {
    size_t length = 0;
    for (int depth = 0; *list && (depth > 0 || *list != ','); list++) {
        depth += (*list == '[') - (*list == ']');
        if (*list != ' ' && length + 1 < room)
            name[length++] = *list;
    }
    name[length] = '\0';
    return list;
}

PpmStatus ppm_choose(PpmChoice *choice, const char *flag, const char *list, PpmError *error) {
    if (!list) {
        for (size_t first = 0, count; first < choice->quantity_count; first += count) {
            count = array_length(choice, first);
            add(choice, first, count);
        }
        return PPM_OK;
    }
    do {
        char name[256];
        list = read_name(list, name, sizeof name);
        if (add_named(choice, flag, name, error))
            return error->status;
    } while (*list++);
    return PPM_OK;
}

void ppm_choice_narrow(PpmChoice *choice, size_t most) {
    choice->partial |= choice->count > most;
    choice->count = choice->count > most ? most : choice->count;
    for (PpmChosen *item = choice->items; item < choice->items + choice->count; item++) {
        choice->partial |= item->count > 1;
        *item = (PpmChosen){item->first + (item->count - 1) / 2, 1};
    }
}

void ppm_choice_remark(const PpmChoice *choice, PpmFigure *figure) {
    if (choice->partial)
        ppm_figure_remark(figure, "Not every variable is drawn; --show chooses which.");
}

const char *ppm_choice_label(const PpmChoice *choice, size_t item, PpmFigure *figure) {
    const PpmQuantity *quantity = &choice->quantities[choice->items[item].first];
    const char *name = quantity->name;
    if (choice->items[item].count > 1)
        name = ppm_figure_text(figure, "%.*s", (int)strcspn(name, "["), name);
    return ppm_words_label(figure, name, quantity->text);
}
