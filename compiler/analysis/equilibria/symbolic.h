// Equilibria as functions of the parameters.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_SYMBOLIC_H
#define COMPILER_ANALYSIS_EQUILIBRIA_SYMBOLIC_H

#include "compiler/analysis/equilibria/equilibria.h"

// Gives each point of `result`, whose precise values are `roots`, the form that it belongs to.
void find_closed_forms(Arena *arena, const Root *roots, PpmBudget budget, Equilibria *result);

#endif
