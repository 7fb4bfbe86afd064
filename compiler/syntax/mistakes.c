// Explains syntax errors in the terms of the slip that most likely caused them.
#include "compiler/syntax/parser.h"

#include "compiler/base/utf8.h"
#include "runtime/core/suggestion.h"

#include <string.h>
#include <strings.h>

void reader_fail(Reader *reader, Span span, const char *message) {
    if (reader->has_failed || reader->statements.is_cut_short)
        reader->diagnostics->awaits_help = false;
    else
        report_error(reader->diagnostics, span, "%s", message);
    reader->has_failed = true;
}

void reader_stop(Reader *reader, Span span, const char *message) {
    reader->has_failed = false;
    reader_fail(reader, span, message);
    reader->statements.is_cut_short = true;
}

static const char *quote(const Reader *reader, Token token) {
    return quote_span(reader->arena, token.span);
}

static const char *keyword_meant(const char *word) {
    static const char *const keywords[] = {"model", "extends", "state",   "param",  "const",
                                           "let",   "harvest", "control", "output", "history",
                                           "until", "at",      "every",   "when",   "claim"};
    static const char *const synonyms[][2] = {
        {"par", "param"},      {"parameter", "param"}, {"parameters", "param"}, {"var", "state"},
        {"variable", "state"}, {"init", "state"},      {"constant", "const"},   {"aux", "output"},
        {"title", "model"},    {"include", "extends"}, {"import", "extends"}};
    for (size_t i = 0; i < sizeof synonyms / sizeof *synonyms; i++)
        if (strcasecmp(word, synonyms[i][0]) == 0)
            return synonyms[i][1];
    PpmSuggestion spelling = {.word = word};
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) {
        if (strcasecmp(word, keywords[i]) == 0)
            return keywords[i];
        ppm_suggestion_offer(&spelling, keywords[i]);
    }
    return spelling.nearest;
}

Token mend_keyword(Reader *reader, Token name) {
    const int next = scan_after(name.span).kind;
    const char *rest = name.span.source->text + name.span.end;
    const bool is_event = next == '(' && rest[strcspn(rest, ":#\n")] == ':';
    if (next != TOKEN_NAME && next != TOKEN_NUMBER && next != TOKEN_TEXT && next != TOKEN_TIME &&
        next != TOKEN_NOT && !is_event)
        return name;
    const char *word = quote(reader, name), *keyword = keyword_meant(word);
    reader_fail(reader, name.span,
                arena_format(reader->arena, "no statement opens with `%s`", word));
    if (!keyword) {
        report_help(reader->diagnostics, "a statement is an equation, or opens with a word such "
                                         "as state, param or let; a comment opens with #");
        return name;
    }
    if (strcasecmp(word, keyword) == 0)
        report_help(reader->diagnostics, "keywords are in lower case: write `%s`", keyword);
    else
        report_help(reader->diagnostics, "did you mean `%s`?", keyword);
    return (Token){statement_keyword(keyword), name.span};
}

// The span of a number like 0,5 that starts with this token, or an empty one.
static Span decimal_comma_at(Token whole) {
    const char *text = whole.span.source->text;
    const uint32_t comma = whole.span.end;
    if (whole.kind != TOKEN_NUMBER || text[comma] != ',' || text[comma + 1] < '0' ||
        text[comma + 1] > '9' ||
        strspn(text + whole.span.start, "0123456789") != comma - whole.span.start)
        return (Span){0};
    return span_join(whole.span, scan_after(scan_after(whole.span).span).span);
}

void help_with_decimal_comma(Diagnostics *diagnostics, Span span) {
    Token token = scan_after((Span){span.source, span.start, span.start});
    for (; token.kind != TOKEN_END && token.span.start < span.end; token = scan_after(token.span)) {
        const Span number = decimal_comma_at(token);
        if (number.source) {
            const char *whole = quote_span(diagnostics->arena, token.span);
            const char *rest =
                quote_span(diagnostics->arena, (Span){span.source, token.span.end + 1, number.end});
            if (strchr(rest, '.'))
                report_help(diagnostics, "digits are not grouped: write %s%s", whole, rest);
            report_help(
                diagnostics, "a decimal takes a point, not a comma: write %s.%s%s", whole, rest,
                strlen(rest) == 3 && whole[0] != '0' ? "; for thousands, leave the comma out" : "");
            return;
        }
    }
}

Token mend_decimal_comma(Reader *reader, Token number) {
    const Span span = decimal_comma_at(number);
    if (!span.source)
        return number;
    reader->has_failed = false;
    reader_fail(reader, span, "this number has a decimal comma");
    help_with_decimal_comma(reader->diagnostics, span);
    return (Token){TOKEN_BAD_NUMBER, span};
}

