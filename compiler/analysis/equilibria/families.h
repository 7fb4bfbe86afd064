// Turns what the solver found of families and gaps into what a reader is told.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_FAMILIES_H
#define COMPILER_ANALYSIS_EQUILIBRIA_FAMILIES_H

#include "compiler/analysis/equilibria/equilibria.h"
#include "compiler/prove/roots/solver.h"

// Fills in the families, leaving out those within larger ones, and drops the solver's roots that
// lie on them.
void gather_families(Arena *arena, const Model *model, Solver *solver, Equilibria *result);

// Fills in `complete`, `unsearched` and `out_of_time`. `domain` bounds each state.
void gather_gaps(Arena *arena, const Model *model, const Solver *solver, const Interval *domain,
                 Equilibria *result);

#endif
