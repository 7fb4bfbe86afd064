// Fills the lanes, tends each one that stops, and refills it when its run ends.
#include "runtime/integrate/tableau.h"
#include "runtime/sweep/worker.h"

// Near t = 0 the rounding of t sets no shortest step, so this share of the run does.
static const double SHORTEST_SHARE = 1e-30;

typedef struct {
    PpmTicket *ticket; // NULL while idle
    const PpmLaneGroup *group;
    size_t index; // in the group
    double transient, until;
    PpmExtrema extrema;
} FedLane;

typedef struct PpmFeeder {
    PpmWorker *worker;
    const PpmSweep *sweep;
    size_t width, n; // lanes in a group, and states with the tangents
    PpmLaneBatch batch;
    FedLane *lanes;
    double *constants;
} Feeder;

int ppm_lanes_supported(unsigned width) {
#ifdef __x86_64__
    if (width == 8)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    if (width == 4)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
    return width == 2;
}

static double *cell(const Feeder *feeder, const FedLane *lane, double *array, size_t row) {
    return &array[row * feeder->width + lane->index];
}

static void scatter(const Feeder *feeder, const FedLane *lane, double *array, const double *values,
                    size_t count) {
    for (size_t row = 0; row < count; row++)
        *cell(feeder, lane, array, row) = values[row];
}

static void gather(const Feeder *feeder, const FedLane *lane, double *array, double *values) {
    for (size_t row = 0; row < feeder->n; row++)
        values[row] = *cell(feeder, lane, array, row);
}

// A range needs only the turning points that would widen it; an orbit needs all of one state's.
static void narrow_interest(const Feeder *feeder, const FedLane *lane, size_t state) {
    const bool range = feeder->sweep->measure == PPM_RANGE;
    const double always = ppm_extrema_follows(&lane->extrema, state) ? INFINITY : -INFINITY;
    *cell(feeder, lane, lane->group->low, state) = range ? lane->extrema.least[state] : always;
    *cell(feeder, lane, lane->group->high, state) = range ? lane->extrema.most[state] : INFINITY;
}

static void take_turn(void *context, const PpmLaneTurn *turn) {
    const Feeder *feeder = context;
    FedLane *lane = &feeder->lanes[turn->group * feeder->width + turn->lane];
    const PpmArc arc = {turn->terms,
                        turn->stride,
                        RK_MOST_TERMS,
                        .to = 1,
                        .lower = *cell(feeder, lane, lane->group->lower, turn->state),
                        .upper = *cell(feeder, lane, lane->group->upper, turn->state)};
    ppm_extrema_arc(&lane->extrema, turn->state, &arc);
    narrow_interest(feeder, lane, turn->state);
}

static void allocate_group(const Feeder *feeder, PpmLaneGroup *group) {
    enum { SINGLE = 9, BY_STATE = 8 };
    double **single[SINGLE] = {&group->status,  &group->t,        &group->h,
                               &group->stop,    &group->shortest, &group->longest,
                               &group->horizon, &group->evidence, &group->measuring};
    double **by_state[BY_STATE] = {&group->y,     &group->slope,    &group->floor, &group->lower,
                                   &group->upper, &group->integral, &group->low,   &group->high};
    const size_t width = feeder->width, params = feeder->sweep->model->param_count;
    const size_t rows =
        SINGLE + BY_STATE * feeder->n + params + feeder->sweep->lanes->constant_count;
    double *block = PPM_TAKE(&feeder->worker->memory, double, PPM_LANE_ALIGNMENT + rows * width);
    if (!block)
        return;
    while ((uintptr_t)block % PPM_LANE_ALIGNMENT)
        block++;
    for (size_t a = 0; a < SINGLE; a++, block += width)
        *single[a] = block;
    for (size_t a = 0; a < BY_STATE; a++, block += feeder->n * width)
        *by_state[a] = block;
    group->p = block;
    group->c = block + params * width;
}

Feeder *ppm_feeder_new(PpmWorker *worker) {
    const PpmSweep *sweep = worker->sweep;
    const size_t width = sweep->lanes->width;
    Feeder *feeder = PPM_TAKE(&worker->memory, Feeder, 1);
    FedLane *lanes = PPM_TAKE(&worker->memory, FedLane, PPM_LANE_GROUPS * width);
    if (!feeder || !lanes)
        return NULL;
    const PpmProblem *problem = worker->path->problem;
    *feeder =
        (Feeder){worker,
                 sweep,
                 width,
                 problem->n,
                 .lanes = lanes,
                 .batch = {.rtol = problem->options.rtol, problem->options.atol, take_turn, feeder},
                 .constants = PPM_TAKE(&worker->memory, double, sweep->lanes->constant_count)};
    for (size_t g = 0; g < PPM_LANE_GROUPS; g++)
        allocate_group(feeder, &feeder->batch.groups[g]);
    for (size_t k = 0; k < PPM_LANE_GROUPS * width; k++)
        lanes[k] = (FedLane){.group = &feeder->batch.groups[k / width],
                             .index = k % width,
                             .extrema = ppm_extrema(sweep, &worker->memory)};
    return feeder;
}

static void follow_state(const Feeder *feeder, FedLane *lane) {
    for (size_t i = 0; i < feeder->sweep->model->state_count; i++) {
        ppm_extrema_point(&lane->extrema, i, *cell(feeder, lane, lane->group->y, i));
        narrow_interest(feeder, lane, i);
    }
}

