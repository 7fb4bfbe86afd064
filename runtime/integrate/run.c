// The driver: the one time loop, and a run's life from start to end.
#include "runtime/integrate/run.h"

#include <stdlib.h>

enum { SPEED_REVIEW = 256 }; // steps between forecasts of the work to come
// A forecast from the very start of a run is not trusted beyond this many times the work done.
static const double FURTHEST_FORECAST = 50;

struct PpmRun {
    PpmWorkspace memory;
    PpmProblem problem;
    PpmPath path;
    const PpmStepper *stepper;
    void *self; // the stepper's

    bool running;   // started, and not failed since
    double sampled; // the time last asked for
    double *z;      // the state there
    PpmBudget budget;
    uint64_t rows;
    double charged;
};

static PpmStatus check_options(const PpmModel *model, const PpmOptions *options, PpmError *error) {
    if (model->layout != PPM_LAYOUT)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "the model was emitted by another release of ppm; emit it again");
    if (!(options->rtol >= 0 && options->rtol < 1 && options->atol >= 0 && options->step >= 0 &&
          options->until >= 0 && (unsigned)options->method < PPM_METHOD_COUNT))
        return ppm_fail(error, PPM_BAD_INPUT, "an option is out of range");
    if (model->is_map && options->method != PPM_AUTO)
        return ppm_fail(error, PPM_BAD_INPUT, "a map is iterated, so it takes no method");
    return PPM_OK;
}

PpmRun *ppm_run_with(const PpmStepper *stepper, const PpmModel *model, const PpmOptions *options,
                     PpmError *error) {
    const PpmOptions chosen = options ? *options : (PpmOptions){0};
    if (check_options(model, &chosen, error))
        return NULL;
    PpmRun *run = calloc(1, sizeof *run);
    if (run) {
        run->problem = ppm_problem(model, chosen, &run->memory);
        run->path = ppm_path(&run->problem);
        run->z = ppm_numbers(&run->problem, model->state_count);
        run->stepper = stepper;
        run->self = ppm_workspace_take(&run->memory, 1, stepper->size);
        if (run->self)
            stepper->init(run->self, &run->path);
        if (!run->memory.failed)
            return run;
    }
    ppm_run_free(run);
    ppm_out_of_memory(error);
    return NULL;
}

PpmRun *ppm_run_new(const PpmModel *model, const PpmOptions *options, PpmError *error) {
    const PpmStepper *stepper = model->is_map ? &ppm_map_stepper : &ppm_smooth_stepper;
    return ppm_run_with(stepper, model, options, error);
}

void ppm_run_free(PpmRun *run) {
    if (!run)
        return;
    if (run->self)
        run->stepper->release(run->self);
    ppm_workspace_free(&run->memory);
    free(run);
}

PpmStatus ppm_run_set(PpmRun *run, const char *name, double value, PpmError *error) {
    return ppm_problem_set(&run->problem, name, value, error);
}

void ppm_run_limit(PpmRun *run, PpmBudget budget) {
    run->budget = budget;
}

static PpmStatus restart_if_due(PpmRun *run) {
    if (!run->path.restart_due)
        return PPM_OK;
    run->path.restart_due = false;
    return run->stepper->restart(run->self);
}

static PpmStatus ended(PpmRun *run, PpmStatus status) {
    run->running = status == PPM_OK;
    return status;
}

PpmStatus ppm_run_start(PpmRun *run, PpmError *error) {
    run->path.error = error;
    run->sampled = run->charged = 0;
    run->rows = 0;
    if (ppm_problem_prepare(&run->problem, error))
        return ended(run, error->status);
    ppm_path_start(&run->path);
    run->stepper->start(run->self);
    return ended(run, run->stepper->restart(run->self));
}

static PpmStatus charge(PpmRun *run) {
    const double cost = ppm_run_cost(run->problem.model, &run->path.stats, run->rows);
    ppm_charge(run->budget.context, cost - run->charged);
    run->charged = cost;
    if (!ppm_budget_spent(run->budget))
        return PPM_OK;
    return ppm_fail(run->path.error, PPM_FAILED, "the run %s at t = %.7g of %.7g",
                    run->budget.context->cancelled ? "was cancelled" : "used up its budget",
                    run->path.t, run->problem.until);
}

// An implicit step spends its time in linear algebra, which a faster model would not help.
static bool speed_pays(const PpmPath *path) {
    const double ahead = fmin(path->problem->until / path->t - 1, FURTHEST_FORECAST);
    return !path->implicit &&
           ppm_compiling_pays(path->problem->model, (double)path->stats.evaluations * ahead);
}

static PpmStatus advance(PpmRun *run, double stop) {
    PpmPath *path = &run->path;
    if ((run->budget.context && charge(run)) || restart_if_due(run) ||
        run->stepper->step(run->self, stop))
        return PPM_FAILED;
    if (++path->steps % SPEED_REVIEW == 0 && speed_pays(path))
        return ppm_problem_recompile(&run->problem, PPM_NEED_SPEED, path->error);
    return PPM_OK;
}

// Fills `z` at t; at an event, that is the state after it.
static PpmStatus reach(PpmRun *run, double t, double stop, double *z, PpmError *error) {
    PpmPath *path = &run->path;
    const double slack = ppm_time_slack(t);
    path->error = error;
    while (path->t < t - slack)
        if (advance(run, stop))
            return PPM_FAILED;
    if (path->t > t + slack) {
        ppm_segment_state(&path->segment, t, z);
        return PPM_OK;
    }
    const PpmStatus status = restart_if_due(run);
    ppm_copy(z, path->z, run->problem.n);
    return status;
}

static PpmStatus sample(PpmRun *run, double t, double *states, double *columns, PpmError *error) {
    if (!run->running)
        return ppm_fail(error, PPM_BAD_INPUT, "the run has not been started");
    if (!(t >= run->sampled && t <= run->problem.until))
        return ppm_fail(error, PPM_BAD_INPUT, "the time asked for must be from %g to %g, not %g",
                        run->sampled, run->problem.until, t);
    run->sampled = t;
    run->rows++;
    t = run->problem.model->is_map ? floor(t) : t;
    const PpmStatus status = reach(run, t, run->problem.until, run->z, error);
    return ended(run, status ? status : run->stepper->row(run->self, t, run->z, states, columns));
}

PpmStatus ppm_run_sample(PpmRun *run, double t, double *row, PpmError *error) {
    const PpmProblem *problem = &run->problem;
    return sample(run, t, row, problem->model->column_count ? row + problem->n : NULL, error);
}

PpmStatus ppm_run_states(PpmRun *run, double t, double *states, PpmError *error) {
    return sample(run, t, states, NULL, error);
}

PpmStatus ppm_run_pause(PpmRun *run, double t, double *z, PpmError *error) {
    return ended(run, reach(run, t, t, z, error));
}

PpmStatus ppm_run_advance(PpmRun *run, PpmError *error) {
    run->path.error = error;
    return ended(run, advance(run, run->problem.until));
}

double ppm_run_until(const PpmRun *run) {
    return run->problem.until;
}

PpmStats ppm_run_stats(const PpmRun *run) {
    return run->path.stats;
}

double ppm_run_charged(const PpmRun *run) {
    return ppm_budget_spent(run->budget) ? INFINITY : run->charged;
}

const PpmPath *ppm_run_path(const PpmRun *run) {
    return &run->path;
}

const void *ppm_run_stepper(const PpmRun *run) {
    return run->self;
}
