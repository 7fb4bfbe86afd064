// The characteristic matrix Δ(λ) = λ − Σ A[k]·exp(−λ·lags[k]) and the roots of its determinant.
// The tests here are made entry by entry, so the units of states and of time do not matter.
#pragma once

#include "runtime/core/workspace.h"
#include "runtime/stability/dense.h"
#include "runtime/stability/spectrum.h"

typedef struct {
    size_t n, terms;
    double *matrices, *errors; // `terms` of each, n × n
    double *lags;              // the first is 0, the others are positive
    PpmComplex *scratch;       // 2·n·n
    PpmBudget budget;
} PpmCharacteristic;

// Kept in the order of a spectrum.
typedef struct {
    PpmEigenvalue *values;
    size_t count, capacity;
    bool discrete;
    bool failed, out_of_budget; // memory ran out; the search was cut short
} PpmRoots;

// Adds a real root, or a pair by its upper member; the lower is passed over.
void ppm_roots_add(PpmRoots *roots, PpmComplex value, double error);

// The longest lag with which a state is read, or 0.
double ppm_longest_lag(const PpmCharacteristic *delta, size_t state);

// The transpose of Δ(λ)⁻¹, in the scratch; or NULL. Terms whose phase turns by a radian or more
// within `radius` of λ are left out. The caller charges the work.
const PpmComplex *ppm_invert_delta(const PpmCharacteristic *delta, PpmComplex lambda,
                                   double radius);

// Moves roots[0..moving) onto roots of det Δ by Newton's method, each repelled by all the others
// of roots[0..count) so that no two settle on one simple root (Aberth, 1973). `errors` gets an
// estimate for each that moved, or infinity where it did not converge. One that is within
// its error of the real axis is put on it.
void ppm_refine_roots(const PpmCharacteristic *delta, PpmComplex *roots, size_t moving,
                      size_t count, double *errors);

// How far the errors in the entries can move a root, simple or not.
double ppm_root_error(const PpmCharacteristic *delta, PpmComplex root);

// Adds every root that is not stable and the rightmost that are wanted, when there are delays.
// Returns the real part above which none is missing.
double ppm_delay_roots(const PpmCharacteristic *delta, PpmRootsWanted wanted, PpmRoots *roots,
                       PpmWorkspace *workspace);
