// Interval Newton methods: they prove that a box holds no root or exactly one, and pin that down.
#pragma once

#include "compiler/prove/roots/solver.h"

typedef struct {
    size_t row, column;
} NewtonEntry;

typedef struct {
    ExprPool *pool;
    ExprList equations, unknowns;
    ExprList slopes;      // the Jacobian's entries that are not 0
    NewtonEntry *entries; // where each belongs
    Tape *values, *jacobian;
    // Working space.
    Interval *centre, *residuals, *row, *images, *trial;
    double *factors, *inverse;
    int *pivots;
} Newton;

// Whether there is budget for the dense algebra on that many unknowns, which cannot be interrupted.
bool newton_is_affordable(size_t count, PpmBudget budget);
Newton *newton_new(Arena *arena, ExprPool *pool, ExprList equations, ExprList unknowns);

// The middle of the Jacobian's bounds on their tape, as a dense matrix.
void newton_middle_jacobian(const Newton *newton, double *matrix, bool transposed);

typedef enum { NEWTON_NONE, NEWTON_ONE, NEWTON_OPEN } NewtonOutcome;

// Shrinks a bounded box around its roots. It leaves the Jacobian's bounds on their tape. Only a
// square system can be shown to have one root.
NewtonOutcome newton_step(Newton *newton, Interval *box);
// Looks for a box around `box` that holds exactly one root. Then `region` is that box, and `box`
// becomes a tight one around the root.
bool newton_certify(Newton *newton, Interval *box, Interval *region);
// Refines a certified root, and records it if it meets the problem's constraints.
void newton_accept(Solver *solver, const Problem *problem, Newton *newton, const Interval *box,
                   const Interval *region);

bool box_contains(const Interval *outer, const Interval *inner, size_t count);
