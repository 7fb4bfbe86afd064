// Interval arithmetic that carries an order of growth. One variable is the gauge X, or 1/X, and
// each step is bounded both plainly and as an interval times a power of X; each sharpens the other.
// Where several variables are extreme, each in turn is taken to be the most so, and the ratios of
// the others to it are bisected.
#include "compiler/prove/interval/growth.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/costs.h"

#include <stdlib.h>

enum {
    UNIT = 1512000000, // the order of X; it has the factors of the usual exponents
    // So that an order times an exponent fits in 64 bits.
    HIGHEST_ORDER = 10000,
    HIGHEST_EXPONENT = 1000,
    // These are bounds, and no approximations: exp(X) is above a multiple of X^12, and log(X) is
    // below a multiple of the 32nd root of X.
    EXP_ORDER = 12,
    LOG_ROOT = 32,

    WORK_PER_STEP = 3,   // in plain steps
    RATIO_BOXES = 64,    // tried for each gauge, times the number of extreme variables
    MOST_BOX_SHARES = 4, // up to this many
};

static const double BELOW_E = 2.7; // so that dividing by it errs upwards

typedef struct {
    Tape *tape;
    const Interval *targets, *box;
    int direction; // 1 if the extreme variables are large, -1 if small
    size_t *extreme;
    Interval *ratios; // of each to X or 1/X; an empty one leaves it to plain bounds
    size_t extreme_count;
    double least; // of X
    int boxes_left;
    bool plain_logs; // leave a logarithm to its plain bounds, which show that it is large
} Gauge;

// The range of X^order.
static Interval gauge_power(const Gauge *gauge, int64_t order) {
    const Interval range = {gauge->least, INFINITY};
    if (order % UNIT == 0)
        return interval_power(range, order / UNIT);
    ppm_charge(gauge->tape->context, COST_INTERVAL_CALL);
    return interval_real_power(
        range, interval_solve(interval_point((double)order), interval_point(UNIT), INTERVAL_REAL));
}

static bool is_zero(Growth a) {
    return a.coefficient.lo == 0 && a.coefficient.hi == 0;
}

static Growth add(const Gauge *gauge, Growth a, Growth b) {
    if (is_zero(a) || is_zero(b))
        return is_zero(a) ? b : a;
    if (a.order < b.order)
        return add(gauge, b, a);
    const Interval lesser = interval_mul(b.coefficient, gauge_power(gauge, b.order - a.order));
    return (Growth){interval_add(a.coefficient, lesser), a.order};
}

static Growth real_power(Growth a, const Expr *exponent, Interval bounds, Growth plain) {
    if (exponent->kind != EXPR_NUMBER || expr_is_integer(exponent) ||
        fabs(exponent->value) > HIGHEST_EXPONENT ||
        mpz_cmp_ui(mpq_denref(exponent->number), UNIT) > 0)
        return plain;
    const long denominator = mpz_get_si(mpq_denref(exponent->number));
    if (a.order % denominator)
        return plain;
    return (Growth){interval_real_power(a.coefficient, bounds),
                    a.order / denominator * mpz_get_si(mpq_numref(exponent->number))};
}

// exp(c*X^p) / X^k moves one way once |c|*p*X^p reaches k, so it is bounded by its first value.
static Growth exponential(const Gauge *gauge, Growth a, Growth plain) {
    if (a.order <= 0 || interval_has(a.coefficient, 0))
        return plain;
    const bool grows = a.coefficient.lo > 0;
    const Interval size = grows ? a.coefficient : interval_neg(a.coefficient);
    const Interval first = interval_point(interval_mul(size, gauge_power(gauge, a.order)).lo);
    if (first.lo * (double)a.order / UNIT < EXP_ORDER + 1)
        return plain;
    const Interval ratio = interval_mul(interval_call(BUILTIN_EXP, first, first),
                                        interval_power(interval_point(gauge->least), -EXP_ORDER));
    const Growth rising = {{ratio.lo, INFINITY}, (int64_t)EXP_ORDER * UNIT};
    return grows ? rising : (Growth){interval_inverse(rising.coefficient), -rising.order};
}

// log(c*X^p) is log(c) + p*log(X), and log(X)/X^(1/k) rises to k/e and then falls.
static Growth logarithm(const Gauge *gauge, Growth a, Growth plain) {
    if (a.order == 0 || a.coefficient.lo <= 0 || gauge->least < 1 || gauge->plain_logs)
        return plain;
    const Interval least = interval_point(gauge->least);
    const Interval first = interval_call(BUILTIN_LOG, least, least);
    const Interval falling = interval_mul(first, gauge_power(gauge, -UNIT / LOG_ROOT));
    const Interval ratio = {0, first.lo > LOG_ROOT ? falling.hi : LOG_ROOT / BELOW_E};
    const Interval p =
        interval_solve(interval_point((double)a.order), interval_point(UNIT), INTERVAL_REAL);
    return add(gauge, (Growth){interval_mul(p, ratio), UNIT / LOG_ROOT},
               (Growth){interval_call(BUILTIN_LOG, a.coefficient, a.coefficient), 0});
}

