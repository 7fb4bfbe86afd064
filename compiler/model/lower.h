// What the passes from a program to a model share; program.h lists them.
//
// A function here that returns NULL or false has reported why, or has met an error reported before.
#pragma once

#include "compiler/model/model.h"
#include "compiler/model/program.h"

enum { CIRCLE_SHOWN = 8 }; // names of a circular definition, in a message

// The values of the indices and arguments in scope.
typedef struct {
    uint32_t bound; // a bit for each
    const Expr *values[LIMIT_LOCALS];
} Frame;

// Which element of an array; indices beyond its rank are 0.
typedef struct {
    long at[LIMIT_RANK];
} Indices;

typedef LIST_OF(Indices) Elements;

// Where the parts of a state or parameter were written.
typedef struct {
    const Clause *value, *bounds;
} Provenance;

typedef struct Lowering {
    Program *program;
    Arena *arena;
    ExprPool *pool;
    bool is_off[COLUMN_OUTPUT + 1];

    Table values;        // of `let`s, by element and arguments
    Table invariants;    // of costly trees, by the locals that they use
    ExprMap delay_spans; // where each earlier time was first written
    ExprMap seen_terms;
    const struct Expansion *expansion; // the innermost `let` being written out
    size_t depth, steps, deep_calls, assignment_count;
    bool is_exhausted; // a limit has been met
    bool keeps_terms;

    Model *model;
    Provenance *state_sources, *param_sources;
    const Clause **event_sources;
    Clause *until_source;
    const Statement *first_equation;
} Lowering;

// lower.c: a number or a condition; a number; a condition.
const Expr *lower_any(Lowering *lowering, const Node *node, Frame *frame);
const Expr *lower(Lowering *lowering, const Node *node, Frame *frame);
const Expr *lower_condition(Lowering *lowering, const Node *node, Frame *frame);
// An expression that may use only the things in `allowed`, a set of USES_ flags. `what` names it.
const Expr *lower_restricted(Lowering *lowering, const Node *node, Frame *frame, unsigned allowed,
                             const char *what);
bool lower_whole(Lowering *lowering, const Node *node, Frame *frame, const char *what, long *value);
bool is_condition(const Expr *e);
// A condition that stands for a number is 1 or 0.
const Expr *as_number(ExprPool *pool, const Expr *e);
Place place_of(Span span);

// definitions.c: an element of a `let`, constant, harvest, control or output, used at `span`.
const Expr *lower_definition(Lowering *lowering, Symbol *symbol, Indices indices,
                             const Expr *const *arguments, Span span);

// size_limits.c: once one of these has returned false, nothing more is lowered.
bool lowering_refuse(Lowering *lowering, Span span, int limit, const char *unit);
bool lowering_spend(Lowering *lowering, size_t steps, Span span);
bool count_call(Lowering *lowering, size_t depth, Span span);
// For a tree that is about to be lowered for `count` values of the locals in `changing`.
bool check_forecast(Lowering *lowering, const Node *node, uint32_t changing, double count,
                    Span span);

// arrays.c
bool lower_extent(Lowering *lowering, const Node *range, Frame *frame, Extent *extent);
// Whether the symbol's bounds are known and sound; true of a scalar.
bool find_shape(Lowering *lowering, Symbol *symbol);
// These two are for a symbol whose shape has been found.
size_t element_count(const Symbol *symbol);
const Expr *element_variable(Lowering *lowering, const Symbol *symbol, Indices indices);
bool check_in_bounds(Lowering *lowering, Symbol *symbol, Indices indices, Span span);
const char *element_name(Arena *arena, const Symbol *symbol, Indices indices);
// The elements that a left side speaks for. An index with no bounds takes those of `symbol`, or
// else those of the first array that it indexes in `statement`.
bool list_elements(Lowering *lowering, const Node *head, const Symbol *symbol,
                   const Statement *statement, const Frame *outer, Elements *elements);
// Gives the indices of a left side their values for one element.
void bind_indices(Lowering *lowering, const Node *head, Indices indices, Frame *frame);
// How narrowly a left side picks its elements; the narrowest wins.
unsigned narrowness(const Node *head);
// The clause that speaks for an element, with its indices bound in `frame`; NULL if none does.
Clause *find_rule(Lowering *lowering, Symbol *symbol, Rules *rules, Indices indices, Frame *frame);
// The same for its value, where a setting comes before the file.
Clause *find_value_rule(Lowering *lowering, Symbol *symbol, Indices indices, Frame *frame);
// The element's part of a value that is a list, such as [[1, 2], [3, 4]]; any other value whole.
const Node *pick_from_list(Lowering *lowering, const Node *head, const Node *value,
                           const Symbol *symbol, Indices indices, Frame *frame);

// fill_model.c: the model, which is incomplete if there were errors.
Model *build_model(Program *program, ExprPool *pool, bool no_harvest, bool no_control);
// An element's value by a clause whose indices are bound in `frame`, as lower_restricted gives it.
const Expr *lower_rule(Lowering *lowering, const Clause *clause, Indices indices, Frame *frame,
                       unsigned allowed, const char *what);

// assemble.c
void assemble_model(Lowering *lowering);

// events_and_claims.c
void build_event(Lowering *lowering, Clause *clause);
void build_claim(Lowering *lowering, Clause *clause);

// checks.c
void check_model(Lowering *lowering);
