// Whether an expression has a value, and is smooth, throughout the inside of a region.
#include "compiler/prove/sign/prove.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/derive.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/roots/piecewise.h"
#include "compiler/prove/sign/witness.h"

// To show that e > 0, we show that e is at least this much of a gauge: far less than a model's own
// numbers could make it.
static const char GAUGE_SCALE[] = "1e-40";
// Of the budget, as the proof that a side condition holds must leave most to the claim.
static const double POSITIVITY_SHARE = 0.3;

static bool is_affine(const Region *region, const Expr *e) {
    const AxisList axes = region_axes_in(region, e);
    bool slopes = false;
    for (size_t i = 0; i < axes.count; i++) {
        const Expr *slope = expr_derive(region->pool, e, region->axes[axes.items[i]].variable);
        if (is_varying(slope))
            return false;
        slopes |= abs(constant_sign(region, slope)) == 1;
    }
    return slopes && !(e->uses & USES_SWITCH);
}

static bool is_plainly_positive(const Region *region, const Expr *e) {
    const Interval bounds = region_enclose(region, e);
    if (!is_varying(e) || interval_is_empty(bounds))
        return constant_sign(region, e) == 1;
    if (bounds.lo > 0 || call_is_positive(e))
        return true;
    // An affine function that is 0 inside the region changes sign there.
    if (is_affine(region, e))
        return bounds.lo == 0 || prove_by_algebra(region, e);
    if (e->kind == EXPR_POWER)
        return is_plainly_positive(region, e->args[0]);
    if (e->kind != EXPR_SUM && e->kind != EXPR_PRODUCT)
        return false;
    size_t positive = 0;
    for (uint32_t i = 0; i < e->count; i++) {
        if (is_plainly_positive(region, e->args[i]))
            positive++;
        else if (!(region_enclose(region, e->args[i]).lo >= 0))
            return false;
    }
    return positive >= (e->kind == EXPR_SUM ? 1 : e->count);
}

// Positive inside the region, and small near its boundary.
static const Expr *inner_gauge(const Region *region, const Expr *e) {
    ExprPool *pool = region->pool;
    const AxisList axes = region_axes_in(region, e);
    const Expr *gauge = expr_decimal(pool, GAUGE_SCALE), *one = expr_integer(pool, 1);
    for (size_t i = 0; i < 2 * axes.count; i++) {
        const Axis *axis = &region->axes[axes.items[i / 2]];
        const Expr *below = i % 2 ? axis->variable : axis->lower;
        const Expr *above = i % 2 ? axis->upper : axis->variable;
        if (!below || !above)
            continue;
        const Expr *gap = expr_pow(pool, expr_sub(pool, above, below), expr_integer(pool, 2));
        gauge = expr_mul(pool, gauge, expr_div(pool, gap, expr_add(pool, one, gap)));
    }
    return gauge;
}

// A function of one variable, such as exp(x) - 1, that rises from 0 or more at its lower bound.
static bool rises_from_bound(const Region *region, const Expr *e) {
    const AxisList axes = region_axes_in(region, e);
    const Axis *axis = axes.count == 1 ? &region->axes[axes.items[0]] : NULL;
    if (!axis || !axis->lower || e->uses & USES_SWITCH)
        return false;
    const int start =
        constant_sign(region, expr_replace(region->pool, e, axis->variable, axis->lower));
    return (start == 0 || start == 1) &&
           is_plainly_positive(region, expr_derive(region->pool, e, axis->variable));
}

bool prove_positive(const Region *region, const Expr *e) {
    if (is_plainly_positive(region, e) || rises_from_bound(region, e))
        return true;
    const Region hurried = region_sharing_budget(*region, POSITIVITY_SHARE);
    return is_varying(e) &&
           prove_nonnegative(&hurried, expr_sub(region->pool, e, inner_gauge(region, e)));
}

static bool prove_nonzero(const Region *region, const Expr *e) {
    const Expr *opposite = expr_neg(region->pool, e);
    if (is_plainly_positive(region, e) || is_plainly_positive(region, opposite))
        return true;
    return prove_positive(region, find_negative(region, e, SEARCH_BRIEF) ? opposite : e);
}

