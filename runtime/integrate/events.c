#include "runtime/integrate/events.h"

#include "runtime/integrate/tangent.h"

// An event that fires this often within this fraction of the time is piling up.
enum { MOST_HASTY = 3 };
static const double HASTE = 1e-10;

PpmEvents ppm_events(PpmPath *path, PpmDelays *delays, PpmSwitches *switches) {
    const PpmProblem *problem = path->problem;
    const size_t count = problem->model->event_count;
    return (PpmEvents){problem,
                       path,
                       delays,
                       switches,
                       .states = PPM_TAKE(problem->memory, PpmEventState, count),
                       .conditions = ppm_numbers(problem, count),
                       .actions = ppm_numbers(problem, problem->model->assignment_count)};
}

void ppm_events_start(PpmEvents *events) {
    for (size_t e = 0; e < events->problem->model->event_count; e++)
        events->states[e] = (PpmEventState){.last = -INFINITY};
}

// Marks each `when` whose condition has turned true in the modes as they stand. With `arm` false,
// only takes note of the conditions.
static void check_conditions(PpmEvents *events, bool arm) {
    const PpmModel *model = events->problem->model;
    if (!model->conditions)
        return;
    ppm_call(events->problem, model->conditions, events->path->t, ppm_path_now(events->path),
             events->conditions);
    for (size_t e = 0; e < model->event_count; e++) {
        PpmEventState *state = &events->states[e];
        const bool holds = model->events[e].kind == PPM_WHEN && events->conditions[e] != 0;
        state->due |= arm && holds && !state->holds;
        state->holds = holds;
    }
}

// A value that crossed 0 was 0 on the way, which is all that `when x == 1` ever sees.
static void check_at_thresholds(PpmEvents *events) {
    const PpmProblem *problem = events->problem;
    PpmSwitches *switches = events->switches;
    const size_t count = problem->model->switch_count;
    ppm_copy(switches->kept, switches->mode, count);
    for (size_t k = 0; k < count; k++)
        if (problem->model->switches[k].kind != PPM_STAIRCASE &&
            switches->mode[k] * switches->before[k] < 0 &&
            fabs(switches->values[k]) <=
                problem->options.rtol * switches->values[count + k] + DBL_MIN)
            switches->mode[k] = 0;
    check_conditions(events, true);
    ppm_copy(switches->mode, switches->kept, count);
}

static void look(PpmEvents *events, bool after_step) {
    const PpmModel *model = events->problem->model;
    const PpmPath *path = events->path;
    PpmSwitches *switches = events->switches;
    ppm_switches_settle(switches);
    // A slide sits on its threshold, wherever drift has put its value.
    for (size_t s = 0; s < switches->slide_count; s++) {
        const size_t k = switches->slides[s].index;
        switches->mode[k] =
            model->switches[k].kind == PPM_STAIRCASE ? switches->slides[s].above : 0;
    }
    if (after_step && model->conditions)
        check_at_thresholds(events);
    if (model->is_map)
        ppm_delays_read_freely(events->delays, path->t, path->z);
    check_conditions(events, path->steps || path->stats.events);
}

static double next_time(const PpmEvents *events, size_t e) {
    const double time = events->problem->event_times[e], fired = events->states[e].fired;
    const PpmEventKind kind = events->problem->model->events[e].kind;
    if (kind == PPM_EVERY)
        return (fired + 1) * time;
    return kind == PPM_AT && fired == 0 && time >= 0 ? time : INFINITY;
}

static PpmStatus assign(PpmPath *path, const PpmEvent *event, const PpmAssignment *assignment,
                        double value) {
    const PpmProblem *problem = path->problem;
    const size_t i = assignment->state;
    if (assignment->scales && path->logged[i] && value > 0 && isfinite(value)) {
        path->z[i] += log(value);
        return PPM_OK;
    }
    const double old = path->logged[i] ? exp(path->z[i]) : path->z[i];
    if (assignment->scales)
        value = old == 0 && !isinf(value) ? 0 : value * old;
    if (!isfinite(value))
        return PPM_FAIL_NOW(path, event->place, "this event has no finite value for `%s`",
                            problem->model->states[i].name);
    const double inside = ppm_inside(problem, i, value);
    if (fabs(value - inside) > problem->options.rtol * fabs(old))
        ppm_path_push_out(path, i, value, path->t, " by an event");
    ppm_path_assign(path, i, inside);
    return PPM_OK;
}

static PpmStatus fire(PpmEvents *events, size_t e) {
    PpmPath *path = events->path;
    const PpmModel *model = events->problem->model;
    const PpmEvent *event = &model->events[e];
    PpmEventState *state = &events->states[e];
    const bool hasty =
        path->t - state->last <= HASTE * path->t && !(model->is_map && event->kind == PPM_EVERY);
    *state = (PpmEventState){state->fired + 1, path->t, hasty ? state->hasty + 1 : 0, state->holds,
                             .due = false};
    if (state->hasty >= MOST_HASTY)
        return PPM_FAIL_NOW(
            path, event->place,
            "events pile up without end: this one fires again and again with no time between");
    path->stats.events++;
    if (model->tangent_count)
        ppm_tangents_jump(path, event);
    ppm_delays_read_freely(events->delays, path->t, path->z);
    ppm_call(events->problem, model->actions, path->t, ppm_path_now(path), events->actions);
    for (size_t a = event->first; a < (size_t)event->first + event->count; a++)
        if (assign(path, event, &model->assignments[a], events->actions[a]))
            return PPM_FAILED;
    return PPM_OK;
}

PpmStatus ppm_events_run(PpmEvents *events) {
    PpmPath *path = events->path;
    PpmSwitches *switches = events->switches;
    look(events, path->steps > 0);
    ppm_path_clamp(path);
    for (;; look(events, false)) {
        const uint64_t fired_before = path->stats.events;
        events->next = INFINITY;
        for (size_t e = 0; e < events->problem->model->event_count; e++) {
            const bool is_time = next_time(events, e) <= path->t + ppm_time_slack(path->t);
            if ((is_time || events->states[e].due) && fire(events, e))
                return PPM_FAILED;
            events->next = ppm_lesser(events->next, next_time(events, e));
        }
        if (path->stats.events == fired_before)
            return PPM_OK;
        if (!events->problem->model->is_map && ppm_breaks_note(events->delays, PPM_BREAK_JUMP))
            return PPM_FAILED;
        for (size_t s = switches->slide_count; s-- > 0;) // a jump may have left a threshold
            if (!ppm_switches_touch(switches, &switches->slides[s], 0))
                switches->slides[s] = switches->slides[--switches->slide_count];
    }
}
