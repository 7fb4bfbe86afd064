#include "runtime/integrate/path.h"

#include "runtime/integrate/tableau.h"

#include <stdarg.h>
#include <stdio.h>

enum { MOST_WARNINGS = 5, STATES_SHOWN = 8, CAUSE_BYTES = 512 };

PpmPath ppm_path(PpmProblem *problem) {
    const size_t n = problem->n;
    return (PpmPath){.problem = problem,
                     .z = ppm_numbers(problem, n),
                     .logged = PPM_TAKE(problem->memory, bool, n),
                     .segment = {.size = n, .terms = ppm_numbers(problem, (RK_MOST_TERMS + 1) * n)},
                     .pushed_out = PPM_TAKE(problem->memory, bool, n),
                     .y = ppm_numbers(problem, n)};
}

void ppm_path_start(PpmPath *path) {
    path->t = path->segment.t = path->segment.h = 0;
    path->steps = path->logged_count = path->pushed_out_count = 0;
    path->implicit = path->restart_due = false;
    path->reference = path->problem->smallest;
    path->stats = (PpmStats){0};
    for (size_t i = 0; i < path->problem->n; i++) {
        path->z[i] = path->problem->initial[i];
        path->logged[i] = path->pushed_out[i] = false;
    }
}

void ppm_path_assign(PpmPath *path, size_t i, double y) {
    path->logged_count -= path->logged[i];
    path->logged[i] = false;
    path->z[i] = y;
}

void ppm_path_clamp(PpmPath *path) {
    const PpmProblem *problem = path->problem;
    for (size_t i = 0; i < problem->n; i++) {
        if (!path->logged[i])
            path->z[i] = ppm_inside(problem, i, path->z[i]);
        else if (problem->upper[i] < INFINITY && exp(path->z[i]) > problem->upper[i])
            ppm_path_assign(path, i, problem->upper[i]);
    }
}

void ppm_path_push_out(PpmPath *path, size_t i, double y, double t, const char *cause) {
    const PpmProblem *problem = path->problem;
    const PpmState *state = &problem->model->states[i];
    if (path->pushed_out[i])
        return;
    path->pushed_out[i] = true;
    if (++path->pushed_out_count <= MOST_WARNINGS)
        ppm_context_warn(&problem->warnings,
                         "%s:%u: at t = %.7g, `%s` is pushed %s %g%s and is held there while the "
                         "push lasts; to let it pass, declare it `in real`",
                         state->place.file, state->place.line, t, state->name,
                         y < problem->lower[i] ? "below" : "above", ppm_inside(problem, i, y),
                         cause);
    else if (path->pushed_out_count == MOST_WARNINGS + 1)
        ppm_context_warn(&problem->warnings,
                         "more states are held at their bounds; they are not listed");
}

PpmStatus ppm_fail_near(const PpmPath *path, PpmPlace place, double t, const double *y,
                        size_t focus, const char *format, ...) {
    char cause[CAUSE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    const size_t n = path->problem->n, first = n > STATES_SHOWN && focus > 1 ? focus - 1 : 0;
    ppm_fail(path->error, PPM_FAILED, "%s:%u: %s, at t = %.9g\n  where %s", place.file, place.line,
             cause, t, first ? "..., " : "");
    for (size_t i = first; i < n && i < first + STATES_SHOWN; i++)
        ppm_fail_more(path->error, "%s%s = %.7g", i > first ? ", " : "",
                      path->problem->model->states[i].name, y[i]);
    ppm_fail_more(path->error, "%s", n > first + STATES_SHOWN ? ", ..." : "");
    return PPM_FAILED;
}
