// Newton's method on det Δ, and the sensitivity of its roots, both from the inverse of Δ:
// the change in log det Δ under a change E is trace(Δ⁻¹ E).
#include "runtime/stability/characteristic.h"

#include <complex.h>
#include <float.h>
#include <math.h>

enum { MOST_SWEEPS = 120 };
// Relative to λ: its own rounding, a step that is lost in that, and the least error claimed.
static const double ROUNDING = 2 * DBL_EPSILON, LOST_STEP = 4 * DBL_EPSILON,
                    LEAST_ERROR = 8 * DBL_EPSILON;
static const double SAFE_STEP = 1e-3; // so short a step is taken even from within the noise
// The search for the error of a root at 0 starts from a radius whose square does not underflow, and
// leaps while it is still tiny and deep in the noise.
static const double LEAST_RADIUS = 1e-150, TINY_RADIUS = 1e-40, DEEP_NOISE = 1e8;
static const double LEAST_GROWTH = 2.5, MOST_GROWTH = 1e3, LEAP = 1e6;
static const double GREATEST_EXP = 700; // beyond which exp overflows

// The members of a pair rank alike, so that repeated pairs stay whole.
static bool precedes(PpmEigenvalue a, PpmEigenvalue b, bool discrete) {
    const double x = discrete ? hypot(a.re, a.im) : a.re, y = discrete ? hypot(b.re, b.im) : b.re;
    if (x != y)
        return x > y;
    return a.re != b.re ? a.re > b.re : fabs(a.im) > fabs(b.im);
}

void ppm_roots_add(PpmRoots *roots, PpmComplex value, double error) {
    const PpmEigenvalue root = {creal(value) + 0.0, cimag(value) + 0.0, error};
    roots->failed |= !PPM_RESERVE(roots->values, roots->capacity, roots->count + 2);
    if (roots->failed || root.im < 0)
        return;
    const size_t members = root.im > 0 ? 2 : 1;
    size_t at = roots->count;
    for (; at > 0 && precedes(root, roots->values[at - 1], roots->discrete); at--)
        roots->values[at - 1 + members] = roots->values[at - 1];
    roots->values[at] = root;
    if (root.im > 0)
        roots->values[at + 1] = (PpmEigenvalue){root.re, -root.im, error};
    roots->count += members;
}

double ppm_longest_lag(const PpmCharacteristic *delta, size_t state) {
    double longest = 0;
    for (size_t n = delta->n, row = n; row < n * delta->terms; row++)
        if (delta->matrices[row * n + state] != 0)
            longest = fmax(longest, delta->lags[row / n]);
    return longest;
}

typedef struct {
    PpmComplex slope; // of log det Δ
    double noise;     // the relative error of det Δ; infinite where Δ is singular
} DeterminantProbe;

static double magnitude(PpmComplex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

const PpmComplex *ppm_invert_delta(const PpmCharacteristic *delta, PpmComplex lambda,
                                   double radius) {
    const size_t n = delta->n, area = n * n;
    PpmComplex *matrix = delta->scratch, *inverse = matrix + area;
    for (size_t i = 0; i < area; i++) {
        inverse[i] = i % (n + 1) == 0;
        matrix[i] = inverse[i] * lambda;
    }
    for (size_t k = 0; k < delta->terms; k++) {
        const PpmComplex factor = radius * delta->lags[k] < 1 ? cexp(-lambda * delta->lags[k]) : 0;
        for (size_t i = 0; i < area; i++)
            matrix[i] -= factor * delta->matrices[k * area + i];
    }
    return ppm_solve_complex(n, matrix, n, inverse) ? inverse : NULL;
}

static DeterminantProbe probe(const PpmCharacteristic *delta, PpmComplex lambda) {
    const size_t n = delta->n, area = n * n;
    const PpmComplex *inverse = ppm_invert_delta(delta, lambda, 0);
    ppm_charge(delta->budget.context,
               ppm_solve_work(n, n, true) + (double)(delta->terms * (250 + 16 * area)));
    if (!inverse)
        return (DeterminantProbe){0, INFINITY};
    DeterminantProbe result = {0};
    for (size_t i = 0; i < area; i += n + 1) {
        result.slope += inverse[i];
        result.noise += ROUNDING * magnitude(lambda) * magnitude(inverse[i]);
    }
    for (size_t k = 0; k < delta->terms; k++) {
        const PpmComplex factor = cexp(-lambda * delta->lags[k]);
        const double phase_error = ROUNDING * magnitude(lambda) * delta->lags[k];
        const double *entries = delta->matrices + k * area, *errors = delta->errors + k * area;
        for (size_t i = 0; i < area; i++) {
            result.slope += inverse[i] * entries[i] * factor * delta->lags[k];
            result.noise += magnitude(inverse[i]) * magnitude(factor) *
                            (errors[i] + phase_error * fabs(entries[i]));
        }
    }
    return result;
}

// The error is the distance at which det Δ rises clear of its noise. Near a root of multiplicity m
// the noise falls as the m-th power of the distance; the cube root keeps from overshooting much.
double ppm_root_error(const PpmCharacteristic *delta, PpmComplex root) {
    const PpmComplex direction = 0.8 + 0.6 * I; // of length 1, and along neither axis
    double radius = fmax(LEAST_ERROR * cabs(root), LEAST_RADIUS);
    for (int i = 0; i < MOST_SWEEPS; i++) {
        const double noise = probe(delta, root + radius * direction).noise;
        if (noise < 0.5)
            return radius;
        radius *=
            isfinite(noise) ? fmin(fmax(LEAST_GROWTH, cbrt(noise)), MOST_GROWTH) : MOST_GROWTH;
        if (noise > DEEP_NOISE && radius < TINY_RADIUS)
            radius *= LEAP;
    }
    return INFINITY;
}

// Takes one step, and returns whether the root has settled.
static bool improve(const PpmCharacteristic *delta, PpmComplex *roots, size_t which, size_t count) {
    const DeterminantProbe here = probe(delta, roots[which]);
    if (isinf(here.noise))
        return true;
    PpmComplex slope = here.slope;
    for (size_t j = 0; j < count; j++)
        if (roots[j] != roots[which])
            slope -= 1 / (roots[which] - roots[j]);
    const PpmComplex step = 1 / slope;
    if (here.noise < 1 || magnitude(step) < SAFE_STEP * magnitude(roots[which]))
        roots[which] -= step;
    return here.noise >= 1 || magnitude(step) <= LOST_STEP * magnitude(roots[which]);
}

void ppm_refine_roots(const PpmCharacteristic *delta, PpmComplex *roots, size_t moving,
                      size_t count, double *errors) {
    for (size_t i = 0; i < moving; i++)
        errors[i] = INFINITY;
    size_t unsettled = moving;
    for (int sweep = 0; sweep < MOST_SWEEPS && unsettled > 0; sweep++)
        for (size_t i = 0; i < moving; i++)
            if (errors[i] != 0 && improve(delta, roots, i, count)) {
                errors[i] = 0;
                unsettled--;
            }
    for (size_t i = 0; i < moving; i++) {
        const double exponent = -creal(roots[i]) * ppm_largest(delta->terms, delta->lags);
        const bool overflowed = !(exponent < GREATEST_EXP) || !isfinite(cimag(roots[i]));
        errors[i] = errors[i] == 0 && !overflowed ? ppm_root_error(delta, roots[i]) : INFINITY;
        if (fabs(cimag(roots[i])) <= 2 * errors[i])
            roots[i] = creal(roots[i]);
    }
}
