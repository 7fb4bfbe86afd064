// Limits by truncated series in real powers of a small quantity s, and of its logarithms.
#include "compiler/prove/roots/series.h"

#include "compiler/algebra/derive.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/roots/piecewise.h"
#include "compiler/prove/roots/problem.h"

enum { TERMS = 4, SCALES = 3 };

// Powers are sums of a few rounded exponents; two as close as this are taken to be equal.
static const double SAME_POWER = 1e-11;
// Stands for the order of exp(-1/s). It claims less than the truth, which is safe.
static const double BEYOND_ALL_POWERS = 1e4;

// The size of a term, as powers of the scales s, -1/log(s) and 1/log(-log(s)). Each is -1/log of
// the one before, and falls to 0 more slowly than any power of it.
typedef struct {
    double powers[SCALES];
} ScaleOrder;

typedef struct {
    const Expr *coefficient;
    ScaleOrder order;
    // The same exactly, as a logarithm makes them coefficients; NULL stands for 0.
    const Expr *exact[SCALES];
} SeriesTerm;

// The terms by rising order, and the order of what is left out: infinite if nothing is, and minus
// infinity if nothing is known.
typedef struct {
    SeriesTerm terms[TERMS];
    size_t count;
    ScaleOrder rest;
} Series;

typedef struct {
    const Approach *approach;
    ExprPool *pool;
    const Expr *small;
    ExprMap memo;
} SeriesExpander;

static const ScaleOrder CONSTANT = {{0}};
static const Series UNKNOWN = {.rest = {{-INFINITY}}};

// The order of a*b^times.
static ScaleOrder order_with(ScaleOrder a, double times, ScaleOrder b) {
    for (size_t k = 0; k < SCALES; k++)
        a.powers[k] += times * b.powers[k];
    return a;
}

// 1 if a term of that order tends to 0, -1 if it grows without bound, and otherwise 0.
static int order_sign(ScaleOrder order) {
    for (size_t k = 0; k < SCALES; k++)
        if (fabs(order.powers[k]) > SAME_POWER)
            return order.powers[k] > 0 ? 1 : -1;
    return 0;
}

static int order_compare(ScaleOrder a, ScaleOrder b) {
    return order_sign(order_with(a, -1, b));
}

static Series single(const Expr *coefficient) {
    if (coefficient->kind == EXPR_UNDEFINED)
        return UNKNOWN;
    return (Series){{{.coefficient = coefficient}}, !expr_is(coefficient, 0), {{INFINITY}}};
}

// The coefficient times scale number k to a whole power.
static Series single_scale(ExprPool *pool, const Expr *coefficient, size_t k, long power) {
    Series s = single(coefficient);
    s.terms[0].order.powers[k] = (double)power;
    s.terms[0].exact[k] = expr_integer(pool, power);
    return s;
}

// `value` is that of the exponent.
static SeriesTerm term_power(ExprPool *pool, SeriesTerm term, const Expr *exponent, double value) {
    term.coefficient = expr_pow(pool, term.coefficient, exponent);
    term.order = order_with(CONSTANT, value, term.order);
    for (size_t k = 0; k < SCALES; k++)
        term.exact[k] = term.exact[k] ? expr_mul(pool, term.exact[k], exponent) : NULL;
    return term;
}

static SeriesTerm term_product(ExprPool *pool, SeriesTerm a, SeriesTerm b) {
    a.coefficient = expr_mul(pool, a.coefficient, b.coefficient);
    a.order = order_with(a.order, 1, b.order);
    for (size_t k = 0; k < SCALES; k++)
        if (b.exact[k])
            a.exact[k] = a.exact[k] ? expr_add(pool, a.exact[k], b.exact[k]) : b.exact[k];
    return a;
}

static ScaleOrder order_of(const Series *s) {
    return s->count ? s->terms[0].order : s->rest;
}

static bool is_zero(const Series *s) {
    return order_of(s).powers[0] == INFINITY;
}

