// A model's domain as a region, and its points in words.
#include "compiler/analysis/claims/domain_region.h"

#include "compiler/analysis/equilibria/dynamics.h"
#include "compiler/base/text.h"

Region model_domain(Arena *arena, const Model *model, PpmBudget budget) {
    const ModelMeaning meaning = meaning_of(arena, model, (ExprList){0});
    const double *initial = model_start(model).states;
    Axis *axes = ARENA_NEW(arena, Axis, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        axes[i] = axis_new(arena, expr_leaf(model->pool, EXPR_STATE, i), meaning.lower[i],
                           meaning.upper[i]);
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

const char *values_text(Arena *arena, NamedValues values) {
    Text text = {.arena = arena};
    for (size_t i = 0; i < values.count && i < MOST_NAMED; i++)
        text_format(&text, "%s%s = %.10g", i ? ", " : "", values.names[i], values.values[i] + 0.0);
    if (values.count > MOST_NAMED)
        text_add(&text, ", …");
    return text_string(&text);
}
