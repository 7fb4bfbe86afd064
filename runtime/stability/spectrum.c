// The states are split into groups that feed back on each other. The spectrum is the union of the
// groups' spectra, and each is found at its own scale.
#include "runtime/stability/spectrum.h"

#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/core/error.h"
#include "runtime/core/workspace.h"
#include "runtime/stability/characteristic.h"

enum { LARGEST_REFINED = 64, LARGEST_COMPANION = 1500 };

typedef struct {
    const PpmLinearisation *linear;
    size_t wanted, most_unstable;
    PpmBudget budget;
    PpmRoots roots;
    double edge;   // no root with a greater real part is missing
    bool infinite; // there are infinitely many roots
    PpmError *error;
} Job;

double ppm_growth(PpmEigenvalue value, bool discrete) {
    return discrete ? hypot(value.re, value.im) - 1 : value.re;
}

// Term 0 is the Jacobian and term k + 1 belongs to delay k.
static double entry(const PpmLinearisation *linear, size_t term, size_t at) {
    return term ? linear->delayed[(term - 1) * linear->n * linear->n + at] : linear->jacobian[at];
}

static double entry_error(const PpmLinearisation *linear, size_t term, size_t at) {
    const double *errors = term ? linear->delayed_errors : linear->jacobian_errors;
    const double rounding = DBL_EPSILON * fabs(entry(linear, term, at));
    return errors ? 4 * rounding + errors[(term ? term - 1 : 0) * linear->n * linear->n + at]
                  : 64 * rounding;
}

// feeds[i·n + j]: state j acts on state i, by some path (Warshall's algorithm).
static void find_paths(const PpmLinearisation *linear, bool *feeds) {
    const size_t n = linear->n;
    for (size_t at = 0; at < n * n; at++) {
        feeds[at] = at % (n + 1) == 0;
        for (size_t term = 0; term <= linear->delay_count; term++)
            feeds[at] |= entry(linear, term, at) != 0 || entry_error(linear, term, at) != 0;
    }
    for (size_t k = 0; k < n; k++)
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; feeds[i * n + k] && j < n; j++)
                feeds[i * n + j] |= feeds[k * n + j];
}

// The characteristic matrix of a group. Terms without a lag join the first; empty ones are dropped.
static bool restrict_to(const Job *job, const size_t *group, size_t n, PpmCharacteristic *delta,
                        PpmWorkspace *workspace) {
    const PpmLinearisation *linear = job->linear;
    const size_t area = n * n, most = linear->delay_count + 1, size = most * area;
    *delta = (PpmCharacteristic){.n = n,
                                 .terms = 1,
                                 .budget = job->budget,
                                 .matrices = PPM_TAKE(workspace, double, size),
                                 .errors = PPM_TAKE(workspace, double, size),
                                 .lags = PPM_TAKE(workspace, double, most),
                                 .scratch = PPM_TAKE(workspace, PpmComplex, 2 * area)};
    for (size_t term = 0; term < most && !workspace->failed; term++) {
        const double lag = term ? linear->lags[term - 1] : 0;
        size_t k = 0;
        while (k < delta->terms && delta->lags[k] != lag)
            k++;
        for (size_t i = 0; i < area; i++) {
            const size_t at = group[i / n] * linear->n + group[i % n];
            delta->matrices[k * area + i] += entry(linear, term, at);
            delta->errors[k * area + i] += entry_error(linear, term, at);
        }
        if (k == delta->terms && ppm_largest(area, delta->matrices + k * area) > 0)
            delta->lags[delta->terms++] = lag;
    }
    return !workspace->failed;
}

