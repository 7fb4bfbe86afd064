// One explicit Runge-Kutta step, its dense output and the choice of the next step, written once.
//
// The runtime includes this file as it stands. Generated code includes its text after defining
// RK_SIZE and RK_RATE, so that the compiler fuses the step with the model, and for SIMD also
// the six macros that open this file. Every function is inlined where its tableau is a
// constant, which unrolls the stages and drops the zero coefficients.
#ifndef RUNTIME_INTEGRATE_RK_STEP_H
#define RUNTIME_INTEGRATE_RK_STEP_H

#include "runtime/include/ppm_model.h"
#include "runtime/integrate/tableau.h"

#ifndef RK_REAL
#define RK_REAL double
#define RK_BITS unsigned long long
#define RK_WEIGHT(w) (w)
#define RK_STEP PpmStep
#define RK_MIN(a, b) ((a) < (b) ? (a) : (b))
#define RK_MAX(a, b) ((a) > (b) ? (a) : (b))
#endif

#ifndef RK_RATE
#define RK_SIZE(step) (step)->size
#ifdef __clang__
#define RK_OVER_STATES
#else
#define RK_OVER_STATES _Pragma("GCC ivdep") // the rows of an array do not overlap
#endif
#define RK_RATE(step, t, y, slope) (step)->rate((step)->context, t, y, slope)
#endif

#ifndef RK_OVER_STATES
#define RK_OVER_STATES RK_UNROLLED
#endif

#define RK_INLINE __attribute__((always_inline, unused)) static inline

// Given a count, clang unrolls before it has inlined, and the coefficients stay variables.
#ifdef __clang__
#define RK_UNROLLED _Pragma("unroll")
#pragma clang diagnostic ignored "-Wpass-failed"
#else
#define RK_UNROLLED _Pragma("GCC unroll 16")
#endif

// A step is stretched by this much to land on a stop, rather than leave a sliver.
#define RK_STRETCH 1.02
// An error in tolerances is capped here, so that its fourth power does not overflow.
#define RK_HUGE_ERROR 1e30
// A step that looks stiff counts 2 and any other -1; so many in all are not chance.
#define RK_ENOUGH_EVIDENCE 24

struct RK_STEP {
    unsigned long size;
    RK_REAL t, h;
    const RK_REAL *y;
    RK_REAL *k; // the slopes, stage after stage; the first is given
    RK_REAL *end;
    RK_REAL *stage; // left at the last stage before `end`
    RK_REAL *spare;
    RK_REAL *error, *rough_error;
    RK_REAL *terms; // of the dense output
    void (*rate)(void *context, RK_REAL t, const RK_REAL *y, RK_REAL *slope);
    // For a fused rate: its input, and what fills in the delayed values there.
    const PpmInput *input;
    void (*read_past)(void *context, RK_REAL t, const RK_REAL *y);
    void *context;
};

// The weighted sum of the first `count` slopes of state i.
RK_INLINE RK_REAL rk_blend(const struct RK_STEP *step, const double *weights, int count,
                           unsigned long i) {
    RK_REAL sum = RK_WEIGHT(weights[0]) * step->k[i];
    RK_UNROLLED
    for (int j = 1; j < count; j++)
        if (weights[j] != 0)
            sum += RK_WEIGHT(weights[j]) * step->k[(unsigned long)j * RK_SIZE(step) + i];
    return sum;
}

RK_INLINE void rk_stage(const PpmTableau *method, const struct RK_STEP *step, int s) {
    RK_REAL *restrict state = s < method->stages    ? step->stage
                              : s == method->stages ? step->end
                                                    : step->spare;
    RK_OVER_STATES
    for (unsigned long i = 0; i < RK_SIZE(step); i++)
        state[i] = step->y[i] + step->h * rk_blend(step, method->a[s], s, i);
    RK_RATE(step, step->t + method->c[s] * step->h, state,
            step->k + (unsigned long)s * RK_SIZE(step));
}

RK_INLINE void rk_estimate_errors(const PpmTableau *method, const struct RK_STEP *step) {
    RK_REAL *restrict error = step->error, *restrict rough_error = step->rough_error;
    RK_OVER_STATES
    for (unsigned long i = 0; i < RK_SIZE(step); i++) {
        error[i] = step->h * rk_blend(step, method->error, method->stages + 1, i);
        rough_error[i] = step->h * rk_blend(step, method->rough_error, method->stages, i);
    }
}

