// Conditions on parameters, reduced to the factors that decide them.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_CONDITIONS_H
#define COMPILER_ANALYSIS_EQUILIBRIA_CONDITIONS_H

#include "compiler/analysis/equilibria/equilibria.h"
#include "compiler/analysis/equilibria/formula.h"

// That each of the values is positive. `never` is set if the assumptions rule that out.
Conditions conditions_of(const Assumptions *assumptions, ExprList values, bool *never);

#endif
