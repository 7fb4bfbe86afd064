// Interval bounds must hold the true value, which Arb supplies, and should be exact when they can.
#include "tests/unit/unit.h"

#include "compiler/base/text.h"
#include "compiler/model/load.h"
#include "compiler/prove/interval/ball.h"
#include "compiler/prove/interval/growth.h"
#include "tests/unit/fixture.h"

#include <string.h>

static const char *const formulas[] = {
    "x*(1 - x/3) - x*y/(0.1 + x)",
    "x^3 - y^2*x + 1/y^2",
    "sqrt(x)*y - x^0.77 + x^y",
    "x*exp(-x) - log(1 + y^2) + log10(x)",
    "tanh(x - y) + sin(x)*cos(y) - tan(y)",
    "sinh(x) - cosh(y) + atan(x*y) + asin(x) - acos(y)",
    "min(x, y)*abs(x - 1) - max(x, 2*y)*sign(y)",
    "if(x > y and not y <= 0 or x == 1, x, -y) + floor(y) + mod(x, y)",
    "pi*x - y/3",
};

typedef struct {
    const Expr *e;
    ExprList variables;
    Tape *tape;
} Compiled;

static Compiled compile(Arena *arena, const char *formula) {
    const char *text =
        arena_format(arena, "state x = 1 in real, y = 1 in real\nx' = %s\ny' = 0\n", formula);
    const Model *model = model_load_bytes(arena, "m.ppm", text, strlen(text), NULL, stderr);
    assert_non_null(model);
    Compiled compiled = {model->states[0].rate, {ARENA_NEW(arena, const Expr *, 2), 2}, NULL};
    compiled.variables.items[0] = model_find(model, "x");
    compiled.variables.items[1] = model_find(model, "y");
    compiled.tape = tape_new(arena, NULL, (ExprList){&compiled.e, 1}, compiled.variables);
    return compiled;
}

// NaN where there is no value; otherwise the nearest double.
static double true_value(const Compiled *compiled, const double *at, Interval *bounds) {
    BallPoint point = ball_point(arena_new(), NULL, 256);
    arb_ptr values = balls_new(point.arena, 2);
    for (size_t i = 0; i < 2; i++) {
        arb_set_d(values + i, at[i]);
        ball_give(&point, compiled->variables.items[i], values + i);
    }
    arb_srcptr value = ball_evaluate(&point, compiled->e);
    const double middle = arb_is_finite(value) ? ball_middle(value) : NAN;
    *bounds = ball_interval(value);
    arena_free(point.arena);
    return middle;
}

// A random interval around the point: degenerate, narrow, wide or unbounded on each side.
static Interval around(double x, uint64_t *seed) {
    static const double reaches[] = {0, 0, 1e-12, 0.01, 1, 50, INFINITY};
    const double below = reaches[(int)(7 * unit_random(seed))];
    return (Interval){x - below, x + reaches[(int)(7 * unit_random(seed))]};
}

static void bounds_hold_the_value_and_narrowing_keeps_the_point(void **state) {
    uint64_t seed = 1;
    for (size_t f = 0; f < sizeof formulas / sizeof *formulas; f++) {
        const Compiled compiled = compile(*state, formulas[f]);
        int checked = 0;
        for (int trial = 0; trial < 600; trial++) {
            const double scale = trial % 2 ? 1 : exp(8 * unit_random(&seed) - 4);
            const double at[] = {scale * (2 * unit_random(&seed) - 0.7),
                                 2 * unit_random(&seed) - 1};
            Interval box[] = {around(at[0], &seed), around(at[1], &seed)}, target;
            const double value = true_value(&compiled, at, &target);
            if (isnan(value))
                continue;
            tape_enclose(compiled.tape, box);
            assert_true(interval_has(tape_result(compiled.tape, 0), value));
            assert_false(tape_excludes_far(compiled.tape, &target, box));
            assert_true(tape_narrow(compiled.tape, &target, box));
            assert_true(interval_has(box[0], at[0]) && interval_has(box[1], at[1]));
            checked++;
        }
        assert_true(checked > 100);
    }
}

static void growth_never_rules_out_a_value_that_is_taken(void **state) {
    static const char *const extreme[] = {
        "x*exp(-x) - y^2/(1 + x*y)", "x*log(x) - x^1.1 + y", "sqrt(x*y) - x + exp(y/1000)",
        "tanh(x)*y - log(1 + x) + x*y^0.77", "sinh(y) - x*log(2/x) + sin(x)/x"};
    uint64_t seed = 2;
    for (size_t f = 0; f < sizeof extreme / sizeof *extreme; f++) {
        const Compiled compiled = compile(*state, extreme[f]);
        for (int trial = 0; trial < 30; trial++) {
            const double sign = trial % 2 ? 1 : -1;
            const double at[] = {exp(sign * (2 + 4 * unit_random(&seed))),
                                 exp(sign * (2 + 4 * unit_random(&seed)))};
            Interval target;
            true_value(&compiled, at, &target);
            const Interval far[] = {{0.9 * at[0], INFINITY}, {0.9 * at[1], INFINITY}};
            const Interval near[] = {{0, 1.1 * at[0]}, {0, 1.1 * at[1]}};
            assert_false(tape_excludes_far(compiled.tape, &target, far));
            assert_false(tape_excludes_beyond(compiled.tape, &target, far, fmax(1, 0.9 * at[0])) &&
                         sign > 0);
            assert_false(
                tape_excludes_near_zero(compiled.tape, &target, near, (bool[]){true, true}));
        }
    }
}

static void growth_settles_what_plain_bounds_cannot(void **state) {
    const Interval zero = {0, 0}, far[] = {{50, INFINITY}, {50, INFINITY}};
    static const char *const nonzero[] = {"x*exp(-x) - 0.1", "x - log(x)", "x^2 + y^2 - x*y - x"};
    for (size_t f = 0; f < sizeof nonzero / sizeof *nonzero; f++) {
        Tape *tape = compile(*state, nonzero[f]).tape;
        tape_enclose(tape, far);
        assert_true(interval_has(tape_result(tape, 0), 0));
        assert_true(tape_excludes_far(tape, &zero, far));
    }
    const Interval near[] = {{0, 0.01}, {1, 2}};
    assert_true(tape_excludes_near_zero(compile(*state, "x - y*tanh(3*x)").tape, &zero, near,
                                        (bool[]){true, false}));
}

static void exact_results_are_not_widened(void **state) {
    Tape *tape = compile(*state, "1 - x*y^2").tape;
    assert_true(tape_enclose(tape, (Interval[]){{0, 4}, {-0.5, 0.5}}));
    assert_true(tape_result(tape, 0).lo == 0 && tape_result(tape, 0).hi == 1);
}

static void a_pole_or_a_jump_is_reported(void **state) {
    const Interval box[] = {{-1, 1}, {1, 2}};
    assert_false(tape_enclose(compile(*state, "y/x").tape, box));
    assert_false(tape_enclose(compile(*state, "sqrt(x)").tape, box));
    assert_false(tape_enclose(compile(*state, "if(x > 0, y, 0)").tape, box));
    assert_true(tape_enclose(compile(*state, "abs(x)/y").tape, box));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bounds_hold_the_value_and_narrowing_keeps_the_point),
        cmocka_unit_test(growth_never_rules_out_a_value_that_is_taken),
        cmocka_unit_test(growth_settles_what_plain_bounds_cannot),
        cmocka_unit_test(exact_results_are_not_widened),
        cmocka_unit_test(a_pole_or_a_jump_is_reported),
    };
    return cmocka_run_group_tests(tests, open_arena, close_arena);
}
