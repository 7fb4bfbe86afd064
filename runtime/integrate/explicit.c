#include "runtime/core/error.h"
#include "runtime/integrate/failure.h"
#include "runtime/integrate/run.h"

enum { MOST_REPEATS = 12 };

// The fifth-order pair is the cheaper above this tolerance.
static const double LOOSE = 2e-5;

void ppm_explicit_allocate(PpmRun *run) {
    PpmExplicit *rk = &run->rk;
    const size_t n = run->n;
    rk->start = PPM_TAKE(&run->memory, double, n);

    rk->weights = PPM_TAKE(&run->memory, double, n);
    rk->tolerance = PPM_TAKE(&run->memory, double, n);

    rk->step = (PpmStep){.size = n,
                         .y = rk->start,
                         .k = PPM_TAKE(&run->memory, double, RK_MOST_STAGES *n),
                         .end = PPM_TAKE(&run->memory, double, n),
                         .stage = PPM_TAKE(&run->memory, double, n),
                         .spare = PPM_TAKE(&run->memory, double, n),
                         .terms = PPM_TAKE(&run->memory, double, (RK_MOST_TERMS + 1) * n),
                         .error = PPM_TAKE(&run->memory, double, n),
                         .rough_error = PPM_TAKE(&run->memory, double, n),
                         .rate = ppm_flow_rate,
                         .input = &run->input,
                         .read_past = ppm_delays_read,
                         .context = run};
}

void ppm_explicit_start(PpmRun *run) {
    PpmExplicit *rk = &run->rk;
    rk->method = run->options.method;
    if (rk->method == PPM_AUTO || rk->method == PPM_BDF)
        rk->method = run->options.rtol > LOOSE ? PPM_RK5 : PPM_RK8;
    rk->tableau = rk->method == PPM_RK4 ? &ppm_rk4 : rk->method == PPM_RK5 ? &ppm_rk5 : &ppm_rk8;
    rk->h = 0;
    rk->worst = 0;
    rk->continuing = false;
}

static double *end_slope(const PpmRun *run) {
    return run->rk.step.k + (size_t)run->rk.tableau->stages * run->n;
}

static const double *last_terms(const PpmRun *run, const double *terms) {
    return terms + (size_t)run->rk.tableau->dense_terms * run->n;
}

// The fused step knows only the model's own rates, so where those have no value it is done over.
static bool step_fused(PpmRun *run) {
    const PpmExplicit *rk = &run->rk;
    PpmFusedStep *fused = rk->method == PPM_RK8 ? run->model->fused_rk8 : run->model->fused_rk5;
    if (!fused || rk->method == PPM_RK4 || !ppm_flow_is_plain(run))
        return false;
    fused(&rk->step);
    if (!ppm_all_finite(last_terms(run, rk->step.terms), run->n))
        return false; // uncounted, so that the count is the same on every engine
    run->stats.evaluations += (uint64_t)rk->tableau->dense_stages - 1;
    return true;
}

// The stages may read run->segment, so the new polynomial is built apart and then swapped in.
static void step_once(PpmRun *run) {
    PpmExplicit *rk = &run->rk;
    const PpmStep step = rk->step;
    if (!step_fused(run)) {
        if (rk->method == PPM_RK8)
            rk_step(&ppm_rk8, &step);
        else if (rk->method == PPM_RK5)
            rk_step(&ppm_rk5, &step);
        else
            rk_step(&ppm_rk4, &step);
    }
    rk->step.terms = run->segment.terms;
    run->segment = (PpmSegment){step.t, step.h, rk->tableau->dense_terms, run->n, step.terms};
}

// How far the polynomial has moved from the one before, in tolerances.
static double movement(const PpmRun *run) {
    double largest = 0;
    for (size_t f = 1; f <= 2; f++) {
        for (size_t i = 0; i < run->n; i++) {
            const double change =
                run->segment.terms[f * run->n + i] - run->rk.step.terms[f * run->n + i];
            largest = isnan(change) ? INFINITY
                                    : ppm_greater(largest, fabs(change) / run->rk.tolerance[i]);
        }
    }
    return largest;
}

// A step that read its own span is repeated until it reproduces what it read.
static bool repeat_until_settled(PpmRun *run) {
    double before = INFINITY;

    for (int repeat = 0; repeat < MOST_REPEATS; repeat++) {
        step_once(run);

        ppm_scale_tolerances(run, run->rk.step.end, run->rk.step.h, NULL, run->options.rtol,
                             run->rk.tolerance);
        const double moved = movement(run);
        if (moved < 0.03)
            return true;
        if (!(moved < before) && repeat > 1)
            break;
        before = moved;
    }
    return false;
}

// Returns false if the step has no usable result.
static bool attempt(PpmRun *run, double h, bool extend_last) {
    PpmExplicit *rk = &run->rk;
    if (run->model->read_count && !(extend_last && h <= 2 * run->segment.h))
        ppm_segment_line(&run->segment, run->t, h, run->z, rk->step.k);
    rk->step.h = h;
    run->delays.overlapped = run->flow.failed = false;
    step_once(run);
    if (run->delays.overlapped && !repeat_until_settled(run)) {
        rk->looked_stiff = true;
        return false;
    }
    return ppm_all_finite(rk->step.end, run->n) &&
           ppm_all_finite(last_terms(run, run->segment.terms), run->n);
}

