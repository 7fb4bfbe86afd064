// The polynomial layer's limits, and the search for equilibria as other passes call it.
#include "tests/unit/unit.h"

#include "compiler/algebra/poly/fraction.h"
#include "compiler/algebra/poly/guard.h"
#include "compiler/analysis/equilibria/equilibria.h"
#include "compiler/base/text.h"
#include "compiler/model/load.h"
#include "tests/unit/fixture.h"

#include <string.h>

static const Model *load(void **state, const char *first, const char *second) {
    const char *text =
        arena_format(*state, "state x = 1, y = 2\nx' = %s\ny' = %s\n", first, second);
    const Model *model = model_load_bytes(*state, "m.ppm", text, strlen(text), NULL, stderr);
    assert_non_null(model);
    return model;
}

static const Poly *numerator(void **state, const char *formula, double seconds) {
    const Model *model = load(state, formula, "0");
    const Expr *e = model->states[0].rate;
    PolyRing *ring = poly_ring_new(
        *state, model->pool, &e, 1,
        (PolyLimits){.budget = ppm_budget(ARENA_NEW(*state, PpmContext, 1), seconds)});
    return fraction_of(ring, e).numerator;
}

static void identities_are_proved_and_others_are_not(void **state) {
    static const struct {
        const char *formula;
        bool vanishes;
    } cases[] = {{"x/(x + y) + y/(x + y) - 1", true},
                 {"(sqrt(x) - 1)*(sqrt(x) + 1) - x + 1", true},
                 {"(sqrt(x + y) - 1)*(sqrt(x + y) + 1) - x - y + 1", true},
                 {"(exp(x) + 1)^2 - exp(x)*(exp(x) + 2) - 1", true},
                 {"sqrt(x^2) - x", false},
                 {"(x + y)^2 - x^2 - y^2", false}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const Model *model = load(state, cases[i].formula, "0");
        assert_int_equal(expr_vanishes(model->pool, model->states[0].rate, (PpmBudget){0}),
                         cases[i].vanishes);
    }
}

// Its degree sends the work to a child process.
static void factors_come_back_from_a_child(void **state) {
    const Poly *p = numerator(state, "3*(x^40 - 123456789012345678901*y)^2*(x^2 + y^2 + 1)/7", 100);
    const PolyFactors factors = poly_factor(p);
    assert_false(p->ring->failed);
    assert_int_equal(factors.count, 2);
    const Poly *product = factors.unit;
    for (size_t i = 0; i < factors.count; i++)
        product = poly_mul(product, poly_pow(factors.items[i].base, factors.items[i].power));
    assert_true(poly_equal(product, p));
}

static PolyList never_return(const void *context) {
    for (volatile bool spinning = context; spinning;)
        continue;
    return (PolyList){0};
}

static void a_call_that_never_returns_fails_the_ring(void **state) {
    PolyRing *ring = numerator(state, "x + y", 0.05)->ring;
    assert_int_equal(poly_guarded(ring, never_return, ring).count, 0);
    assert_true(ring->failed && ring->budget.context->clock_cut_in);
}

static void cancelling_ends_every_budget(void **state) {
    const Poly *p = numerator(state, "(x + y + 1)^4", 100);
    p->ring->budget.context->cancelled = true;
    poly_mul(p, p);
    assert_true(p->ring->failed && !p->ring->budget.context->clock_cut_in);
}

