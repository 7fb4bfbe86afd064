// The canonical forms of sums, products and powers. Each list is flattened, sorted so that like
// items are neighbours, and merged.
#include "compiler/algebra/number.h"
#include "compiler/algebra/pool.h"
#include "compiler/algebra/term.h"

#include <math.h>
#include <stdlib.h>

// (x/K)^200 has a value where x^200 and K^200 are beyond a double's range.
enum { HIGHEST_SPREAD_POWER = 16 };
// A total of 5,000 states is not copied into each of 5,000 equations.
enum { LONGEST_FLATTENED_SUM = 64 };
enum { LONGEST_INSERTED = 12 }; // see sort_items

// A term is `weight` times `rest`. A factor is `base` to the power of `weight` times `rest`.
typedef struct {
    const Expr *whole; // NULL once the weight has changed
    const Expr *base;  // NULL in a term
    const Expr *weight;
    ExprSlice rest;
} LikeItem;

typedef struct {
    LikeItem *items;
    size_t count;
    const Expr *number; // all the plain numbers, combined
} LikeItems;

static const Expr *weight_of(ExprPool *pool, const Expr *e) {
    const Expr *coefficient = expr_coefficient(e);
    return coefficient ? coefficient : expr_integer(pool, 1);
}

static int item_order(const void *left, const void *right) {
    const LikeItem *a = left, *b = right;
    return a->base != b->base ? expr_order(a->base, b->base) : expr_slice_order(a->rest, b->rest);
}

// Most lists are short and nearly in order, where insertion is several times faster than qsort.
static void sort_items(LikeItem *items, size_t count) {
    if (count > LONGEST_INSERTED) {
        qsort(items, count, sizeof *items, item_order);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        const LikeItem item = items[i];
        size_t j = i;
        for (; j > 0 && item_order(&item, &items[j - 1]) < 0; j--)
            items[j] = items[j - 1];
        items[j] = item;
    }
}

static void merge_like(ExprPool *pool, LikeItems *list) {
    sort_items(list->items, list->count);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        LikeItem *last = kept ? &list->items[kept - 1] : NULL;
        if (last && item_order(last, &list->items[i]) == 0) {
            last->weight = number_add(pool, last->weight, list->items[i].weight);
            last->whole = NULL;
        } else {
            list->items[kept++] = list->items[i];
        }
    }
    list->count = kept;
}

static bool is_infinity(ExprSlice factors) {
    return factors.count == 1 && factors.items[0]->kind == EXPR_INFINITY;
}

// `weight` times factors that are already canonical.
static const Expr *scaled(ExprPool *pool, const Expr *weight, ExprSlice factors) {
    if (weight->kind != EXPR_NUMBER || !factors.count)
        return weight;
    if (expr_is(weight, 0))
        return factors.items[0]->kind == EXPR_INFINITY ? pool_undefined(pool) : weight;
    if (is_infinity(factors))
        weight = expr_integer(pool, mpq_sgn(weight->number));
    if (expr_is(weight, 1))
        return factors.count == 1 ? factors.items[0]
                                  : pool_node(pool, EXPR_PRODUCT, 0, factors.items, factors.count);
    const ScratchMark mark = pool_mark(pool);
    const Expr **args = POOL_SCRATCH(pool, const Expr *, factors.count + 1);
    args[0] = weight;
    for (size_t i = 0; i < factors.count; i++)
        args[i + 1] = factors.items[i];
    return pool_release(pool, mark, pool_node(pool, EXPR_PRODUCT, 0, args, factors.count + 1));
}

static bool is_short_sum(const Expr *e) {
    return e->kind == EXPR_SUM && e->count <= LONGEST_FLATTENED_SUM;
}

static bool is_negated_sum(const Expr *e) {
    return e->kind == EXPR_PRODUCT && e->count == 2 && expr_is(e->args[0], -1) &&
           is_short_sum(e->args[1]);
}

static ExprSlice flattened_terms(const Expr *const *e) {
    if (is_negated_sum(*e))
        e = &(*e)->args[1];
    return is_short_sum(*e) ? expr_operands(e, EXPR_SUM) : (ExprSlice){e, 1};
}

