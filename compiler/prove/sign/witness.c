// Candidates come from sampling, from the shape of the expression at the centre, and from the
// places where proofs broke down. Only exact or ball arithmetic accepts one.
#include "compiler/prove/sign/witness.h"

#include "compiler/algebra/costs.h"
#include "compiler/algebra/derive.h"
#include "compiler/prove/sign/sample.h"
#include "runtime/stability/dense.h"

#include <float.h>
#include <lapacke.h>
#include <stdio.h>

enum {
    ROUND_DRAWS = 300,
    WIDE_DRAWS = 1200,
    ZERO_DRAWS = 200,
    DESCENTS = 24,
    MOST_MISSES = 30, // candidates that only rounding made look right
    MOST_CURVED = 120,
    SCALES = 60,
    PRECISION = 1024,
};

// A step off a bound is this much less than the square of the others, so it adds no term of their
// order.
static const double INWARD_STEP = 1e-6;
static const double DIRECTION_NOISE = 1e-13; // the parts of an eigenvector that are only rounding

typedef struct {
    const Region *region;
    Sampler sampler;
    bool wants_zero, inside;
    const Expr *finite;
    size_t misses;
} WitnessSearch;

static int sign_of_gap(const Region *region, const Expr *below, const Expr *above) {
    if (below && above && below->number && above->number) {
        const int order = mpq_cmp(above->number, below->number);
        return (order > 0) - (order < 0);
    }
    return below && above ? constant_sign(region, expr_sub(region->pool, above, below)) : 1;
}

static bool is_admissible(const WitnessSearch *search, Point point) {
    const Region *region = search->region;
    bool off_centre = false;
    for (size_t i = 0; i < region->count; i++) {
        const Axis *axis = &region->axes[i];
        const int gaps[] = {sign_of_gap(region, axis->lower, point[i]),
                            sign_of_gap(region, point[i], axis->upper)};
        for (int side = 0; side < 2; side++)
            if (gaps[side] != 1 && (gaps[side] || (search->inside && !axis_is_fixed(axis))))
                return false;
        off_centre |= axis->centre && abs(sign_of_gap(region, axis->centre, point[i])) == 1;
    }
    for (size_t i = 0; i < region->sides.count; i++)
        if (constant_sign(region, region_at(region, region->sides.items[i], point)) != 1)
            return false;
    return search->inside || off_centre;
}

// The sign of the value; 0 if it is finite, but too near 0 to have one.
static int rough_sign(const Region *region, const Expr *e, Point point) {
    ARENA_SCRATCH(scratch);
    BallPoint at = ball_point(scratch, region->pool, PRECISION);
    for (size_t i = 0; i < region->count; i++)
        ball_give(&at, region->axes[i].variable, ball_evaluate(&at, point[i]));
    arb_srcptr value = ball_evaluate(&at, e);
    return arb_is_finite(value) && arb_contains_zero(value) ? 0 : ball_sign(value);
}

static bool is_witness(const WitnessSearch *search, Point point) {
    const Region *region = search->region;
    const Expr *e = search->sampler.e;
    if (rough_sign(region, e, point) != (search->wants_zero ? 0 : -1) ||
        !is_admissible(search, point))
        return false;
    return !search->wants_zero ||
           (constant_sign(region, region_at(region, e, point)) == 0 &&
            (!search->finite || rough_sign(region, search->finite, point) != SIGN_UNKNOWN));
}

// The simplest fraction that agrees with x to that many digits.
static const Expr *fraction_near(ExprPool *pool, double x, int digits) {
    arb_t ball;
    arb_init(ball);
    const double error = fabs(x) * pow(10, -digits);
    ball_set_interval(ball, (Interval){x - error, x + error});
    const Expr *fraction = ball_simplest(pool, ball);
    arb_clear(ball);
    return fraction;
}

static Point rounded(const WitnessSearch *search, const double *x, int digits, bool as_fractions) {
    const Region *region = search->region;
    Point point = ARENA_NEW(region->arena, const Expr *, region->count);
    ppm_charge(region->budget.context, COST_DECIMAL * (double)region->count);
    for (size_t i = 0; i < region->count; i++) {
        char text[40];
        snprintf(text, sizeof text, "%.*e", digits - 1, x[i]);
        const double near = strtod(text, NULL);
        if (!isfinite(near))
            return NULL;
        point[i] = as_fractions ? fraction_near(region->pool, x[i], digits) : NULL;
        point[i] = point[i] ? point[i] : expr_double(region->pool, near);
        if (axis_is_fixed(&region->axes[i]))
            point[i] = region->axes[i].lower;
    }
    return point;
}

