// The watched values, in order: each switch (or its share, if it slides); each delay's time, and
// its lag; the push on each held state; and last the free states that come near a bound.
#include "runtime/integrate/smooth/watch.h"

#include "runtime/integrate/smooth/crossing.h"

// So many stalls are allowed, and more for each value, since all may cross at one time. Each of the
// first few doubles the resolution.
enum { MOST_STALLS = 200, STALLS_EACH = 4, MOST_WIDENINGS = 20 };
// A switch's value is a difference of two rounded sides.
static const double SWITCH_ROUNDING = 2 * DBL_EPSILON;

PpmWatch ppm_watch(PpmPath *path, PpmFlow *flow, const PpmScale *scale) {
    const PpmProblem *problem = path->problem;
    const PpmModel *model = problem->model;
    const size_t first_state =
        model->switch_count + (model->delay_times ? 2 * model->delay_count : 0);
    const size_t room = first_state + problem->n;
    return (PpmWatch){problem,
                      path,
                      flow,
                      scale,
                      model->switch_count,
                      first_state,
                      room,
                      .low = ppm_numbers(problem, room),
                      .high = ppm_numbers(problem, room),
                      .slack = ppm_numbers(problem, room),
                      .samples = ppm_numbers(problem, PPM_CROSSING_ROWS * room),
                      .z = ppm_numbers(problem, problem->n),
                      .y = ppm_numbers(problem, problem->n),
                      .slope = ppm_numbers(problem, problem->n)};
}

void ppm_watch_start(PpmWatch *watch) {
    // Steps grow from small, so that no period of a watched value is met unprepared.
    watch->longest_step = watch->first_state ? PPM_BRIEF_SHARE * watch->problem->until : INFINITY;
    watch->stalls = 0;
    watch->crossed = watch->first_state;
    watch->cut = false;
}

static void sample(void *context, double t, double *values) {
    PpmWatch *watch = context;
    PpmFlow *flow = watch->flow;
    const PpmModel *model = watch->problem->model;
    const PpmSwitches *switches = flow->switches;
    ppm_segment_state(&watch->path->segment, t, watch->z);
    if (flow->holds->count || switches->slide_count)
        ppm_flow_unheld(flow, t, watch->z, watch->slope);
    else if (model->read_count && watch->first_state)
        ppm_delays_read(flow->delays, t, watch->z);
    const double *y = ppm_path_states(watch->path, watch->z, watch->y);
    if (model->switch_count)
        ppm_call(watch->problem, model->switch_values, t, y, switches->values);
    ppm_copy(values, switches->values, model->switch_count);
    for (size_t s = 0; s < switches->slide_count; s++)
        values[switches->slides[s].index] = switches->shares[s];
    for (size_t j = 0, k = watch->first_delay; k < watch->first_state; j++, k += 2) {
        values[k] = flow->delays->times[j];
        values[k + 1] = t - flow->delays->times[j];
    }
    for (size_t i = 0, k = watch->first_state; k < watch->count; i++, k++)
        values[k] = flow->holds->side[i] ? watch->slope[i] : y[i];
}

static void set_interval(PpmWatch *watch, size_t k, double low, double high, double slack) {
    watch->slack[k] = isfinite(slack) ? slack : 0;
    watch->low[k] = low - watch->slack[k];
    watch->high[k] = high + watch->slack[k];
}

// Whether free state i can have gone further than `slack` outside its domain. One with a per-capita
// rate cannot dip below 0 and return, and a fixed step is judged by its end alone.
static inline bool may_leave(const PpmPath *path, size_t i, double bulge, double slack) {
    const PpmProblem *problem = path->problem;
    const double low = problem->lower[i] - slack, high = problem->upper[i] + slack;
    if (path->logged[i])
        return high < INFINITY && exp(path->z[i]) > high;
    const double start = path->segment.terms[i], end = path->z[i];
    const bool may_dip = ppm_lesser(start, end) - bulge < low;
    const bool may_rise = ppm_greater(start, end) + bulge > high;
    if (!may_dip && !may_rise)
        return false;
    return end < low || end > high ||
           (problem->options.method != PPM_RK4 &&
            (may_rise || !problem->model->states[i].per_capita));
}

static double state_slack(const PpmWatch *watch, size_t i) {
    const bool only_zero = watch->problem->lower[i] == 0 && watch->problem->upper[i] == INFINITY;
    return ppm_scale_slack(watch->scale, i, watch->path->segment.h) +
           (only_zero ? 0 : PPM_FEW_ROUNDINGS * fabs(watch->path->z[i]));
}

static bool needs_watching(const PpmWatch *watch, size_t i, const double *bulges) {
    return may_leave(watch->path, i, bulges[i], 0) &&
           may_leave(watch->path, i, bulges[i], state_slack(watch, i));
}

// Returns true if any state needs watching.
static bool watch_states(PpmWatch *watch) {
    double *bulges = watch->slope;
    ppm_segment_bulges(&watch->path->segment, bulges);
    bool any = watch->flow->holds->count;
    for (size_t i = 0; !any && i < watch->problem->n; i++)
        any = needs_watching(watch, i, bulges);
    for (size_t i = 0, k = watch->first_state; any && i < watch->problem->n; i++, k++) {
        const int held = (int)watch->flow->holds->side[i];
        if (held)
            set_interval(watch, k, held < 0 ? -INFINITY : 0, held < 0 ? 0 : INFINITY,
                         PPM_FEW_ROUNDINGS * watch->scale->terms[i]);
        else if (needs_watching(watch, i, bulges))
            set_interval(watch, k, watch->problem->lower[i], watch->problem->upper[i],
                         state_slack(watch, i));
        else
            set_interval(watch, k, -INFINITY, INFINITY, 0);
    }
    return any;
}

