// The explicit Runge-Kutta methods.
#include "runtime/integrate/smooth/methods.h"

// The fifth-order pair is the cheaper above this tolerance.
static const double LOOSE = 2e-5;
// A fixed step is this share of the run by default, and no first step is more. Nor does it change a
// state by more than this share of itself.
static const double RUN_SHARE = 1e-3, FIRST_CHANGE = 0.05;
// A step that reads itself has settled when a repeat moves it by this share of the tolerance.
static const double SETTLED = 0.03;
enum { MOST_REPEATS = 12 };
// A step with no result is cut to this share; one that kills a per-capita state has this error.
static const double RETREAT = 0.3, FATAL_ERROR = 1e3;
// Near t = 0 the rounding of t sets no shortest step, so this does. The other is near overflow.
static const double SHORTEST_STEP = 1e-200, HUGE_STATE = 1e250;

static void read_past(void *flow, double t, const double *z) {
    ppm_delays_read(((PpmFlow *)flow)->delays, t, z);
}

PpmExplicit ppm_explicit(PpmPath *path, PpmFlow *flow, const PpmScale *scale) {
    const PpmProblem *problem = path->problem;
    const size_t n = problem->n;
    PpmMethod method = problem->options.method;
    if (method == PPM_AUTO || method == PPM_BDF)
        method = problem->options.rtol > LOOSE ? PPM_RK5 : PPM_RK8;
    const PpmTableau *tableau = method == PPM_RK4   ? &ppm_rk4
                                : method == PPM_RK5 ? &ppm_rk5
                                                    : &ppm_rk8;
    return (PpmExplicit){problem,
                         path,
                         flow,
                         scale,
                         method,
                         tableau,
                         .step = {.size = n,
                                  .y = path->z,
                                  .k = ppm_numbers(problem, RK_MOST_STAGES * n),
                                  .end = ppm_numbers(problem, n),
                                  .stage = ppm_numbers(problem, n),
                                  .spare = ppm_numbers(problem, n),
                                  .terms = ppm_numbers(problem, (RK_MOST_TERMS + 1) * n),
                                  .error = ppm_numbers(problem, n),
                                  .rough_error = ppm_numbers(problem, n),
                                  .input = &problem->input,
                                  .read_past = read_past,
                                  .context = flow},
                         .tolerance = ppm_numbers(problem, n),
                         .weights = ppm_numbers(problem, n)};
}

static double *end_slope(const PpmExplicit *rk) {
    return rk->step.k + (size_t)rk->tableau->stages * rk->step.size;
}

static const double *last_terms(const PpmExplicit *rk, const double *terms) {
    return terms + (size_t)rk->tableau->dense_terms * rk->step.size;
}

// The fused step knows only the model's own rates, so where those have no value it is done over.
static bool step_fused(const PpmExplicit *rk) {
    const PpmModel *model = rk->problem->model;
    PpmFusedStep *fused = rk->method == PPM_RK8 ? model->fused_rk8 : model->fused_rk5;
    if (!fused || rk->method == PPM_RK4 || !ppm_flow_is_plain(rk->flow))
        return false;
    fused(&rk->step);
    if (!ppm_all_finite(last_terms(rk, rk->step.terms), rk->step.size))
        return false; // uncounted, so that the count is the same on every engine
    rk->path->stats.evaluations += (uint64_t)rk->tableau->dense_stages - 1;
    return true;
}

// The stages may read the path's segment, so the new polynomial is built apart and then swapped in.
static void step_once(PpmExplicit *rk) {
    rk->step.rate = ppm_flow_is_plain(rk->flow) ? ppm_flow_plain_rate : ppm_flow_rate;
    const PpmStep step = rk->step;
    if (!step_fused(rk)) {
        if (rk->method == PPM_RK8)
            rk_step(&ppm_rk8, &step);
        else if (rk->method == PPM_RK5)
            rk_step(&ppm_rk5, &step);
        else
            rk_step(&ppm_rk4, &step);
    }
    rk->step.terms = rk->path->segment.terms;
    rk->path->segment =
        (PpmSegment){step.t, step.h, rk->tableau->dense_terms, rk->step.size, step.terms};
}

