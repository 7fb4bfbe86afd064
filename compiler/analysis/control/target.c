// An input can hold its own state anywhere, but the states without inputs must be at rest by
// themselves. A target that misses this only by its rounding is corrected, by Gauss-Newton steps.
#include "compiler/analysis/control/plant.h"

#include "compiler/algebra/number.h"
#include "compiler/base/text.h"
#include "runtime/core/bounded_newton.h"
#include "runtime/stability/dense.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_STEPS = 80, MOST_DECIMALS = 40 };
// A target that has moved is written with the fewer digits if that makes it exact.
enum { FEW_DIGITS = 10, ALL_DIGITS = 15 };

// A value may be corrected by less than its last digit, and by no more than this part of itself.
static const double ROUNDING = 1e-3;
// Relative to the terms of a rate: what is only rounding, in the rate or in its slopes.
static const double AT_REST = 1e-13;
// A state that was left free, and has fallen to this part of its start, is on its way to 0.
static const double EXTINCT = 1e-10;

typedef struct {
    const Plant *plant;
    double *freedom; // by state: it moves in proportion to this
    double *matrix, *step, *singular_values;
} Settling;

static const Expr *change_of(const Plant *plant, size_t state) {
    return expr_undelayed(plant->model->pool, meaning_change(&plant->meaning, state));
}

static double change_at_point(const Plant *plant, size_t state) {
    return expr_evaluate(change_of(plant, state), &(ExprPoint){.states = plant->point});
}

static bool rests_exactly(const Plant *plant, const Expr *const *target) {
    Point point = ARENA_NEW(plant->arena, const Expr *, plant->n);
    for (size_t i = 0; i < plant->n; i++)
        point[i] = target[i] ? meaning_bind(&plant->meaning, target[i]) : NULL;
    for (size_t i = 0; i < plant->n; i++)
        if (!point[i] ||
            (!plant->result->actuated[i] &&
             constant_sign(&plant->domain, region_at(&plant->domain, change_of(plant, i), point))))
            return false;
    return true;
}

// The equations of a step, each divided by the size of its terms. Rows with inputs are left 0.
static void linearise_rest(const Settling *settling) {
    const Plant *plant = settling->plant;
    const size_t n = plant->n;
    const double *slopes = plant_matrices(plant) + plant->jacobian.matrix_count * n * n;
    for (size_t i = 0; i < n; i++) {
        double size = 0;
        for (size_t j = 0; j < n; j++) {
            const double slope = slopes[i * n + j] - (plant->model->is_map && i == j);
            const bool counts = !plant->result->actuated[i] && isfinite(slope);
            settling->matrix[i * n + j] = counts ? slope * settling->freedom[j] : 0;
            size += counts ? fabs(slope) * plant_scale(plant, j) : 0;
        }
        size = size > 0 ? size : 1;
        for (size_t j = 0; j < n; j++)
            settling->matrix[i * n + j] /= size;
        settling->step[i] = plant->result->actuated[i] ? 0 : -change_at_point(plant, i) / size;
    }
}

// The shortest step that solves the linearised equations, or comes nearest to it.
static PpmNewtonStep step_to_rest(void *context) {
    const Settling *settling = context;
    const size_t n = settling->plant->n;
    double *step = settling->step;
    int rank = 0;
    linearise_rest(settling);
    const bool rests = ppm_largest(n, step) < AT_REST;
    if (!plant_afford(settling->plant, ppm_eigen_work(n, false, false)) ||
        !ppm_all_finite(step, n) ||
        (!rests && LAPACKE_dgelsd(LAPACK_ROW_MAJOR, (int)n, (int)n, 1, settling->matrix, (int)n,
                                  step, 1, settling->singular_values, AT_REST, &rank)))
        return PPM_NO_STEP;
    for (size_t j = 0; j < n; j++)
        step[j] *= rests ? 0 : settling->freedom[j];
    return rests ? PPM_LAST_STEP : PPM_NEXT_STEP;
}

