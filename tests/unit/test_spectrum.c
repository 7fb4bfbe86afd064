// Spectra against closed forms. The roots of λ = −a·exp(−λτ) are W(−aτ)/τ, by Lambert's function.
#include "runtime/stability/spectrum.h"
#include "tests/unit/unit.h"

static PpmSpectrum spectrum_of(PpmLinearisation linear) {
    PpmSpectrum spectrum;
    PpmError error;
    assert_int_equal(ppm_spectrum(&linear, ppm_budget(&(PpmContext){0}, 10), &spectrum, &error),
                     PPM_OK);
    return spectrum;
}

static PpmSpectrum plain(size_t n, const double *jacobian) {
    return spectrum_of((PpmLinearisation){.n = n, .jacobian = jacobian});
}

static PpmSpectrum scalar_delay(double now, double then, double lag, bool discrete) {
    return spectrum_of((PpmLinearisation){1, discrete, &now, 1, &then, &lag, NULL, NULL});
}

static void expect(PpmSpectrum spectrum, PpmStability stability, PpmKind kind) {
    assert_int_equal(spectrum.stability, stability);
    assert_int_equal(spectrum.kind, kind);
    assert_true(spectrum.resolved);
    ppm_spectrum_free(&spectrum);
}

static void kinds_at_any_scale(void **state) {
    (void)state;
    for (int power = -30; power <= 30; power += 6) {
        const double s = pow(10, power);
        expect(plain(2, (double[]){-s, 1e9 * s, -1e-9 * s, 0}), PPM_STABLE, PPM_FOCUS);
        expect(plain(2, (double[]){1e-16 * s, s, -s, 0}), PPM_MARGINAL, PPM_CENTRE);
        expect(plain(2, (double[]){0, s, s, 0}), PPM_UNSTABLE, PPM_SADDLE);
        expect(plain(2, (double[]){0, s, -s, -2 * s}), PPM_STABLE, PPM_NODE);
        expect(plain(2, (double[]){-0.3 * s, 0.7 * s, 0.3 * s, -0.7 * s}), PPM_MARGINAL,
               PPM_DEGENERATE);
        expect(plain(2, (double[]){s, s, -s, -s}), PPM_MARGINAL, PPM_DEGENERATE);
    }
}

// With the fast state eliminated, the slow ones obey e·[[-1, 2], [-2, -1]].
static void small_eigenvalues_beside_a_large_one(void **state) {
    (void)state;
    for (int power = 12; power <= 36; power += 6) {
        const double e = pow(10, -power);
        PpmSpectrum s = plain(3, (double[]){-2 * e, e, e, -3 * e, -2 * e, e, 1, 1, -1});
        assert_near(s.values[0].re, -e, 1e-9);
        assert_near(s.values[0].im, 2 * e, 1e-9);
        assert_near(s.values[1].im, -2 * e, 1e-9);
        expect(s, PPM_STABLE, PPM_FOCUS);
    }
}

static void delayed_logistic_map(void **state) {
    (void)state;
    PpmSpectrum s = scalar_delay(1, -0.9, 1, true);
    assert_int_equal(s.count, 2);
    assert_near(hypot(s.values[0].re, s.values[0].im), sqrt(0.9), 1e-14);
    expect(s, PPM_STABLE, PPM_FOCUS);
    expect(scalar_delay(1, -1, 1, true), PPM_MARGINAL, PPM_CENTRE);
    const double limit = 2 * cos(5 * M_PI / 11); // Levin and May, 1976
    expect(scalar_delay(1, -0.999 * limit, 5, true), PPM_STABLE, PPM_FOCUS);
    expect(scalar_delay(1, -1.001 * limit, 5, true), PPM_UNSTABLE, PPM_SADDLE);
}

