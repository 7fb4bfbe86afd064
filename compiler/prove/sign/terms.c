// Splits sums, so that a model of many species needs only proofs in a few variables each.
#include "compiler/prove/sign/terms.h"

#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"

enum { MOST_TERMS = 100000 };

static const Expr *factors_that(ExprPool *pool, const Expr *term, bool vary) {
    const ExprSlice factors = expr_operands(&term, EXPR_PRODUCT);
    const Expr *product = expr_integer(pool, 1);
    for (size_t i = 0; i < factors.count; i++)
        if (is_varying(factors.items[i]) == vary)
            product = expr_mul(pool, product, factors.items[i]);
    return product;
}

ExprList terms_of(const Region *region, const Expr *e) {
    ExprPool *pool = region->pool;
    const Expr *expanded = expr_expand_outer(pool, e, MOST_TERMS);
    const ExprSlice written = expr_operands(&expanded, EXPR_SUM);
    ExprMap coefficients = {.arena = region->arena};
    ExprList shapes = {0}, terms = {0};
    for (size_t i = 0; i < written.count; i++) {
        const Expr *shape = factors_that(pool, written.items[i], true);
        const Expr *coefficient = factors_that(pool, written.items[i], false);
        const Expr *earlier = expr_map_get(&coefficients, shape);
        if (!earlier)
            ARENA_PUSH(region->arena, shapes.items, shapes.count, shape);
        expr_map_put(&coefficients, shape,
                     earlier ? expr_add(pool, earlier, coefficient) : coefficient);
    }
    for (size_t i = 0; i < shapes.count; i++) {
        const Expr *coefficient = expr_map_get(&coefficients, shapes.items[i]);
        if (constant_sign(region, coefficient) != 0)
            ARENA_PUSH(region->arena, terms.items, terms.count,
                       expr_mul(pool, coefficient, shapes.items[i]));
    }
    return terms;
}

ExprList terms_without_gains(const Region *region, ExprList terms) {
    ExprList kept = {0};
    for (size_t i = 0; i < terms.count; i++)
        if (region_axes_in(region, terms.items[i]).count < 2 ||
            !(region_enclose(region, terms.items[i]).lo >= 0))
            ARENA_PUSH(region->arena, kept.items, kept.count, terms.items[i]);
    return kept;
}

static size_t leader_of(size_t *leaders, size_t axis) {
    while (leaders[axis] != axis)
        axis = leaders[axis] = leaders[leaders[axis]];
    return axis;
}

// The terms by the first axis of their part; the constants come last.
static ExprList *group_terms(const Region *region, ExprList terms) {
    size_t *leaders = ARENA_NEW(region->arena, size_t, region->count + 1);
    size_t *firsts = ARENA_NEW(region->arena, size_t, terms.count);
    for (size_t i = 0; i <= region->count; i++)
        leaders[i] = i;
    for (size_t i = 0; i < terms.count; i++) {
        const AxisList axes = region_axes_in(region, terms.items[i]);
        firsts[i] = axes.count ? axes.items[0] : region->count;
        for (size_t j = 1; j < axes.count; j++) {
            const size_t joined = leader_of(leaders, axes.items[j]);
            leaders[joined] = leader_of(leaders, firsts[i]);
        }
    }
    ExprList *groups = ARENA_NEW(region->arena, ExprList, region->count + 1);
    for (size_t i = 0; i < terms.count; i++) {
        ExprList *group = &groups[leader_of(leaders, firsts[i])];
        ARENA_PUSH(region->arena, group->items, group->count, terms.items[i]);
    }
    return groups;
}

Separation separate(const Region *region, ExprList terms) {
    ExprPool *pool = region->pool;
    const ExprList *groups = group_terms(region, terms);
    const ExprList constants = groups[region->count];
    Separation split = {.constant = expr_sum(pool, constants.items, constants.count)};
    for (size_t i = 0; i < region->count; i++) {
        if (!groups[i].count)
            continue;
        const Expr *part = expr_sum(pool, groups[i].items, groups[i].count);
        const Expr *level = region_at_centre(region, part);
        if (!is_varying(level) && isfinite(constant_value(level))) {
            part = expr_sub(pool, part, level);
            split.constant = expr_add(pool, split.constant, level);
        }
        ARENA_PUSH(region->arena, split.parts.items, split.parts.count, part);
    }
    return split;
}
