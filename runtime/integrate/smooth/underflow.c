// A group such as the exposed and the infected has no per-capita rate, so it cannot be carried as
// logarithms. Once it has sunk, its growth rate is estimated from a stand-in at a size that doubles
// can hold, whose make-up follows by the power method. That is good enough for a warning.
#include "runtime/integrate/smooth/underflow.h"

// Sizes: just above the least that is followed; clear of that again; and one whose square is still
// a double. A share of the stand-in is kept from underflowing.
static const double SUNK = 1e-280, SURFACED = 1e-270, STAND_IN = 1e-140, LEAST_SHARE = 1e-100;
// Depths, as logarithms: where accuracy is gone, and where the group should be plain to see.
static const double LOST = -30, BACK = 50;

PpmUnderflow ppm_underflow(const PpmPath *path, double *past) {
    const PpmProblem *problem = path->problem;
    return (PpmUnderflow){path,
                          past,
                          .shares = ppm_numbers(problem, problem->n),
                          .y = ppm_numbers(problem, problem->n),
                          .with = ppm_numbers(problem, problem->n),
                          .without = ppm_numbers(problem, problem->n)};
}

void ppm_underflow_start(PpmUnderflow *underflow) {
    memset(underflow->shares, 0, underflow->path->problem->n * sizeof(double));
    underflow->count = 0;
    underflow->reported = false;
}

static void report(PpmUnderflow *underflow, size_t i) {
    const PpmState *state = &underflow->path->problem->model->states[i];
    if (underflow->deepest > LOST || underflow->reported)
        return;
    underflow->reported = true;
    ppm_context_warn(
        &underflow->path->problem->warnings,
        "%s:%u: `%s` fell below 1e-290, the least that can be followed, and is growing "
        "again by t = %.4g; its recovery is not computed reliably",
        state->place.file, state->place.line, state->name, underflow->path->t);
}

static void take_roll(PpmUnderflow *underflow, const bool *rising) {
    const PpmProblem *problem = underflow->path->problem;
    for (size_t i = 0; i < problem->n; i++) {
        const double y = underflow->path->z[i];
        if (underflow->shares[i] > 0 && fabs(y) > SURFACED) {
            if (y > 0 && y < STAND_IN)
                report(underflow, i);
            underflow->shares[i] = 0;
            underflow->count--;
        } else if (y > 0 && y < SUNK && underflow->shares[i] == 0 &&
                   !problem->model->states[i].per_capita && !rising[i]) {
            if (underflow->count++ == 0)
                underflow->depth = underflow->deepest = 0;
            underflow->shares[i] = 1;
        }
    }
}

static void rates_with_stand_in(PpmUnderflow *underflow, double size, double *rates) {
    const PpmProblem *problem = underflow->path->problem;
    const double *y = ppm_path_now(underflow->path);
    for (size_t i = 0; i < problem->n; i++)
        underflow->y[i] = underflow->shares[i] > 0 ? size * underflow->shares[i] : y[i];
    for (size_t r = 0; r < problem->model->read_count; r++)
        if (underflow->shares[problem->model->reads[r].state] > 0)
            underflow->past[r] = underflow->y[problem->model->reads[r].state];
    ppm_call(problem, problem->model->rate, underflow->path->t, underflow->y, rates);
}

void ppm_underflow_review(PpmUnderflow *underflow, const bool *rising) {
    const PpmProblem *problem = underflow->path->problem;
    take_roll(underflow, rising);
    if (!underflow->count || underflow->reported)
        return;
    double *change = underflow->with, total = 0, growth = 0, fastest = 0;
    size_t largest = 0;
    rates_with_stand_in(underflow, 0, underflow->without);
    rates_with_stand_in(underflow, STAND_IN, underflow->with);
    for (size_t i = 0; i < problem->n; i++) {
        if (underflow->shares[i] == 0)
            continue;
        change[i] = (underflow->with[i] - underflow->without[i]) / STAND_IN;
        total += underflow->shares[i];
        growth += change[i];
        fastest = ppm_greater(fastest, -change[i] / underflow->shares[i]);
        largest = underflow->shares[i] > underflow->shares[largest] ? i : largest;
    }
    if (!isfinite(growth))
        return;
    // No share may lose more than half of itself in one stride.
    const double stride = ppm_lesser(underflow->path->segment.h, 0.5 / fastest);
    for (size_t i = 0; i < problem->n; i++)
        if (underflow->shares[i] > 0)
            underflow->shares[i] =
                ppm_greater(LEAST_SHARE, (underflow->shares[i] + stride * change[i]) /
                                             (total + stride * growth));
    underflow->depth += (underflow->path->t - underflow->path->segment.t) * growth / total;
    underflow->deepest = ppm_lesser(underflow->deepest, underflow->depth);
    if (underflow->depth > BACK)
        report(underflow, largest);
}
