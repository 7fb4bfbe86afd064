// A model's statements, from all of its files and from --set, sorted by the names they are about.
//
// The passes of this folder, in order: program.c gathers the statements; resolve.c binds the names
// in each; arrays.c finds which statement speaks for each element; lower.c and definitions.c turn
// trees into expressions, within the limits of size_limits.c; fill_model.c, events_and_claims.c and
// assemble.c fill in the Model; checks.c judges its values.
#pragma once

#include "compiler/base/diagnostics.h"
#include "compiler/base/hash_table.h"
#include "compiler/base/limits.h"
#include "compiler/syntax/tree.h"

typedef struct Symbol Symbol;

// A statement in its place among the others.
typedef struct Clause {
    Statement *statement;
    size_t layer;            // 0 for the base file, then each variant, then each setting
    Symbol *symbol;          // that it is about; NULL if there is none, or it has been replaced
    struct Clause *replaced; // the declaration in an earlier file that this one replaces
    bool is_resolved;
} Clause;

// The statements that give one kind of value to a symbol's elements.
typedef struct {
    Clause **items;
    size_t count;
    // Those that are for one element go into a table; these are the rest.
    Clause **general;
    size_t general_count;
    bool is_indexed;
} Rules;

typedef struct {
    long low, count;
} Extent;

typedef enum { SHAPE_UNKNOWN, SHAPE_PENDING, SHAPE_KNOWN, SHAPE_FAILED } ShapeStatus;

struct Symbol {
    const char *name;
    StatementKind kind;
    uint32_t number;     // its place in the program's list
    uint32_t rank;       // how many subscripts it takes
    uint32_t arity;      // of a function; otherwise 0
    Clause *origin;      // its first statement in the last file that declares it
    Clause *declaration; // NULL for an array that states no bounds, such as `let f[i]`
    Rules values, equations, histories, settings;
    bool is_used;
    bool is_being_called;

    ShapeStatus shape;
    Extent extents[LIMIT_RANK];
    size_t first; // the place of its first element among the states or the parameters
};

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
    const char *file;
    size_t top_layer; // that of the file the user named
    Clause **clauses;
    Symbol **symbols;
    size_t clause_count, symbol_count;
    Table by_name;
    Table excused;       // names that an error has touched; their absence is no news
    Table element_rules; // the clauses that are for one element
    size_t setting_count;
} Program;

// Reads the file and those that it extends. Returns NULL if it is not worth going on.
Program *program_read(Source *source, Diagnostics *diagnostics);
// The clauses of a flag's list, each with its state, parameter or constant; bad ones are left out.
Rules program_read_settings(Program *program, const char *flag, const char *list);

Symbol *program_find(const Program *program, const char *name);
// The symbol that a resolved name means, or NULL.
Symbol *program_symbol(const Program *program, const Node *name);
void program_excuse(Program *program, const char *name);
bool program_is_excused(const Program *program, const char *name);
// "a state", "a parameter" and so on.
const char *symbol_description(const Symbol *symbol);
bool symbol_is_column(const Symbol *symbol);
// "line 3", with the file if it is not that of `here`.
const char *describe_line(Arena *arena, Span there, Span here);

// Binds the names in a clause, once, and reports those that are unknown or misused.
void resolve_clause(Program *program, Clause *clause);
