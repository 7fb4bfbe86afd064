// Stability from the spectrum, which is worked out again at high precision where doubles leave a
// doubt. Without a Jacobian, a point can still be shown unstable on an invariant axis or face.
#include "compiler/analysis/equilibria/stability.h"

#include "compiler/algebra/poly/fraction.h"
#include "compiler/base/text.h"
#include "compiler/prove/roots/faces.h"

#include <float.h>

enum { LARGEST_SHARPENED = 24, COARSE_PRECISION = ROOT_ACCURACY - 64 };

// What double precision costs: about this many seconds times the cube of the number of states.
static const double SECONDS_PER_CUBE = 2e-8;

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
        error = fmin(error, 4 * ball_middle(size) + floor);
    }
    PpmEigenvalue result = {ball_middle(acb_realref(value)), ball_middle(acb_imagref(value)),
                            error};
    result.im = fabs(result.im) > error ? result.im : 0;
    acb_abs(size, value, FIRST_PRECISION);
    arb_sub_ui(size, size, 1, FIRST_PRECISION);
    const double growth = ball_middle(size), least = 4 * DBL_EPSILON;
    // A modulus too near 1 for a double to show is moved just far enough to keep its side.
    if (is_map && fabs(growth) < least && fabs(growth) > error)
        result.re *= 1 + copysign(least, growth), result.im *= 1 + copysign(least, growth);
    else if (is_map && fabs(growth) <= error)
        result.error += least;
    acb_clear(difference), arb_clear(size);
    return result;
}

// Sorts as ppm_spectrum() does, but for pairs, whose lower members are left out.
static void insert_value(PpmEigenvalue *values, size_t count, PpmEigenvalue value, bool is_map) {
    for (; count && ppm_growth(value, is_map) > ppm_growth(values[count - 1], is_map); count--)
        values[count] = values[count - 1];
    values[count] = value;
}

static void sharpen(const Linearisation *linear, bool is_map, PpmSpectrum *spectrum) {
    const slong n = (slong)linear->size;
    acb_ptr fine = _acb_vec_init(2 * n), coarse = fine + n;
    PpmEigenvalue values[LARGEST_SHARPENED];
    double norm = 0;
    for (slong i = 0; i < n * n; i++)
        norm = fmax(norm, fabs(ball_middle(linear->matrices + i)));
    const bool usable = eigenvalues_at(linear, FIRST_PRECISION, fine) &&
                        eigenvalues_at(linear, COARSE_PRECISION, coarse);
    size_t upper = 0, count = 0;
    for (slong i = 0; i < n && usable; i++) {
        const PpmEigenvalue value =
            sharp_value(fine + i, coarse, n, ldexp(norm, 16 - COARSE_PRECISION), is_map);
        if (value.im >= 0)
            insert_value(values, upper++, value, is_map);
        count += value.im > 0 ? 2 : value.im == 0;
    }
    _acb_vec_clear(fine, 2 * n);
    if (count != linear->size)
        return;
    for (size_t i = 0, k = 0; i < upper; i++) {
        spectrum->values[k++] = values[i];
        if (values[i].im > 0)
            spectrum->values[k++] = (PpmEigenvalue){values[i].re, -values[i].im, values[i].error};
    }
    ppm_spectrum_judge(spectrum, is_map);
}

static bool is_doubtful(const Linearisation *linear, const PpmSpectrum *spectrum) {
    bool vague = false;
    for (size_t i = 0; i < spectrum->count; i++) {
        const PpmEigenvalue value = spectrum->values[i];
        const bool exactly_zero = value.re == 0 && value.im == 0 && value.error == 0;
        vague |= !exactly_zero && value.error > 1e-8 * fabs(value.re);
    }
    const bool undecided = spectrum->marginal > 0 && spectrum->unstable == 0;
    return linear->times.count == 0 && linear->size <= LARGEST_SHARPENED &&
           (undecided || (vague && linear->size <= 6));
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
    const bool is_map = site->dynamics->is_map;
    const PpmLinearisation doubles = {linear->size,   is_map,       entries, linear->times.count,
                                      entries + area, linear->lags, errors,  errors + area};
    const PpmStatus status = ppm_spectrum(&doubles, site->approach.budget, spectrum, error);
    if (status == PPM_OK && is_doubtful(linear, spectrum) &&
        !ppm_budget_spent(site->approach.budget))
        sharpen(linear, is_map, spectrum);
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
    return expr_substitute(site->dynamics->pool, e, &map);
}

