// Rewrites a formula in the model's syntax, resolving its names. Sums are written out term by term,
// so that each `shift` becomes the variable that it reaches.
#include "compiler/exchange/xpp/ode.h"

#include "runtime/core/suggestion.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { LARGEST_INDEX = 1000000 };

typedef struct {
    OdeSymbol *function;       // whose formula this is, or NULL
    const OdePiece *arguments; // of `function`
    OdeSymbol *defining;       // the function whose `let` is being written, or NULL
    const long *index;         // the value of i'
    bool needs_value;          // calls are to be worked out
    bool is_generic;           // the formula is being written for every use, not for one event
} OdeScope;

static OdePiece translate(Ode *ode, const OdeNode *node, OdeScope scope);

static OdePiece unknown(void) {
    return ode_atom("0", NAN);
}

static OdePiece number(Ode *ode, const OdeNode *node, OdeScope scope) {
    return ode_as_number(ode, translate(ode, node, scope));
}

static bool is_state(const OdeSymbol *symbol) {
    return symbol->item->kind == ITEM_EQUATION;
}

OdePiece ode_meaning(Ode *ode, OdeSymbol *symbol) {
    const OdeItem *item = symbol->item;
    if (symbol->progress == SYMBOL_IN_PROGRESS) {
        report_error(ode->diagnostics, item->span, "`%.100s` is defined in terms of itself",
                     item->name);
        return unknown();
    }
    if (symbol->progress == SYMBOL_UNSEEN) {
        symbol->progress = SYMBOL_IN_PROGRESS;
        OdePiece *arguments = ARENA_NEW(ode->arena, OdePiece, item->argument_count);
        for (size_t i = 0; i < item->argument_count; i++)
            arguments[i] = ode_atom(ode_argument_name(ode, item->arguments[i]), NAN);
        OdeSymbol *function = item->kind == ITEM_FUNCTION ? symbol : NULL;
        const OdeScope scope = {function, arguments, function, .is_generic = true};
        symbol->meaning =
            item->formula ? number(ode, item->formula, scope) : ode_literal(item->number);
        symbol->progress = SYMBOL_DONE;
    }
    return symbol->meaning;
}

// A function that reaches a name which one of its arguments hides cannot be a `let`.
static void avoid_capture(const Ode *ode, const char *name, OdeScope scope) {
    for (size_t i = 0; scope.defining && i < scope.defining->item->argument_count; i++)
        if (strcmp(ode_argument_name(ode, scope.defining->item->arguments[i]), name) == 0)
            scope.defining->is_inlined = true;
}

static OdePiece use_symbol(Ode *ode, OdeSymbol *symbol, OdeScope scope) {
    avoid_capture(ode, symbol->name, scope);
    if (is_state(symbol) && symbol->assigned.text && !scope.is_generic)
        return symbol->assigned;
    OdePiece piece =
        is_state(symbol) ? (OdePiece){.value = NAN, .uses_state = true} : ode_meaning(ode, symbol);
    piece.text = symbol->name;
    piece.level = BINDS_ATOM;
    if (symbol->item->kind == ITEM_PARAM)
        piece.param = symbol;
    if (symbol->item->kind == ITEM_FIXED && (piece.uses_time || piece.uses_state))
        piece.latest = symbol;
    return piece;
}

static void report_unknown(Ode *ode, const OdeNode *node) {
    report_error(ode->diagnostics, node->span, "`%s` is not defined",
                 quote_span(ode->arena, node->span));
    if (!ode->diagnostics->awaits_help)
        return;
    PpmSuggestion spelling = {.word = node->text};
    for (size_t i = 0; i < ode->item_count; i++) {
        const OdeItem *item = &ode->items[i];
        if (item->kind == ITEM_AUX && strcasecmp(item->name, node->text) == 0)
            report_help(ode->diagnostics, "XPPAUT lets no formula use an `aux`");
        else if (item->kind < ITEM_AUX)
            ppm_suggestion_offer(&spelling, item->name);
    }
    if (spelling.nearest)
        report_help(ode->diagnostics, "did you mean `%s`?", spelling.nearest);
}

static OdePiece present_time(Ode *ode) {
    const OdePiece time = {"t", BINDS_ATOM, .uses_time = true};
    if (!ode->start_time)
        return time;
    const bool negative = *ode->start_time == '-';
    return ode_binary(ode, negative ? "-" : "+", time, ode_literal(ode->start_time + negative));
}

static const OdePiece *argument(const OdeNode *name, OdeScope scope) {
    for (size_t i = 0; scope.function && i < scope.function->item->argument_count; i++)
        if (strcasecmp(scope.function->item->arguments[i], name->text) == 0)
            return &scope.arguments[i];
    return NULL;
}

