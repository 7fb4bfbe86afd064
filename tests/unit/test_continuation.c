// Takes each kind of continuation through the library's interface, where the sanitizers see it.
#include <string.h>

#include "compiler/model/load.h"
#include "compiler/report/results/diagram_writers.h"
#include "tests/unit/unit.h"

static const char BAUTIN[] = "state x = 0.1 in real, y = 0.1 in real\n"
                             "param a = 0, b = 1\n"
                             "let g = a + b*(x^2 + y^2) - (x^2 + y^2)^2\n"
                             "x' = g*x - y\n"
                             "y' = g*y + x\n";

static const Model *load(Arena *arena, const char *text) {
    const Model *model =
        model_load_bytes(arena, "m.ppm", text, strlen(text), &(LoadOptions){0}, stderr);
    assert_non_null(model);
    return model;
}

static void expect_first_point(BifurcationOptions options, PpmPointType type, double first) {
    Arena *arena = arena_new();
    const Bifurcation result =
        bifurcation_find(arena, load(arena, BAUTIN), options, (PpmBudget){0});
    assert_true(result.finished && result.diagram.point_count > 0);
    assert_int_equal(result.diagram.points[0].at.type, type);
    assert_near(result.diagram.points[0].at.params[0], first, 1e-9);
    assert_true(bifurcation_sentences(&result).count > 0);
    arena_free(arena);
}

static void fold_of_cycles(void **state) {
    (void)state;
    expect_first_point((BifurcationOptions){{{0, -1, 1}}, 1, true, false, 0}, PPM_CYCLE_FOLD,
                       -0.25);
}

static void bautin_point(void **state) {
    (void)state;
    expect_first_point((BifurcationOptions){{{1, -1, 1}, {0, -1, 1}}, 2, false, false, 0},
                       PPM_BAUTIN, 0);
}

static void yield_with_a_delay(void **state) {
    (void)state;
    Arena *arena = arena_new();
    const Model *model =
        load(arena, "state x = 1\nparam E = 0\nx' = x*(1 - x(t - 4))\nharvest h from x = E*x\n");
    const BifurcationOptions options = {.axes = {{0, 0, 2}}, .axis_count = 1};
    const Harvest result = harvest_find(arena, model, options, (PpmBudget){0});
    assert_non_null(result.msy);
    assert_near(result.msy->params[0], 1 - M_PI / 8, 1e-9);
    assert_near(result.collapse->params[0], 1, 1e-9);
    assert_int_equal(result.limit, YIELD_STABILITY);
    arena_free(arena);
}

// Under a quota, x' = r·x·(1 − x) − Q has its fold at Q = r/4.
static void a_quota_collapses_at_its_fold(void **state) {
    (void)state;
    for (int r = 1; r <= 9; r++) {
        Arena *arena = arena_new();
        const char *text = arena_format(
            arena, "state x = 1\nparam Q = 0\nx' = %d*x*(1 - x)\nharvest h from x = Q\n", r);
        const BifurcationOptions options = {.axes = {{0, 0, 3}}, .axis_count = 1};
        const Harvest result = harvest_find(arena, load(arena, text), options, (PpmBudget){0});
        assert_int_equal(result.collapse->type, PPM_FOLD);
        assert_near(result.collapse->params[0], r / 4.0, 1e-9);
        arena_free(arena);
    }
}

// However early the work is cut short, a diagram that is called finished has its Hopf point, which
// for x' = −a·x(t − 1) is at π/2.
static void no_budget_hides_a_point(void **state) {
    (void)state;
    bool finished = false;
    for (int k = -16; !finished; k++) {
        Arena *arena = arena_new();
        const Model *model = load(arena, "state x = 1 in real\nparam a = 1\nx' = -a*x(t - 1)\n");
        const BifurcationOptions options = {.axes = {{0, 1, 2}}, .axis_count = 1};
        const Bifurcation result =
            bifurcation_find(arena, model, options, ppm_budget(&(PpmContext){0}, ldexp(1, k)));
        finished = result.finished;
        assert_in_range(result.diagram.point_count, finished, 1);
        if (result.diagram.point_count)
            assert_near(result.diagram.points[0].at.params[0], M_PI / 2, 1e-9);
        assert_true(finished || k < 4);
        arena_free(arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fold_of_cycles),          cmocka_unit_test(bautin_point),
        cmocka_unit_test(yield_with_a_delay),      cmocka_unit_test(a_quota_collapses_at_its_fold),
        cmocka_unit_test(no_budget_hides_a_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
