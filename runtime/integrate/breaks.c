// A break in the solution's smoothness comes back, one order smoother, whenever a delayed time
// crosses it. Steps end there: by appointment for a constant delay, and by `watch` for others.
#include "runtime/integrate/delays.h"

static void lock_reader(PpmDelays *delays, size_t j) {
    PpmReader *reader = &delays->readers[j];
    const double slack =
        delays->problem->model->delays[j].constant ? ppm_time_slack(delays->path->t) : 0;
    const double time = fmin(delays->times[j] + slack, delays->path->t);
    while (reader->passed < delays->break_count && delays->breaks[reader->passed].t <= time)
        reader->passed++;
    while (reader->passed > 0 && delays->breaks[reader->passed - 1].t > time)
        reader->passed--;
    reader->from = reader->passed ? delays->breaks[reader->passed - 1].t : -INFINITY;
    reader->to = reader->passed < delays->break_count ? delays->breaks[reader->passed].t : INFINITY;
}

void ppm_delays_settle(PpmDelays *delays) {
    const PpmModel *model = delays->problem->model;
    if (!model->read_count)
        return;
    for (unsigned pass = 0; pass < model->delay_depth; pass++) {
        ppm_delays_read(delays, delays->path->t, delays->path->z);
        for (size_t j = 0; j < model->delay_count; j++)
            if (model->delays[j].in_rates)
                lock_reader(delays, j);
    }
    ppm_delays_read(delays, delays->path->t, delays->path->z);
}

// The lowest order among the breaks that delays have crossed since the last call, plus one.
static int order_passed_on(PpmDelays *delays, int order) {
    for (size_t j = 0; j < delays->problem->model->delay_count; j++) {
        PpmReader *reader = &delays->readers[j];
        const bool onwards = reader->passed > reader->noted;
        const size_t end = onwards ? reader->passed : reader->noted;
        for (size_t b = onwards ? reader->noted : reader->passed; b < end; b++)
            if (delays->breaks[b].order + 1 < order)
                order = delays->breaks[b].order + 1;
        reader->noted = reader->passed;
    }
    return order;
}

static void forget_old_breaks(PpmDelays *delays) {
    size_t old = isfinite(delays->longest_lag) ? delays->break_count : 0;
    for (size_t j = 0; j < delays->problem->model->delay_count; j++) {
        const size_t passed = delays->readers[j].passed;
        if (delays->problem->model->delays[j].in_rates && passed <= old)
            old = passed ? passed - 1 : 0;
    }
    if (!old || !delays->breaks)
        return;
    delays->break_count -= old;
    memmove(delays->breaks, delays->breaks + old, delays->break_count * sizeof(PpmBreak));
    for (size_t j = 0; j < delays->problem->model->delay_count; j++)
        if (delays->problem->model->delays[j].in_rates)
            delays->readers[j].noted = delays->readers[j].passed -= old;
}

static PpmStatus add_break(PpmDelays *delays, int order) {
    if (delays->break_count == delays->break_room)
        forget_old_breaks(delays);
    if (!PPM_RESERVE(delays->breaks, delays->break_room, delays->break_count + 1))
        return ppm_out_of_memory(delays->path->error);
    delays->breaks[delays->break_count++] = (PpmBreak){delays->path->t, order};
    return PPM_OK;
}

int ppm_breaks_first(PpmDelays *delays) {
    const PpmProblem *problem = delays->problem;
    bool jumps = !delays->deepest_order; // a kink would not be kept, and the readers need a break
    if (problem->model->history)
        ppm_call(problem, problem->model->history, -DBL_MIN, NULL, delays->initial);
    for (size_t i = 0; i < problem->n; i++)
        jumps |= !(fabs(delays->initial[i] - problem->initial[i]) <=
                   PPM_FEW_ROUNDINGS * fabs(problem->initial[i]));
    return jumps ? PPM_BREAK_JUMP : PPM_BREAK_KINK;
}

PpmStatus ppm_breaks_note(PpmDelays *delays, int order) {
    if (!delays->problem->model->read_count)
        return PPM_OK;
    order = order_passed_on(delays, order);
    PpmBreak *last = delays->break_count ? &delays->breaks[delays->break_count - 1] : NULL;
    if (last && last->t == delays->path->t)
        last->order = order < last->order ? order : last->order;
    else if (order <= delays->deepest_order && add_break(delays, order))
        return PPM_FAILED;
    ppm_delays_settle(delays);
    order_passed_on(delays, order); // a delay of 0 passes the new break at once, to no effect
    return PPM_OK;
}

double ppm_breaks_next(const PpmDelays *delays) {
    double next = INFINITY;
    for (size_t j = 0; j < delays->problem->model->delay_count; j++)
        if (delays->problem->model->delays[j].constant)
            next = ppm_lesser(next, delays->readers[j].to + delays->problem->lags[j]);
    return next;
}
