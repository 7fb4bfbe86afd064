// An .ode file on its way to a model: what the passes in this folder share.
#pragma once

#include "compiler/algebra/notation.h"
#include "compiler/base/diagnostics.h"
#include "compiler/base/hash_table.h"
#include "compiler/base/text.h"

// XPPAUT itself stops at 5,000 equations of 1,024 characters.
enum {
    ODE_MAX_EXPANDED_BYTES = 4 << 20, // of the file with its ranges spelt out
    ODE_MAX_WRITTEN_BYTES = 64 << 20, // of all the text formed while translating
    ODE_MAX_DEPTH = 1000,             // of a formula, with the functions that it calls
};

// Part of a line whose continuations and ranges are resolved. `origins` holds each byte's offset in
// the source, and one more for the end.
typedef struct {
    const char *text;
    const uint32_t *origins;
    size_t length;
} OdeText;

typedef struct {
    OdeText text;
    bool from_range;  // it had a range of its own, as in x[1..9](0)=[j]
    bool is_repeated; // it is not the first of a range or a block
} OdeLine;

typedef enum {
    ODE_NUMBER,
    ODE_NAME,
    ODE_INDEX, // the i' of a sum
    ODE_CALL,  // also if(a)then(b)else(c) and sum(a,b)of(c), with three arguments
    ODE_NEGATE,
    ODE_NOT,
    ODE_BINARY,
} OdeNodeKind;

typedef struct OdeNode OdeNode;
struct OdeNode {
    OdeNodeKind kind;
    const char *text; // the digits, the name in lower case, or the operator
    OdeNode **args;
    size_t count, depth;
    Span span;
    bool bracketed;
};

typedef enum {
    // These define `name`.
    ITEM_PARAM,
    ITEM_DERIVED,
    ITEM_EQUATION,
    ITEM_FIXED,
    ITEM_FUNCTION,
    ITEM_AUX,
    // These give the state `name` a value.
    ITEM_INIT,
    ITEM_START,       // x(0)=…, which also sets the history
    ITEM_RANGE_START, // x[1..9](0)=…, which does not
    ITEM_ASSIGNMENT,  // of the event before it
    // These have no name.
    ITEM_EVENT,
    ITEM_COMMENT,
    ITEM_BLANK,
} OdeItemKind;

typedef struct {
    OdeItemKind kind;
    const char *name; // as written; an `aux` later gets its column's
    Span span;        // of the name, or of an event
    size_t line;      // items of one OdeLine share it
    const OdeNode *formula;
    const char *number;  // a value as XPPAUT reads it, for ITEM_PARAM, ITEM_INIT and ITEM_START
    const char *comment; // without its #
    const char **arguments;
    size_t argument_count;
    int direction; // of an event
} OdeItem;

typedef struct OdeSymbol OdeSymbol;

// A formula in the model's syntax, and what is known of it.
typedef struct {
    const char *text;
    Binding level;           // below BINDS_SUM, it is a condition
    double value;            // at t = 0 with the file's parameters; NaN if that does not settle it
    const OdeSymbol *param;  // a parameter that it uses
    const OdeSymbol *latest; // the last-defined of the varying fixed variables that it uses
    bool uses_time, uses_state;
} OdePiece;

typedef enum { SYMBOL_UNSEEN, SYMBOL_IN_PROGRESS, SYMBOL_DONE } OdeProgress;

struct OdeSymbol {
    const OdeItem *item;
    const char *name; // in the model
    size_t position;  // in `variables` or `constants`
    OdeProgress progress;
    OdePiece meaning; // of its formula
    bool is_inlined;  // a function whose arguments choose variables, so it is written at each use
    // Of a state:
    const OdeItem *start, *history;
    bool is_delayed;
    OdePiece assigned; // earlier in the event being translated, if it has text
};

typedef LIST_OF(OdeSymbol *) OdeSymbols;

// Functions that XPPAUT has and models define for themselves.
typedef enum { HELPER_HEAV, HELPER_ATAN2, HELPER_MOD, HELPER_COUNT } OdeHelper;

typedef struct {
    Arena *arena;
    const Source *source;
    Diagnostics *diagnostics;

    OdeItem *items;
    size_t item_count;
    bool is_map, has_delay_option;
    const char *total, *start_time; // or NULL

    Table symbols, taken; // by name in lower case; by name in the model
    // As XPPAUT stores them, which is what `shift` counts along: states and then fixed variables.
    OdeSymbols variables, constants;
    size_t state_count;

    const char *helpers[HELPER_COUNT]; // the names of those that are used
    size_t written, depth;
    bool is_exhausted; // a limit was met
    bool is_assigning; // some state has its `assigned` set
} Ode;

OdeText ode_slice(OdeText text, size_t start, size_t end);
OdeText ode_trim(OdeText text);
// The position of the first byte that is in `set`, or the length.
size_t ode_find(OdeText text, const char *set);
Span ode_span(const Ode *ode, OdeText text);
const char *ode_string(const Ode *ode, OdeText text);
// In lower case, and without spaces.
const char *ode_key(const Ode *ode, OdeText text);
// The length of the unsigned decimal that `text` starts with.
size_t ode_number_length(const char *text);
// The number that `text` starts with, signed or not, as a model spells it; "0" if there is none.
const char *ode_number(const Ode *ode, const char *text);

OdeLine *ode_read_lines(Ode *ode, size_t *count);
void ode_read_items(Ode *ode, const OdeLine *lines, size_t count);
// NULL after an error.
const OdeNode *ode_parse_formula(Ode *ode, OdeText text);

void ode_declare_symbols(Ode *ode);
OdeSymbol *ode_lookup(const Ode *ode, const char *name);
// A name like `wanted` that the model can use and has not yet.
const char *ode_fresh_name(Ode *ode, const char *wanted);
// The same for a function's argument, which may hide a name of the model.
const char *ode_argument_name(const Ode *ode, const char *wanted);

OdePiece ode_translate(Ode *ode, const OdeNode *formula);
// Of a symbol's own formula.
OdePiece ode_meaning(Ode *ode, OdeSymbol *symbol);

// Putting pieces together, with the brackets that the model's syntax needs.
OdePiece ode_atom(const char *text, double value);
OdePiece ode_literal(const char *number);
// A condition as 1 or 0.
OdePiece ode_as_number(Ode *ode, OdePiece piece);
OdePiece ode_as_condition(Ode *ode, OdePiece piece);
OdePiece ode_negate(Ode *ode, OdePiece piece);
OdePiece ode_not(Ode *ode, OdePiece piece);
// `symbol` is XPPAUT's operator.
OdePiece ode_binary(Ode *ode, const char *symbol, OdePiece a, OdePiece b);
OdePiece ode_sum(Ode *ode, const OdePiece *terms, size_t count);
// The arguments are taken as they are, and the value is unknown.
OdePiece ode_call(Ode *ode, const char *name, const OdePiece *args, size_t count);
// `piece`, marked as also using what `other` uses.
OdePiece ode_also(OdePiece piece, OdePiece other);
// Whether more may be written; false once ODE_MAX_WRITTEN_BYTES is passed.
bool ode_charge(Ode *ode, size_t bytes);

// A call of one of XPPAUT's functions of numbers; reports an error if it is none of them.
OdePiece ode_builtin(Ode *ode, const OdeNode *call, const OdePiece *args);
// Reports an error unless the call has that many arguments.
bool ode_check_count(Ode *ode, const OdeNode *call, size_t count);
// The `let` for each helper that is used.
void ode_write_helpers(const Ode *ode, Text *out);
