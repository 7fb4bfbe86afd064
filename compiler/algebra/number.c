// Rational constants: reading, rounding, folding and writing them.
#include "compiler/algebra/number.h"

#include "compiler/algebra/pool.h"
#include "compiler/base/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FOLDED_POWER_BITS = 4096, DOUBLE_TEXT_BYTES = 40, LONGEST_LITERAL = 10000 };

static size_t bits(mpq_srcptr value) {
    const size_t above = mpz_sizeinbase(mpq_numref(value), 2);
    const size_t below = mpz_sizeinbase(mpq_denref(value), 2);
    return above > below ? above : below;
}

bool number_fits(mpq_srcptr value) {
    return bits(value) <= EXPR_MAX_NUMBER_BITS;
}

// Divides |value| by 2^unit, leaving twice the remainder and the divisor to be compared.
static void divide_scaled(mpz_t quotient, mpz_t rest, mpz_t divisor, mpq_srcptr value, long unit) {
    mpz_abs(rest, mpq_numref(value));
    mpz_mul_2exp(rest, rest, unit < 0 ? (mp_bitcnt_t)-unit : 0);
    mpz_mul_2exp(divisor, mpq_denref(value), unit > 0 ? (mp_bitcnt_t)unit : 0);
    mpz_tdiv_qr(quotient, rest, rest, divisor);
    mpz_mul_2exp(rest, rest, 1);
}

// GMP's own conversion truncates.
double number_round(mpq_srcptr value) {
    if (bits(value) <= DBL_MANT_DIG)
        return mpz_get_d(mpq_numref(value)) / mpz_get_d(mpq_denref(value));
    long unit = (long)mpz_sizeinbase(mpq_numref(value), 2) -
                (long)mpz_sizeinbase(mpq_denref(value), 2) - DBL_MANT_DIG;
    if (unit < DBL_MIN_EXP - DBL_MANT_DIG)
        unit = DBL_MIN_EXP - DBL_MANT_DIG;
    mpz_t quotient, rest, divisor;
    mpz_inits(quotient, rest, divisor, NULL);
    divide_scaled(quotient, rest, divisor, value, unit);
    if (mpz_sizeinbase(quotient, 2) > DBL_MANT_DIG)
        divide_scaled(quotient, rest, divisor, value, ++unit);
    const int side = mpz_cmp(rest, divisor);
    if (side > 0 || (side == 0 && mpz_odd_p(quotient)))
        mpz_add_ui(quotient, quotient, 1);
    const double magnitude = ldexp(mpz_get_d(quotient), (int)unit);
    mpz_clears(quotient, rest, divisor, NULL);
    return mpq_sgn(value) < 0 ? -magnitude : magnitude;
}

// Makes a node of `value`, and clears it.
static const Expr *finish(ExprPool *pool, mpq_t value) {
    const Expr *e = expr_number(pool, value);
    mpq_clear(value);
    return e;
}

const Expr *expr_fraction(ExprPool *pool, long numerator, long denominator) {
    if (denominator == 0)
        return pool_undefined(pool);
    mpq_t value;
    mpq_init(value);
    mpz_set_si(mpq_numref(value), numerator);
    mpz_set_si(mpq_denref(value), denominator);
    mpq_canonicalize(value);
    return finish(pool, value);
}

static const Expr *scaled_digits(ExprPool *pool, const char *digits, long exponent) {
    mpq_t value;
    mpq_init(value);
    mpz_set_str(mpq_numref(value), digits, 10);
    mpz_ui_pow_ui(mpq_denref(value), 10, (unsigned long)labs(exponent));
    if (exponent > 0) {
        mpz_mul(mpq_numref(value), mpq_numref(value), mpq_denref(value));
        mpz_set_ui(mpq_denref(value), 1);
    }
    mpq_canonicalize(value);
    return finish(pool, value);
}

// Reads what follows the digits: nothing, or such as "e-7".
static bool read_exponent(const char *text, long *exponent) {
    *exponent = 0;
    if (*text != 'e' && *text != 'E')
        return !*text;
    const char *digits = text + 1 + (text[1] == '+' || text[1] == '-');
    *exponent = strtol(text + 1, NULL, 10);
    return *digits && !digits[strspn(digits, "0123456789")];
}

const Expr *expr_decimal(ExprPool *pool, const char *literal) {
    const char *whole = literal + (*literal == '-' || *literal == '+');
    const size_t before = strspn(whole, "0123456789");
    const char *fraction = whole + before + (whole[before] == '.');
    const size_t after = strspn(fraction, "0123456789");
    long exponent = 0;
    if (!(before + after) || before + after > LONGEST_LITERAL ||
        !read_exponent(fraction + after, &exponent))
        return NULL;
    if (strspn(whole, "0") == before && strspn(fraction, "0") == after)
        return expr_integer(pool, 0);
    if (exponent > 2L * LONGEST_LITERAL || exponent < -2L * LONGEST_LITERAL)
        return NULL;
    const ScratchMark mark = pool_mark(pool);
    char *digits = POOL_SCRATCH(pool, char, before + after + 2);
    snprintf(digits, before + after + 2, "%s%.*s%.*s", *literal == '-' ? "-" : "", (int)before,
             whole, (int)after, fraction);
    const Expr *e = pool_release(pool, mark, scaled_digits(pool, digits, exponent - (long)after));
    return e->kind == EXPR_NUMBER && (e->value == 0 || isinf(e->value)) ? NULL : e;
}

static void write_shortest(char text[DOUBLE_TEXT_BYTES], double value) {
    for (int digits = fabs(value) < DBL_MIN ? 1 : DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, DOUBLE_TEXT_BYTES, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            return;
    }
}

