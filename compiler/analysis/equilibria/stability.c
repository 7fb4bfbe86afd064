// Stability from the spectrum, which is worked out again at high precision where doubles leave a
// doubt. Without a Jacobian, a point can still be shown unstable on an invariant axis or face.

#include "compiler/algebra/poly/fraction.h"
#include "compiler/analysis/equilibria/dynamics.h"
#include "compiler/base/memory.h"
#include "compiler/prove/roots/faces.h"
#include "runtime/stability/characteristic.h"

#include <complex.h>
#include <float.h>

// In states. High precision is slow: it is worth more to settle a verdict than to polish digits.
enum { LARGEST_SHARPENED = 24, LARGEST_POLISHED = 6 };
// In bits: of the second reckoning, by which the error is judged, and what rounding may cost it.
enum { COARSE_PRECISION = ROOT_ACCURACY - 64, LOST_BITS = 16 };

// The change from the coarser value only estimates the error, so it is widened by this.
static const double ERROR_SAFETY = 4;
// The least change in a modulus of 1 that outlasts the rounding of its two parts.
static const double LEAST_GROWTH = 4 * DBL_EPSILON;
// Relative: a real part with a larger error would spoil the digits that are printed.
static const double VAGUE = 1e-8;
// A map's verdict does not rest on real parts, so one is shown as 0 only with an error below this.
static const double SHARP_MULTIPLIER = 1e-12;

// By the cube of the number of states: what a spectrum in doubles is foreseen to cost, in seconds,
// and what the two at high precision are charged, in nanoseconds.
static const double SECONDS_PER_CUBE = 2e-8, SHARPENING_COST = 2e4;

// Unordered, and good to about `precision` bits of the matrix's norm. Returns false on failure.
static bool eigenvalues_at(const Linearisation *linear, slong precision, acb_ptr values) {
    const slong n = (slong)linear->size;
    acb_mat_t matrix;
    acb_mat_init(matrix, n, n);
    for (slong i = 0; i < n * n; i++)
        if (!arb_contains_zero(linear->matrices + i))
            arf_set_round(arb_midref(acb_realref(acb_mat_entry(matrix, i / n, i % n))),
                          arb_midref(linear->matrices + i), precision, ARF_RND_NEAR);
    const bool converged = acb_mat_approx_eig_qr(values, NULL, NULL, matrix, NULL, 0, precision);
    acb_mat_clear(matrix);
    return converged;
}

// The error is taken from the distance to the nearest of the coarser values.
static PpmEigenvalue sharp_value(acb_srcptr value, acb_srcptr coarse, slong n, double floor,
                                 bool is_map) {
    acb_t difference;
    arb_t size;
    acb_init(difference), arb_init(size);
    double error = INFINITY;
    for (slong j = 0; j < n; j++) {
        acb_sub(difference, value, coarse + j, FIRST_PRECISION);
        acb_abs(size, difference, DBL_MANT_DIG);
        error = fmin(error, ERROR_SAFETY * ball_middle(size) + floor);
    }
    PpmEigenvalue result = {ball_middle(acb_realref(value)), ball_middle(acb_imagref(value)),
                            error};
    result.im = fabs(result.im) > error ? result.im : 0;
    acb_abs(size, value, FIRST_PRECISION);
    arb_sub_ui(size, size, 1, FIRST_PRECISION);
    const double growth = ball_middle(size), nudge = 1 + copysign(LEAST_GROWTH, growth);
    // A modulus too near 1 for a double to show is moved just far enough to keep its side.
    if (is_map && fabs(growth) < LEAST_GROWTH && fabs(growth) > error)
        result.re *= nudge, result.im *= nudge;
    else if (is_map && fabs(growth) <= error)
        result.error += LEAST_GROWTH;
    acb_clear(difference), arb_clear(size);
    return result;
}