// Rewrites a delayed map as a plain one, whose further states are the past values that it needs.
static PpmStatus to_companion(Job *job, PpmCharacteristic *delta, PpmWorkspace *workspace) {
    const size_t n = delta->n;
    size_t *past = PPM_TAKE(workspace, size_t, n + 1); // where each state's past values start
    if (!past)
        return ppm_out_of_memory(job->error);
    past[0] = n;
    for (size_t j = 0; j < n; j++) {
        double depth = 0;
        for (size_t row = n; row < n * delta->terms; row++)
            if (delta->matrices[row * n + j] != 0)
                depth = fmax(depth, delta->lags[row / n]);
        if (depth + (double)past[j] > LARGEST_COMPANION)
            return ppm_fail(job->error, PPM_FAILED,
                            "the map's delays need more than %d past values, too many to judge its "
                            "stability",
                            LARGEST_COMPANION);
        past[j + 1] = past[j] + (size_t)depth;
    }
    const size_t order = past[n], area = order * order;
    double *matrix = PPM_TAKE(workspace, double, 2 * area);
    PpmComplex *scratch = PPM_TAKE(workspace, PpmComplex, 2 * area);
    if (workspace->failed)
        return ppm_out_of_memory(job->error);
    for (size_t j = 0; j < n; j++) {
        for (size_t row = past[j]; row < past[j + 1]; row++)
            matrix[row * order + (row == past[j] ? j : row - 1)] = 1;
        for (size_t row = 0; row < n * delta->terms; row++) {
            if (row >= n && delta->matrices[row * n + j] == 0)
                continue;
            const size_t column = row < n ? j : past[j] + (size_t)delta->lags[row / n] - 1;
            matrix[row % n * order + column] = delta->matrices[row * n + j];
            matrix[area + row % n * order + column] = delta->errors[row * n + j];
        }
    }
    *delta =
        (PpmCharacteristic){order, 1, matrix, matrix + area, delta->lags, scratch, job->budget};
    return PPM_OK;
}

// The QR algorithm errs in proportion to the largest eigenvalue, which can swamp the small ones.
// Those are found again by Newton's method, and kept if they come out in conjugate pairs.
static void refine_small(const PpmCharacteristic *delta, PpmComplex *values, double *errors) {
    const size_t n = delta->n;
    const double small = 1e-4 * ppm_largest(2 * n, (const double *)values);
    PpmComplex *trial = values + n;
    double *trial_errors = errors + n;
    size_t moving = 0, fixed = n, above = 0, below = 0;
    for (size_t i = 0; i < n; i++)
        if (cabs(values[i]) < small) { // nudged, so that two real values can become a pair
            trial[moving] = values[i] + fmin(errors[i], small) * cexp(I * (double)(moving + 1));
            moving++;
        } else {
            trial[--fixed] = values[i];
        }
    ppm_refine_roots(delta, trial, moving, n, trial_errors);
    for (size_t i = 0; i < moving; i++) {
        if (fabs(cimag(trial[i])) <= 2 * trial_errors[i])
            trial[i] = creal(trial[i]);
        above += cimag(trial[i]) > 0;
        below += cimag(trial[i]) < 0;
    }
    if (above != below || !ppm_all_finite(trial_errors, moving))
        return;
    for (size_t i = 0, slot = 0; i < moving; i++)
        for (int twin = 0; twin < (cimag(trial[i]) >= 0) + (cimag(trial[i]) > 0); twin++) {
            while (cabs(values[slot]) >= small)
                slot++;
            values[slot] = twin ? conj(trial[i]) : trial[i];
            errors[slot++] = trial_errors[i];
        }
}

