// What the parts of c_source share.
#pragma once

#include "compiler/backend/c_source.h"
#include "compiler/backend/code.h"

typedef struct {
    const System *system;
    const Model *model;
    const SourceOptions *options;
    Arena *arena;
    Code *code;
    ExprMap tangents; // see slope_of
    Text text;
    Text fields; // of the descriptor
    size_t cost, rate_cost;
    ExprPoint start;
    SystemJacobian jacobian;    // empty if it is left out
    PpmAssignment *assignments; // of all the events
    size_t assignment_count;
    size_t assigned; // by the events whose rows are written
} CWriter;

// How generated code reads a variable of the system that is `context`.
CodeInput c_input(const void *context, const Expr *variable);

void c_write_functions(CWriter *w);
void c_write_tables(CWriter *w);
