// Guesses at the complex roots of a square polynomial system. Nothing here is rigorous.
#pragma once

#include "compiler/algebra/poly/flint.h"
#include "runtime/core/context.h"
#include "runtime/stability/dense.h"

enum { HOMOTOPY_UNKNOWNS = 10 }; // at most

typedef struct {
    size_t equation;
    double coefficient; // scaled so that the equation's largest is 1
    arb_srcptr precise; // not scaled
    slong *powers;
} HomotopyTerm;

typedef struct {
    PpmContext *context;
    size_t n;
    HomotopyTerm *terms;
    size_t term_count;
    double products; // in one evaluation of all the terms
    slong degrees[HOMOTOPY_UNKNOWNS];
    PpmComplex twist; // of modulus 1
    double tolerance; // of a predicted step
} Homotopy;

// The paths are numbered from 0, and are as many as the product of the degrees. Returns false if
// this one is lost or diverges.
bool homotopy_follow(const Homotopy *h, size_t path, PpmComplex *x);
