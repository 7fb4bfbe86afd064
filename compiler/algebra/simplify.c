// Simplification as a search. From the leaves up, each sum tries to combine groups of its terms: it
// takes out their common factors and denominators, multiplies out what is left, and keeps the
// result if that is shorter. The trials are made in a pool of their own, which is then thrown away.
#include "compiler/algebra/simplify.h"

#include "compiler/algebra/term.h"

#include <stdlib.h>

enum {
    MOST_TERMS = 48, // in a sum that is searched; a group is a bit mask
    MOST_PAIRED_TERMS = 10,
    LONGEST_SEARCHED = 1000, // by `cost`
    // Work is counted in terms formed, for one expression and for a whole list.
    MOST_WORK = 4000,
    MOST_WORK_IN_ALL = 100000,
    MOST_UNCOUNTED_NODES = 200, // copying a larger expression counts as work too
};

// Roughly the effort of reading each thing. Only their ratios matter.
static const double WORD_COST = 2, BRACKETS_COST = 2.5, SIGN_COST = 1, DIVISION_COST = 0.5,
                    EXPONENT_COST = 1.5, NESTED_FRACTION_COST = 4;

typedef struct {
    ExprPool *pool;
    Arena *arena;
    ExprMap costs, combined, simplified, finished;
    size_t work;
} Simplifier;

static double cost(Simplifier *simplifier, const Expr *e);

static bool divides_by_sum(const Expr *term) {
    const ExprSlice factors = expr_factors(&term);
    for (size_t i = 0; i < factors.count; i++)
        if (expr_is_divisor(factors.items[i]) && factors.items[i]->args[0]->kind == EXPR_SUM)
            return true;
    return false;
}

// What a sum costs for being in brackets: more if it opens with a sign, or holds fractions.
static double bracket_cost(const Expr *e) {
    if (e->kind != EXPR_SUM)
        return 0;
    bool all_negated = true;
    double total = BRACKETS_COST;
    for (size_t i = 0; i < e->count; i++) {
        all_negated = all_negated && expr_is_negated(e->args[i]);
        total += divides_by_sum(e->args[i]) ? NESTED_FRACTION_COST : 0;
    }
    return total + SIGN_COST * all_negated;
}

static double node_cost(Simplifier *simplifier, const Expr *e) {
    if (!e->count)
        return WORD_COST;
    if (e->kind == EXPR_POWER && e->args[1]->kind == EXPR_NUMBER)
        return cost(simplifier, e->args[0]) + bracket_cost(e->args[0]) +
               (expr_is(e->args[1], -1) ? DIVISION_COST : EXPONENT_COST);
    const bool brackets = e->kind == EXPR_PRODUCT || e->kind == EXPR_POWER;
    double total = e->kind == EXPR_SUM || e->kind == EXPR_PRODUCT ? 0 : WORD_COST;
    for (size_t i = 0; i < e->count; i++)
        if (e->kind != EXPR_PRODUCT || !expr_is(e->args[i], -1))
            total += cost(simplifier, e->args[i]) + (brackets ? bracket_cost(e->args[i]) : 0);
    return total;
}

static double cost(Simplifier *simplifier, const Expr *e) {
    const double *known = expr_map_get(&simplifier->costs, e);
    if (known)
        return *known;
    const double value = node_cost(simplifier, e);
    expr_map_put(&simplifier->costs, e, arena_copy(simplifier->arena, &value, 1, sizeof value));
    return value;
}

static const Expr *shorter(Simplifier *simplifier, const Expr *held, const Expr *other) {
    return other->kind != EXPR_UNDEFINED && cost(simplifier, other) < cost(simplifier, held) ? other
                                                                                             : held;
}

// The lowest power of `kernel` in the terms. That of a divisor which some lack counts only if they
// are to go `over_one_line`.
static const Expr *shared_power(ExprPool *pool, const Expr *sum, const Expr *kernel,
                                bool over_one_line) {
    const Expr *lowest = expr_power_of(pool, sum->args[0], kernel);
    for (size_t i = 0; i < sum->count; i++) {
        const Expr *power = expr_power_of(pool, sum->args[i], kernel);
        if (expr_is(power, 0) && !over_one_line)
            return power;
        if (power->value < lowest->value)
            lowest = power;
    }
    return lowest;
}

