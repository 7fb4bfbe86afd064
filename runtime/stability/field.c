// The model's functions on a face, and the scales by which its unknowns are measured.
#include "runtime/stability/field.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_UNSTABLE = 100 }; // characteristic roots that are told apart
// Of the budget: a spectrum that costs more is given up, so that the branches are still followed.
static const double SPECTRUM_SHARE = 0.1;

static const double TINY = 1e-150; // stands in for 0 where x*y/(x + y) has only a limit there
static const double TRACE = 1e-20; // in floors: too rare for any nonlinear term to count
static const double JIGGLE = 1e-3; // in scales: shows whether a rate stays 0
static const double ENTRY_ROUNDING = 8 * DBL_EPSILON; // a margin on a kernel's own estimate

// A parameter's floor, as a share of its size: where it takes both signs, 0 is a value like any
// other, and where it ends at 0 there may be much to see close by. Less would be lost in rounding.
static const double FLOOR_ABOUT_ZERO = 0.05, FLOOR_FROM_ZERO = 1e-3, LEAST_PARAM_FLOOR = 1e-14;
// A state's floor, as a share of its least typical value; at least, of its greatest; and of the
// other states' where it has none.
static const double FLOOR_OF_LEAST = 0.03, FLOOR_OF_GREATEST = 1e-9, FLOOR_OF_OTHERS = 0.01;
// As shares of a size: typical values closer than the first are one value, and with a scale finer
// than the second the tip of a fold would be lost in rounding.
static const double NO_SPREAD = 1e-12, FINEST_SCALE = 1e-4;

static size_t matrix_entries(const PpmField *field) {
    return (field->system->delay_count + 1) * field->n * field->n;
}

void ppm_field_init(PpmField *field, const PpmSystem *system, const PpmRange ranges[2],
                    const double usual[2], PpmBudget budget, PpmWorkspace *workspace) {
    const size_t n = system->n, width = n + 2, delays = system->delay_count;
    *field = (PpmField){.system = system,
                        .budget = budget,
                        .seconds = ppm_budget_left(budget),
                        .workspace = workspace,
                        .n = n,
                        .width = width,
                        .direction_size = (delays + 1) * n + 2,
                        .ranges = {ranges[0], ranges[1]}};
    const size_t entries = matrix_entries(field);
    field->floors = PPM_TAKE(workspace, double, width);
    field->ceilings = PPM_TAKE(workspace, double, n);
    field->lowest = PPM_TAKE(workspace, double, n);
    field->highest = PPM_TAKE(workspace, double, n);
    field->pinned = PPM_TAKE(workspace, bool, n);
    field->rates = PPM_TAKE(workspace, double, (width + 2) * n);
    field->matrices = PPM_TAKE(workspace, double, 2 * entries + (width + 1) * delays);
    field->observed = PPM_TAKE(workspace, double, system->state_count + 1 + width);
    field->inputs = PPM_TAKE(workspace, double, width + 3 * field->direction_size);
    field->moved = PPM_TAKE(workspace, double, width);
    if (workspace->failed)
        return;
    field->roundings = field->rates + n;
    field->slopes = field->roundings + n;
    field->errors = field->matrices + entries;
    field->lags = field->errors + entries;
    field->lag_slopes = field->lags + delays;
    for (size_t k = 0; k < 2; k++) {
        const double span = ranges[k].high - ranges[k].low;
        const double share =
            ranges[k].low < 0 && ranges[k].high > 0 ? FLOOR_ABOUT_ZERO : FLOOR_FROM_ZERO;
        const double hint = share * (usual[k] != 0 ? fmin(10 * fabs(usual[k]), span) : span);
        const bool one_sign = ranges[k].low > 0 || ranges[k].high < 0;
        const double least = one_sign ? fmin(fabs(ranges[k].low), fabs(ranges[k].high)) : hint;
        field->floors[n + k] = span > 0 ? fmax(least, LEAST_PARAM_FLOOR * span) : 1;
    }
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
        field->floors[i] = largest > 0 ? fmax(FLOOR_OF_LEAST * least, FLOOR_OF_GREATEST * largest)
                                       : FLOOR_OF_LEAST * fabs(fallback[i]);
        largest_of_all = fmax(largest_of_all, field->ceilings[i]);
    }
    for (size_t i = 0; i < field->n; i++)
        if (field->floors[i] == 0) {
            field->ceilings[i] = largest_of_all > 0 ? largest_of_all : 1;
            field->floors[i] = FLOOR_OF_OTHERS * field->ceilings[i];
        }
}

// The longest step then changes a state by a fifth of its size, or of its spread if that is less,
// and a parameter by 2% of its range.
double ppm_field_scale_of(const PpmField *field, const double *z, size_t i) {
    const double scale = 2 * fmax(fabs(z[i]), field->floors[i]);
    if (i >= field->n) {
        const double span = field->ranges[i - field->n].high - field->ranges[i - field->n].low;
        return span > 0 ? fmin(1.5 * scale, fmax(0.2 * span, FINEST_SCALE * fabs(z[i]))) : scale;
    }
    const double spread = fmax(z[i], field->highest[i]) - fmin(z[i], field->lowest[i]);
    const bool varies = field->highest[i] - field->lowest[i] > NO_SPREAD * scale;
    return varies ? fmin(scale, fmax(2 * spread, FINEST_SCALE * scale)) : scale;
}

