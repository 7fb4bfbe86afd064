// Each column of every row of builtins.def, against the values that libm and Arb give.
#include "tests/unit/unit.h"

#include "compiler/algebra/derive.h"
#include "compiler/algebra/evaluate.h"
#include "compiler/algebra/notation.h"
#include "compiler/prove/interval/ball.h"
#include "compiler/prove/interval/tape.h"
#include "tests/unit/fixture.h"

// The call f(x), f(x, 0.7) or f(0.7, x).
typedef struct {
    Arena *arena;
    ExprPool *pool;
    Builtin function;
    const BuiltinInfo *info;
    const Expr *x, *f;
} Subject;

#define CHECK(condition) \
    if (!(condition))    \
    fail_msg("%s at %g: %s is false", s->info->name, x, #condition)

static double value(const Expr *e, double x) {
    return expr_evaluate(e, &(ExprPoint){.states = &x});
}

static bool is_near(double got, double want, double tolerance) {
    return fabs(got - want) <= tolerance * (1 + fabs(want));
}

static bool holds(RealSet set, double x) {
    return set.is_open ? set.lo < x && x < set.hi : set.lo <= x && x <= set.hi;
}

static arb_srcptr ball_at(const Subject *s, double x) {
    BallPoint point = ball_point(s->arena, s->pool, 256);
    arb_ptr at = balls_new(s->arena, 1);
    arb_set_d(at, x);
    ball_give(&point, s->x, at);
    return ball_evaluate(&point, s->f);
}

static void check_value_and_slope(const Subject *s, double x) {
    const double h = 1e-6, y = value(s->f, x);
    CHECK(holds(s->info->range, y));
    CHECK(is_near(ball_middle(ball_at(s, x)), y, 1e-14));
    const double difference = (value(s->f, x + h) - value(s->f, x - h)) / (2 * h);
    CHECK(is_near(value(expr_derive(s->pool, s->f, s->x), x), difference, 1e-6));
}

static void check_bounds(const Subject *s, double x) {
    static const double reaches[] = {0, 0.1, 2, 9, INFINITY};
    const Expr *variable = s->x, *both[] = {s->f, expr_derive(s->pool, s->f, s->x)};
    Tape *tape = tape_new(s->arena, s->pool, (ExprList){both, 1}, (ExprList){&variable, 1});
    const Interval truth = ball_interval(ball_at(s, x));
    for (size_t i = 0; i < 25; i++) {
        Interval box = {x - reaches[i / 5], x + reaches[i % 5]};
        tape_enclose(tape, &box);
        CHECK(interval_has(tape_result(tape, 0), ball_middle(ball_at(s, x))));
        CHECK(i > 0 || is_near(tape_result(tape, 0).lo, tape_result(tape, 0).hi, 1e-14));
        CHECK(tape_narrow(tape, &truth, &box) && interval_has(box, x));
    }
    // Across a pole or a jump that the row does not own to, the mean value theorem fails.
    const Interval step = {x, x + 0.25};
    const Interval slopes =
        expr_enclose(s->arena, s->pool, both[1], (ExprList){&variable, 1}, &step);
    const double mean = (value(s->f, step.hi) - value(s->f, x)) / 0.25;
    CHECK(!tape_enclose(tape, &step) || (mean > slopes.lo - 1e-9 && mean < slopes.hi + 1e-9));
}

static void check_domain(const Subject *s, double x) {
    const RealSet domain = s->info->domain;
    CHECK(holds(domain, x) == (bool)isfinite(value(s->f, x)));
    const Expr *margin = call_margin(s->pool, s->f);
    const double room = margin ? value(margin, x) : 1;
    CHECK(holds(domain, x) == (domain.is_open ? room > 0 : room >= 0));
    const Expr *folded = expr_replace(s->pool, s->f, s->x, expr_double(s->pool, x));
    CHECK(holds(domain, x) == (folded->kind != EXPR_UNDEFINED));
    if (folded->kind == EXPR_NUMBER) {
        arb_ptr miss = balls_new(s->arena, 1);
        arb_set_d(miss, folded->value);
        CHECK(arb_contains(ball_at(s, x), miss));
    }
}

// The inverse must undo the function, and be undone by it just where its margin is positive.
static void check_inverse(const Subject *s, double x) {
    const Expr *margin = NULL, *inverse = builtin_inverse(s->pool, s->function, s->x, &margin);
    if (!inverse)
        return;
    CHECK(!holds(s->info->domain, x) || is_near(value(inverse, value(s->f, x)), x, 1e-9));
    CHECK((!margin || value(margin, x) > 0) == is_near(value(s->f, value(inverse, x)), x, 1e-9));
}

static void check_facts(const Subject *s, double x) {
    const BuiltinInfo *info = s->info;
    const double y = value(s->f, x), small = TANGENCY_REACH * x / 4;
    CHECK(is_near(value(s->f, x + info->period), y, 1e-9));
    CHECK(!info->tangency ||
          fabs(value(s->f, small) / small - 1) <= pow(fabs(small), info->tangency));
    CHECK(!info->is_logarithm || is_near(value(s->f, 3 * x), value(s->f, 3) + y, 1e-14));
    CHECK(!info->picks_argument || y == x || y == 0.7);
    const double end = x < 0 ? info->range.lo : info->range.hi;
    CHECK(!info->levels_off || isinf(end) || is_near(value(s->f, copysign(40, x)), end, 1e-15));
    if (info->has_poles) {
        const Expr *divisor = expr_call(s->pool, info->divisor, s->x, NULL);
        const Expr *rest = expr_mul(s->pool, s->f, divisor);
        CHECK(fabs(value(rest, x + 0.25) - value(rest, x)) < 1);
    }
}

static void check_subject(const Subject *s) {
    // These miss the kinks and stairs, and some steps of 1/4 from them hold a pole or a jump.
    for (int i = -16; i < 16; i++) {
        const double x = i / 4.0 + 0.1317;
        check_inverse(s, x);
        if (!holds(s->info->domain, x))
            continue;
        check_value_and_slope(s, x);
        check_bounds(s, x);
        check_facts(s, x);
    }
    for (int i = -8; i <= 8 && s->info->arity == 1; i++)
        check_domain(s, i / 2.0);
    const ExprNames names = {.states = (const char *[]){"x"}};
    assert_true(s->info->spelt[IN_LATEX] || latex_notation.calls[s->function].pattern);
    assert_true(s->info->spelt[IN_MATHML] || mathml_notation.calls[s->function].pattern);
    assert_non_null(expr_print(s->arena, s->f, &names, &latex_notation));
}

static void every_row_is_true(void **state) {
    ExprPool *pool = expr_pool_new(*state);
    const Expr *x = expr_leaf(pool, EXPR_STATE, 0), *other = expr_decimal(pool, "0.7");
    for (size_t row = 0; row < BUILTIN_COUNT; row++) {
        Subject s = {*state, pool, (Builtin)row, builtin_info((Builtin)row), x, NULL};
        for (unsigned which = 0; which < s.info->arity; which++) {
            const Expr *second = s.info->arity == 1 ? NULL : which ? x : other;
            s.f = expr_call(pool, s.function, which ? other : x, second);
            check_subject(&s);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_row_is_true)};
    return cmocka_run_group_tests(tests, open_arena, close_arena);
}
