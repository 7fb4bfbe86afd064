// The verdict on one equilibrium.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_STABILITY_H
#define COMPILER_ANALYSIS_EQUILIBRIA_STABILITY_H

#include "compiler/analysis/equilibria/dynamics.h"

// Fills in the point's stability, kind, eigenvalues and caveat, in `arena`.
void judge_stability(Arena *arena, const Dynamics *dynamics, const Root *root, PpmBudget budget,
                     Equilibrium *point);

#endif
