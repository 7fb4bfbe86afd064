#include "runtime/integrate/smooth/holds.h"

// However loose the tolerance, a push above this share of the terms in its rate is real.
static const double MOST_DOUBT = 1e-3;

PpmHolds ppm_holds(PpmPath *path, const double *terms) {
    const PpmProblem *problem = path->problem;
    const size_t n = problem->n;
    PpmHolds holds = {problem,
                      path,
                      terms,
                      .side = PPM_TAKE(problem->memory, signed char, n),
                      .since = ppm_numbers(problem, n),
                      .steep = PPM_TAKE(problem->memory, size_t, n),
                      .fed = PPM_TAKE(problem->memory, bool, n),
                      .pushes = ppm_numbers(problem, n),
                      .y = ppm_numbers(problem, n),
                      .rates = ppm_numbers(problem, n)};
    for (size_t i = 0; holds.steep && i < n; i++)
        if (problem->model->states[i].steep)
            holds.steep[holds.steep_count++] = i;
    return holds;
}

void ppm_holds_start(PpmHolds *holds) {
    memset(holds->side, 0, holds->problem->n);
    holds->count = 0;
}

static signed char side_pushed(const PpmPath *path, size_t i, double push) {
    if (path->logged[i])
        return 0;
    if (push < 0 && path->z[i] <= path->problem->lower[i])
        return -1;
    return (signed char)(push > 0 && path->z[i] >= path->problem->upper[i]);
}

void ppm_holds_settle(PpmHolds *holds, const double *push) {
    holds->count = 0;
    for (size_t i = 0; i < holds->problem->n; i++) {
        const signed char side = side_pushed(holds->path, i, push[i]);
        if (side != holds->side[i])
            holds->since[i] = holds->path->t;
        holds->side[i] = side;
        holds->count += side != 0;
    }
}

void ppm_holds_apply(const PpmHolds *holds, double *slope) {
    for (size_t i = 0; i < holds->problem->n; i++)
        if (holds->side[i])
            slope[i] = 0;
}

bool ppm_holds_are_unreported(const PpmHolds *holds) {
    for (size_t i = 0; i < holds->problem->n; i++)
        if (holds->side[i] && !holds->path->pushed_out[i])
            return true;
    return false;
}

void ppm_holds_report(PpmHolds *holds, const double *push) {
    const double share = fmin(PPM_ERROR_GROWTH * holds->problem->options.rtol, MOST_DOUBT);
    for (size_t i = 0; i < holds->problem->n; i++) {
        const double doubt = share * holds->terms[i];
        if (!holds->fed[i] && holds->side[i] * push[i] > (isfinite(doubt) ? doubt : 0))
            ppm_path_push_out(holds->path, i, holds->side[i] * HUGE_VAL, holds->since[i], "");
    }
}
