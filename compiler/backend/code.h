// Writes C functions that compute lists of expressions.
//
// Each has the form `static void name(const INPUT *in, TYPE *restrict out)`. Shared operations are
// computed once, and those that depend only on parameters can be left to a function of their own,
// which a run calls once.
#pragma once

#include "compiler/algebra/expr.h"
#include "compiler/base/text.h"

// How a function reads a variable.
typedef struct {
    const char *access; // "in->y[0]"
    const char *local;  // a name to read it into first, or NULL
} CodeInput;

typedef struct {
    const char *type;       // "double"
    const char *input_type; // "PpmInput"
    // For a vector type, or NULL: put before the name of each function called, and before `of`,
    // which makes a vector of a number.
    const char *call_prefix;
    CodeInput (*input)(const void *context, const Expr *variable);
    const void *context;
    bool reciprocals;   // see Operations
    size_t piece_limit; // operations a function, as optimisers are slow on long ones; 0 for any
} CodeStyle;

typedef struct Code Code;

Code *code_new(ExprPool *pool, const CodeStyle *style);

typedef struct {
    const char *name;
    const Expr *const *values; // for out[0], out[1] and so on; a NULL one is left unwritten
    size_t count;
    const char *const *notes; // a comment for each, or NULL
    bool hoist;               // read what depends only on parameters from in->c
} CodeFunction;

// Returns the number of operations that the function performs.
size_t code_function(Code *code, Text *out, const CodeFunction *function);
// Writes `constants`, which fills in->c for all the functions so far, and goes over to its style.
// Returns the length of in->c.
size_t code_constants(Code *code, Text *out, const CodeStyle *style);

// Declares what the functions call, in place of <math.h>.
void code_prelude(Text *out);
// A literal of type double.
void code_number(Text *out, double value);
// A string literal, or 0 for NULL.
void code_string(Text *out, const char *string);