// The shortest witness among the roundings of x.
static Point try_doubles(const WitnessSearch *search, const double *x) {
    Point full = rounded(search, x, DBL_DECIMAL_DIG, false);
    if (!full || (!search->wants_zero && !is_witness(search, full)))
        return NULL;
    for (int digits = 1; digits < DBL_DECIMAL_DIG; digits++) {
        Point point = rounded(search, x, digits, search->wants_zero);
        if (point && is_witness(search, point))
            return point;
    }
    return search->wants_zero ? NULL : full;
}

static Point try_sample(WitnessSearch *search, const double *x) {
    if (search->misses > MOST_MISSES || !(sampler_value(&search->sampler, x) < 0))
        return NULL;
    Point point = try_doubles(search, x);
    search->misses += !point;
    return point;
}

// A hint says nothing of the variables that were eliminated, which are then most often at an end.
static Point try_hint(WitnessSearch *search, Point hint) {
    const Region *region = search->region;
    double *x = sampler_point(&search->sampler);
    Point exact = ARENA_NEW(region->arena, const Expr *, region->count), found = NULL;
    for (int attempt = 0; attempt < 2 * DESCENTS && !found; attempt++) {
        bool whole = true;
        if (attempt)
            sample_wide(&search->sampler, x, attempt);
        for (size_t i = 0; i < search->sampler.axes.count; i++)
            whole &= hint[search->sampler.axes.items[i]] != NULL;
        for (size_t i = 0; i < region->count; i++) {
            exact[i] = hint[i] ? hint[i] : expr_double(region->pool, x[i]);
            x[i] = constant_value(exact[i]);
        }
        found = try_doubles(search, x);
        found = !found && is_witness(search, exact) ? exact : found;
        if (whole || search->wants_zero || ppm_budget_spent(region->budget))
            break;
    }
    if (!found && !search->wants_zero && sampler_descend(&search->sampler, x) < 0)
        found = try_doubles(search, x);
    return found;
}

static Point try_hints(WitnessSearch *search) {
    const Hints *hints = search->region->hints;
    Point found = NULL;
    for (size_t i = hints->count; i-- > 0 && !found && !ppm_budget_spent(search->region->budget);)
        found = try_hint(search, hints->items[i]);
    return found;
}

// The centre moved by `scale` times a direction, which has a part for each axis that occurs.
static Point moved_centre(const WitnessSearch *search, const double *direction, double scale) {
    const Region *region = search->region;
    ExprPool *pool = region->pool;
    Point point = rounded(search, search->sampler.centre, DBL_DECIMAL_DIG, false);
    for (size_t i = 0; point && i < search->sampler.axes.count; i++) {
        const size_t k = search->sampler.axes.items[i];
        const Axis *axis = &region->axes[k];
        const Expr *step = fraction_near(pool, direction[i] * axis->typical, 9);
        if (!axis->centre || !step)
            continue;
        point[k] = expr_add(pool, axis->centre, expr_mul(pool, step, expr_double(pool, scale)));
        // From a bound, a step that is far shorter than the others leads inside.
        const double inward = constant_value(axis->centre) < search->sampler.centre[k] ? 1 : -1;
        if (search->inside && !axis_has_inside(axis, constant_value(point[k])))
            point[k] =
                expr_add(pool, axis->centre,
                         expr_double(pool, inward * axis->typical * scale * scale * INWARD_STEP));
    }
    return point;
}

static Point try_direction(WitnessSearch *search, double *direction) {
    const Region *region = search->region;
    const size_t n = search->sampler.axes.count;
    const double length = ppm_largest(n, direction);
    if (!ppm_all_finite(direction, n) || length == 0)
        return NULL;
    for (size_t i = 0; i < n; i++)
        direction[i] = fabs(direction[i]) < DIRECTION_NOISE * length ? 0 : direction[i] / length;
    double *x = sampler_point(&search->sampler);
    for (int k = 0; k < SCALES && !ppm_budget_spent(region->budget); k++) {
        const double scale = (k % 2 ? -1 : 1) * pow(10, -floor(k / 2.0));
        Point point = moved_centre(search, direction, scale);
        if (!point || !is_witness(search, point))
            continue;
        for (size_t i = 0; i < region->count; i++)
            x[i] = constant_value(point[i]);
        Point shorter = try_doubles(search, x);
        return shorter ? shorter : point;
    }
    return NULL;
}

