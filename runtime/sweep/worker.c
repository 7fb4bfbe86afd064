#include "runtime/sweep/worker.h"

#include "runtime/integrate/tangent.h"

static void keep_warning(void *context, const char *message) {
    const PpmWorker *worker = context;
    ppm_outcome_warn(worker->outcome, message);
}

PpmStatus ppm_worker_open(PpmWorker *worker, PpmQueue *queue, PpmError *error) {
    const PpmSweep *sweep = queue->sweep;
    const PpmModel *model = sweep->model;
    *worker = (PpmWorker){sweep, queue, .allowance = ppm_budget_left(sweep->budget)};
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
    worker->path = ppm_run_path(worker->run);
    ppm_copy(worker->path->problem->settings, sweep->settings,
             (size_t)model->param_count + sweep->model->state_count);
    worker->z = PPM_TAKE(&worker->memory, double, model->state_count);
    worker->extrema = ppm_extrema(sweep, &worker->memory);
    if (sweep->lanes)
        worker->feeder = ppm_feeder_new(worker);
    return worker->memory.failed ? ppm_out_of_memory(error) : PPM_OK;
}

bool ppm_worker_start(PpmWorker *worker, PpmTicket *ticket) {
    const PpmSweep *sweep = worker->sweep;
    const PpmProblem *problem = worker->path->problem;
    worker->outcome = &ticket->outcome;
    ppm_outcome_clear(worker->outcome);
    ppm_sweep_place(sweep, ticket->point, problem->settings);
    const PpmStatus status = ppm_run_start(worker->run, &worker->error);
    const double transient = sweep->transient < 0 ? problem->until / 2 : sweep->transient;
    worker->transient = sweep->model->is_map ? floor(transient) : transient;
    if (status)
        ppm_outcome_fail(worker->outcome, worker->error.message);
    else if (sweep->measure != PPM_FINAL && worker->transient >= problem->until)
        ppm_outcome_fail(worker->outcome, "the transient is as long as the run");
    return !worker->outcome->failed;
}

static PpmStatus measure_final(PpmWorker *worker, double until) {
    if (ppm_run_states(worker->run, until, worker->z, &worker->error))
        return PPM_FAILED;
    ppm_outcome_add(worker->outcome, worker->z, worker->path->problem->n);
    return PPM_OK;
}

static PpmStatus follow_map(PpmWorker *worker, double until) {
    for (uint64_t step = (uint64_t)worker->transient + 1; (double)step <= until; step++) {
        if (ppm_run_pause(worker->run, (double)step, worker->z, &worker->error))
            return PPM_FAILED;
        for (size_t i = 0; i < worker->path->problem->n; i++) {
            ppm_extrema_point(&worker->extrema, i, worker->z[i]);
            worker->extrema.integral[i] += worker->z[i];
        }
    }
    return PPM_OK;
}

static void follow_step(PpmExtrema *extrema, const PpmPath *path, double transient) {
    const PpmSegment *segment = &path->segment;
    const double from = ppm_greater(0, (transient - segment->t) / segment->h);
    const double to = (path->t - segment->t) / segment->h;
    for (size_t i = 0; i < segment->size; i++) {
        if (!ppm_extrema_follows(extrema, i))
            continue;
        const PpmArc arc = {segment->terms + i,
                            segment->size,
                            segment->degree,
                            from,
                            to,
                            path->logged[i],
                            path->problem->lower[i],
                            .upper = path->problem->upper[i]};
        ppm_extrema_arc(extrema, i, &arc);
        if (extrema->sweep->measure == PPM_RANGE)
            extrema->integral[i] += segment->h * ppm_arc_integral(&arc);
    }
}

static PpmStatus follow_flow(PpmWorker *worker, double until) {
    const PpmPath *path = worker->path;
    while (path->t < until) {
        if (ppm_run_advance(worker->run, &worker->error))
            return PPM_FAILED;
        if (path->t > worker->transient + ppm_time_slack(worker->transient) || path->t == until)
            follow_step(&worker->extrema, path, worker->transient);
    }
    return PPM_OK;
}

static PpmStatus measure_extrema(PpmWorker *worker, double until) {
    ppm_extrema_start(&worker->extrema, worker->outcome);
    if ((worker->sweep->model->is_map ? follow_map : follow_flow)(worker, until))
        return PPM_FAILED;
    ppm_extrema_finish(&worker->extrema, until - worker->transient);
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
    const PpmModel *model = worker->sweep->model;
    if (ppm_run_pause(worker->run, end, worker->z, &worker->error))
        return PPM_FAILED;
    if (model->is_map && worker->path->pushed_out_count)
        return PPM_FAIL_NOW(worker->path, model->states[0].place,
                            "exponents are not defined once a state is held at a bound");
    return PPM_OK;
}

static PpmStatus measure_exponents(PpmWorker *worker, double until) {
    const size_t count = worker->sweep->exponents;
    if (carry_tangents(worker, worker->transient))
        return PPM_FAILED;
    // Nothing else depends on the growth, so it can be counted afresh without a restart.
    memset(worker->path->z + worker->path->problem->n - count, 0, count * sizeof(double));
    if (carry_tangents(worker, until))
        return PPM_FAILED;
    ppm_add_exponents(worker->sweep, worker->z, until - worker->transient, worker->outcome);
    return PPM_OK;
}

void ppm_worker_run(PpmWorker *worker, PpmTicket *ticket) {
    static PpmStatus (*const measures[])(PpmWorker * worker, double until) = {
        measure_final, measure_extrema, measure_extrema, measure_exponents};
    if (ppm_worker_start(worker, ticket) &&
        measures[worker->sweep->measure](worker, ppm_run_until(worker->run)))
        ppm_outcome_fail(worker->outcome, worker->error.message);
    ticket->work = ppm_run_charged(worker->run);
    ppm_queue_return(worker->queue, ticket);
}

void *ppm_worker_main(void *context) {
    PpmWorker *worker = context;
    if (worker->sweep->budget.context)
        ppm_run_limit(worker->run, ppm_budget(&worker->context, worker->allowance));
    if (worker->feeder)
        ppm_feeder_run(worker->feeder);
    for (PpmTicket *ticket; (ticket = ppm_queue_take(worker->queue, true));)
        ppm_worker_run(worker, ticket);
    return NULL;
}
