// Linear feedback: a regulator for the relative errors, accepted only once the spectrum of the
// closed loop, with its delays and its rounded gains, is seen to be stable.
#include "compiler/analysis/control/plant.h"

#include "compiler/analysis/control/riccati.h"
#include "compiler/analysis/equilibria/linearise.h"
#include "compiler/base/text.h"
#include "runtime/core/error.h"
#include "runtime/stability/dense.h"

#include <complex.h>
#include <lapacke.h>
#undef I

enum { GAIN_DIGITS = 10, MOST_NAMED = 8 };

// Relative to the size of the Jacobian: less than this is taken for 0.
static const double NEGLIGIBLE = 1e-9;

typedef struct {
    const Plant *plant;
    double *matrices; // as plant_matrices() gives them, for the states divided by their scales
    double *lags;
    size_t delay_count;
    double pace; // the size of the Jacobian, and so the cost of input
    double rate;
} Design;

static PpmStatus check_smooth(const Plant *plant, const double *sum, PpmError *error) {
    BallPoint point = ball_point(plant->arena, plant->model->pool, FIRST_PRECISION);
    ExprPool *pool = plant->model->pool;
    for (size_t i = 0; i < plant->n; i++)
        ball_give(&point, plant->domain.axes[i].variable,
                  ball_evaluate(&point, expr_double(pool, plant->point[i])));
    for (size_t i = 0; i < plant->n; i++)
        if (!ppm_all_finite(sum + i * plant->n, plant->n) ||
            !smooth_piece(&point, pool, expr_undelayed(pool, plant->rates[i])))
            return ppm_fail(error, PPM_BAD_INPUT,
                            "the equation of %s has no derivative at the target, so there is no "
                            "linearisation to design on",
                            plant->model->states[i].name);
    return PPM_OK;
}

static PpmStatus read_lags(Design *design, PpmError *error) {
    const Plant *plant = design->plant;
    design->lags = ARENA_NEW(plant->arena, double, design->delay_count);
    for (size_t k = 0; k < design->delay_count; k++) {
        const Expr *lag = plant->jacobian.matrices[k + 1].lag;
        if (lag->uses & USES_TIME)
            return ppm_fail(error, PPM_BAD_INPUT,
                            "a delay changes with time, so there is no fixed linearisation to "
                            "design on");
        design->lags[k] = expr_evaluate(lag, &(ExprPoint){.states = plant->point});
    }
    return PPM_OK;
}

static double decay_of(double re, double im, bool is_map) {
    return is_map ? -log(hypot(re, im)) : -re;
}

// The test of Popov, Belevitch and Hautus: the inputs miss a mode if some combination of the states
// without inputs evolves by itself with that eigenvalue. Returns their names, or NULL.
static const char *hidden_states(const Design *design, PpmComplex value) {
    const Plant *plant = design->plant;
    const size_t n = plant->n;
    size_t *rows = ARENA_NEW(plant->arena, size_t, n), m = 0;
    PpmComplex *a = ARENA_NEW(plant->arena, PpmComplex, n * n);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n && !plant->actuated[i]; j++)
            a[m * n + j] = design->matrices[i * n + j] - (i == j ? value : 0);
        rows[m] = i;
        m += !plant->actuated[i];
    }
    PpmComplex *left = ARENA_NEW(plant->arena, PpmComplex, m * m);
    double *sizes = ARENA_NEW(plant->arena, double, 2 * n);
    if (LAPACKE_zgesvd(LAPACK_ROW_MAJOR, 'A', 'N', (int)m, (int)n, a, (int)n, sizes, left, (int)m,
                       NULL, (int)n, sizes + n) ||
        sizes[m - 1] > 100 * NEGLIGIBLE * design->pace)
        return NULL;
    Text names = {.arena = plant->arena};
    for (size_t i = 0, named = 0; i < m; i++)
        if (cabs(left[i * m + m - 1]) > 1e-6 && named++ < MOST_NAMED)
            text_format(&names, "%s%s", names.length ? ", " : "",
                        plant->model->states[rows[i]].name);
    return text_string(&names);
}

static PpmStatus explain_failure(const Design *design, PpmError *error) {
    const Plant *plant = design->plant;
    PpmComplex *values = ARENA_NEW(plant->arena, PpmComplex, plant->n);
    if (design->delay_count)
        return ppm_fail(
            error, PPM_BAD_INPUT,
            "no feedback on the present state was found that makes the target stable%s "
            "with these delays\nhelp: add states to --on; with an input on every state, "
            "the law cancels the delays",
            design->rate > 0 ? " at that rate" : "");
    double *room = ARENA_NEW(plant->arena, double, ppm_eigen_room(plant->n));
    const bool known = ppm_eigenvalues(plant->n, design->matrices, NULL, values, NULL, room);
    for (size_t k = 0; known && k < plant->n && !ppm_budget_spent(plant->domain.budget); k++) {
        const double decay = decay_of(creal(values[k]), cimag(values[k]), plant->model->is_map);
        const char *names = decay < design->rate + 100 * NEGLIGIBLE * design->pace
                                ? hidden_states(design, values[k])
                                : NULL;
        if (!names)
            continue;
        const bool decays = decay > 100 * NEGLIGIBLE * design->pace;
        ppm_fail(error, PPM_BAD_INPUT,
                 "the target is uncontrollable with these inputs: they cannot reach a mode of %s, "
                 "with eigenvalue %.6g",
                 names, fabs(creal(values[k])) < NEGLIGIBLE * design->pace ? 0 : creal(values[k]));
        if (cimag(values[k]) != 0)
            ppm_fail_more(error, " ± %.6gi", fabs(cimag(values[k])));
        ppm_fail_more(error, ", which %s\nhelp: add one of those states to --on%s",
                      decays ? "decays more slowly than --rate" : "does not decay",
                      decays ? ", or lower --rate" : "");
        return PPM_BAD_INPUT;
    }
    return ppm_fail(
        error, PPM_BAD_INPUT,
        "the target is all but uncontrollable with these inputs: the gains that it needs "
        "are too large to compute\nhelp: add states to --on%s",
        design->rate > 0 ? ", or lower --rate" : "");
}

