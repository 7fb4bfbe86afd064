// The derivative along solutions, and the form of it that is shown to the reader.
#include "compiler/analysis/claims/claim_check.h"

#include "compiler/algebra/derive.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"
#include "compiler/prove/sign/terms.h"

#include <string.h>

enum {
    MOST_FACTORED = 6, // variables; factoring more is slow, and seldom succeeds
    SHORT_ENOUGH = 90, // characters, which fit a line
};

// Factors and offsets from the centre show the sign, so they are worth this many times the length.
static const double TELLING_ALLOWANCE = 1.6;

const Expr *along_solutions(const ClaimCheck *check, const Expr *e, const Expr *const *rates) {
    const Region *region = &check->region;
    ExprMap tangents = {.arena = region->arena};
    for (size_t i = 0; i < region->count; i++)
        expr_map_put(&tangents, region->axes[i].variable,
                     i < check->model->state_count ? rates[i] : expr_integer(region->pool, 1));
    return expr_derive_along(region->pool, e, &tangents);
}

// Of the claim's function, with the parameters as names; or NULL.
static const Expr *named_change(const ClaimCheck *check) {
    const Model *model = check->model;
    const Expr **rates = ARENA_NEW(check->region.arena, const Expr *, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        rates[i] = model->states[i].rate;
    const Expr *change = along_solutions(check, check->claim->function, rates);
    return model->is_map || change->uses & USES_DELAYED ? NULL : change;
}

static size_t length_of(const ClaimCheck *check, const Expr *e) {
    return strlen(expr_text(check->region.arena, e, &check->model->names));
}

// `b`, if its text is shorter than `allowance` times that of `a`.
static const Expr *shorter(const ClaimCheck *check, const Expr *a, const Expr *b,
                           double allowance) {
    const double limit = allowance * (double)length_of(check, a);
    return b->kind != EXPR_UNDEFINED && (double)length_of(check, b) < limit ? b : a;
}

// Multiplied out in the offsets from the centre.
static const Expr *about_centre(const Region *region, const Expr *e) {
    ExprPool *pool = region->pool;
    Point out = ARENA_NEW(region->arena, const Expr *, region->count);
    Point back = ARENA_NEW(region->arena, const Expr *, region->count);
    for (size_t i = 0; i < region->count; i++) {
        const Axis *axis = &region->axes[i];
        out[i] = axis->centre ? expr_add(pool, axis->variable, axis->centre) : NULL;
        back[i] = axis->centre ? expr_sub(pool, axis->variable, axis->centre) : NULL;
    }
    const ExprList terms = terms_of(region, region_at(region, e, out));
    return region_at(region, expr_sum(pool, terms.items, terms.count), back);
}

static bool is_polynomial(const Region *region, const Expr *e) {
    const ExprList nodes = expr_nodes(region->arena, &e, 1);
    for (size_t i = 0; i < nodes.count; i++)
        if (nodes.items[i]->kind == EXPR_POWER && is_varying(nodes.items[i]) &&
            expr_is_negated(nodes.items[i]->args[1]))
            return false;
    return is_rational(region, e);
}

static const Expr *telling_form(const ClaimCheck *check, const Region *region, const Expr *part) {
    const Expr *telling = region_axes_in(region, part).count <= MOST_FACTORED
                              ? expr_factored(region->pool, part, region->budget)
                              : part;
    const bool has_factors = expr_factors(&telling).count > 1 || telling->kind == EXPR_POWER;
    if (is_polynomial(region, part))
        telling = shorter(check, telling, about_centre(region, part),
                          has_factors ? 1 : TELLING_ALLOWANCE);
    return shorter(check, part, telling, TELLING_ALLOWANCE);
}

void show_derivative(const ClaimCheck *check, const Expr *e, const Expr *other) {
    const Region region = region_sharing_budget(check->region, SHARE_ASIDE);
    ExprPool *pool = region.pool;
    const Separation split = separate(&region, terms_of(&region, e));
    const Expr *best = expr_factored(pool, split.constant, region.budget);
    for (size_t i = 0; i < split.parts.count; i++)
        best = expr_add(pool, best, telling_form(check, &region, split.parts.items[i]));
    const Expr *plain = ppm_budget_spent(region.budget) ? e : expr_simplify(pool, e);
    best = shorter(check, shorter(check, e, plain, 1), best, TELLING_ALLOWANCE);
    if (length_of(check, best) > SHORT_ENOUGH && !ppm_budget_spent(region.budget) &&
        (other || (other = named_change(check))))
        best = shorter(check, best, shorter(check, other, expr_simplify(pool, other), 1), 1);
    check->result->derivative = best;
}
