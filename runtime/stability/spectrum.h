// The eigenvalues or characteristic roots of a linearised model, and what they say of stability.
#pragma once

#include <stddef.h>

#include "runtime/core/context.h"
#include "runtime/include/ppm_error.h"

// x' (or, for a map, the next x) = jacobian·x(t) + Σ delayed[k]·x(t − lags[k]). Matrices are
// n × n, by rows.
typedef struct {
    size_t n;
    bool discrete;
    const double *jacobian;
    size_t delay_count;
    const double *delayed; // delay_count matrices, one after another
    const double *lags;    // 0 or more; whole numbers for a map
    // Bounds on the absolute errors of the entries, in the same layouts. Give them where an entry
    // may be what is left of a cancellation. Where NULL, entries are trusted to about 14 digits.
    const double *jacobian_errors, *delayed_errors;
} PpmLinearisation;

typedef struct {
    double re, im;
    double error; // an estimate of the distance to the true value
} PpmEigenvalue;

// PPM_UNDEFINED stands for no linearisation, or for too little of its spectrum to tell.
typedef enum { PPM_STABLE, PPM_UNSTABLE, PPM_MARGINAL, PPM_UNDEFINED } PpmStability;

// A saddle has both growing and decaying directions. Otherwise the leading eigenvalue decides:
// real for a node, complex for a focus; on the boundary, complex for a centre and real for a
// degenerate point. Delayed flows always have decaying directions, so there a saddle is a point
// whose leading root is real and positive.
typedef enum { PPM_NODE, PPM_FOCUS, PPM_SADDLE, PPM_CENTRE, PPM_DEGENERATE } PpmKind;

typedef struct {
    // By falling real part, or modulus for a map; both of a pair, the positive imaginary part
    // first. A delayed flow lists every root that is not stable, and at least the number wanted;
    // or, where the search for stable ones was cut short, as many as come without a gap, even none.
    PpmEigenvalue *values;
    size_t count;
    size_t unstable, marginal; // how many lie beyond the boundary, and within their error of it
    PpmStability stability;
    PpmKind kind;
    // False when the search ended before the verdict was sure. Those listed are roots, but any may
    // be missing; so `kind` means nothing, and `stability` is PPM_UNSTABLE or PPM_UNDEFINED.
    bool resolved;
    bool out_of_budget; // which cut the search short
    bool infinite;      // there are infinitely many roots
    bool out_of_memory; // which is why it failed, and says nothing of the model
} PpmSpectrum;

// What is asked of the search for a delayed flow's roots.
typedef struct {
    size_t count;         // to list at least; 0 is quickest, and gives the same verdict
    size_t most_unstable; // with more, it is left unresolved
    double patience;      // multiplies the usual effort at finding stable ones for the list
} PpmRootsWanted;

// Fails on entries that are not finite and on impossible lags. Free the result either way. The
// search for a delayed flow's roots takes at most a share of the budget.
PpmStatus ppm_spectrum(const PpmLinearisation *linear, PpmBudget budget, PpmSpectrum *spectrum,
                       PpmError *error);
// The same, but it may take the whole budget.
PpmStatus ppm_spectrum_of(const PpmLinearisation *linear, PpmRootsWanted wanted, PpmBudget budget,
                          PpmSpectrum *spectrum, PpmError *error);
void ppm_spectrum_free(PpmSpectrum *spectrum);
// Judges a spectrum afresh, after its errors have been widened.
void ppm_spectrum_judge(PpmSpectrum *spectrum, bool discrete);

// How far beyond the boundary of stability a value lies: its real part, or its modulus less 1.
double ppm_growth(PpmEigenvalue value, bool discrete);
// The sign of that, or 0 within the value's error.
int ppm_side_of(PpmEigenvalue value, bool discrete);

const char *ppm_stability_name(PpmStability stability);
const char *ppm_kind_name(PpmKind kind);