// Leaves the eigenvector of the least eigenvalue in the first row.
static bool find_flattest(Arena *arena, size_t n, double *hessian) {
    return ppm_all_finite(hessian, n * n) &&
           !LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', (int)n, hessian, (int)n,
                          ARENA_NEW(arena, double, n));
}

// Down the gradient at the centre, then along the direction of least curvature.
static Point try_near_centre(WitnessSearch *search) {
    const Region *region = search->region;
    const AxisList axes = search->sampler.axes;
    const size_t n = axes.count;
    if (!n || n > MOST_CURVED || is_varying(region_at_centre(region, search->sampler.e)))
        return NULL;
    double *direction = ARENA_NEW(region->arena, double, n);
    double *hessian = ARENA_NEW(region->arena, double, n *n);
    for (size_t i = 0; i < n && !ppm_budget_spent(region->budget); i++) {
        const Axis *axis = &region->axes[axes.items[i]];
        const Expr *slope = expr_derive(region->pool, search->sampler.e, axis->variable);
        direction[i] = -axis->typical * constant_value(region_at_centre(region, slope));
        for (size_t j = 0; j <= i; j++) {
            const Axis *other = &region->axes[axes.items[j]];
            const Expr *curve = expr_derive(region->pool, slope, other->variable);
            hessian[i * n + j] = hessian[j * n + i] =
                axis->typical * other->typical *
                constant_value(is_varying(curve) ? region_at_centre(region, curve) : curve);
        }
    }
    Point found = try_direction(search, direction);
    if (!found && find_flattest(region->arena, n, hessian))
        found = try_direction(search, hessian);
    return found;
}

Point find_negative(const Region *region, const Expr *e, SearchEffort effort) {
    if (region_enclose(region, e).lo >= 0)
        return NULL;
    WitnessSearch search = {.region = region, .sampler = sampler_new(region, e), .inside = true};
    double *x = sampler_point(&search.sampler);
    Point found = effort == SEARCH_THOROUGH ? try_hints(&search) : NULL;
    found = found ? found : try_doubles(&search, x);
    for (int i = 0; i < ROUND_DRAWS + WIDE_DRAWS && !found && is_varying(e); i++) {
        if (ppm_budget_spent(region->budget))
            return NULL;
        if (i < ROUND_DRAWS)
            sample_round(&search.sampler, x);
        else
            sample_wide(&search.sampler, x, 0.5 + pow((double)(i - ROUND_DRAWS) / 300, 2));
        found = try_sample(&search, x);
    }
    found = found ? found : try_near_centre(&search);
    for (int i = 0; i < DESCENTS && !found && effort == SEARCH_THOROUGH; i++)
        if (sampler_minimum(&search.sampler, x, 4) < 0)
            found = try_doubles(&search, x);
    return found;
}

// The centre, with some coordinates moved to a bound or to a round number.
static Point draw_special(WitnessSearch *search, size_t draw) {
    const Region *region = search->region;
    double *x = sampler_point(&search->sampler);
    sample_round(&search->sampler, x);
    Point point = ARENA_NEW(region->arena, const Expr *, region->count);
    for (size_t i = 0; i < region->count; i++) {
        const Axis *axis = &region->axes[i];
        const Expr *twice = expr_double(region->pool, 2 * search->sampler.centre[i]);
        const Expr *choices[] = {axis->centre, twice, axis->lower, axis->upper, NULL};
        const size_t choice = draw < 3 * region->count
                                  ? (draw % region->count == i) * (1 + draw / region->count)
                                  : sampler_choose(&search->sampler, 5);
        point[i] = choices[choice] ? choices[choice] : expr_double(region->pool, x[i]);
    }
    return point;
}

Point find_zero(const Region *region, const Expr *e, const Expr *finite, bool inside) {
    WitnessSearch search = {region, sampler_new(region, e), true, inside, finite, 0};
    for (size_t i = 0; i < ZERO_DRAWS + region->count && !ppm_budget_spent(region->budget); i++) {
        Point point = draw_special(&search, i);
        if (is_witness(&search, point))
            return point;
    }
    Point found = try_near_centre(&search);
    return found ? found : try_hints(&search);
}
