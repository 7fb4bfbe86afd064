// Stands between the lexer and the grammar. It joins the lines of a statement, and picks out the
// words that mean something in one position only and so are not reserved.
#include "compiler/syntax/parser.h"

#include "compiler/base/text.h"

#include <string.h>
#include <strings.h>

bool opens_statement(int kind) {
    return kind >= TOKEN_MODEL && kind <= TOKEN_CLAIM;
}

bool ends_operand(int kind) {
    return kind == TOKEN_NAME || kind == TOKEN_NUMBER || kind == TOKEN_TIME || kind == ')' ||
           kind == ']';
}

bool token_is(Token token, const char *word) {
    const size_t length = token.span.end - token.span.start;
    return strlen(word) == length &&
           memcmp(token.span.source->text + token.span.start, word, length) == 0;
}

static bool awaits_operand(int kind) {
    if (kind > 0 && kind < 128)
        return strchr("+-*/^,=:", kind) != NULL;
    return kind == TOKEN_RELATION || kind == TOKEN_AND || kind == TOKEN_OR || kind == TOKEN_NOT ||
           kind == TOKEN_IN || kind == TOKEN_DOTS;
}

static bool ends_line(int kind) {
    return kind == TOKEN_LINE_END || kind == TOKEN_END;
}

// Whether a line can only be a new statement, which keeps a lost bracket from swallowing the file.
static bool is_new_statement(Token first) {
    if (first.kind != TOKEN_NAME)
        return opens_statement(first.kind) || first.kind == TOKEN_END;
    for (Token token = first, next; !ends_line(token.kind); token = next) {
        next = scan_after(token.span);
        if (next.kind == '\'')
            return true;
        if (next.kind == '=')
            return token.kind == ')' || (token_is(token, "dt") && token.span.end != first.span.end);
    }
    return false;
}

static bool is_at_start(const Reader *reader) {
    return reader->previous.kind == TOKEN_LINE_END;
}

// The next token, where a line end is one only if it closes a statement.
static Token scan_joined(const Reader *reader) {
    const Token token = scan_after(reader->previous.span);
    if (!ends_line(token.kind))
        return token;
    Token next = token;
    while (next.kind == TOKEN_LINE_END)
        next = scan_after(next.span);
    const bool is_open = reader->depth > 0 || awaits_operand(reader->previous.kind);
    if (is_at_start(reader) || next.kind == '+' || next.kind == '-' ||
        (is_open && !is_new_statement(next)))
        return next;
    const uint32_t end = reader->previous.span.end;
    return (Token){TOKEN_LINE_END, {token.span.source, end, end}};
}

// A wrong case is let through, for a later pass to name.
static bool names_function_claim(const Reader *reader, Token token) {
    const char *word = span_text(reader->arena, token.span);
    return !strcasecmp(word, "lyapunov") || !strcasecmp(word, "dulac") ||
           !strcasecmp(word, "bounded");
}

static Token classify_name(Reader *reader, Token token) {
    const int before = reader->previous.kind, opening = reader->opening.kind;
    if (is_at_start(reader))
        return mend_keyword(reader, token);
    if (before == TOKEN_CLAIM && names_function_claim(reader, token))
        token.kind = TOKEN_FUNCTION_CLAIM;
    else if (before == TOKEN_IN && reader->depth == 0 && token_is(token, "real"))
        token.kind = TOKEN_REAL;
    else if (ends_operand(before) && opening == TOKEN_HARVEST && token_is(token, "from"))
        token.kind = TOKEN_FROM;
    else if (ends_operand(before) && (opening == TOKEN_CONTROL || opening == TOKEN_CLAIM) &&
             token_is(token, "on"))
        token.kind = TOKEN_ON;
    return token;
}

static void track_brackets(Reader *reader, Token token) {
    if (token.kind == ')' || token.kind == ']')
        reader->depth -= reader->depth > 0;
    if (token.kind != '(' && token.kind != '[')
        return;
    if (reader->depth < LIMIT_NESTING)
        reader->brackets[reader->depth++] = token.span.start;
    else
        reader_stop(reader, token.span,
                    arena_format(reader->arena, "brackets are nested deeper than the limit of %d",
                                 LIMIT_NESTING));
}

static void check_size(Reader *reader, Token token) {
    if (++reader->token_count > LIMIT_TOKENS)
        reader_stop(reader, token.span,
                    arena_format(reader->arena, "the file is longer than the limit of %d tokens",
                                 LIMIT_TOKENS));
    if ((token.kind == TOKEN_NAME || token.kind == TOKEN_NUMBER) &&
        token.span.end - token.span.start > LIMIT_WORD_BYTES)
        reader_stop(reader, token.span,
                    arena_format(reader->arena, "this is longer than the limit of %d bytes",
                                 LIMIT_WORD_BYTES));
}

int reader_advance(Reader *reader) {
    if (reader->token.span.source->is_flag && reader->token.kind == TOKEN_LINE_END &&
        !reader->token_count)
        return reader->token.kind = TOKEN_SETTINGS;
    reader->previous = reader->token;
    if (is_at_start(reader)) {
        reader->depth = 0;
        reader->has_failed = false;
    }
    Token token = scan_joined(reader);
    check_size(reader, token);
    track_brackets(reader, token);
    if (reader->statements.is_cut_short || reader->diagnostics->overflowed) {
        reader->statements.is_cut_short = true;
        token.kind = TOKEN_END;
    } else if (token.kind == TOKEN_NAME) {
        token = classify_name(reader, token);
    } else if (token.kind == TOKEN_NUMBER && reader->depth == 0) {
        token = mend_decimal_comma(reader, token);
    } else if (token.kind == TOKEN_STRAY) {
        explain_bad_token(reader, token);
    }
    if (is_at_start(reader))
        reader->opening = token;
    reader->token = token;
    return token.kind;
}

Statements parse_source(const Source *source, Diagnostics *diagnostics) {
    Reader reader = {diagnostics->arena, diagnostics,
                     .token = {TOKEN_LINE_END, {.source = source}}};
    grammar_parse(&reader);
    return reader.statements;
}