// f(a) is a times a slope near 1, for small a and a function with that tangency; see builtin.h.
static Growth near_identity(const Tape *tape, uint32_t argument, int tangency, Growth plain) {
    const Growth a = tape->growth[argument];
    const double size = interval_magnitude(tape->values[argument]);
    if (!tangency || a.order >= 0 || size > TANGENCY_REACH)
        return plain;
    const double margin = interval_power(interval_point(size), tangency).hi;
    const Interval slope = interval_add(interval_point(1), (Interval){-margin, margin});
    return (Growth){interval_mul(a.coefficient, slope), a.order};
}

static Growth call_growth(const Gauge *gauge, const Step *step, Growth plain) {
    const Tape *tape = gauge->tape;
    const uint32_t argument = step->operands[0];
    const Step *inner = &tape->steps[argument];
    if (step->node->index == BUILTIN_EXP)
        return exponential(gauge, tape->growth[argument], plain);
    if (step->node->index != BUILTIN_LOG)
        return near_identity(tape, argument, call_info(step->node)->tangency, plain);
    // log(1 + a) has the tangency 1.
    if (inner->kind == STEP_ADD && expr_is(tape->steps[inner->operands[0]].node, 1) &&
        tape->growth[argument].order == 0)
        return near_identity(tape, inner->operands[1], 1, plain);
    return logarithm(gauge, tape->growth[argument], plain);
}

static Growth step_growth(const Gauge *gauge, const Step *step, Growth plain) {
    const Tape *tape = gauge->tape;
    const Growth a = tape->growth[step->operands[0]], b = tape->growth[step->operands[1]];
    switch (step->kind) {
    case STEP_ADD:
        return add(gauge, a, b);
    case STEP_MUL:
        return (Growth){interval_mul(a.coefficient, b.coefficient), a.order + b.order};
    case STEP_POWER:
        if (labs(step->exponent) > HIGHEST_ORDER)
            return plain;
        return (Growth){interval_power(a.coefficient, step->exponent), a.order * step->exponent};
    case STEP_REAL_POWER:
        return real_power(a, step->node->args[1], tape->values[step->operands[1]], plain);
    case STEP_OTHER:
        return step->node->kind == EXPR_CALL ? call_growth(gauge, step, plain) : plain;
    default:
        return plain;
    }
}

static void store(const Gauge *gauge, size_t step, Interval plain, Growth growth) {
    if (labs(growth.order) > (int64_t)HIGHEST_ORDER * UNIT)
        growth = (Growth){plain, 0};
    const Interval power = gauge_power(gauge, growth.order);
    plain = interval_meet(plain, interval_mul(growth.coefficient, power));
    growth.coefficient = interval_solve(plain, power, growth.coefficient);
    const bool plain_is_better = interval_is_bounded(plain) &&
                                 (!interval_is_bounded(growth.coefficient) || growth.order > 0);
    gauge->tape->values[step] = plain;
    gauge->tape->growth[step] = plain_is_better ? (Growth){plain, 0} : growth;
}

static bool excludes_ratios(const Gauge *gauge) {
    const Interval *ratios = gauge->ratios;
    Tape *tape = gauge->tape;
    tape->work += WORK_PER_STEP * tape->step_count;
    ppm_charge(tape->context, tape->cost + COST_GROWTH * (double)tape->step_count);
    for (size_t i = 0; i < tape->variable_count; i++)
        store(gauge, i, gauge->box[i], (Growth){gauge->box[i], 0});
    for (size_t k = 0; k < gauge->extreme_count; k++)
        if (!interval_is_empty(ratios[k]))
            store(gauge, gauge->extreme[k], gauge->box[gauge->extreme[k]],
                  (Growth){ratios[k],
                           (int64_t)gauge->direction * UNIT / tape->roots[gauge->extreme[k]]});
    for (size_t i = tape->variable_count; i < tape->step_count; i++) {
        const Interval plain = tape_step(tape, i);
        store(gauge, i, plain, step_growth(gauge, &tape->steps[i], (Growth){plain, 0}));
    }
    for (size_t i = 0; i < tape->result_count; i++) {
        const Growth growth = tape->growth[tape->results[i]];
        const Interval target = gauge->targets[i];
        // X is finite, so a value that tends to 0 keeps the sign of its coefficient.
        if (interval_is_empty(interval_meet(tape_result(tape, i), target)) ||
            (growth.coefficient.lo > 0 && target.hi <= 0) ||
            (growth.coefficient.hi < 0 && target.lo >= 0))
            return true;
    }
    return false;
}

