// Isolation by Descartes' rule of signs, with bisection on a logarithmic scale so that roots of
// very different sizes cost little, and refinement by the interval Newton method.
//
// Arb's acb_poly_find_roots must separate all the complex roots first. It cannot be interrupted,
// takes hundreds of times as long at degree 200, and gives up on x^20 - 2*(1000*x - 1)^2.
#include "compiler/prove/roots/isolate.h"

#include "compiler/algebra/costs.h"

typedef struct {
    arb_srcptr coefficients;
    arb_ptr slopes, scratch; // the derivative's coefficients, and room for as many as either
    slong length, precision;
    PpmBudget budget;
    RealRoots *roots;
} Isolation;

// A point between the ends: near the geometric mean if that is far from the middle. Each `variant`
// gives a slightly different one.
static void point_between(arf_t point, const arf_t lo, const arf_t hi, unsigned variant) {
    if (arf_sgn(lo) > 0 && arf_abs_bound_lt_2exp_si(hi) > arf_abs_bound_lt_2exp_si(lo) + 3) {
        arf_set_ui(point, 17 + variant % 8);
        arf_mul_2exp_si(point, point,
                        (arf_abs_bound_lt_2exp_si(lo) + arf_abs_bound_lt_2exp_si(hi)) / 2 - 5);
        return;
    }
    arf_sub(point, hi, lo, 30, ARF_RND_DOWN);
    arf_mul_ui(point, point, 31 - variant % 8, 30, ARF_RND_DOWN);
    arf_mul_2exp_si(point, point, -6);
    arf_add(point, point, lo, ARF_PREC_EXACT, ARF_RND_DOWN);
}

// Narrows the ends to a Newton step from x, where the function has `value`. Returns false if the
// slope may be 0.
static bool narrow_by_slope(const RealFunction *f, const arb_t x, const arb_t value, arf_t lo,
                            arf_t hi) {
    arb_t step;
    arf_t end;
    arb_init(step), arf_init(end);
    arb_set_interval_arf(step, lo, hi, f->precision);
    f->evaluate(f->context, true, step, step);
    arb_div(step, value, step, f->precision);
    arb_sub(step, x, step, f->precision);
    const bool usable = arb_is_finite(step);
    if (usable) {
        arb_get_lbound_arf(end, step, f->precision);
        arf_max(lo, lo, end);
        arb_get_ubound_arf(end, step, f->precision);
        arf_min(hi, hi, end);
    }
    arb_clear(step), arf_clear(end);
    return usable;
}

void refine_bracket(const RealFunction *f, const arf_t lo, const arf_t hi, int first_sign,
                    arb_t root) {
    arf_t left, right;
    arb_t x, value;
    arf_init(left), arf_init(right), arb_init(x), arb_init(value);
    arf_set(left, lo), arf_set(right, hi);
    unsigned blind = 0; // steps at which the sign was lost in rounding
    for (slong step = 0; step < 2 * f->precision && blind < 3; step++) {
        point_between(arb_midref(x), left, right, blind);
        f->evaluate(f->context, false, x, value);
        narrow_by_slope(f, x, value, left, right);
        const int sign = ball_sign(value);
        blind += sign == SIGN_UNKNOWN;
        if (sign == first_sign || sign == 0)
            arf_max(left, left, arb_midref(x));
        if (sign == -first_sign || sign == 0)
            arf_min(right, right, arb_midref(x));
        arb_set_interval_arf(root, left, right, f->precision);
        if (arb_rel_accuracy_bits(root) > f->precision - 16)
            break;
    }
    arf_clear(left), arf_clear(right), arb_clear(x), arb_clear(value);
}

static void evaluate(void *context, bool derivative, const arb_t x, arb_t result) {
    const Isolation *work = context;
    arb_t value;
    arb_init(value);
    ppm_charge(work->budget.context,
               cost_of_ball(work->precision) * (double)(2 * work->length + 4));
    _arb_poly_evaluate(value, derivative ? work->slopes : work->coefficients,
                       work->length - derivative, x, work->precision);
    arb_swap(result, value);
    arb_clear(value);
}

static int sign_at(Isolation *work, const arf_t x) {
    arb_set_arf(work->scratch, x);
    evaluate(work, false, work->scratch, work->scratch);
    return ball_sign(work->scratch);
}

// The changes of sign, counted up to 2, which also stands for not knowing.
static int sign_changes(arb_srcptr coefficients, slong length) {
    int changes = 0, last = 0;
    for (slong i = 0; i < length && changes < 2; i++) {
        const int sign = ball_sign(coefficients + i);
        if (sign == SIGN_UNKNOWN)
            return 2;
        changes += sign * last < 0;
        last = sign ? sign : last;
    }
    return changes;
}