void explain_bad_token(Reader *reader, Token token) {
    static const char *const hints[][2] = {
        {"&&", "write `and`"},
        {"&", "write `and`"},
        {"||", "write `or`"},
        {"|", "write `or` between conditions, and abs(x) for |x|"},
        {"!", "write `not` to negate a condition; a comment opens with #"},
        {"~=", "write !="},
        {"<>", "write !="},
        {"//", "a comment opens with #"},
        {"/*", "a comment opens with #"},
        {"%", "a comment opens with #, and a remainder is mod(a, b)"},
        {";", "write one statement a line, with nothing to end it"},
        {"{", "group with ( and )"},
        {"}", "group with ( and )"},
        {"\\", "a statement goes on by itself after an operator or a comma, and inside brackets"},
        {"?", "write if(condition, a, b)"},
        {"√", "write sqrt(x)"},
        {"@", "if this is an XPPAUT file, convert it with `ppm import`"},
    };
    const char *text = quote(reader, token);
    if (text[0] == '"') {
        reader_fail(reader, token.span, "this text has no closing quote");
        report_help(reader->diagnostics, "end it with \" on the same line");
        return;
    }
    uint32_t code;
    utf8_read(token.span.source->text + token.span.start, 4, &code);
    reader_fail(reader, token.span,
                code > ' ' && code < 0x7F
                    ? arena_format(reader->arena, "`%s` has no meaning in a model", text)
                    : arena_format(reader->arena, "the character U+%04X has no meaning in a model",
                                   (unsigned)code));
    for (size_t i = 0; i < sizeof hints / sizeof *hints; i++)
        if (token_is(token, hints[i][0]))
            report_help(reader->diagnostics, "%s", hints[i][1]);
}

static bool is_reserved(int kind) {
    return opens_statement(kind) || kind == TOKEN_TIME || kind == TOKEN_IN || kind == TOKEN_AND ||
           kind == TOKEN_OR || kind == TOKEN_NOT;
}

static bool explain_reserved_word(Reader *reader, const char *expected) {
    const Token token = reader->token, previous = reader->previous;
    const bool heads_equation = previous.span.start == reader->opening.span.start &&
                                token.kind == '\'' && token.span.start == previous.span.end;
    const bool wants_name = !expected || strcmp(expected, "a name") == 0;
    Token word = previous;
    if (!(heads_equation && is_reserved(previous.kind))) {
        word = token;
        if (!is_reserved(token.kind) || !wants_name || ends_operand(previous.kind) ||
            (expected == NULL && !opens_statement(token.kind)))
            return false;
    }
    reader_fail(
        reader, word.span,
        arena_format(reader->arena, "`%s` is reserved, and cannot be a name", quote(reader, word)));
    report_help(reader->diagnostics, "choose another, such as `%s_`", quote(reader, word));
    return true;
}

static bool explain_missing_operator(Reader *reader, const char *expected) {
    const Token token = reader->token, previous = reader->previous;
    const bool starts_operand = token.kind == TOKEN_NAME || token.kind == TOKEN_NUMBER ||
                                token.kind == TOKEN_TIME || token.kind == '(';
    if (expected || !starts_operand || !ends_operand(previous.kind))
        return false;
    const char *left = quote(reader, previous), *right = quote(reader, token);
    const Span both = span_join(previous.span, token.span);
    Diagnostics *diagnostics = reader->diagnostics;
    if (token.kind == TOKEN_NAME && scan_after(token.span).kind == '=') {
        const bool is_event =
            reader->opening.kind >= TOKEN_AT && reader->opening.kind <= TOKEN_WHEN;
        reader_fail(reader, token.span,
                    arena_format(reader->arena, "expected %s before `%s`",
                                 is_event ? "`:` or `,`" : "`,` or a new line", right));
        return true;
    }
    reader_fail(
        reader, both,
        arena_format(reader->arena, "an operator is missing between `%s` and `%s`", left, right));
    if (!strcasecmp(right, "and") || !strcasecmp(right, "or") || !strcasecmp(right, "in"))
        report_help(diagnostics, "keywords are in lower case");
    if (token.kind == TOKEN_NUMBER && previous.kind == TOKEN_NUMBER)
        report_help(diagnostics, "a number has no spaces, and one decimal point at most");
    report_help(diagnostics, "there is no implicit product; to multiply, write %s%s*%s%s",
                previous.kind == ')'   ? "(…"
                : previous.kind == ']' ? "x[…"
                                       : "",
                left, right, token.kind == '(' ? "…)" : "");
    return true;
}

