// The outer stop for FLINT calls that cannot be interrupted.
#pragma once

#include "compiler/algebra/poly/poly.h"

typedef PolyList (*PolyJob)(const void *context);

// Runs the job in a child process, whose work is counted here. If the clock stops the child, or it
// dies, the ring fails.
PolyList poly_guarded(PolyRing *ring, PolyJob job, const void *context);
