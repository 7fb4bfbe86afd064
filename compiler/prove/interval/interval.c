// Interval arithmetic without a change of rounding mode: the exact error of each sum (Knuth's
// TwoSum) or product (by fma) tells which way it was rounded. MPFR and MPFI bound the rest.
#include "compiler/prove/interval/interval.h"

#include "compiler/algebra/builtin.h"

#include <float.h>
#include <mpfi.h>
#include <string.h>

// Below this, the error of a product may itself underflow.
static const double TINY = 0x1p-960;

// The next double above a finite one, if `needed`.
static inline double step_up(double x, bool needed) {
    int64_t bits = 0;
    x += 0.0; // makes -0 positive
    memcpy(&bits, &x, sizeof x);
    bits += ((bits >> 63) | 1) * needed;
    memcpy(&x, &bits, sizeof x);
    return x;
}

// An upper bound on a result that was rounded to an infinity.
static double above_overflow(double rounded) {
    return rounded > 0 ? INFINITY : -DBL_MAX;
}

static inline double add_up(double a, double b) {
    const double sum = a + b, part = sum - a;
    if (isinf(sum))
        return above_overflow(sum);
    return step_up(sum, !((a - (sum - part)) + (b - part) <= 0));
}

static inline double mul_up(double a, double b) {
    const double product = a * b, size = fabs(product);
    if (size > TINY && size < INFINITY)
        return step_up(product, fma(a, b, -product) > 0);
    if (a == 0 || b == 0)
        return 0;
    if (isinf(product))
        return above_overflow(product);
    return product == 0 && (a < 0) != (b < 0) ? 0 : step_up(product, true);
}

static inline double mul_down(double a, double b) {
    return -mul_up(-a, b);
}

// For b of 0 or more, where 0 stands for the limit from above.
static double div_up(double a, double b) {
    if (a == 0 || (isinf(b) && !isinf(a)))
        return 0;
    if (b == 0 || isinf(a))
        return above_overflow(a);
    const double quotient = a / b;
    if (isinf(quotient))
        return above_overflow(quotient);
    if (fabs(a) <= TINY || fabs(quotient) <= TINY)
        return quotient == 0 && a < 0 ? 0 : step_up(quotient, true);
    return step_up(quotient, fma(quotient, b, -a) < 0);
}

// An interval spans many orders of magnitude if its ends differ by the first factor, or if it runs
// from 0 to an end that differs from 1 by the second.
enum { WIDE_RATIO = 64, FAR_FROM_ONE = WIDE_RATIO * WIDE_RATIO };

double interval_split_point(Interval a) {
    if (a.lo < 0 && a.hi > 0 && !interval_is_bounded(a))
        return 0;
    if (a.hi <= 0 && a.lo < 0)
        return -interval_split_point(interval_neg(a));
    if (a.hi == INFINITY)
        return a.lo < 1 ? 2 : fmin(4 * a.lo * sqrt(sqrt(a.lo)), DBL_MAX);
    if (a.lo > 0 && a.hi > WIDE_RATIO * a.lo)
        return fmax(sqrt(a.lo) * sqrt(a.hi), fmin(a.hi / WIDE_RATIO, 1));
    if (a.lo == 0 && a.hi > FAR_FROM_ONE)
        return sqrt(a.hi);
    return a.lo == 0 && a.hi < 1.0 / FAR_FROM_ONE ? a.hi * sqrt(sqrt(a.hi)) : interval_middle(a);
}

Interval interval_add(Interval a, Interval b) {
    if (interval_is_empty(a) || interval_is_empty(b))
        return INTERVAL_EMPTY;
    return (Interval){-add_up(-a.lo, -b.lo), add_up(a.hi, b.hi)};
}

Interval interval_sub(Interval a, Interval b) {
    return interval_add(a, interval_neg(b));
}

