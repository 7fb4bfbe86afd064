// The algebra: canonical forms, limits, and properties of seeded random expressions.
#include "tests/unit/unit.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/derive.h"
#include "compiler/algebra/notation.h"
#include "compiler/algebra/simplify.h"
#include "compiler/base/text.h"
#include "compiler/model/load.h"

#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 400 };

static const char *const states[] = {"x", "y"}, *const params[] = {"a", "b"};
static const ExprNames names = {states, params, NULL};

typedef struct {
    Arena *arena;
    ExprPool *pool;
    uint64_t seed;
    double states[2], params[2];
} Bench;

static int set_up(void **state) {
    Arena *arena = arena_new();
    Bench *bench = ARENA_NEW(arena, Bench, 1);
    *bench = (Bench){arena, expr_pool_new(arena), .seed = 1};
    *state = bench;
    return 0;
}

static int tear_down(void **state) {
    arena_free(((Bench *)*state)->arena);
    return 0;
}

static const Expr *parse(Bench *bench, const char *text) {
    const char *source = arena_format(bench->arena,
                                      "state x = 1 in real, y = 1 in real\nparam a = 1, b = 1\n"
                                      "x' = a*b\ny' = %s\n",
                                      text);
    const Model *model =
        model_load_bytes(bench->arena, "m.ppm", source, strlen(source), &(LoadOptions){0}, stderr);
    assert_non_null(model);
    return expr_adopt(bench->pool, model->states[1].rate, &(ExprMap){.arena = bench->arena});
}

static const char *text_of(const Bench *bench, const Expr *e) {
    return expr_text(bench->arena, e, &names);
}

static double value_of(const Bench *bench, const Expr *e) {
    return expr_evaluate(e, &(ExprPoint){0, bench->states, bench->params, NULL});
}

