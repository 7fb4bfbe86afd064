// Compiles a model into the descriptor that the continuation works through.
#ifndef COMPILER_ANALYSIS_BIFURCATION_COMPILE_PARAMETRIC_H
#define COMPILER_ANALYSIS_BIFURCATION_COMPILE_PARAMETRIC_H

#include "compiler/analysis/bifurcation/bifurcation.h"
#include "compiler/analysis/equilibria/equilibria.h"
#include "runtime/stability/parametric_system.h"

typedef struct {
    PpmSystem system;
    const size_t *kept;     // the model's index of each independent state
    ConservedTotals totals; // each has removed one state
} CompiledSystem;

PpmStatus system_compile(Arena *arena, const Model *model, const BifurcationOptions *options,
                         PpmBudget budget, CompiledSystem *compiled, PpmError *error);

#endif
