// A rational point in every region into which polynomials cut space.
#pragma once

#include "compiler/prove/interval/ball.h"

typedef struct {
    const size_t *variables; // those that span the space
    size_t count;
    arb_srcptr values;       // of the ring's other variables
    const bool *nonnegative; // by variable; such a variable is sampled only above 0
    slong precision;
    // Gets a number for each of `variables`, by variable. Returns false to stop.
    bool (*visit)(void *context, const Expr *const *sample);
    void *context;
} CellSampling;

// Visits at least one point of each connected open set on which none of the polynomials is 0.
// Returns false if it was stopped, or could not finish.
bool sample_cells(PolyRing *ring, PolyList polys, const CellSampling *sampling);

// Adds the irreducible factors of p that the list lacks.
void add_factors(PolyList *list, const Poly *p);
