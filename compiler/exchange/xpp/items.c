// Sorts lines into definitions, initial values, events and comments, and reads the @ options. As in
// XPPAUT, a line's kind is told by the first of the characters ` =/'(` and by its first letters.
#include "compiler/exchange/xpp/ode.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ARGUMENTS = 20 };

typedef struct {
    Ode *ode;
    const OdeLine *line;
    size_t number;
    OdeText code; // the line without its comment
} ItemReader;

static OdeItem *add_item(ItemReader *reader, OdeItemKind kind, OdeText name) {
    Ode *ode = reader->ode;
    name = ode_trim(name);
    ARENA_PUSH(ode->arena, ode->items, ode->item_count,
               (OdeItem){kind, ode_string(ode, name), ode_span(ode, name), .line = reader->number});
    return &ode->items[ode->item_count - 1];
}

static OdeItem *add_formula(ItemReader *reader, OdeItemKind kind, OdeText name, OdeText formula) {
    OdeItem *item = add_item(reader, kind, name);
    item->formula = ode_parse_formula(reader->ode, formula);
    return item;
}

static void add_comment(ItemReader *reader, const char *comment) {
    if (!reader->line->is_repeated)
        add_item(reader, ITEM_COMMENT, ode_slice(reader->code, 0, 0))->comment = comment;
}

// It has the form of a reader of commands, but keeps the whole line.
static void keep_as_comment(ItemReader *reader, OdeText rest) {
    (void)rest;
    Ode *ode = reader->ode;
    add_comment(reader, arena_format(ode->arena, " XPPAUT: %s", ode_string(ode, reader->code)));
}

static OdeText after(OdeText text, size_t position) {
    return ode_trim(ode_slice(text, position + 1, text.length));
}

static void fail(const ItemReader *reader, OdeText place, const char *message) {
    report_error(reader->ode->diagnostics, ode_span(reader->ode, place), "%s", message);
}

// Takes the next `name=value` or `name` from a list that commas or spaces separate.
static bool next_pair(OdeText *list, OdeText *name, OdeText *value) {
    while (list->length && strchr(", \t", list->text[0]))
        *list = ode_slice(*list, 1, list->length);
    if (!list->length)
        return false;
    *name = ode_slice(*list, 0, ode_find(*list, "=, \t"));
    *list = ode_trim(ode_slice(*list, name->length, list->length));
    const bool has_value = list->length && list->text[0] == '=';
    if (has_value)
        *list = after(*list, 0);
    *value = ode_slice(*list, 0, has_value ? ode_find(*list, ", \t") : 0);
    *list = ode_slice(*list, value->length, list->length);
    return true;
}

static const char *read_number(const ItemReader *reader, OdeText value) {
    Ode *ode = reader->ode;
    const char *text = ode_key(ode, value), *number = ode_number(ode, text);
    const char *digits = text + (*text == '-' || *text == '+');
    if (strtod(text, NULL) != strtod(number, NULL)) {
        fail(reader, value, "expected a decimal number");
    } else if (digits[ode_number_length(digits)]) {
        report_warning(ode->diagnostics, ode_span(ode, value),
                       "XPPAUT takes only a number here and reads this as %s, as the model does",
                       number);
    }
    return number;
}

static void read_values(ItemReader *reader, OdeItemKind kind, OdeText list) {
    for (OdeText name, value; next_pair(&list, &name, &value);)
        add_item(reader, kind, name)->number = read_number(reader, value);
}

static void read_params(ItemReader *reader, OdeText list) {
    read_values(reader, ITEM_PARAM, list);
}

static void read_inits(ItemReader *reader, OdeText list) {
    read_values(reader, ITEM_INIT, list);
}

static void read_aux(ItemReader *reader, OdeText rest) {
    const size_t equals = ode_find(rest, "=");
    if (equals == 0 || equals == rest.length)
        fail(reader, reader->code, "expected aux name=formula");
    else
        add_formula(reader, ITEM_AUX, ode_slice(rest, 0, equals), after(rest, equals));
}

