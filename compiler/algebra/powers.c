// Rewrites of powers whose exponents are not whole numbers.
#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"

enum { MOST_FACTORS = 16 }; // as merging takes time in their square

// The exponent of `base` among the factors of `e`, or NULL if it is not one of them.
static const Expr *exponent_in(ExprPool *pool, const Expr *e, const Expr *base) {
    const ExprSlice factors = expr_factors(&e);
    for (size_t i = 0; i < factors.count; i++) {
        const Expr *factor = factors.items[i];
        if (expr_base(factor) == base)
            return factor == base ? expr_integer(pool, 1) : factor->args[1];
    }
    return NULL;
}

// How many times `rest` holds `base`, or NULL. A base that is a product is judged by its last
// factor that varies: x*(x/K)^p is K*(x/K)^(p + 1), where K was a divisor already.
static const Expr *multiplicity(ExprPool *pool, const Expr *rest, const Expr *base) {
    const Expr *direct = exponent_in(pool, rest, base);
    if (direct || base->kind != EXPR_PRODUCT)
        return direct;
    const Expr *last = base->args[base->count - 1];
    for (size_t i = 0; i < base->count; i++)
        if (base->args[i]->uses & (USES_STATE | USES_DELAYED))
            last = base->args[i];
    const Expr *held = last->kind == EXPR_POWER ? NULL : exponent_in(pool, rest, last);
    if (!held || !expr_is_integer(held) || expr_is_negated(held))
        return NULL;
    // Dividing by a factor of the base that `rest` lacks would make a pole where there was none.
    for (size_t i = 0; i < base->count; i++) {
        const Expr *factor = base->args[i];
        if (factor->kind == EXPR_NUMBER || expr_is_divisor(factor))
            continue;
        const Expr *own = expr_exponent(factor) ? NULL : exponent_in(pool, rest, factor);
        if (!own || !expr_is_integer(own) || own->value < held->value)
            return NULL;
    }
    return held;
}

const Expr *expr_merge_powers(ExprPool *pool, const Expr *e) {
    if (e->kind != EXPR_PRODUCT || e->count > MOST_FACTORS)
        return e;
    const Expr *const original = e;
    for (size_t i = 0; i < original->count; i++) {
        const Expr *power = original->args[i], *base = expr_base(power);
        if (power == base || expr_is_integer(power->args[1]) || base->kind == EXPR_NUMBER)
            continue;
        bool present = false;
        for (size_t j = 0; e->kind == EXPR_PRODUCT && j < e->count; j++)
            present = present || e->args[j] == power;
        const Expr *rest = present ? expr_div(pool, e, power) : NULL;
        const Expr *extra = rest ? multiplicity(pool, rest, base) : NULL;
        if (extra)
            e = expr_mul(pool, expr_div(pool, rest, expr_pow(pool, base, extra)),
                         expr_pow(pool, base, expr_add(pool, power->args[1], extra)));
    }
    return e;
}

typedef struct {
    ExprPool *pool;
    ExprMap symbols, *meanings;
} Splitter;

// base^term as a whole power of a symbol.
static const Expr *split_term(Splitter *splitter, const Expr *base, const Expr *term) {
    ExprPool *pool = splitter->pool;
    const Expr *times = expr_coefficient(term);
    if (!times || !expr_is_integer(times))
        times = expr_integer(pool, 1);
    const Expr *power = expr_pow(pool, base, expr_div(pool, term, times));
    const Expr *symbol = expr_map_get(&splitter->symbols, power);
    if (!symbol) {
        symbol = expr_leaf(pool, EXPR_SYMBOL, splitter->symbols.count);
        expr_map_put(&splitter->symbols, power, symbol);
        expr_map_put(splitter->meanings, symbol, power);
    }
    return expr_pow(pool, symbol, times);
}

// Only a whole number is taken off an exponent, as x^(m + n) can have a value where x^m has none.
static const Expr *split_rule(void *context, const Expr *e) {
    Splitter *splitter = context;
    ExprPool *pool = splitter->pool;
    if (e->kind != EXPR_POWER || e->args[1]->number || e->uses & USES_SYMBOL)
        return e;
    const Expr *exponent = e->args[1];
    const Expr *whole = exponent->kind == EXPR_SUM && expr_is_integer(exponent->args[0])
                            ? exponent->args[0]
                            : expr_integer(pool, 0);
    const Expr *rest = expr_is(whole, 0) ? exponent : expr_sub(pool, exponent, whole);
    return expr_mul(pool, expr_pow(pool, e->args[0], whole),
                    split_term(splitter, e->args[0], rest));
}

SplitPowers expr_split_powers(ExprPool *pool, const Expr *e) {
    ExprMap memo = {.arena = expr_pool_arena(pool)};
    SplitPowers split = {e, e, memo};
    Splitter splitter = {pool, memo, &split.meanings};
    split.e = expr_rewrite(pool, e, split_rule, &splitter, &memo);
    return split;
}

static const Expr *merge_rule(void *pool, const Expr *e) {
    return expr_merge_powers(pool, e);
}

const Expr *expr_join_powers(ExprPool *pool, const Expr *e, SplitPowers *split) {
    ExprMap memo = {.arena = expr_pool_arena(pool)}, divisors = memo;
    e = expr_rewrite(pool, expr_substitute(pool, e, &split->meanings), merge_rule, pool, &memo);
    const ExprList before = expr_nodes(memo.arena, &split->original, 1);
    for (size_t i = 0; i < before.count; i++)
        if (expr_is_divisor(before.items[i]))
            expr_map_put(&divisors, before.items[i]->args[0], e);
    const ExprList after = expr_nodes(memo.arena, &e, 1);
    for (size_t i = 0; i < after.count; i++)
        if (expr_is_divisor(after.items[i]) && !expr_map_get(&divisors, after.items[i]->args[0]))
            return NULL;
    return e;
}