Interval interval_mul(Interval a, Interval b) {
    if (interval_is_empty(a) || interval_is_empty(b))
        return INTERVAL_EMPTY;
    if (a.lo >= 0)
        return (Interval){mul_down(b.lo >= 0 ? a.lo : a.hi, b.lo),
                          mul_up(b.hi >= 0 ? a.hi : a.lo, b.hi)};
    if (a.hi <= 0)
        return (Interval){mul_down(b.hi >= 0 ? a.lo : a.hi, b.hi),
                          mul_up(b.lo >= 0 ? a.hi : a.lo, b.lo)};
    if (b.lo >= 0)
        return (Interval){mul_down(a.lo, b.hi), mul_up(a.hi, b.hi)};
    if (b.hi <= 0)
        return (Interval){mul_down(a.hi, b.lo), mul_up(a.lo, b.lo)};
    return interval_hull((Interval){mul_down(a.lo, b.hi), mul_up(a.lo, b.lo)},
                         (Interval){mul_down(a.hi, b.lo), mul_up(a.hi, b.hi)});
}

// a divided by the positive part of b.
static Interval divide_by_positive(Interval a, Interval b) {
    if (b.hi <= 0)
        return INTERVAL_EMPTY;
    const double least = b.lo > 0 ? b.lo : 0;
    return (Interval){-div_up(-a.lo, a.lo >= 0 ? b.hi : least),
                      div_up(a.hi, a.hi >= 0 ? least : b.hi)};
}

Interval interval_solve(Interval product, Interval factor, Interval within) {
    if (interval_is_empty(product) || interval_is_empty(factor))
        return INTERVAL_EMPTY;
    if (interval_has(product, 0) && interval_has(factor, 0))
        return within;
    const Interval by_positive = divide_by_positive(product, factor);
    const Interval by_negative = divide_by_positive(interval_neg(product), interval_neg(factor));
    return interval_hull(interval_meet(by_positive, within), interval_meet(by_negative, within));
}

Interval interval_inverse(Interval a) {
    return interval_solve(interval_point(1), a, INTERVAL_REAL);
}

static Interval absolute(Interval a) {
    return interval_hull(interval_meet(a, INTERVAL_NONNEGATIVE),
                         interval_meet(interval_neg(a), INTERVAL_NONNEGATIVE));
}

static Interval power_of_nonnegative(Interval a, unsigned long exponent) {
    if (exponent == 1)
        return a;
    const Interval half = power_of_nonnegative(a, exponent / 2);
    const Interval square = interval_mul(half, half);
    return exponent % 2 ? interval_mul(square, a) : square;
}

Interval interval_power(Interval a, long exponent) {
    if (exponent <= 0)
        return exponent ? interval_inverse(interval_power(a, -exponent)) : interval_point(1);
    const unsigned long n = (unsigned long)exponent;
    if (n % 2 == 0 || a.lo >= 0)
        return power_of_nonnegative(absolute(a), n);
    const Interval below = interval_meet(interval_neg(a), INTERVAL_NONNEGATIVE);
    return interval_hull(power_of_nonnegative(interval_meet(a, INTERVAL_NONNEGATIVE), n),
                         interval_neg(power_of_nonnegative(below, n)));
}

static Interval square_root(Interval a) {
    a = interval_meet(a, INTERVAL_NONNEGATIVE);
    if (interval_is_empty(a))
        return a;
    const double lo = sqrt(a.lo), hi = sqrt(a.hi);
    return (Interval){-step_up(-lo, mul_up(lo, lo) > a.lo),
                      isinf(hi) ? hi : step_up(hi, mul_down(hi, hi) < a.hi)};
}

// Reads and releases an MPFI interval.
static Interval take(mpfi_t x) {
    const Interval a = {mpfr_get_d(&x->left, MPFR_RNDD), mpfr_get_d(&x->right, MPFR_RNDU)};
    mpfi_clear(x);
    return isnan(a.lo) || isnan(a.hi) ? INTERVAL_REAL : a;
}

typedef int (*RoundedFunction)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);

// The `bounds` column of builtins.def.
typedef struct {
    RoundedFunction monotone, inverse;
    bool falls;
    int (*turning)(mpfi_ptr, mpfi_srcptr);
} Enclosure;

