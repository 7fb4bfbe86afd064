#include "runtime/integrate/delays.h"

#include "runtime/integrate/tableau.h"

#include <stdlib.h>

enum { MOST_BREAKS = 200 }; // that are followed from one cause
// The slope of a delayed value is a difference over this share of its lag: about √DBL_EPSILON.
static const double DIFFERENCE = 1e-7;
// However loose the tolerance, a lag further below 0 than this share of t is the model's fault.
static const double MOST_DOUBT = 1e-4;

// Each generation of breaks is one order smoother. With m constant delays the first k generations
// hold (m + k choose k) breaks, and if a delay varies, up to m^k. Beyond some number of them, error
// control does the job more cheaply.
static int deepest_order(const PpmModel *model) {
    double m = 0;
    bool varies = false;
    for (size_t j = 0; j < model->delay_count; j++) {
        m += model->delays[j].in_rates;
        varies |= model->delays[j].in_rates && !model->delays[j].constant;
    }
    int order = 0;
    for (double count = m + 1; order < RK_MOST_TERMS; order++) {
        count *= varies ? m : (m + order + 2) / (order + 2);
        if (count > MOST_BREAKS)
            break;
    }
    return order;
}

PpmDelays ppm_delays(const PpmPath *path, int degree) {
    PpmProblem *problem = path->problem;
    const PpmModel *model = problem->model;
    const size_t n = model->read_count ? problem->n : 0;
    size_t *states = PPM_TAKE(problem->memory, size_t, n);
    size_t *slot_of_state = PPM_TAKE(problem->memory, size_t, n);
    PpmDelays delays = {.problem = problem,
                        .path = path,
                        .past = ppm_numbers(problem, model->read_count),
                        .times = ppm_numbers(problem, model->delay_count),
                        .initial = ppm_numbers(problem, n),
                        .y = ppm_numbers(problem, n),
                        .slots = PPM_TAKE(problem->memory, size_t, model->read_count),
                        .history = {.states = states, .degree = degree},
                        .readers = PPM_TAKE(problem->memory, PpmReader, model->delay_count),
                        .deepest_order = deepest_order(model)};
    for (size_t r = 0; !problem->memory->failed && r < model->read_count; r++) {
        const size_t i = model->reads[r].state;
        if (!slot_of_state[i]) {
            states[delays.history.width++] = i;
            slot_of_state[i] = delays.history.width;
        }
        delays.slots[r] = slot_of_state[i] - 1;
        PpmReader *reader = &delays.readers[model->reads[r].delay];
        *reader = (PpmReader){reader->end ? reader->first : r, .end = r + 1};
    }
    problem->input.past = delays.past;
    return delays;
}

void ppm_delays_free(PpmDelays *delays) {
    free(delays->history.records);
    free(delays->breaks);
}

void ppm_delays_start(PpmDelays *delays) {
    const PpmModel *model = delays->problem->model;
    delays->history.first = delays->history.end = delays->break_count = 0;
    delays->known_until = delays->longest_lag = 0;
    for (size_t j = 0; j < model->delay_count; j++) {
        PpmReader *reader = &delays->readers[j];
        *reader = (PpmReader){reader->first, reader->end, .from = -INFINITY, .to = INFINITY};
        delays->longest_lag = fmax(delays->longest_lag,
                                   model->delays[j].constant ? delays->problem->lags[j] : INFINITY);
    }
    for (size_t r = 0; r < model->read_count; r++)
        delays->past[r] = delays->problem->initial[model->reads[r].state];
    if (model->read_count)
        ppm_copy(delays->initial, delays->problem->initial, delays->problem->n);
}

static void read_initial(PpmDelays *delays, const PpmReader *reader, double time, double *out) {
    // A history such as if(t < 0, ...) must be read from the left at 0.
    if (delays->problem->model->history)
        ppm_call(delays->problem, delays->problem->model->history, ppm_lesser(-DBL_MIN, time), NULL,
                 delays->initial);
    for (size_t r = reader->first; r < reader->end; r++)
        out[r] = delays->initial[delays->problem->model->reads[r].state];
}

static void read_history(PpmDelays *delays, PpmReader *reader, double time, double within,
                         bool from_left, double *out) {
    reader->step = ppm_history_find(&delays->history, within, from_left, reader->step);
    for (size_t r = reader->first; r < reader->end; r++) {
        const double value =
            ppm_history_value(&delays->history, reader->step, delays->slots[r], time);
        out[r] = ppm_inside(delays->problem, delays->problem->model->reads[r].state, value);
    }
}

