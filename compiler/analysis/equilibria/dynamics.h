// A model as the search for equilibria and the judging of them need it.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_DYNAMICS_H
#define COMPILER_ANALYSIS_EQUILIBRIA_DYNAMICS_H

#include "compiler/analysis/equilibria/equilibria.h"

typedef struct {
    ModelMeaning meaning; // with its totals, and reduced by their pivots
    Problem problem;      // whose solutions are the equilibria on the totals' levels
    ExprMap *gradients;   // remembers derivatives from one equilibrium to the next
} Dynamics;

// From what meaning_of() gives, in its arena.
Dynamics dynamics_new(ModelMeaning meaning, PpmBudget budget);

#endif
