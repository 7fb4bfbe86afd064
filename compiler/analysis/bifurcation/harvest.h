// The yield at equilibrium against an effort or a quota.
#pragma once

#include "compiler/analysis/bifurcation/bifurcation.h"

// What keeps the sustainable yield from being greater.
typedef enum {
    YIELD_PEAK,       // nothing: the yield falls on both sides, through stable equilibria
    YIELD_STABILITY,  // the equilibrium loses its stability or ceases to exist
    YIELD_RANGE,      // the range ends
    YIELD_UNFINISHED, // the branch could not be followed further
} YieldLimit;

typedef struct {
    Bifurcation bifurcation; // the yield curve is `yield` along its branches
    const PpmSample *msy;    // the greatest yield over stable equilibria; NULL if none yields
    // The budget or the room for branches ran out, so only `msy` and `marginal` are set, and they
    // tell of what was met.
    bool cut_short;
    YieldLimit limit;
    bool marginal; // no stable equilibrium yields, so `msy` is over the marginal ones
    // The last viable equilibrium with a yield; NULL if there is none or the range ends first.
    const PpmSample *collapse;
    const PpmSample *last_stable; // likewise the last stable one with a yield
    const PpmSample **lost;       // by state: likewise the last at which it is present
    bool unstable_first;          // `last_stable` is not where the yield collapses
} Harvest;

// The options have one axis.
Harvest harvest_find(Arena *arena, const Model *model, BifurcationOptions options,
                     PpmBudget budget);

// `what` is a state, or the number of states for the yield.
double harvest_amount(const Harvest *harvest, const PpmSample *sample, size_t what);
