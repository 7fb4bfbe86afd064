// Newton's method on det Δ, and the sensitivity of its roots, both from the inverse of Δ:
// the change in log det Δ under a change E is trace(Δ⁻¹ E).
#include "runtime/stability/characteristic.h"

#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_SWEEPS = 120 };

void ppm_roots_add(PpmRoots *roots, PpmComplex value, double error) {
    if (roots->count == roots->capacity) {
        const size_t capacity = 2 * roots->capacity + 16;
        PpmEigenvalue *values = realloc(roots->values, capacity * sizeof *values);
        if (!values) {
            roots->failed = true;
            return;
        }
        roots->values = values;
        roots->capacity = capacity;
    }
    roots->values[roots->count++] = (PpmEigenvalue){creal(value) + 0.0, cimag(value) + 0.0, error};
}

typedef struct {
    PpmComplex slope; // of log det Δ
    double noise;     // the relative error of det Δ; infinite where Δ is singular
} Probe;

static double magnitude(PpmComplex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

static Probe probe(const PpmCharacteristic *delta, PpmComplex lambda) {
    const size_t n = delta->n, area = n * n;
    PpmComplex *matrix = delta->scratch, *inverse = matrix + area; // which comes out transposed
    for (size_t i = 0; i < area; i++) {
        inverse[i] = i % (n + 1) == 0;
        matrix[i] = inverse[i] * lambda;
    }
    for (size_t k = 0; k < delta->terms; k++) {
        const PpmComplex factor = cexp(-lambda * delta->lags[k]);
        for (size_t i = 0; i < area; i++)
            matrix[i] -= factor * delta->matrices[k * area + i];
    }
    if (!ppm_solve_complex(n, matrix, n, inverse))
        return (Probe){0, INFINITY};
    Probe result = {0};
    for (size_t i = 0; i < area; i += n + 1) {
        result.slope += inverse[i];
        result.noise += 2 * DBL_EPSILON * magnitude(lambda) * magnitude(inverse[i]);
    }
    for (size_t k = 0; k < delta->terms; k++) {
        const PpmComplex factor = cexp(-lambda * delta->lags[k]);
        const double phase_error = 2 * DBL_EPSILON * magnitude(lambda) * delta->lags[k];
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
    const PpmComplex direction = 0.8 + 0.6 * I;
    double radius = fmax(8 * DBL_EPSILON * cabs(root), 1e-150);
    for (int i = 0; i < MOST_SWEEPS; i++) {
        const double noise = probe(delta, root + radius * direction).noise;
        if (noise < 0.5)
            return radius;
        radius *= isfinite(noise) ? fmin(fmax(2.5, cbrt(noise)), 1e3) : 1e3;
        if (noise > 1e8 && radius < 1e-40)
            radius *= 1e6;
    }
    return INFINITY;
}

// Takes one step, and returns whether the root has settled.
static bool improve(const PpmCharacteristic *delta, PpmComplex *roots, size_t which, size_t count) {
    const Probe here = probe(delta, roots[which]);
    if (isinf(here.noise))
        return true;
    PpmComplex slope = here.slope;
    for (size_t j = 0; j < count; j++)
        if (roots[j] != roots[which])
            slope -= 1 / (roots[which] - roots[j]);
    const PpmComplex step = 1 / slope;
    if (here.noise < 1 || magnitude(step) < 1e-3 * magnitude(roots[which]))
        roots[which] -= step;
    return here.noise >= 1 || magnitude(step) <= 4 * DBL_EPSILON * magnitude(roots[which]);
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
        const bool overflowed = !(exponent < 700) || !isfinite(cimag(roots[i]));
        errors[i] = errors[i] == 0 && !overflowed ? ppm_root_error(delta, roots[i]) : INFINITY;
    }
}
