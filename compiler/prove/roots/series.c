// Limits by truncated series in real powers of a small quantity. Its logarithm is treated as a very
// small negative power, which ranks it rightly against all true ones.
#include "compiler/prove/roots/series.h"

#include "compiler/algebra/derive.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/roots/piecewise.h"
#include "compiler/prove/roots/problem.h"

enum { TERMS = 4 };

static const double SAME_ORDER = 1e-11, LOG_ORDER = -1e-8, BEYOND_ALL_ORDERS = 1e4;

typedef struct {
    const Expr *coefficient;
    double order;
} Term;

// The terms by rising order, and the order of what is left out: infinite if nothing is, and minus
// infinity if nothing is known.
typedef struct {
    Term terms[TERMS];
    size_t count;
    double rest;
} Series;

typedef struct {
    const Approach *approach;
    ExprPool *pool;
    const Expr *small;
    ExprMap memo;
} Expander;

#define UNKNOWN ((Series){.rest = -INFINITY})

static Series single(const Expr *coefficient, double order) {
    if (coefficient->kind == EXPR_UNDEFINED)
        return UNKNOWN;
    return (Series){{{coefficient, order}}, !expr_is(coefficient, 0), INFINITY};
}

static double order_of(const Series *s) {
    return s->count ? s->terms[0].order : s->rest;
}

static Series add(const Expander *expander, Series a, Series b) {
    Series sum = {.rest = fmin(a.rest, b.rest)};
    for (size_t i = 0, j = 0; i < a.count || j < b.count;) {
        const double left = i < a.count ? a.terms[i].order : INFINITY;
        const double right = j < b.count ? b.terms[j].order : INFINITY;
        Term term = left < right + SAME_ORDER ? a.terms[i++] : b.terms[j++];
        if (term.order > sum.rest - SAME_ORDER)
            break;
        if (fabs(left - right) < SAME_ORDER) {
            term.coefficient = expr_add(expander->pool, term.coefficient, b.terms[j++].coefficient);
            if (expr_vanishes(expander->pool, term.coefficient, expander->approach->budget))
                continue;
        }
        if (sum.count == TERMS)
            sum.rest = term.order;
        else
            sum.terms[sum.count++] = term;
    }
    return sum;
}

static Series scale(const Expander *expander, Series s, Term by) {
    if (by.coefficient->kind == EXPR_UNDEFINED)
        return UNKNOWN;
    if (expr_is(by.coefficient, 0))
        return single(by.coefficient, 0);
    for (size_t i = 0; i < s.count; i++)
        s.terms[i] = (Term){expr_mul(expander->pool, s.terms[i].coefficient, by.coefficient),
                            s.terms[i].order + by.order};
    s.rest += by.order;
    return s;
}

static Series multiply(const Expander *expander, Series a, Series b) {
    if (a.rest == -INFINITY || b.rest == -INFINITY)
        return UNKNOWN;
    Series product = {.rest = b.rest + order_of(&a)};
    for (size_t j = 0; j < b.count; j++)
        product = add(expander, product, scale(expander, a, b.terms[j]));
    return product;
}

static Series without_first(Series s) {
    for (size_t i = 1; i < s.count; i++)
        s.terms[i - 1] = s.terms[i];
    s.count--;
    return s;
}

// Taylor's series of `f`, a function of SYMBOL_ARGUMENT, at a series that has a finite limit.
static Series compose(const Expander *expander, const Expr *f, Series s) {
    ExprPool *pool = expander->pool;
    const Expr *argument = expr_leaf(pool, EXPR_SYMBOL, SYMBOL_ARGUMENT);
    const bool offset = s.count && s.terms[0].order < SAME_ORDER;
    const Expr *centre = offset ? s.terms[0].coefficient : expr_integer(pool, 0);
    const Series step = offset ? without_first(s) : s;
    if (order_of(&s) < -SAME_ORDER || order_of(&step) < SAME_ORDER)
        return UNKNOWN;
    Series sum = {.rest = TERMS * order_of(&step)}, power = single(expr_integer(pool, 1), 0);
    for (long k = 1; k <= TERMS && order_of(&power) < INFINITY; k++) {
        const Term factor = {expr_replace(pool, f, argument, centre), 0};
        sum = add(expander, sum, scale(expander, power, factor));
        power = multiply(expander, power, step);
        f = expr_div(pool, expr_derive(pool, f, argument), expr_integer(pool, k));
    }
    return sum;
}

// The series divided by its first term.
static Series normalised(const Expander *expander, Series s) {
    const Term first = s.terms[0];
    const Expr *one = expr_integer(expander->pool, 1);
    s = scale(expander, s, (Term){expr_div(expander->pool, one, first.coefficient), -first.order});
    s.terms[0] = (Term){one, 0};
    return s;
}

static Series power(const Expander *expander, Series base, const Expr *exponent) {
    ExprPool *pool = expander->pool;
    arb_srcptr ball = ball_evaluate(expander->approach->constants, exponent);
    const double value = arb_is_finite(ball) ? ball_middle(ball) : NAN;
    if (base.count == 0)
        return value > 0 ? (Series){.rest = base.rest * value} : UNKNOWN;
    const Term first = base.terms[0];
    if (isnan(value) && fabs(first.order) > SAME_ORDER)
        return UNKNOWN;
    const Expr *f = expr_pow(pool, expr_leaf(pool, EXPR_SYMBOL, SYMBOL_ARGUMENT), exponent);
    return scale(expander, compose(expander, f, normalised(expander, base)),
                 (Term){expr_pow(pool, first.coefficient, exponent),
                        isnan(value) ? 0 : first.order * value});
}

