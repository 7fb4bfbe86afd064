// Linear feedback: a regulator for the relative errors, accepted only once the spectrum of the
// closed loop, with its delays and its rounded gains, is seen to be stable.
#include "compiler/analysis/control/plant.h"

#include "compiler/analysis/equilibria/dynamics.h"
#include "compiler/base/memory.h"
#include "compiler/base/text.h"
#include "runtime/stability/dense.h"

#include <complex.h>
#include <lapacke.h>
#undef I

enum { GAIN_DIGITS = 10 };

// These are relative to the size of the Jacobian. Less than the first is taken for 0 in a gain, and
// less than the second in an eigenvalue. A defective one is less sure, so its tests allow the
// third.
static const double GAIN_NOISE = 1e-13, NEGLIGIBLE = 1e-9, MODE_SLACK = 1e-7;
// In a vector of length 1, a state with less weight than this has no part in the mode.
static const double LEAST_WEIGHT = 1e-6;
// Rounding the gains may cost this part of the rate requested.
static const double RATE_SLACK = 1e-6;
// Earlier regulators have more moderate gains, so a later one must be this many times as fast.
static const double CLEARLY_FASTER = 1.5;

typedef struct {
    const Plant *plant;
    double *matrices; // as plant_matrices() gives them, for the states divided by their scales
    double *lags;
    size_t delay_count;
    double pace; // the size of the Jacobian, and so the cost of input
} FeedbackDesign;

static bool check_smooth(const Plant *plant, const double *sum) {
    BallPoint point = ball_point(plant->arena, plant->model->pool, FIRST_PRECISION);
    ExprPool *pool = plant->model->pool;
    for (size_t i = 0; i < plant->n; i++)
        ball_give(&point, plant->domain.axes[i].variable,
                  ball_evaluate(&point, expr_double(pool, plant->point[i])));
    for (size_t i = 0; i < plant->n; i++)
        if (!ppm_all_finite(sum + i * plant->n, plant->n) ||
            !smooth_piece(&point, pool, expr_undelayed(pool, plant->meaning.rates[i])))
            return plant_refuse(plant, CONTROL_NO_DERIVATIVE, i);
    return true;
}

static bool read_lags(FeedbackDesign *design) {
    const Plant *plant = design->plant;
    design->lags = ARENA_NEW(plant->arena, double, design->delay_count);
    for (size_t k = 0; k < design->delay_count; k++) {
        const Expr *lag = plant->jacobian.matrices[k + 1].lag;
        if (lag->uses & USES_TIME)
            return plant_refuse(plant, CONTROL_DELAY_VARIES, 0);
        design->lags[k] = expr_evaluate(lag, &(ExprPoint){.states = plant->point});
    }
    return true;
}

static double decay_of(double re, double im, bool is_map) {
    return is_map ? -log(hypot(re, im)) : -re;
}

// The test of Popov, Belevitch and Hautus: the inputs miss a mode if some combination of the states
// without inputs evolves by itself with that eigenvalue. Marks those, or returns NULL.
static const bool *hidden_states(const FeedbackDesign *design, PpmComplex value) {
    const Plant *plant = design->plant;
    const size_t n = plant->n;
    size_t *rows = ARENA_NEW(plant->arena, size_t, n), m = 0;
    PpmComplex *a = ARENA_NEW(plant->arena, PpmComplex, n * n);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n && !plant->result->actuated[i]; j++)
            a[m * n + j] = design->matrices[i * n + j] - (i == j ? value : 0);
        rows[m] = i;
        m += !plant->result->actuated[i];
    }
    PpmComplex *left = ARENA_NEW(plant->arena, PpmComplex, m * m);
    double *sizes = ARENA_NEW(plant->arena, double, 2 * n);
    if (!plant_afford(plant, ppm_eigen_work(n, true, false)) ||
        LAPACKE_zgesvd(LAPACK_ROW_MAJOR, 'A', 'N', (int)m, (int)n, a, (int)n, sizes, left, (int)m,
                       NULL, (int)n, sizes + n) ||
        sizes[m - 1] > MODE_SLACK * design->pace)
        return NULL;
    bool *hidden = ARENA_NEW(plant->arena, bool, n);
    for (size_t i = 0; i < m; i++)
        hidden[rows[i]] = cabs(left[i * m + m - 1]) > LEAST_WEIGHT;
    return hidden;
}

static bool blame_mode(const FeedbackDesign *design) {
    const Plant *plant = design->plant;
    Controller *result = plant->result;
    PpmComplex *values = ARENA_NEW(plant->arena, PpmComplex, plant->n);
    double *room = ARENA_NEW(plant->arena, double, ppm_eigen_room(plant->n));
    const bool known = plant_afford(plant, ppm_eigen_work(plant->n, false, false)) &&
                       ppm_eigenvalues(plant->n, design->matrices, NULL, values, NULL, room);
    const double slack = MODE_SLACK * design->pace;
    for (size_t k = 0; known && k < plant->n && !ppm_budget_spent(plant->domain.budget); k++) {
        const double decay = decay_of(creal(values[k]), cimag(values[k]), plant->model->is_map);
        result->in_mode = decay < result->rate + slack ? hidden_states(design, values[k]) : NULL;
        result->re = fabs(creal(values[k])) < NEGLIGIBLE * design->pace ? 0 : creal(values[k]);
        result->im = fabs(cimag(values[k]));
        if (result->in_mode)
            return plant_refuse(plant,
                                decay > slack ? CONTROL_MODE_TOO_SLOW : CONTROL_MODE_PERSISTS, 0);
    }
    return plant_give_up(plant, CONTROL_GAINS_TOO_LARGE, 0);
}

