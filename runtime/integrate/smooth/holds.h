// Holds a state at a bound of its domain while it is pushed against it.
#pragma once

#include "runtime/integrate/path.h"

typedef struct {
    const PpmProblem *problem;
    PpmPath *path;
    const double *terms; // as in PpmScale
    signed char *side;   // -1 at the lower bound, 1 at the upper, 0 if free
    size_t count;        // that are held
    double *since;

    // For the steep states, which balance.c may hold at 0 although they have an inflow.
    size_t *steep, steep_count;
    bool *fed;         // it has one
    double *pushes;    // below 0 while it may stay held
    double *y, *rates; // the last balanced state, and scratch
} PpmHolds;

PpmHolds ppm_holds(PpmPath *path, const double *terms);
void ppm_holds_start(PpmHolds *holds);
// Decides which states are held from path->t on. `push` has their rates there if none were.
void ppm_holds_settle(PpmHolds *holds, const double *push);
// Zeroes the slopes of those.
void ppm_holds_apply(const PpmHolds *holds, double *slope);
bool ppm_holds_are_unreported(const PpmHolds *holds);
// Warns of held states whose push has grown past what error could explain.
void ppm_holds_report(PpmHolds *holds, const double *push);

// Whether a free steep state is now turned over so fast that a restart should look at it.
bool ppm_balance_is_due(PpmHolds *holds);
// At a restart, holds such states, and gives those that are let go their balanced value.
void ppm_balance_settle(PpmHolds *holds);
// `y` with the held steep states at their balance. It also finds `fed` and `pushes`.
const double *ppm_balance_states(PpmHolds *holds, double t, const double *y);