static OdePiece translate_name(Ode *ode, const OdeNode *node, OdeScope scope) {
    if (argument(node, scope))
        return *argument(node, scope);
    if (strcmp(node->text, "t") == 0)
        return present_time(ode);
    if (strcmp(node->text, "pi") == 0)
        return ode_atom("pi", M_PI);
    OdeSymbol *symbol = ode_lookup(ode, node->text);
    if (symbol && symbol->item->kind != ITEM_FUNCTION)
        return use_symbol(ode, symbol, scope);
    if (symbol)
        report_error(ode->diagnostics, node->span, "the function `%.100s` needs arguments",
                     symbol->item->name);
    else
        report_unknown(ode, node);
    return unknown();
}

// In a function's own `let` the arguments are unknown; it is then written out at each use instead.
static void refuse_unless_inlined(Ode *ode, Span span, OdeScope scope, const char *message) {
    if (scope.defining)
        scope.defining->is_inlined = true;
    else
        report_error(ode->diagnostics, span, "%s", message);
}

// A sum's bound or a shift, cut to a whole number as XPPAUT does.
static bool whole_number(Ode *ode, const OdeNode *node, OdeScope scope, long *value) {
    scope.needs_value = true;
    const OdePiece piece = number(ode, node, scope);
    if (piece.uses_time || piece.uses_state || !(fabs(piece.value) <= LARGEST_INDEX)) {
        refuse_unless_inlined(ode, node->span, scope,
                              "cannot import this: in ppm a sum's bounds and a shift are constant, "
                              "and at most a million");
        return false;
    }
    if (piece.param)
        report_warning(ode->diagnostics, piece.param->item->span,
                       "sums and shifts are written out for %s = %s, and will not follow a change",
                       piece.param->name, piece.param->item->number);
    *value = (long)piece.value;
    return true;
}

static OdePiece translate_sum(Ode *ode, const OdeNode *node, OdeScope scope) {
    long first = 0, last = 0;
    if (!ode_check_count(ode, node, 3) || !whole_number(ode, node->args[0], scope, &first) ||
        !whole_number(ode, node->args[1], scope, &last))
        return unknown();
    if (scope.index)
        report_error(ode->diagnostics, node->span, "XPPAUT has only one i', so sums cannot nest");
    OdePiece *terms = NULL;
    size_t count = 0;
    long index = first;
    scope.index = &index;
    for (; index <= last && !ode->diagnostics->error_count && ode_charge(ode, 2 * sizeof *terms);
         index++) {
        const OdePiece term = number(ode, node->args[2], scope);
        ARENA_PUSH(ode->arena, terms, count, term);
    }
    return ode_sum(ode, terms, count);
}

// The variable or parameter that a call names first, moved along by `shift` if that is not NULL.
static OdeSymbol *shifted(Ode *ode, const OdeNode *call, const OdeNode *shift, OdeScope scope) {
    const OdeNode *name = call->args[0];
    OdeSymbol *symbol =
        name->kind == ODE_NAME && !argument(name, scope) ? ode_lookup(ode, name->text) : NULL;
    if (!symbol || symbol->item->kind == ITEM_FUNCTION) {
        report_error(ode->diagnostics, name->span, "`%s` needs a variable's name here", call->text);
        return NULL;
    }
    long offset = 0;
    if (shift && !whole_number(ode, shift, scope, &offset))
        return NULL;
    const OdeSymbols *list = symbol->item->kind <= ITEM_DERIVED ? &ode->constants : &ode->variables;
    const long position = (long)symbol->position + offset;
    if (position >= 0 && (size_t)position < list->count)
        return list->items[position];
    report_error(ode->diagnostics, call->span, "nothing is defined %ld places from `%.100s`",
                 offset, symbol->item->name);
    return NULL;
}

static OdePiece translate_delay(Ode *ode, const OdeNode *node, bool shifts, OdeScope scope) {
    OdeSymbol *state = ode_check_count(ode, node, shifts ? 3 : 2)
                           ? shifted(ode, node, shifts ? node->args[1] : NULL, scope)
                           : NULL;
    if (!state)
        return unknown();
    if (!is_state(state))
        report_error(ode->diagnostics, node->args[0]->span,
                     "XPPAUT can delay only a variable that has an equation");
    else if (ode->start_time)
        report_error(ode->diagnostics, node->span, "cannot import a delay together with `@ t0`");
    else if (!ode->has_delay_option)
        report_warning(ode->diagnostics, node->span,
                       "without `@ delay=…` XPPAUT ignores this delay; the model keeps it");
    state->is_delayed = true;
    avoid_capture(ode, state->name, scope);
    const OdePiece lag = number(ode, node->args[node->count - 1], scope);
    const OdePiece time = ode_binary(ode, "-", present_time(ode), lag);
    return ode_also(ode_call(ode, state->name, &time, 1), (OdePiece){.uses_state = true});
}