static void add_term(ExprPool *pool, LikeItems *list, const Expr *const *term, bool negate) {
    LikeItem item = {*term, NULL, weight_of(pool, *term), expr_factors(term)};
    if (negate) {
        item.whole = NULL;
        item.weight = number_multiply(pool, expr_integer(pool, -1), item.weight);
    }
    if ((*term)->kind == EXPR_UNDEFINED)
        list->number = *term;
    else if (item.rest.count)
        list->items[list->count++] = item;
    else
        list->number = number_add(pool, list->number, item.weight);
}

static LikeItems gather_terms(ExprPool *pool, const Expr *const *terms, size_t count) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += flattened_terms(&terms[i]).count;
    LikeItems list = {POOL_SCRATCH(pool, LikeItem, total), 0, expr_integer(pool, 0)};
    for (size_t i = 0; i < count; i++) {
        const ExprSlice inner = flattened_terms(&terms[i]);
        for (size_t j = 0; j < inner.count; j++)
            add_term(pool, &list, &inner.items[j], is_negated_sum(terms[i]));
    }
    return list;
}

static const Expr *join_terms(ExprPool *pool, const LikeItems *list) {
    const Expr **args = POOL_SCRATCH(pool, const Expr *, list->count + 1);
    size_t count = 0;
    bool flat = true;
    if (!expr_is(list->number, 0))
        args[count++] = list->number;
    for (size_t i = 0; i < list->count; i++) {
        const LikeItem *item = &list->items[i];
        const Expr *term = item->whole ? item->whole : scaled(pool, item->weight, item->rest);
        if (expr_is(term, 0))
            continue;
        // 3*(a + b) - 2*(a + b) leaves a sum within the sum.
        flat = flat && !is_short_sum(term) && !is_negated_sum(term);
        args[count++] = term;
    }
    for (size_t i = 0; i < count; i++)
        if (args[i]->kind == EXPR_UNDEFINED)
            return args[i];
    if (count < 2)
        return count ? args[0] : list->number;
    return flat ? pool_node(pool, EXPR_SUM, 0, args, count) : expr_sum(pool, args, count);
}

const Expr *expr_sum(ExprPool *pool, const Expr *const *terms, size_t count) {
    if (count == 1)
        return terms[0];
    const ScratchMark mark = pool_mark(pool);
    LikeItems list = gather_terms(pool, terms, count);
    merge_like(pool, &list);
    return pool_release(pool, mark, join_terms(pool, &list));
}

static void add_factor(ExprPool *pool, LikeItems *list, const Expr *factor) {
    if (factor->kind == EXPR_NUMBER || factor->kind == EXPR_UNDEFINED)
        list->number = number_multiply(pool, list->number, factor);
    else if (factor->kind == EXPR_POWER)
        list->items[list->count++] =
            (LikeItem){factor, factor->args[0], weight_of(pool, factor->args[1]),
                       expr_factors(&factor->args[1])};
    else
        list->items[list->count++] = (LikeItem){factor, factor, expr_integer(pool, 1), {NULL, 0}};
}

static LikeItems gather_factors(ExprPool *pool, const Expr *const *factors, size_t count) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += expr_operands(&factors[i], EXPR_PRODUCT).count;
    LikeItems list = {POOL_SCRATCH(pool, LikeItem, total), 0, expr_integer(pool, 1)};
    for (size_t i = 0; i < count; i++) {
        const ExprSlice inner = expr_operands(&factors[i], EXPR_PRODUCT);
        for (size_t j = 0; j < inner.count; j++)
            add_factor(pool, &list, inner.items[j]);
    }
    return list;
}

static const Expr *join_factors(ExprPool *pool, const LikeItems *list) {
    const Expr **args = POOL_SCRATCH(pool, const Expr *, list->count + 1);
    size_t count = 0;
    bool flat = true;
    for (size_t i = 0; i < list->count; i++) {
        const LikeItem *item = &list->items[i];
        const Expr *factor = item->whole;
        if (!factor)
            factor = expr_pow(pool, item->base, scaled(pool, item->weight, item->rest));
        if (expr_is(factor, 1))
            continue;
        // sqrt(2*x)*sqrt(2*x) leaves a product within the product.
        flat = flat && factor->kind != EXPR_NUMBER && factor->kind != EXPR_UNDEFINED &&
               factor->kind != EXPR_PRODUCT && expr_base(factor) == item->base;
        args[count++] = factor;
    }
    if (flat)
        return scaled(pool, list->number, (ExprSlice){args, count});
    args[count++] = list->number;
    return expr_product(pool, args, count);
}