// global sign condition {x=…;y=…}, where the condition may be in braces too.
static void read_event(ItemReader *reader, OdeText rest) {
    Ode *ode = reader->ode;
    const size_t gap = ode_find(rest, " \t{");
    const char *sign = ode_key(ode, ode_slice(rest, 0, gap));
    rest = ode_trim(ode_slice(rest, gap, rest.length));
    const bool braced = rest.length && rest.text[0] == '{';
    const OdeText condition = ode_slice(rest, braced, ode_find(rest, braced ? "}" : "{"));
    OdeText list = ode_trim(ode_slice(rest, condition.length + 2 * (size_t)braced, rest.length));
    char *end = NULL;
    const long direction = strtol(sign, &end, 10);
    if (!*sign || *end || direction < -1 || direction > 1 || list.length < 2 ||
        list.text[0] != '{' || ode_find(list, "}") != list.length - 1) {
        fail(reader, reader->code, "expected global 1, -1 or 0, a formula, and {name=formula;…}");
        return;
    }
    add_formula(reader, ITEM_EVENT, ode_slice(reader->code, 0, ode_find(reader->code, " \t")),
                condition)
        ->direction = (int)direction;
    const size_t first = ode->item_count;
    for (list = ode_trim(ode_slice(list, 1, list.length - 1)); list.length;
         list = after(list, ode_find(list, ";"))) {
        const OdeText one = ode_slice(list, 0, ode_find(list, ";"));
        const size_t equals = ode_find(one, "=");
        add_formula(reader, ITEM_ASSIGNMENT, ode_slice(one, 0, equals), after(one, equals));
    }
    if (ode->item_count == first)
        fail(reader, reader->code, "this event changes nothing");
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static void read_option(ItemReader *reader, OdeText name, OdeText value) {
    Ode *ode = reader->ode;
    const char *key = ode_key(ode, name), *text = ode_key(ode, value);
    const Span span = ode_span(ode, name);
    if (starts_with(key, "total")) {
        ode->total = read_number(reader, value);
    } else if (starts_with(key, "t0")) {
        ode->start_time = strtod(text, NULL) != 0 ? read_number(reader, value) : NULL;
        if (ode->start_time)
            report_warning(ode->diagnostics, span,
                           "a model starts at t = 0, so its t is XPPAUT's less %s",
                           ode->start_time);
    } else if (starts_with(key, "delay")) {
        ode->has_delay_option = strtod(text, NULL) > 0;
    } else if (starts_with(key, "meth") && *text == 'd') {
        ode->is_map = true;
    } else if (starts_with(key, "meth") && *text == 'e') {
        report_warning(ode->diagnostics, span,
                       "ppm solves the equations accurately, and does not take Euler's steps");
    } else if (strcmp(key, "dt") == 0 && strtod(text, NULL) < 0) {
        fail(reader, name, "cannot import a negative `dt`: ppm does not run backwards in time");
    } else if (starts_with(key, "poimap") || starts_with(key, "fold") ||
               strcmp(key, "range") == 0) {
        report_warning(ode->diagnostics, span,
                       "`%s` changes what XPPAUT shows; `ppm run` shows one plain solution", key);
    }
}

static void read_options(ItemReader *reader, OdeText list) {
    bool all_used = true;
    for (OdeText name, value; next_pair(&list, &name, &value);) {
        read_option(reader, name, value);
        all_used = all_used && starts_with(ode_key(reader->ode, name), "total");
    }
    if (!all_used)
        keep_as_comment(reader, list);
}

static const struct {
    const char *start;
    void (*read)(ItemReader *reader, OdeText rest);
    const char *lack; // what ppm would need
} commands[] = {
    {"p", read_params, NULL},
    {"n", read_params, NULL},
    {"i", read_inits, NULL},
    {"au", read_aux, NULL},
    {"gr", NULL, "groups"},
    {"g", read_event, NULL},
    {"b", keep_as_comment, NULL},
    {"se", keep_as_comment, NULL},
    {"on", keep_as_comment, NULL},
    {"o", NULL, "option files; write the options on an @ line"},
    {"w", NULL, "noise (Wiener processes)"},
    {"ma", NULL, "noise (Markov variables)"},
    {"v", NULL, "Volterra equations"},
    {"ta", NULL, "tables"},
    {"so", NULL, "differential-algebraic equations (DAEs)"},
    {"sp", NULL, "special sums over tables"},
    {"ex", NULL, "calls to compiled libraries"},
};

static void read_command(ItemReader *reader, OdeText word, OdeText rest) {
    Ode *ode = reader->ode;
    const char *key = ode_key(ode, word);
    const Span span = ode_span(ode, word);
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        if (!starts_with(key, commands[i].start))
            continue;
        if (commands[i].read)
            commands[i].read(reader, rest);
        else
            report_error(ode->diagnostics, span, "cannot import `%s`: ppm has no %s",
                         quote_span(ode->arena, span), commands[i].lack);
        return;
    }
    if (isdigit((unsigned char)*key))
        fail(reader, word, "cannot import the old format, which opens with a count of equations");
    else
        report_error(ode->diagnostics, span, "XPPAUT has no command `%s`",
                     quote_span(ode->arena, span));
}

