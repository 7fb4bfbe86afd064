// Multiplying out.
#include "compiler/algebra/pool.h"
#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"

enum { USUAL_TERM_BUDGET = 100000, HIGHEST_POWER = 64 };

typedef struct {
    ExprPool *pool;
    size_t budget;   // how many more terms may be formed
    bool everywhere; // or only outside of denominators, roots and calls
    ExprMap memo;
} Expander;

static const Expr *expand(Expander *expander, const Expr *e);

static bool is_power_of_sum(const Expr *e) {
    return e->kind == EXPR_POWER && e->args[0]->kind == EXPR_SUM && expr_is_integer(e->args[1]) &&
           e->args[1]->value > 0 && e->args[1]->value <= HIGHEST_POWER;
}

// Whether merging factors has left a sum to multiply out, as sqrt(1 + x)*sqrt(1 + x) does.
static bool holds_sum(const Expr *e) {
    const ExprSlice factors = expr_factors(&e);
    for (size_t i = 0; i < factors.count; i++)
        if (factors.items[i]->kind == EXPR_SUM || is_power_of_sum(factors.items[i]))
            return true;
    return false;
}

// Unlike expr_sum, this takes long sums apart too, while the budget lasts.
static const Expr *flat_sum(Expander *expander, const Expr *const *parts, size_t count) {
    ExprPool *pool = expander->pool;
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += expr_operands(&parts[i], EXPR_SUM).count;
    if (total - count > expander->budget)
        return expr_sum(pool, parts, count);
    const ScratchMark mark = pool_mark(pool);
    const Expr **terms = POOL_SCRATCH(pool, const Expr *, total);
    for (size_t i = 0, next = 0; i < count; i++) {
        const ExprSlice inner = expr_operands(&parts[i], EXPR_SUM);
        for (size_t j = 0; j < inner.count; j++)
            terms[next++] = inner.items[j];
    }
    return pool_release(pool, mark, expr_sum(pool, terms, total));
}

// NULL if the budget does not cover it.
static const Expr *multiply_out(Expander *expander, const Expr *a, const Expr *b) {
    ExprPool *pool = expander->pool;
    const ExprSlice left = expr_operands(&a, EXPR_SUM), right = expr_operands(&b, EXPR_SUM);
    const size_t count = left.count * right.count;
    if (count > expander->budget)
        return NULL;
    expander->budget -= count;
    const ScratchMark mark = pool_mark(pool);
    const Expr **terms = POOL_SCRATCH(pool, const Expr *, count);
    for (size_t i = 0; i < count; i++) {
        terms[i] = expr_mul(pool, left.items[i / right.count], right.items[i % right.count]);
        if (holds_sum(terms[i]))
            terms[i] = expand(expander, terms[i]);
    }
    return pool_release(pool, mark, flat_sum(expander, terms, count));
}

static const Expr *expand_arguments(Expander *expander, const Expr *e) {
    ExprPool *pool = expander->pool;
    const ScratchMark mark = pool_mark(pool);
    const Expr **args = POOL_SCRATCH(pool, const Expr *, e->count);
    for (size_t i = 0; i < e->count; i++)
        args[i] = expand(expander, e->args[i]);
    return pool_release(pool, mark,
                        e->kind == EXPR_SUM ? flat_sum(expander, args, e->count)
                                            : expr_rebuild(pool, e, args));
}

static const Expr *expand_node(Expander *expander, const Expr *e) {
    const Expr *result = expr_integer(expander->pool, 1);
    if (e->kind == EXPR_PRODUCT) {
        for (size_t i = 0; result && i < e->count; i++)
            result = multiply_out(expander, result, expand(expander, e->args[i]));
        return result ? result : e;
    }
    if (is_power_of_sum(e)) {
        const Expr *base = expand(expander, e->args[0]);
        for (int i = 0; result && i < (int)e->args[1]->value; i++)
            result = multiply_out(expander, result, base);
        return result ? result : e;
    }
    // The time of a delayed value is part of its identity.
    if (e->kind == EXPR_SUM || (expander->everywhere && e->kind != EXPR_DELAYED))
        return expand_arguments(expander, e);
    return e;
}

static const Expr *expand(Expander *expander, const Expr *e) {
    const Expr *result = e->count ? expr_map_get(&expander->memo, e) : e;
    if (!result) {
        // Whatever is still being expanded when it is met again is left as it is.
        expr_map_put(&expander->memo, e, e);
        result = expand_node(expander, e);
        expr_map_put(&expander->memo, e, result);
    }
    return result;
}

const Expr *expr_expand(ExprPool *pool, const Expr *e) {
    ARENA_SCRATCH(scratch);
    Expander expander = {pool, USUAL_TERM_BUDGET, true, {.arena = scratch}};
    return expand(&expander, e);
}

const Expr *expr_expand_outer(ExprPool *pool, const Expr *e, size_t budget) {
    ARENA_SCRATCH(scratch);
    Expander expander = {pool, budget, false, {.arena = scratch}};
    return expand(&expander, e);
}
