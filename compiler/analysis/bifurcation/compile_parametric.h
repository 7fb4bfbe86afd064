// Compiles a model into the descriptor that the continuation works through.
#ifndef COMPILER_ANALYSIS_BIFURCATION_COMPILE_PARAMETRIC_H
#define COMPILER_ANALYSIS_BIFURCATION_COMPILE_PARAMETRIC_H

#include "compiler/analysis/bifurcation/bifurcation.h"
#include "runtime/stability/parametric_system.h"

// The meaning is reduced, and its free parameters are the axes. Returns false with a refusal.
bool compile_parametric(const ModelMeaning *meaning, const BifurcationOptions *options,
                        PpmSystem *system, DiagramRefusal *refusal);

#endif
