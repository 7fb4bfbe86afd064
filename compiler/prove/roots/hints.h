// Consequences of a problem's equations that interval arithmetic can make more of.
#ifndef COMPILER_PROVE_ROOTS_HINTS_H
#define COMPILER_PROVE_ROOTS_HINTS_H

#include "compiler/prove/roots/solver.h"

// The problem's hints, and further expressions that are 0 at each of its solutions.
ExprList problem_hints(Arena *arena, const Solver *solver, const Problem *problem);

#endif
