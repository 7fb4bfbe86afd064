// Turns the solver's families into relations among the states.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_FAMILIES_H
#define COMPILER_ANALYSIS_EQUILIBRIA_FAMILIES_H

#include "compiler/analysis/equilibria/equilibria.h"

// Fills in the families, leaving out those within larger ones, and drops the solver's roots that
// lie on them.
void gather_families(Arena *arena, Solver *solver, Equilibria *result);

#endif
