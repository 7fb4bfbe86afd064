// Reads the maximum sustainable yield, the losses and the collapse off a diagram in which the
// yield's turning points have been located.
#include "compiler/analysis/bifurcation/harvest.h"

#include "compiler/base/text.h"
#include "compiler/report/results/diagram_words.h"
#include "runtime/core/error.h"

#include <math.h>
#include <stddef.h>

typedef struct {
    const PpmBranch *branch;
    const PpmStretch *stretch;
} Part;

typedef struct {
    Part *items;
    size_t count;
} Parts;

static Parts all_parts(Arena *arena, const PpmDiagram *diagram) {
    Parts parts = {0};
    for (size_t b = 0; b < diagram->branch_count; b++)
        for (size_t k = 0; k < diagram->branches[b].stretch_count; k++)
            ARENA_PUSH(arena, parts.items, parts.count,
                       (Part){&diagram->branches[b], &diagram->branches[b].stretches[k]});
    return parts;
}

// Of yields equal to rounding, a located point wins, and then the least effort.
static bool is_better(const PpmSample *sample, const PpmSample *best) {
    if (!best)
        return sample->yield > 0;
    if (fabs(sample->yield - best->yield) > 1e-12 * best->yield)
        return sample->yield > best->yield;
    if ((sample->type == PPM_REGULAR) != (best->type == PPM_REGULAR))
        return best->type == PPM_REGULAR;
    return sample->params[0] < best->params[0];
}

static const PpmSample *greatest_yield(Parts parts, PpmStability stability) {
    const PpmSample *best = NULL;
    for (const Part *part = parts.items; part < parts.items + parts.count; part++)
        for (size_t i = part->stretch->first;
             part->stretch->stability == stability && i <= part->stretch->last; i++)
            if (is_better(&part->branch->samples[i], best))
                best = &part->branch->samples[i];
    return best;
}

static bool agree(double a, double b) {
    return fabs(a - b) <= 1e-7 * fmax(fabs(a), fabs(b));
}

// Where one stable branch hands over to another, the yield has a kink, which is a peak all the
// same.
static YieldLimit find_limit(const Harvest *harvest, Parts parts) {
    const BifurcationAxis *axis = &harvest->bifurcation.options.axes[0];
    const PpmSample *msy = harvest->msy;
    bool goes_on[2] = {false, false};
    for (const Part *part = parts.items; part < parts.items + parts.count; part++) {
        if (part->stretch->stability != (harvest->marginal ? PPM_MARGINAL : PPM_STABLE))
            continue;
        for (size_t i = part->stretch->first + 1; i < part->stretch->last; i++)
            if (msy == &part->branch->samples[i])
                return YIELD_PEAK;
        for (int upper = 0; upper < 2; upper++) {
            const PpmSample *end = stretch_end(part->branch, part->stretch, upper);
            goes_on[upper] |=
                agree(end->params[0], msy->params[0]) && agree(end->yield, msy->yield);
        }
    }
    if ((goes_on[0] && goes_on[1]) || msy->type == PPM_YIELD_PEAK)
        return YIELD_PEAK;
    const bool at_end = msy->params[0] == axis->low || msy->params[0] == axis->high;
    return at_end && msy->type == PPM_REGULAR ? YIELD_RANGE : YIELD_STABILITY;
}

// `what` is a state, or the number of states for the yield.
static double amount(const Harvest *harvest, const PpmSample *sample, size_t what) {
    return what < harvest->bifurcation.model->state_count ? sample->state[what] : sample->yield;
}

// The sample, towards the upper end of a stretch, at which it runs out; NULL if it is never had.
static const PpmSample *runs_out(const Harvest *harvest, const Part *part, size_t what) {
    const PpmSample *low = stretch_end(part->branch, part->stretch, false);
    const PpmSample *high = stretch_end(part->branch, part->stretch, true), *last = NULL;
    const ptrdiff_t step = high > low ? 1 : -1;
    double greatest = 0;
    for (const PpmSample *sample = low; sample != high; sample += step) {
        greatest = fmax(greatest, amount(harvest, sample, what));
        const double noise = what < harvest->bifurcation.model->state_count ? 0 : 1e-8 * greatest;
        const bool located =
            sample->type != PPM_REGULAR ||
            fabs(sample[step].params[0] - sample->params[0]) < 1e-5 * fabs(sample->params[0]);
        if (amount(harvest, sample, what) > (located ? noise : 0))
            last = sample + step;
    }
    return last;
}

