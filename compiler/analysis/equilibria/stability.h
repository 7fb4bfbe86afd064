// The verdict on one equilibrium.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_STABILITY_H
#define COMPILER_ANALYSIS_EQUILIBRIA_STABILITY_H

#include "compiler/analysis/equilibria/linearise.h"

// Fills in the point's stability, kind, eigenvalues and note, in `arena`.
void judge_stability(Arena *arena, const Model *model, Site *site, Equilibrium *point);

#endif