// No step goes more than halfway to a bound.
static bool settle(Settling *settling) {
    const Plant *plant = settling->plant;
    const size_t n = plant->n;
    double *lower = ARENA_NEW(plant->arena, double, 2 * n), *upper = lower + n;
    for (size_t j = 0; j < n; j++) {
        lower[j] = plant->domain.axes[j].range.lo;
        upper[j] = plant->domain.axes[j].range.hi;
    }
    return ppm_bounded_newton(&(PpmBoundedNewton){n, plant->point, settling->step, MOST_STEPS,
                                                  plant->domain.budget, settling, step_to_rest,
                                                  lower, upper, .reach = 0.5, .gap_left = 0.5});
}

// How far a value may be from the one that was meant: 0 unless it is a decimal fraction.
static double rounding_of(const Plant *plant, const Expr *value) {
    ExprPool *pool = plant->model->pool;
    const Expr *shifted = value;
    for (int decimals = 0; value->kind == EXPR_NUMBER && decimals < MOST_DECIMALS; decimals++) {
        if (expr_is_integer(shifted))
            return decimals ? fmin(pow(10, -decimals), ROUNDING * fabs(value->value)) : 0;
        shifted = number_multiply(pool, shifted, expr_integer(pool, 10));
    }
    return 0;
}

// Blames the state that is furthest from rest, and looks for a target that would do.
static bool refuse_target(Settling *settling) {
    const Plant *plant = settling->plant;
    const double *drift = settling->step;
    linearise_rest(settling);
    size_t worst = 0;
    for (size_t i = 0; i < plant->n; i++) {
        worst = isnan(drift[i]) || fabs(drift[i]) > fabs(drift[worst]) ? i : worst;
        settling->freedom[i] = fabs(plant->point[i]);
    }
    plant->result->change = change_at_point(plant, worst);
    if (!isfinite(plant->result->change))
        return plant_refuse(plant, CONTROL_NO_VALUE, worst);
    plant_give_up(plant, CONTROL_NOT_AT_REST, worst);
    plant->result->holdable = settle(settling) ? plant->point : NULL;
    return false;
}

static void round_target(const Plant *plant, const Expr *const *given, int digits) {
    Controller *result = plant->result;
    result->target = ARENA_NEW(plant->arena, const Expr *, plant->n);
    for (size_t i = 0; i < plant->n; i++) {
        const bool moved = !given[i] || plant->point[i] != result->point[i];
        const double near =
            strtod(arena_format(plant->arena, "%.*g", digits, plant->point[i]), NULL);
        result->target[i] = moved ? expr_double(plant->model->pool, near) : given[i];
        result->adjusted |= moved;
    }
    result->exact = rests_exactly(plant, result->target);
}

bool hold_target(Plant *plant) {
    const size_t n = plant->n;
    const Expr *const *given = plant->result->target;
    plant->result->exact = rests_exactly(plant, given);
    if (plant->result->exact)
        return true;
    const double *start = plant->result->point;
    plant->point = arena_copy(plant->arena, start, n, sizeof *start);
    double *freedom = ARENA_NEW(plant->arena, double, (3 + n) * n);
    Settling settling = {plant, freedom, freedom + 3 * n, freedom + n, freedom + 2 * n};
    bool held = false;
    // The values that were given move only if the others cannot make up for them.
    for (int attempt = 0; attempt < 2 && !held; attempt++) {
        for (size_t i = 0; i < n; i++)
            freedom[i] = given[i] ? attempt * rounding_of(plant, given[i]) : plant_scale(plant, i);
        held = settle(&settling);
        for (size_t i = 0; i < n; i++)
            held &= !given[i] || fabs(plant->point[i] - start[i]) <= freedom[i];
        if (!held)
            memcpy(plant->point, start, n * sizeof *start);
    }
    if (!held)
        return refuse_target(&settling);
    for (size_t i = 0; i < n; i++)
        if (!given[i] && fabs(plant->point[i]) < EXTINCT * fabs(start[i]))
            plant->point[i] = 0;
    round_target(plant, given, FEW_DIGITS);
    if (!plant->result->exact)
        round_target(plant, given, ALL_DIGITS);
    return true;
}
