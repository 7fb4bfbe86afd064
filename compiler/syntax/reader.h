// What the parts of the parser share. lexer.re cuts the text into tokens; tokens.c decides what
// depends on their neighbours, such as which line ends close a statement; parser.y is the grammar;
// mistakes.c explains what does not fit it.
#pragma once

#include "compiler/base/limits.h"
#include "compiler/syntax/parse.h"

typedef struct {
    int kind; // a character, or a TOKEN_ of the grammar
    Span span;
} Token;

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    Statements statements;

    Token token, previous; // the last two that the grammar was given
    Token opening;         // the first of this statement
    bool has_failed;       // this statement has had its one error
    size_t token_count;
    size_t depth;
    uint32_t brackets[LIMIT_NESTING]; // where the open ones are
} Reader;

// The token that follows `span`, past spaces and comments.
Token scan_after(Span span);
// The token of a word that opens a statement, or 0.
int statement_keyword(const char *word);
bool opens_statement(int kind);
bool ends_operand(int kind);
bool token_is(Token token, const char *word);

// Moves on to the next token for the grammar, and returns its kind.
int reader_advance(Reader *reader);

// Reports a statement's first error; later ones are dropped, and so are their hints.
void reader_fail(Reader *reader, Span span, const char *message);
// Reports that the model is past a limit, and reads no further.
void reader_stop(Reader *reader, Span span, const char *message);

// These mend a likely slip after reporting it, so that the rest of the statement is still checked.
Token mend_keyword(Reader *reader, Token name);
Token mend_decimal_comma(Reader *reader, Token number);

void explain_bad_token(Reader *reader, Token token);
// `expected` names what could have come, or is NULL if many things could.
void explain_syntax_error(Reader *reader, const char *expected);
// Notes the names that a statement with an error seems to define, so that their uses pass.
void salvage_names(Reader *reader, Span statement);