// How state k changes on the line through the point along state `axis`; NULL if it has no value.
static const Expr *change_on_axis(Site *site, size_t k, size_t axis) {
    const Dynamics *dynamics = site->dynamics;
    const ExprList states = dynamics->states;
    const Expr *change = dynamics->rates.items[k];
    if (dynamics->is_map)
        change = expr_sub(dynamics->pool, change, states.items[k]);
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
    const Dynamics *dynamics = site->dynamics;
    ExprPool *pool = dynamics->pool;
    for (size_t k = 0; k < dynamics->states.count; k++) {
        const Expr *change = k == axis ? expr_integer(pool, 0) : change_on_axis(site, k, axis);
        if (!change || !expr_vanishes(pool, change, site->approach.budget))
            return false;
    }
    const Expr *x = dynamics->states.items[axis], *start = site->root->exact[x->index];
    const Expr *change = change_on_axis(site, axis, axis);
    const Interval *domain = problem_box(&dynamics->problem);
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
    const Dynamics *dynamics = site->dynamics;
    const Expr *x = dynamics->states.items[absent], *zero = expr_integer(dynamics->pool, 0);
    if (!site_is_zero(site, x) || dynamics->states.count < 3 ||
        !expr_is(holding(site, dynamics->rates.items[absent], x, zero), 0))
        return false;
    ExprList states = {0}, rates = {0};
    for (size_t i = 0; i < dynamics->states.count; i++) {
        const Expr *rate = holding(site, dynamics->rates.items[i], x, zero);
        if (rate->kind == EXPR_UNDEFINED)
            return false;
        if (i == absent)
            continue;
        ARENA_PUSH(site->arena, states.items, states.count, dynamics->states.items[i]);
        ARENA_PUSH(site->arena, rates.items, rates.count, rate);
    }
    Linearisation linear = linearise(site, states, rates);
    PpmSpectrum spectrum = {0};
    PpmError error;
    const bool unstable = linear.smoothness == SMOOTH &&
                          find_spectrum(site, &linear, &spectrum, &error) == PPM_OK &&
                          spectrum.stability == PPM_UNSTABLE;
    ppm_spectrum_free(&spectrum);
    return unstable;
}

static void judge_without_jacobian(Arena *arena, const Model *model, Site *site,
                                   const Linearisation *linear, Equilibrium *point) {
    if (linear->smoothness == ROUGH_DELAY) {
        point->note = "a delay changes with time, so there are no characteristic roots";
        return;
    }
    const ExprList states = site->dynamics->states;
    Text note = {.arena = arena};
    text_format(&note, "no Jacobian: the equation of %s %s here",
                model->states[states.items[linear->rough_row]->index].name,
                linear->smoothness == ROUGH_KINK ? "switches" : "has no derivative");
    for (size_t i = 0; i < 2 * states.count && point->stability == PPM_UNDEFINED; i++) {
        const bool axis = i < states.count;
        const size_t k = axis ? i : i - states.count;
        if (ppm_budget_spent(site->approach.budget) ||
            !(axis ? leaves_along_axis(site, k) : leaves_within_face(site, k)))
            continue;
        point->stability = PPM_UNSTABLE;
        text_format(&note,
                    axis ? "; solutions move away along the %s axis"
                         : "; solutions move away while %s stays 0",
                    model->states[states.items[k]->index].name);
    }
    point->note = text_string(&note);
}

static void keep_spectrum(Arena *arena, const PpmSpectrum *spectrum, bool is_map,
                          Equilibrium *point) {
    PpmEigenvalue *values = arena_copy(arena, spectrum->values, spectrum->count, sizeof *values);
    for (size_t i = 0; i < spectrum->count; i++)
        if (fabs(values[i].re) <= values[i].error && (!is_map || values[i].error < 1e-12))
            values[i].re = 0;
    point->eigenvalues = values;
    point->eigenvalue_count = spectrum->count;
    point->stability = spectrum->stability;
    point->kind = spectrum->kind;
    point->has_kind = true;
    if (!spectrum->resolved)
        point->note = "the characteristic roots are too many to search; some may be missing";
}

void judge_stability(Arena *arena, const Model *model, Site *site, Equilibrium *point) {
    const Dynamics *dynamics = site->dynamics;
    const double n = (double)dynamics->states.count;
    if (dynamics->states.count == 0) {
        point->stability = PPM_MARGINAL;
        point->note = "every state is conserved, so nothing moves";
        return;
    }
    if (ppm_budget_left(site->approach.budget) <= SECONDS_PER_CUBE * n * n * n) {
        point->note = "the time budget did not allow its stability to be judged";
        return;
    }
    Linearisation linear = linearise(site, dynamics->states, dynamics->rates);
    if (linear.smoothness != SMOOTH) {
        judge_without_jacobian(arena, model, site, &linear, point);
        return;
    }
    PpmSpectrum spectrum = {0};
    PpmError error;
    if (find_spectrum(site, &linear, &spectrum, &error) == PPM_OK)
        keep_spectrum(arena, &spectrum, dynamics->is_map, point);
    else
        point->note = arena_format(arena, "%s", error.message);
    ppm_spectrum_free(&spectrum);
}