static PpmStatus add_eigenvalues(Job *job, const PpmCharacteristic *delta,
                                 PpmWorkspace *workspace) {
    const size_t n = delta->n;
    PpmComplex *values = PPM_TAKE(workspace, PpmComplex, 2 * n);
    double *errors = PPM_TAKE(workspace, double, 2 * n + ppm_eigen_room(n));
    if (workspace->failed)
        return ppm_out_of_memory(job->error);
    if (n == 1) {
        ppm_roots_add(&job->roots, delta->matrices[0], delta->errors[0]);
        return PPM_OK;
    }
    if (!ppm_eigenvalues(n, delta->matrices, delta->errors, values, errors, errors + 2 * n))
        return ppm_fail(job->error, PPM_FAILED, "the eigenvalues could not be computed");
    if (n <= LARGEST_REFINED)
        refine_small(delta, values, errors);
    for (size_t i = 0; i < n; i++) {
        if (cimag(values[i]) < 0)
            continue;
        // A first-order bound is far too wide for a repeated eigenvalue.
        if (n <= LARGEST_REFINED && !(errors[i] <= 1e-9 * cabs(values[i])))
            errors[i] = fmin(errors[i], 8 * ppm_root_error(delta, values[i]) +
                                            8 * DBL_EPSILON * ppm_largest(2 * n, (double *)values));
        const bool real = n <= LARGEST_REFINED && fabs(cimag(values[i])) <= errors[i];
        ppm_roots_add(&job->roots, real ? creal(values[i]) : values[i], errors[i]);
        if (cimag(values[i]) > 0)
            ppm_roots_add(&job->roots, real ? creal(values[i]) : conj(values[i]), errors[i]);
    }
    return PPM_OK;
}

static PpmStatus add_group(Job *job, const size_t *group, size_t n) {
    PpmWorkspace workspace = {0};
    PpmCharacteristic delta;
    PpmStatus status = PPM_OK;
    if (!restrict_to(job, group, n, &delta, &workspace))
        status = ppm_out_of_memory(job->error);
    else if (delta.terms > 1 && job->linear->discrete)
        status = to_companion(job, &delta, &workspace);
    if (status == PPM_OK && delta.terms > 1) {
        job->infinite = true;
        job->edge =
            fmax(job->edge, ppm_delay_roots(&delta, job->wanted, job->most_unstable, &job->roots));
    } else if (status == PPM_OK) {
        status = add_eigenvalues(job, &delta, &workspace);
    }
    job->roots.failed |= workspace.failed;
    ppm_workspace_free(&workspace);
    return status;
}

static PpmStatus add_groups(Job *job) {
    const size_t n = job->linear->n, area = n * n;
    PpmWorkspace workspace = {0};
    bool *feeds = PPM_TAKE(&workspace, bool, area);
    size_t *group = PPM_TAKE(&workspace, size_t, n);
    PpmStatus status = workspace.failed ? ppm_out_of_memory(job->error) : PPM_OK;
    if (!workspace.failed)
        find_paths(job->linear, feeds);
    for (size_t i = 0; i < n && status == PPM_OK; i++) {
        size_t count = 0;
        for (size_t j = 0; j < n; j++)
            if (feeds[i * n + j] && feeds[j * n + i])
                group[count++] = j;
        if (count > 0 && group[0] == i)
            status = add_group(job, group, count);
    }
    job->roots.failed |= workspace.failed;
    ppm_workspace_free(&workspace);
    return job->roots.failed ? ppm_out_of_memory(job->error) : status;
}

static bool precedes(PpmEigenvalue a, PpmEigenvalue b, bool discrete) {
    const double x = discrete ? hypot(a.re, a.im) : a.re, y = discrete ? hypot(b.re, b.im) : b.re;
    if (x != y)
        return x > y;
    return a.re != b.re ? a.re > b.re : a.im > b.im;
}

// Sorts the upper half-plane and mirrors it, so that repeated pairs stay together.
static void sort_roots(PpmRoots *roots, bool discrete) {
    PpmEigenvalue *values = roots->values;
    size_t upper = 0, count = 0;
    for (size_t i = 0; i < roots->count; i++) {
        const PpmEigenvalue value = values[i];
        if (value.im < 0)
            continue;
        size_t j = upper++;
        for (; j > 0 && precedes(value, values[j - 1], discrete); j--)
            values[j] = values[j - 1];
        values[j] = value;
        count += value.im > 0 ? 2 : 1;
    }
    while (upper-- > 0) {
        const PpmEigenvalue value = values[upper];
        if (value.im > 0)
            values[--count] = (PpmEigenvalue){value.re, -value.im, value.error};
        values[--count] = value;
    }
}