// A regulator for `a` with its modes made faster-growing by the rate, so that the true ones decay
// at least that fast. Returns the gains on the unscaled states, as they will be written.
static double *gains_for(const Design *design, const double *a, double effort) {
    const Plant *plant = design->plant;
    const size_t n = plant->n;
    const bool is_map = plant->model->is_map;
    const double stretch = is_map ? exp(design->rate) : 1 / design->pace;
    double *shifted = ARENA_NEW(plant->arena, double, n *n);
    double *inputs = ARENA_NEW(plant->arena, double, n);
    for (size_t i = 0; i < n * n; i++)
        shifted[i] = stretch * (a[i] + (!is_map && i % n == i / n ? design->rate : 0));
    for (size_t i = 0; i < n; i++)
        inputs[i] = plant->actuated[i] ? effort : 0;
    double *gains = regulator_gains(plant->arena, n, shifted, inputs, is_map);
    for (size_t i = 0; gains && i < n * n; i++) {
        const double gain = gains[i] * inputs[i / n] / stretch;
        const double unscaled = gain * plant_scale(plant, i / n) / plant_scale(plant, i % n);
        gains[i] = fabs(gain) < 1e-13 * design->pace
                       ? 0
                       : strtod(arena_format(plant->arena, "%.*g", GAIN_DIGITS, unscaled), NULL);
    }
    return gains;
}

// The rate at which the slowest mode of the closed loop decays; 0 unless it surely does.
static double closed_loop_decay(const Design *design, const double *gains) {
    const Plant *plant = design->plant;
    const size_t n = plant->n;
    double *closed = arena_copy(plant->arena, design->matrices, n * n, sizeof *closed);
    for (size_t i = 0; i < n * n; i++)
        closed[i] -= gains[i] * plant_scale(plant, i % n) / plant_scale(plant, i / n);
    const PpmLinearisation linear = {n,
                                     plant->model->is_map,
                                     closed,
                                     design->delay_count,
                                     design->matrices + n * n,
                                     design->lags,
                                     NULL,
                                     NULL};
    PpmSpectrum spectrum = {0};
    PpmError error;
    double decay = 0;
    if (ppm_spectrum(&linear, plant->domain.budget, &spectrum, &error) == PPM_OK &&
        spectrum.stability == PPM_STABLE)
        decay = decay_of(spectrum.values[0].re, spectrum.values[0].im, linear.discrete);
    ppm_spectrum_free(&spectrum);
    return decay > NEGLIGIBLE * design->pace ? decay : 0;
}

// The regulator knows nothing of delays. So with those it is tried at several strengths, on the
// model with no lag and on that with no delayed terms, and the best is kept.
static void choose_gains(const Design *design, Controller *controller) {
    static const double efforts[] = {1, 0.3, 3, 0.1, 10, 0.03, 100};
    const size_t area = design->plant->n * design->plant->n;
    const size_t count = design->delay_count ? 2 * sizeof efforts / sizeof *efforts : 1;
    controller->rate = 0;
    for (size_t k = 0; k < count; k++) {
        const double *a = design->matrices + (k % 2 ? 0 : (design->delay_count + 1) * area);
        const double *gains = gains_for(design, a, efforts[k / 2]);
        const double decay = gains ? closed_loop_decay(design, gains) : 0;
        if (decay > 1.5 * controller->rate && decay >= design->rate * (1 - 1e-6)) {
            controller->gains = gains;
            controller->rate = decay;
        }
    }
}

PpmStatus design_feedback(const Plant *plant, Controller *controller, PpmError *error) {
    const size_t n = plant->n, area = n * n, count = plant->jacobian.matrix_count;
    Design design = {plant, plant_matrices(plant), NULL, count - 1, 0, controller->rate};
    if (check_smooth(plant, design.matrices + count * area, error) || read_lags(&design, error))
        return error->status;
    for (size_t i = 0; i < (count + 1) * area; i++)
        design.matrices[i] *= plant_scale(plant, i % n) / plant_scale(plant, i % area / n);
    design.pace = ppm_largest(count * area, design.matrices);
    design.pace = design.pace > 0 && !plant->model->is_map ? design.pace : 1;
    choose_gains(&design, controller);
    return controller->gains ? PPM_OK : explain_failure(&design, error);
}
