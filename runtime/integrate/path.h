// The solution so far: where it has got to, its last step, and the work that it took.
#pragma once

#include "runtime/integrate/run_problem.h"
#include "runtime/integrate/segment.h"

typedef struct {
    PpmProblem *problem;
    double t, *z; // z holds each state y, or log y where `logged` says so
    bool *logged;
    size_t logged_count;
    double reference; // a size that is small for this model; 0 while all states have been 0

    PpmSegment segment; // the last step, which was cut at t
    bool implicit;      // an implicit method is taking the steps
    bool restart_due;   // the solution may jump or kink at t
    uint64_t steps;
    PpmStats stats;

    bool *pushed_out; // each state that has been warned of, for meeting a bound
    size_t pushed_out_count;
    PpmError *error; // of the call in progress
    double *y;       // scratch
} PpmPath;

PpmPath ppm_path(PpmProblem *problem);
void ppm_path_start(PpmPath *path);
// Gives state i the value y, not as a logarithm.
void ppm_path_assign(PpmPath *path, size_t i, double y);
// Moves z into the domain.
void ppm_path_clamp(PpmPath *path);
// Warns, once for each state, that it would have gone to `y`, outside its domain.
void ppm_path_push_out(PpmPath *path, size_t i, double y, double t, const char *cause);

// Says why the run cannot go on: the model's line, the cause, the time and the states. If they are
// many, it shows those around state `focus`.
PpmStatus ppm_fail_near(const PpmPath *path, PpmPlace place, double t, const double *y,
                        size_t focus, const char *format, ...)
    __attribute__((format(printf, 6, 7)));
#define PPM_FAIL_NOW(path, place, ...) \
    ppm_fail_near(path, place, (path)->t, ppm_path_now(path), 0, __VA_ARGS__)

// The states for `z`: `z` itself if none is a logarithm, and otherwise `y`, filled in.
static inline const double *ppm_path_states(const PpmPath *path, const double *z, double *y) {
    if (!path->logged_count)
        return z;
    for (size_t i = 0; i < path->problem->n; i++)
        y[i] = path->logged[i] ? exp(z[i]) : z[i];
    return y;
}

static inline const double *ppm_path_now(const PpmPath *path) {
    return ppm_path_states(path, path->z, path->y);
}

// Times closer than this are the same time.
static inline double ppm_time_slack(double t) {
    return PPM_MANY_ROUNDINGS * fabs(t);
}

// A time that is as good as none beside the last step, whose polynomial is known no better.
static inline double ppm_path_instant(const PpmPath *path) {
    static const double STEP_SHARE = 1e-8;
    return ppm_time_slack(path->t) + STEP_SHARE * path->segment.h;
}
