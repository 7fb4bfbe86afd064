#include "runtime/sweep/worker.h"

#include "runtime/core/error.h"
#include "runtime/integrate/failure.h"
#include "runtime/integrate/run.h"
#include "runtime/integrate/tangent.h"
#include "runtime/sweep/outcome.h"

static void keep_warning(void *context, const char *message) {
    const PpmWorker *worker = context;
    ppm_outcome_warn(worker->outcome, message);
}

PpmStatus ppm_worker_open(PpmWorker *worker, const PpmSweep *sweep, PpmQueue *queue,
                          PpmError *error) {
    const PpmModel *model = sweep->model;
    *worker =
        (PpmWorker){.sweep = sweep, .queue = queue, .allowance = ppm_budget_left(sweep->budget)};
    if (sweep->measure == PPM_LYAPUNOV)
        model = ppm_tangent_model(model, sweep->exponents, &worker->memory);
    if (!model)
        return ppm_out_of_memory(error);
    PpmOptions options = sweep->options;
    options.warn = keep_warning;
    options.context = worker;
    worker->run = ppm_run_new(model, &options, error);
    if (!worker->run)
        return error->status;
    ppm_copy(worker->run->values.settings, sweep->settings,
             (size_t)model->param_count + sweep->model->state_count);
    worker->z = PPM_TAKE(&worker->memory, double, model->state_count);
    ppm_gauge_allocate(&worker->gauge, sweep, &worker->memory);
    if (sweep->lanes)
        worker->feeder = ppm_feeder_new(worker);
    return worker->memory.failed ? ppm_out_of_memory(error) : PPM_OK;
}

void ppm_worker_free(PpmWorker *worker) {
    ppm_run_free(worker->run);
    ppm_workspace_free(&worker->memory);
}

double ppm_worker_transient(const PpmWorker *worker) {
    const double given = worker->sweep->transient;
    const double transient = given < 0 ? worker->run->values.until / 2 : given;
    return worker->sweep->model->is_map ? floor(transient) : transient;
}

bool ppm_worker_start(PpmWorker *worker, PpmTicket *ticket) {
    const PpmSweep *sweep = worker->sweep;
    worker->outcome = &ticket->outcome;
    ppm_outcome_clear(worker->outcome);
    for (size_t a = 0; a < sweep->axis_count; a++)
        worker->run->values.settings[sweep->axes[a].setting] =
            ppm_sweep_value(sweep, ticket->point, a);
    if (ppm_run_start(worker->run, &worker->error))
        ppm_outcome_fail(worker->outcome, worker->error.message);
    else if (sweep->measure != PPM_FINAL &&
             ppm_worker_transient(worker) >= worker->run->values.until)
        ppm_outcome_fail(worker->outcome, "the transient is as long as the run");
    return !worker->outcome->failed;
}

static PpmStatus measure_final(PpmWorker *worker) {
    PpmRun *run = worker->run;
    if (ppm_run_states(run, run->values.until, worker->z))
        return worker->error.status;
    ppm_outcome_add(worker->outcome, worker->z, run->n);
    return PPM_OK;
}

static PpmStatus gauge_map(PpmWorker *worker, double transient) {
    PpmRun *run = worker->run;
    for (uint64_t step = (uint64_t)transient + 1; (double)step <= run->values.until; step++) {
        if (ppm_run_reach(run, (double)step, worker->z))
            return worker->error.status;
        for (size_t i = 0; i < run->n; i++) {
            ppm_gauge_point(&worker->gauge, i, worker->z[i]);
            worker->gauge.integral[i] += worker->z[i];
        }
    }
    return PPM_OK;
}

static void gauge_step(PpmWorker *worker, double transient) {
    PpmRun *run = worker->run;
    const PpmSegment *segment = &run->segment;
    for (size_t i = 0; i < run->n; i++) {
        if (!ppm_gauge_follows(&worker->gauge, i))
            continue;
        const PpmArc arc = {segment->terms + i,
                            run->n,
                            segment->degree,
                            ppm_greater(0, (transient - segment->t) / segment->h),
                            (run->t - segment->t) / segment->h,
                            run->scale.logged[i],
                            run->values.lower[i],
                            run->values.upper[i]};
        ppm_gauge_arc(&worker->gauge, i, &arc);
        if (worker->sweep->measure == PPM_RANGE)
            worker->gauge.integral[i] += segment->h * ppm_arc_integral(&arc);
    }
}

static PpmStatus gauge_flow(PpmWorker *worker, double transient) {
    PpmRun *run = worker->run;
    while (run->t < run->values.until) {
        if (ppm_run_advance(run))
            return worker->error.status;
        if (run->t > transient + ppm_time_slack(transient) || run->t == run->values.until)
            gauge_step(worker, transient);
    }
    return PPM_OK;
}

static PpmStatus measure_by_gauge(PpmWorker *worker) {
    const double transient = ppm_worker_transient(worker);
    ppm_gauge_start(&worker->gauge, worker->outcome);
    if (worker->sweep->model->is_map ? gauge_map(worker, transient) : gauge_flow(worker, transient))
        return worker->error.status;
    ppm_gauge_finish(&worker->gauge, worker->run->values.until - transient);
    return PPM_OK;
}

void ppm_add_exponents(const PpmSweep *sweep, double *z, double duration, PpmOutcome *outcome) {
    double *growth = z + sweep->model->state_count * (1 + sweep->exponents);
    for (size_t k = 0; k < sweep->exponents; k++) {
        const double exponent = growth[k] < PPM_COLLAPSE / 2 ? -INFINITY : growth[k] / duration;
        size_t place = k;
        for (; place > 0 && growth[place - 1] < exponent; place--)
            growth[place] = growth[place - 1];
        growth[place] = exponent;
    }
    ppm_outcome_add(outcome, growth, sweep->exponents);
}

static PpmStatus carry_tangents(PpmWorker *worker, double end) {
    PpmRun *run = worker->run;
    run->pause = end;
    while (run->t < end - ppm_time_slack(end)) {
        if (ppm_run_advance(run))
            return worker->error.status;
        if (run->model->is_map)
            ppm_tangents_normalise(run->model, run->z);
    }
    if (ppm_run_reach(run, end, worker->z))
        return worker->error.status;
    if (run->model->is_map && run->domain.reports)
        return ppm_fail_at(run, run->model->states[0].place,
                           "exponents are not defined once a state is held at a bound");
    return PPM_OK;
}

static PpmStatus measure_exponents(PpmWorker *worker) {
    PpmRun *run = worker->run;
    const size_t count = worker->sweep->exponents;
    const double transient = ppm_worker_transient(worker);
    if (carry_tangents(worker, transient))
        return worker->error.status;
    memset(run->z + run->n - count, 0, count * sizeof(double));
    if (carry_tangents(worker, run->values.until))
        return worker->error.status;
    ppm_add_exponents(worker->sweep, worker->z, run->values.until - transient, worker->outcome);
    return PPM_OK;
}

void ppm_worker_run(PpmWorker *worker, PpmTicket *ticket) {
    const PpmMeasure measure = worker->sweep->measure;
    ticket->work = 0;
    if (!ppm_worker_start(worker, ticket))
        return;
    if (measure == PPM_FINAL      ? measure_final(worker)
        : measure == PPM_LYAPUNOV ? measure_exponents(worker)
                                  : measure_by_gauge(worker))
        ppm_outcome_fail(worker->outcome, worker->error.message);
    ticket->work = ppm_budget_spent(worker->run->budget) ? INFINITY : worker->run->charged;
}
