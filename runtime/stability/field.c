// The model's functions on a face, and the scales by which its unknowns are measured.
#include "runtime/stability/field.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "runtime/stability/dense.h"

enum { MOST_UNSTABLE = 100 }; // characteristic roots that are told apart

static size_t matrix_entries(const PpmField *field) {
    return (field->system->delay_count + 1) * field->n * field->n;
}

bool ppm_field_init(PpmField *field, const PpmSystem *system, const PpmRange ranges[2],
                    const double usual[2], PpmBudget budget, PpmWorkspace *workspace) {
    const size_t n = system->n, width = n + 2, delays = system->delay_count;
    *field = (PpmField){.system = system,
                        .budget = budget,
                        .workspace = workspace,
                        .n = n,
                        .width = width,
                        .ranges = {ranges[0], ranges[1]}};
    const size_t entries = matrix_entries(field), direction = (delays + 1) * n + 2;
    field->floors = PPM_TAKE(workspace, double, width);
    field->ceilings = PPM_TAKE(workspace, double, n);
    field->lowest = PPM_TAKE(workspace, double, n);
    field->highest = PPM_TAKE(workspace, double, n);
    field->pinned = PPM_TAKE(workspace, bool, n);
    field->rates = PPM_TAKE(workspace, double, (width + 2) * n);
    field->matrices = PPM_TAKE(workspace, double, 2 * entries + (width + 1) * delays);
    field->observed = PPM_TAKE(workspace, double, system->state_count + 1 + width);
    field->inputs = PPM_TAKE(workspace, double, width + 3 * direction);
    field->moved = PPM_TAKE(workspace, double, width);
    if (workspace->failed)
        return false;
    field->roundings = field->rates + n;
    field->slopes = field->roundings + n;
    field->errors = field->matrices + entries;
    field->lags = field->errors + entries;
    field->lag_slopes = field->lags + delays;
    for (size_t k = 0; k < 2; k++) {
        const double span = ranges[k].high - ranges[k].low;
        // Where a parameter takes both signs, 0 is a value like any other.
        const double share = ranges[k].low < 0 && ranges[k].high > 0 ? 0.05 : 1e-3;
        const double hint = share * (usual[k] != 0 ? fmin(10 * fabs(usual[k]), span) : span);
        const bool one_sign = ranges[k].low > 0 || ranges[k].high < 0;
        const double least = one_sign ? fmin(fabs(ranges[k].low), fabs(ranges[k].high)) : hint;
        field->floors[n + k] = span > 0 ? fmax(least, 1e-14 * span) : 1;
    }
    return true;
}

void ppm_field_calibrate(PpmField *field, const double *const *points, size_t count,
                         const double *fallback) {
    double largest_of_all = 0;
    for (size_t i = 0; i < field->n; i++) {
        double least = INFINITY, largest = 0;
        for (size_t k = 0; k < count; k++) {
            const double value = points[k][i];
            least = value != 0 ? fmin(least, fabs(value)) : least;
            largest = fmax(largest, fabs(value));
            field->lowest[i] = k ? fmin(field->lowest[i], value) : value;
            field->highest[i] = k ? fmax(field->highest[i], value) : value;
        }
        field->ceilings[i] = fmax(largest, fabs(fallback[i]));
        field->floors[i] =
            largest > 0 ? fmax(0.03 * least, 1e-9 * largest) : 0.03 * fabs(fallback[i]);
        largest_of_all = fmax(largest_of_all, field->ceilings[i]);
    }
    for (size_t i = 0; i < field->n; i++)
        if (field->floors[i] == 0) {
            field->ceilings[i] = largest_of_all > 0 ? largest_of_all : 1;
            field->floors[i] = 0.01 * field->ceilings[i];
        }
}

// The longest step then changes a state by a fifth of its size, or of its spread if that is less,
// and a parameter by 2% of its range.
void ppm_field_scale(const PpmField *field, const double *z, double *scale) {
    for (size_t i = 0; i < field->width; i++)
        scale[i] = 2 * fmax(fabs(z[i]), field->floors[i]);
    for (size_t i = 0; i < field->n; i++) {
        const double spread = fmax(z[i], field->highest[i]) - fmin(z[i], field->lowest[i]);
        if (field->highest[i] - field->lowest[i] > 1e-12 * scale[i])
            scale[i] = fmin(scale[i], fmax(2 * spread, 1e-4 * scale[i]));
    }
    for (size_t k = 0, i = field->n; k < 2; k++, i++) {
        const double span = field->ranges[k].high - field->ranges[k].low;
        if (span > 0) // any finer, and the tip of a fold would be lost in rounding
            scale[i] = fmin(1.5 * scale[i], fmax(0.2 * span, 1e-4 * fabs(z[i])));
    }
}