// For a monic first polynomial it is the product of the second over the roots of the first.
static void resultants_have_their_closed_forms(void **state) {
    static const char *const cases[][3] = {
        {"x^3 + y*x + 5", "3*x^2 + y", "4*y^3 + 27*25"},
        {"x^6 - y", "x^2 - 2", "(8 - y)^2"},
        {"x^4 + 1", "y*x^4 + 3", "(3 - y)^4"},
        {"(x - 1)*(x - y)*(x + 2)*x^2", "y*x^2 + 3", "9*(y + 3)*(y^3 + 3)*(4*y + 3)"},
        {"x^3 - y", "y + 1", "(y + 1)^3"},
        {"(x - y)*(x + 1)", "(x - y)*(x^2 + 7)", "0"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *both = arena_format(*state, "%s\noutput c = %s", cases[i][1], cases[i][2]);
        const Model *model = load(state, cases[i][0], both);
        const Expr *roots[] = {model_find(model, "x"), model->states[0].rate, model->states[1].rate,
                               model->columns[0].value};
        PolyRing *ring = poly_ring_new(*state, model->pool, roots, 4, (PolyLimits){0});
        const Poly *found = poly_resultant(fraction_of(ring, roots[1]).numerator,
                                           fraction_of(ring, roots[2]).numerator, 0);
        const Poly *wanted = fraction_of(ring, roots[3]).numerator;
        assert_true(!ring->failed &&
                    (poly_equal(found, wanted) || poly_equal(found, poly_neg(wanted))));
    }
}

static void a_vast_expansion_fails_the_ring(void **state) {
    assert_true(numerator(state, "(x + y + exp(x) + exp(y) + 1)^300", 100)->ring->failed);
}

static Equilibria find(void **state, const Model *model, bool symbolic) {
    const Equilibria found = equilibria_find(
        *state, model, (EquilibriaOptions){.forms_share = symbolic}, (PpmBudget){0});
    assert_int_equal(found.obstacle.kind, OBSTACLE_NONE);
    return found;
}

static void enclosures_are_tight_and_fractions_exact(void **state) {
    const Model *model = load(state, "2 - x^2", "1 - 3*y");
    const Equilibria found = find(state, model, false);
    assert_int_equal(found.point_count, 1);
    const Equilibrium *point = found.points;
    assert_true(fma(point->bounds[0].lo, point->bounds[0].lo, -2) < 0 &&
                fma(point->bounds[0].hi, point->bounds[0].hi, -2) > 0);
    assert_near(point->bounds[0].lo, point->bounds[0].hi, 1e-15);
    assert_ptr_equal(point->exact[1], expr_fraction(model->pool, 1, 3));
}

static void a_total_has_weight_one_on_its_pivot(void **state) {
    ModelMeaning meaning =
        meaning_of(*state, load(state, "y - x/(1 + x)", "4*x/(1 + x) - 4*y"), (ExprList){0});
    meaning_find_totals(&meaning, (PpmBudget){0});
    const ConservedTotals totals = meaning.totals;
    assert_int_equal(totals.count, 1);
    assert_int_equal(totals.items[0].pivot, 1);
    assert_true(totals.items[0].weights[0] == 4 && totals.items[0].weights[1] == 1);
    assert_near(totals.items[0].level, 6, 1e-15);
}

// Each takes another route through the solver, here under the sanitizers.
static void every_route_is_clean(void **state) {
    static const struct {
        const char *first, *second;
        size_t points, families;
    } cases[] = {{"x*(1 - x) - sqrt(x)*y", "sqrt(x)*y - y/2", 3, 0},
                 {"x*(1 - x) - x*y/(x + y)", "x*y/(x + y) - y/2", 3, 0},
                 {"2*tanh(y) - x - tanh(x)/2", "2*tanh(x) - y - tanh(y)/2", 2, 0},
                 {"x*exp(-x) - exp(-1)", "min(x, 2) - y", 1, 0},
                 {"(x^2 - 2)^2", "(y - x)^2", 1, 0},
                 {"x*(1 - (x - 9)^2 - (y - 7)^2)", "y*(1 - (x - 9)^2 - (y - 7)^2)", 1, 1},
                 {"x*(1 - x(t - 2))", "1 - y", 2, 0}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const Equilibria found = find(state, load(state, cases[i].first, cases[i].second), true);
        assert_true(found.complete);
        assert_int_equal(found.point_count, cases[i].points);
        assert_int_equal(found.family_count, cases[i].families);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(identities_are_proved_and_others_are_not),
        cmocka_unit_test(factors_come_back_from_a_child),
        cmocka_unit_test(a_call_that_never_returns_fails_the_ring),
        cmocka_unit_test(cancelling_ends_every_budget),
        cmocka_unit_test(resultants_have_their_closed_forms),
        cmocka_unit_test(a_vast_expansion_fails_the_ring),
        cmocka_unit_test(enclosures_are_tight_and_fractions_exact),
        cmocka_unit_test(a_total_has_weight_one_on_its_pivot),
        cmocka_unit_test(every_route_is_clean),
    };
    return cmocka_run_group_tests(tests, open_arena, close_arena);
}