// The magnitude of the coefficients if they all have the same, and their sign if all are negative.
static const Expr *shared_number(ExprPool *pool, const Expr *sum) {
    const Expr *one = expr_integer(pool, 1), *shared = NULL;
    bool negative = true;
    for (size_t i = 0; i < sum->count; i++) {
        const Expr *number = expr_coefficient(sum->args[i]);
        negative = negative && expr_is_negated(sum->args[i]);
        number = number ? expr_call(pool, BUILTIN_ABS, number, NULL) : one;
        shared = !shared || shared == number ? number : one;
    }
    return negative ? expr_neg(pool, shared) : shared;
}

static const Expr *shared_factor(Simplifier *simplifier, const Expr *sum, bool over_one_line) {
    ExprPool *pool = simplifier->pool;
    const Expr *shared = shared_number(pool, sum);
    for (size_t i = 0; i < (over_one_line ? sum->count : 1); i++) {
        const ExprSlice factors = expr_factors(&sum->args[i]);
        for (size_t j = 0; j < factors.count; j++) {
            const Expr *kernel = expr_kernel(factors.items[j]);
            if (expr_is(expr_power_of(pool, shared, kernel), 0))
                shared = expr_mul(
                    pool, shared,
                    expr_pow(pool, kernel, shared_power(pool, sum, kernel, over_one_line)));
        }
    }
    return shared;
}

static const Expr *divide_terms(Simplifier *simplifier, const Expr *sum, const Expr *divisor) {
    ExprPool *pool = simplifier->pool;
    const Expr *factor = expr_pow(pool, divisor, expr_integer(pool, -1));
    const Expr **terms = ARENA_NEW(simplifier->arena, const Expr *, sum->count);
    for (size_t i = 0; i < sum->count; i++)
        terms[i] = expr_mul(pool, sum->args[i], factor);
    return expr_sum(pool, terms, sum->count);
}

// Chooses the signs of the sums in a product: y/(-1 - x) is -y/(1 + x), and (a - b)/(b - a) is -1.
static const Expr *tidy_product(Simplifier *simplifier, const Expr *e) {
    ExprPool *pool = simplifier->pool;
    const Expr *best = shorter(simplifier, e, expr_merge_powers(pool, e));
    if (best->kind != EXPR_PRODUCT || best->count > MOST_TERMS)
        return best;
    const Expr *const start = best;
    for (size_t i = 0; i < start->count; i++) {
        const Expr *sum = expr_kernel(start->args[i]), *power = expr_power_of(pool, best, sum);
        if (sum->kind != EXPR_SUM || !expr_is_integer(power) || expr_is(power, 0))
            continue;
        const Expr *turned = expr_neg(pool, divide_terms(simplifier, sum, expr_integer(pool, -1)));
        const Expr *rest = expr_div(pool, best, expr_pow(pool, sum, power));
        best = shorter(simplifier, best, expr_mul(pool, rest, expr_pow(pool, turned, power)));
    }
    return best;
}

// `factor` times `e`, with what the terms of `e` share taken out if that is shorter.
static const Expr *factored(Simplifier *simplifier, const Expr *factor, const Expr *e) {
    ExprPool *pool = simplifier->pool;
    const Expr *plain = tidy_product(simplifier, expr_mul(pool, factor, e));
    if (e->kind != EXPR_SUM || e->count > MOST_TERMS)
        return plain;
    const Expr *shared = shared_factor(simplifier, e, false);
    const Expr *parts[] = {factor, shared, divide_terms(simplifier, e, shared)};
    return shorter(simplifier, plain, tidy_product(simplifier, expr_product(pool, parts, 3)));
}

static const Expr *multiplied_out(Simplifier *simplifier, const Expr *e) {
    const Expr *expanded = expr_expand_outer(simplifier->pool, e, EXPANSION_BUDGET);
    simplifier->work += e->count + expanded->count;
    return expanded;
}

