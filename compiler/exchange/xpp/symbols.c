// The file's names, which ignore case, and the names that they get in the model.
#include "compiler/exchange/xpp/ode.h"

#include "compiler/algebra/builtin.h"
#include "compiler/syntax/parse.h"

#include <ctype.h>
#include <string.h>

static const char *lower_case(const Ode *ode, const char *name) {
    return ode_key(ode, (OdeText){name, NULL, strlen(name)});
}

OdeSymbol *ode_lookup(const Ode *ode, const char *name) {
    const char *key = lower_case(ode, name);
    return table_get(&ode->symbols, key, strlen(key));
}

// Neither reserved, nor one of the built-ins that a translation may use and the name would hide.
static bool is_usable(const char *name) {
    static const char *const needed[] = {"ln", "sqrt", "if", "pi"};
    for (size_t i = 0; i < sizeof needed / sizeof *needed; i++)
        if (strcmp(name, needed[i]) == 0)
            return false;
    return is_free_name(name) && !builtin_find(name, &(Builtin){0});
}

// P.E. becomes P_E, and `in` becomes in_.
const char *ode_argument_name(const Ode *ode, const char *wanted) {
    if (is_usable(wanted))
        return wanted;
    Text name = {.arena = ode->arena};
    text_add(&name, isalpha((unsigned char)*wanted) ? "" : "v");
    for (const char *c = wanted; *c; c++) {
        if (isalnum((unsigned char)*c))
            text_add_bytes(&name, c, 1);
        else if (isalnum((unsigned char)c[1]))
            text_add(&name, "_");
    }
    if (!is_usable(text_string(&name)))
        text_add(&name, "_");
    return text_string(&name);
}

const char *ode_fresh_name(Ode *ode, const char *wanted) {
    const char *stem = ode_argument_name(ode, wanted), *name = stem;
    // The count of earlier takers saves trying every suffix again.
    size_t **takers = (size_t **)table_slot(&ode->taken, stem, strlen(stem));
    while (table_get(&ode->taken, name, strlen(name)) ||
           (name != wanted && ode_lookup(ode, name))) {
        if (!*takers)
            *takers = ARENA_NEW(ode->arena, size_t, 1);
        const size_t number = ++**takers;
        name = number == 1 ? arena_format(ode->arena, "%s_", stem)
                           : arena_format(ode->arena, "%s_%zu", stem, number);
    }
    *table_slot(&ode->taken, name, strlen(name)) = ARENA_NEW(ode->arena, size_t, 1);
    return name;
}

static bool is_word(const char *name) {
    for (const char *c = name; *c; c++)
        if (!isalnum((unsigned char)*c) && *c != '_' && (unsigned char)*c < 0x80)
            return false;
    return *name && !isdigit((unsigned char)*name);
}

static OdeSymbol *declare(Ode *ode, const OdeItem *item) {
    const char *key = lower_case(ode, item->name);
    OdeSymbol *symbol = ARENA_NEW(ode->arena, OdeSymbol, 1);
    symbol->item = item;
    void **slot = table_slot(&ode->symbols, key, strlen(key));
    if (!is_word(item->name))
        report_error(ode->diagnostics, item->span, "expected a name");
    else if (strcmp(key, "t") == 0 || strcmp(key, "pi") == 0)
        report_error(ode->diagnostics, item->span, "XPPAUT keeps the name `%s` for itself", key);
    else if (*slot)
        report_error(ode->diagnostics, item->span,
                     "`%.100s` is already defined on line %u; XPPAUT ignores case", item->name,
                     span_line(((const OdeSymbol *)*slot)->item->span));
    else
        *slot = symbol;
    return symbol;
}

static void declare_all(Ode *ode, OdeItemKind kind, OdeItemKind other, OdeSymbols *list) {
    for (size_t i = 0; i < ode->item_count; i++) {
        if (ode->items[i].kind != kind && ode->items[i].kind != other)
            continue;
        OdeSymbol *symbol = declare(ode, &ode->items[i]);
        symbol->position = list->count;
        ARENA_PUSH(ode->arena, list->items, list->count, symbol);
    }
}

static void name_all(Ode *ode, OdeSymbols list, size_t from, size_t to) {
    for (size_t i = from; i < to; i++)
        list.items[i]->name = ode_fresh_name(ode, list.items[i]->item->name);
}

// In XPPAUT the name of an `aux` is no symbol, and may be the same as one.
static void name_columns(Ode *ode) {
    for (size_t i = 0; i < ode->item_count; i++)
        if (ode->items[i].kind == ITEM_AUX)
            ode->items[i].name = ode_fresh_name(ode, ode->items[i].name);
}

// The last value given wins, except that a range's formula wins over all others.
static void attach_starts(Ode *ode) {
    for (size_t i = 0; i < ode->item_count; i++) {
        const OdeItem *item = &ode->items[i];
        if (item->kind < ITEM_INIT || item->kind > ITEM_RANGE_START)
            continue;
        OdeSymbol *state = ode_lookup(ode, item->name);
        if (!state || state->item->kind != ITEM_EQUATION) {
            report_error(ode->diagnostics, item->span,
                         "`%.100s` has an initial value but no equation", item->name);
            continue;
        }
        if (item->kind == ITEM_START)
            state->history = item;
        if (item->kind == ITEM_RANGE_START || !state->start ||
            state->start->kind != ITEM_RANGE_START)
            state->start = item;
    }
}

void ode_declare_symbols(Ode *ode) {
    OdeSymbols functions = {0};
    declare_all(ode, ITEM_EQUATION, ITEM_EQUATION, &ode->variables);
    ode->state_count = ode->variables.count;
    declare_all(ode, ITEM_PARAM, ITEM_DERIVED, &ode->constants);
    declare_all(ode, ITEM_FIXED, ITEM_FIXED, &ode->variables);
    declare_all(ode, ITEM_FUNCTION, ITEM_FUNCTION, &functions);
    // What a user sees of a run comes first, so that in `aux i=i` the column keeps its name.
    name_all(ode, ode->variables, 0, ode->state_count);
    name_all(ode, ode->constants, 0, ode->constants.count);
    name_columns(ode);
    name_all(ode, ode->variables, ode->state_count, ode->variables.count);
    name_all(ode, functions, 0, functions.count);
    attach_starts(ode);
}