// How far the polynomial has moved from the one before, in tolerances.
static double movement(const PpmExplicit *rk) {
    double largest = 0;
    for (size_t f = 1; f <= 2; f++) {
        for (size_t i = 0; i < rk->step.size; i++) {
            const double change = rk->path->segment.terms[f * rk->step.size + i] -
                                  rk->step.terms[f * rk->step.size + i];
            largest =
                isnan(change) ? INFINITY : ppm_greater(largest, fabs(change) / rk->tolerance[i]);
        }
    }
    return largest;
}

// A step that read its own span is repeated until it reproduces what it read.
static bool repeat_until_settled(PpmExplicit *rk) {
    double before = INFINITY;
    for (int repeat = 0; repeat < MOST_REPEATS; repeat++) {
        step_once(rk);
        ppm_scale_tolerances(rk->scale, rk->step.end, rk->step.h, NULL, rk->problem->options.rtol,
                             rk->tolerance);
        const double moved = movement(rk);
        if (moved < SETTLED)
            return true;
        if (!(moved < before) && repeat > 1)
            break;
        before = moved;
    }
    return false;
}

// Returns false if the step has no usable result. A short delay first reads a guess at the step:
// the last one extended, if it is not much shorter, or else a line.
static bool attempt(PpmExplicit *rk, double h, bool extend_last) {
    PpmPath *path = rk->path;
    PpmDelays *delays = rk->flow->delays;
    if (rk->problem->model->read_count && !(extend_last && h <= 2 * path->segment.h))
        ppm_segment_line(&path->segment, path->t, h, path->z, rk->step.k);
    rk->step.h = h;
    delays->overlapped = rk->flow->rates->failed = false;
    step_once(rk);
    if (delays->overlapped && !repeat_until_settled(rk)) {
        rk->looked_stiff = true;
        return false;
    }
    return ppm_all_finite(rk->step.end, rk->step.size) &&
           ppm_all_finite(last_terms(rk, rk->path->segment.terms), rk->step.size);
}

// With `rescue`, for a step that cannot be made shorter, errors are measured against the largest
// that each state has been: that is how a population dies out in finite time.
static double measure_error(PpmExplicit *rk, bool rescue) {
    ppm_scale_tolerances(rk->scale, rk->step.end, rk->step.h, NULL, rk->problem->options.rtol,
                         rk->tolerance);
    const double *terms = last_terms(rk, rk->path->segment.terms);
    double error = 0, rough_error = 0, last_term = 0;
    for (size_t i = 0; i < rk->step.size; i++) {
        if (rescue)
            rk->tolerance[i] += rk->problem->options.rtol * ppm_scale_typical(rk->scale, i);
        const bool dies = rk->problem->model->states[i].per_capita && !rk->path->logged[i] &&
                          rk->step.end[i] <= 0 && rk->path->z[i] > 0 && !rescue;
        const double weight = rk->weights[i] = 1 / rk->tolerance[i];
        const double ratio = dies ? FATAL_ERROR : fabs(rk->step.error[i]) * weight;
        if (!(ratio <= error)) {
            error = ppm_lesser(RK_HUGE_ERROR, ratio);
            rk->worst = i;
        }
        rough_error = ppm_greater(rough_error, fabs(rk->step.rough_error[i]) * weight);
        last_term = ppm_greater(last_term, fabs(terms[i]) * weight);
    }
    return ppm_greater(rk_squared_error(rk->tableau, error, rough_error),
                       rk_squared_dense_error(rk->tableau, ppm_lesser(RK_HUGE_ERROR, last_term)));
}

static bool looks_stiff(const PpmExplicit *rk) {
    const double *after = end_slope(rk), *before = after - rk->step.size;
    double slopes = 0, states = 0;
    for (size_t i = 0; i < rk->step.size; i++) {
        const double weight = rk->weights[i];
        slopes = ppm_greater(slopes, fabs(after[i] - before[i]) * weight);
        states = ppm_greater(states, fabs(rk->step.end[i] - rk->step.stage[i]) * weight);
    }
    return RK_LOOKS_STIFF(rk->tableau, rk->step.h, slopes, states);
}

