// Intervals of doubles, rounded outward. An operation encloses its results at all the arguments
// where it has one, so sqrt([-1, 4]) is [0, 2] and 1/[0, 1] is [1, inf]. Infinite ends are not
// members, so 0 times any interval is 0.
#pragma once

#include "compiler/algebra/expr.h"

#include <math.h>

typedef struct {
    double lo, hi; // empty if lo > hi
} Interval;

#define INTERVAL_REAL ((Interval){-INFINITY, INFINITY})
#define INTERVAL_NONNEGATIVE ((Interval){0, INFINITY})
#define INTERVAL_EMPTY ((Interval){INFINITY, -INFINITY})

static inline Interval interval_point(double x) {
    return (Interval){x, x};
}

static inline bool interval_is_empty(Interval a) {
    return a.lo > a.hi;
}

static inline bool interval_is_bounded(Interval a) {
    return a.lo > -INFINITY && a.hi < INFINITY;
}

static inline bool interval_has(Interval a, double x) {
    return a.lo <= x && x <= a.hi;
}

static inline Interval interval_meet(Interval a, Interval b) {
    const Interval both = {a.lo > b.lo ? a.lo : b.lo, a.hi < b.hi ? a.hi : b.hi};
    return interval_is_empty(both) ? INTERVAL_EMPTY : both;
}

static inline Interval interval_hull(Interval a, Interval b) {
    return (Interval){a.lo < b.lo ? a.lo : b.lo, a.hi > b.hi ? a.hi : b.hi};
}

static inline Interval interval_neg(Interval a) {
    return (Interval){-a.hi, -a.lo};
}

// The greatest absolute value.
static inline double interval_magnitude(Interval a) {
    return -a.lo > a.hi ? -a.lo : a.hi;
}

static inline double interval_middle(Interval a) {
    return a.lo == a.hi ? a.lo : a.lo / 2 + a.hi / 2;
}

// A point inside at which to bisect. It halves the orders of magnitude of an interval that spans
// many, and moves out ever faster in an unbounded one.
double interval_split_point(Interval a);

Interval interval_rational(mpq_srcptr value);
Interval interval_add(Interval a, Interval b);
Interval interval_sub(Interval a, Interval b);
Interval interval_mul(Interval a, Interval b);
Interval interval_inverse(Interval a);
// The hull of those x in `within` for which x*factor can be `product`.
Interval interval_solve(Interval product, Interval factor, Interval within);
Interval interval_power(Interval a, long exponent);
// For a base of 0 or more.
Interval interval_real_power(Interval a, Interval exponent);
// `b` is ignored by a function of one argument.
Interval interval_call(Builtin function, Interval a, Interval b);
// The hull of those x in `within` at which a function of one argument can be `value`.
Interval interval_uncall(Builtin function, Interval value, Interval within);
