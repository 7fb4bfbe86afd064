// Writes the model, statement by statement in the file's own order, with its comments.
#include "compiler/exchange/xpp/xpp.h"

#include "compiler/exchange/xpp/ode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 100, MOST_STATES_LISTED_SINGLY = 12 };

static const char DEFAULT_TOTAL[] = "20";

// Breaks a long statement after a comma or a sign, where the language lets it go on.
static void write_statement(Text *out, const char *text) {
    size_t column = 0;
    for (const char *word = text; *word;) {
        const char *end = word + 1;
        while (*end && !(*end == ' ' && strchr(",+-", end[-1])))
            end++;
        if (column && column + (size_t)(end - word) > LINE_WIDTH) {
            text_add(out, "\n   ");
            column = 3;
        }
        text_add_bytes(out, word, (size_t)(end - word));
        column += (size_t)(end - word);
        word = end;
    }
    text_add(out, "\n");
}

static void write_blank(Text *out) {
    if (out->length > 1 && out->data[out->length - 2] != '\n')
        text_add(out, "\n");
}

static const char *start_of(Ode *ode, const OdeSymbol *state) {
    const OdeItem *start = state->start;
    if (!start || start->kind == ITEM_INIT)
        return start ? start->number : "0";
    const OdePiece formula = ode_translate(ode, start->formula);
    if (start->kind == ITEM_RANGE_START) {
        if (formula.uses_time || formula.uses_state)
            report_error(ode->diagnostics, start->span,
                         "cannot import a range of initial values that uses t or a variable");
        return formula.text;
    }
    if (formula.value != strtod(start->number, NULL)) {
        report_warning(ode->diagnostics, start->span,
                       "XPPAUT does not work this formula out: `%.100s` starts from %s, in the "
                       "model too",
                       start->name, start->number);
    }
    return start->number;
}

// Before t = 0 XPPAUT has 0, unless x(0)=… gives a formula.
static void write_history(Ode *ode, const OdeSymbol *state, const char *start, Text *out) {
    const OdePiece past =
        state->history ? ode_translate(ode, state->history->formula) : ode_literal("0");
    if (state->history && past.uses_state)
        report_error(ode->diagnostics, state->history->span,
                     "cannot import a history that uses a variable");
    if (strcmp(past.text, start) != 0)
        write_statement(out, arena_format(ode->arena, "history %s = %s", state->name, past.text));
}

static void write_states(Ode *ode, Text *out) {
    Text line = {.arena = ode->arena}, histories = line;
    for (size_t i = 0; i < ode->state_count; i++) {
        const OdeSymbol *state = ode->variables.items[i];
        const char *start = start_of(ode, state);
        const char *one = arena_format(ode->arena, "%s = %s in real", state->name, start);
        if (line.length && (ode->state_count <= MOST_STATES_LISTED_SINGLY ||
                            line.length + 2 + strlen(one) > LINE_WIDTH)) {
            write_statement(out, text_string(&line));
            line = (Text){.arena = ode->arena};
        }
        text_format(&line, "%s%s", line.length ? ", " : "state ", one);
        if (state->is_delayed)
            write_history(ode, state, start, &histories);
    }
    write_statement(out, text_string(&line));
    text_add(out, text_string(&histories));
}

static const char *param_statement(Ode *ode, const OdeItem **cursor, const OdeItem *end) {
    Text text = {.arena = ode->arena};
    const OdeItem *first = *cursor;
    for (const OdeItem *item = first;
         item < end && item->kind == ITEM_PARAM && item->line == first->line; item++) {
        text_format(&text, "%s%s = %s", item == first ? "param " : ", ",
                    ode_lookup(ode, item->name)->name, item->number);
        *cursor = item;
    }
    return text_string(&text);
}