// As `factored`, after dividing the multiplied-out `e` by the sums that `source` has as factors.
static const Expr *cancelled(Simplifier *simplifier, const Expr *factor, const Expr *e,
                             const Expr *source) {
    ExprPool *pool = simplifier->pool;
    const Expr *best = factored(simplifier, factor, e);
    for (size_t i = 0; i < source->count; i++) {
        const ExprSlice factors = expr_factors(&source->args[i]);
        for (size_t j = 0; j < factors.count && e->kind == EXPR_SUM && e->count <= MOST_TERMS;
             j++) {
            const Expr *divisor = expr_kernel(factors.items[j]);
            const Expr *quotient =
                divisor->kind == EXPR_SUM ? expr_quotient(pool, e, divisor) : NULL;
            if (!quotient)
                continue;
            factor = expr_mul(pool, factor, divisor);
            e = quotient;
            best = shorter(simplifier, best, factored(simplifier, factor, e));
        }
    }
    return best;
}

static const Expr *combine_anew(Simplifier *simplifier, const Expr *sum) {
    const Expr *best = shorter(simplifier, sum, multiplied_out(simplifier, sum));
    const Expr *earlier = NULL;
    for (int over_one_line = 0; over_one_line < 2; over_one_line++) {
        const Expr *shared = shared_factor(simplifier, sum, over_one_line);
        if (shared == earlier)
            break;
        earlier = shared;
        const Expr *rest = divide_terms(simplifier, sum, shared);
        const Expr *expanded = multiplied_out(simplifier, rest);
        best = shorter(simplifier, best, cancelled(simplifier, shared, expanded, sum));
        if (expanded != rest)
            best = shorter(simplifier, best, factored(simplifier, shared, rest));
    }
    return best;
}

// The shortest form found for a sum taken as a whole.
static const Expr *combine(Simplifier *simplifier, const Expr *sum) {
    const Expr *result = sum->kind == EXPR_SUM ? expr_map_get(&simplifier->combined, sum) : sum;
    if (result || simplifier->work >= MOST_WORK)
        return result ? result : sum;
    result = combine_anew(simplifier, sum);
    expr_map_put(&simplifier->combined, sum, result);
    return result;
}

// The sum with the terms in the mask `group` combined.
static const Expr *combine_group(Simplifier *simplifier, const Expr *sum, uint64_t group) {
    const Expr *inside[MOST_TERMS], *outside[MOST_TERMS + 1];
    size_t in = 0, out = 0;
    for (size_t i = 0; i < sum->count; i++) {
        if (group >> i & 1)
            inside[in++] = sum->args[i];
        else
            outside[out++] = sum->args[i];
    }
    const Expr *part = expr_sum(simplifier->pool, inside, in);
    outside[out] = combine(simplifier, part);
    return outside[out] == part ? sum : expr_sum(simplifier->pool, outside, out + 1);
}

static uint64_t terms_with(ExprPool *pool, const Expr *sum, const Expr *kernel) {
    uint64_t group = 0;
    for (size_t i = 0; i < sum->count; i++)
        if (!expr_is(expr_power_of(pool, sum->args[i], kernel), 0))
            group |= (uint64_t)1 << i;
    return group;
}

// The best of: all the terms, those that share a factor, and each pair.
static const Expr *best_step(Simplifier *simplifier, const Expr *sum) {
    const Expr *best = combine(simplifier, sum);
    for (size_t i = 0; i < sum->count; i++) {
        const uint64_t own = (uint64_t)1 << i;
        const ExprSlice factors = expr_factors(&sum->args[i]);
        for (size_t j = 0; j < factors.count; j++) {
            const uint64_t group = terms_with(simplifier->pool, sum, expr_kernel(factors.items[j]));
            if (group != own && !(group & (own - 1)))
                best = shorter(simplifier, best, combine_group(simplifier, sum, group));
        }
        for (size_t j = 0; j < i && sum->count <= MOST_PAIRED_TERMS; j++)
            best =
                shorter(simplifier, best, combine_group(simplifier, sum, own | (uint64_t)1 << j));
    }
    return best;
}

static bool is_searchable(Simplifier *simplifier, const Expr *e) {
    return e->kind == EXPR_SUM && e->count <= MOST_TERMS && simplifier->work < MOST_WORK &&
           cost(simplifier, e) <= LONGEST_SEARCHED;
}

