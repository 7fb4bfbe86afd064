// An input can hold its own state anywhere, but the states without inputs must be at rest by
// themselves. A target that misses this only by its rounding is corrected, by Gauss-Newton steps.
#include "compiler/analysis/control/plant.h"

#include "compiler/algebra/number.h"
#include "compiler/base/text.h"
#include "runtime/core/error.h"
#include "runtime/stability/dense.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_STEPS = 80, MOST_DECIMALS = 40 };

// A value may be corrected by less than its last digit, and by no more than this part of itself.
static const double ROUNDING = 1e-3;
// Relative to the terms of a rate: what counts as rest.
static const double AT_REST = 1e-13;

static const Expr *change_of(const Plant *plant, size_t state) {
    ExprPool *pool = plant->model->pool;
    const Expr *rate = expr_undelayed(pool, plant->rates[state]);
    return plant->model->is_map ? expr_sub(pool, rate, plant->domain.axes[state].variable) : rate;
}

static bool rests_exactly(const Plant *plant, const Expr *const *target) {
    Point point = ARENA_NEW(plant->arena, const Expr *, plant->n);
    for (size_t i = 0; i < plant->n; i++)
        point[i] = target[i] ? model_bind(plant->model, target[i], NULL, 0) : NULL;
    for (size_t i = 0; i < plant->n; i++)
        if (!point[i] ||
            (!plant->actuated[i] &&
             constant_sign(&plant->domain, region_at(&plant->domain, change_of(plant, i), point))))
            return false;
    return true;
}

// The equations of a step, each divided by the size of its terms. Rows with inputs are left 0.
static void linearise_rest(const Plant *plant, const double *freedom, double *matrix,
                           double *right) {
    const size_t n = plant->n;
    const double *slopes = plant_matrices(plant) + plant->jacobian.matrix_count * n * n;
    for (size_t i = 0; i < n; i++) {
        double size = 0;
        for (size_t j = 0; j < n; j++) {
            const double slope = slopes[i * n + j] - (plant->model->is_map && i == j);
            const bool counts = !plant->actuated[i] && isfinite(slope);
            matrix[i * n + j] = counts ? slope * freedom[j] : 0;
            size += counts ? fabs(slope) * plant_scale(plant, j) : 0;
        }
        size = size > 0 ? size : 1;
        for (size_t j = 0; j < n; j++)
            matrix[i * n + j] /= size;
        right[i] =
            plant->actuated[i]
                ? 0
                : -expr_evaluate(change_of(plant, i), &(ExprPoint){.states = plant->point}) / size;
    }
}

// Moves each state in proportion to its `freedom`, and never more than halfway to a bound.
static bool settle(Plant *plant, const double *freedom) {
    const size_t n = plant->n;
    double *matrix = ARENA_NEW(plant->arena, double, n *n);
    double *step = ARENA_NEW(plant->arena, double, n), *sizes = ARENA_NEW(plant->arena, double, n);
    for (int i = 0; i < MOST_STEPS && !ppm_budget_spent(plant->domain.budget); i++) {
        linearise_rest(plant, freedom, matrix, step);
        if (!ppm_all_finite(step, n))
            return false;
        if (ppm_largest(n, step) < AT_REST)
            return true;
        int rank = 0;
        if (LAPACKE_dgelsd(LAPACK_ROW_MAJOR, (int)n, (int)n, 1, matrix, (int)n, step, 1, sizes,
                           1e-13, &rank))
            return false;
        for (size_t j = 0; j < n; j++) {
            const Interval range = plant->domain.axes[j].range;
            const double x = plant->point[j];
            plant->point[j] =
                fmin(fmax(x + step[j] * freedom[j], (x + range.lo) / 2), (x + range.hi) / 2);
        }
    }
    return false;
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

static PpmStatus explain_unreachable(Plant *plant, PpmError *error) {
    const size_t n = plant->n;
    double *freedom = ARENA_NEW(plant->arena, double, n),
           *drift = ARENA_NEW(plant->arena, double, n);
    linearise_rest(plant, freedom, ARENA_NEW(plant->arena, double, n *n), drift);
    size_t worst = 0;
    for (size_t i = 0; i < n; i++) {
        worst = isnan(drift[i]) || fabs(drift[i]) > fabs(drift[worst]) ? i : worst;
        freedom[i] = fabs(plant->point[i]);
    }
    const char *name = plant->model->states[worst].name;
    const double change =
        expr_evaluate(change_of(plant, worst), &(ExprPoint){.states = plant->point});
    if (!isfinite(change))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "the equation of %s has no value or no Jacobian at the target", name);
    ppm_fail(error, PPM_BAD_INPUT,
             "the target is unreachable with these inputs: %s has none, and it changes by %.4g in "
             "unit time at %s, so that point cannot be made an equilibrium\nhelp: add %s to --on",
             name, change, plant_point_text(plant), name);
    if (settle(plant, freedom))
        ppm_fail_more(error, ", or aim at a point that they can hold, such as %s",
                      plant_point_text(plant));
    return PPM_BAD_INPUT;
}

// Writes the states that have moved, with as few digits as leave the target exact, or else with
// all.
static void write_target(const Plant *plant, const double *start, Controller *controller) {
    const Expr **given = controller->target;
    controller->target = ARENA_NEW(plant->arena, const Expr *, plant->n);
    for (int digits = 10; digits <= 15 && !controller->exact; digits += 5) {
        for (size_t i = 0; i < plant->n; i++) {
            const bool moved = !given[i] || plant->point[i] != start[i];
            const double near =
                strtod(arena_format(plant->arena, "%.*g", digits, plant->point[i]), NULL);
            controller->target[i] = moved ? expr_double(plant->model->pool, near) : given[i];
            controller->adjusted |= moved;
        }
        controller->exact = rests_exactly(plant, controller->target);
    }
}

PpmStatus hold_target(Plant *plant, Controller *controller, PpmError *error) {
    const size_t n = plant->n;
    controller->exact = rests_exactly(plant, controller->target);
    if (controller->exact)
        return PPM_OK;
    const double *start = arena_copy(plant->arena, plant->point, n, sizeof *start);
    double *freedom = ARENA_NEW(plant->arena, double, n);
    bool held = false;
    // The values that were given move only if the others cannot make up for them.
    for (int attempt = 0; attempt < 2 && !held; attempt++) {
        for (size_t i = 0; i < n; i++)
            freedom[i] = !controller->target[i]
                             ? plant_scale(plant, i)
                             : attempt * rounding_of(plant, controller->target[i]);
        held = settle(plant, freedom);
        for (size_t i = 0; i < n; i++)
            held &= !controller->target[i] || fabs(plant->point[i] - start[i]) <= freedom[i];
        if (!held)
            memcpy(plant->point, start, n * sizeof *start);
    }
    if (!held)
        return explain_unreachable(plant, error);
    // A state that was left free, and has died away, is extinct.
    for (size_t i = 0; i < n; i++)
        if (!controller->target[i] && fabs(plant->point[i]) < 1e-10 * fabs(start[i]))
            plant->point[i] = 0;
    write_target(plant, start, controller);
    return PPM_OK;
}