static const char *event_opening(Ode *ode, const OdeItem *event) {
    const OdeNode *formula = event->formula;
    if (ode->is_map)
        report_error(ode->diagnostics, event->span,
                     "cannot import `global` in a map, where XPPAUT interpolates between steps");
    if (event->direction) {
        const bool is_gap = formula->kind == ODE_BINARY && strcmp(formula->text, "-") == 0;
        const OdePiece left = ode_translate(ode, is_gap ? formula->args[0] : formula);
        const OdePiece right = is_gap ? ode_translate(ode, formula->args[1]) : ode_literal("0");
        const char *relation = event->direction > 0 ? ">=" : "<=";
        return arena_format(ode->arena, "when %s", ode_binary(ode, relation, left, right).text);
    }
    if (formula->kind != ODE_NAME || strcmp(formula->text, "t") != 0 || ode->start_time) {
        report_error(ode->diagnostics, event->span,
                     "cannot import `global 0`, which fires only if a step lands exactly on 0");
        report_help(ode->diagnostics, "for a crossing, write `global 1` or `global -1`");
    }
    return "at 0";
}

// XPPAUT assigns one after another and a model all at once, so earlier values are written into the
// later ones.
static const char *event_text(Ode *ode, const OdeItem **cursor, const OdeItem *end) {
    Text text = {.arena = ode->arena};
    text_add(&text, event_opening(ode, *cursor));
    OdeSymbols changed = {0};
    while (*cursor + 1 < end && (*cursor)[1].kind == ITEM_ASSIGNMENT) {
        const OdeItem *item = ++*cursor;
        OdeSymbol *state = ode_lookup(ode, item->name);
        if (!state || state->item->kind != ITEM_EQUATION) {
            report_error(ode->diagnostics, item->span,
                         "cannot import an event that changes `%.100s`, which has no equation",
                         item->name);
            if (state && state->item->kind == ITEM_PARAM)
                report_help(ode->diagnostics, "make it a variable, with %s'=0", state->item->name);
            continue;
        }
        if (!state->assigned.text)
            ARENA_PUSH(ode->arena, changed.items, changed.count, state);
        state->assigned = ode_translate(ode, item->formula);
        ode->is_assigning = true;
    }
    for (size_t i = 0; i < changed.count; i++) {
        OdeSymbol *state = changed.items[i];
        text_format(&text, "%s %s = %s", i ? "," : ":", state->name, state->assigned.text);
        state->assigned.text = NULL;
    }
    ode->is_assigning = false;
    return text_string(&text);
}

static const char *function_text(Ode *ode, const OdeSymbol *function) {
    if (function->is_inlined)
        return arena_format(ode->arena, "# %s is written out where it is used.", function->name);
    Text text = {.arena = ode->arena};
    text_format(&text, "let %s", function->name);
    for (size_t i = 0; i < function->item->argument_count; i++)
        text_format(&text, "%s%s", i ? ", " : "(",
                    ode_argument_name(ode, function->item->arguments[i]));
    text_format(&text, ") = %s", function->meaning.text);
    return text_string(&text);
}

static const char *definition_text(Ode *ode, const OdeItem *item) {
    OdeSymbol *symbol = ode_lookup(ode, item->name);
    const OdePiece meaning = ode_meaning(ode, symbol);
    if (item->kind == ITEM_FUNCTION)
        return function_text(ode, symbol);
    if (item->kind == ITEM_EQUATION)
        return arena_format(ode->arena, "%s%s = %s", symbol->name, ode->is_map ? "(t + 1)" : "'",
                            meaning.text);
    if (item->kind == ITEM_DERIVED && (meaning.uses_time || meaning.uses_state))
        report_error(ode->diagnostics, item->span,
                     "cannot import a derived parameter that uses t or a variable");
    if (item->kind == ITEM_FIXED && meaning.latest && meaning.latest->position > symbol->position) {
        report_error(ode->diagnostics, item->span,
                     "this uses `%.100s` before line %u defines it, so XPPAUT takes a stale value",
                     meaning.latest->item->name, span_line(meaning.latest->item->span));
        report_help(ode->diagnostics, "put that line first");
    }
    return arena_format(ode->arena, "%s %s = %s", item->kind == ITEM_FIXED ? "let" : "param",
                        symbol->name, meaning.text);
}