static const Expr *descend(Simplifier *simplifier, const Expr *e) {
    while (is_searchable(simplifier, e)) {
        const Expr *next = best_step(simplifier, e);
        if (next == e)
            break;
        e = next;
    }
    return e->kind == EXPR_PRODUCT ? tidy_product(simplifier, e) : e;
}

// Steps that each shorten a sum can miss a form that is reached by multiplying it out first.
static const Expr *simplify_node(void *context, const Expr *e) {
    Simplifier *simplifier = context;
    const Expr *best = descend(simplifier, e);
    if (!is_searchable(simplifier, best))
        return best;
    const Expr *expanded = multiplied_out(simplifier, e);
    return expanded == e ? best : shorter(simplifier, best, descend(simplifier, expanded));
}

static const Expr *search(Simplifier *simplifier, const Expr *e) {
    return expr_rewrite(simplifier->pool, e, simplify_node, simplifier, &simplifier->simplified);
}

// A second search sees x^n, x^(n - 1) and x^(2*n) as powers of one thing, as Hill functions need.
static const Expr *search_with_split_powers(Simplifier *simplifier, const Expr *e) {
    ExprPool *pool = simplifier->pool;
    const Expr *best = search(simplifier, e);
    SplitPowers split = expr_split_powers(pool, e);
    if (split.e == e)
        return best;
    const Expr *other = expr_join_powers(pool, search(simplifier, split.e), &split);
    return other ? shorter(simplifier, best, other) : best;
}

static int variable_order(const void *a, const void *b) {
    return expr_order(*(const Expr *const *)a, *(const Expr *const *)b);
}

// Renumbers the variables of `e` from 0, so that the like entries of a large model are simplified
// once. A delayed value becomes a plain variable, as its time is part of its identity.
static void pair_variables(Simplifier *simplifier, const Expr *e, ExprMap *there, ExprMap *back) {
    ExprList nodes = expr_nodes(there->arena, &e, 1);
    if (nodes.count > MOST_UNCOUNTED_NODES)
        simplifier->work += nodes.count / 4;
    size_t count = 0;
    for (size_t i = 0; i < nodes.count; i++)
        if (nodes.items[i]->kind >= EXPR_TIME && nodes.items[i]->kind <= EXPR_DELAYED)
            nodes.items[count++] = nodes.items[i];
    qsort(nodes.items, count, sizeof *nodes.items, variable_order);
    for (size_t i = 0; i < count; i++) {
        const ExprKind kind = nodes.items[i]->kind == EXPR_PARAM ? EXPR_PARAM : EXPR_STATE;
        const Expr *stand_in = expr_leaf(simplifier->pool, kind, i);
        expr_map_put(there, nodes.items[i], stand_in);
        expr_map_put(back, stand_in, nodes.items[i]);
    }
}

static const Expr *simplify_one(Simplifier *simplifier, ExprPool *pool, const Expr *e) {
    ARENA_SCRATCH(scratch);
    ExprMap there = {.arena = scratch}, back = there;
    pair_variables(simplifier, e, &there, &back);
    const Expr *copy = expr_adopt(simplifier->pool, e, &there);
    const Expr *simple = expr_map_get(&simplifier->finished, copy);
    if (!simple) {
        simple = search_with_split_powers(simplifier, copy);
        expr_map_put(&simplifier->finished, copy, simple);
    }
    if (simple != copy && !expr_pool_overflowed(simplifier->pool))
        e = expr_adopt(pool, simple, &back);
    return e;
}

void expr_simplify_all(ExprPool *pool, const Expr **list, size_t count) {
    ARENA_SCRATCH(arena);
    const ExprMap empty = {.arena = arena};
    Simplifier simplifier = {expr_pool_new(arena), arena, empty, empty, empty, empty, 0};
    size_t spent = 0;
    for (size_t i = 0; i < count && spent < MOST_WORK_IN_ALL && !expr_pool_overflowed(pool); i++) {
        if (list[i]->depth >= 2)
            list[i] = simplify_one(&simplifier, pool, list[i]);
        spent += simplifier.work;
        simplifier.work = 0;
    }
}

const Expr *expr_simplify(ExprPool *pool, const Expr *e) {
    expr_simplify_all(pool, &e, 1);
    return e;
}