static void sharpen(const Linearisation *linear, bool is_map, PpmSpectrum *spectrum) {
    const slong n = (slong)linear->size;
    acb_ptr fine = _acb_vec_init(2 * n), coarse = fine + n;
    PpmRoots roots = {.discrete = is_map};
    double norm = 0;
    for (slong i = 0; i < n * n; i++)
        norm = fmax(norm, fabs(ball_middle(linear->matrices + i)));
    const bool usable = eigenvalues_at(linear, FIRST_PRECISION, fine) &&
                        eigenvalues_at(linear, COARSE_PRECISION, coarse);
    for (slong i = 0; i < n && usable; i++) {
        const PpmEigenvalue value =
            sharp_value(fine + i, coarse, n, ldexp(norm, LOST_BITS - COARSE_PRECISION), is_map);
        ppm_roots_add(&roots, value.re + I * value.im, value.error);
    }
    _acb_vec_clear(fine, 2 * n);
    if (roots.failed)
        memory_exhausted();
    for (size_t i = 0; i < roots.count && roots.count == linear->size; i++)
        spectrum->values[i] = roots.values[i];
    free(roots.values);
    ppm_spectrum_judge(spectrum, is_map);
}

static bool is_doubtful(const Linearisation *linear, const PpmSpectrum *spectrum) {
    bool vague = false;
    for (size_t i = 0; i < spectrum->count; i++) {
        const PpmEigenvalue value = spectrum->values[i];
        const bool exactly_zero = value.re == 0 && value.im == 0 && value.error == 0;
        vague |= !exactly_zero && value.error > VAGUE * fabs(value.re);
    }
    const bool undecided = spectrum->marginal > 0 && spectrum->unstable == 0;
    return linear->times.count == 0 && linear->size <= LARGEST_SHARPENED &&
           (undecided || (vague && linear->size <= LARGEST_POLISHED));
}

// Free the spectrum either way.
static PpmStatus find_spectrum(Site *site, Linearisation *linear, PpmSpectrum *spectrum,
                               PpmError *error) {
    const size_t area = linear->size * linear->size, count = (linear->times.count + 1) * area;
    double *entries = ARENA_NEW(site->arena, double, count);
    double *errors = ARENA_NEW(site->arena, double, count);
    for (size_t i = 0; i < count; i++) {
        if (arb_contains_zero(linear->matrices + i))
            continue;
        entries[i] = ball_middle(linear->matrices + i);
        errors[i] = mag_get_d(arb_radref(linear->matrices + i));
    }
    const bool is_map = site->dynamics->meaning.model->is_map;
    const PpmLinearisation doubles = {linear->size,   is_map,       entries, linear->times.count,
                                      entries + area, linear->lags, errors,  errors + area};
    const PpmStatus status = ppm_spectrum(&doubles, site->approach.budget, spectrum, error);
    if (spectrum->out_of_memory)
        memory_exhausted();
    if (status != PPM_OK || !spectrum->resolved || !is_doubtful(linear, spectrum))
        return status;
    if (!ppm_budget_spent(site->approach.budget)) {
        ppm_charge(site->approach.budget.context, SHARPENING_COST * (double)(area * linear->size));
        sharpen(linear, is_map, spectrum);
    } else if (spectrum->stability == PPM_MARGINAL) {
        spectrum->stability = PPM_UNDEFINED;
        spectrum->resolved = false;
        spectrum->out_of_budget = true;
    }
    return status;
}

// `e` with a state, present and delayed, held at a value.
static const Expr *holding(Site *site, const Expr *e, const Expr *state, const Expr *value) {
    ExprMap map = {.arena = site->arena};
    const ExprList nodes = expr_nodes(site->arena, &e, 1);
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *node = nodes.items[i];
        if (node == state || (node->kind == EXPR_DELAYED && node->index == state->index))
            expr_map_put(&map, node, value);
    }
    return expr_substitute(site->pool, e, &map);
}