// Where it runs out for good on viable stretches, or on stable ones; NULL if it lasts beyond what
// was followed.
static const PpmSample *last_with(const Harvest *harvest, Parts parts, size_t what, bool stable) {
    const PpmSample *last = NULL;
    for (const Part *part = parts.items; part < parts.items + parts.count; part++) {
        const bool counts = stable ? part->stretch->stability == PPM_STABLE : part->stretch->viable;
        const PpmSample *end = counts ? runs_out(harvest, part, what) : NULL;
        if (!end)
            continue;
        const bool unfinished = end == &part->branch->samples[part->branch->sample_count - 1] &&
                                part->branch->ends[1] == PPM_END_UNFINISHED;
        const bool outlasts = end->params[0] == harvest->bifurcation.options.axes[0].high &&
                              end->type != PPM_FOLD && amount(harvest, end, what) > 0;
        if (outlasts || unfinished)
            return NULL;
        if (!last || end->params[0] > last->params[0])
            last = end;
    }
    return last;
}

PpmStatus harvest_find(Arena *arena, const Model *model, BifurcationAxis axis, PpmBudget budget,
                       Harvest *result, PpmError *error) {
    bool declared = false, switched_on = false;
    for (size_t c = 0; c < model->column_count; c++)
        if (model->columns[c].kind == COLUMN_HARVEST) {
            declared = true;
            switched_on |= !expr_is(model->columns[c].value, 0);
        }
    if (!switched_on)
        return ppm_fail(error, PPM_BAD_INPUT, "%s",
                        declared ? "the harvests are switched off, so there is no yield"
                                 : "the model has no harvest, so there is no yield; add a line "
                                   "such as `harvest catch from x = E*x`");
    *result = (Harvest){.lost = ARENA_NEW(arena, const PpmSample *, model->state_count)};
    const BifurcationOptions options = {.axes = {axis}, .axis_count = 1, .yield_peaks = true};
    if (bifurcation_find(arena, model, &options, budget, &result->bifurcation, error))
        return error->status;
    const Parts parts = all_parts(arena, &result->bifurcation.diagram);
    result->msy = greatest_yield(parts, PPM_STABLE);
    if (!result->msy) {
        result->msy = greatest_yield(parts, PPM_MARGINAL);
        result->marginal = result->msy != NULL;
    }
    if (result->msy)
        result->limit = find_limit(result, parts);
    result->collapse = last_with(result, parts, model->state_count, false);
    result->last_stable = last_with(result, parts, model->state_count, true);
    for (size_t i = 0; i < model->state_count; i++)
        result->lost[i] = model->states[i].lower ? last_with(result, parts, i, false) : NULL;
    return PPM_OK;
}

static void say_maximum(Arena *arena, Sentences *out, const Harvest *harvest) {
    const PpmSample *msy = harvest->msy;
    const char *where = params_text(arena, &harvest->bifurcation, msy->params);
    if (harvest->limit == YIELD_RANGE)
        say(arena, out,
            "The sustainable yield is greatest at the end of the range: %.7g, at %s. A wider range "
            "may give more.",
            msy->yield, where);
    else
        say(arena, out, "The maximum sustainable yield is %.7g, at %s.", msy->yield, where);
    if (harvest->limit == YIELD_STABILITY)
        say(arena, out, "Its limit is a loss of stability: %s.",
            msy->type == PPM_FOLD
                ? "there the equilibrium vanishes in a fold, so the maximum itself leaves no margin"
            : msy->type == PPM_HOPF || msy->type == PPM_TORUS || msy->type == PPM_FLIP
                ? "beyond it the populations oscillate"
                : "beyond it the equilibrium does not last");
    if (harvest->marginal)
        say(arena, out,
            "No equilibrium with a yield is stable; this one is marginal, so a disturbance need "
            "not die away.");
}

static const char *manner(const Harvest *harvest, const PpmSample *sample, size_t what) {
    return sample->type == PPM_FOLD && amount(harvest, sample, what) > 0 ? "abruptly " : "";
}

Sentences harvest_sentences(Arena *arena, const Harvest *harvest) {
    const Bifurcation *bifurcation = &harvest->bifurcation;
    const Model *model = bifurcation->model;
    Sentences out = {0};
    if (harvest->msy)
        say_maximum(arena, &out, harvest);
    else
        say(arena, &out, "No stable equilibrium gives a yield in this range.");
    for (size_t i = 0; i < model->state_count; i++)
        if (harvest->lost[i])
            say(arena, &out, "%s is lost %sat %s.", model->states[i].name,
                manner(harvest, harvest->lost[i], i),
                params_text(arena, bifurcation, harvest->lost[i]->params));
    if (harvest->collapse)
        say(arena, &out, "The yield collapses %sat %s; past that nothing is yielded.",
            manner(harvest, harvest->collapse, model->state_count),
            params_text(arena, bifurcation, harvest->collapse->params));
    else if (harvest->msy)
        say(arena, &out, "No collapse was found within this range.");
    const PpmSample *last = harvest->last_stable;
    if (last && !(harvest->collapse && agree(last->params[0], harvest->collapse->params[0])))
        say(arena, &out,
            "Above %s no equilibrium with a yield is stable, and oscillations may bring a crash "
            "sooner.",
            params_text(arena, bifurcation, last->params));
    return out;
}
