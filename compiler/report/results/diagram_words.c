// A diagram in plain words.
#include "compiler/report/results/diagram_words.h"

#include "compiler/base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NAMED = 6 };

void say(Arena *arena, Sentences *sentences, const char *format, ...) {
    Text text = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < sentences->count; i++)
        if (strcmp(sentences->items[i], text_string(&text)) == 0)
            return;
    ARENA_PUSH(arena, sentences->items, sentences->count, text_string(&text));
}

const char *axis_name(const Bifurcation *bifurcation, size_t axis) {
    return bifurcation->model->params[bifurcation->options.axes[axis].param].name;
}

const char *axis_value(Arena *arena, const Bifurcation *bifurcation, size_t axis, double value) {
    const BifurcationAxis *range = &bifurcation->options.axes[axis];
    const double span = range->high - range->low;
    const bool is_zero = range->low < 0 && range->high > 0 && fabs(value) < 1e-13 * span;
    return arena_format(arena, "%.*g", (int)fmax(7, 4 + log10(fabs(value) / span)),
                        is_zero ? 0 : value + 0.0);
}

const char *params_text(Arena *arena, const Bifurcation *bifurcation, const double *params) {
    Text text = {.arena = arena};
    for (size_t a = 0; a < bifurcation->options.axis_count; a++)
        text_format(&text, "%s%s = %s", a ? ", " : "", axis_name(bifurcation, a),
                    axis_value(arena, bifurcation, a, params[a]));
    return text_string(&text);
}

const char *branch_noun(const PpmBranch *branch) {
    static const char *const curves[] = {[PPM_FOLD] = "curve of folds",
                                         [PPM_BRANCH_POINT] = "curve of branch points",
                                         [PPM_HOPF] = "curve of Hopf points",
                                         [PPM_FLIP] = "curve of flips",
                                         [PPM_TORUS] = "curve of torus points"};
    if (branch->kind == PPM_CURVE)
        return curves[branch->curve_of];
    return branch->kind == PPM_CYCLES ? "branch of cycles" : "branch of equilibria";
}

const PpmSample *stretch_end(const PpmBranch *branch, const PpmStretch *stretch, bool upper) {
    const PpmSample *first = &branch->samples[stretch->first],
                    *last = &branch->samples[stretch->last];
    return (first->params[0] <= last->params[0]) == upper ? last : first;
}

const PpmSample *stretch_middle(const PpmBranch *branch, const PpmStretch *stretch) {
    return &branch->samples[(stretch->first + stretch->last + 1) / 2];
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
        if (is_population(model, i) && present[i] == which) {
            listed++;
            text_format(&text, "%s%s",
                        listed == 1       ? ""
                        : listed == count ? " and "
                                          : ", ",
                        model->states[i].name);
        }
    return text_string(&text);
}