static const char *statement_form(int opening) {
    switch (opening) {
    case TOKEN_STATE:
        return "a state is declared as: state x = 1, or state x = 1 in [0, 10] \"text\"";
    case TOKEN_PARAM:
        return "a parameter is declared as: param a = 1, or param a = 1 in [0, 10] \"text\"";
    case TOKEN_HARVEST:
        return "a harvest is written as: harvest catch from x = h*x";
    case TOKEN_CONTROL:
        return "a control is written as: control u on x = -k*x";
    case TOKEN_AT:
    case TOKEN_EVERY:
    case TOKEN_WHEN:
        return "an event is written as: at 10: x = x/2, or when x > 1: x = 0, y = y + 1";
    case TOKEN_MODEL:
    case TOKEN_EXTENDS:
        return "put the text in double quotes";
    case TOKEN_UNTIL:
        return "the length of a run is written as: until 500";
    case TOKEN_HISTORY:
        return "a history is written as: history x = 0";
    case TOKEN_CLAIM:
        return "for example: claim stable x = 1, y = 2, or claim lyapunov x^2 at x = 0";
    case TOKEN_NAME:
        return "an equation is written as: x' = r*x*(1 - x), or dx/dt = …, or x(t + 1) = …";
    default:
        return "a definition is written as: let f = r*x, or output y = x + 1";
    }
}

static const char *hint_for(const Reader *reader, const char *expected) {
    const int kind = reader->token.kind, before = reader->previous.kind;
    const int opening = reader->opening.kind;
    if (reader->token.span.source->is_flag)
        return "write name=value, with commas between several";
    if (kind == TOKEN_RELATION && !expected && ends_operand(before))
        return "comparisons do not chain; write a < x and x < b";
    if (kind == '\'' && before == '\'')
        return "write a second derivative as two equations: x' = v and v' = …";
    if (kind == '\'' && reader->token.span.start > reader->previous.span.end)
        return "a text goes in double quotes";
    if (kind == '\'' && !expected)
        return "a rate cannot be used in an expression; name its right side with `let`";
    if (kind == '=' && !expected && (reader->depth > 0 || opening == TOKEN_WHEN))
        return "to compare, write ==; an event's assignments follow a colon";
    if (before == TOKEN_LINE_END && (kind == '*' || kind == '/' || kind == '^'))
        return "to go on with the line above, put this operator at its end";
    if (kind == '[' && !expected)
        return "square brackets hold indices and lists; group with ( and )";
    if ((kind == ')' || kind == ']') && ends_operand(before) && opening != TOKEN_STATE &&
        opening != TOKEN_PARAM)
        return "check that the brackets pair up";
    return statement_form(opening);
}

static const char *describe_unexpected(const Reader *reader, const char *expected) {
    const int before = reader->previous.kind;
    if (before == TOKEN_LINE_END)
        expected = "a statement";
    else if (!expected && !ends_operand(before) && before != TOKEN_TEXT && before != TOKEN_REAL)
        expected = "a value";
    const char *found = reader->token.kind == TOKEN_LINE_END
                            ? "end of the line"
                            : arena_format(reader->arena, "`%s`", quote(reader, reader->token));
    if (!expected)
        return arena_format(reader->arena, "unexpected %s", found);
    return arena_format(reader->arena, "expected %s, but found %s%s", expected,
                        reader->token.kind == TOKEN_LINE_END ? "the " : "", found);
}

void explain_syntax_error(Reader *reader, const char *expected) {
    const Token token = reader->token;
    if (token.kind == TOKEN_LINE_END && reader->depth > 0) {
        const uint32_t at = reader->brackets[reader->depth - 1];
        reader_fail(reader, (Span){token.span.source, at, at + 1}, "this bracket is never closed");
        report_help(reader->diagnostics, "add the missing `%c`",
                    token.span.source->text[at] == '(' ? ')' : ']');
        return;
    }
    if ((!token.span.source->is_flag && explain_reserved_word(reader, expected)) ||
        explain_missing_operator(reader, expected))
        return;
    reader_fail(reader, token.span, describe_unexpected(reader, expected));
    if (token.kind == ',' && reader->depth > 0) {
        const uint32_t from = reader->brackets[reader->depth - 1];
        help_with_decimal_comma(reader->diagnostics,
                                (Span){token.span.source, from, token.span.end});
    }
    report_help(reader->diagnostics, "%s", hint_for(reader, expected));
}

static void add_broken(Reader *reader, Span name) {
    Node *head = node_new(reader->arena, NODE_NAME, name, span_text(reader->arena, name));
    ARENA_PUSH(reader->arena, reader->statements.items, reader->statements.count,
               (Statement){.kind = STATEMENT_BROKEN, .span = name, .head = head});
}

void salvage_names(Reader *reader, Span statement) {
    Token token = scan_after((Span){statement.source, statement.start, statement.start});
    const bool takes_several = token.kind == TOKEN_STATE || token.kind == TOKEN_PARAM;
    if (token.kind == TOKEN_NAME && statement.source->text[token.span.start] == 'd')
        add_broken(reader, (Span){statement.source, token.span.start + 1, token.span.end});
    bool is_first = true;
    for (int before = 0; token.kind != TOKEN_END && token.span.start < statement.end;) {
        const Token next = scan_after(token.span);
        if (token.kind == TOKEN_NAME) {
            if (is_first || next.kind == '=' || next.kind == '\'' ||
                (takes_several && before == ','))
                add_broken(reader, token.span);
            is_first = false;
        }
        before = token.kind;
        token = next;
    }
}