// A regulator for `a` with its modes made faster-growing by the rate, so that the true ones decay
// at least that fast. Returns the gains on the unscaled states, as they will be written.
static double *gains_for(const FeedbackDesign *design, const double *a, double effort) {
    const Plant *plant = design->plant;
    const size_t n = plant->n;
    const bool is_map = plant->model->is_map;
    const double stretch = is_map ? exp(plant->result->rate) : 1 / design->pace;
    double *shifted = ARENA_NEW(plant->arena, double, n *n);
    double *inputs = ARENA_NEW(plant->arena, double, n);
    for (size_t i = 0; i < n * n; i++)
        shifted[i] = stretch * (a[i] + (!is_map && i % n == i / n ? plant->result->rate : 0));
    for (size_t i = 0; i < n; i++)
        inputs[i] = plant->result->actuated[i] ? effort : 0;
    // Its pencil is two matrices of twice the order.
    if (!plant_afford(plant, 2 * ppm_eigen_work(2 * n, false, true)))
        return NULL;
    double *gains = regulator_gains(plant->arena, n, shifted, inputs, is_map);
    for (size_t i = 0; gains && i < n * n; i++) {
        const double gain = gains[i] * inputs[i / n] / stretch;
        const double unscaled = gain * plant_scale(plant, i / n) / plant_scale(plant, i % n);
        gains[i] = fabs(gain) < GAIN_NOISE * design->pace
                       ? 0
                       : strtod(arena_format(plant->arena, "%.*g", GAIN_DIGITS, unscaled), NULL);
    }
    return gains;
}

// The rate at which the slowest mode of the closed loop decays; 0 unless it surely does.
static double closed_loop_decay(const FeedbackDesign *design, const double *gains) {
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
                                     .lags = design->lags};
    PpmSpectrum spectrum = {0};
    PpmError error;
    double decay = 0;
    const bool found = ppm_spectrum(&linear, plant->domain.budget, &spectrum, &error) == PPM_OK;
    if (found && spectrum.stability == PPM_STABLE && spectrum.count)
        decay = decay_of(spectrum.values[0].re, spectrum.values[0].im, linear.discrete);
    if (spectrum.out_of_memory)
        memory_exhausted();
    // The budget may run out before the verdict, or between that and the slowest root.
    plant->result->cut_short |=
        found && !spectrum.unstable && !(spectrum.resolved && spectrum.count);
    ppm_spectrum_free(&spectrum);
    return decay > NEGLIGIBLE * design->pace ? decay : 0;
}

// The regulator knows nothing of delays. So with those it is tried at several strengths, on the
// model with no lag and on that with no delayed terms, and the best is kept.
static bool choose_gains(const FeedbackDesign *design) {
    static const double efforts[] = {1, 0.3, 3, 0.1, 10, 0.03, 100};
    const Plant *plant = design->plant;
    Controller *result = plant->result;
    const size_t count = design->delay_count ? 2 * sizeof efforts / sizeof *efforts : 1;
    double best = 0;
    for (size_t k = 0; k < count; k++) {
        if (ppm_budget_spent(plant->domain.budget)) {
            result->cut_short = true;
            break;
        }
        const size_t matrix = k % 2 ? 0 : design->delay_count + 1;
        const double *gains =
            gains_for(design, design->matrices + matrix * plant->n * plant->n, efforts[k / 2]);
        const double decay = gains ? closed_loop_decay(design, gains) : 0;
        if (decay > CLEARLY_FASTER * best && decay >= result->rate * (1 - RATE_SLACK)) {
            result->gains = gains;
            best = decay;
        }
    }
    result->rate = result->gains ? best : result->rate;
    return result->gains;
}

bool design_feedback(const Plant *plant) {
    const size_t n = plant->n, area = n * n, count = plant->jacobian.matrix_count;
    FeedbackDesign design = {plant, plant_matrices(plant), .delay_count = count - 1};
    if (!check_smooth(plant, design.matrices + count * area) || !read_lags(&design))
        return false;
    for (size_t i = 0; i < (count + 1) * area; i++)
        design.matrices[i] *= plant_scale(plant, i % n) / plant_scale(plant, i % area / n);
    design.pace = ppm_largest(count * area, design.matrices);
    design.pace = design.pace > 0 && !plant->model->is_map ? design.pace : 1;
    return choose_gains(&design) ||
           (design.delay_count ? plant_give_up(plant, CONTROL_NONE_FOR_DELAYS, 0)
                               : blame_mode(&design));
}
