// The stepper for differential equations, with or without delays.
//
// It alternates between smooth stretches and restarts. Within a stretch everything that could break
// smoothness is locked: the switches' modes, the states held at bounds, the piece of the past that
// each delay reads. The `flow` is the rate under those locks. A method takes a step of it, with its
// error measured by the `scale`; the `watch` cuts the step at the first moment at which a lock no
// longer fits; and a restart runs the events and locks anew.
#include "runtime/integrate/events.h"
#include "runtime/integrate/smooth/methods.h"
#include "runtime/integrate/smooth/underflow.h"
#include "runtime/integrate/smooth/watch.h"
#include "runtime/integrate/stepper.h"
#include "runtime/integrate/tangent.h"

// A rate that depends on t may do something brief, and only a step that lands there can see it.
static const double FORCED_STEPS = 500;
// Headway is reviewed after so many steps. A run is given up if it would take days, unless its
// steps are growing. Crossings are blamed if they end more than one step in so many.
enum { HEADWAY_REVIEW = 1 << 17, STEPS_TO_A_CROSSING = 100 };
static const double HOPELESS_STEPS = 1e11, HOPEFUL_GROWTH = 1.5;

typedef struct {
    PpmDelays delays; // first, where a test of its memory finds it
    PpmPath *path;
    PpmSwitches switches;
    PpmRates rates;
    PpmEvents events;
    PpmUnderflow underflow;
    PpmScale scale;
    PpmHolds holds;
    PpmFlow flow;
    PpmMethodChoice methods;
    PpmWatch watch;
    double *push, *slope;             // the rates as if nothing were held, and scratch
    double reviewed_t, reviewed_gain; // at the last review of headway
} SmoothStepper;

static void init(void *self, PpmPath *path) {
    SmoothStepper *smooth = self;
    smooth->path = path;
    smooth->delays = ppm_delays(path, RK_MOST_TERMS);
    smooth->switches = ppm_switches(path, &smooth->delays);
    smooth->rates = ppm_rates(path, &smooth->delays, &smooth->switches);
    smooth->events = ppm_events(path, &smooth->delays, &smooth->switches);
    smooth->underflow = ppm_underflow(path, smooth->delays.past);
    smooth->scale = ppm_scale(path, smooth->underflow.shares);
    smooth->holds = ppm_holds(path, smooth->scale.terms);
    smooth->flow = ppm_flow(path, &smooth->rates, &smooth->holds);
    smooth->methods.rk = ppm_explicit(path, &smooth->flow, &smooth->scale);
    smooth->watch = ppm_watch(path, &smooth->flow, &smooth->scale);
    smooth->push = ppm_numbers(path->problem, path->problem->n);
    smooth->slope = ppm_numbers(path->problem, path->problem->n);
}

static void release(void *self) {
    SmoothStepper *smooth = self;
    ppm_stiff_free(smooth->methods.stiff);
    ppm_delays_free(&smooth->delays);
}

static void start(void *self) {
    SmoothStepper *smooth = self;
    ppm_delays_start(&smooth->delays);
    ppm_switches_start(&smooth->switches);
    ppm_events_start(&smooth->events);
    ppm_underflow_start(&smooth->underflow);
    ppm_scale_start(&smooth->scale);
    ppm_holds_start(&smooth->holds);
    ppm_methods_start(&smooth->methods);
    ppm_watch_start(&smooth->watch);
    smooth->reviewed_t = smooth->reviewed_gain = 0;
}

static const double *present_push(SmoothStepper *smooth) {
    ppm_flow_unheld(&smooth->flow, smooth->path->t, smooth->path->z, smooth->push);
    return smooth->push;
}

static double *present_slope(SmoothStepper *smooth) {
    ppm_flow_in_modes(&smooth->flow, smooth->path->t, smooth->path->z, smooth->slope);
    return smooth->slope;
}

static void review_holds(SmoothStepper *smooth) {
    if (smooth->holds.count && ppm_holds_are_unreported(&smooth->holds))
        ppm_holds_report(&smooth->holds, present_push(smooth));
}

// Holds and slides each depend on the other, so holds are settled before and after.
static PpmStatus lock(SmoothStepper *smooth) {
    ppm_scale_update(&smooth->scale);
    ppm_scale_choose(&smooth->scale);
    ppm_switches_settle(&smooth->switches);
    if (ppm_delays_check(&smooth->delays, smooth->path->t, true))
        return PPM_FAILED;
    ppm_balance_settle(&smooth->holds);
    ppm_holds_settle(&smooth->holds, present_push(smooth));
    if (smooth->switches.slide_room) {
        if (ppm_slides_settle(&smooth->flow))
            return PPM_FAILED;
        ppm_holds_settle(&smooth->holds, present_push(smooth));
    }
    ppm_scale_update(&smooth->scale);
    review_holds(smooth);
    return PPM_OK;
}

static PpmStatus enter_tangents(SmoothStepper *smooth) {
    PpmPath *path = smooth->path;
    const PpmModel *model = path->problem->model;
    if (smooth->switches.slide_count)
        return PPM_FAIL_NOW(path, model->switches[smooth->switches.slides[0].index].place,
                            "exponents are not defined where a solution slides along a threshold");
    for (size_t i = 0; i < model->state_count; i++)
        if (smooth->holds.side[i])
            return PPM_FAIL_NOW(path, model->states[i].place,
                                "exponents are not defined while `%s` is held at a bound",
                                model->states[i].name);
    ppm_tangents_enter(path, present_slope(smooth));
    return PPM_OK;
}

