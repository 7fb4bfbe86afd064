// The equilibria that agree with claimed values.
#ifndef COMPILER_ANALYSIS_CLAIMS_MATCHES_H
#define COMPILER_ANALYSIS_CLAIMS_MATCHES_H

#include "compiler/analysis/equilibria/equilibria.h"
#include "runtime/core/context.h"

typedef struct {
    Equilibrium point; // with its stability, if that was asked for, but with no enclosure
    bool is_example;   // of a whole family that agrees
} Match;

typedef struct {
    Match *items;
    size_t count;
    bool complete; // it is proved that there are no others
} Matches;

typedef struct {
    const ClaimValue *values; // of states, as constants
    size_t count;
    bool with_stability;
    PpmBudget budget;
} MatchWish;

// Those that have each exact value, and differ from each other one by less than its `last_digit`.
Matches find_matches(Arena *arena, const Model *model, const MatchWish *wish);

#endif