double ppm_field_separation(const PpmField *field, const double *a, const double *b) {
    double largest = 0;
    for (size_t i = 0; i < field->width; i++)
        largest = fmax(largest, fabs(a[i] - b[i]) / fmax(fabs(a[i]), 30 * field->floors[i]));
    return largest;
}

double ppm_field_excess(const PpmField *field, const double *z) {
    double largest = 0;
    for (size_t i = 0; i < field->n; i++)
        largest = fmax(largest, fabs(z[i]) / field->ceilings[i]);
    return largest;
}

bool ppm_field_call(PpmField *field, PpmCountedKernel kernel, const double *z, double *outputs,
                    size_t count) {
    memcpy(field->inputs, z, field->width * sizeof *z);
    kernel.call(field->inputs, outputs);
    if (ppm_all_finite(outputs, count))
        return true;
    for (size_t i = 0; i < field->n; i++)
        if (z[i] == 0)
            field->inputs[i] = PPM_TINY;
    kernel.call(field->inputs, outputs);
    return ppm_all_finite(outputs, count);
}

static bool is_at_rest(const PpmField *field, size_t i) {
    return fabs(field->rates[i]) <= sqrt(sqrt(PPM_TINY));
}

bool ppm_field_rates(PpmField *field, const double *z) {
    const size_t n = field->n, width = field->width;
    ppm_field_call(field, field->system->rates, z, field->rates, n * (width + 2));
    for (size_t i = 0; i < n; i++) {
        if (!isfinite(field->roundings[i]))
            field->roundings[i] = 0;
        for (size_t j = 0; j < width; j++)
            if (field->pinned[i] || (j < n && field->pinned[j]) ||
                (j >= n && field->ranges[j - n].low == field->ranges[j - n].high))
                field->slopes[i * width + j] = 0;
    }
    return ppm_all_finite(field->rates, n * (width + 2));
}

const double *ppm_field_observe(PpmField *field, const double *z) {
    ppm_field_call(field, field->system->observe, z, field->observed,
                   field->system->state_count + 1);
    return field->observed;
}

// A set is invariant if its rates stay 0 when everything else is moved a little, in no special way.
void ppm_field_pin(PpmField *field, const double *z, const bool *excited) {
    for (size_t i = 0; i < field->n; i++)
        field->pinned[i] = z[i] == 0 && !(excited && excited[i]);
    for (bool changed = true; changed;) {
        ppm_field_scale(field, z, field->moved);
        for (size_t i = 0; i < field->width; i++) {
            const PpmRange *range = i < field->n ? NULL : &field->ranges[i - field->n];
            const bool still = range ? range->low == range->high : field->pinned[i];
            const double shift = still ? 0 : 1e-3 * field->moved[i] / sqrt((double)i + M_E);
            const bool down = range ? z[i] + shift > range->high : z[i] > shift;
            field->moved[i] = z[i] + (down ? -shift : shift);
        }
        ppm_field_rates(field, field->moved);
        changed = false;
        for (size_t i = 0; i < field->n; i++)
            if (field->pinned[i] && !is_at_rest(field, i)) {
                field->pinned[i] = false;
                changed = true;
            }
    }
}

void ppm_field_tidy(const PpmField *field, double *z, double tolerance) {
    for (size_t i = 0; i < field->n; i++)
        if (fabs(z[i]) < tolerance * field->floors[i])
            z[i] = 0;
}

