// The one time loop, and a run's life from start to end.
#include "runtime/integrate/run.h"

#include "runtime/core/error.h"
#include "runtime/integrate/map.h"
#include "runtime/integrate/restart.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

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

static void allocate(PpmRun *run) {
    run->z = PPM_TAKE(&run->memory, double, run->n);
    run->y = PPM_TAKE(&run->memory, double, run->n);
    run->row_z = PPM_TAKE(&run->memory, double, run->n);
    run->segment.size = run->n;
    run->segment.terms = PPM_TAKE(&run->memory, double, (RK_MOST_TERMS + 1) * run->n);
    ppm_values_allocate(run);
    ppm_scale_allocate(run);
    ppm_underflow_allocate(run);
    ppm_flow_allocate(run);
    ppm_limit_allocate(run);
    ppm_domain_allocate(run);
    ppm_balance_allocate(run);
    ppm_switches_allocate(run);
    ppm_delays_allocate(run);
    ppm_events_allocate(run);
    ppm_watch_allocate(run);
    ppm_explicit_allocate(run);
}

PpmRun *ppm_run_new(const PpmModel *model, const PpmOptions *options, PpmError *error) {
    if (check_options(model, options ? options : &(PpmOptions){0}, error))
        return NULL;
    PpmRun *run = calloc(1, sizeof *run);
    if (run) {
        run->model = model;
        run->n = model->state_count;
        run->options = options ? *options : (PpmOptions){0};
        run->options.rtol = run->options.rtol > 0 ? fmax(run->options.rtol, 4 * DBL_EPSILON) : 1e-8;
        allocate(run);
    }
    if (run && !run->memory.failed)
        return run;
    ppm_run_free(run);
    ppm_out_of_memory(error);
    return NULL;
}

void ppm_run_free(PpmRun *run) {
    if (!run)
        return;
    ppm_stiff_free(run->stiff);
    ppm_delays_free(run);
    ppm_workspace_free(&run->memory);
    free(run);
}

PpmStatus ppm_run_start(PpmRun *run, PpmError *error) {
    run->error = error;
    run->running = false;
    if (ppm_values_prepare(run))
        return error->status;
    run->stats = (PpmStats){0};
    run->rows = 0;
    run->charged = 0;
    run->t = run->pause = run->sampled = run->segment.t = run->segment.h = 0;
    ppm_copy(run->z, run->values.initial, run->n);
    ppm_pace_start(run);
    ppm_domain_start(run);
    ppm_switches_start(run);
    ppm_delays_start(run);
    ppm_underflow_start(run);
    ppm_scale_start(run);

    ppm_events_start(run);
    ppm_watch_start(run);
    ppm_explicit_start(run);
    run->restart_due = PPM_RESTART_STOP;
    run->running = ppm_restart(run) == PPM_OK;
    return run->running ? PPM_OK : error->status;
}

static PpmStatus step_flow(PpmRun *run) {
    const double until = run->values.until;
    double stop = ppm_lesser(run->events.next, ppm_breaks_next(run));
    if (run->pause > run->t + ppm_time_slack(run->t))
        stop = ppm_lesser(stop, run->pause);
    if (stop > until - ppm_time_slack(until))
        stop = until;
    if (ppm_pace_step(run, stop))
        return run->error->status;
    if (run->t == stop)
        run->restart_due = PPM_RESTART_STOP;

    if (ppm_watch_step(run) || ppm_delays_record(run))
        return run->error->status;
    if (run->restart_due)
        return PPM_OK;
    ppm_domain_clamp(run);
    if (ppm_scale_update(run) || ppm_balance_is_due(run))
        run->restart_due = PPM_RESTART_STOP;
    ppm_domain_review(run);
    ppm_underflow_review(run);
    return PPM_OK;
}

void ppm_run_limit(PpmRun *run, PpmBudget budget) {
    run->budget = budget;
}

static PpmStatus charge(PpmRun *run) {
    const double cost = ppm_run_cost(run->model, &run->stats, run->rows);
    ppm_charge(run->budget.context, cost - run->charged);
    run->charged = cost;
    if (!ppm_budget_spent(run->budget))
        return PPM_OK;
    return ppm_fail(run->error, PPM_FAILED, "the run %s at t = %.7g of %.7g",
                    run->budget.context->cancelled ? "was cancelled" : "used up its budget", run->t,
                    run->values.until);
}

PpmStatus ppm_run_advance(PpmRun *run) {
    if (run->budget.context && charge(run))
        return run->error->status;
    if (run->restart_due && ppm_restart(run))
        return run->error->status;
    if (run->model->is_map ? ppm_map_step(run) : step_flow(run))
        return run->error->status;
    return ppm_pace_review(run);
}

void ppm_run_warn(const PpmRun *run, const char *format, ...) {
    if (!run->options.warn)
        return;
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    run->options.warn(run->options.context, message);
}

double ppm_run_until(const PpmRun *run) {
    return run->values.until;
}

PpmStats ppm_run_stats(const PpmRun *run) {
    return run->stats;
}
