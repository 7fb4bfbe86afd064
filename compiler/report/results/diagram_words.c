// A diagram in plain words.
#include "compiler/report/results/diagram_writers.h"

#include "compiler/report/results/equilibria_writers.h"
#include "runtime/core/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NAMED = 6 };

// Of a range's width: what rounding leaves of a parameter that is 0, or of a distance along it.
static const double ZERO_NOISE = 1e-13, OVERLAP_NOISE = 1e-12;

const char *axis_name(const Bifurcation *bifurcation, size_t axis) {
    return bifurcation->model->params[bifurcation->options.axes[axis].param].name;
}

const char *axis_value(const Bifurcation *bifurcation, size_t axis, double value) {
    const BifurcationAxis *range = &bifurcation->options.axes[axis];
    const double span = range->high - range->low;
    const bool is_zero = range->low < 0 && range->high > 0 && fabs(value) < ZERO_NOISE * span;
    return arena_format(bifurcation->arena, "%.*g", (int)fmax(7, 4 + log10(fabs(value) / span)),
                        is_zero ? 0 : value + 0.0);
}

const char *axes_text(const Bifurcation *bifurcation, const double *params) {
    Text text = {.arena = bifurcation->arena};
    for (size_t a = 0; a < bifurcation->options.axis_count; a++)
        list_add(&text, "%s = %s", axis_name(bifurcation, a),
                 axis_value(bifurcation, a, params[a]));
    return text_string(&text);
}

static const char *branch_noun(const PpmBranch *branch) {
    static const char *const curves[] = {[PPM_FOLD] = "curve of folds",
                                         [PPM_BRANCH_POINT] = "curve of branch points",
                                         [PPM_HOPF] = "curve of Hopf points",
                                         [PPM_FLIP] = "curve of flips",
                                         [PPM_TORUS] = "curve of torus points"};
    if (branch->kind == PPM_CURVE)
        return curves[branch->curve_of];
    return branch->kind == PPM_CYCLES ? "branch of cycles" : "branch of equilibria";
}

static const PpmSample *span_middle(DiagramSpan span) {
    return &span.branch->samples[(span.stretch->first + span.stretch->last + 1) / 2];
}

static bool is_population(const Model *model, size_t state) {
    return model->states[state].lower && expr_is(model->states[state].lower, 0);
}

// "x", "x and y", "x, y and z", or a count: of the populations that are present, or are not.
static const char *list_populations(Arena *arena, const Model *model, const bool *present,
                                    bool which, size_t count) {
    if (count > MOST_NAMED)
        return arena_format(arena, "%zu populations", count);
    Text text = {.arena = arena};
    for (size_t i = 0, listed = 0; i < model->state_count; i++)
        if (is_population(model, i) && present[i] == which)
            text_format(&text, "%s%s", list_joint(listed++, count), model->states[i].name);
    return text_string(&text);
}

const char *bifurcation_community(const Bifurcation *bifurcation, DiagramSpan span) {
    Arena *arena = bifurcation->arena;
    const Model *model = bifurcation->model;
    bool *present = ARENA_NEW(arena, bool, model->state_count);
    size_t living = 0, absent = 0;
    for (size_t i = 0; i < model->state_count; i++) {
        present[i] = span_middle(span)->state[i] != 0 ||
                     span.branch->samples[span.stretch->first].state[i] != 0;
        living += is_population(model, i) && present[i];
        absent += is_population(model, i) && !present[i];
    }
    if (absent == 0)
        return living > 1 ? "coexistence" : "the equilibrium";
    if (living == 0)
        return "extinction";
    const char *names = list_populations(arena, model, present, true, living);
    if (living == 1)
        return arena_format(arena, "%s alone", names);
    return arena_format(arena, "%s without %s", names,
                        list_populations(arena, model, present, false, absent));
}

static const char *subject(Arena *arena, const char *community) {
    if (strcmp(community, "coexistence") == 0 || strcmp(community, "extinction") == 0 ||
        strcmp(community, "the equilibrium") == 0)
        return arena_format(arena, "%c%s", community[0] - 'a' + 'A', community + 1);
    return arena_format(arena, "The equilibrium of %s", community);
}

static const char *branch_fate(Arena *arena, const Model *model, const PpmSample *inside,
                               const PpmSample *end, const char *side) {
    bool *kept = ARENA_NEW(arena, bool, model->state_count);
    size_t lost = 0;
    for (size_t i = 0; i < model->state_count; i++) {
        kept[i] = !is_population(model, i) || inside->state[i] == 0 || end->state[i] != 0;
        lost += !kept[i];
    }
    if (lost > 0)
        return arena_format(arena, "loses %s %s", list_populations(arena, model, kept, false, lost),
                            side);
    return arena_format(arena, "gives way to another %s", side);
}

