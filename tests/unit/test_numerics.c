// The numerics of runtime/core, on seeded problems that are built from their answers.
#include "runtime/core/bounded_newton.h"
#include "runtime/core/bracket.h"
#include "runtime/core/closure.h"
#include "runtime/core/doubles.h"
#include "runtime/core/gauss.h"
#include "runtime/core/workspace.h"
#include "tests/unit/unit.h"

#include <float.h>
#include <stdlib.h>

// A dominant diagonal fixes the determinant's sign, and each turn of n rows is n − 1 exchanges.
static void elimination_solves_and_signs(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t trial = 0; trial < 200; trial++) {
        const size_t n = 1 + trial % 7, turns = trial % 5;
        double matrix[7 * 8] = {0}, x[7];
        int sign = (n - 1) * turns % 2 ? -1 : 1;
        for (size_t i = 0; i < n; i++) {
            double *row = matrix + (i + turns) % n * (n + 1);
            for (size_t j = 0; j < n; j++) {
                row[j] = i == j ? copysign(8, unit_random(&seed) - 0.5) : unit_random(&seed);
                row[n] += row[j] * (double)(j + 1);
            }
            sign *= row[i] > 0 ? 1 : -1;
        }
        assert_int_equal(ppm_eliminate(matrix, n, n + 1, n, n), sign);
        ppm_substitute(matrix, n + 1, n, n, n, x);
        for (size_t j = 0; j < n; j++)
            assert_near(x[j], (double)(j + 1), 1e-13);
    }
    double idle[] = {0, 0, 0, 0, 2, 6}, x[2];
    assert_int_equal(ppm_eliminate(idle, 2, 3, 2, 2), 0);
    ppm_substitute(idle, 3, 2, 2, 2, x);
    assert_true(x[0] == 0 && x[1] == 3);
}

typedef struct {
    double zero, power;
    int *calls;
} SignedPower;

static double signed_power(const void *context, double x) {
    const SignedPower *f = context;
    ++*f->calls;
    return copysign(pow(fabs(x - f->zero), f->power), x - f->zero) * exp(x);
}

// A simple zero, a multiple one, a cusp, a jump and a pole. Halving alone would take 40 calls.
static void brackets_close_on_any_change_of_sign(void **state) {
    (void)state;
    static const double powers[] = {1, 5, 0.3, 0, -1};
    uint64_t seed = 2;
    for (size_t trial = 0; trial < 500; trial++) {
        int calls = -2;
        const SignedPower f = {unit_random(&seed), powers[trial % 5], &calls};
        PpmAbscissa ends[] = {{0, signed_power(&f, 0)}, {1, signed_power(&f, 1)}};
        assert_true(fabs(ppm_find_zero(signed_power, &f, ends, 1e-12) - f.zero) <= 1e-12);
        assert_true(ends[0].x <= f.zero && f.zero <= ends[1].x);
        assert_in_range(calls, 1, f.power == 1 ? 14 : 64);
    }
}

// For log x = 0, whose plain Newton step from beyond e leads below 0.
static PpmNewtonStep logarithm_step(void *context) {
    const PpmBoundedNewton *newton = context;
    assert_true(*newton->x > 0);
    *newton->step = -*newton->x * log(*newton->x);
    return fabs(*newton->step) < 1e-9 ? PPM_LAST_STEP : PPM_NEXT_STEP;
}

static bool is_above_zero(void *context, const double *x) {
    (void)context;
    return *x > 0;
}

static void newton_stays_inside(void **state) {
    (void)state;
    static const double lower = 0, upper = INFINITY;
    uint64_t seed = 3;
    for (int k = 0; k < 90; k++) {
        double x = exp(10 * unit_random(&seed)), step = 0, trial = 0;
        PpmBoundedNewton newton = {1, &x, &step, 60, .find_step = logarithm_step, .trial = &trial};
        newton.context = &newton;
        newton.is_inside = k % 3 ? NULL : is_above_zero;
        newton.lower = k % 3 ? &lower : NULL;
        newton.upper = &upper;
        newton.reach = k % 3 == 1 ? 1 : 0.5;
        newton.gap_left = 0.5;
        assert_true(ppm_bounded_newton(&newton));
        assert_near(x, 1, 1e-15);
        newton.budget = (PpmBudget){&(PpmContext){0}, 0};
        assert_false(ppm_bounded_newton(&newton));
    }
}

// Links from j to j + step, round a ring, join those that agree modulo gcd(step, n).
static void paths_round_a_ring(void **state) {
    (void)state;
    enum { N = 12 };
    static const size_t gcds[N] = {12, 1, 2, 3, 4, 1, 6, 1, 4, 3, 2, 1};
    for (size_t step = 0; step < N; step++) {
        bool feeds[N * N] = {false};
        size_t members[N];
        for (size_t j = 0; j < N; j++)
            feeds[(j + step) % N * N + j] = true;
        ppm_close_paths(N, feeds);
        for (size_t i = 0; i < N; i++)
            assert_int_equal(ppm_block_led_by(N, feeds, i, members),
                             i < gcds[step] ? N / gcds[step] : 0);
    }
    bool chain[9] = {[1 * 3 + 0] = true, [2 * 3 + 1] = true};
    ppm_close_paths(3, chain);
    for (size_t at = 0; at < 9; at++)
        assert_int_equal(chain[at], at % 3 <= at / 3);
}

static void arrays_keep_their_items_as_they_grow(void **state) {
    (void)state;
    double *items = NULL;
    size_t room = 0;
    for (size_t i = 0; i < 1000; i++) {
        assert_true(PPM_RESERVE(items, room, i + 1));
        items[i] = i % 2 ? DBL_MAX : (double)i;
    }
    assert_false(PPM_RESERVE(items, room, SIZE_MAX));
    assert_true(room >= 1000 && room < 2000 && items[998] == 998 && ppm_all_finite(items, 1000));
    items[999] = -INFINITY;
    assert_false(ppm_all_finite(items, 1000));
    free(items);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(elimination_solves_and_signs),
                                       cmocka_unit_test(brackets_close_on_any_change_of_sign),
                                       cmocka_unit_test(newton_stays_inside),
                                       cmocka_unit_test(paths_round_a_ring),
                                       cmocka_unit_test(arrays_keep_their_items_as_they_grow)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
