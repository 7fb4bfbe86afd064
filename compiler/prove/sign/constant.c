// The signs of constants. Ball arithmetic shows that one is not 0, and only algebra that it is.
#include "compiler/prove/sign/region.h"

#include "compiler/algebra/poly/fraction.h"
#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"

enum {
    LOW_PRECISION = 192,   // bits, which settle nearly every sign
    HIGH_PRECISION = 8192, // for one that algebra has not shown to be 0
    SMOOTH_BITS = 16,      // of the primes that are looked for
    MOST_FACTORED_BITS = 512,
};

static int sign_by_balls(const Region *region, const Expr *e, slong precision) {
    ARENA_SCRATCH(scratch);
    BallPoint point = ball_point(scratch, region->pool, precision);
    return ball_sign(ball_evaluate(&point, e));
}

int constant_sign(const Region *region, const Expr *e) {
    if (e->kind == EXPR_NUMBER)
        return mpq_sgn(e->number);
    if (is_varying(e) || e->kind == EXPR_UNDEFINED)
        return SIGN_UNKNOWN;
    const int sign = sign_by_balls(region, e, LOW_PRECISION);
    if (sign != SIGN_UNKNOWN)
        return sign;
    return region_vanishes(region, e) ? 0 : sign_by_balls(region, e, HIGH_PRECISION);
}

double constant_value(const Expr *e) {
    if (e->kind == EXPR_NUMBER)
        return e->value;
    ARENA_SCRATCH(scratch);
    BallPoint point = ball_point(scratch, NULL, 2L * LOW_PRECISION);
    arb_srcptr ball = ball_evaluate(&point, e);
    return !arb_is_finite(ball) ? NAN : arb_contains_zero(ball) ? 0 : ball_middle(ball);
}

static int sign_in_limit(void *region, const Expr *e) {
    return constant_sign(region, e);
}

Approach region_approach(const Region *region) {
    const BallPoint constants = ball_point(region->arena, region->pool, LOW_PRECISION);
    return (Approach){region->pool, region->budget,
                      arena_copy(region->arena, &constants, 1, sizeof constants), sign_in_limit,
                      arena_copy(region->arena, region, 1, sizeof *region)};
}

static const Expr *whole_expr(ExprPool *pool, const fmpz_t whole) {
    mpq_t number;
    mpq_init(number);
    fmpz_get_mpz(mpq_numref(number), whole);
    const Expr *e = expr_number(pool, number);
    mpq_clear(number);
    return e;
}

typedef struct {
    const Expr *base;
    long power;
} PrimePower;

typedef LIST_OF(PrimePower) PrimePowers;

static void add_primes(const Region *region, PrimePowers *list, mpz_srcptr whole, long sign) {
    fmpz_t n;
    fmpz_factor_t found;
    fmpz_init(n), fmpz_factor_init(found);
    fmpz_set_mpz(n, whole);
    if (fmpz_bits(n) <= MOST_FACTORED_BITS)
        fmpz_factor_smooth(found, n, SMOOTH_BITS, 0);
    else
        _fmpz_factor_append(found, n, 1);
    for (slong i = 0; i < found->num; i++)
        ARENA_PUSH(
            region->arena, list->items, list->count,
            (PrimePower){whole_expr(region->pool, found->p + i), sign * (long)found->exp[i]});
    fmpz_clear(n), fmpz_factor_clear(found);
}

// Of a positive number; a large factor is left whole.
static PrimePowers primes_of(const Region *region, const Expr *number) {
    PrimePowers list = {0};
    add_primes(region, &list, mpq_numref(number->number), 1);
    add_primes(region, &list, mpq_denref(number->number), -1);
    return list;
}

static bool is_never_negative(const Region *region, const Expr *e) {
    const Interval bounds = region_enclose(region, e);
    return bounds.lo >= 0 && !interval_is_empty(bounds);
}

static bool has_nonnegative_factors(const Region *region, const Expr *e) {
    for (uint32_t i = 0; e->kind == EXPR_PRODUCT && i < e->count; i++)
        if (!is_never_negative(region, e->args[i]))
            return false;
    return e->kind == EXPR_PRODUCT;
}

