// The steps of the search for equilibria, in order. Each has a file of its own.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_DYNAMICS_H
#define COMPILER_ANALYSIS_EQUILIBRIA_DYNAMICS_H

#include "compiler/analysis/equilibria/equilibria.h"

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
// stability.c: fills in the point's stability, kind, eigenvalues and caveat.
void judge_stability(Arena *arena, const Dynamics *dynamics, const Root *root, PpmBudget budget,
                     Equilibrium *point);
// symbolic.c: gives each point, whose precise values are `roots`, the form that it belongs to.
void find_closed_forms(Arena *arena, const Root *roots, PpmBudget budget, Equilibria *result);

#endif
