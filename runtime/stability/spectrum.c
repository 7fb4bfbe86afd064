// The states are split into groups that feed back on each other. The spectrum is the union of the
// groups' spectra, and each is found at its own scale.
#include "runtime/stability/spectrum.h"

#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "runtime/core/closure.h"
#include "runtime/core/error.h"
#include "runtime/stability/characteristic.h"

enum { LARGEST_REFINED = 64, LARGEST_COMPANION = 1500, ROOTS_LISTED = 8 };
// Relative errors of an entry: beside the error that is given, and where none is.
static const double OWN_ROUNDING = 4 * DBL_EPSILON, USUAL_ROUNDING = 64 * DBL_EPSILON;
static const double SWAMPED = 1e-4; // of the largest eigenvalue: QR leaves it under 12 digits
// A first-order bound above this share of an eigenvalue may be that of a repeated one, and far too
// wide. The direct estimate then stands, with a margin and the rounding of the largest.
static const double VAGUE = 1e-9, DIRECT_MARGIN = 8, SHARED_ROUNDING = 8 * DBL_EPSILON;
static const double SEARCH_SHARE = 0.75; // leaves some of the budget for other equilibria
static const double USUAL_SECONDS = 10;  // a larger budget is more patient, in proportion

typedef struct {
    const PpmLinearisation *linear;
    PpmRootsWanted wanted;
    PpmBudget budget;
    PpmRoots roots;
    double edge;   // no root with a greater real part is missing
    bool infinite; // there are infinitely many roots
    PpmError *error;
} SpectrumJob;

double ppm_growth(PpmEigenvalue value, bool discrete) {
    return discrete ? hypot(value.re, value.im) - 1 : value.re;
}

int ppm_side_of(PpmEigenvalue value, bool discrete) {
    const double growth = ppm_growth(value, discrete);
    return (growth > value.error) - (growth < -value.error);
}

// Term 0 is the Jacobian and term k + 1 belongs to delay k.
static double entry(const PpmLinearisation *linear, size_t term, size_t at) {
    return term ? linear->delayed[(term - 1) * linear->n * linear->n + at] : linear->jacobian[at];
}

static double entry_error(const PpmLinearisation *linear, size_t term, size_t at) {
    const double *errors = term ? linear->delayed_errors : linear->jacobian_errors;
    const double size = fabs(entry(linear, term, at));
    return errors ? OWN_ROUNDING * size + errors[(term ? term - 1 : 0) * linear->n * linear->n + at]
                  : USUAL_ROUNDING * size;
}