static int sign_of(const Expander *expander, Series s) {
    const Approach *approach = expander->approach;
    if (s.count == 0)
        return s.rest == INFINITY ? 0 : SIGN_UNKNOWN;
    const int sign = approach->sign(approach->context, s.terms[0].coefficient);
    return sign ? sign : SIGN_UNKNOWN;
}

static Series call(const Expander *expander, Builtin function, Series s) {
    ExprPool *pool = expander->pool;
    const Expr *f = expr_call(pool, function, expr_leaf(pool, EXPR_SYMBOL, SYMBOL_ARGUMENT), NULL);
    const BuiltinInfo *info = builtin_info(function);
    const double order = order_of(&s);
    if (info->is_logarithm && s.count) {
        if (fabs(order) > SAME_ORDER && fabs(order) < -100 * LOG_ORDER)
            return UNKNOWN;
        const Expr *rate = expr_double(pool, -round(order * 1e9) / 1e9);
        rate =
            expr_mul(pool, rate,
                     expr_replace(pool, call_slope(pool, f, 0), f->args[0], expr_integer(pool, 1)));
        const Series level = single(expr_call(pool, function, s.terms[0].coefficient, NULL), 0);
        return add(expander, add(expander, single(rate, LOG_ORDER), level),
                   compose(expander, f, normalised(expander, s)));
    }
    if (order > -SAME_ORDER || order == -INFINITY)
        return compose(expander, f, s);
    const int sign = order < 100 * LOG_ORDER ? sign_of(expander, s) : SIGN_UNKNOWN;
    if (isfinite(info->domain.lo) || isfinite(info->domain.hi))
        return UNKNOWN;
    const double end = sign < 0 ? info->range.lo : info->range.hi;
    if (info->levels_off && sign != SIGN_UNKNOWN && isfinite(end))
        return (Series){{{expr_integer(pool, (long)end), 0}}, end != 0, BEYOND_ALL_ORDERS};
    return isfinite(info->range.hi - info->range.lo) ? (Series){.rest = 0} : UNKNOWN;
}

static Series expand(Expander *expander, const Expr *e);

static Series expand_switched(Expander *expander, const Expr *e) {
    const Expr *node = switch_within(e);
    const Switch choice = switch_of(expander->pool, node);
    const int sign = choice.test ? sign_of(expander, expand(expander, choice.test)) : SIGN_UNKNOWN;
    if (sign == SIGN_UNKNOWN)
        return UNKNOWN;
    return expand(expander, expr_replace(expander->pool, e, node, choice.outcomes[sign + 1]));
}

static Series expand_node(Expander *expander, const Expr *e) {
    if (e->uses & USES_SWITCH)
        return expand_switched(expander, e);
    Series s = expand(expander, e->args[0]);
    if (e->kind == EXPR_CALL)
        return call(expander, (Builtin)e->index, s);
    if (e->kind == EXPR_POWER && !expr_contains(e->args[1], expander->small))
        return power(expander, s, e->args[1]);
    if (e->kind == EXPR_POWER)
        return call(
            expander, BUILTIN_EXP,
            multiply(expander, call(expander, BUILTIN_LOG, s), expand(expander, e->args[1])));
    for (uint32_t i = 1; i < e->count; i++)
        s = (e->kind == EXPR_SUM ? add : multiply)(expander, s, expand(expander, e->args[i]));
    return s;
}

static Series expand(Expander *expander, const Expr *e) {
    if (e == expander->small)
        return single(expr_integer(expander->pool, 1), 1);
    const Series *known = expr_map_get(&expander->memo, e);
    if (known)
        return *known;
    Series s = UNKNOWN;
    if (!expr_contains(e, expander->small))
        s = single(e, 0);
    else if (!ppm_budget_spent(expander->approach->budget))
        s = expand_node(expander, e);
    expr_map_put(&expander->memo, e, arena_copy(expander->memo.arena, &s, 1, sizeof s));
    return s;
}

Limit expr_limit(const Approach *approach, const Expr *e) {
    ExprPool *pool = approach->pool;
    Expander expander = {
        approach, pool, expr_leaf(pool, EXPR_SYMBOL, SYMBOL_SMALL), {.arena = arena_new()}};
    const Series s = expand(&expander, e);
    arena_free(expander.memo.arena);
    const double order = order_of(&s);
    if (s.count == 0)
        return (Limit){order > SAME_ORDER ? LIMIT_ZERO : LIMIT_UNKNOWN,
                       order == INFINITY ? expr_integer(pool, 0) : NULL};
    const LimitKind kind = order > SAME_ORDER    ? LIMIT_ZERO
                           : order > -SAME_ORDER ? LIMIT_FINITE
                                                 : LIMIT_INFINITE;
    return (Limit){kind, s.terms[0].coefficient};
}
