// The linearisation at an equilibrium, to high precision.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_LINEARISE_H
#define COMPILER_ANALYSIS_EQUILIBRIA_LINEARISE_H

#include "compiler/analysis/equilibria/dynamics.h"
#include "compiler/prove/roots/series.h"

// An equilibrium, ready for evaluating things at.
typedef struct {
    const Dynamics *dynamics;
    const Root *root;
    Arena *arena; // its own, which the caller frees
    ExprPool *pool;
    BallPoint point;   // gives the states, present and delayed
    Approach approach; // for limits, in which other states have their values here
} Site;

// Fills in a site where it stands, since parts of it point to others.
void site_open(Site *site, const Dynamics *dynamics, const Root *root, PpmBudget budget);
bool site_is_zero(const Site *site, const Expr *state);

typedef struct {
    size_t size;
    ExprList times;   // at which delayed values are read
    arb_ptr matrices; // by rows: the present, then one for each time
    double *lags;
    StabilityCaveat flaw; // why there are no matrices
} Linearisation;

// Of those rates, by those states.
Linearisation site_linearise(Site *site, ExprList states, ExprList rates);

// The piece of `e` that applies around the point; NULL if a switch lies on it.
const Expr *smooth_piece(BallPoint *point, ExprPool *pool, const Expr *e);

#endif