static void canonical_forms(void **state) {
    static const char *const cases[][2] = {
        {"y + x*2 - (y - x)", "3*x"},
        {"3*(x + y) - 2*(x + y) - x", "y"},
        {"x*a*x/sqrt(x)", "a*x^1.5"},
        {"sqrt(x^2)", "sqrt(x^2)"},
        {"(x^a)^b", "(x^a)^b"},
        {"(x^3)^(1/3) + sqrt(y)^2", "x + y"},
        {"sqrt(x*y)", "sqrt(x*y)"},
        {"(2*x/a)^2", "4*x^2/a^2"},
        {"(x/a)^200", "(x/a)^200"},
        {"sqrt(2*x)*sqrt(2*x)*x", "2*x^2"},
        {"x^a*x^a/x^(2*a)", "1"},
        {"(9/4)^-1.5 + mod(-7, 3) + floor(-0.5) + log10(0.001)", "-46/27"},
        {"x*0.1 + x*0.2 - x*0.3", "0"},
        {"x^(2^10^9)", "x^(2^1e9)"},
        {"0.221*x - y/2 + 1e-7", "1e-7 + 0.221*x - y/2"},
        {"(1 - x)*x*(1 - b)*a", "a*(1 - b)*x*(1 - x)"},
        {"(-2)^x - (-x)^a", "(-2)^x - (-x)^a"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_string_equal(text_of(*state, parse(*state, cases[i][0])), cases[i][1]);
}

static void what_has_no_value_is_undefined(void **state) {
    ExprPool *pool = ((Bench *)*state)->pool;
    const Expr *zero = expr_integer(pool, 0), *inf = expr_leaf(pool, EXPR_INFINITY, 0);
    const Expr *cases[] = {
        expr_mul(pool, zero, expr_div(pool, expr_leaf(pool, EXPR_STATE, 0), zero)),
        expr_sqrt(pool, expr_integer(pool, -4)),
        expr_call(pool, BUILTIN_LOG, zero, NULL),
        expr_call(pool, BUILTIN_MOD, expr_integer(pool, 1), zero),
        expr_sub(pool, inf, inf),
        expr_div(pool, inf, inf),
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_int_equal(cases[i]->kind, EXPR_UNDEFINED);
    assert_false(expr_pool_overflowed(pool));
}

static void decimals_round_as_strtod_does(void **state) {
    Bench *bench = *state;
    static const char *const hard[] = {
        "9007199254740993",        "9007199254740995",        "9007199254740993.0000001", "1e23",
        "2.4703282292062328e-324", "2.2250738585072011e-308", "1.7976931348623158e308"};
    for (size_t i = 0; i < sizeof hard / sizeof *hard; i++)
        assert_true(expr_decimal(bench->pool, hard[i])->value == strtod(hard[i], NULL));
    for (int i = 0; i < 5 * SAMPLES; i++) {
        const double digits = 1 + unit_random(&bench->seed);
        const char *text = arena_format(bench->arena, "%.22fe%d", digits,
                                        (int)(630 * unit_random(&bench->seed)) - 323);
        const double wanted = strtod(text, NULL);
        assert_true(expr_decimal(bench->pool, text)->value == wanted);
        assert_true(expr_double(bench->pool, -wanted)->value == -wanted);
    }
    static const char *const bad[] = {
        "", ".", "1e", "1e309", "1e-400", "1x", "1e99999999999999999999"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_null(expr_decimal(bench->pool, bad[i]));
}

// A random expression, with its value and its slope in x worked out alongside in plain doubles.
typedef struct {
    const Expr *e;
    double value, slope;
} Sample;

static size_t pick(Bench *bench, size_t count) {
    return (size_t)(unit_random(&bench->seed) * (double)count);
}

static Sample random_leaf(Bench *bench) {
    const size_t which = pick(bench, 2);
    switch (pick(bench, 4)) {
    case 0: {
        const long above = (long)pick(bench, 9) - 4, below = 1 + (long)which;
        return (Sample){expr_fraction(bench->pool, above, below), (double)above / (double)below, 0};
    }
    case 1:
        return (Sample){expr_leaf(bench->pool, EXPR_PARAM, which), bench->params[which], 0};
    default:
        return (Sample){expr_leaf(bench->pool, EXPR_STATE, which), bench->states[which], !which};
    }
}

static Sample random_power(Bench *bench, Sample u) {
    const Sample p = random_leaf(bench);
    const double value = pow(u.value, p.value);
    const double by_base = u.slope != 0 ? p.value * value / u.value * u.slope : 0;
    return (Sample){expr_pow(bench->pool, u.e, p.e), value,
                    by_base + (p.slope != 0 ? value * log(u.value) : 0)};
}

static Sample random_call(Bench *bench, Sample u) {
    Builtin function = (Builtin)pick(bench, BUILTIN_COUNT);
    if (builtin_info(function)->smoothness != CALL_SMOOTH)
        function = BUILTIN_ABS;
    double (*f)(double) = builtin_info(function)->unary;
    const double h = 1e-5 * fmin(1, fabs(u.value));
    const double slope = u.slope != 0 ? (f(u.value + h) - f(u.value - h)) / (2 * h) * u.slope : 0;
    return (Sample){expr_call(bench->pool, function, u.e, NULL), f(u.value), slope};
}

static Sample random_operation(Bench *bench, Sample u, Sample v) {
    ExprPool *pool = bench->pool;
    const Sample lesser = u.value < v.value ? u : v;
    switch (pick(bench, 6)) {
    case 0:
        return (Sample){expr_add(pool, u.e, v.e), u.value + v.value, u.slope + v.slope};
    case 1:
        return (Sample){expr_sub(pool, u.e, v.e), u.value - v.value, u.slope - v.slope};
    case 2:
        return (Sample){expr_mul(pool, u.e, v.e), u.value * v.value,
                        u.slope * v.value + u.value * v.slope};
    case 3:
        return (Sample){expr_div(pool, u.e, v.e), u.value / v.value,
                        (u.slope - u.value / v.value * v.slope) / v.value};
    case 4:
        return random_power(bench, u);
    default:
        if (pick(bench, 4))
            return random_call(bench, u);
        return (Sample){expr_call(pool, BUILTIN_MIN, u.e, v.e), lesser.value, lesser.slope};
    }
}

// Each part has a value and a slope of moderate size, and is not 0 by cancellation.
static Sample random_sample(Bench *bench, int depth) {
    if (!depth)
        return random_leaf(bench);
    const Sample u = random_sample(bench, depth - 1);
    const Sample v = random_sample(bench, (int)pick(bench, (size_t)depth));
    const Sample result = random_operation(bench, u, v);
    const double size = fabs(result.value);
    return size > 1e-2 && size < 30 && fabs(result.slope) < 100 ? result : u;
}

// The points have both signs, and b is whole, so that x^b has a value at a negative x.
static Sample next_sample(Bench *bench) {
    for (size_t i = 0; i < 2; i++)
        bench->states[i] = 4 * unit_random(&bench->seed) - 2;
    bench->params[0] = 4 * unit_random(&bench->seed) - 2;
    bench->params[1] = (double)(5 + pick(bench, 2));
    return random_sample(bench, 5);
}

static void assert_value(const Bench *bench, const Expr *e, double wanted, double tolerance) {
    if (!(fabs(value_of(bench, e) - wanted) <= tolerance * (1 + fabs(wanted))))
        fail_msg("%s is %.12g, not %.12g", text_of(bench, e), value_of(bench, e), wanted);
}

static void rewrites_keep_values_and_slopes(void **state) {
    Bench *bench = *state;
    ExprPool *pool = bench->pool;
    const Expr *x = expr_leaf(pool, EXPR_STATE, 0);
    for (int i = 0; i < SAMPLES; i++) {
        const Sample sample = next_sample(bench);
        assert_value(bench, sample.e, sample.value, 1e-9);
        assert_value(bench, expr_simplify(pool, sample.e), sample.value, 1e-8);
        assert_value(bench, expr_expand(pool, sample.e), sample.value, 1e-5);
        const Expr *slope = expr_derive(pool, sample.e, x);
        assert_value(bench, slope, sample.slope, 1e-4);
        assert_value(bench, expr_simplify(pool, slope), value_of(bench, slope), 1e-7);
        const Gradient gradient =
            expr_gradient(pool, sample.e, USES_STATE, &(ExprMap){.arena = bench->arena});
        for (size_t j = 0; j < gradient.count; j++)
            assert_ptr_equal(gradient.items[j].derivative,
                             expr_derive(pool, sample.e, gradient.items[j].variable));
    }
}

static void printing_reads_back(void **state) {
    Bench *bench = *state;
    for (int i = 0; i < SAMPLES; i++) {
        const Expr *e = next_sample(bench).e;
        if (i % 2)
            e = expr_derive(bench->pool, e, expr_leaf(bench->pool, EXPR_STATE, 0));
        const Expr *again = parse(bench, text_of(bench, e));
        if (again != e)
            fail_msg("%s reads back as %s", text_of(bench, e), text_of(bench, again));
    }
}

static void a_power_has_a_slope_at_zero(void **state) {
    Bench *bench = *state;
    const Expr *x = expr_leaf(bench->pool, EXPR_STATE, 0);
    *bench = (Bench){bench->arena, bench->pool, .params = {0.5, 2}};
    assert_value(bench, expr_derive(bench->pool, parse(bench, "x^b"), x), 0, 0);
    assert_value(bench, expr_derive(bench->pool, parse(bench, "x*(1 - (x/b)^a)"), x), 1, 0);
    assert_value(bench, expr_derive(bench->pool, parse(bench, "max(1, sqrt(x))"), x), 0, 0);
    assert_value(bench, expr_derive(bench->pool, parse(bench, "sqrt(b*max(x - 1, 0))"), x), 0, 0);
}

static void shared_nodes_are_visited_once(void **state) {
    Bench *bench = *state;
    ExprPool *pool = bench->pool;
    const Expr *x = expr_leaf(pool, EXPR_STATE, 0), *y = expr_leaf(pool, EXPR_STATE, 1), *e = x;
    double value = bench->states[0] = 0.3, slope = 1;
    for (int i = 0; i < 200; i++) {
        e = expr_add(pool, expr_call(pool, BUILTIN_SIN, e, NULL),
                     expr_call(pool, BUILTIN_COS, e, NULL));
        slope *= cos(value) - sin(value);
        value = sin(value) + cos(value);
    }
    assert_near(value_of(bench, expr_expand(pool, expr_simplify(pool, e))), value, 1e-12);
    assert_near(value_of(bench, expr_derive(pool, e, x)), slope, 1e-10);
    assert_false(expr_contains(e, y));
    assert_true(expr_contains(expr_replace(pool, e, x, y), y));
    assert_null(expr_print(bench->arena, e, &names, &text_notation));
}

static void limits_are_reported(void **state) {
    Bench *bench = *state;
    ExprPool *pool = bench->pool;
    const Expr *x = expr_leaf(pool, EXPR_STATE, 0), *e = x;
    for (int i = 0; i < EXPR_MAX_DEPTH; i++)
        e = expr_call(pool, BUILTIN_TANH, e, NULL);
    assert_value(bench, expr_simplify(pool, expr_expand(pool, e)), 0, 0);
    assert_int_equal(strlen(text_of(bench, e)), 1 + EXPR_MAX_DEPTH * strlen("tanh()"));
    assert_false(expr_pool_overflowed(pool));
    assert_int_equal(expr_call(pool, BUILTIN_SIN, e, NULL)->kind, EXPR_UNDEFINED);
    assert_true(expr_pool_overflowed(pool));

    pool = expr_pool_new(bench->arena);
    e = expr_integer(pool, 3);
    for (int i = 0; i < 60; i++)
        e = expr_mul(pool, e, e);
    assert_true(expr_pool_overflowed(pool));
}

static void long_sums_are_shared_and_expand_flat(void **state) {
    ExprPool *pool = ((Bench *)*state)->pool;
    const Expr *terms[100];
    for (size_t i = 0; i < 100; i++)
        terms[i] = expr_leaf(pool, EXPR_STATE, i);
    const Expr *rest = expr_sub(pool, expr_sum(pool, terms, 100), expr_sum(pool, terms + 1, 99));
    assert_int_equal(rest->count, 2);
    assert_ptr_equal(expr_expand(pool, rest), terms[0]);
}

static void names_are_typeset(void **state) {
    Arena *arena = ((Bench *)*state)->arena;
    static const char *const cases[][2] = {
        {"beta0", "\\beta_{0}"},  {"β₁", "\\beta_{1}"},
        {"x_1", "x_{1}"},         {"a[1,2]", "a_{1,2}"},
        {"_k", "\\mathrm{\\_k}"}, {"prey_max", "\\mathrm{prey}_{\\mathrm{max}}"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_string_equal(name_latex(arena, cases[i][0]), cases[i][1]);
    assert_string_equal(expr_mathml(arena, parse(*state, "-sqrt(x)/2"),
                                    &(ExprNames){(const char *[]){"beta[3]"}, NULL, NULL}),
                        "<mrow><mo>−</mo><mfrac><msqrt><msub><mi>β</mi><mrow><mn>3</mn></mrow>"
                        "</msub></msqrt><mn>2</mn></mfrac></mrow>");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(canonical_forms),
        TEST(what_has_no_value_is_undefined),
        TEST(decimals_round_as_strtod_does),
        TEST(rewrites_keep_values_and_slopes),
        TEST(printing_reads_back),
        TEST(a_power_has_a_slope_at_zero),
        TEST(shared_nodes_are_visited_once),
        TEST(limits_are_reported),
        TEST(long_sums_are_shared_and_expand_flat),
        TEST(names_are_typeset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