double ppm_first_step(const PpmPath *path, const double *slope) {
    double h = RUN_SHARE * path->problem->until;
    for (size_t i = 0; i < path->problem->n; i++) {
        const double size = path->logged[i] ? 1 : fabs(path->z[i]);
        if (size > 0)
            h = ppm_lesser(h, FIRST_CHANGE * size / fabs(slope[i]));
    }
    return h;
}

PpmStatus ppm_explicit_fail(const PpmExplicit *rk, size_t i) {
    PpmRates *rates = rk->flow->rates;
    const PpmState *state = &rk->problem->model->states[i];
    const double *y = ppm_path_now(rk->path);
    const bool huge = fabs(y[i]) > HUGE_STATE;
    if (rates->failed && !huge)
        return ppm_rates_fail(rates, rates->failed_t, rates->failed_y);
    const bool growing = fabs(y[i]) >= rk->scale->peak[i] && y[i] * rk->step.k[i] > 0;
    return ppm_fail_near(rk->path, state->place, rk->path->t, y, i,
                         huge      ? "`%s` outgrows the largest number"
                         : growing ? "`%s` or its rate grows without bound"
                                   : "the rate of `%s` grows without bound or has no limit",
                         state->name);
}

static PpmStatus accept(PpmExplicit *rk, double end) {
    rk->path->t = end;
    ppm_copy(rk->path->z, rk->step.end, rk->step.size);
    rk->path->stats.steps[rk->method]++;
    return PPM_OK;
}

static PpmStatus fixed_step(PpmExplicit *rk, bool continuing, double stop) {
    const PpmProblem *problem = rk->problem;
    PpmRates *rates = rk->flow->rates;
    const double t = rk->path->t, given = problem->options.step;
    const double step = given > 0 ? given : RUN_SHARE * problem->until;
    double end = step * (floor((t + ppm_time_slack(t)) / step) + 1);
    if (end > stop - ppm_time_slack(stop))
        end = stop;
    if (attempt(rk, end - t, continuing))
        return accept(rk, end);
    if (rates->failed && !rk->looked_stiff)
        ppm_rates_fail(rates, rates->failed_t, rates->failed_y);
    else
        PPM_FAIL_NOW(rk->path, problem->model->states[0].place, "the step has no finite result");
    ppm_fail_more(rk->path->error,
                  "\n  steps of %g may be too long; shorten --step or leave out --method", step);
    return PPM_FAILED;
}

static PpmStatus controlled_step(PpmExplicit *rk, bool continuing, double stop, double longest) {
    const double t = rk->path->t, shortest = ppm_greater(ppm_time_slack(t), SHORTEST_STEP);
    for (;; continuing = false, rk->path->stats.rejected++) {
        const double wanted = ppm_greater(ppm_lesser(rk->h, longest), shortest);
        const double end = t + RK_STRETCH * wanted >= stop ? stop : t + wanted, h = end - t;
        const bool rescue = wanted <= shortest, usable = attempt(rk, h, continuing);
        const double error = usable ? measure_error(rk, rescue) : INFINITY;
        const double next = usable ? rk_next_step(rk->tableau, h, error) : RETREAT * h;
        if (error <= 1) {
            // A step cut short by a stop says little about the next.
            rk->h = end == stop && next > h ? ppm_greater(next, wanted) : next;
            rk->looked_stiff |= looks_stiff(rk);
            return accept(rk, end);
        }
        if (rescue)
            return ppm_explicit_fail(rk, rk->worst);
        rk->h = next;
    }
}

PpmStatus ppm_explicit_step(PpmExplicit *rk, bool continuing, double stop, double longest) {
    const PpmPath *path = rk->path;
    rk->flow->rates->failed = rk->looked_stiff = false;
    if (continuing)
        ppm_copy(rk->step.k, end_slope(rk), rk->step.size);
    else
        ppm_flow_rate(rk->flow, path->t, path->z, rk->step.k);
    if (!ppm_all_finite(rk->step.k, rk->step.size))
        return ppm_rates_fail(rk->flow->rates, path->t, ppm_path_now(path));
    rk->step.t = path->t;
    if (rk->h == 0)
        rk->h = ppm_first_step(path, rk->step.k);
    return rk->method == PPM_RK4 ? fixed_step(rk, continuing, stop)
                                 : controlled_step(rk, continuing, stop, longest);
}