const char *bifurcation_community(Arena *arena, const Model *model, const PpmBranch *branch,
                                  const PpmStretch *stretch) {
    bool *present = ARENA_NEW(arena, bool, model->state_count);
    size_t living = 0, absent = 0;
    for (size_t i = 0; i < model->state_count; i++) {
        present[i] = stretch_middle(branch, stretch)->state[i] != 0 ||
                     branch->samples[stretch->first].state[i] != 0;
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
static const char *fate(Arena *arena, const Bifurcation *bifurcation, const PpmBranch *branch,
                        const PpmStretch *stretch, bool upper) {
    const PpmSample *end = stretch_end(branch, stretch, upper);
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
        return branch_fate(arena, bifurcation->model, stretch_middle(branch, stretch), end, side);
    if (end != branch->samples && end != &branch->samples[branch->sample_count - 1])
        return arena_format(arena, "is no longer stable %s", side);
    const PpmEnd reason = branch->ends[end != branch->samples];
    if (reason == PPM_END_UNBOUNDED)
        return arena_format(arena, "grows without bound at the %s end", upper ? "upper" : "lower");
    return arena_format(
        arena, reason == PPM_END_DOMAIN ? "leaves the domain %s" : "was not followed %s", side);
}

static void say_stable(Arena *arena, Sentences *out, const Bifurcation *bifurcation,
                       const PpmBranch *branch, const PpmStretch *stretch) {
    const char *who =
        subject(arena, bifurcation_community(arena, bifurcation->model, branch, stretch));
    const char *below = fate(arena, bifurcation, branch, stretch, false),
               *above = fate(arena, bifurcation, branch, stretch, true);
    const double *low = stretch_end(branch, stretch, false)->params,
                 *high = stretch_end(branch, stretch, true)->params;
    const bool isola = below && above && stretch_end(branch, stretch, false)->type == PPM_FOLD &&
                       stretch_end(branch, stretch, true)->type == PPM_FOLD;
    if (isola)
        say(arena, out, "%s is stable between %s and %s, and vanishes abruptly at each end.", who,
            params_text(arena, bifurcation, low), axis_value(arena, bifurcation, 0, high[0]));
    else if (below && above)
        say(arena, out, "%s is stable between %s and %s. It %s, and %s.", who,
            params_text(arena, bifurcation, low), axis_value(arena, bifurcation, 0, high[0]), below,
            above);
    else if (below || above)
        say(arena, out, "%s is stable %s %s and %s.", who, below ? "above" : "below",
            params_text(arena, bifurcation, below ? low : high), below ? below : above);
    else
        say(arena, out, "%s is stable over the whole range.", who);
}

typedef struct {
    const PpmBranch *branch;
    const PpmStretch *stretch;
    double low, high;
} Span;

static int by_low_end(const void *a, const void *b) {
    const Span *x = a, *y = b;
    if (x->low != y->low)
        return x->low < y->low ? -1 : 1;
    return (x->high > y->high) - (x->high < y->high);
}

static void say_overlaps(Arena *arena, Sentences *out, const Bifurcation *bifurcation,
                         const Span *spans, size_t count) {
    const size_t most = out->count + MOST_NAMED;
    for (size_t i = 1; i < count && out->count < most; i++) {
        double reach = -INFINITY, low = spans[i].low, high = low;
        for (size_t j = 0; j < count && spans[j].low <= high; j++) {
            high = fmax(high, fmin(reach, spans[j].high));
            reach = fmax(reach, spans[j].high);
            i = j > i ? j : i;
        }
        if (high - low > 1e-7 * fmax(fabs(high), fabs(low)) + 1e-12 * (reach - spans[0].low))
            say(arena, out,
                "Between %s and %s there is more than one stable state, so the outcome depends on "
                "the start.",
                params_text(arena, bifurcation, &low), axis_value(arena, bifurcation, 0, high));
    }
}

static void say_cycles(Arena *arena, Sentences *out, const Bifurcation *bifurcation,
                       const Span *span) {
    say(arena, out, "There is a stable cycle from %s, with period %.4g, to %s, with period %.4g.",
        params_text(arena, bifurcation, &span->low),
        stretch_end(span->branch, span->stretch, false)->period,
        axis_value(arena, bifurcation, 0, span->high),
        stretch_end(span->branch, span->stretch, true)->period);
}

static void say_line(Arena *arena, Sentences *out, const Bifurcation *bifurcation) {
    const PpmDiagram *diagram = &bifurcation->diagram;
    Span *spans = NULL;
    size_t count = 0;
    for (const PpmBranch *branch = diagram->branches;
         branch < diagram->branches + diagram->branch_count; branch++)
        for (size_t k = 0; k < branch->stretch_count; k++) {
            const PpmStretch *stretch = &branch->stretches[k];
            if (stretch->stability == PPM_STABLE)
                ARENA_PUSH(arena, spans, count,
                           (Span){branch, stretch, stretch_end(branch, stretch, false)->params[0],
                                  stretch_end(branch, stretch, true)->params[0]});
        }
    if (count == 0) {
        say(arena, out, "No equilibrium was found to be stable in this range.");
        return;
    }
    qsort(spans, count, sizeof *spans, by_low_end);
    size_t cycles = 0;
    for (size_t i = 0; i < count; i++)
        if (spans[i].branch->kind != PPM_CYCLES)
            say_stable(arena, out, bifurcation, spans[i].branch, spans[i].stretch);
        else if (cycles++ < MOST_NAMED)
            say_cycles(arena, out, bifurcation, &spans[i]);
    if (cycles > MOST_NAMED)
        say(arena, out, "In all there are %zu ranges with a stable cycle.", cycles);
    say_overlaps(arena, out, bifurcation, spans, count);
}

static void say_curve(Arena *arena, Sentences *out, const Bifurcation *bifurcation,
                      const PpmBranch *branch) {
    size_t bordering = 0;
    for (size_t k = 0; k < branch->stretch_count; k++)
        bordering += branch->stretches[k].stability == PPM_STABLE;
    if (bordering == 0)
        return;
    const char *extent = bordering == branch->stretch_count ? "along" : "on part of";
    const char *first = params_text(arena, bifurcation, branch->samples[0].params);
    if (branch->ends[0] == PPM_END_CLOSED)
        say(arena, out, "Stability changes %s the closed %s through (%s).", extent,
            branch_noun(branch), first);
    else
        say(arena, out, "Stability changes %s the %s from (%s) to (%s).", extent,
            branch_noun(branch), first,
            params_text(arena, bifurcation, branch->samples[branch->sample_count - 1].params));
}

Sentences bifurcation_sentences(Arena *arena, const Bifurcation *bifurcation) {
    const PpmDiagram *diagram = &bifurcation->diagram;
    const bool plane = bifurcation->options.axis_count == 2;
    Sentences out = {0};
    if (diagram->branch_count == 0)
        say(arena, &out,
            plane ? "No curve of bifurcations was found in this region."
                  : "No branch of equilibria was found in this range.");
    else if (!plane)
        say_line(arena, &out, bifurcation);
    for (size_t b = 0; b < diagram->branch_count; b++) {
        const PpmBranch *branch = &diagram->branches[b];
        if (plane)
            say_curve(arena, &out, bifurcation, branch);
        else if (branch->ends[1] == PPM_END_PERIOD)
            say(arena, &out, "The period of the cycles grows without bound as %s approaches %s.",
                axis_name(bifurcation, 0), axis_value(arena, bifurcation, 0, branch->limit));
    }
    return out;
}
