// The Lyapunov coefficient follows Kuznetsov, Elements of Applied Bifurcation Theory, in the form
// for delays of Bosschaert, Janssens and Kuznetsov (2020), which covers flows and maps too.
#include "runtime/stability/critical_mode.h"

#include <complex.h>
#include <math.h>
#include <string.h>

// As shares of the largest: a part of a null vector, and a sum of terms, that are only rounding.
static const double UNEXCITED = 1e-11, CANCELLED = 1e-11;

PpmMode ppm_mode(PpmField *field) {
    PpmWorkspace *workspace = field->workspace;
    const size_t n = field->n, area = n * n;
    return (PpmMode){.field = field,
                     .left = PPM_TAKE(workspace, PpmComplex, n + 1),
                     .right = PPM_TAKE(workspace, PpmComplex, n + 1),
                     .excited = PPM_TAKE(workspace, bool, n),
                     .active = PPM_TAKE(workspace, bool, n),
                     .matrix = PPM_TAKE(workspace, PpmComplex, area),
                     .directions = PPM_TAKE(workspace, PpmComplex, 3 * field->direction_size),
                     .vectors = PPM_TAKE(workspace, PpmComplex, n),
                     .scale = PPM_TAKE(workspace, double, field->width),
                     .outputs = PPM_TAKE(workspace, double, n)};
}

// exp(−iω·lag) for term k, where term 0 is the present.
static PpmComplex phase(const PpmField *field, double omega, size_t k) {
    return k ? cexp(-I * omega * field->lags[k - 1]) : 1;
}

void ppm_mode_matrix(const PpmMode *mode, double omega, size_t stride, PpmComplex *matrix) {
    const PpmField *field = mode->field;
    const size_t n = field->n;
    ppm_charge(field->budget.context,
               (double)((field->system->delay_count + 2) * (50 + 15 * n * n)));
    const PpmComplex own = field->system->discrete ? cexp(I * omega) : I * omega;
    for (size_t at = 0; at < n * n; at++)
        matrix[at / n * stride + at % n] = at % (n + 1) ? 0 : mode->active[at / n] ? own : 1;
    for (size_t k = 0; k <= field->system->delay_count; k++) {
        const PpmComplex factor = phase(field, omega, k);
        for (size_t at = 0; at < n * n; at++)
            if (mode->active[at / n] && mode->active[at % n])
                matrix[at / n * stride + at % n] -= factor * field->matrices[k * n * n + at];
    }
}

bool ppm_mode_find(PpmMode *mode, const double *z, double omega) {
    PpmField *field = mode->field;
    const size_t n = field->n;
    mode->omega = omega;
    mode->transverse = false;
    memset(mode->active, true, n * sizeof *mode->active);
    ppm_field_linearise(field, z);
    ppm_field_scale(field, z, mode->scale);
    ppm_mode_matrix(mode, omega, n, mode->matrix);
    for (size_t at = 0; at < n * n; at++)
        mode->matrix[at] *= mode->scale[at % n] / mode->scale[at / n];
    ppm_charge(field->budget.context, ppm_solve_work(n, 6, true));
    if (!ppm_null_vectors(n, mode->matrix, mode->left, mode->right))
        return false;
    for (size_t i = 0; i < n; i++) {
        mode->excited[i] = cabs(mode->right[i]) > UNEXCITED;
        mode->transverse |= mode->excited[i] && field->pinned[i];
        mode->right[i] *= mode->excited[i] ? mode->scale[i] : 0;
        mode->left[i] /= mode->scale[i];
    }
    for (size_t i = 0; i < n; i++)
        mode->active[i] = mode->transverse || !field->pinned[i];
    return true;
}

// leftᵀ·A[k]·right·exp(−iω·lag[k])
static PpmComplex delayed_term(const PpmMode *mode, size_t k) {
    const size_t n = mode->field->n;
    PpmComplex sum = 0;
    ppm_charge(mode->field->budget.context, (double)(50 + 15 * n * n));
    for (size_t at = 0; at < n * n; at++)
        if (mode->active[at / n] && mode->active[at % n])
            sum += mode->left[at / n] * mode->field->matrices[k * n * n + at] * mode->right[at % n];
    return sum * phase(mode->field, mode->omega, k);
}

PpmComplex ppm_mode_slope(const PpmMode *mode) {
    const PpmField *field = mode->field;
    PpmComplex sum = 0;
    for (size_t i = 0; i < field->n; i++)
        sum += mode->active[i] ? mode->left[i] * mode->right[i] : 0;
    if (field->system->discrete)
        sum *= cexp(I * mode->omega);
    for (size_t k = 1; k <= field->system->delay_count; k++)
        sum += field->lags[k - 1] * delayed_term(mode, k);
    return sum;
}