// Descartes' bound on the roots between the ends, which a change of variable takes to 0 and inf.
static int roots_between(const Isolation *work, const arf_t lo, const arf_t hi) {
    arb_ptr q = work->scratch;
    arb_t by, power;
    arb_init(by), arb_init(power);
    ppm_charge(work->budget.context,
               cost_of_ball(work->precision) * (double)(work->length * work->length) / 2);
    _arb_vec_set(q, work->coefficients, work->length);
    arb_set_arf(by, lo);
    _arb_poly_taylor_shift(q, by, work->length, work->precision);
    arf_sub(arb_midref(by), hi, lo, ARF_PREC_EXACT, ARF_RND_DOWN);
    arb_one(power);
    for (slong i = 0; i < work->length; i++) {
        arb_mul(q + i, q + i, power, work->precision);
        arb_mul(power, power, by, work->precision);
    }
    _arb_poly_reverse(q, q, work->length, work->length);
    arb_one(by);
    _arb_poly_taylor_shift(q, by, work->length, work->precision);
    arb_clear(by), arb_clear(power);
    return sign_changes(q, work->length);
}

// `bound` is at least the number of roots between the ends, and has its parity.
static void isolate(Isolation *work, const arf_t lo, const arf_t hi, int bound, slong depth) {
    RealRoots *roots = work->roots;
    if (bound == 1) {
        const RealFunction f = {evaluate, work, work->precision};
        const int sign = sign_at(work, lo);
        roots->complete &= abs(sign) == 1;
        if (roots->complete)
            refine_bracket(&f, lo, hi, sign, roots->items + roots->count++);
    }
    if (bound < 2 || !roots->complete)
        return;
    arf_t middle;
    arf_init(middle);
    unsigned variant = 0;
    do
        point_between(middle, lo, hi, variant);
    while (abs(sign_at(work, middle)) != 1 && ++variant < 4);
    roots->complete = variant < 4 && depth < work->precision / 2 && !ppm_budget_spent(work->budget);
    if (roots->complete)
        isolate(work, lo, middle, roots_between(work, lo, middle), depth + 1);
    if (roots->complete)
        isolate(work, middle, hi, roots_between(work, middle, hi), depth + 1);
    arf_clear(middle);
}

// A power of 2 above every root, by Fujiwara's bound; of the inverse roots if `end` is 0.
static slong bound_exponent(const Isolation *work, slong end) {
    arf_t size;
    arf_init(size);
    arb_get_abs_lbound_arf(size, work->coefficients + end, 30);
    const slong leading = arf_abs_bound_lt_2exp_si(size) - 1;
    slong exponent = -ARF_PREC_EXACT / 4;
    for (slong i = 0; i < work->length; i++) {
        arb_get_abs_ubound_arf(size, work->coefficients + i, 30);
        if (i != end && !arf_is_zero(size))
            exponent =
                FLINT_MAX(exponent, (arf_abs_bound_lt_2exp_si(size) - leading) / labs(i - end));
    }
    arf_clear(size);
    return exponent + 3;
}

static void add_positive_roots(Isolation *work) {
    const int bound = sign_changes(work->coefficients, work->length);
    if (bound == 0)
        return;
    _arb_poly_derivative(work->slopes, work->coefficients, work->length, work->precision);
    arf_t lo, hi;
    arf_init(lo), arf_init(hi);
    arf_set_si_2exp_si(lo, 1, -bound_exponent(work, 0));
    arf_set_si_2exp_si(hi, 1, bound_exponent(work, work->length - 1));
    isolate(work, lo, hi, bound, 0);
    arf_clear(lo), arf_clear(hi);
}

RealRoots real_roots(const Poly *p, size_t variable, arb_srcptr values, bool negative_too,
                     slong precision) {
    Arena *arena = p->ring->arena;
    slong length = p->degrees[variable] + 1;
    arb_ptr coefficients = balls_new(arena, (size_t)length);
    RealRoots roots = {balls_new(arena, (size_t)length), 0, true};
    for (slong i = 0; i < length; i++) {
        ball_of_poly(coefficients + i, poly_coefficient(p, variable, i), values, precision);
        roots.complete &= arb_is_finite(coefficients + i);
    }
    if (length > 1 && arb_is_zero(coefficients))
        roots.count++, coefficients++, length--;
    roots.complete &= abs(ball_sign(coefficients)) == 1;
    roots.complete &= abs(ball_sign(coefficients + length - 1)) == 1;
    if (!roots.complete)
        return roots;
    Isolation work = {coefficients,
                      balls_new(arena, (size_t)length),
                      balls_new(arena, (size_t)length),
                      length,
                      precision,
                      p->ring->budget,
                      &roots};
    add_positive_roots(&work);
    const size_t positive = roots.count;
    for (slong i = 1; negative_too && i < length; i += 2)
        arb_neg(coefficients + i, coefficients + i);
    if (negative_too)
        add_positive_roots(&work);
    for (size_t i = positive; i < roots.count; i++)
        arb_neg(roots.items + i, roots.items + i);
    return roots;
}
