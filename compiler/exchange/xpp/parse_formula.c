// Parses a formula with XPPAUT's precedence. There are three levels, and all group to the left:
// + - | bind loosest, then * / & with a leading - or `not`, then ^ with the comparisons.
#include "compiler/exchange/xpp/ode.h"

#include <ctype.h>
#include <string.h>

enum { LOOSE, MIDDLE, TIGHT };

static const struct {
    const char *symbol;
    int level;
} operators[] = {
    {"**", TIGHT}, {"<=", TIGHT}, {">=", TIGHT}, {"==", TIGHT}, {"!=", TIGHT},
    {"^", TIGHT},  {"<", TIGHT},  {">", TIGHT},  {"*", MIDDLE}, {"/", MIDDLE},
    {"&", MIDDLE}, {"+", LOOSE},  {"-", LOOSE},  {"|", LOOSE},
};

typedef struct {
    Ode *ode;
    OdeText text; // in lower case, without spaces, and ending with a zero byte
    size_t at, nesting;
} FormulaParser;

size_t ode_number_length(const char *text) {
    const char *const digits = "0123456789";
    const size_t before = strspn(text, digits), point = text[before] == '.';
    const size_t after = strspn(text + before + point, digits);
    size_t length = before + point + after;
    if (!before && !after)
        return 0;
    if (text[length] == 'e' || text[length] == 'E') {
        const size_t sign = text[length + 1] == '+' || text[length + 1] == '-';
        const size_t exponent = strspn(text + length + 1 + sign, digits);
        length += exponent ? 1 + sign + exponent : 0;
    }
    return length;
}

const char *ode_number(const Ode *ode, const char *text) {
    const char *digits = text + (*text == '-' || *text == '+');
    const size_t length = ode_number_length(digits);
    Text number = {.arena = ode->arena};
    text_add(&number, *text == '-' && length ? "-" : "");
    text_add(&number, !length || *digits == '.' ? "0" : "");
    for (size_t i = 0; i < length; i++)
        if (digits[i] != '.' || isdigit((unsigned char)digits[i + 1]))
            text_add_bytes(&number, digits + i, 1);
    return text_string(&number);
}

static Span span_from(const FormulaParser *parser, size_t start) {
    return ode_span(parser->ode, ode_slice(parser->text, start, parser->at));
}

static OdeNode *expected(FormulaParser *parser, const char *what) {
    const OdeText text = parser->text;
    const size_t at = parser->at < text.length || !text.length ? parser->at : text.length - 1;
    report_error(parser->ode->diagnostics, ode_span(parser->ode, ode_slice(text, at, at + 1)),
                 parser->at < text.length ? "expected %s here" : "expected %s after this", what);
    return NULL;
}

static OdeNode *too_deep(FormulaParser *parser) {
    report_error(parser->ode->diagnostics, ode_span(parser->ode, parser->text),
                 "this formula is nested deeper than the limit of %d", ODE_MAX_DEPTH);
    return NULL;
}

static bool accept(FormulaParser *parser, const char *word) {
    const bool found = strncmp(parser->text.text + parser->at, word, strlen(word)) == 0;
    parser->at += found ? strlen(word) : 0;
    return found;
}

static OdeNode *new_node(FormulaParser *parser, OdeNodeKind kind, const char *text, size_t start) {
    OdeNode *node = ARENA_NEW(parser->ode->arena, OdeNode, 1);
    *node = (OdeNode){.kind = kind, .text = text, .span = span_from(parser, start)};
    return node;
}

// Passes a failure on.
static OdeNode *with(FormulaParser *parser, OdeNode *node, OdeNode *argument) {
    if (!node || !argument)
        return NULL;
    ARENA_PUSH(parser->ode->arena, node->args, node->count, argument);
    if (node->depth <= argument->depth)
        node->depth = argument->depth + 1;
    return node->depth > ODE_MAX_DEPTH ? too_deep(parser) : node;
}

static OdeNode *parse_level(FormulaParser *parser, int level);

// From after the opening bracket.
static OdeNode *parse_arguments(FormulaParser *parser, OdeNode *call) {
    do
        call = with(parser, call, parse_level(parser, LOOSE));
    while (call && accept(parser, ","));
    return !call || accept(parser, ")") ? call : expected(parser, "`)`");
}

static OdeNode *parse_clause(FormulaParser *parser, OdeNode *call, const char *opening) {
    if (!call)
        return NULL;
    return accept(parser, opening)
               ? parse_arguments(parser, call)
               : expected(parser, arena_format(parser->ode->arena, "`%s`", opening));
}