// The statement that starts at `*cursor`, which is left at its last item; NULL if there is none.
static const char *statement_text(Ode *ode, const OdeItem **cursor, const OdeItem *end) {
    const OdeItem *item = *cursor;
    if (item->kind == ITEM_PARAM)
        return param_statement(ode, cursor, end);
    if (item->kind == ITEM_EVENT)
        return event_text(ode, cursor, end);
    if (item->kind == ITEM_AUX)
        return arena_format(ode->arena, "output %s = %s", item->name,
                            ode_translate(ode, item->formula).text);
    return item->kind < ITEM_AUX ? definition_text(ode, item) : NULL;
}

static void write_items(Ode *ode, const OdeItem *item, const OdeItem *end, Text *out) {
    const OdeItem *previous = NULL; // that wrote a statement
    for (; item < end; item++) {
        if (item->kind == ITEM_BLANK) {
            write_blank(out);
        } else if (item->kind == ITEM_COMMENT) {
            const bool trails = previous && previous->line == item->line;
            out->length -= trails;
            text_format(out, "%s#%s\n", trails ? "  " : "", item->comment);
        } else {
            const char *text = statement_text(ode, &item, end);
            previous = text ? item : NULL;
            if (text)
                write_statement(out, text);
        }
    }
}

// The states go where the first initial value was, but no later than the first equation and the
// comments on it.
static size_t place_for_states(const Ode *ode) {
    size_t i = 0;
    for (; ode->items[i].kind != ITEM_EQUATION; i++)
        if (ode->items[i].kind >= ITEM_INIT && ode->items[i].kind <= ITEM_RANGE_START)
            return i;
    size_t first = i;
    while (first && ode->items[first - 1].kind == ITEM_COMMENT &&
           (first == 1 || ode->items[first - 2].line != ode->items[first - 1].line))
        first--;
    return first ? first : i;
}

static const char *write_model(Ode *ode) {
    Text out = {.arena = ode->arena}, later = out, helpers = out;
    const OdeItem *middle = ode->items + place_for_states(ode);
    // The states are written last, once it is known which of them are delayed.
    write_items(ode, ode->items, middle, &out);
    write_items(ode, middle, ode->items + ode->item_count, &later);
    write_states(ode, &out);
    text_add(&out, text_string(&later));
    ode_write_helpers(ode, &helpers);
    if (helpers.length) {
        write_blank(&out);
        text_format(&out, "# Built into XPPAUT:\n%s", text_string(&helpers));
    }
    write_blank(&out);
    const char *total = ode->total ? ode->total + (*ode->total == '-') : DEFAULT_TOTAL;
    if (ode->is_map)
        total = arena_format(ode->arena, "%.0f", fmax(1, floor(strtod(total, NULL))));
    text_format(&out, "until %s\n", total);
    return text_string(&out);
}

const char *xpp_import(const Source *source, Diagnostics *diagnostics) {
    Arena *arena = diagnostics->arena;
    Ode ode = {arena, source, diagnostics, .symbols.arena = arena, .taken.arena = arena};
    size_t count = 0;
    const OdeLine *lines = ode_read_lines(&ode, &count);
    ode_read_items(&ode, lines, count);
    // After a refused table or noise, each use of its name would be one more error.
    if (!diagnostics->error_count)
        ode_declare_symbols(&ode);
    if (!diagnostics->error_count && !ode.state_count)
        report_error(diagnostics, (Span){source, 0, 0}, "this file has no equations");
    if (diagnostics->error_count)
        return NULL;
    const char *model = write_model(&ode);
    if (!ode_charge(&ode, 0))
        report_error(diagnostics, (Span){source, 0, 0},
                     "written out, the formulas pass the limit of %d MB",
                     ODE_MAX_WRITTEN_BYTES >> 20);
    return diagnostics->error_count ? NULL : model;
}
