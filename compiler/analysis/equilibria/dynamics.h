// A model's equations with its parameters bound, as the analysis of equilibria needs them.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_DYNAMICS_H
#define COMPILER_ANALYSIS_EQUILIBRIA_DYNAMICS_H

#include "compiler/analysis/equilibria/equilibria.h"
#include "compiler/prove/roots/problem.h"

// Beyond this the dense algebra is hopeless within any budget.
enum { EQUILIBRIA_MOST_STATES = 1000 };

typedef struct {
    Arena *arena;
    ExprPool *pool;
    bool is_map;
    ConservedTotals totals;
    Problem problem; // whose solutions are the equilibria on the totals' levels
    // The motion within those levels: the states other than the totals' pivots, and their rates or
    // next values.
    ExprList states, rates;
} Dynamics;

// The parameters in `free` stay symbols.
Dynamics dynamics_new(Arena *arena, const Model *model, ExprList free, PpmBudget budget);

// For expr_substitute(): takes each parameter but the free ones to its value. With `initial`, it
// also takes each state to its initial value.
ExprMap model_bindings(Arena *arena, const Model *model, ExprList free, bool initial);

#endif
