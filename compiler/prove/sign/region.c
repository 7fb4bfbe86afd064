// Regions, and the values of expressions on them.
#include "compiler/prove/sign/region.h"

#include "compiler/algebra/costs.h"
#include "compiler/prove/roots/faces.h"
#include "compiler/prove/roots/problem.h"

enum { MOST_HINTS = 64, BOUND_BITS = 30 };
// A bound nearer to 0 than the first would be a long fraction, and moves out to the second.
static const double TINY_BOUND = 1e-100, ABOVE_TINY = 0x1p-300;

Region region_new(Arena *arena, ExprPool *pool, PpmBudget budget) {
    return (Region){
        .arena = arena, .pool = pool, .budget = budget, .hints = ARENA_NEW(arena, Hints, 1)};
}

Axis axis_new(Arena *arena, const Expr *variable, const Expr *lower, const Expr *upper) {
    const ExprList none = {0};
    const Interval range = {lower ? expr_enclose(arena, NULL, lower, none, NULL).lo : -INFINITY,
                            upper ? expr_enclose(arena, NULL, upper, none, NULL).hi : INFINITY};
    return (Axis){variable, lower, upper, .typical = 1, .range = range};
}

Region region_with_axis(Region region, size_t place, Axis axis) {
    Axis *axes = arena_longer(region.arena, region.axes, region.count, sizeof *axes);
    axes[place] = axis;
    region.axes = axes;
    region.count += place == region.count;
    return region;
}

// The exact value of a double, which its shortest decimal is not.
static const Expr *exact_bound(ExprPool *pool, double bound) {
    if (!isfinite(bound))
        return NULL;
    mpq_t number;
    mpq_init(number);
    mpq_set_d(number, bound);
    const Expr *e = expr_number(pool, number);
    mpq_clear(number);
    return e;
}

// Moves a bound outward to a few bits, which keeps the algebra small.
static double shortened(double bound, double (*outward)(double)) {
    int exponent = 0;
    const double digits = frexp(bound, &exponent);
    if (fabs(bound) < TINY_BOUND)
        return outward(bound) == 0 ? 0 : copysign(ABOVE_TINY, bound);
    return ldexp(outward(ldexp(digits, BOUND_BITS)), exponent - BOUND_BITS);
}

const Expr *region_add_symbol(Region *region, Interval range, const Expr *centre) {
    if (interval_is_empty(range))
        range = INTERVAL_REAL;
    if (range.lo == range.hi)
        return exact_bound(region->pool, range.lo);
    const Expr *symbol = expr_leaf(region->pool, EXPR_SYMBOL, region->count);
    Axis axis =
        axis_new(region->arena, symbol, exact_bound(region->pool, shortened(range.lo, floor)),
                 exact_bound(region->pool, shortened(range.hi, ceil)));
    axis.centre = centre;
    *region = region_with_axis(*region, region->count, axis);
    return symbol;
}

Region region_fixing(Region region, size_t axis, const Expr *value) {
    Axis fixed = axis_new(region.arena, region.axes[axis].variable, value, value);
    fixed.centre = region.axes[axis].centre;
    return region_with_axis(region, axis, fixed);
}

Region region_sharing_budget(Region region, double share) {
    region.budget = ppm_budget_share(region.budget, share);
    return region;
}

bool axis_is_fixed(const Axis *axis) {
    return axis->lower && axis->lower == axis->upper;
}

bool is_varying(const Expr *e) {
    return expr_varies(e) || e->uses & USES_TIME;
}

bool is_rational(const Region *region, const Expr *e) {
    const ExprList nodes = expr_nodes(region->arena, &e, 1);
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *node = nodes.items[i];
        const bool whole_power = node->kind == EXPR_POWER && expr_is_integer(node->args[1]);
        if (node->count && is_varying(node) && node->kind != EXPR_SUM &&
            node->kind != EXPR_PRODUCT && !whole_power)
            return false;
    }
    return true;
}

size_t region_find_axis(const Region *region, const Expr *variable) {
    // States and symbols lie at their own index, unless some states have been left out.
    if (variable->index < region->count && region->axes[variable->index].variable == variable)
        return variable->index;
    size_t place = 0;
    while (place < region->count && region->axes[place].variable != variable)
        place++;
    return place;
}

AxisList region_axes_in(const Region *region, const Expr *e) {
    ARENA_SCRATCH(scratch);
    const ExprList nodes = expr_nodes(scratch, &e, 1);
    ppm_charge(region->budget.context, COST_NODE * (double)nodes.count);
    bool *occurs = ARENA_NEW(scratch, bool, region->count + 1);
    for (size_t i = 0; i < nodes.count; i++)
        if (!nodes.items[i]->count && is_varying(nodes.items[i]))
            occurs[region_find_axis(region, nodes.items[i])] = true;
    AxisList list = {0};
    for (size_t i = 0; i < region->count; i++)
        if (occurs[i])
            ARENA_PUSH(region->arena, list.items, list.count, i);
    return list;
}

ExprList region_variables(Arena *arena, const Region *region) {
    ExprList list = {0};
    for (size_t i = 0; i < region->count; i++)
        ARENA_PUSH(arena, list.items, list.count, region->axes[i].variable);
    return list;
}

Interval region_enclose(const Region *region, const Expr *e) {
    ARENA_SCRATCH(scratch);
    Interval *box = ARENA_NEW(scratch, Interval, region->count);
    for (size_t i = 0; i < region->count; i++)
        box[i] = region->axes[i].range;
    return expr_enclose(scratch, region->pool, e, region_variables(scratch, region), box);
}

const Expr *region_at(const Region *region, const Expr *e, Point point) {
    ARENA_SCRATCH(scratch);
    ExprMap values = {.arena = scratch};
    for (size_t i = 0; i < region->count; i++)
        if (point[i])
            expr_map_put(&values, region->axes[i].variable, point[i]);
    return expr_substitute(region->pool, e, &values);
}

const Expr *region_limit_at(const Region *region, const Expr *e, Point point) {
    const Expr *plain = region_at(region, e, point);
    if (plain->kind != EXPR_UNDEFINED)
        return plain;
    Point others = arena_copy(region->arena, point, region->count, sizeof *point);
    ExprList zeros = {0};
    for (size_t i = 0; i < region->count; i++)
        if (point[i] && expr_is(point[i], 0) && region->axes[i].range.lo == 0) {
            others[i] = NULL;
            ARENA_PUSH(region->arena, zeros.items, zeros.count, region->axes[i].variable);
        }
    const Approach approach = region_approach(region);
    Limit limit;
    const Expr *value = expr_on_face(&approach, region_at(region, e, others), zeros, &limit);
    return value ? value : plain;
}

Point region_centre(const Region *region) {
    Point centre = ARENA_NEW(region->arena, const Expr *, region->count);
    for (size_t i = 0; i < region->count; i++)
        centre[i] = region->axes[i].centre;
    return centre;
}

const Expr *region_at_centre(const Region *region, const Expr *e) {
    return region_at(region, e, region_centre(region));
}

void region_hint(const Region *region, Point point) {
    Hints *hints = region->hints;
    if (hints->count < MOST_HINTS)
        ARENA_PUSH(region->arena, hints->items, hints->count, point);
}