static Series add(const SeriesExpander *expander, Series a, Series b) {
    Series sum = {.rest = order_compare(a.rest, b.rest) < 0 ? a.rest : b.rest};
    for (size_t i = 0, j = 0; i < a.count || j < b.count;) {
        const int side = i == a.count   ? 1
                         : j == b.count ? -1
                                        : order_compare(a.terms[i].order, b.terms[j].order);
        SeriesTerm term = side <= 0 ? a.terms[i++] : b.terms[j++];
        if (order_compare(term.order, sum.rest) >= 0)
            break;
        if (side == 0) {
            term.coefficient = expr_add(expander->pool, term.coefficient, b.terms[j++].coefficient);
            if (expr_vanishes(expander->pool, term.coefficient, expander->approach->budget))
                continue;
        }
        // Exponents that agree as doubles may leave a logarithm with a coefficient that cannot be
        // told from 0, such as cos(pi/3) - 1/2. That gives only an order.
        if ((term.exact[1] || term.exact[2]) && !term.coefficient->uses &&
            arb_contains_zero(ball_evaluate(expander->approach->constants, term.coefficient))) {
            sum.rest = term.order;
            break;
        }
        if (sum.count == TERMS)
            sum.rest = term.order;
        else
            sum.terms[sum.count++] = term;
    }
    return sum;
}

static Series scale(const SeriesExpander *expander, Series s, SeriesTerm by) {
    if (by.coefficient->kind == EXPR_UNDEFINED || expr_is(by.coefficient, 0))
        return single(by.coefficient);
    for (size_t i = 0; i < s.count; i++)
        s.terms[i] = term_product(expander->pool, s.terms[i], by);
    s.rest = order_with(s.rest, 1, by.order);
    return s;
}