// Sets direction number `slot` to the history vector·exp(iωt), or to its conjugate.
static void set_direction(PpmMode *mode, size_t slot, const PpmComplex *vector, double omega,
                          bool conjugate) {
    const PpmField *field = mode->field;
    const size_t n = field->n, size = field->direction_size;
    PpmComplex *direction = mode->directions + slot * size;
    for (size_t at = 0; at + 2 < size; at++) {
        const PpmComplex value =
            mode->active[at % n] ? vector[at % n] * phase(field, omega, at / n) : 0;
        direction[at] = conjugate ? conj(value) : value;
    }
    direction[size - 2] = direction[size - 1] = 0;
}

// The derivative of the given order along the directions, into mode->vectors. It is linear in each,
// so real and imaginary parts are taken in every combination.
static void differentiate(PpmMode *mode, const double *z, size_t order) {
    PpmField *field = mode->field;
    const size_t n = field->n, size = field->direction_size;
    ppm_charge(field->budget.context, (double)(size * (60 + (8U << order))));
    memset(mode->vectors, 0, n * sizeof *mode->vectors);
    for (size_t parts = 0; parts < 1U << order; parts++) {
        PpmComplex unit = 1;
        for (size_t slot = 0; slot < order; slot++) {
            const bool imaginary = parts >> slot & 1;
            const PpmComplex *direction = mode->directions + slot * size;
            double *input = field->inputs + field->width + slot * size;
            for (size_t at = 0; at < size; at++)
                input[at] = imaginary ? cimag(direction[at]) : creal(direction[at]);
            unit *= ppm_largest(size, input) == 0 ? 0 : imaginary ? I : 1;
        }
        if (unit == 0)
            continue;
        ppm_field_call(field, order == 2 ? field->system->second : field->system->third, z,
                       mode->outputs, n);
        for (size_t i = 0; i < n; i++)
            mode->vectors[i] += mode->active[i] ? unit * mode->outputs[i] : 0;
    }
}

// leftᵀ times that derivative. The sizes of its terms are added to `size`.
static PpmComplex project(PpmMode *mode, const double *z, size_t order, double *size) {
    differentiate(mode, z, order);
    PpmComplex sum = 0;
    for (size_t i = 0; i < mode->field->n; i++) {
        sum += mode->left[i] * mode->vectors[i];
        *size += cabs(mode->left[i] * mode->vectors[i]);
    }
    return sum;
}

PpmComplex ppm_mode_sensitivity(PpmMode *mode, const double *z, size_t unknown) {
    const PpmField *field = mode->field;
    const size_t n = field->n, size = field->direction_size;
    set_direction(mode, 0, mode->right, mode->omega, false);
    for (size_t at = 0; at < size; at++)
        mode->directions[size + at] = unknown == (at + 2 < size ? at % n : n + 2 + at - size);
    double terms = 0;
    PpmComplex sum = -project(mode, z, 2, &terms);
    for (size_t k = 1; k <= field->system->delay_count; k++)
        sum += I * mode->omega * field->lag_slopes[(k - 1) * field->width + unknown] *
               delayed_term(mode, k);
    return sum;
}

double ppm_mode_quadratic(PpmMode *mode, const double *z) {
    set_direction(mode, 0, mode->right, 0, false);
    set_direction(mode, 1, mode->right, 0, false);
    double size = 0;
    return creal(project(mode, z, 2, &size));
}

// What the second-order response at frequency 2ω, or else at 0, feeds back into the mode.
static PpmComplex feedback(PpmMode *mode, const double *z, bool doubled, double *size) {
    const size_t n = mode->field->n;
    const double omega = doubled ? 2 * mode->omega : 0;
    set_direction(mode, 0, mode->right, mode->omega, false);
    set_direction(mode, 1, mode->right, mode->omega, !doubled);
    differentiate(mode, z, 2);
    ppm_mode_matrix(mode, omega, n, mode->matrix);
    const bool forced = ppm_largest(2 * n, (const double *)mode->vectors) > 0;
    ppm_charge(mode->field->budget.context, ppm_solve_work(n, 1, true));
    if (forced && !ppm_solve_complex(n, mode->matrix, 1, mode->vectors))
        return NAN;
    set_direction(mode, 0, mode->right, mode->omega, doubled);
    set_direction(mode, 1, mode->vectors, omega, false);
    return project(mode, z, 2, size);
}

double ppm_mode_lyapunov(PpmMode *mode, const double *z) {
    const PpmSystem *system = mode->field->system;
    if (system->moving_lags)
        return NAN;
    double size = 0, length = 0;
    for (size_t slot = 0; slot < 3; slot++)
        set_direction(mode, slot, mode->right, mode->omega, slot == 2);
    PpmComplex sum = project(mode, z, 3, &size);
    sum += feedback(mode, z, true, &size);
    sum += 2 * feedback(mode, z, false, &size);
    const PpmComplex slope = ppm_mode_slope(mode);
    if (fabs(creal(sum / slope)) <= CANCELLED * size / cabs(slope))
        return 0;
    for (size_t i = 0; i < system->n; i++)
        length = hypot(length, mode->active[i] ? cabs(mode->right[i]) : 0);
    return creal(sum / slope) / (2 * length * length) / (system->discrete ? 1 : mode->omega);
}
