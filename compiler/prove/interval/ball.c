// Evaluates expressions and polynomials in ball arithmetic.
#include "compiler/prove/interval/ball.h"

#include "compiler/algebra/costs.h"

#include <float.h>

enum {
    // A fraction is sought only if its binary exponent and its accuracy are within 2^14 bits, so
    // that it stays small enough to work with.
    FRACTION_LOG_BITS = 14,
    GUARD_BITS = 64,       // beyond a ball's accuracy, so that rounding its ends hardly widens it
    WHOLE_POWER_BITS = 62, // of an exponent that is multiplied out: a small integer to FLINT
};

typedef struct {
    arb_ptr items;
    size_t count;
} Balls;

static void release(void *resource) {
    const Balls *balls = resource;
    for (size_t i = 0; i < balls->count; i++)
        arb_clear(balls->items + i);
}

arb_ptr balls_new(Arena *arena, size_t count) {
    Balls *balls = ARENA_NEW(arena, Balls, 1);
    *balls = (Balls){ARENA_NEW(arena, arb_struct, count), count};
    for (size_t i = 0; i < count; i++)
        arb_init(balls->items + i);
    arena_defer(arena, release, balls);
    return balls->items;
}

BallPoint ball_point(Arena *arena, ExprPool *pool, slong precision) {
    return (BallPoint){arena, expr_pool_context(pool), precision, {.arena = arena}};
}

void ball_give(BallPoint *point, const Expr *variable, arb_srcptr value) {
    expr_map_put(&point->values, variable, value);
}

int ball_sign(const arb_t x) {
    if (!arb_is_finite(x))
        return SIGN_UNKNOWN;
    return arb_is_zero(x) ? 0 : arb_is_positive(x) ? 1 : arb_is_negative(x) ? -1 : SIGN_UNKNOWN;
}

double ball_middle(const arb_t x) {
    return arf_get_d(arb_midref(x), ARF_RND_NEAR);
}

Interval ball_interval(const arb_t x) {
    if (!arb_is_finite(x))
        return INTERVAL_REAL;
    arf_t end;
    arf_init(end);
    arb_get_lbound_arf(end, x, DBL_MANT_DIG);
    const double lo = arf_get_d(end, ARF_RND_FLOOR);
    arb_get_ubound_arf(end, x, DBL_MANT_DIG);
    const double hi = arf_get_d(end, ARF_RND_CEIL);
    arf_clear(end);
    return (Interval){lo, hi};
}

void ball_set_interval(arb_t x, Interval a) {
    arb_t hi;
    arb_init(hi);
    arb_set_d(x, a.lo);
    arb_set_d(hi, a.hi);
    arb_union(x, x, hi, 2L * DBL_MANT_DIG);
    arb_clear(hi);
}

const Expr *ball_simplest(ExprPool *pool, const arb_t x) {
    if (!arb_is_finite(x) || arb_contains_zero(x))
        return arb_is_finite(x) ? expr_integer(pool, 0) : NULL;
    if (fmpz_bits(ARF_EXPREF(arb_midref(x))) > FRACTION_LOG_BITS)
        return NULL;
    fmpq_t lo, hi;
    arf_t end;
    mpq_t simplest;
    fmpq_init(lo), fmpq_init(hi), arf_init(end), mpq_init(simplest);
    const slong precision =
        FLINT_MIN(arb_rel_accuracy_bits(x), 1 << FRACTION_LOG_BITS) + GUARD_BITS;
    arb_get_abs_lbound_arf(end, x, precision);
    arf_get_fmpq(lo, end);
    arb_get_abs_ubound_arf(end, x, precision);
    arf_get_fmpq(hi, end);
    ppm_charge(expr_pool_context(pool), COST_BALL_CALL * cost_of_ball(precision));
    fmpq_simplest_between(lo, lo, hi);
    fmpq_mul_si(lo, lo, ball_sign(x));
    fmpq_get_mpq(simplest, lo);
    const Expr *number = expr_number(pool, simplest);
    fmpq_clear(lo), fmpq_clear(hi), arf_clear(end), mpq_clear(simplest);
    return number;
}

