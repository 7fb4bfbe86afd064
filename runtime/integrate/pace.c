#include "runtime/core/error.h"
#include "runtime/integrate/failure.h"
#include "runtime/integrate/run.h"

enum {
    ENOUGH_EVIDENCE = 24,
    WORTH_SWITCHING = 400, // explicit steps still to go
    STIFF_REVIEW = 64,     // steps between reviews of whether CVODE pays
    FIRST_PATIENCE = 32,
    SPEED_REVIEW = 256,
    PROGRESS_REVIEW = 1 << 17,
};

// A rate that depends on t may do something brief, and only a step that lands there can see it.
static const double FORCED_STEPS = 500;
static const double HOPELESS_STEPS = 1e11;

void ppm_pace_start(PpmRun *run) {
    const PpmPace before = run->pace;
    run->pace = (PpmPace){.patience = FIRST_PATIENCE,
                          .asked_speed = before.asked_speed,
                          .asked_jacobian = before.asked_jacobian};
}

void ppm_pace_reset(PpmRun *run) {
    run->rk.continuing = false;
    if (run->stiff)
        ppm_stiff_reset(run->stiff);
}

static PpmStatus ask(PpmRun *run, PpmNeed need, bool *asked) {
    const PpmOptions *options = &run->options;
    const PpmModel *model =
        options->recompile && !*asked ? options->recompile(options->context, need) : NULL;
    *asked = true;
    return model ? ppm_values_adopt(run, model) : PPM_OK;
}

static PpmStatus enter_stiff(PpmRun *run) {
    PpmPace *pace = &run->pace;
    if (!run->stiff && !run->model->jacobian && ask(run, PPM_NEED_JACOBIAN, &pace->asked_jacobian))
        return run->error->status;
    if (!run->stiff)
        run->stiff = ppm_stiff_new(run);
    if (!run->stiff)
        return ppm_out_of_memory(run->error);
    pace->stiff = true;
    pace->explicit_h = run->rk.h;
    pace->stint_t = pace->review_t = run->t;
    pace->stint_step = pace->review_step = pace->steps;
    ppm_pace_reset(run);
    return PPM_OK;
}

// Each stint that did not pay doubles the wait for the next, which bounds what trying can cost.
static void leave_stiff(PpmRun *run) {
    PpmPace *pace = &run->pace;
    const double steps = (double)(pace->steps - pace->stint_step + 1);
    const bool paid = run->t - pace->stint_t > steps * pace->explicit_h;
    pace->patience = paid ? FIRST_PATIENCE : 2 * pace->patience;
    pace->not_before = pace->steps + pace->patience;
    pace->stiff = false;
    pace->evidence = 0;
    ppm_pace_reset(run);
}

static bool wants_stiff(const PpmRun *run, double longest) {
    const PpmPace *pace = &run->pace;
    if (pace->steps < pace->not_before)
        return false;
    if (run->options.method != PPM_AUTO)
        return run->options.method == PPM_BDF;
    return pace->evidence >= ENOUGH_EVIDENCE && 2 * run->rk.h < longest &&
           run->values.until - run->t > WORTH_SWITCHING * run->rk.h;
}

// An explicit step costs about as much as three of CVODE's.
static bool stiff_pays(PpmRun *run) {
    PpmPace *pace = &run->pace;
    if (run->options.method == PPM_BDF || pace->steps < pace->review_step + STIFF_REVIEW)
        return true;
    const double mean = (run->t - pace->review_t) / STIFF_REVIEW;
    const bool warming_up = pace->review_step == pace->stint_step;
    pace->review_t = run->t;
    pace->review_step = pace->steps;
    return warming_up || (3 * mean > pace->explicit_h && ppm_stiff_ratio(run->stiff) > 0.1);
}

double ppm_pace_longest_step(const PpmRun *run) {
    return ppm_lesser(run->watch.longest_step,
                      run->model->uses_time ? run->values.until / FORCED_STEPS : INFINITY);
}

PpmStatus ppm_pace_step(PpmRun *run, double stop) {
    PpmPace *pace = &run->pace;
    const double longest = ppm_pace_longest_step(run);
    if (!pace->stiff && wants_stiff(run, longest) && enter_stiff(run))
        return run->error->status;
    if (pace->stiff) {
        if (stiff_pays(run) && ppm_stiff_step(run->stiff, stop, longest))
            return PPM_OK;
        // The explicit stepper gets past what CVODE cannot, or else says why not.
        leave_stiff(run);
    }
    const PpmStatus status = ppm_explicit_step(run, stop, longest);
    if (run->rk.looked_stiff)
        pace->evidence += pace->evidence < ENOUGH_EVIDENCE ? 2 : 0;
    else
        pace->evidence -= pace->evidence > 0;
    return status;
}

// A forecast from the very start of a run is not trusted.
static bool speed_pays(const PpmRun *run) {
    const double done = (double)run->stats.evaluations;
    return !run->pace.stiff &&
           ppm_compiling_pays(run->model, done * fmin(run->values.until / run->t - 1, 50));
}

static PpmStatus check_progress(PpmRun *run) {
    PpmPace *pace = &run->pace;
    const double gain = run->t - pace->checked_t, before = pace->checked_gain;
    const double needed = (run->values.until - run->t) / gain * PROGRESS_REVIEW;
    pace->checked_t = run->t;
    pace->checked_gain = gain;
    if (needed < HOPELESS_STEPS || gain > 1.5 * before || run->model->is_map)
        return PPM_OK;
    if (run->stats.crossings > pace->steps / 100)
        return ppm_fail_at(run, ppm_watch_place(run),
                           "events or switches pile up here: the end is %.0e steps away", needed);
    return ppm_fail_at(run, run->model->states[run->rk.worst].place,
                       "steps of %.2g would take %.0e more to reach the end%s",
                       gain / PROGRESS_REVIEW, needed,
                       run->options.method == PPM_AUTO ? "" : " (try without --method)");
}

PpmStatus ppm_pace_review(PpmRun *run) {
    PpmPace *pace = &run->pace;
    pace->steps++;
    if (pace->steps % SPEED_REVIEW == 0 && !pace->asked_speed && speed_pays(run) &&
        ask(run, PPM_NEED_SPEED, &pace->asked_speed))
        return run->error->status;
    return pace->steps % PROGRESS_REVIEW ? PPM_OK : check_progress(run);
}