void ppm_field_scale(const PpmField *field, const double *z, double *scale) {
    for (size_t i = 0; i < field->width; i++)
        scale[i] = ppm_field_scale_of(field, z, i);
}

double ppm_field_separation(const PpmField *field, const double *a, const double *b) {
    ppm_charge(field->budget.context, (double)(8 * field->width));
    double largest = 0;
    for (size_t i = 0; i < field->width; i++)
        largest = fmax(largest, fabs(a[i] - b[i]) /
                                    fmax(fabs(a[i]), PPM_FLOORS_PER_SIZE * field->floors[i]));
    return largest;
}

double ppm_field_excess(const PpmField *field, const double *z) {
    double largest = 0;
    for (size_t i = 0; i < field->n; i++)
        largest = fmax(largest, fabs(z[i]) / field->ceilings[i]);
    return largest;
}

static void call_counted(const PpmField *field, PpmCountedKernel kernel, const double *inputs,
                         double *outputs) {
    ppm_charge(field->budget.context, 40 + 3 * (double)kernel.operations);
    kernel.call(inputs, outputs);
}

void ppm_field_margins(const PpmField *field, const double *z, double *margins) {
    call_counted(field, field->system->margins, z, margins);
}

bool ppm_field_call(PpmField *field, PpmCountedKernel kernel, const double *z, double *outputs,
                    size_t count) {
    ppm_copy(field->inputs, z, field->width);
    call_counted(field, kernel, field->inputs, outputs);
    if (ppm_all_finite(outputs, count))
        return true;
    for (size_t i = 0; i < field->n; i++)
        if (z[i] == 0)
            field->inputs[i] = TINY;
    call_counted(field, kernel, field->inputs, outputs);
    return ppm_all_finite(outputs, count);
}

static bool is_at_rest(const PpmField *field, size_t i) {
    return fabs(field->rates[i]) <= sqrt(sqrt(TINY));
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
        for (size_t i = 0; i < field->width; i++) {
            const PpmRange *range = i < field->n ? NULL : &field->ranges[i - field->n];
            const bool still = range ? range->low == range->high : field->pinned[i];
            const double shift =
                still ? 0 : JIGGLE * ppm_field_scale_of(field, z, i) / sqrt((double)i + M_E);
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

bool ppm_field_equations(PpmField *field, size_t size, double *matrix, PpmCurveNewton *newton) {
    if (!ppm_field_rates(field, newton->z))
        return false;
    memset(matrix, 0, size * size * sizeof *matrix);
    newton->settled = true;
    for (size_t i = 0; i < field->n; i++) {
        double *row = matrix + i * size;
        if (field->pinned[i] && !is_at_rest(field, i))
            return false;
        ppm_copy(row, field->slopes + i * field->width, field->width);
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
    const double amount = TRACE * field->floors[state];
    ppm_copy(field->moved, z, field->width);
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
    call_counted(field, field->system->linear, z, field->matrices);
    const bool whole = ppm_all_finite(field->matrices, entries);
    if (!whole)
        patch_pinned(field, z);
    for (size_t at = 0; at < entries; at++) {
        const double rounding = isfinite(field->errors[at]) ? field->errors[at] : 0;
        field->errors[at] = ENTRY_ROUNDING * fmax(rounding, fabs(field->matrices[at]));
    }
    return whole;
}

static void spectrum_of(PpmField *field, size_t wanted, PpmSpectrum *spectrum) {
    const size_t area = field->n * field->n;
    const PpmLinearisation linear = {.n = field->n,
                                     .discrete = field->system->discrete,
                                     .jacobian = field->matrices,
                                     .delay_count = field->system->delay_count,
                                     .delayed = field->matrices + area,
                                     .lags = field->lags,
                                     .jacobian_errors = field->errors,
                                     .delayed_errors = field->errors + area};
    const PpmBudget part = ppm_budget_part(field->budget, SPECTRUM_SHARE * field->seconds);
    PpmError error;
    const PpmStatus status = ppm_spectrum_of(&linear, (PpmRootsWanted){wanted, MOST_UNSTABLE, 1},
                                             part, spectrum, &error);
    field->workspace->failed |= spectrum->out_of_memory;
    const bool cut = spectrum->out_of_budget && (!spectrum->resolved || spectrum->count < wanted);
    spectrum->out_of_budget = cut;
    field->out_of_budget |= cut;
    // What the end of the budget cut short must not pass for a spectrum that cannot be found.
    if (cut && part.until == field->budget.until)
        ppm_charge(part.context, ppm_budget_left(part) / PPM_NANOSECOND + 1);
    if (status == PPM_OK && spectrum->resolved)
        return;
    const bool unstable = spectrum->unstable > 0;
    ppm_spectrum_free(spectrum);
    spectrum->out_of_budget = cut;
    spectrum->stability = unstable ? PPM_UNSTABLE : PPM_UNDEFINED;
}

void ppm_field_spectrum(PpmField *field, const double *z, size_t wanted, PpmSpectrum *spectrum) {
    const bool whole = ppm_field_linearise(field, z);
    spectrum_of(field, wanted, spectrum);
    if (!whole && spectrum->stability != PPM_UNSTABLE)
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
    spectrum_of(field, 0, &spectrum);
    const bool invaded = spectrum.unstable > 0;
    ppm_spectrum_free(&spectrum);
    return invaded;
}
