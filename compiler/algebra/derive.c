// Differentiation. `chain` holds the rules; a derivative along a direction and a sparse gradient
// differ only in how they gather the derivatives of a node's arguments for it.
#include "compiler/algebra/derive.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/pool.h"
#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"

#include <stdlib.h>

// The non-zero derivative of a node's argument number `which`.
typedef struct {
    const Expr *variable, *derivative;
    uint32_t which;
} Change;

static const Expr *product_term(ExprPool *pool, const Expr *e, const Change *change) {
    const ScratchMark mark = pool_mark(pool);
    const Expr **factors = POOL_SCRATCH(pool, const Expr *, e->count);
    for (size_t i = 0; i < e->count; i++)
        factors[i] = i == change->which ? change->derivative : e->args[i];
    return pool_release(pool, mark, expr_merge_powers(pool, expr_product(pool, factors, e->count)));
}

static const Expr *power_slope(ExprPool *pool, const Expr *e, unsigned which) {
    const Expr *base = e->args[0], *exponent = e->args[1];
    if (which == 0)
        return expr_mul(pool, exponent,
                        expr_pow(pool, base, expr_add(pool, exponent, expr_integer(pool, -1))));
    return expr_is(base, 0) ? base : expr_mul(pool, e, expr_call(pool, BUILTIN_LOG, base, NULL));
}

// Where the inner derivative is 0 by a choice, so is the whole, even if the outer one has no value
// there: sqrt(max(x, 0)) is flat for negative x.
static const Expr *times_inner(ExprPool *pool, const Expr *outer, const Expr *inner) {
    const ExprSlice factors = expr_factors(&inner);
    for (size_t i = 0; i < factors.count; i++) {
        const Expr *e = factors.items[i];
        if (e->kind != EXPR_IF || (!expr_is(e->args[1], 0) && !expr_is(e->args[2], 0)))
            continue;
        const Expr *rest = expr_mul(pool, outer, expr_div(pool, inner, e));
        return expr_if(pool, e->args[0], times_inner(pool, rest, e->args[1]),
                       times_inner(pool, rest, e->args[2]));
    }
    return expr_mul(pool, outer, inner);
}

static const Expr *chain_term(ExprPool *pool, const Expr *e, const Change *change) {
    if (e->kind == EXPR_SUM)
        return change->derivative;
    if (e->kind == EXPR_PRODUCT)
        return product_term(pool, e, change);
    const Expr *slope = e->kind == EXPR_POWER ? power_slope(pool, e, change->which)
                                              : call_slope(pool, e, change->which);
    return times_inner(pool, slope, change->derivative);
}

// The condition under which `e` is its last argument but one, if it chooses between its last two.
static const Expr *choice(ExprPool *pool, const Expr *e) {
    if (e->kind == EXPR_IF)
        return e->args[0];
    if (!call_info(e)->picks_argument)
        return NULL;
    const Expr *slope = call_slope(pool, e, 0);
    return slope->kind == EXPR_IF ? slope->args[0] : slope;
}

static const Expr *chain(ExprPool *pool, const Expr *e, const Change *changes, size_t count) {
    const Expr *condition = count ? choice(pool, e) : NULL;
    if (condition) {
        // Not a sum of products with 0 and 1: the piece that does not apply may have no value.
        const Expr *pieces[] = {expr_integer(pool, 0), expr_integer(pool, 0)};
        for (size_t i = 0; i < count; i++)
            pieces[changes[i].which + 1 == e->count] = changes[i].derivative;
        return expr_if(pool, condition, pieces[0], pieces[1]);
    }
    const ScratchMark mark = pool_mark(pool);
    const Expr **terms = POOL_SCRATCH(pool, const Expr *, count);
    for (size_t i = 0; i < count; i++)
        terms[i] = chain_term(pool, e, &changes[i]);
    return pool_release(pool, mark, expr_sum(pool, terms, count));
}

// The arguments from this one on pass their changes to `e`; conditions and times do not.
static uint32_t first_operand(const Expr *e) {
    if (e->kind == EXPR_IF)
        return 1;
    return e->kind >= EXPR_SUM && e->kind <= EXPR_CALL ? 0 : e->count;
}