// What becomes of a stable equilibrium past the end of its stretch; NULL at the end of the range.
static const char *fate(const Bifurcation *bifurcation, DiagramSpan span, bool upper) {
    Arena *arena = bifurcation->arena;
    const PpmBranch *branch = span.branch;
    const PpmSample *end = upper ? span.high : span.low;
    const BifurcationAxis *axis = &bifurcation->options.axes[0];
    const char *side = upper ? "above" : "below";
    if (end->params[0] == (upper ? axis->high : axis->low))
        return NULL;
    const bool gentle = end->criticality == PPM_SUPERCRITICAL;
    if (isfinite(end->period) && !gentle && end->criticality != PPM_SUBCRITICAL)
        return arena_format(arena, "loses its stability %s, through oscillations of period %.3g",
                            side, end->period);
    if (end->type == PPM_HOPF || end->type == PPM_TORUS)
        return arena_format(arena,
                            gentle ? "oscillates %s, with period %.3g"
                                   : "sets off growing oscillations %s, at first with period %.3g",
                            side, end->period);
    if (end->type == PPM_FLIP)
        return arena_format(
            arena, gentle ? "alternates %s, with period 2" : "sets off growing alternations %s",
            side);
    if (end->type == PPM_FOLD)
        return arena_format(arena, "vanishes abruptly %s", side);
    if (end->type == PPM_BRANCH_POINT)
        return branch_fate(arena, bifurcation->model, span_middle(span), end, side);
    if (end != branch->samples && end != &branch->samples[branch->sample_count - 1])
        return arena_format(arena,
                            bifurcation->out_of_budget && end->type == PPM_REGULAR
                                ? "was not judged %s"
                                : "is no longer stable %s",
                            side);
    const PpmEnd reason = branch->ends[end != branch->samples];
    if (reason == PPM_END_UNBOUNDED)
        return arena_format(arena, "grows without bound at the %s end", upper ? "upper" : "lower");
    return arena_format(
        arena, reason == PPM_END_DOMAIN ? "leaves the domain %s" : "was not followed %s", side);
}

static void say_stable(Sentences *out, const Bifurcation *bifurcation, DiagramSpan span) {
    const char *who = subject(bifurcation->arena, bifurcation_community(bifurcation, span));
    const char *below = fate(bifurcation, span, false), *above = fate(bifurcation, span, true);
    const double *low = span.low->params, *high = span.high->params;
    const bool isola = below && above && span.low->type == PPM_FOLD && span.high->type == PPM_FOLD;
    if (isola)
        say(out, "%s is stable between %s and %s, and vanishes abruptly at each end.", who,
            axes_text(bifurcation, low), axis_value(bifurcation, 0, high[0]));
    else if (below && above)
        say(out, "%s is stable between %s and %s. It %s, and %s.", who, axes_text(bifurcation, low),
            axis_value(bifurcation, 0, high[0]), below, above);
    else if (below || above)
        say(out, "%s is stable %s %s and %s.", who, below ? "above" : "below",
            axes_text(bifurcation, below ? low : high), below ? below : above);
    else
        say(out, "%s is stable over the whole range.", who);
}

static int by_low_end(const void *a, const void *b) {
    const DiagramSpan *x = a, *y = b;
    const double below = x->low->params[0] - y->low->params[0];
    const double order = below != 0 ? below : x->high->params[0] - y->high->params[0];
    return (order > 0) - (order < 0);
}

static void say_overlaps(Sentences *out, const Bifurcation *bifurcation, const DiagramSpan *spans,
                         size_t count) {
    const size_t most = out->count + MOST_NAMED;
    for (size_t i = 1; i < count && out->count < most; i++) {
        double reach = -INFINITY, low = spans[i].low->params[0], high = low;
        for (size_t j = 0; j < count && spans[j].low->params[0] <= high; j++) {
            high = fmax(high, fmin(reach, spans[j].high->params[0]));
            reach = fmax(reach, spans[j].high->params[0]);
            i = j > i ? j : i;
        }
        if (high - low > SAME_POINT * fmax(fabs(high), fabs(low)) +
                             OVERLAP_NOISE * (reach - spans[0].low->params[0]))
            say(out,
                "Between %s and %s there is more than one stable state, so the outcome depends on "
                "the start.",
                axes_text(bifurcation, &low), axis_value(bifurcation, 0, high));
    }
}