// Sends a lane on from t, which is 0 or the end of its transient.
static void send_on(const Feeder *feeder, FedLane *lane, double t) {
    const PpmLaneGroup *group = lane->group;
    const PpmMeasure measure = feeder->sweep->measure;
    const double stop = t < lane->transient && measure != PPM_FINAL ? lane->transient : lane->until;
    if (measure == PPM_LYAPUNOV) {
        for (size_t k = 1; k <= feeder->sweep->exponents; k++)
            *cell(feeder, lane, group->y, feeder->n - k) = 0;
    } else if (measure != PPM_FINAL && t == lane->transient) {
        ppm_extrema_start(&lane->extrema, &lane->ticket->outcome);
        scatter(feeder, lane, group->integral, lane->extrema.integral, feeder->n);
        follow_state(feeder, lane);
        group->measuring[lane->index] = 1;
    }
    group->stop[lane->index] = stop;
    group->status[lane->index] = PPM_LANE_FRESH;
}

// Returns false if the point is not for the lanes. A run that starts at rest must stay there, which
// their freer rounding would not ensure.
static bool load(const Feeder *feeder, FedLane *lane, PpmTicket *ticket) {
    PpmWorker *worker = feeder->worker;
    const PpmProblem *problem = worker->path->problem;
    const PpmLaneGroup *group = lane->group;
    PpmOpening opening;
    if (!ppm_worker_start(worker, ticket) ||
        !ppm_smooth_opening(ppm_run_stepper(worker->run), &opening))
        return false;
    lane->ticket = ticket;
    lane->transient = worker->transient;
    lane->until = group->horizon[lane->index] = problem->until;
    feeder->sweep->lanes->constants(&problem->input, feeder->constants);
    scatter(feeder, lane, group->c, feeder->constants, feeder->sweep->lanes->constant_count);
    scatter(feeder, lane, group->p, problem->p, problem->model->param_count);
    scatter(feeder, lane, group->y, worker->path->z, feeder->n);
    scatter(feeder, lane, group->floor, opening.floor, feeder->n);
    scatter(feeder, lane, group->lower, problem->lower, feeder->n);
    scatter(feeder, lane, group->upper, problem->upper, feeder->n);
    group->t[lane->index] = group->evidence[lane->index] = group->measuring[lane->index] = 0;
    group->h[lane->index] = opening.first_step;
    group->shortest[lane->index] = SHORTEST_SHARE * lane->until;
    group->longest[lane->index] = opening.longest_step;
    send_on(feeder, lane, 0);
    return true;
}

static void finish(const Feeder *feeder, FedLane *lane) {
    const PpmSweep *sweep = feeder->sweep;
    PpmOutcome *outcome = &lane->ticket->outcome;
    gather(feeder, lane, lane->group->y, feeder->worker->z);
    if (sweep->measure == PPM_FINAL) {
        ppm_outcome_add(outcome, feeder->worker->z, sweep->model->state_count);
    } else if (sweep->measure == PPM_LYAPUNOV) {
        ppm_add_exponents(sweep, feeder->worker->z, lane->until - lane->transient, outcome);
    } else {
        follow_state(feeder, lane);
        gather(feeder, lane, lane->group->integral, lane->extrema.integral);
        ppm_extrema_finish(&lane->extrema, lane->until - lane->transient);
    }
    ppm_queue_return(feeder->worker->queue, lane->ticket);
}

static void tend(const Feeder *feeder, FedLane *lane) {
    double *status = &lane->group->status[lane->index];
    const double t = lane->group->t[lane->index];
    if (*status == PPM_LANE_STOPPED && t < lane->until) {
        send_on(feeder, lane, t);
        return;
    }
    if (*status == PPM_LANE_STOPPED)
        finish(feeder, lane);
    else if (*status == PPM_LANE_TROUBLED)
        ppm_worker_run(feeder->worker, lane->ticket);
    else
        return;
    lane->ticket = NULL;
    *status = PPM_LANE_IDLE;
}

// Returns false if the queue had nothing to give.
static bool refill(const Feeder *feeder, FedLane *lane, bool wait) {
    PpmQueue *queue = feeder->worker->queue;
    for (PpmTicket *ticket; (ticket = ppm_queue_take(queue, wait));) {
        if (load(feeder, lane, ticket))
            return true;
        ppm_worker_run(feeder->worker, ticket);
    }
    return false;
}

void ppm_feeder_run(Feeder *feeder) {
    const PpmQueue *queue = feeder->worker->queue;
    // A short sweep is shared among the threads, not taken whole by the first.
    const size_t share = (queue->total + feeder->sweep->threads - 1) / feeder->sweep->threads;
    const size_t count =
        share < PPM_LANE_GROUPS * feeder->width ? share : PPM_LANE_GROUPS * feeder->width;
    while (!queue->closed) {
        size_t used = 0;
        for (size_t k = 0; k < count; k++) {
            tend(feeder, &feeder->lanes[k]);
            used = feeder->lanes[k].ticket ? k + 1 : used;
        }
        // Waiting with a run in hand could keep the window from ever moving.
        for (size_t k = 0;
             k < count && (feeder->lanes[k].ticket || refill(feeder, &feeder->lanes[k], !used));
             k++)
            used = used > k ? used : k + 1;
        if (!used)
            return;
        feeder->batch.count = (unsigned)((used + feeder->width - 1) / feeder->width);
        feeder->sweep->lanes->advance(&feeder->batch);
    }
}
