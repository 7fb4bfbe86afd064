// The steps of the search for equilibria, in order. Each has a file of its own.
#pragma once

#include "compiler/analysis/equilibria/equilibria.h"
#include "compiler/prove/roots/series.h"

typedef struct {
    ModelMeaning meaning; // with its totals, and reduced by their pivots
    Problem problem;      // whose solutions are the equilibria on the totals' levels
    ExprMap *gradients;   // remembers derivatives from one equilibrium to the next
} Dynamics;

// dynamics.c: from what meaning_of() gives, in its arena.
Dynamics dynamics_new(ModelMeaning meaning, PpmBudget budget);
// families.c: fills in the families, but for those within larger ones, and drops the solver's roots
// that lie on them.
void gather_families(Arena *arena, Solver *solver, Equilibria *result);
// stability.c: the point at a root; unless it is `judged`, its stability is PPM_UNDEFINED.
Equilibrium equilibrium_at(Arena *arena, const Dynamics *dynamics, const Root *root, bool judged,
                           PpmBudget budget);
// symbolic.c: gives each point, whose precise values are `roots`, the form that it belongs to.
void find_closed_forms(Arena *arena, const Root *roots, PpmBudget budget, Equilibria *result);

// linearise.c: the linearisation at an equilibrium, to high precision.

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
