// Newton's method in doubles, from a guess.
#ifndef COMPILER_PROVE_ROOTS_PROBE_H
#define COMPILER_PROVE_ROOTS_PROBE_H

#include "compiler/prove/roots/newton.h"

typedef struct {
    Newton *newton;
    const Interval *domain;
    PpmBudget budget;
    size_t n;
    double *x, *step, *matrix;
    Interval *box, *region;
} Probe;

Probe probe_new(Arena *arena, Newton *newton, const Interval *domain, PpmBudget budget);
// Moves `x` to a root by implicit Euler steps that lengthen until they are Newton's; `drag` is the
// inverse of the first.
bool probe_converge(const Probe *probe, double drag);
// Proves the root at `x`, leaving `box` and `region` as newton_certify() does.
bool probe_certify(const Probe *probe);

#endif
