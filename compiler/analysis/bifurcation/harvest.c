// Reads the maximum sustainable yield, the losses and the collapse off a diagram in which the
// yield's turning points have been located.
#include "compiler/analysis/bifurcation/harvest.h"

#include <math.h>
#include <stddef.h>

// Relative: yields that differ by less are equal to rounding.
static const double SAME_YIELD = 1e-12;
// Of the greatest yield so far: what the error in locating a point leaves of a yield of 0.
static const double YIELD_NOISE = 1e-8;
// Relative: a sample this close to the next was taken in homing in on a point.
static const double HOMING_STEP = 1e-5;

// Of yields equal to rounding, a located point wins, and then the least effort.
static bool is_better(const PpmSample *sample, const PpmSample *best) {
    if (!best)
        return sample->yield > 0;
    if (fabs(sample->yield - best->yield) > SAME_YIELD * best->yield)
        return sample->yield > best->yield;
    if ((sample->type == PPM_REGULAR) != (best->type == PPM_REGULAR))
        return best->type == PPM_REGULAR;
    return sample->params[0] < best->params[0];
}

static const PpmSample *greatest_yield(DiagramSpans spans, PpmStability stability) {
    const PpmSample *best = NULL;
    for (const DiagramSpan *span = spans.items; span < spans.items + spans.count; span++)
        for (size_t i = span->stretch->first;
             span->stretch->stability == stability && i <= span->stretch->last; i++)
            if (is_better(&span->branch->samples[i], best))
                best = &span->branch->samples[i];
    return best;
}

static bool agree(double a, double b) {
    return fabs(a - b) <= SAME_POINT * fmax(fabs(a), fabs(b));
}

// Where one stable branch hands over to another, the yield has a kink, which is a peak all the
// same.
static YieldLimit find_limit(const Harvest *harvest, DiagramSpans spans) {
    const BifurcationAxis *axis = &harvest->bifurcation.options.axes[0];
    const PpmSample *msy = harvest->msy;
    for (const DiagramSpan *span = spans.items; span < spans.items + spans.count; span++)
        if (ppm_is_loose_end(span->branch, msy))
            return YIELD_UNFINISHED;
    bool goes_on[2] = {false, false};
    for (const DiagramSpan *span = spans.items; span < spans.items + spans.count; span++) {
        if (span->stretch->stability != (harvest->marginal ? PPM_MARGINAL : PPM_STABLE))
            continue;
        for (size_t i = span->stretch->first + 1; i < span->stretch->last; i++)
            if (msy == &span->branch->samples[i])
                return YIELD_PEAK;
        for (int upper = 0; upper < 2; upper++) {
            const PpmSample *end = upper ? span->high : span->low;
            goes_on[upper] |=
                agree(end->params[0], msy->params[0]) && agree(end->yield, msy->yield);
        }
    }
    if ((goes_on[0] && goes_on[1]) || msy->type == PPM_YIELD_PEAK)
        return YIELD_PEAK;
    const bool at_end = msy->params[0] == axis->low || msy->params[0] == axis->high;
    return at_end && msy->type == PPM_REGULAR ? YIELD_RANGE : YIELD_STABILITY;
}

double harvest_amount(const Harvest *harvest, const PpmSample *sample, size_t what) {
    return what < harvest->bifurcation.model->state_count ? sample->state[what] : sample->yield;
}

// The sample, towards the upper end of a stretch, at which it runs out; NULL if it is never had.
static const PpmSample *runs_out(const Harvest *harvest, const DiagramSpan *span, size_t what) {
    const PpmSample *low = span->low, *high = span->high, *last = NULL;
    const ptrdiff_t step = high > low ? 1 : -1;
    double greatest = 0;
    for (const PpmSample *sample = low; sample != high; sample += step) {
        greatest = fmax(greatest, harvest_amount(harvest, sample, what));
        const double noise =
            what < harvest->bifurcation.model->state_count ? 0 : YIELD_NOISE * greatest;
        const bool located =
            sample->type != PPM_REGULAR || fabs(sample[step].params[0] - sample->params[0]) <
                                               HOMING_STEP * fabs(sample->params[0]);
        if (harvest_amount(harvest, sample, what) > (located ? noise : 0))
            last = sample + step;
    }
    return last;
}

// Where it runs out for good on viable stretches, or on stable ones; NULL if it lasts beyond what
// was followed.
static const PpmSample *last_with(const Harvest *harvest, DiagramSpans spans, size_t what,
                                  bool stable) {
    const PpmSample *last = NULL;
    for (const DiagramSpan *span = spans.items; span < spans.items + spans.count; span++) {
        const bool counts = stable ? span->stretch->stability == PPM_STABLE : span->stretch->viable;
        const PpmSample *end = counts ? runs_out(harvest, span, what) : NULL;
        if (!end)
            continue;
        const bool outlasts = end->params[0] == harvest->bifurcation.options.axes[0].high &&
                              end->type != PPM_FOLD && harvest_amount(harvest, end, what) > 0;
        if (outlasts || ppm_is_loose_end(span->branch, end))
            return NULL;
        if (!last || end->params[0] > last->params[0])
            last = end;
    }
    return last;
}

Harvest harvest_find(Arena *arena, const Model *model, BifurcationOptions options,
                     PpmBudget budget) {
    options.yield_peaks = true;
    Harvest result = {.bifurcation = bifurcation_find(arena, model, options, budget),
                      .lost = ARENA_NEW(arena, const PpmSample *, model->state_count)};
    const DiagramSpans spans = diagram_spans(arena, &result.bifurcation.diagram);
    result.msy = greatest_yield(spans, PPM_STABLE);
    if (!result.msy) {
        result.msy = greatest_yield(spans, PPM_MARGINAL);
        result.marginal = result.msy != NULL;
    }
    result.cut_short = result.bifurcation.out_of_budget || result.bifurcation.diagram.truncated;
    if (result.cut_short) // all the rest says that something is nowhere beyond
        return result;
    if (result.msy)
        result.limit = find_limit(&result, spans);
    result.collapse = last_with(&result, spans, model->state_count, false);
    const PpmSample *last = result.last_stable =
        last_with(&result, spans, model->state_count, true);
    result.unstable_first =
        last && !(result.collapse && agree(last->params[0], result.collapse->params[0]));
    for (size_t i = 0; i < model->state_count; i++)
        result.lost[i] = model->states[i].lower ? last_with(&result, spans, i, false) : NULL;
    return result;
}
