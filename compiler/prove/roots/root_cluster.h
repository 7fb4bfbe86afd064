// Small boxes in which double precision can neither isolate a root nor rule one out.
#ifndef COMPILER_PROVE_ROOTS_ROOT_CLUSTER_H
#define COMPILER_PROVE_ROOTS_ROOT_CLUSTER_H

#include "compiler/prove/roots/solver.h"

// Records the roots that can be shown to lie in the box, and a gap unless they are all there are.
void solve_cluster(Solver *solver, const Problem *problem, const Interval *box);

// Returns whether the equations hold exactly where every unknown is 0, and that point is dealt
// with.
bool solve_at_origin(Solver *solver, const Problem *problem);

#endif