static void lambert_roots(void **state) {
    (void)state;
    for (int power = -12; power <= 12; power += 12) {
        const double a = pow(10, power);
        PpmSpectrum s = scalar_delay(0, -a, 1 / a, false);
        assert_true(s.count >= 8);
        assert_near(s.values[0].re, -0.318131505204764 * a, 1e-12);
        assert_near(s.values[0].im, 1.337235701430689 * a, 1e-12);
        assert_near(s.values[2].re, -2.062277729598284 * a, 1e-12);
        assert_near(s.values[6].im, 20.27245764161522 * a, 1e-12);
        expect(s, PPM_STABLE, PPM_FOCUS);
    }
    expect(scalar_delay(0, -1, M_PI / 2, false), PPM_MARGINAL, PPM_CENTRE);
    expect(scalar_delay(0, -1, exp(-1), false), PPM_STABLE, PPM_NODE);
    expect(scalar_delay(1, -2, 0, false), PPM_STABLE, PPM_NODE);
    expect(scalar_delay(-1, 1, 3, false), PPM_MARGINAL, PPM_DEGENERATE);
}

static void short_and_stiff_delays(void **state) {
    (void)state;
    PpmSpectrum s = scalar_delay(0, -1, 1e-9, false);
    assert_true(s.count >= 8);
    assert_near(s.values[0].re, -1 - 1e-9, 1e-13);
    expect(s, PPM_STABLE, PPM_NODE);
    s = scalar_delay(-1e6, 0.9e6, 1, false);
    assert_near(s.values[0].re, log(0.9), 1e-5);
    expect(s, PPM_STABLE, PPM_NODE);
    s = scalar_delay(1e4, -1, 1, false);
    assert_near(s.values[0].re, 1e4, 1e-13);
    expect(s, PPM_UNSTABLE, PPM_SADDLE);
}

// A pair crosses at each aτ = π/2 + 2πk.
static void long_delays_lose_no_root(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 12; i++) {
        const double lag = exp(7 * unit_random(&seed));
        PpmSpectrum s = scalar_delay(0, -1, lag, false);
        assert_true(s.resolved);
        assert_int_equal(s.unstable, 2 * (size_t)ceil((lag - M_PI / 2) / (2 * M_PI)));
        ppm_spectrum_free(&s);
    }
}

// Two such equations with different delays, mixed by the change of basis [[1, 1], [1, -1]].
static void two_delays(void **state) {
    (void)state;
    const double jacobian[4] = {0}, lags[] = {40, 0.01};
    const double delayed[] = {-0.5, -0.5, -0.5, -0.5, -80, 80, 80, -80};
    PpmSpectrum s =
        spectrum_of((PpmLinearisation){2, false, jacobian, 2, delayed, lags, NULL, NULL});
    assert_int_equal(s.unstable, 14 + 2);
    expect(s, PPM_UNSTABLE, PPM_FOCUS);
}

// Some 300,000 roots are unstable. Those found within a budget are roots, and the rest are owned
// to.
static void the_search_keeps_to_its_budget(void **state) {
    (void)state;
    const double now = 0, then = -1, lag = 1e6;
    const PpmLinearisation linear = {1, false, &now, 1, &then, &lag, NULL, NULL};
    PpmContext context = {0};
    PpmSpectrum s;
    PpmError error;
    assert_int_equal(ppm_spectrum(&linear, ppm_budget(&context, 0.02), &s, &error), PPM_OK);
    assert_true(!s.resolved && s.stability == PPM_UNSTABLE && context.work > 0.01);
    for (size_t i = 0; i < s.count; i++)
        assert_near(hypot(s.values[i].re, s.values[i].im), exp(-lag * s.values[i].re), 1e-9);
    ppm_spectrum_free(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kinds_at_any_scale),
        cmocka_unit_test(the_search_keeps_to_its_budget),
        cmocka_unit_test(small_eigenvalues_beside_a_large_one),
        cmocka_unit_test(delayed_logistic_map),
        cmocka_unit_test(lambert_roots),
        cmocka_unit_test(short_and_stiff_delays),
        cmocka_unit_test(long_delays_lose_no_root),
        cmocka_unit_test(two_delays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