// After a step, fills `terms` with the start, and then the F of the dense output
// y + s*(F0 + (1 - s)*(F1 + s*(F2 + (1 - s)*(F3 + ...)))), where s runs from 0 to 1.
RK_INLINE void rk_dense(const PpmTableau *method, const struct RK_STEP *step) {
    RK_REAL *restrict terms = step->terms;
    const unsigned long n = RK_SIZE(step);
    RK_UNROLLED
    for (int s = method->stages + 1; s < method->dense_stages; s++)
        rk_stage(method, step, s);
    const RK_REAL *end_slope = step->k + (unsigned long)method->stages * n;
    RK_OVER_STATES
    for (unsigned long i = 0; i < n; i++) {
        const RK_REAL change = step->end[i] - step->y[i];
        terms[i] = step->y[i];
        terms[n + i] = change;
        terms[2 * n + i] = step->h * step->k[i] - change;
        terms[3 * n + i] = 2 * change - step->h * (step->k[i] + end_slope[i]);
        RK_UNROLLED
        for (int f = RK_CUBIC_TERMS; f < method->dense_terms; f++)
            terms[(unsigned long)(f + 1) * n + i] =
                step->h *
                rk_blend(step, method->dense[f - RK_CUBIC_TERMS], method->dense_stages, i);
    }
}

RK_INLINE void rk_step(const PpmTableau *method, const struct RK_STEP *step) {
    RK_UNROLLED
    for (int s = 1; s <= method->stages; s++)
        rk_stage(method, step, s);
    rk_estimate_errors(method, step);
    rk_dense(method, step);
}

// The dense output at `s` of one state, whose terms lie `stride` apart.
RK_INLINE RK_REAL rk_interpolate(const RK_REAL *terms, unsigned long stride, int degree,
                                 RK_REAL s) {
    RK_REAL value = terms[(unsigned long)degree * stride];
    for (int f = degree - 1; f >= 0; f--)
        value = terms[(unsigned long)f * stride] + (f % 2 ? 1 - s : s) * value;
    return value;
}

// How far that state can stray from the chord between its ends. Each pair of terms carries one more
// factor s*(1 - s), which is at most 1/4.
RK_INLINE RK_REAL rk_bulge(const RK_REAL *terms, unsigned long stride, int degree) {
    RK_REAL bulge = {0};
    RK_UNROLLED
    for (int f = degree; f >= 2; f--) {
        const RK_REAL term = terms[(unsigned long)f * stride];
        bulge = (bulge + RK_MAX(term, -term)) * (f % 2 ? 1 : 0.25);
    }
    return bulge;
}

// Its slope strays from the chord's by at most six times that.
#define RK_MAY_TURN(size_of_change, bulge) ((size_of_change) < 6 * (bulge))

// The error allowed in a state however small it is, over a step of length h: `atol`, the share of
// its `floor`, the rounding of the `terms` of its rate, and enough to keep its inverse and its
// products clear of overflow and underflow.
RK_INLINE RK_REAL rk_slack(double rtol, double atol, RK_REAL floor, RK_REAL h, RK_REAL terms) {
    const double LEAST_SLACK = 1e-290, SUM_ROUNDING = 16 * __DBL_EPSILON__;
    return (atol + LEAST_SLACK) + rtol * floor + SUM_ROUNDING * h * terms;
}

// Whether it was stability that limited a step. Its last stage and its end share their time, so the
// largest weighted differences of their slopes and of their states give the fastest rate.
#define RK_LOOKS_STIFF(method, h, slopes, states) \
    ((h) * (slopes) > (method)->stiff_above * (states))

// The square of a step's error, where 1 is what is allowed, from the largest ratios of its two
// estimates to their tolerances.
RK_INLINE RK_REAL rk_squared_error(const PpmTableau *method, RK_REAL error, RK_REAL rough_error) {
    const RK_REAL square = error * error;
    if (!method->has_rough_error)
        return square;
    // The tempering assumes a smooth solution, and must not hide more than it can on one.
    const double MOST_RATIO = 1e5, ALWAYS_ALLOWED = 1e-5, HAIRERS_WEIGHT = 0.01, NOT_ZERO = 1e-300;
    const RK_REAL rough = RK_MIN(rough_error, MOST_RATIO * error + ALWAYS_ALLOWED);
    return square * square / (square + HAIRERS_WEIGHT * rough * rough + NOT_ZERO);
}

// The same for the dense output, from the largest ratio of its last term to the tolerance.
RK_INLINE RK_REAL rk_squared_dense_error(const PpmTableau *method, RK_REAL last_term) {
    return method->dense_error * last_term * method->dense_error * last_term;
}

// The step to try after one of length h. The root of the error is taken on the number's bits, which
// are nearly its logarithm, and is good to 4%. Aiming at 0.7 of the step that would just pass costs
// less than the rejections that a bolder aim brings.
RK_INLINE RK_REAL rk_next_step(const PpmTableau *method, RK_REAL h, RK_REAL squared_error) {
    const unsigned long long one = 0x3fef500000000000, root = 2ULL * (unsigned)method->error_power;
    const double AIM = 0.7, MOST_GROWTH = 6, LEAST_GROWTH = 0.2, NOT_ZERO = 1e-60;
    union {
        RK_REAL real;
        RK_BITS bits;
    } power = {squared_error + NOT_ZERO};
    power.bits = one + one / root - power.bits / root;
    return RK_MAX(RK_MIN(AIM * h * power.real, MOST_GROWTH * h), LEAST_GROWTH * h);
}

#endif