const Expr *ball_guess(ExprPool *pool, const arb_t x) {
    const Expr *number = ball_simplest(pool, x);
    if (!number || expr_is(number, 0) || arb_is_exact(x))
        return number;
    // Any ball holds a fraction whose two parts together have as many bits as it has; one
    // with a quarter fewer is hardly there by chance.
    const size_t bits = mpz_sizeinbase(mpq_numref(number->number), 2) +
                        mpz_sizeinbase(mpq_denref(number->number), 2);
    return 4 * (slong)bits <= 3 * arb_rel_accuracy_bits(x) ? number : NULL;
}

static void set_number(arb_t result, const Expr *e, slong precision) {
    fmpq_t number;
    fmpq_init(number);
    fmpq_set_mpq(number, e->number);
    arb_set_fmpq(result, number, precision);
    fmpq_clear(number);
}

static void power(arb_t result, const arb_t base, const arb_t exponent, slong precision) {
    fmpz_t whole;
    fmpz_init(whole);
    if (arb_is_int(exponent) && arf_cmpabs_2exp_si(arb_midref(exponent), WHOLE_POWER_BITS) < 0) {
        arf_get_fmpz(whole, arb_midref(exponent), ARF_RND_NEAR);
        arb_pow_fmpz(result, base, whole, precision);
    } else if (arb_is_zero(base) && arb_is_positive(exponent)) {
        arb_zero(result);
    } else {
        arb_pow(result, base, exponent, precision);
    }
    fmpz_clear(whole);
}

// A jump may lie within the ball unless the result is exact.
static void keep_if_exact(arb_t result) {
    if (!arb_is_exact(result))
        arb_indeterminate(result);
}

static void call(arb_t y, Builtin function, const arb_t x, const arb_t other, slong bits) {
    switch (function) {
#define SMOOTH(id, word, from, to, slope, inverse, ball, ...) \
    case BUILTIN_##id:                                        \
        ball;                                                 \
        break;
#include "compiler/algebra/builtins.def"
    case BUILTIN_ABS:
        arb_abs(y, x);
        break;
    case BUILTIN_MIN:
    case BUILTIN_MAX:
        if (arb_le(x, other) || arb_le(other, x))
            arb_set(y, (bool)arb_le(x, other) == (function == BUILTIN_MIN) ? x : other);
        else
            (function == BUILTIN_MIN ? arb_min : arb_max)(y, x, other, bits);
        break;
    case BUILTIN_FLOOR:
        arb_floor(y, x, bits);
        keep_if_exact(y);
        break;
    case BUILTIN_SIGN:
        arb_sgn(y, x);
        keep_if_exact(y);
        break;
    case BUILTIN_MOD:
        arb_div(y, x, other, bits);
        call(y, BUILTIN_FLOOR, y, other, bits);
        arb_mul(y, y, other, bits);
        arb_sub(y, x, y, bits);
        break;
    }
}

static void compare(arb_t result, Relation relation, const arb_t a, const arb_t b) {
    static int (*const holds[])(const arb_t, const arb_t) = {arb_lt, arb_le, arb_gt,
                                                             arb_ge, arb_eq, arb_ne};
    static int (*const fails[])(const arb_t, const arb_t) = {arb_ge, arb_gt, arb_le,
                                                             arb_lt, arb_ne, arb_eq};
    if (holds[relation](a, b))
        arb_one(result);
    else if (!fails[relation](a, b))
        arb_indeterminate(result);
}

// `and`, `or` and `if`, which may have a value though an argument has none.
static void choose(BallPoint *point, arb_t result, const Expr *e) {
    arb_srcptr first = ball_evaluate(point, e->args[0]);
    if (e->kind == EXPR_IF) {
        const bool decided = arb_is_finite(first);
        arb_set(result,
                decided ? ball_evaluate(point, e->args[arb_is_zero(first) ? 2 : 1]) : first);
        return;
    }
    arb_srcptr second = ball_evaluate(point, e->args[1]);
    const slong deciding = e->kind == EXPR_OR;
    const bool by_second = arb_equal_si(second, deciding) || arb_equal_si(first, !deciding);
    arb_set(result, by_second ? second : first);
}

