// Rigorous bounds on expressions over a box, which may be unbounded.
//
// A tape is a list of expressions compiled for that purpose. Its variables are any nodes that the
// caller names; every other leaf but a number or pi ranges over all the reals. A condition's value
// is 0 or 1. A tape holds its working values, so it is for one thread.
#pragma once

#include "compiler/algebra/walk.h"
#include "compiler/prove/interval/interval.h"

typedef enum {
    STEP_VARIABLE,
    STEP_CONSTANT,
    STEP_ADD,
    STEP_MUL,
    STEP_POWER,      // to the whole number `exponent`
    STEP_REAL_POWER, // to the second operand
    STEP_OTHER,      // a call, a condition or an `if`, as `node` says
} StepKind;

typedef struct {
    StepKind kind;
    uint32_t operands[3]; // earlier steps
    long exponent;
    const Expr *node;
} Step;

// A value that lies in coefficient * X^order, for a gauge X that is large.
typedef struct {
    Interval coefficient;
    int64_t order; // in fixed point, so that orders cancel exactly
} Growth;

typedef struct {
    Step *steps; // the variables come first
    size_t step_count, variable_count;
    uint32_t *results; // the step of each expression
    size_t result_count;
    PpmContext *context; // the pool's
    double cost;         // of running every step once
    size_t work;         // steps run so far
    Interval *values;    // by step
    bool *narrowed;      // by step; scratch for tape_narrow()

    // By variable, for growth.h: it is 1, unless the variable is a root of that order (one that
    // divides 360) of a quantity that is comparable with the others.
    int *roots;
    // Scratch for growth.h, by step and by variable.
    Growth *growth;
    size_t *extreme;
    Interval *ratios;
} Tape;

Tape *tape_new(Arena *arena, ExprPool *pool, ExprList expressions, ExprList variables);

// Bounds each expression wherever it has a value in the box; tape_result() then gives the bounds.
// Returns true if all are also shown to have a value, and to be continuous, throughout the box.
bool tape_enclose(Tape *tape, const Interval *box);

static inline Interval tape_result(const Tape *tape, size_t which) {
    return tape->values[tape->results[which]];
}

// Shrinks the box around the points where each expression has a value within its target. Returns
// false if there are none.
bool tape_narrow(Tape *tape, const Interval *targets, Interval *box);

// The bounds of one step, from those of its operands.
Interval tape_step(const Tape *tape, size_t step);

// The bounds of one expression, for when a tape would not be used again.
Interval expr_enclose(Arena *arena, ExprPool *pool, const Expr *e, ExprList variables,
                      const Interval *box);
