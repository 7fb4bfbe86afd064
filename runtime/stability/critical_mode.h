// The critical mode of an equilibrium, and the normal form along it.
//
// Flows, delays and maps are treated alike: a mode is q·exp(μt), where Δ(μ)·q = 0 and
// Δ(μ) = μ − Σ A[k]·exp(−μ·lag[k]), with exp(μ) for the first term in a map. It is critical at
// μ = iω: ω = 0 at folds and branch points, and ω = π at flips.
#pragma once

#include "runtime/stability/dense.h"
#include "runtime/stability/field.h"

typedef struct {
    PpmField *field;
    double omega;
    PpmComplex *left, *right; // leftᵀ·Δ = 0 = Δ·right
    bool *excited;            // by state: the mode moves it
    bool transverse;          // it moves a pinned state
    bool *active;             // the states that the functions below take into account
    PpmComplex *matrix, *directions, *vectors;
    double *scale, *outputs;
} PpmMode;

PpmMode ppm_mode(PpmField *field); // in the field's workspace

// Finds the mode at z on the field's face. The active states are then the free ones, or all if it
// is transverse.
bool ppm_mode_find(PpmMode *mode, const double *z, double omega);

// These use the field's last linearisation. The first writes Δ(iω), with `stride` entries a row,
// and the identity for inactive states; the second gives leftᵀ·Δ′(iω)·right.
void ppm_mode_matrix(const PpmMode *mode, double omega, size_t stride, PpmComplex *matrix);
PpmComplex ppm_mode_slope(const PpmMode *mode);
// leftᵀ·(∂Δ/∂z[unknown])·right.
PpmComplex ppm_mode_sensitivity(PpmMode *mode, const double *z, size_t unknown);
// leftᵀ·B(right, right), which is 0 at a cusp.
double ppm_mode_quadratic(PpmMode *mode, const double *z);
// The first Lyapunov coefficient, for a mode of length 1: 0 if it is lost in rounding, and NaN if
// it cannot be computed.
double ppm_mode_lyapunov(PpmMode *mode, const double *z);
