// Newton's method in doubles, from a guess.
#pragma once

#include "compiler/prove/roots/newton.h"

typedef struct {
    Newton *newton;
    PpmBudget budget;
    size_t n;
    double *x, *step, *lower, *upper, *matrix;
    double drag;
    Interval *box, *region;
} RootProbe;

RootProbe probe_new(Arena *arena, Newton *newton, const Interval *domain, PpmBudget budget);
// Moves `x` to a root by implicit Euler steps that lengthen until they are Newton's; `drag` is the
// inverse of the first.
bool probe_converge(RootProbe *probe, double drag);
// Proves the root at `x`, leaving `box` and `region` as newton_certify() does.
bool probe_certify(const RootProbe *probe);