#define RISING(function, inverse) function, inverse, false, NULL
#define FALLING(function, inverse) function, inverse, true, NULL
#define TURNING(function) NULL, NULL, false, function

static const Enclosure enclosures[BUILTIN_COUNT] = {
#define SMOOTH(id, word, from, to, slope, inverse, ball, bounds, ...) [BUILTIN_##id] = {bounds},
#include "compiler/algebra/builtins.def"
};

// The image of the part of `a` that is in the domain.
static Interval apply(Enclosure by, RealSet domain, Interval a) {
    a = interval_meet(a, (Interval){domain.lo, domain.hi});
    if (interval_is_empty(a))
        return a;
    mpfi_t x;
    mpfi_init2(x, DBL_MANT_DIG);
    mpfi_interv_d(x, a.lo, a.hi);
    if (by.turning) {
        by.turning(x, x);
    } else {
        if (by.falls)
            mpfr_swap(&x->left, &x->right);
        by.monotone(&x->left, &x->left, MPFR_RNDD);
        by.monotone(&x->right, &x->right, MPFR_RNDU);
    }
    const Interval result = take(x);
    // log(0) has no value.
    return result.hi == -INFINITY || result.lo == INFINITY ? INTERVAL_EMPTY : result;
}

Interval interval_rational(mpq_srcptr value) {
    mpfi_t x;
    mpfi_init2(x, DBL_MANT_DIG);
    mpfi_set_q(x, value);
    return take(x);
}

Interval interval_real_power(Interval a, Interval exponent) {
    if (exponent.lo == 0.5 && exponent.hi == 0.5)
        return square_root(a);
    const Interval logarithm = interval_call(BUILTIN_LOG, a, a);
    Interval power = interval_call(BUILTIN_EXP, interval_mul(logarithm, exponent), a);
    if (interval_has(a, 0) && exponent.hi > 0)
        power = interval_hull(power, interval_point(0));
    if (interval_has(a, 0) && interval_has(exponent, 0))
        power = interval_hull(power, interval_point(1));
    return power;
}

static Interval modulo(Interval a, Interval b) {
    const Interval range = interval_hull(b, interval_point(0));
    const Interval turns = interval_call(BUILTIN_FLOOR, interval_mul(a, interval_inverse(b)), b);
    return interval_meet(range, interval_sub(a, interval_mul(b, turns)));
}

Interval interval_call(Builtin function, Interval a, Interval b) {
    if (interval_is_empty(a))
        return INTERVAL_EMPTY;
    const BuiltinInfo *info = builtin_info(function);
    switch (function) {
    case BUILTIN_ABS:
        return absolute(a);
    case BUILTIN_MIN:
    case BUILTIN_MAX:
        return interval_is_empty(b)
                   ? b
                   : (Interval){info->binary(a.lo, b.lo), info->binary(a.hi, b.hi)};
    case BUILTIN_FLOOR:
    case BUILTIN_SIGN:
        return (Interval){info->unary(a.lo), info->unary(a.hi)};
    case BUILTIN_MOD:
        return modulo(a, b);
#define SMOOTH(id, ...) case BUILTIN_##id:
#include "compiler/algebra/builtins.def"
        break;
    }
    // MPFI is slow to reduce a vast argument, and a whole period fills the range anyway.
    if (info->period > 0 && !(a.hi - a.lo < ceil(info->period)))
        return (Interval){info->range.lo, info->range.hi};
    return apply(enclosures[function], info->domain, a);
}

Interval interval_uncall(Builtin function, Interval value, Interval within) {
    if (function == BUILTIN_ABS) {
        value = interval_meet(value, INTERVAL_NONNEGATIVE);
        return interval_hull(interval_meet(within, value),
                             interval_meet(within, interval_neg(value)));
    }
    const Enclosure back = {enclosures[function].inverse, .falls = enclosures[function].falls};
    return back.monotone ? interval_meet(within, apply(back, builtin_info(function)->range, value))
                         : within;
}
