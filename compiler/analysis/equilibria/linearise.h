// The linearisation at an equilibrium, to high precision.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_LINEARISE_H
#define COMPILER_ANALYSIS_EQUILIBRIA_LINEARISE_H

#include "compiler/analysis/equilibria/dynamics.h"
#include "compiler/prove/roots/series.h"
#include "compiler/prove/roots/solver.h"

// An equilibrium, ready for evaluating things at.
typedef struct {
    const Dynamics *dynamics;
    const Root *root;
    Arena *arena;
    BallPoint point;    // gives the states, present and delayed
    Approach approach;  // for limits, in which other states have their values here
    ExprMap *gradients; // remembers derivatives from one equilibrium to the next
} Site;

// Fills in a site where it stands, since parts of it point to others.
void site_open(Site *site, Arena *arena, const Dynamics *dynamics, const Root *root,
               ExprList delayed, PpmBudget budget);
bool site_is_zero(const Site *site, const Expr *state);
// The delayed values in the rates.
ExprList dynamics_delayed(const Dynamics *dynamics);

typedef enum {
    SMOOTH,
    ROUGH_KINK,  // a piecewise function switches here
    ROUGH_SLOPE, // a derivative is infinite, or 0/0
    ROUGH_DELAY, // a delay changes with time
} Smoothness;

typedef struct {
    size_t size;
    ExprList times;   // at which delayed values are read
    arb_ptr matrices; // by rows: the present, then one for each time
    double *lags;
    Smoothness smoothness;
    size_t rough_row;
} Linearisation;

// Of those rates, by those states.
Linearisation linearise(Site *site, ExprList states, ExprList rates);

// The piece of `e` that applies around the point; NULL if a switch lies on it.
const Expr *smooth_piece(BallPoint *point, ExprPool *pool, const Expr *e);

#endif