const char *number_shortest(Arena *arena, double value) {
    char *text = ARENA_NEW(arena, char, DOUBLE_TEXT_BYTES);
    write_shortest(text, value);
    return text;
}

const Expr *expr_double(ExprPool *pool, double value) {
    if (isnan(value))
        return pool_undefined(pool);
    if (isinf(value))
        return expr_mul(pool, expr_integer(pool, value > 0 ? 1 : -1),
                        expr_leaf(pool, EXPR_INFINITY, 0));
    char text[DOUBLE_TEXT_BYTES];
    write_shortest(text, value);
    return expr_decimal(pool, text);
}

bool expr_is(const Expr *e, long value) {
    return e->kind == EXPR_NUMBER && e->value == (double)value &&
           mpq_cmp_si(e->number, value, 1) == 0;
}

bool expr_is_integer(const Expr *e) {
    return e->kind == EXPR_NUMBER && mpz_cmp_ui(mpq_denref(e->number), 1) == 0;
}

static const Expr *fold(ExprPool *pool, void (*operation)(mpq_ptr, mpq_srcptr, mpq_srcptr),
                        const Expr *a, const Expr *b) {
    if (a->kind != EXPR_NUMBER || b->kind != EXPR_NUMBER)
        return pool_undefined(pool);
    mpq_t value;
    mpq_init(value);
    operation(value, a->number, b->number);
    return finish(pool, value);
}

const Expr *number_add(ExprPool *pool, const Expr *a, const Expr *b) {
    return expr_is(a, 0) ? b : expr_is(b, 0) ? a : fold(pool, mpq_add, a, b);
}

const Expr *number_multiply(ExprPool *pool, const Expr *a, const Expr *b) {
    return expr_is(a, 1) ? b : expr_is(b, 1) ? a : fold(pool, mpq_mul, a, b);
}

const Expr *number_floor(ExprPool *pool, const Expr *a) {
    if (a->kind != EXPR_NUMBER)
        return a;
    mpq_t value;
    mpq_init(value);
    mpz_fdiv_q(mpq_numref(value), mpq_numref(a->number), mpq_denref(a->number));
    return finish(pool, value);
}

static const Expr *exact_power(ExprPool *pool, mpq_srcptr base, long power, unsigned long root) {
    mpq_t value;
    mpq_init(value);
    if (!mpz_root(mpq_numref(value), mpq_numref(base), root) ||
        !mpz_root(mpq_denref(value), mpq_denref(base), root)) {
        mpq_clear(value);
        return NULL;
    }
    mpz_pow_ui(mpq_numref(value), mpq_numref(value), (unsigned long)labs(power));
    mpz_pow_ui(mpq_denref(value), mpq_denref(value), (unsigned long)labs(power));
    if (power < 0)
        mpq_inv(value, value);
    return finish(pool, value);
}

const Expr *number_power(ExprPool *pool, const Expr *base, const Expr *exponent) {
    mpz_srcptr power = mpq_numref(exponent->number), root = mpq_denref(exponent->number);
    if (mpq_sgn(base->number) == 0)
        return mpz_sgn(power) < 0 ? pool_undefined(pool) : expr_integer(pool, !mpz_sgn(power));
    if (mpq_sgn(base->number) < 0 && !expr_is_integer(exponent))
        return pool_undefined(pool);
    if (expr_is(base, -1))
        return expr_integer(pool, mpz_odd_p(power) ? -1 : 1);
    const double length = fabs(exponent->value) * (double)bits(base->number);
    if (!mpz_fits_sint_p(power) || !mpz_fits_sint_p(root) ||
        (fabs(exponent->value) > 1 && length > FOLDED_POWER_BITS))
        return NULL;
    return exact_power(pool, base->number, mpz_get_si(power), mpz_get_ui(root));
}

// `digits` times 10^exponent, with a point where that is short, as printf's %g has it.
static const char *place_point(Arena *arena, const char *digits, long exponent) {
    int length = (int)strlen(digits);
    for (; length > 1 && digits[length - 1] == '0'; length--)
        exponent++;
    const long whole = length + exponent;
    if (whole < -3 || exponent > 5)
        return arena_format(arena, "%c%s%.*se%ld", digits[0], length > 1 ? "." : "", length - 1,
                            digits + 1, whole - 1);
    if (exponent >= 0)
        return arena_format(arena, "%.*s%.*s", length, digits, (int)exponent, "00000");
    if (whole <= 0)
        return arena_format(arena, "0.%.*s%.*s", (int)-whole, "000", length, digits);
    return arena_format(arena, "%.*s.%.*s", (int)whole, digits, (int)-exponent, digits + whole);
}

const char *number_decimal(Arena *arena, mpq_srcptr value) {
    mpz_t z, five;
    mpz_init_set(z, mpq_denref(value));
    mpz_init_set_ui(five, 5);
    const mp_bitcnt_t twos = mpz_scan1(z, 0), fives = mpz_remove(z, z, five);
    const char *text = NULL;
    if (mpz_popcount(z) == 1) {
        const mp_bitcnt_t places = twos > fives ? twos : fives;
        mpz_ui_pow_ui(z, 10, places);
        mpz_divexact(z, z, mpq_denref(value));
        mpz_mul(z, z, mpq_numref(value));
        mpz_abs(z, z);
        char *digits = ARENA_NEW(arena, char, mpz_sizeinbase(z, 10) + 2);
        text = place_point(arena, mpz_get_str(digits, 10, z), -(long)places);
    }
    mpz_clears(z, five, NULL);
    return text;
}