static void say_cycles(Sentences *out, const Bifurcation *bifurcation, DiagramSpan span) {
    say(out, "There is a stable cycle from %s, with period %.4g, to %s, with period %.4g.",
        axes_text(bifurcation, span.low->params), span.low->period,
        axis_value(bifurcation, 0, span.high->params[0]), span.high->period);
    if (ppm_is_loose_end(span.branch, span.low) || ppm_is_loose_end(span.branch, span.high))
        say(out, "It was not followed to its end, and may go on.");
}

static void say_line(Sentences *out, const Bifurcation *bifurcation) {
    const DiagramSpans all = diagram_spans(bifurcation->arena, &bifurcation->diagram);
    DiagramSpan *spans = all.items;
    size_t count = 0;
    for (size_t i = 0; i < all.count; i++)
        if (spans[i].stretch->stability == PPM_STABLE)
            spans[count++] = spans[i];
    if (count == 0) {
        say(out, "No equilibrium was found to be stable in this range.");
        return;
    }
    qsort(spans, count, sizeof *spans, by_low_end);
    size_t cycles = 0;
    for (size_t i = 0; i < count; i++)
        if (spans[i].branch->kind != PPM_CYCLES)
            say_stable(out, bifurcation, spans[i]);
        else if (cycles++ < MOST_NAMED)
            say_cycles(out, bifurcation, spans[i]);
    if (cycles > MOST_NAMED)
        say(out, "In all there are %zu ranges with a stable cycle.", cycles);
    say_overlaps(out, bifurcation, spans, count);
}

static void say_curve(Sentences *out, const Bifurcation *bifurcation, const PpmBranch *branch) {
    size_t bordering = 0;
    for (size_t k = 0; k < branch->stretch_count; k++)
        bordering += branch->stretches[k].stability == PPM_STABLE;
    if (bordering == 0)
        return;
    const char *extent = bordering == branch->stretch_count ? "along" : "on part of";
    const char *first = axes_text(bifurcation, branch->samples[0].params);
    if (branch->ends[0] == PPM_END_CLOSED)
        say(out, "Stability changes %s the closed %s through (%s).", extent, branch_noun(branch),
            first);
    else
        say(out, "Stability changes %s the %s from (%s) to (%s).", extent, branch_noun(branch),
            first, axes_text(bifurcation, branch->samples[branch->sample_count - 1].params));
}

Sentences bifurcation_sentences(const Bifurcation *bifurcation) {
    const PpmDiagram *diagram = &bifurcation->diagram;
    const bool plane = bifurcation->options.axis_count == 2;
    Sentences out = {.arena = bifurcation->arena};
    if (diagram->branch_count == 0)
        say(&out, plane ? "No curve of bifurcations was found in this region."
                        : "No branch of equilibria was found in this range.");
    else if (!plane)
        say_line(&out, bifurcation);
    for (size_t b = 0; b < diagram->branch_count; b++) {
        const PpmBranch *branch = &diagram->branches[b];
        if (plane)
            say_curve(&out, bifurcation, branch);
        else if (branch->ends[1] == PPM_END_PERIOD)
            say(&out, "The period of the cycles grows without bound as %s approaches %s.",
                axis_name(bifurcation, 0), axis_value(bifurcation, 0, branch->limit));
    }
    return out;
}

static void note_branch(Sentences *out, const Bifurcation *bifurcation, const PpmBranch *branch) {
    const bool cut = bifurcation->out_of_budget;
    for (size_t side = 0; side < 2; side++)
        if (branch->ends[side] == PPM_END_UNFINISHED)
            say(out, "A %s %s followed past %s.", branch_noun(branch),
                cut ? "was not" : "could not be",
                axes_text(bifurcation,
                          branch->samples[side ? branch->sample_count - 1 : 0].params));
    for (size_t k = 0; k < branch->stretch_count; k++) {
        const DiagramSpan span = stretch_span(branch, &branch->stretches[k]);
        if (span_is_unresolved(span))
            say(out,
                cut ? "From %s the crossings of a branch's unstable roots are not listed."
                    : "From %s a branch has too many unstable roots for their crossings to be "
                      "listed.",
                axes_text(bifurcation, span.low->params));
    }
    for (size_t k = 1; k < branch->stretch_count && branch->kind != PPM_CURVE; k++) {
        const PpmStretch *before = &branch->stretches[k - 1], *after = before + 1;
        if (cut && (before->stability == PPM_UNDEFINED || after->stability == PPM_UNDEFINED))
            continue;
        if (branch->samples[after->first].type == PPM_REGULAR &&
            branch->samples[before->last].type == PPM_REGULAR &&
            (before->stability == PPM_STABLE) != (after->stability == PPM_STABLE))
            say(out, "A %s goes from %s to %s near %s, at no point that could be located.",
                branch_noun(branch), ppm_stability_name(before->stability),
                ppm_stability_name(after->stability),
                axes_text(bifurcation, branch->samples[after->first].params));
    }
}