static const Expr *along(ExprPool *pool, const Expr *e, unsigned uses, ExprMap *tangents) {
    if (!(e->uses & uses))
        return e->kind == EXPR_UNDEFINED ? e : expr_integer(pool, 0);
    const Expr *result = expr_map_get(tangents, e);
    if (result || !e->count)
        return result ? result : expr_integer(pool, 0);
    const ScratchMark mark = pool_mark(pool);
    Change *changes = POOL_SCRATCH(pool, Change, e->count);
    size_t count = 0;
    for (uint32_t i = first_operand(e); i < e->count; i++) {
        const Expr *derivative = along(pool, e->args[i], uses, tangents);
        if (!expr_is(derivative, 0))
            changes[count++] = (Change){NULL, derivative, i};
    }
    result = pool_release(pool, mark, chain(pool, e, changes, count));
    expr_map_put(tangents, e, result);
    return result;
}

const Expr *expr_derive_along(ExprPool *pool, const Expr *e, ExprMap *tangents) {
    return along(pool, e, ~(unsigned)USES_SWITCH, tangents);
}

static unsigned variable_kind(const Expr *e) {
    return e->kind == EXPR_DELAYED ? USES_DELAYED : e->count ? 0 : e->uses;
}

const Expr *expr_derive(ExprPool *pool, const Expr *e, const Expr *variable) {
    ARENA_SCRATCH(scratch);
    ExprMap tangents = {.arena = scratch};
    expr_map_put(&tangents, variable, expr_integer(pool, 1));
    return along(pool, e, variable_kind(variable), &tangents);
}

static int change_order(const void *left, const void *right) {
    const Change *a = left, *b = right;
    if (a->variable != b->variable)
        return a->variable->id < b->variable->id ? -1 : 1;
    return (a->which > b->which) - (a->which < b->which);
}

// The changes of all the arguments of `e`, by variable, in scratch memory.
static Change *gather_changes(ExprPool *pool, const Expr *e, unsigned uses, ExprMap *memo,
                              size_t *count) {
    Gradient *inner = POOL_SCRATCH(pool, Gradient, e->count);
    size_t total = 0;
    for (uint32_t i = first_operand(e); i < e->count; i++) {
        inner[i] = expr_gradient(pool, e->args[i], uses, memo);
        total += inner[i].count;
    }
    Change *changes = POOL_SCRATCH(pool, Change, total);
    *count = 0;
    for (uint32_t i = first_operand(e); i < e->count; i++)
        for (size_t j = 0; j < inner[i].count; j++)
            changes[(*count)++] =
                (Change){inner[i].items[j].variable, inner[i].items[j].derivative, i};
    qsort(changes, total, sizeof *changes, change_order);
    return changes;
}

static Gradient compound_gradient(ExprPool *pool, const Expr *e, unsigned uses, ExprMap *memo) {
    const ScratchMark mark = pool_mark(pool);
    size_t total = 0, count = 0;
    const Change *changes = gather_changes(pool, e, uses, memo, &total);
    Partial *partials = POOL_SCRATCH(pool, Partial, total);
    for (size_t first = 0, end = 0; first < total && !expr_pool_overflowed(pool); first = end) {
        while (end < total && changes[end].variable == changes[first].variable)
            end++;
        const Expr *derivative = chain(pool, e, changes + first, end - first);
        if (!expr_is(derivative, 0))
            partials[count++] = (Partial){changes[first].variable, derivative};
    }
    expr_pool_charge(pool, count * sizeof *partials);
    const Gradient gradient = {arena_copy(memo->arena, partials, count, sizeof *partials), count};
    pool_release(pool, mark, NULL);
    return gradient;
}

Gradient expr_gradient(ExprPool *pool, const Expr *e, unsigned uses, ExprMap *memo) {
    if (!(e->uses & uses))
        return (Gradient){NULL, 0};
    const Gradient *known = expr_map_get(memo, e);
    if (known)
        return *known;
    Gradient gradient;
    if (variable_kind(e) & uses) {
        const Partial itself = {e, expr_integer(pool, 1)};
        gradient = (Gradient){arena_copy(memo->arena, &itself, 1, sizeof itself), 1};
    } else {
        gradient = compound_gradient(pool, e, uses, memo);
    }
    expr_map_put(memo, e, arena_copy(memo->arena, &gradient, 1, sizeof gradient));
    return gradient;
}
