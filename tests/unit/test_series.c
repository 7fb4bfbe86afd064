// Limits as x falls to 0, each known from l'Hôpital's rule or a Taylor series.
#include "tests/unit/unit.h"

#include "compiler/base/text.h"
#include "compiler/model/load.h"
#include "compiler/prove/roots/problem.h"
#include "compiler/prove/roots/series.h"
#include "tests/unit/fixture.h"

#include <string.h>

static int sign_of_constant(void *constants, const Expr *e) {
    return ball_sign(ball_evaluate(constants, e));
}

static void limits_rank_logarithms_below_every_power(void **state) {
    static const struct {
        const char *formula;
        LimitKind kind;
        const char *coefficient;
    } cases[] = {
        {"x*log(x)^50", LIMIT_ZERO, "1"},
        {"x^0.00000001*log(x)^2", LIMIT_ZERO, "1"},
        {"1/log(x)", LIMIT_ZERO, "-1"},
        {"log(x*log(1/x))/log(x)", LIMIT_FINITE, "1"},
        {"log(x*log(1/x)) - log(x)", LIMIT_INFINITE, "1"},
        {"log(x^(1/3))/log(x)", LIMIT_FINITE, "1/3"},
        {"log(x^0.968503937 + x) - 0.968503937*log(x) + 2", LIMIT_FINITE, "2"},
        {"log(x^pi + x^4) - pi*log(x) + 2", LIMIT_FINITE, "2"},
        {"log(x^pi + x^4)/log(x)", LIMIT_FINITE, "pi"},
        {"log(x^cos(pi/3) + x) - log(x)/2", LIMIT_UNKNOWN, NULL},
        {"log10(x)/log(x)*log(10)", LIMIT_FINITE, "1"},
        {"(tanh(x) - sin(x))/x^3", LIMIT_FINITE, "-1/6"},
        {"tanh(-1/x) + exp(-1/x)/x^9 + x*sin(1/x)", LIMIT_FINITE, "-1"},
        {"x*asin(1/x)", LIMIT_UNKNOWN, NULL},
        {"exp(log(x)/2)/x", LIMIT_UNKNOWN, NULL},
    };
    Arena *arena = *state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *text = arena_format(arena, "state x = 1\nx' = %s\n", cases[i].formula);
        const Model *model = model_load_bytes(arena, "m.ppm", text, strlen(text), NULL, stderr);
        ExprPool *pool = model->pool;
        BallPoint constants = ball_point(arena, pool, 128);
        const Approach approach = {pool, {0}, &constants, sign_of_constant, &constants};
        const Limit limit =
            expr_limit(&approach, expr_replace(pool, model->states[0].rate, model_find(model, "x"),
                                               expr_leaf(pool, EXPR_SYMBOL, SYMBOL_SMALL)));
        if (limit.kind != cases[i].kind)
            fail_msg("%s has a limit of kind %d", cases[i].formula, (int)limit.kind);
        if (cases[i].coefficient)
            assert_string_equal(expr_text(arena, limit.coefficient, NULL), cases[i].coefficient);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(limits_rank_logarithms_below_every_power)};
    return cmocka_run_group_tests(tests, open_arena, close_arena);
}