Sentences bifurcation_notes(const Bifurcation *bifurcation) {
    Arena *arena = bifurcation->arena;
    const Model *model = bifurcation->model;
    Sentences out = {.arena = arena};
    for (size_t k = 0; k < bifurcation->family_count; k++)
        say(&out, "The family of equilibria %s is not followed.",
            family_description(arena, model, &bifurcation->families[k]));
    for (size_t k = 0; k < bifurcation->totals.count; k++)
        say(&out, "%s is conserved; everything here is at its initial level, %s.",
            expr_text(arena, bifurcation->totals.items[k].sum, &model->names),
            expr_text(arena, bifurcation->totals.items[k].exact_level, &model->names));
    say_missing_totals(&out, bifurcation->totals);
    if (bifurcation->unproved)
        say(&out,
            "The equilibria that the branches start from were not proved to be all, so a branch "
            "may be missing.");
    if (bifurcation->dead_end && !bifurcation->out_of_budget)
        say(&out, "Nothing could be followed from a degenerate point at %s.",
            axes_text(bifurcation, bifurcation->dead_end));
    for (size_t b = 0; b < bifurcation->diagram.branch_count; b++)
        note_branch(&out, bifurcation, &bifurcation->diagram.branches[b]);
    if (bifurcation->diagram.truncated)
        say(&out, "There are more than %d branches, and the rest are left out.", PPM_MOST_BRANCHES);
    if (bifurcation->out_of_budget)
        say(&out, "The budget ran out, so branches and points may be missing.");
    return out;
}

// NOLINTBEGIN(bugprone-suspicious-missing-comma): with designators, no comma can go missing
static const char *const refusals[] = {
    [DIAGRAM_SAME_AXES] = "{axis} is varied twice",
    [DIAGRAM_CYCLES_IN_PLANE] = "--cycles follows one parameter, not two",
    [DIAGRAM_CYCLES_NEED_FLOW] = "--cycles is for flows without delay; `ppm sweep --measure orbit` "
                                 "shows the cycles of {kind}",
    [DIAGRAM_NO_HARVEST] = "the model has no harvest, so there is no yield; add a line such as "
                           "`harvest catch from x = E*x`",
    [DIAGRAM_HARVESTS_OFF] = "the harvests are switched off, so there is no yield",
    [DIAGRAM_TOO_MANY_STATES] =
        "the model has {n} states; branches can be followed for at most {most}",
    [DIAGRAM_NOTHING_MOVES] = "no state of this model ever changes",
    [DIAGRAM_MOVING_DELAY] = "the delay in `{time}` changes with t, so stability cannot be read "
                             "from characteristic roots",
    [DIAGRAM_VARYING_STEPS] = "the delay in `{time}` counts the steps of a map, so it cannot vary "
                              "smoothly; try each value with --set",
    [DIAGRAM_NEGATIVE_DELAY] =
        "within this range the time `{time}` lies in the future; a delay cannot be negative",
    [DIAGRAM_TOO_LARGE] = "the model's derivatives are too large",
};
// NOLINTEND(bugprone-suspicious-missing-comma)

#define NO_BRANCHES "has no branches of equilibria; `ppm sweep` shows what its runs settle to"

PpmStatus bifurcation_refusal(const Bifurcation *bifurcation, PpmError *error) {
    Arena *arena = bifurcation->arena;
    const Model *model = bifurcation->model;
    const DiagramRefusal *refusal = &bifurcation->refusal;
    if (refusal->kind == DIAGRAM_NOT_REFUSED)
        return PPM_OK;
    if (refusal->kind == DIAGRAM_FAILED)
        return (*error = refusal->failure).status;
    if (refusal->kind == DIAGRAM_NO_REST)
        return obstacle_refusal(model, refusal->obstacle, "a model with events " NO_BRANCHES,
                                "depends on t, so the model " NO_BRANCHES, error);
    const char *time = refusal->time ? expr_text(arena, refusal->time, &model->names) : "";
    const PhraseField fields[] = {{"{axis}", axis_name(bifurcation, 0)},
                                  {"{kind}", model->is_map ? "a map" : "a delayed model"},
                                  {"{n}", arena_format(arena, "%zu", model->state_count)},
                                  {"{most}", arena_format(arena, "%d", BIFURCATION_MOST_STATES)},
                                  {"{time}", arena_format(arena, "%.200s", time)},
                                  {NULL, NULL}};
    return ppm_fail(error, refusal->kind == DIAGRAM_TOO_LARGE ? PPM_FAILED : PPM_BAD_INPUT, "%s",
                    phrase_fill(arena, refusals[refusal->kind], fields));
}
