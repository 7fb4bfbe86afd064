// A notation is a table of forms. One layout of an expression (what goes above the line, which
// term comes first, where brackets are needed) serves them all.
#pragma once

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/print.h"

// How tightly a form binds. An operand that binds less tightly than its place needs is bracketed.
typedef enum {
    BINDS_LOOSELY,
    BINDS_OR,
    BINDS_AND,
    BINDS_NOT,
    BINDS_RELATION,
    BINDS_SUM,
    BINDS_SIGN,
    BINDS_PRODUCT,
    BINDS_POWER,
    BINDS_ATOM,
} Binding;

// In the pattern, @1, @2 and @3 stand for the operands.
typedef struct {
    const char *pattern;
    Binding binds, needs[3];
} Form;

typedef enum {
    FORM_BRACKETS,
    FORM_NUMBER,     // digits
    FORM_SCIENTIFIC, // digits and a power of ten
    FORM_PI,
    FORM_INFINITY,
    FORM_UNDEFINED,
    FORM_DELAYED, // the state, the time and the state's index
    FORM_SUM,     // the terms, already joined by `plus` and `minus`
    FORM_PRODUCT, // the factors, already joined by `times`
    FORM_NEGATIVE,
    FORM_QUOTIENT,
    FORM_POWER,
    FORM_ROOT,
    FORM_CALL, // a function's name and its argument
    FORM_CALL_OF_TWO,
    FORM_AND,
    FORM_OR,
    FORM_NOT,
    FORM_IF,
    FORM_COMPARE, // one side, the relation and the other side
    FORM_COUNT,
} FormKind;

// Whatever is left out is as in the model's own syntax.
typedef struct {
    Dialect dialect; // in which builtins.def spells the functions
    Form forms[FORM_COUNT];
    Form calls[BUILTIN_COUNT]; // for those that are not set as a name and its arguments
    const char *relations[RELATION_NOT_EQUAL + 1];
    const char *plus, *minus, *times;
    const char *times_number; // before a factor that starts with a digit
    const char *(*name)(Arena *arena, const char *name);
    bool in_doubles;    // numbers are read as doubles, so long exact ones are rounded
    size_t first_index; // of the states, in FORM_DELAYED
} Notation;

extern const Notation text_notation, latex_notation, mathml_notation;

// Of all the text that is formed for one purpose.
enum { EXPR_MAX_PRINTED_IN_ALL = 16 * EXPR_MAX_PRINTED_BYTES };

// Returns NULL if the text is longer than EXPR_MAX_PRINTED_BYTES.
const char *expr_print(Arena *arena, const Expr *e, const ExprNames *names,
                       const Notation *notation);