bool ppm_field_equations(PpmField *field, size_t size, double *matrix, PpmNewton *newton) {
    if (!ppm_field_rates(field, newton->z))
        return false;
    memset(matrix, 0, size * size * sizeof *matrix);
    newton->settled = true;
    for (size_t i = 0; i < field->n; i++) {
        double *row = matrix + i * size;
        if (field->pinned[i] && !is_at_rest(field, i))
            return false;
        memcpy(row, field->slopes + i * field->width, field->width * sizeof *row);
        newton->step[i] = field->pinned[i] ? 0 : field->rates[i];
        newton->settled &= fabs(newton->step[i]) <= DBL_EPSILON * field->roundings[i];
        if (field->pinned[i])
            row[i] = 1;
        else if (field->system->vanishes[i] && newton->z[i] > 0)
            row[i] -= field->rates[i] / newton->z[i]; // Newton's method on the rate per head
    }
    return true;
}

// The growth per head of a pinned state on its own; 0 if it would not stay on its own.
static double growth_on_axis(PpmField *field, const double *z, size_t state) {
    const double amount = 1e-20 * field->floors[state];
    memcpy(field->moved, z, field->width * sizeof *z);
    field->moved[state] = amount;
    ppm_field_call(field, field->system->rates, field->moved, field->rates, field->n);
    for (size_t i = 0; i < field->n; i++)
        if (field->pinned[i] && i != state && !is_at_rest(field, i))
            return 0;
    return isfinite(field->rates[state]) ? field->rates[state] / amount : 0;
}

// Where only the pinned states lack derivatives, what can be known is kept: the face's own
// Jacobian, and the growth along each axis that leaves it.
static void patch_pinned(PpmField *field, const double *z) {
    const size_t n = field->n, entries = matrix_entries(field);
    ppm_field_call(field, field->system->linear, z, field->matrices, entries);
    for (size_t at = 0; at < entries; at++)
        if (field->pinned[at % n] || field->pinned[at / n % n])
            field->matrices[at] = field->errors[at] = 0;
    for (size_t i = 0; i < n; i++)
        if (field->pinned[i])
            field->matrices[i * n + i] = growth_on_axis(field, z, i) + field->system->discrete;
}

bool ppm_field_linearise(PpmField *field, const double *z) {
    const size_t entries = matrix_entries(field);
    field->system->linear.call(z, field->matrices);
    const bool whole = ppm_all_finite(field->matrices, entries);
    if (!whole)
        patch_pinned(field, z);
    for (size_t at = 0; at < entries; at++) {
        const double rounding = isfinite(field->errors[at]) ? field->errors[at] : 0;
        field->errors[at] = 8 * DBL_EPSILON * fmax(rounding, fabs(field->matrices[at]));
    }
    return whole;
}

static bool spectrum_of(const PpmField *field, size_t wanted, PpmSpectrum *spectrum) {
    const size_t area = field->n * field->n;
    const PpmLinearisation linear = {.n = field->n,
                                     .discrete = field->system->discrete,
                                     .jacobian = field->matrices,
                                     .delay_count = field->system->delay_count,
                                     .delayed = field->matrices + area,
                                     .lags = field->lags,
                                     .jacobian_errors = field->errors,
                                     .delayed_errors = field->errors + area};
    PpmError error;
    if (ppm_spectrum_of(&linear, wanted, MOST_UNSTABLE, field->budget, spectrum, &error) ==
            PPM_OK &&
        spectrum->resolved)
        return true;
    const bool unstable = spectrum->unstable > 0;
    ppm_spectrum_free(spectrum);
    spectrum->stability = unstable ? PPM_UNSTABLE : PPM_UNDEFINED;
    return false;
}

void ppm_field_spectrum(PpmField *field, const double *z, size_t wanted, PpmSpectrum *spectrum) {
    const bool whole = ppm_field_linearise(field, z);
    if (spectrum_of(field, wanted, spectrum) && !whole && spectrum->stability != PPM_UNSTABLE)
        spectrum->stability = PPM_UNDEFINED;
}

bool ppm_field_is_invaded(PpmField *field) {
    const size_t n = field->n;
    for (size_t at = 0; at < matrix_entries(field); at++) {
        const size_t row = at / n % n, column = at % n;
        if (!field->pinned[row] || !field->pinned[column] || !field->system->positive[row])
            field->matrices[at] = field->errors[at] = 0;
    }
    PpmSpectrum spectrum;
    const bool invaded = spectrum_of(field, 0, &spectrum) && spectrum.unstable > 0;
    ppm_spectrum_free(&spectrum);
    return invaded;
}
