// In a large model each term couples only two or three states. Taken together, the terms on one
// such set often cancel, or have a sign, and without them the sum falls apart.
#include "compiler/prove/sign/terms.h"

#include "compiler/algebra/derive.h"
#include "compiler/base/hash_table.h"
#include "compiler/prove/sign/prove.h"

enum { LARGEST_COUPLING = 3 };

typedef struct {
    AxisList axes;
    ExprList terms;
} Coupling;

typedef LIST_OF(Coupling *) Couplings;

static Couplings couplings_of(const Region *region, ExprList terms) {
    Table places = {.arena = region->arena};
    Couplings list = {0};
    for (size_t i = 0; i < terms.count; i++) {
        const AxisList axes = region_axes_in(region, terms.items[i]);
        void **slot = table_slot(&places, axes.count ? (const void *)axes.items : "",
                                 axes.count * sizeof *axes.items);
        if (!*slot) {
            *slot = arena_copy(region->arena, &(Coupling){.axes = axes}, 1, sizeof(Coupling));
            ARENA_PUSH(region->arena, list.items, list.count, *slot);
        }
        Coupling *coupling = *slot;
        ARENA_PUSH(region->arena, coupling->terms.items, coupling->terms.count, terms.items[i]);
    }
    return list;
}

// The sum of functions of one variable each that agrees with `e` on the axes through the centre.
static const Expr *separable_part(const Region *region, const Expr *e, AxisList axes) {
    ExprPool *pool = region->pool;
    const Expr *level = region_at_centre(region, e), *sum = level;
    for (size_t i = 0; i < axes.count; i++) {
        Point line = region_centre(region);
        line[axes.items[i]] = NULL;
        sum = expr_add(pool, sum, expr_sub(pool, region_at(region, e, line), level));
    }
    return sum;
}

static const Expr *tangent_plane(const Region *region, const Expr *e, AxisList axes) {
    ExprPool *pool = region->pool;
    const Expr *sum = region_at_centre(region, e);
    for (size_t i = 0; i < axes.count; i++) {
        const Axis *axis = &region->axes[axes.items[i]];
        const Expr *slope = region_at_centre(region, expr_derive(pool, e, axis->variable));
        sum = expr_add(pool, sum,
                       expr_mul(pool, slope, expr_sub(pool, axis->variable, axis->centre)));
    }
    return sum;
}

// Something in single variables that is never above the coupling, or NULL.
static const Expr *uncouple(const Region *region, const Coupling *coupling) {
    ExprPool *pool = region->pool;
    const Expr *e = expr_sum(pool, coupling->terms.items, coupling->terms.count);
    if (is_varying(region_at_centre(region, e)))
        return NULL;
    const Expr *separable = separable_part(region, e, coupling->axes);
    if (separable->kind != EXPR_UNDEFINED && region_vanishes(region, expr_sub(pool, e, separable)))
        return separable;
    if (coupling->terms.count == 1)
        return NULL;
    const Expr *plane = tangent_plane(region, e, coupling->axes);
    return prove_by_algebra(region, expr_sub(pool, e, plane)) ? plane : NULL;
}

ExprList terms_uncoupled(const Region *region, ExprList terms) {
    const Couplings couplings = couplings_of(region, terms);
    const size_t all =
        region_axes_in(region, expr_sum(region->pool, terms.items, terms.count)).count;
    ExprList kept = {0};
    for (size_t i = 0; i < couplings.count; i++) {
        const Coupling *coupling = couplings.items[i];
        const size_t size = coupling->axes.count;
        const bool worth_trying =
            size > 1 && size <= LARGEST_COUPLING && size < all && !ppm_budget_spent(region->budget);
        const Expr *lesser = worth_trying ? uncouple(region, coupling) : NULL;
        const ExprList own =
            lesser ? (ExprList){&lesser, 1} : terms_without_gains(region, coupling->terms);
        for (size_t j = 0; j < own.count; j++)
            ARENA_PUSH(region->arena, kept.items, kept.count, own.items[j]);
    }
    return terms_of(region, expr_sum(region->pool, kept.items, kept.count));
}