static void evaluate_operation(BallPoint *point, arb_t result, const Expr *e) {
    const slong precision = point->precision;
    for (uint32_t i = 0; i < e->count; i++) {
        arb_srcptr argument = ball_evaluate(point, e->args[i]);
        if (!arb_is_finite(argument) && e->args[i]->kind != EXPR_INFINITY) {
            arb_indeterminate(result);
            return;
        }
        if (e->kind != EXPR_SUM && e->kind != EXPR_PRODUCT)
            continue;
        if (i == 0)
            arb_set(result, argument);
        else
            (e->kind == EXPR_SUM ? arb_add : arb_mul)(result, result, argument, precision);
    }
    if (e->kind == EXPR_SUM || e->kind == EXPR_PRODUCT)
        return;
    arb_srcptr a = ball_evaluate(point, e->args[0]);
    arb_srcptr b = ball_evaluate(point, e->args[e->count - 1]);
    if (e->kind == EXPR_POWER)
        power(result, a, b, precision);
    else if (e->kind == EXPR_CALL)
        call(result, (Builtin)e->index, a, b, precision);
    else if (e->kind == EXPR_COMPARE)
        compare(result, (Relation)e->index, a, b);
    else
        arb_set_si(result, arb_is_zero(a));
}

arb_srcptr ball_evaluate(BallPoint *point, const Expr *e) {
    arb_srcptr known = expr_map_get(&point->values, e);
    if (known)
        return known;
    const bool is_call =
        e->kind == EXPR_CALL || (e->kind == EXPR_POWER && !expr_is_integer(e->args[1]));
    ppm_charge(point->context,
               cost_of_ball(point->precision) * (is_call ? COST_BALL_CALL : 1 + e->count));
    arb_ptr result = balls_new(point->arena, 1);
    if (e->kind == EXPR_NUMBER)
        set_number(result, e, point->precision);
    else if (e->kind == EXPR_PI)
        arb_const_pi(result, point->precision);
    else if (e->kind == EXPR_INFINITY)
        arb_pos_inf(result);
    else if (e->count == 0 || e->kind == EXPR_DELAYED)
        arb_indeterminate(result);
    else if (e->kind == EXPR_AND || e->kind == EXPR_OR || e->kind == EXPR_IF)
        choose(point, result, e);
    else
        evaluate_operation(point, result, e);
    expr_map_put(&point->values, e, result);
    return result;
}

void ball_of_poly(arb_t result, const Poly *p, arb_srcptr values, slong precision) {
    const PolyRing *ring = p->ring;
    slong *exponents = ARENA_NEW(ring->arena, slong, ring->count + 1);
    arb_t sum, term, factor;
    arb_init(sum), arb_init(term), arb_init(factor);
    for (size_t i = 0; i < poly_term_count(p); i++) {
        poly_term_sign(p, i, exponents);
        arb_set_fmpz(term, p->value->zpoly->coeffs + i);
        for (size_t v = 0; v < ring->count; v++) {
            if (exponents[v] == 0)
                continue;
            ppm_charge(ring->budget.context, 2 * cost_of_ball(precision));
            arb_pow_ui(factor, values + v, (ulong)exponents[v], precision);
            arb_mul(term, term, factor, precision);
        }
        arb_add(sum, sum, term, precision);
    }
    arb_set_fmpq(factor, p->value->content, precision);
    arb_mul(result, sum, factor, precision);
    arb_clear(sum), arb_clear(term), arb_clear(factor);
}

arb_ptr constant_balls(const PolyRing *ring, slong precision) {
    arb_ptr values = balls_new(ring->arena, ring->count);
    BallPoint point = ball_point(ring->arena, ring->pool, precision);
    for (size_t v = 0; v < ring->count; v++)
        arb_set(values + v, ball_evaluate(&point, ring->variables[v].atom));
    return values;
}