static Series multiply(const SeriesExpander *expander, Series a, Series b) {
    if (a.rest.powers[0] == -INFINITY || b.rest.powers[0] == -INFINITY)
        return UNKNOWN;
    Series product = {.rest = order_with(b.rest, 1, order_of(&a))};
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
static Series compose(const SeriesExpander *expander, const Expr *f, Series s) {
    ExprPool *pool = expander->pool;
    const Expr *argument = expr_leaf(pool, EXPR_SYMBOL, SYMBOL_ARGUMENT);
    const bool offset = s.count && order_sign(s.terms[0].order) <= 0;
    const Expr *centre = offset ? s.terms[0].coefficient : expr_integer(pool, 0);
    const Series step = offset ? without_first(s) : s;
    if (order_sign(order_of(&s)) < 0 || order_sign(order_of(&step)) <= 0)
        return UNKNOWN;
    Series sum = {.rest = order_with(CONSTANT, TERMS, order_of(&step))};
    Series power = single(expr_integer(pool, 1));
    for (long k = 1; k <= TERMS && !is_zero(&power); k++) {
        const SeriesTerm factor = {.coefficient = expr_replace(pool, f, argument, centre)};
        sum = add(expander, sum, scale(expander, power, factor));
        power = multiply(expander, power, step);
        f = expr_div(pool, expr_derive(pool, f, argument), expr_integer(pool, k));
    }
    return sum;
}

// The series divided by its first term.
static Series normalised(const SeriesExpander *expander, Series s) {
    ExprPool *pool = expander->pool;
    s = scale(expander, s, term_power(pool, s.terms[0], expr_integer(pool, -1), -1));
    s.terms[0] = (SeriesTerm){.coefficient = expr_integer(pool, 1)};
    return s;
}

static Series power(const SeriesExpander *expander, Series base, const Expr *exponent) {
    ExprPool *pool = expander->pool;
    arb_srcptr ball = ball_evaluate(expander->approach->constants, exponent);
    const double value = arb_is_finite(ball) ? ball_middle(ball) : NAN;
    if (base.count == 0)
        return value > 0 ? (Series){.rest = order_with(CONSTANT, value, base.rest)} : UNKNOWN;
    const SeriesTerm first = base.terms[0];
    if (isnan(value) && order_sign(first.order))
        return UNKNOWN;
    const Expr *f = expr_pow(pool, expr_leaf(pool, EXPR_SYMBOL, SYMBOL_ARGUMENT), exponent);
    return scale(expander, compose(expander, f, normalised(expander, base)),
                 term_power(pool, first, exponent, isnan(value) ? 0 : value));
}

static int sign_of(const SeriesExpander *expander, Series s) {
    const Approach *approach = expander->approach;
    if (s.count == 0)
        return is_zero(&s) ? 0 : SIGN_UNKNOWN;
    const int sign = approach->sign(approach->context, s.terms[0].coefficient);
    return sign ? sign : SIGN_UNKNOWN;
}

// The logarithm `f` of the first term is that of its coefficient, plus each power times that of its
// scale. The last scale's has no place in an order.
static Series logarithm(const SeriesExpander *expander, const Expr *f, Series s) {
    ExprPool *pool = expander->pool;
    const SeriesTerm first = s.terms[0];
    if (fabs(first.order.powers[SCALES - 1]) > SAME_POWER)
        return UNKNOWN;
    const Expr *unit =
        expr_replace(pool, call_slope(pool, f, 0), f->args[0], expr_integer(pool, 1));
    Series sum = single(expr_replace(pool, f, f->args[0], first.coefficient));
    for (size_t k = 0; k + 1 < SCALES; k++) {
        if (fabs(first.order.powers[k]) <= SAME_POWER)
            continue;
        const Expr *rate = expr_neg(pool, expr_mul(pool, unit, first.exact[k]));
        sum = add(expander, single_scale(pool, rate, k + 1, -1), sum);
    }
    return add(expander, sum, compose(expander, f, normalised(expander, s)));
}

static Series call(const SeriesExpander *expander, Builtin function, Series s) {
    ExprPool *pool = expander->pool;
    const Expr *f = expr_call(pool, function, expr_leaf(pool, EXPR_SYMBOL, SYMBOL_ARGUMENT), NULL);
    const BuiltinInfo *info = builtin_info(function);
    const ScaleOrder order = order_of(&s);
    if (info->is_logarithm && s.count)
        return logarithm(expander, f, s);
    if (order_sign(order) >= 0 || order.powers[0] == -INFINITY)
        return compose(expander, f, s);
    if (isfinite(info->domain.lo) || isfinite(info->domain.hi))
        return UNKNOWN;
    // An argument that grows only as a logarithm is too slow for this: exp(log(s)) is s.
    const int sign = order.powers[0] < -SAME_POWER ? sign_of(expander, s) : SIGN_UNKNOWN;
    const double end = sign < 0 ? info->range.lo : info->range.hi;
    if (info->levels_off && sign != SIGN_UNKNOWN && isfinite(end))
        return (Series){
            {{.coefficient = expr_integer(pool, (long)end)}}, end != 0, {{BEYOND_ALL_POWERS}}};
    return isfinite(info->range.hi - info->range.lo) ? (Series){.rest = CONSTANT} : UNKNOWN;
}

static Series expand(SeriesExpander *expander, const Expr *e);

static Series expand_switched(SeriesExpander *expander, const Expr *e) {
    const Expr *node = switch_within(e);
    const Switch choice = switch_of(expander->pool, node);
    const int sign = choice.test ? sign_of(expander, expand(expander, choice.test)) : SIGN_UNKNOWN;
    if (sign == SIGN_UNKNOWN)
        return UNKNOWN;
    return expand(expander, expr_replace(expander->pool, e, node, choice.outcomes[sign + 1]));
}

static Series expand_node(SeriesExpander *expander, const Expr *e) {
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

static Series expand(SeriesExpander *expander, const Expr *e) {
    if (e == expander->small)
        return single_scale(expander->pool, expr_integer(expander->pool, 1), 0, 1);
    const Series *known = expr_map_get(&expander->memo, e);
    if (known)
        return *known;
    Series s = UNKNOWN;
    if (!expr_contains(e, expander->small))
        s = single(e);
    else if (!ppm_budget_spent(expander->approach->budget))
        s = expand_node(expander, e);
    expr_map_put(&expander->memo, e, arena_copy(expander->memo.arena, &s, 1, sizeof s));
    return s;
}

Limit expr_limit(const Approach *approach, const Expr *e) {
    ExprPool *pool = approach->pool;
    SeriesExpander expander = {
        approach, pool, expr_leaf(pool, EXPR_SYMBOL, SYMBOL_SMALL), {.arena = arena_new()}};
    const Series s = expand(&expander, e);
    arena_free(expander.memo.arena);
    const int sign = order_sign(order_of(&s));
    if (s.count == 0)
        return (Limit){sign > 0 ? LIMIT_ZERO : LIMIT_UNKNOWN,
                       is_zero(&s) ? expr_integer(pool, 0) : NULL};
    const LimitKind kind = sign > 0 ? LIMIT_ZERO : sign == 0 ? LIMIT_FINITE : LIMIT_INFINITE;
    return (Limit){kind, s.terms[0].coefficient};
}