// XPPAUT starts from the number that the formula opens with, if an operator follows, or else from
// 0. It sees a minus sign only straight after the `=`.
static const char *start_value(const Ode *ode, OdeText formula) {
    const char *text = ode_key(ode, formula);
    if (formula.length && formula.text[0] == '-')
        return ode_number(ode, ode_string(ode, formula));
    const size_t length = ode_number_length(text);
    return length && strchr("+-*/^<>=&|", text[length]) ? ode_number(ode, text) : "0";
}

static void read_function(ItemReader *reader, OdeText name, OdeText arguments, OdeText formula) {
    Ode *ode = reader->ode;
    OdeItem *item = add_formula(reader, ITEM_FUNCTION, name, formula);
    for (OdeText list = arguments; list.length; list = after(list, ode_find(list, ","))) {
        const OdeText one = ode_trim(ode_slice(list, 0, ode_find(list, ",")));
        if (!one.length || !isalpha((unsigned char)one.text[0]) ||
            ode_find(one, "+-*/^(") < one.length) {
            fail(reader, arguments, "expected (t+1), (0) or the names of a function's arguments");
            return;
        }
        ARENA_PUSH(ode->arena, item->arguments, item->argument_count, ode_string(ode, one));
    }
    if (!item->argument_count || item->argument_count > MOST_ARGUMENTS)
        fail(reader, name, "a function takes from 1 to 20 arguments");
}

// x(t+1)=…, x(0)=… or f(u,v)=…
static void read_call_form(ItemReader *reader, OdeText left, OdeText formula) {
    Ode *ode = reader->ode;
    const size_t open = ode_find(left, "("), close = ode_find(left, ")");
    const OdeText name = ode_slice(left, 0, open), inside = ode_slice(left, open + 1, close);
    const char *key = ode_key(ode, inside);
    if (close + 1 != left.length) {
        fail(reader, left, "expected `)` before the `=`");
    } else if (strcmp(key, "t+1") == 0) {
        add_formula(reader, ITEM_EQUATION, name, formula);
        ode->is_map = true;
    } else if (strcmp(key, "0") == 0) {
        add_formula(reader, reader->line->from_range ? ITEM_RANGE_START : ITEM_START, name, formula)
            ->number = start_value(ode, formula);
    } else {
        read_function(reader, name, ode_trim(inside), formula);
    }
}

static void read_definition(ItemReader *reader, OdeText left, OdeText formula) {
    const char *key = ode_key(reader->ode, left);
    const size_t mark = ode_find(left, "/'("), length = strlen(key);
    if (strcmp(key, "0") == 0)
        fail(reader, left,
             "cannot import `0=`: ppm has no differential-algebraic equations (DAEs)");
    else if (mark == left.length && *key == '!')
        add_formula(reader, ITEM_DERIVED, after(left, 0), formula);
    else if (mark == left.length)
        add_formula(reader, ITEM_FIXED, left, formula);
    else if (left.text[mark] == '(')
        read_call_form(reader, left, formula);
    else if (left.text[mark] == '\'' && mark + 1 == left.length)
        add_formula(reader, ITEM_EQUATION, ode_slice(left, 0, mark), formula);
    else if (*key == 'd' && length > 4 && strcmp(key + length - 3, "/dt") == 0)
        add_formula(reader, ITEM_EQUATION, ode_slice(left, 1, mark), formula);
    else
        fail(reader, left, "expected x' or dx/dt before the `=`");
}

static void read_code(ItemReader *reader) {
    const OdeText code = reader->code;
    const size_t mark = ode_find(code, " \t=/'("), equals = ode_find(code, "=");
    const OdeText rest = ode_trim(ode_slice(code, mark, code.length));
    if (code.text[0] == '@')
        read_options(reader, after(code, 0));
    else if (code.text[0] == '{')
        return; // a row of a Markov table, whose opening line is refused
    else if (!rest.length || !strchr("=/'(", rest.text[0]))
        read_command(reader, ode_slice(code, 0, mark), rest);
    else if (equals == code.length)
        fail(reader, code, "expected `=` on this line");
    else
        read_definition(reader, ode_trim(ode_slice(code, 0, equals)),
                        ode_slice(code, equals + 1, code.length));
}

void ode_read_items(Ode *ode, const OdeLine *lines, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const OdeText text = lines[i].text;
        const size_t mark = text.length && text.text[0] == '"' ? 0 : ode_find(text, "#");
        ItemReader reader = {ode, &lines[i], i, ode_trim(ode_slice(text, 0, mark))};
        if (starts_with(text.text, "#include "))
            fail(&reader, text, "cannot import `#include`; put that file's lines in its place");
        else if (reader.code.length)
            read_code(&reader);
        else if (!text.length && !lines[i].is_repeated)
            add_item(&reader, ITEM_BLANK, text);
        if (mark < text.length)
            add_comment(&reader, ode_string(ode, ode_slice(text, mark + 1, text.length)));
    }
}