static void judge(PpmSpectrum *spectrum, bool discrete, bool infinite) {
    const PpmEigenvalue *leading = NULL;
    bool turning = false; // some marginal value is complex
    for (size_t i = 0; i < spectrum->count; i++) {
        const PpmEigenvalue *value = &spectrum->values[i];
        const double growth = ppm_growth(*value, discrete);
        const bool marginal = !(fabs(growth) > value->error);
        spectrum->marginal += marginal;
        spectrum->unstable += !marginal && growth > 0;
        turning |= marginal && value->im != 0;
        if (!leading && !marginal)
            leading = value;
    }
    const bool decays = spectrum->unstable + spectrum->marginal < spectrum->count;
    spectrum->kind = leading && leading->im != 0 ? PPM_FOCUS : PPM_NODE;
    if (spectrum->unstable > 0) {
        spectrum->stability = PPM_UNSTABLE;
        if (infinite ? spectrum->kind == PPM_NODE : decays)
            spectrum->kind = PPM_SADDLE;
    } else if (spectrum->marginal > 0 || !spectrum->resolved) {
        spectrum->stability = PPM_MARGINAL;
        spectrum->kind = turning ? PPM_CENTRE : PPM_DEGENERATE;
    }
}

void ppm_spectrum_judge(PpmSpectrum *spectrum, bool discrete) {
    spectrum->unstable = spectrum->marginal = 0;
    spectrum->stability = PPM_STABLE;
    judge(spectrum, discrete, false);
}

static PpmStatus check_input(const PpmLinearisation *linear, PpmError *error) {
    const size_t area = linear->n * linear->n;
    if (!ppm_all_finite(linear->jacobian, area) ||
        !ppm_all_finite(linear->delayed, area * linear->delay_count))
        return ppm_fail(error, PPM_FAILED, "the Jacobian has no finite value here");
    for (size_t k = 0; k < linear->delay_count; k++) {
        const double lag = linear->lags[k];
        if (!(lag >= 0 && isfinite(lag)))
            return ppm_fail(error, PPM_BAD_INPUT, "a delay is negative or has no value");
        if (linear->discrete && lag != floor(lag))
            return ppm_fail(error, PPM_BAD_INPUT, "a map's delay is %g, not a whole number", lag);
    }
    return PPM_OK;
}

PpmStatus ppm_spectrum_of(const PpmLinearisation *linear, size_t wanted, size_t most_unstable,
                          PpmBudget budget, PpmSpectrum *spectrum, PpmError *error) {
    Job job = {.linear = linear,
               .wanted = wanted,
               .most_unstable = most_unstable,
               .budget = budget,
               .edge = -INFINITY,
               .error = error};
    PpmStatus status = check_input(linear, error);
    if (status == PPM_OK)
        status = add_groups(&job);
    *spectrum = (PpmSpectrum){
        .values = job.roots.values, .resolved = job.edge < 0, .out_of_memory = job.roots.failed};
    if (status != PPM_OK)
        return status;
    sort_roots(&job.roots, linear->discrete);
    // Beyond the edge the list would have gaps.
    size_t count = job.roots.count;
    while (count > wanted && spectrum->resolved &&
           spectrum->values[count - 1].re + spectrum->values[count - 1].error < job.edge)
        count--;
    spectrum->count = count + (count > 0 && spectrum->values[count - 1].im > 0);
    judge(spectrum, linear->discrete, job.infinite);
    return PPM_OK;
}

PpmStatus ppm_spectrum(const PpmLinearisation *linear, PpmBudget budget, PpmSpectrum *spectrum,
                       PpmError *error) {
    return ppm_spectrum_of(linear, PPM_ROOTS_LISTED, SIZE_MAX, budget, spectrum, error);
}

void ppm_spectrum_free(PpmSpectrum *spectrum) {
    free(spectrum->values);
    *spectrum = (PpmSpectrum){0};
}

const char *ppm_stability_name(PpmStability stability) {
    static const char *const names[] = {"stable", "unstable", "marginal", "undefined"};
    return names[stability];
}

const char *ppm_kind_name(PpmKind kind) {
    static const char *const names[] = {"node", "focus", "saddle", "centre", "degenerate"};
    return names[kind];
}
