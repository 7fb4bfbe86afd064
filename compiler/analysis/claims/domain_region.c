// A model's domain as a region.
#include "compiler/analysis/claims/domain_region.h"

Region model_domain(const ModelMeaning *meaning, PpmBudget budget) {
    Arena *arena = meaning->arena;
    const Model *model = meaning->model;
    const double *initial = model_start(model).states;
    Axis *axes = ARENA_NEW(arena, Axis, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        axes[i] = axis_new(arena, expr_leaf(model->pool, EXPR_STATE, i), meaning->lower[i],
                           meaning->upper[i]);
        axes[i].typical = isnormal(initial[i]) ? fabs(initial[i]) : 1;
    }
    Region region = region_new(arena, model->pool, budget);
    region.axes = axes;
    region.count = model->state_count;
    return region;
}

int side_of_domain(const Region *domain, size_t axis, const Expr *value) {
    for (int side = -1; side <= 1; side += 2) {
        const Expr *bound = side < 0 ? domain->axes[axis].lower : domain->axes[axis].upper;
        const int sign = bound ? constant_sign(domain, expr_sub(domain->pool, value, bound)) : 0;
        if (sign == side || sign == SIGN_UNKNOWN)
            return sign;
    }
    return 0;
}