const Expr *expr_product(ExprPool *pool, const Expr *const *factors, size_t count) {
    if (count == 1)
        return factors[0];
    const ScratchMark mark = pool_mark(pool);
    LikeItems list = gather_factors(pool, factors, count);
    merge_like(pool, &list);
    return pool_release(pool, mark, join_factors(pool, &list));
}

// Whether (x^a)^b is x^(a*b) wherever it has a value. An even a, or one that might be, would lose
// the sign of x: sqrt(x^2) is not x.
static bool exponents_multiply(const Expr *power, const Expr *b) {
    const Expr *x = power->args[0], *a = power->args[1];
    if (expr_is_integer(b) || (x->kind == EXPR_NUMBER && mpq_sgn(x->number) > 0))
        return true;
    return a->kind == EXPR_NUMBER && (!expr_is_integer(a) || mpz_odd_p(mpq_numref(a->number)));
}

static const Expr *spread_power(ExprPool *pool, const Expr *product, const Expr *exponent) {
    const ScratchMark mark = pool_mark(pool);
    const Expr **factors = POOL_SCRATCH(pool, const Expr *, product->count);
    for (size_t i = 0; i < product->count; i++)
        factors[i] = expr_pow(pool, product->args[i], exponent);
    return pool_release(pool, mark, expr_product(pool, factors, product->count));
}

const Expr *expr_pow(ExprPool *pool, const Expr *base, const Expr *exponent) {
    if (base->kind == EXPR_UNDEFINED || exponent->kind == EXPR_UNDEFINED)
        return pool_undefined(pool);
    if (expr_is(exponent, 1) || expr_is(base, 1))
        return base;
    if (expr_is(exponent, 0))
        return expr_integer(pool, 1);
    if (base->kind == EXPR_INFINITY && exponent->kind == EXPR_NUMBER)
        return expr_is_negated(exponent) ? expr_integer(pool, 0) : base;
    if (base->kind == EXPR_NUMBER && exponent->kind == EXPR_NUMBER) {
        const Expr *folded = number_power(pool, base, exponent);
        if (folded)
            return folded;
    }
    if (base->kind == EXPR_POWER && exponents_multiply(base, exponent))
        return expr_pow(pool, base->args[0], expr_mul(pool, base->args[1], exponent));
    if (base->kind == EXPR_PRODUCT && expr_is_integer(exponent) &&
        fabs(exponent->value) <= HIGHEST_SPREAD_POWER)
        return spread_power(pool, base, exponent);
    return pool_node(pool, EXPR_POWER, 0, (const Expr *[]){base, exponent}, 2);
}

const Expr *expr_add(ExprPool *pool, const Expr *a, const Expr *b) {
    return expr_sum(pool, (const Expr *[]){a, b}, 2);
}

const Expr *expr_sub(ExprPool *pool, const Expr *a, const Expr *b) {
    return expr_add(pool, a, expr_neg(pool, b));
}

const Expr *expr_mul(ExprPool *pool, const Expr *a, const Expr *b) {
    return expr_is(a, 1) ? b : expr_is(b, 1) ? a : expr_product(pool, (const Expr *[]){a, b}, 2);
}

const Expr *expr_div(ExprPool *pool, const Expr *a, const Expr *b) {
    return expr_mul(pool, a, expr_pow(pool, b, expr_integer(pool, -1)));
}

const Expr *expr_neg(ExprPool *pool, const Expr *a) {
    return expr_mul(pool, expr_integer(pool, -1), a);
}

const Expr *expr_sqrt(ExprPool *pool, const Expr *a) {
    return expr_pow(pool, a, expr_fraction(pool, 1, 2));
}
