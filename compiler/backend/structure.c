#include "compiler/backend/structure.h"

#include "compiler/algebra/builtin.h"

// Nodes visited, with no table of results, before the search for a factor gives up.
enum { MOST_VISITS = 200000 };

typedef struct {
    ExprPool *pool;
    const Expr *state;
    size_t visits;
} Division;

static const Expr *divided(Division *division, const Expr *e);

static const Expr **copy_of_args(ExprPool *pool, const Expr *e) {
    return arena_copy(expr_pool_arena(pool), e->args, e->count, sizeof *e->args);
}

// Every argument from `first` on must have the factor.
static const Expr *divide_each(Division *division, const Expr *e, size_t first) {
    const Expr **args = NULL;
    for (size_t i = first; i < e->count; i++) {
        const Expr *part = divided(division, e->args[i]);
        if (!part)
            return NULL;
        args = args ? args : copy_of_args(division->pool, e);
        args[i] = part;
    }
    return expr_rebuild(division->pool, e, args);
}

static const Expr *divide_one(Division *division, const Expr *product) {
    for (int sums = 0; sums <= 1; sums++) {
        for (size_t i = 0; i < product->count; i++) {
            const bool is_sum = product->args[i]->kind == EXPR_SUM;
            const Expr *part = is_sum == sums ? divided(division, product->args[i]) : NULL;
            if (!part)
                continue;
            const Expr **args = copy_of_args(division->pool, product);
            args[i] = part;
            return expr_product(division->pool, args, product->count);
        }
    }
    return NULL;
}

static const Expr *divided(Division *division, const Expr *e) {
    ExprPool *pool = division->pool;
    if (e == division->state)
        return expr_integer(pool, 1);
    if (expr_is(e, 0))
        return e;
    if (!(e->uses & USES_STATE) || ++division->visits > MOST_VISITS)
        return NULL;
    switch (e->kind) {
    case EXPR_SUM:
        return divide_each(division, e, 0);
    case EXPR_IF:
        return divide_each(division, e, 1);
    case EXPR_PRODUCT:
        return divide_one(division, e);
    case EXPR_POWER:
        if (e->args[0] != division->state || e->args[1]->kind != EXPR_NUMBER ||
            e->args[1]->value < 1)
            return NULL;
        return expr_pow(pool, e->args[0], expr_sub(pool, e->args[1], expr_integer(pool, 1)));
    default:
        return NULL;
    }
}

const Expr *per_capita_form(ExprPool *pool, const Expr *e, const Expr *state) {
    Division division = {pool, state, 0};
    return divided(&division, e);
}

static bool vanishes(const Expr *e, const ExprMap *vanishing) {
    size_t count = 0;
    for (size_t i = 0; i < e->count; i++)
        count += expr_map_get(vanishing, e->args[i]) != NULL;
    if (e->kind == EXPR_POWER)
        return expr_map_get(vanishing, e->args[0]) && e->args[1]->value >= 0;
    return e->kind == EXPR_STATE || (e->kind == EXPR_SUM && count == e->count) ||
           (e->kind == EXPR_PRODUCT && count > 0);
}

bool has_ratios(const Expr *const *list, size_t count) {
    ARENA_SCRATCH(scratch);
    const ExprList nodes = expr_nodes(scratch, list, count);
    ExprMap vanishing = {.arena = scratch};
    bool found = false;
    for (size_t i = 0; i < nodes.count && !found; i++) {
        const Expr *e = nodes.items[i];
        if (vanishes(e, &vanishing))
            expr_map_put(&vanishing, e, e);
        found =
            e->kind == EXPR_POWER && e->args[1]->value < 0 && expr_map_get(&vanishing, e->args[0]);
    }
    return found;
}

static const Expr *measure(ExprPool *pool, const Expr *e, ExprMap *memo) {
    const bool fixed = expr_is_fixed(e);
    if (!fixed && (e->kind == EXPR_SUM || e->kind == EXPR_PRODUCT || e->kind == EXPR_IF)) {
        const Expr **args = copy_of_args(pool, e);
        for (size_t i = e->kind == EXPR_IF; i < e->count; i++)
            args[i] = magnitude_of(pool, args[i], memo);
        return expr_rebuild(pool, e, args);
    }
    if (!fixed && e->kind == EXPR_POWER && expr_is_integer(e->args[1]) && e->args[1]->value > 0)
        return expr_pow(pool, magnitude_of(pool, e->args[0], memo), e->args[1]);
    const Expr *size = expr_call(pool, BUILTIN_ABS, e, NULL);
    if (!fixed && e->kind == EXPR_POWER && e->args[0]->count && e->args[1]->value > 0) {
        const Expr *base = e->args[0];
        const Expr *loss = expr_div(pool, magnitude_of(pool, base, memo),
                                    expr_call(pool, BUILTIN_ABS, base, NULL));
        return expr_mul(pool, size, loss);
    }
    if (fixed || e->kind != EXPR_CALL)
        return size;
    // These can be 0 where their argument's rounding is not.
    if (call_info(e)->is_logarithm)
        return expr_add(pool, size, expr_integer(pool, 1));
    if (call_is_positive(e))
        return e;
    return expr_add(pool, size, magnitude_of(pool, e->args[0], memo));
}

const Expr *magnitude_of(ExprPool *pool, const Expr *e, ExprMap *memo) {
    const Expr *magnitude = expr_map_get(memo, e);
    if (!magnitude) {
        magnitude = measure(pool, e, memo);
        expr_map_put(memo, e, magnitude);
    }
    return magnitude;
}