// Within the step under way, path->segment is a guess at the solution. An explicit step is repeated
// until the guess is its own result. An implicit one has a better state at t than the guess, and
// that correction is spread back over the step.
static void read_step(PpmDelays *delays, PpmReader *reader, double time, double t, const double *z,
                      double *out) {
    const PpmPath *path = delays->path;
    const double since = delays->known_until;
    const double share = time >= t ? 1 : path->implicit ? (time - since) / (t - since) : 0;
    reader->own_share = share;
    delays->overlapped |= share < 1;
    for (size_t r = reader->first; r < reader->end; r++) {
        const size_t i = delays->problem->model->reads[r].state;
        double value = share < 1 ? ppm_segment_value(&path->segment, i, time) : z[i];
        if (share > 0 && share < 1)
            value += share * (z[i] - ppm_segment_value(&path->segment, i, t));
        out[r] = path->logged[i] ? exp(value) : ppm_inside(delays->problem, i, value);
    }
}

// Beyond its piece a delay reads that piece's continuation, so that the step stays smooth until it
// is cut.
static void read_delay(PpmDelays *delays, PpmReader *reader, double time, double t, const double *z,
                       bool locked, double *out) {
    const double within =
        locked ? ppm_lesser(ppm_greater(time, reader->from), reader->to) : time + ppm_time_slack(t);
    const bool from_left = locked && within >= reader->to;
    reader->own_share = 0;
    if (isnan(time))
        for (size_t r = reader->first; r < reader->end; r++)
            out[r] = NAN;
    else if (within < 0 || (within == 0 && from_left))
        read_initial(delays, reader, time, out);
    else if (!from_left && within >= delays->known_until)
        read_step(delays, reader, time >= t || t > delays->known_until ? time : t, t, z, out);
    else
        read_history(delays, reader, time, within, from_left, out);
}

static void read_all(PpmDelays *delays, double t, const double *z, bool locked) {
    const PpmModel *model = delays->problem->model;
    for (unsigned pass = 0; pass < model->delay_depth; pass++) {
        if (model->delay_times)
            ppm_call(delays->problem, model->delay_times, t,
                     ppm_path_states(delays->path, z, delays->y), delays->times);
        for (size_t j = 0; j < model->delay_count; j++) {
            if (model->delays[j].constant)
                delays->times[j] = t - delays->problem->lags[j];
            if (model->delays[j].in_rates || !locked)
                read_delay(delays, &delays->readers[j], delays->times[j], t, z, locked,
                           delays->past);
        }
    }
}

void ppm_delays_read(PpmDelays *delays, double t, const double *z) {
    read_all(delays, t, z, true);
}

void ppm_delays_read_freely(PpmDelays *delays, double t, const double *z) {
    read_all(delays, t, z, false);
}

void ppm_delays_slopes(PpmDelays *delays, double t, const double *state_slopes, double *slopes) {
    const PpmModel *model = delays->problem->model;
    for (size_t j = 0; j < model->delay_count; j++) {
        PpmReader *reader = &delays->readers[j];
        const double time = delays->times[j], share = reader->own_share;
        const double earlier =
            time - DIFFERENCE * fmin(t - time, delays->problem->until) - ppm_time_slack(t);
        if (time < t)
            read_delay(delays, reader, earlier, t, delays->path->z, true, slopes);
        for (size_t r = reader->first; r < reader->end; r++)
            slopes[r] = time < t ? (delays->past[r] - slopes[r]) / (time - earlier)
                                 : state_slopes[model->reads[r].state];
        reader->own_share = share;
    }
}

double ppm_delays_doubt(const PpmDelays *delays) {
    return fmin(PPM_ERROR_GROWTH * delays->problem->options.rtol, MOST_DOUBT) *
           fmax(delays->path->t, PPM_BRIEF_SHARE * delays->problem->until);
}

PpmStatus ppm_delays_check(const PpmDelays *delays, double t, bool only_in_rates) {
    for (size_t j = 0; j < delays->problem->model->delay_count; j++) {
        const PpmDelay *delay = &delays->problem->model->delays[j];
        if ((delay->in_rates || !only_in_rates) && delays->times[j] > t + ppm_delays_doubt(delays))
            return PPM_FAIL_NOW(delays->path, delay->place,
                                "the delay `%s` is negative, which looks into the future",
                                delay->text);
    }
    return PPM_OK;
}

PpmStatus ppm_delays_record(PpmDelays *delays) {
    const PpmPath *path = delays->path;
    if (!delays->history.width)
        return PPM_OK;
    ppm_history_forget_before(&delays->history, path->segment.t - delays->longest_lag);
    if (!ppm_history_add(&delays->history, &path->segment, path->t, path->logged))
        return ppm_fail(path->error, PPM_FAILED,
                        "out of memory for the delays' history at t = %.7g", path->t);
    delays->known_until = path->t;
    return PPM_OK;
}