static PpmStatus restart(void *self) {
    SmoothStepper *smooth = self;
    PpmPath *path = smooth->path;
    const PpmModel *model = path->problem->model;
    const PpmWatch *watch = &smooth->watch;
    if (model->tangent_count) {
        const size_t k = watch->crossed;
        const bool jumped =
            watch->cut && k < model->switch_count && model->switches[k].kind != PPM_KINK;
        ppm_tangents_leave(path, k, jumped ? present_slope(smooth) : NULL);
    }
    if (!path->steps && model->read_count &&
        ppm_breaks_note(&smooth->delays, ppm_breaks_first(&smooth->delays)))
        return PPM_FAILED;
    ppm_copy(smooth->switches.before, smooth->switches.mode, model->switch_count);
    const int order = ppm_watch_found_kink(watch) ? PPM_BREAK_KINK : PPM_BREAK_NONE;
    if (ppm_events_run(&smooth->events) || ppm_breaks_note(&smooth->delays, order) || lock(smooth))
        return PPM_FAILED;
    smooth->methods.fresh = true;
    return model->tangent_count ? enter_tangents(smooth) : PPM_OK;
}

static double longest_step(const SmoothStepper *smooth) {
    const PpmProblem *problem = smooth->path->problem;
    return ppm_lesser(smooth->watch.longest_step,
                      problem->model->uses_time ? problem->until / FORCED_STEPS : INFINITY);
}

static PpmStatus review_headway(SmoothStepper *smooth) {
    const PpmPath *path = smooth->path;
    const PpmProblem *problem = path->problem;
    const double gain = path->t - smooth->reviewed_t, before = smooth->reviewed_gain;
    const double needed = (problem->until - path->t) / gain * HEADWAY_REVIEW;
    smooth->reviewed_t = path->t;
    smooth->reviewed_gain = gain;
    if (needed < HOPELESS_STEPS || gain > HOPEFUL_GROWTH * before)
        return PPM_OK;
    if (path->stats.crossings > path->steps / STEPS_TO_A_CROSSING)
        return PPM_FAIL_NOW(path, ppm_watch_place(&smooth->watch),
                            "events or switches pile up here: the end is %.0e steps away", needed);
    return PPM_FAIL_NOW(path, problem->model->states[smooth->methods.rk.worst].place,
                        "steps of %.2g would take %.0e more to reach the end%s",
                        gain / HEADWAY_REVIEW, needed,
                        problem->options.method == PPM_AUTO ? "" : " (try without --method)");
}

static PpmStatus step(void *self, double stop) {
    SmoothStepper *smooth = self;
    PpmPath *path = smooth->path;
    const double until = path->problem->until;
    stop = ppm_lesser(stop, ppm_lesser(smooth->events.next, ppm_breaks_next(&smooth->delays)));
    if (stop > until - ppm_time_slack(until))
        stop = until;
    if (ppm_methods_step(&smooth->methods, stop, longest_step(smooth)) ||
        ppm_watch_step(&smooth->watch) || ppm_delays_record(&smooth->delays))
        return PPM_FAILED;
    path->restart_due = path->t == stop || smooth->watch.cut;
    if (!path->restart_due) {
        ppm_path_clamp(path);
        path->restart_due = ppm_scale_update(&smooth->scale) || ppm_balance_is_due(&smooth->holds);
        review_holds(smooth);
        ppm_underflow_review(&smooth->underflow, smooth->scale.rising);
    }
    return (path->steps + 1) % HEADWAY_REVIEW ? PPM_OK : review_headway(smooth);
}

// While a state is held, its harvests take only what flows in.
static PpmStatus fill_columns(SmoothStepper *smooth, double t, const double *z, const double *y,
                              double *columns) {
    const PpmModel *model = smooth->path->problem->model;
    const PpmHolds *holds = &smooth->holds;
    if (holds->count || smooth->switches.slide_count)
        ppm_flow_unheld(&smooth->flow, t, z, smooth->push);
    if (ppm_rates_columns(&smooth->rates, t, z, y, columns))
        return PPM_FAILED;
    for (size_t i = 0; holds->count && i < model->state_count; i++)
        if (holds->side[i] < 0 && !holds->fed[i])
            ppm_ration_harvests(model, i, -smooth->push[i], columns);
    return PPM_OK;
}

static PpmStatus row(void *self, double t, double *z, double *states, double *columns) {
    SmoothStepper *smooth = self;
    const PpmProblem *problem = smooth->path->problem;
    for (size_t i = 0; i < problem->n; i++) {
        if (!isfinite(z[i]))
            return ppm_explicit_fail(&smooth->methods.rk, i);
        if (smooth->path->logged[i])
            states[i] = ppm_inside(problem, i, exp(z[i]));
        else
            states[i] = z[i] = ppm_inside(problem, i, z[i]);
    }
    if (smooth->holds.count && smooth->holds.steep_count) {
        ppm_delays_read(&smooth->delays, t, z);
        ppm_copy(states, ppm_balance_states(&smooth->holds, t, states), problem->n);
    }
    return columns ? fill_columns(smooth, t, z, states, columns) : PPM_OK;
}

const PpmStepper ppm_smooth_stepper = {
    sizeof(SmoothStepper), init, release, start, restart, step, row};

// The restart has left the rates in `push`.
bool ppm_smooth_opening(const void *self, PpmOpening *opening) {
    const SmoothStepper *smooth = self;
    const PpmProblem *problem = smooth->path->problem;
    bool moves = false;
    for (size_t i = 0; i < problem->n - problem->model->tangent_count; i++)
        moves |= smooth->push[i] != 0;
    *opening = (PpmOpening){ppm_first_step(smooth->path, smooth->push), longest_step(smooth),
                            smooth->scale.floor};
    return moves && ppm_all_finite(smooth->push, problem->n) && ppm_flow_is_plain(&smooth->flow) &&
           smooth->scale.largest > 0;
}