// Needs the values and magnitudes at the step's start.
static void watch_switches(PpmWatch *watch) {
    const PpmModel *model = watch->problem->model;
    const PpmSwitches *switches = watch->flow->switches;
    for (size_t k = 0; k < model->switch_count; k++) {
        const double mode = switches->mode[k];
        const double slack = SWITCH_ROUNDING * switches->values[model->switch_count + k];
        if (model->switches[k].kind == PPM_STAIRCASE)
            set_interval(watch, k, mode, mode + 1, slack);
        else
            set_interval(watch, k, mode < 0 ? -INFINITY : 0, mode > 0 ? INFINITY : 0, slack);
    }
    for (size_t s = 0; s < switches->slide_count; s++)
        set_interval(watch, switches->slides[s].index, 0, 1, PPM_MANY_ROUNDINGS);
}

static void watch_delays(PpmWatch *watch) {
    for (size_t j = 0, k = watch->first_delay; k < watch->first_state; j++, k += 2) {
        const PpmReader *reader = &watch->flow->delays->readers[j];
        const PpmDelay *delay = &watch->problem->model->delays[j];
        const bool varies = !delay->constant && delay->in_rates;
        set_interval(watch, k, varies ? reader->from : -INFINITY, varies ? reader->to : INFINITY,
                     PPM_FEW_ROUNDINGS * watch->path->t);
        set_interval(watch, k + 1, varies ? 0 : -INFINITY, INFINITY,
                     2 * ppm_delays_doubt(watch->flow->delays));
    }
}

// A value may start a hair outside, from drift while it slid or from the error of the last step.
static void admit_start(PpmWatch *watch) {
    for (size_t k = 0; k < watch->count; k++) {
        if (watch->samples[k] < watch->low[k])
            watch->low[k] = watch->samples[k] - watch->slack[k];
        if (watch->samples[k] > watch->high[k])
            watch->high[k] = watch->samples[k] + watch->slack[k];
    }
}

PpmPlace ppm_watch_place(const PpmWatch *watch) {
    const size_t k = watch->crossed;
    if (k < watch->first_delay)
        return watch->problem->model->switches[k].place;
    if (k < watch->first_state)
        return watch->problem->model->delays[(k - watch->first_delay) / 2].place;
    return watch->problem->model->states[k - watch->first_state].place;
}

bool ppm_watch_found_kink(const PpmWatch *watch) {
    return watch->cut &&
           (watch->crossed < watch->first_delay || watch->crossed >= watch->first_state);
}

static PpmStatus cut_step(PpmWatch *watch, PpmCrossing crossing) {
    PpmPath *path = watch->path;
    const PpmProblem *problem = watch->problem;
    watch->stalls = crossing.t - path->segment.t <= ppm_path_instant(path) ? watch->stalls + 1 : 0;
    watch->crossed = crossing.index;
    watch->cut = true;
    path->stats.crossings++;
    path->t = crossing.t;
    ppm_segment_state(&path->segment, path->t, path->z);
    const size_t i = crossing.index - watch->first_state;
    if (problem->options.method == PPM_RK4 && i < problem->n &&
        problem->model->states[i].per_capita && path->z[i] < 0)
        ppm_path_push_out(path, i, path->z[i], path->t, " by too long a --step");
    if (watch->stalls > MOST_STALLS + STALLS_EACH * watch->room)
        return PPM_FAIL_NOW(
            path, ppm_watch_place(watch),
            "switches pile up without end: this one flips again and again with no time between");
    return PPM_OK;
}

// The first two rows of samples are the ends of the step.
static PpmStatus check_switch_values(PpmWatch *watch) {
    const PpmModel *model = watch->problem->model;
    for (size_t k = 0; k < model->switch_count; k++)
        if (isnan(watch->samples[k]) && !model->switches[k].guarded &&
            isnan(watch->samples[watch->count + k]))
            return PPM_FAIL_NOW(watch->path, model->switches[k].place,
                                "a term that is compared, or rounded, has no value");
    return PPM_OK;
}

PpmStatus ppm_watch_step(PpmWatch *watch) {
    watch->cut = false;
    watch->count = watch_states(watch) ? watch->room : watch->first_state;
    if (!watch->count) {
        watch->longest_step = INFINITY;
        return PPM_OK;
    }
    const PpmSegment *segment = &watch->path->segment;
    sample(watch, segment->t, watch->samples);
    watch_switches(watch);
    watch_delays(watch);
    admit_start(watch);
    // Stalls widen the resolution, which carries the run past a graze that is all rounding.
    const double resolution =
        ldexp(DBL_EPSILON * watch->path->t, (int)fmin(watch->stalls, MOST_WIDENINGS));
    const PpmCrossingSearch search = {.count = watch->count,
                                      .low = watch->low,
                                      .high = watch->high,
                                      .noise = watch->slack,
                                      .limiting = watch->flow->holds->count ? watch->count
                                                                            : watch->first_state,
                                      .sample = sample,
                                      .context = watch,
                                      .rows = watch->samples,
                                      .resolution = resolution};
    const PpmCrossing crossing = ppm_find_crossing(&search, segment->t, watch->path->t);
    const bool limiting =
        crossing.growth < PPM_SPAN_GROWTH || segment->h > watch->longest_step / PPM_SPAN_GROWTH;
    if (limiting || watch->longest_step == INFINITY)
        watch->longest_step = search.limiting ? crossing.growth * segment->h : INFINITY;
    if (crossing.found)
        return cut_step(watch, crossing);
    watch->stalls = 0;
    return check_switch_values(watch);
}
