// A model file as it is written: a list of statements that hold expression trees.
#pragma once

#include "compiler/base/source.h"

typedef enum {
    NODE_NUMBER, // the literal `text`, which is NULL if it was malformed
    NODE_TIME,
    NODE_NAME,    // `text`, with its subscripts as args
    NODE_CALL,    // the name args[0], then the arguments
    NODE_TERMS,   // a + b - c, as a, b and the negation of c
    NODE_FACTORS, // a*b/c, as a, b and the inverse of c
    NODE_NEGATE,
    NODE_INVERT,
    NODE_POWER,
    NODE_COMPARE, // by the relation `text`
    NODE_AND,
    NODE_OR,
    NODE_NOT,
    NODE_SUM,    // sum(args[0], args[1]), over a range
    NODE_RANGE,  // `text` in args[0]..args[1]; the name or the bounds may be left out
    NODE_LIST,   // [a, b], and other lists
    NODE_ASSIGN, // args[0] = args[1]
} NodeKind;

typedef enum {
    MEANS_NOTHING, // a mistake that has been reported
    MEANS_LOCAL,   // an index or a function's argument
    MEANS_SYMBOL,  // a declared name
    MEANS_BUILTIN,
    MEANS_SQRT,
    MEANS_IF,
    MEANS_LEAF, // pi or inf
} Meaning;

typedef struct Node Node;
struct Node {
    NodeKind kind;
    uint32_t count; // of args
    Node **args;
    const char *text;
    Span span;
    uint16_t depth;
    bool has_time; // `t` is written in it

    // The parser leaves the rest to the pass that resolves names.
    bool is_costly;  // it holds a sum or a `let`, so its value is worth remembering
    Meaning meaning; // of a name or a range
    uint32_t which;  // local, symbol, built-in or kind of leaf
    uint32_t locals; // a bit for each local from outside that it uses
};

typedef enum {
    // These declare the name `head`.
    STATEMENT_STATE,
    STATEMENT_PARAM,
    STATEMENT_CONST,
    STATEMENT_LET,
    STATEMENT_HARVEST,
    STATEMENT_CONTROL,
    STATEMENT_OUTPUT,
    // These give `head` a value.
    STATEMENT_RATE,
    STATEMENT_MAP,
    STATEMENT_HISTORY,
    STATEMENT_SETTING, // from the command line
    // An event's `value` is its time, period or condition.
    STATEMENT_AT,
    STATEMENT_EVERY,
    STATEMENT_WHEN,
    STATEMENT_CLAIM, // of the kind `text`, about the function `value`
    STATEMENT_MODEL,
    STATEMENT_EXTENDS,
    STATEMENT_UNTIL,
    STATEMENT_BROKEN, // a statement with a syntax error, which seems to define `head`
} StatementKind;

// What a statement lacks is NULL.
typedef struct {
    StatementKind kind;
    Span span;
    Node *head;
    Node *arguments; // of a function, or the 0 of x(0)
    Node *target;    // of a harvest or control
    Node *value;
    Node *bounds;      // the list [lo, hi], or an empty one for `real`
    Node *assignments; // of an event or a claim
    const char *text;
} Statement;

typedef struct {
    Statement *items;
    size_t count;
    bool is_cut_short; // a limit stopped the parser
} Statements;

Node *node_new(Arena *arena, NodeKind kind, Span span, const char *text);
// Adds an argument, and returns `node`.
Node *node_add(Arena *arena, Node *node, Node *argument);