static OdeNode *parse_name(FormulaParser *parser) {
    const size_t start = parser->at;
    const char *text = parser->text.text;
    while (isalnum((unsigned char)text[parser->at]) || text[parser->at] == '_' ||
           (unsigned char)text[parser->at] >= 0x80)
        parser->at++;
    if (parser->at == start)
        return expected(parser, "a number, a name or `(`");
    const char *name = ode_string(parser->ode, ode_slice(parser->text, start, parser->at));
    OdeNode *node = new_node(parser, ODE_NAME, name, start);
    if (strcmp(name, "i") == 0 && accept(parser, "'"))
        return new_node(parser, ODE_INDEX, "i'", start);
    if (strcmp(name, "int") == 0 && (text[parser->at] == '{' || text[parser->at] == '[')) {
        report_error(parser->ode->diagnostics, node->span,
                     "cannot import `int`: ppm has no Volterra integrals");
        return NULL;
    }
    if (!accept(parser, "("))
        return node;
    node->kind = ODE_CALL;
    node = parse_arguments(parser, node);
    if (strcmp(name, "if") == 0)
        return parse_clause(parser, parse_clause(parser, node, "then("), "else(");
    return strcmp(name, "sum") == 0 ? parse_clause(parser, node, "of(") : node;
}

static OdeNode *parse_primary(FormulaParser *parser) {
    const size_t start = parser->at, length = ode_number_length(parser->text.text + start);
    if (length) {
        parser->at += length;
        return new_node(parser, ODE_NUMBER, ode_number(parser->ode, parser->text.text + start),
                        start);
    }
    if (!accept(parser, "("))
        return parse_name(parser);
    OdeNode *node = parse_level(parser, LOOSE);
    if (node)
        node->bracketed = true;
    return !node || accept(parser, ")") ? node : expected(parser, "`)`");
}

// XPPAUT rejects a sign straight after an operator, as in 2*-x or x^-1, but the meaning is plain.
static OdeNode *parse_signed(FormulaParser *parser, int level) {
    const size_t start = parser->at;
    const bool minus = accept(parser, "-") || accept(parser, "~");
    const bool negation = !minus && strncmp(parser->text.text + start, "not(", 4) == 0;
    if (!minus && !negation && !accept(parser, "+"))
        return level == TIGHT ? parse_primary(parser) : parse_level(parser, TIGHT);
    if (++parser->nesting > ODE_MAX_DEPTH)
        return too_deep(parser);
    parser->at += negation ? strlen("not") : 0;
    OdeNode *sign = new_node(parser, minus ? ODE_NEGATE : ODE_NOT, "-", start);
    if (negation && start && strchr("*/&^<>=", parser->text.text[start - 1])) {
        report_warning(
            parser->ode->diagnostics, sign->span,
            "XPPAUT miscalculates `not` after this operator; the model has what is meant");
    }
    OdeNode *operand = parse_signed(parser, level);
    parser->nesting--;
    return minus || negation ? with(parser, sign, operand) : operand;
}

static const char *accept_operator(FormulaParser *parser, int level) {
    for (size_t i = 0; i < sizeof operators / sizeof *operators; i++)
        if (operators[i].level == level && accept(parser, operators[i].symbol))
            return strcmp(operators[i].symbol, "**") == 0 ? "^" : operators[i].symbol;
    return NULL;
}

static void warn_of_comparison(const FormulaParser *parser, const OdeNode *node) {
    for (size_t i = 0; strchr("+-*/^", node->text[0]) && i < node->count; i++) {
        const OdeNode *inner = node->args[i];
        if (inner->kind == ODE_NEGATE && !inner->bracketed)
            inner = inner->args[0];
        if (inner->kind == ODE_BINARY && strchr("<>=!", inner->text[0]) && !inner->bracketed) {
            report_warning(parser->ode->diagnostics, inner->span,
                           "XPPAUT makes this comparison before the `%s`, and so does the model",
                           node->text);
            report_help(parser->ode->diagnostics, "to compare the whole sides, bracket them");
        }
    }
}

static OdeNode *parse_operand(FormulaParser *parser, int level) {
    return level == LOOSE ? parse_level(parser, MIDDLE) : parse_signed(parser, level);
}

static OdeNode *parse_level(FormulaParser *parser, int level) {
    if (level == LOOSE && ++parser->nesting > ODE_MAX_DEPTH)
        return too_deep(parser);
    OdeNode *node = parse_operand(parser, level);
    if (node && level == MIDDLE && node->kind == ODE_NEGATE && !node->bracketed)
        warn_of_comparison(parser, node);
    for (const char *symbol; node && (symbol = accept_operator(parser, level));) {
        OdeNode *binary = new_node(parser, ODE_BINARY, symbol, parser->at - 1);
        binary = with(parser, binary, node);
        node = binary ? with(parser, binary, parse_operand(parser, level)) : NULL;
        if (node)
            warn_of_comparison(parser, node);
    }
    parser->nesting -= level == LOOSE;
    return node;
}

const OdeNode *ode_parse_formula(Ode *ode, OdeText text) {
    uint32_t *origins = ARENA_NEW(ode->arena, uint32_t, text.length + 1);
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++)
        if (!isspace((unsigned char)text.text[i]))
            origins[length++] = text.origins[i];
    origins[length] = text.origins[text.length];
    FormulaParser parser = {.ode = ode, .text = {ode_key(ode, text), origins, length}};
    const OdeNode *node = parse_level(&parser, LOOSE);
    return node && parser.at < length ? expected(&parser, "an operator") : node;
}
