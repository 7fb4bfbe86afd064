// Takes each kind of continuation through the library's interface, where the sanitizers see it.
#include <string.h>

#include "compiler/model/load.h"
#include "compiler/report/results/diagram_words.h"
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
    assert_true(bifurcation_sentences(arena, &result).count > 0);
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fold_of_cycles),
        cmocka_unit_test(bautin_point),
        cmocka_unit_test(yield_with_a_delay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