static bool bisect_ratios(Gauge *gauge) {
    Interval *ratios = gauge->ratios;
    if (excludes_ratios(gauge))
        return true;
    size_t widest = 0;
    for (size_t k = 1; k < gauge->extreme_count; k++)
        if (ratios[k].hi - ratios[k].lo > ratios[widest].hi - ratios[widest].lo)
            widest = k;
    const Interval whole = ratios[widest];
    if (gauge->boxes_left-- <= 0 || whole.hi - whole.lo < 1.0 / RATIO_BOXES)
        return false;
    ratios[widest].hi = interval_middle(whole);
    bool excluded = bisect_ratios(gauge);
    ratios[widest] = (Interval){interval_middle(whole), whole.hi};
    excluded = excluded && bisect_ratios(gauge);
    ratios[widest] = whole;
    return excluded;
}

// The least X for which an extreme variable has that size, or that inverse size.
static double gauge_for(const Gauge *gauge, size_t k, double size) {
    return interval_power(interval_point(size), gauge->tape->roots[gauge->extreme[k]]).lo;
}

static double least_size(const Gauge *gauge, size_t k) {
    const Interval bounds = gauge->box[gauge->extreme[k]];
    return gauge_for(gauge, k,
                     gauge->direction > 0 ? fmax(fmax(bounds.lo, -bounds.hi), 0)
                                          : interval_inverse(bounds).lo);
}

static Interval signs_of(const Gauge *gauge, size_t k) {
    const Interval bounds = gauge->box[gauge->extreme[k]];
    return (Interval){bounds.lo < 0 ? -1 : 0, bounds.hi > 0 ? 1 : 0};
}

static bool excludes_by_one(Gauge *gauge, size_t k) {
    const Interval signs = signs_of(gauge, k);
    for (size_t j = 0; j < gauge->extreme_count; j++)
        gauge->ratios[j] = j == k ? interval_point(signs.lo + signs.hi) : INTERVAL_EMPTY;
    gauge->least = least_size(gauge, k);
    return gauge->least > 0 && excludes_ratios(gauge);
}

// Rules out the points at which the greatest of the extreme variables is `least` or more in size;
// or, if they are small, all points.
static bool excludes_by_greatest(Gauge *gauge, double least) {
    for (size_t turn = 0; turn < 2 * gauge->extreme_count; turn++) {
        const size_t k = turn / 2;
        const double side = turn % 2 ? signs_of(gauge, k).lo : signs_of(gauge, k).hi;
        if (side == 0)
            continue;
        for (size_t j = 0; j < gauge->extreme_count; j++)
            gauge->ratios[j] = j == k ? interval_point(side) : signs_of(gauge, j);
        gauge->least = gauge->direction > 0 ? least : least_size(gauge, k);
        gauge->boxes_left = RATIO_BOXES * (int)fmin((double)gauge->extreme_count, MOST_BOX_SHARES);
        if (!bisect_ratios(gauge))
            return false;
    }
    return true;
}

static bool excludes_somehow(Gauge *gauge) {
    double least = 0;
    for (size_t k = 0; k < gauge->extreme_count; k++) {
        // One small variable among several may be 0, where it is no gauge.
        if ((gauge->direction > 0 || gauge->extreme_count == 1) && excludes_by_one(gauge, k))
            return true;
        least = fmax(least, least_size(gauge, k));
    }
    return gauge->extreme_count > 1 && least > 0 && excludes_by_greatest(gauge, least);
}

static bool excludes(Gauge *gauge) {
    if (gauge->extreme_count == 0)
        return false;
    if (excludes_somehow(gauge))
        return true;
    for (size_t i = 0; i < gauge->tape->step_count; i++) {
        const Expr *node = gauge->tape->steps[i].node;
        gauge->plain_logs |= expr_calls(node, BUILTIN_LOG);
    }
    return gauge->plain_logs && excludes_somehow(gauge);
}

// With `small`, the extreme variables are those that reach down to 0; else the unbounded ones.
static Gauge gauge_new(Tape *tape, const Interval *targets, const Interval *box,
                       const bool *small) {
    Gauge gauge = {tape, targets, box, small ? -1 : 1, tape->extreme, tape->ratios, .least = 0};
    for (size_t i = 0; i < tape->variable_count; i++) {
        const bool bounded = interval_is_bounded(box[i]);
        if (small ? small[i] && bounded && box[i].lo == 0 && box[i].hi > 0 : !bounded)
            gauge.extreme[gauge.extreme_count++] = i;
    }
    return gauge;
}

bool tape_excludes_far(Tape *tape, const Interval *targets, const Interval *box) {
    Gauge gauge = gauge_new(tape, targets, box, NULL);
    return excludes(&gauge);
}

bool tape_excludes_beyond(Tape *tape, const Interval *targets, const Interval *box, double reach) {
    Gauge gauge = gauge_new(tape, targets, box, NULL);
    return excludes_by_greatest(&gauge, reach);
}

bool tape_excludes_near_zero(Tape *tape, const Interval *targets, const Interval *box,
                             const bool *small) {
    Gauge gauge = gauge_new(tape, targets, box, small);
    return excludes(&gauge);
}