static Regularity check_divisor(const Region *region, const Expr *whole, const Expr *divisor) {
    if (prove_nonzero(region, divisor))
        return (Regularity){REGULAR_SMOOTH, NULL, NULL};
    Point zero = find_zero(region, divisor, NULL, true);
    const bool crosses =
        zero || (find_negative(region, divisor, SEARCH_THOROUGH) &&
                 find_negative(region, expr_neg(region->pool, divisor), SEARCH_THOROUGH));
    return (Regularity){crosses && is_rational(region, whole) ? REGULAR_POLE : REGULAR_UNKNOWN,
                        divisor, zero};
}

// The argument of a logarithm or a root; `may_be_zero` if that leaves the node continuous.
static Regularity check_argument(const Region *region, const Expr *whole, const Expr *argument,
                                 bool may_be_zero) {
    if (prove_positive(region, argument))
        return (Regularity){REGULAR_SMOOTH, NULL, NULL};
    Point outside = find_negative(region, argument, SEARCH_THOROUGH);
    if (outside && !(whole->uses & USES_SWITCH))
        return (Regularity){REGULAR_NO_VALUE, argument, outside};
    const bool continuous = !outside && may_be_zero && prove_by_algebra(region, argument);
    return (Regularity){continuous ? REGULAR_CONTINUOUS : REGULAR_UNKNOWN, argument, NULL};
}

static Regularity check_switch(const Region *region, const Expr *node) {
    const Expr *test = switch_of(region->pool, node).test;
    if (test && !(test->uses & USES_SWITCH) && prove_nonzero(region, test))
        return (Regularity){REGULAR_SMOOTH, NULL, NULL};
    const bool joins = call_info(node)->smoothness == CALL_KINKS;
    return (Regularity){joins ? REGULAR_CONTINUOUS : REGULAR_JUMPS, test ? test : node, NULL};
}

static Regularity worse(Regularity a, Regularity b) {
    return b.kind > a.kind ? b : a;
}

static Regularity check_node(const Region *region, const Expr *whole, const Expr *node) {
    ExprPool *pool = region->pool;
    const Regularity smooth = {REGULAR_SMOOTH, NULL, NULL};
    if (!is_varying(node) || node->kind == EXPR_SUM || node->kind == EXPR_PRODUCT || !node->count)
        return smooth;
    const Expr *first = node->args[0];
    if (node->kind == EXPR_POWER && expr_is_integer(node->args[1]))
        return node->args[1]->value < 0 ? check_divisor(region, whole, first) : smooth;
    if (node->kind == EXPR_POWER)
        return check_argument(region, whole, first, region_enclose(region, node->args[1]).lo > 0);
    const BuiltinInfo *info = call_info(node);
    if (node->kind == EXPR_COMPARE || info->smoothness != CALL_SMOOTH)
        return check_switch(region, node);
    const Expr *margin = node->kind == EXPR_CALL ? call_margin(pool, node) : NULL;
    const Regularity inside =
        margin ? check_argument(region, whole, margin, !info->domain.is_open) : smooth;
    if (!info->has_poles)
        return inside;
    const Expr *divisor = expr_call(pool, info->divisor, first, NULL);
    return worse(inside, check_divisor(region, whole, divisor));
}

static Regularity check_nodes(const Region *region, const Expr *e) {
    const ExprList nodes = expr_nodes(region->arena, &e, 1);
    Regularity worst = {e->kind == EXPR_UNDEFINED ? REGULAR_UNKNOWN : REGULAR_SMOOTH, e, NULL};
    for (size_t i = 0; i < nodes.count && worst.kind < REGULAR_UNKNOWN; i++)
        worst = worse(worst, check_node(region, e, nodes.items[i]));
    return worst;
}

Regularity regularity_of(const Region *region, const Expr *e) {
    const Regularity written = check_nodes(region, e);
    if (written.kind != REGULAR_POLE)
        return written;
    // Only in lowest terms is a zero of a divisor sure to be a pole.
    const Expr *lowest = expr_factored(region->pool, e, region->budget);
    return ppm_budget_spent(region->budget) ? (Regularity){REGULAR_UNKNOWN, written.culprit, NULL}
                                            : check_nodes(region, lowest);
}