// How state k changes on the line through the point along state `axis`; NULL if it has no value.
static const Expr *change_on_axis(Site *site, size_t k, size_t axis) {
    const ModelMeaning *meaning = &site->dynamics->meaning;
    const ExprList states = meaning->independent;
    const Expr *change = meaning->motion.items[k];
    if (meaning->model->is_map)
        change = expr_sub(site->pool, change, states.items[k]);
    for (size_t i = 0; i < states.count && change; i++) {
        const Expr *exact = site->root->exact[states.items[i]->index];
        if (i == axis || !exact)
            continue;
        const Expr *held = holding(site, change, states.items[i], exact);
        Limit limit;
        if (held->kind == EXPR_UNDEFINED && expr_is(exact, 0) && !(change->uses & USES_DELAYED))
            held = expr_on_face(&site->approach, change, (ExprList){states.items + i, 1}, &limit);
        change = held;
    }
    return change;
}

static bool leaves_along_axis(Site *site, size_t axis) {
    const ModelMeaning *meaning = &site->dynamics->meaning;
    ExprPool *pool = site->pool;
    for (size_t k = 0; k < meaning->independent.count; k++) {
        const Expr *change = k == axis ? expr_integer(pool, 0) : change_on_axis(site, k, axis);
        if (!change || !expr_vanishes(pool, change, site->approach.budget))
            return false;
    }
    const Expr *x = meaning->independent.items[axis], *start = site->root->exact[x->index];
    const Expr *change = change_on_axis(site, axis, axis);
    const Interval *domain = problem_box(&site->dynamics->problem);
    if (!start || !change || !domain || change->uses & USES_DELAYED)
        return false;
    const Interval at = ball_interval(site->root->values + x->index);
    for (int side = -1; side <= 1; side += 2) {
        if (side < 0 ? at.lo <= domain[x->index].lo : at.hi >= domain[x->index].hi)
            continue;
        const Expr *step =
            expr_mul(pool, expr_integer(pool, side), expr_leaf(pool, EXPR_SYMBOL, SYMBOL_SMALL));
        const Limit limit =
            expr_limit(&site->approach, expr_replace(pool, change, x, expr_add(pool, start, step)));
        if (limit.coefficient && ball_sign(ball_evaluate(&site->point, limit.coefficient)) == side)
            return true;
    }
    return false;
}

// Whether the face on which one state is 0 is invariant, and the point is unstable within it.
static bool leaves_within_face(Site *site, size_t absent) {
    const ModelMeaning *meaning = &site->dynamics->meaning;
    const Expr *x = meaning->independent.items[absent], *zero = expr_integer(site->pool, 0);
    if (!site_is_zero(site, x) || meaning->independent.count < 3 ||
        !expr_is(holding(site, meaning->motion.items[absent], x, zero), 0))
        return false;
    ExprList states = {0}, rates = {0};
    for (size_t i = 0; i < meaning->independent.count; i++) {
        const Expr *rate = holding(site, meaning->motion.items[i], x, zero);
        if (rate->kind == EXPR_UNDEFINED)
            return false;
        if (i == absent)
            continue;
        expr_list_add(site->arena, &states, meaning->independent.items[i]);
        expr_list_add(site->arena, &rates, rate);
    }
    Linearisation linear = site_linearise(site, states, rates);
    PpmSpectrum spectrum = {0};
    PpmError error;
    const bool unstable = !linear.flaw.kind &&
                          find_spectrum(site, &linear, &spectrum, &error) == PPM_OK &&
                          spectrum.stability == PPM_UNSTABLE;
    ppm_spectrum_free(&spectrum);
    return unstable;
}

static void seek_exit(Site *site, Equilibrium *point) {
    const ExprList states = site->dynamics->meaning.independent;
    for (size_t i = 0; i < 2 * states.count && !ppm_budget_spent(site->approach.budget); i++) {
        const bool axis = i < states.count;
        const size_t k = axis ? i : i - states.count;
        if (axis ? leaves_along_axis(site, k) : leaves_within_face(site, k)) {
            point->stability = PPM_UNSTABLE;
            point->caveat.leaves = axis ? LEAVES_ALONG_AXIS : LEAVES_WITHIN_FACE;
            point->caveat.exit_state = states.items[k]->index;
            return;
        }
    }
}