// With `rescue`, for a step that cannot be made shorter, errors are measured against the largest
// that each state has been: that is how a population dies out in finite time.
static double measure_error(PpmRun *run, bool rescue) {
    PpmExplicit *rk = &run->rk;
    ppm_scale_tolerances(run, rk->step.end, rk->step.h, NULL, run->options.rtol, rk->tolerance);
    const double *terms = last_terms(run, run->segment.terms);
    double error = 0, rough_error = 0, last_term = 0;
    for (size_t i = 0; i < run->n; i++) {
        if (rescue)
            rk->tolerance[i] += run->options.rtol * ppm_scale_typical(run, i);
        const bool dies = run->model->states[i].per_capita && !run->scale.logged[i] &&
                          rk->step.end[i] <= 0 && run->z[i] > 0 && !rescue;
        const double weight = rk->weights[i] = 1 / rk->tolerance[i];
        const double ratio = dies ? 1e3 : fabs(rk->step.error[i]) * weight;
        if (!(ratio <= error)) {
            error = ratio < 1e30 ? ratio : 1e30;
            rk->worst = i;
        }
        rough_error = ppm_greater(rough_error, fabs(rk->step.rough_error[i]) * weight);
        last_term = ppm_greater(last_term, fabs(terms[i]) * weight);
    }
    return ppm_greater(rk_squared_error(rk->tableau, error, rough_error),
                       rk_squared_dense_error(rk->tableau, ppm_lesser(1e30, last_term)));
}

static bool looks_stiff(const PpmRun *run) {
    const PpmExplicit *rk = &run->rk;
    const double *after = end_slope(run), *before = after - run->n;
    double slopes = 0, states = 0;
    for (size_t i = 0; i < run->n; i++) {
        const double weight = rk->weights[i];
        slopes = ppm_greater(slopes, fabs(after[i] - before[i]) * weight);
        states = ppm_greater(states, fabs(rk->step.end[i] - rk->step.stage[i]) * weight);
    }
    return RK_LOOKS_STIFF(rk->tableau, rk->step.h, slopes, states);
}

double ppm_explicit_first_step(const PpmRun *run, const double *slope) {
    double h = 1e-3 * run->values.until;
    for (size_t i = 0; i < run->n; i++) {
        const double size = run->scale.logged[i] ? 1 : fabs(run->z[i]);
        if (size > 0)
            h = ppm_lesser(h, 0.05 * size / fabs(slope[i]));
    }
    return h;
}

static PpmStatus begin(PpmRun *run) {
    PpmExplicit *rk = &run->rk;
    run->flow.failed = rk->looked_stiff = false;
    if (rk->continuing)
        ppm_copy(rk->step.k, end_slope(run), run->n);
    else
        ppm_flow_rate(run, run->t, run->z, rk->step.k);
    if (!ppm_all_finite(rk->step.k, run->n))
        return ppm_fail_rate(run, run->t, ppm_scale_states(run, run->z, run->y));
    ppm_copy(rk->start, run->z, run->n);
    rk->step.t = run->t;
    if (rk->h == 0)
        rk->h = ppm_explicit_first_step(run, rk->step.k);
    return PPM_OK;
}

static void accept(PpmRun *run, double end) {
    PpmExplicit *rk = &run->rk;

    run->t = end;
    ppm_copy(run->z, rk->step.end, run->n);
    run->stats.steps[rk->method]++;
    rk->continuing = true;
}

static PpmStatus fixed_step(PpmRun *run, double stop) {
    const double step = run->options.step > 0 ? run->options.step : 1e-3 * run->values.until;
    double end = step * (floor((run->t + ppm_time_slack(run->t)) / step) + 1);
    if (end > stop - ppm_time_slack(stop))
        end = stop;
    if (attempt(run, end - run->t, run->rk.continuing)) {
        accept(run, end);
        return PPM_OK;
    }
    if (run->flow.failed && !run->rk.looked_stiff)
        ppm_fail_rate(run, run->flow.failed_t, run->flow.failed_y);
    else
        ppm_fail_at(run, run->model->states[0].place, "the step has no finite result");
    ppm_fail_more(run->error,
                  "\n  steps of %g may be too long; shorten --step or leave out --method", step);
    return PPM_FAILED;
}

PpmStatus ppm_explicit_step(PpmRun *run, double stop, double longest) {
    PpmExplicit *rk = &run->rk;
    if (begin(run))
        return run->error->status;
    if (rk->method == PPM_RK4)
        return fixed_step(run, stop);
    const double shortest = ppm_greater(ppm_time_slack(run->t), 1e-200);
    for (bool first = true;; first = false, run->stats.rejected++) {
        const double wanted = ppm_greater(ppm_lesser(rk->h, longest), shortest);
        const double end = run->t + 1.02 * wanted >= stop ? stop : run->t + wanted;
        const double h = end - run->t;
        const bool rescue = wanted <= shortest;
        const bool usable = attempt(run, h, first && rk->continuing);
        const double error = usable ? measure_error(run, rescue) : INFINITY;
        const double next = usable ? rk_next_step(rk->tableau, h, error) : 0.3 * h;
        if (error <= 1) {

            // A step cut short by a stop says little about the next.
            rk->h = end == stop && next > h ? ppm_greater(next, wanted) : next;

            rk->looked_stiff |= looks_stiff(run);

            accept(run, end);
            return PPM_OK;
        }
        if (rescue)
            return ppm_fail_step(run, rk->worst);
        rk->h = next;
    }
}