static OdePiece translate_if(Ode *ode, const OdeNode *node, OdeScope scope) {
    if (!ode_check_count(ode, node, 3))
        return unknown();
    OdePiece args[3];
    args[0] = ode_as_condition(ode, translate(ode, node->args[0], scope));
    args[1] = number(ode, node->args[1], scope);
    args[2] = number(ode, node->args[2], scope);
    OdePiece result = ode_call(ode, "if", args, 3);
    if (!isnan(args[0].value))
        result.value = args[args[0].value != 0 ? 1 : 2].value;
    return result;
}

static OdePiece call_function(Ode *ode, const OdeNode *node, OdeSymbol *function,
                              const OdePiece *args, OdeScope scope) {
    if (function->item->kind != ITEM_FUNCTION) {
        report_error(ode->diagnostics, node->span, "`%.100s` is not a function",
                     function->item->name);
        return unknown();
    }
    const OdePiece meaning = ode_meaning(ode, function);
    if (!ode_check_count(ode, node, function->item->argument_count) ||
        ode->diagnostics->error_count)
        return unknown();
    avoid_capture(ode, function->name, scope);
    // Later assignments of an event see the earlier ones, through functions too.
    const bool sees_assignments = ode->is_assigning && !scope.is_generic && meaning.uses_state;
    if (!function->is_inlined && !scope.needs_value && !sees_assignments)
        return ode_also(ode_call(ode, function->name, args, node->count), meaning);
    scope.function = function;
    scope.arguments = args;
    return number(ode, function->item->formula, scope);
}

static OdePiece translate_call(Ode *ode, const OdeNode *node, OdeScope scope) {
    if (strcmp(node->text, "if") == 0)
        return translate_if(ode, node, scope);
    if (strcmp(node->text, "sum") == 0)
        return translate_sum(ode, node, scope);
    if (strcmp(node->text, "delay") == 0 || strcmp(node->text, "del_shft") == 0)
        return translate_delay(ode, node, node->text[3] == '_', scope);
    if (strcmp(node->text, "shift") == 0) {
        OdeSymbol *symbol =
            ode_check_count(ode, node, 2) ? shifted(ode, node, node->args[1], scope) : NULL;
        return symbol ? use_symbol(ode, symbol, scope) : unknown();
    }
    OdePiece *args = ARENA_NEW(ode->arena, OdePiece, node->count);
    for (size_t i = 0; i < node->count; i++)
        args[i] = number(ode, node->args[i], scope);
    OdeSymbol *function = ode_lookup(ode, node->text);
    return function ? call_function(ode, node, function, args, scope)
                    : ode_builtin(ode, node, args);
}

static OdePiece translate_node(Ode *ode, const OdeNode *node, OdeScope scope) {
    switch (node->kind) {
    case ODE_NUMBER:
        return ode_literal(node->text);
    case ODE_NAME:
        return translate_name(ode, node, scope);
    case ODE_INDEX:
        if (scope.index)
            return ode_literal(arena_format(ode->arena, "%ld", *scope.index));
        refuse_unless_inlined(ode, node->span, scope, "i' has a value only within a sum");
        return unknown();
    case ODE_CALL:
        return translate_call(ode, node, scope);
    case ODE_NEGATE:
        return ode_negate(ode, translate(ode, node->args[0], scope));
    case ODE_NOT:
        return ode_not(ode, translate(ode, node->args[0], scope));
    default: {
        const OdePiece left = translate(ode, node->args[0], scope);
        return ode_binary(ode, node->text, left, translate(ode, node->args[1], scope));
    }
    }
}

static OdePiece translate(Ode *ode, const OdeNode *node, OdeScope scope) {
    if (ode->is_exhausted)
        return unknown();
    ode->is_exhausted = ode->depth > ODE_MAX_DEPTH || !ode_charge(ode, sizeof(OdePiece));
    if (ode->is_exhausted) {
        report_error(ode->diagnostics, node->span,
                     "written out, the formulas pass the limit of %d levels or %d MB here",
                     ODE_MAX_DEPTH, ODE_MAX_WRITTEN_BYTES >> 20);
        return unknown();
    }
    ode->depth++;
    const OdePiece piece = translate_node(ode, node, scope);
    ode->depth--;
    return piece;
}

OdePiece ode_translate(Ode *ode, const OdeNode *formula) {
    return number(ode, formula, (OdeScope){0});
}