static void keep_spectrum(Arena *arena, const PpmSpectrum *spectrum, bool is_map,
                          Equilibrium *point) {
    static const PpmError lost = {PPM_FAILED, "its characteristic roots could not all be found"};
    point->stability = spectrum->stability;
    if (!spectrum->resolved) { // a list with gaps shows neither the kind nor the rightmost root
        point->caveat.kind = spectrum->out_of_budget ? CAVEAT_UNRESOLVED : CAVEAT_NO_SPECTRUM;
        point->caveat.failure = &lost;
        return;
    }
    PpmEigenvalue *values = arena_copy(arena, spectrum->values, spectrum->count, sizeof *values);
    for (size_t i = 0; i < spectrum->count; i++)
        if (fabs(values[i].re) <= values[i].error &&
            (!is_map || values[i].error < SHARP_MULTIPLIER))
            values[i].re = 0;
    point->eigenvalues = values;
    point->eigenvalue_count = spectrum->count;
    point->kind = spectrum->kind;
    point->has_kind = spectrum->count > 0;
    point->caveat.kind = point->has_kind ? CAVEAT_NONE : CAVEAT_UNLISTED;
}

static void judge_site(Arena *arena, Site *site, Equilibrium *point) {
    const ModelMeaning *meaning = &site->dynamics->meaning;
    Linearisation linear = site_linearise(site, meaning->independent, meaning->motion);
    if (linear.flaw.kind) {
        point->caveat = linear.flaw;
        if (ppm_budget_spent(site->approach.budget)) // the derivative may have a limit after all
            point->caveat = (StabilityCaveat){.kind = CAVEAT_NO_BUDGET};
        if (linear.flaw.kind != CAVEAT_MOVING_DELAY)
            seek_exit(site, point);
        return;
    }
    PpmSpectrum spectrum = {0};
    PpmError error;
    if (find_spectrum(site, &linear, &spectrum, &error) == PPM_OK)
        keep_spectrum(arena, &spectrum, meaning->model->is_map, point);
    else
        point->caveat = (StabilityCaveat){.kind = CAVEAT_NO_SPECTRUM,
                                          .failure = arena_copy(arena, &error, 1, sizeof error)};
    ppm_spectrum_free(&spectrum);
}

static void judge_stability(Arena *arena, const Dynamics *dynamics, const Root *root,
                            PpmBudget budget, Equilibrium *point) {
    const double n = (double)dynamics->meaning.independent.count;
    if (n == 0) {
        point->stability = PPM_MARGINAL;
        point->caveat.kind = CAVEAT_NOTHING_MOVES;
    } else if (ppm_budget_left(budget) <= SECONDS_PER_CUBE * n * n * n) {
        point->caveat.kind = CAVEAT_NO_BUDGET;
    } else {
        Site site;
        site_open(&site, dynamics, root, budget);
        judge_site(arena, &site, point);
        arena_free(site.arena);
    }
}

Equilibrium equilibrium_at(Arena *arena, const Dynamics *dynamics, const Root *root, bool judged,
                           PpmBudget budget) {
    const size_t n = dynamics->meaning.model->state_count;
    Interval *bounds = ARENA_NEW(arena, Interval, n);
    for (size_t i = 0; i < n; i++)
        bounds[i] = ball_interval(root->values + i);
    Equilibrium point = {arena_copy(arena, root->nearest, n, sizeof *root->nearest), bounds,
                         arena_copy(arena, root->exact, n, sizeof *root->exact),
                         .stability = PPM_UNDEFINED};
    if (judged)
        judge_stability(arena, dynamics, root, budget, &point);
    return point;
}