static const Expr *tidy_log(const Region *region, const Expr *argument) {
    ExprPool *pool = region->pool;
    const Expr *sum = expr_integer(pool, 0);
    if (argument->kind == EXPR_NUMBER && mpq_sgn(argument->number) > 0) {
        const PrimePowers primes = primes_of(region, argument);
        for (size_t i = 0; i < primes.count; i++)
            sum = expr_add(pool, sum,
                           expr_mul(pool, expr_integer(pool, primes.items[i].power),
                                    expr_call(pool, BUILTIN_LOG, primes.items[i].base, NULL)));
        return sum;
    }
    if (!is_varying(argument) &&
        expr_vanishes(pool, expr_sub(pool, argument, expr_integer(pool, 1)), region->budget))
        return sum;
    if (argument->kind == EXPR_POWER && is_never_negative(region, argument->args[0]))
        return expr_mul(pool, argument->args[1], tidy_log(region, argument->args[0]));
    if (!has_nonnegative_factors(region, argument))
        return expr_call(pool, BUILTIN_LOG, argument, NULL);
    for (uint32_t i = 0; i < argument->count; i++)
        sum = expr_add(pool, sum, tidy_log(region, argument->args[i]));
    return sum;
}

// The square root of 8/3 is 2/3 times that of 6.
static const Expr *tidy_square_root(const Region *region, const Expr *number) {
    ExprPool *pool = region->pool;
    const PrimePowers primes = primes_of(region, number);
    const Expr *outside = expr_integer(pool, 1), *inside = outside;
    for (size_t i = 0; i < primes.count; i++) {
        const PrimePower prime = primes.items[i];
        const long odd = labs(prime.power) % 2;
        outside = expr_mul(pool, outside,
                           expr_pow(pool, prime.base, expr_integer(pool, (prime.power - odd) / 2)));
        inside = odd ? expr_mul(pool, inside, prime.base) : inside;
    }
    return expr_mul(pool, outside, expr_sqrt(pool, inside));
}

static const Expr *tidy_power(const Region *region, const Expr *base, const Expr *exponent) {
    ExprPool *pool = region->pool;
    if (expr_is_integer(exponent))
        return expr_pow(pool, base, exponent);
    const Expr *twice = expr_add(pool, exponent, exponent);
    if (base->kind == EXPR_NUMBER && mpq_sgn(base->number) > 0 && expr_is_integer(twice))
        return expr_pow(pool, tidy_square_root(region, base), twice);
    if (base->kind == EXPR_POWER && is_never_negative(region, base->args[0]))
        return tidy_power(region, base->args[0], expr_mul(pool, base->args[1], exponent));
    if (!has_nonnegative_factors(region, base))
        return expr_pow(pool, base, exponent);
    const Expr *product = expr_integer(pool, 1);
    for (uint32_t i = 0; i < base->count; i++)
        product = expr_mul(pool, product, tidy_power(region, base->args[i], exponent));
    return product;
}

// exp(a + k*log(b)) is exp(a)*b^k, and exp(-a) is 1/exp(a).
static const Expr *tidy_exp(const Region *region, const Expr *argument) {
    ExprPool *pool = region->pool;
    const Expr *expanded = is_varying(argument) ? argument : expr_expand(pool, argument);
    const ExprSlice terms = expr_operands(&expanded, EXPR_SUM);
    const Expr *product = expr_integer(pool, 1), *rest = expr_integer(pool, 0);
    for (size_t i = 0; i < terms.count; i++) {
        const ExprSlice factors = expr_factors(&terms.items[i]);
        const Expr *only = factors.count == 1 ? factors.items[0] : NULL;
        if (only && expr_calls(only, BUILTIN_LOG))
            product =
                expr_mul(pool, product,
                         tidy_power(region, only->args[0], expr_div(pool, terms.items[i], only)));
        else
            rest = expr_add(pool, rest, terms.items[i]);
    }
    if (expr_is_negated(rest))
        return expr_div(pool, product, expr_call(pool, BUILTIN_EXP, expr_neg(pool, rest), NULL));
    return expr_mul(pool, product, expr_call(pool, BUILTIN_EXP, rest, NULL));
}

static const Expr *tidy_rule(void *context, const Expr *e) {
    const Region *region = context;
    if (e->kind == EXPR_POWER)
        return tidy_power(region, e->args[0], e->args[1]);
    if (expr_calls(e, BUILTIN_LOG))
        return tidy_log(region, e->args[0]);
    if (expr_calls(e, BUILTIN_EXP))
        return tidy_exp(region, e->args[0]);
    return e;
}

const Expr *region_tidy(const Region *region, const Expr *e) {
    ExprMap memo = {.arena = region->arena};
    Region context = *region;
    return expr_rewrite(region->pool, e, tidy_rule, &context, &memo);
}

bool region_vanishes(const Region *region, const Expr *e) {
    if (expr_vanishes(region->pool, e, region->budget))
        return true;
    const Expr *tidied = region_tidy(region, e);
    return tidied != e && expr_vanishes(region->pool, tidied, region->budget);
}