// The characteristic matrix of a group. Terms without a lag join the first; empty ones are dropped.
static bool restrict_to(const SpectrumJob *job, const size_t *group, size_t n,
                        PpmCharacteristic *delta, PpmWorkspace *workspace) {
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
static PpmStatus to_companion(SpectrumJob *job, PpmCharacteristic *delta, PpmWorkspace *workspace) {
    const size_t n = delta->n;
    size_t *past = PPM_TAKE(workspace, size_t, n + 1); // where each state's past values start
    if (!past)
        return PPM_FAILED;
    past[0] = n;
    for (size_t j = 0; j < n; j++) {
        const double depth = ppm_longest_lag(delta, j);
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
        return PPM_FAILED;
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
    const double small = SWAMPED * ppm_largest(2 * n, (const double *)values);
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

static PpmStatus add_eigenvalues(SpectrumJob *job, const PpmCharacteristic *delta,
                                 PpmWorkspace *workspace) {
    const size_t n = delta->n;
    PpmComplex *values = PPM_TAKE(workspace, PpmComplex, 2 * n);
    double *errors = PPM_TAKE(workspace, double, 2 * n + ppm_eigen_room(n));
    if (workspace->failed)
        return PPM_FAILED;
    if (n == 1) {
        ppm_roots_add(&job->roots, delta->matrices[0], delta->errors[0]);
        return PPM_OK;
    }
    if (!ppm_afford(job->budget, ppm_eigen_work(n, false, true))) {
        job->roots.out_of_budget = true;
        job->edge = INFINITY;
        return PPM_OK;
    }
    if (!ppm_eigenvalues(n, delta->matrices, delta->errors, values, errors, errors + 2 * n))
        return ppm_fail(job->error, PPM_FAILED, "the eigenvalues could not be computed");
    if (n <= LARGEST_REFINED)
        refine_small(delta, values, errors);
    for (size_t i = 0; i < n; i++) {
        if (cimag(values[i]) < 0)
            continue;
        if (n <= LARGEST_REFINED && !(errors[i] <= VAGUE * cabs(values[i])))
            errors[i] = fmin(errors[i], DIRECT_MARGIN * ppm_root_error(delta, values[i]) +
                                            SHARED_ROUNDING * ppm_largest(2 * n, (double *)values));
        const bool real = n <= LARGEST_REFINED && fabs(cimag(values[i])) <= errors[i];
        for (int twin = 0; twin <= (real && cimag(values[i]) > 0); twin++)
            ppm_roots_add(&job->roots, real ? creal(values[i]) : values[i], errors[i]);
    }
    return PPM_OK;
}

static PpmStatus add_group(SpectrumJob *job, const size_t *group, size_t n,
                           PpmWorkspace *workspace) {
    PpmCharacteristic delta;
    if (!restrict_to(job, group, n, &delta, workspace))
        return PPM_FAILED;
    if (delta.terms > 1 && job->linear->discrete && to_companion(job, &delta, workspace))
        return PPM_FAILED;
    if (delta.terms == 1)
        return add_eigenvalues(job, &delta, workspace);
    job->infinite = true;
    job->edge = fmax(job->edge, ppm_delay_roots(&delta, job->wanted, &job->roots, workspace));
    return PPM_OK;
}

static PpmStatus add_groups(SpectrumJob *job, PpmWorkspace *workspace) {
    const PpmLinearisation *linear = job->linear;
    const size_t n = linear->n, area = n * n;
    bool *feeds = PPM_TAKE(workspace, bool, area);
    size_t *group = PPM_TAKE(workspace, size_t, n);
    if (workspace->failed)
        return PPM_FAILED;
    ppm_charge(job->budget.context,
               (double)(500 * n + 20 * area * (linear->delay_count + 1)) + (double)(n * area) / 4);
    for (size_t at = 0; at < area; at++)
        for (size_t term = 0; term <= linear->delay_count; term++)
            feeds[at] |= entry(linear, term, at) != 0 || entry_error(linear, term, at) != 0;
    ppm_close_paths(n, feeds);
    PpmStatus status = PPM_OK;
    for (size_t i = 0; i < n && status == PPM_OK; i++) {
        const size_t count = ppm_block_led_by(n, feeds, i, group);
        PpmWorkspace own = {0}; // since each group of a delayed map may be large
        status = count ? add_group(job, group, count, &own) : PPM_OK;
        workspace->failed |= own.failed;
        ppm_workspace_free(&own);
    }
    return status;
}

void ppm_spectrum_judge(PpmSpectrum *spectrum, bool discrete) {
    spectrum->unstable = spectrum->marginal = 0;
    spectrum->stability = PPM_STABLE;
    const PpmEigenvalue *leading = NULL;
    bool turning = false; // some marginal value is complex
    for (size_t i = 0; i < spectrum->count; i++) {
        const PpmEigenvalue *value = &spectrum->values[i];
        const int side = ppm_side_of(*value, discrete);
        const bool marginal = side == 0;
        spectrum->marginal += marginal;
        spectrum->unstable += side > 0;
        turning |= marginal && value->im != 0;
        if (!leading && !marginal)
            leading = value;
    }
    const bool decays = spectrum->unstable + spectrum->marginal < spectrum->count;
    spectrum->kind = leading && leading->im != 0 ? PPM_FOCUS : PPM_NODE;
    if (spectrum->unstable > 0) {
        spectrum->stability = PPM_UNSTABLE;
        if (spectrum->infinite ? spectrum->kind == PPM_NODE : decays)
            spectrum->kind = PPM_SADDLE;
    } else if (!spectrum->resolved) {
        spectrum->stability = PPM_UNDEFINED;
    } else if (spectrum->marginal > 0) {
        spectrum->stability = PPM_MARGINAL;
        spectrum->kind = turning ? PPM_CENTRE : PPM_DEGENERATE;
    }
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

PpmStatus ppm_spectrum_of(const PpmLinearisation *linear, PpmRootsWanted wanted, PpmBudget budget,
                          PpmSpectrum *spectrum, PpmError *error) {
    SpectrumJob job = {linear, wanted, budget, .edge = -INFINITY, .error = error};
    job.roots.discrete = linear->discrete;
    PpmWorkspace workspace = {0};
    PpmStatus status = check_input(linear, error);
    if (status == PPM_OK)
        status = add_groups(&job, &workspace);
    job.roots.failed |= workspace.failed;
    ppm_workspace_free(&workspace);
    if (job.roots.failed)
        status = ppm_out_of_memory(error);
    *spectrum = (PpmSpectrum){.values = job.roots.values,
                              .resolved = job.edge < 0,
                              .out_of_budget = job.roots.out_of_budget,
                              .infinite = job.infinite,
                              .out_of_memory = job.roots.failed};
    if (status != PPM_OK)
        return status;
    // Beyond the edge the list would have gaps.
    size_t count = job.roots.count;
    while (count > 0 && spectrum->resolved &&
           spectrum->values[count - 1].re + spectrum->values[count - 1].error < job.edge)
        count--;
    spectrum->count = count + (count > 0 && spectrum->values[count - 1].im > 0);
    ppm_spectrum_judge(spectrum, linear->discrete);
    return PPM_OK;
}

PpmStatus ppm_spectrum(const PpmLinearisation *linear, PpmBudget budget, PpmSpectrum *spectrum,
                       PpmError *error) {
    const PpmBudget share = ppm_budget_share(budget, SEARCH_SHARE);
    const double seconds = ppm_budget_left(share);
    const PpmRootsWanted wanted = {ROOTS_LISTED, SIZE_MAX,
                                   isfinite(seconds) ? fmax(seconds / USUAL_SECONDS, 1) : 1};
    return ppm_spectrum_of(linear, wanted, share, spectrum, error);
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
