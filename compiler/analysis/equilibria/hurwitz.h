// Conditions for linear stability, in symbols.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_HURWITZ_H
#define COMPILER_ANALYSIS_EQUILIBRIA_HURWITZ_H

#include "compiler/analysis/equilibria/conditions.h"

// Matrices are by rows. The second has the derivatives by the values at one delay.
typedef struct {
    size_t size;
    bool is_map;
    const Expr **present, **delayed;
    const Expr *lag; // NULL if there is no delay
} SymbolicLinearisation;

// Not `known` if a group of states that feed back on each other is too large, or has delays and
// more than one member.
Conditions stability_conditions(const Assumptions *assumptions,
                                const SymbolicLinearisation *linear);

#endif
