// Proofs that an expression is positive everywhere but at the centre, made from proofs that others
// are never negative.
#include "compiler/prove/sign/prove.h"

#include "compiler/algebra/derive.h"
#include "compiler/prove/sign/bisect.h"
#include "compiler/prove/sign/terms.h"

// Gauges q^near/(1 + q)^far, in the squared distance q from the centre, ever smaller at both ends.
static const struct { long near, far; } gauges[] = {{1, 0}, {1, 2}, {2, 3}, {4, 6}};

static const char TINY[] = "1e-40"; // any multiple is sound; this is below any in a real model

// The shares of what is left of the budget for one method of several, and for uncoupling terms.
static const double METHOD_SHARE = 0.5, UNCOUPLING_SHARE = 0.3;

static const Expr *offset_of(const Region *region, size_t place) {
    const Axis *axis = &region->axes[place];
    return axis->centre ? expr_sub(region->pool, axis->variable, axis->centre)
                        : expr_integer(region->pool, 0);
}

// Whether `e` stays above a small multiple of some gauge.
static bool exceeds_gauge(const Region *region, const Expr *e, AxisList axes) {
    ExprPool *pool = region->pool;
    const Expr *q = expr_integer(pool, 0);
    for (size_t i = 0; i < axes.count; i++)
        q = expr_add(pool, q,
                     expr_pow(pool, offset_of(region, axes.items[i]), expr_integer(pool, 2)));
    for (size_t i = 0; i < sizeof gauges / sizeof *gauges; i++) {
        const Expr *factors[] = {expr_decimal(pool, TINY),
                                 expr_pow(pool, q, expr_integer(pool, gauges[i].near)),
                                 expr_pow(pool, expr_add(pool, expr_integer(pool, 1), q),
                                          expr_integer(pool, -gauges[i].far))};
        const Region hurried = region_sharing_budget(*region, METHOD_SHARE);
        if (prove_by_algebra(&hurried, expr_sub(pool, e, expr_product(pool, factors, 3))))
            return true;
    }
    return false;
}

// The rate of change of `e` along the ray from the centre. Logarithms drop out of it.
static const Expr *radial_slope(const Region *region, const Expr *e, AxisList axes) {
    ExprMap tangents = {.arena = region->arena};
    for (size_t i = 0; i < axes.count; i++)
        expr_map_put(&tangents, region->axes[axes.items[i]].variable,
                     offset_of(region, axes.items[i]));
    return expr_derive_along(region->pool, e, &tangents);
}

static bool prove_part_definite(const Region *region, const Expr *e) {
    const AxisList axes = region_axes_in(region, e);
    const Region hurried = region_sharing_budget(*region, METHOD_SHARE);
    const bool rational = is_rational(region, e);
    if (prove_convex(&hurried, terms_of(region, e)))
        return true;
    if (e->kind == EXPR_POWER && !rational && constant_sign(region, e->args[1]) == 1 &&
        prove_part_definite(&hurried, e->args[0]))
        return true;
    if (rational && exceeds_gauge(&hurried, e, axes))
        return true;
    if (regularity_of(region, e).kind <= REGULAR_CONTINUOUS &&
        region_vanishes(region, region_at_centre(region, e))) {
        const Expr *slope = radial_slope(region, e, axes);
        const Region radial = region_sharing_budget(*region, METHOD_SHARE);
        if ((strict_minimum_box(region, e) && prove_by_algebra(&radial, slope)) ||
            (!rational && exceeds_gauge(&radial, slope, axes)))
            return true;
    }
    const Region last = region_sharing_budget(*region, METHOD_SHARE);
    return (!rational && exceeds_gauge(&last, e, axes)) || prove_by_bisection(region, e, true);
}

static bool prove_parts_definite(const Region *region, ExprList terms) {
    const Separation split = separate(region, terms);
    bool *covered = ARENA_NEW(region->arena, bool, region->count);
    for (size_t i = 0; i < split.parts.count; i++) {
        const AxisList axes = region_axes_in(region, split.parts.items[i]);
        for (size_t j = 0; j < axes.count; j++)
            covered[axes.items[j]] = true;
    }
    for (size_t i = 0; i < region->count; i++)
        if (region->axes[i].centre && !covered[i] && !axis_is_fixed(&region->axes[i]))
            return false;
    for (size_t i = 0; i < split.parts.count; i++)
        if (!prove_part_definite(region, split.parts.items[i]))
            return false;
    return constant_sign(region, split.constant) == 0;
}

bool prove_definite(const Region *region, const Expr *e) {
    const Region hurried = region_sharing_budget(*region, UNCOUPLING_SHARE);
    const ExprList terms = terms_of(region, e), losses = terms_uncoupled(&hurried, terms);
    const bool separates_further =
        separate(region, losses).parts.count > separate(region, terms).parts.count;
    return ((separates_further && prove_parts_definite(&hurried, losses)) ||
            prove_parts_definite(region, terms)) &&
           !expr_pool_overflowed(region->pool);
}
