// Sentences and phrases about equilibria.
#include "compiler/report/results/equilibria_writers.h"

#include "runtime/core/error.h"

enum { MOST_PHRASES = 6, MOST_BOUNDS = 8 };

// A bound below this is what outward rounding leaves of 0.
static const double ALL_BUT_ZERO = 1e-280;
// Relative: a narrower interval is widened to this, so that its ends fit in twelve digits.
static const double NARROWEST_SHOWN = 1e-9;

PpmStatus obstacle_refusal(const Model *model, RestObstacle obstacle, const char *events,
                           const char *forcing, PpmError *error) {
    const ModelState *state = &model->states[obstacle.state];
    if (obstacle.kind == OBSTACLE_NONE)
        return PPM_OK;
    if (obstacle.kind == OBSTACLE_EVENTS)
        return ppm_fail(error, PPM_BAD_INPUT, "%s:%u: %s", model->events[0].place.file,
                        model->events[0].place.line, events);
    return ppm_fail(error, PPM_BAD_INPUT, "%s:%u: the equation of %s %s", state->place.file,
                    state->place.line, state->name,
                    obstacle.kind == OBSTACLE_FORCING ? forcing
                                                      : "has no value with these parameters");
}

PpmStatus equilibria_refusal(const Model *model, RestObstacle obstacle, PpmError *error) {
    return obstacle_refusal(
        model, obstacle,
        "this model has events, and a state at rest does not stay so when one fires, so its "
        "equations do not decide its equilibria\n"
        "help: remove the events to study the motion between them, or use `ppm run`",
        "depends on time t, and equilibria belong to models that do not (autonomous ones)\n"
        "help: set the forcing to 0 with --set, put a parameter in the place of t, or use `ppm "
        "run`",
        error);
}

const char *equilibrium_verdict(Arena *arena, const Equilibrium *point) {
    const char *stability = ppm_stability_name(point->stability);
    if (!point->has_kind || point->kind == PPM_DEGENERATE)
        return stability;
    return arena_format(arena, "%s %s", stability, ppm_kind_name(point->kind));
}

const char *equilibrium_eigenvalues(Arena *arena, const Equilibrium *point, size_t most) {
    Text text = {.arena = arena};
    for (size_t i = 0, shown = 0; i < point->eigenvalue_count && shown <= most; i++) {
        const PpmEigenvalue value = point->eigenvalues[i];
        if (value.im < 0)
            continue;
        if (shown++ == most)
            list_add(&text, "…");
        else if (value.im == 0)
            list_add(&text, "%.6g", value.re + 0.0);
        else if (value.re == 0)
            list_add(&text, "±%.6gi", value.im);
        else
            list_add(&text, "%.6g ± %.6gi", value.re, value.im);
    }
    return text_string(&text);
}

const char *equilibrium_note(Arena *arena, const Model *model, const Equilibrium *point) {
    static const char *const plain[] = {
        [CAVEAT_NOTHING_MOVES] = "every state is conserved, so nothing moves",
        [CAVEAT_NO_BUDGET] = "the budget did not allow its stability to be judged",
        [CAVEAT_MOVING_DELAY] = "a delay changes with time, so there are no characteristic roots",
        [CAVEAT_UNLISTED] = "all its roots decay, but the search ended before finding the slowest",
        [CAVEAT_UNRESOLVED] = "the budget ran out before its leading roots were known"};
    const StabilityCaveat *caveat = &point->caveat;
    if (caveat->kind != CAVEAT_KINK && caveat->kind != CAVEAT_NO_DERIVATIVE)
        return caveat->kind == CAVEAT_NO_SPECTRUM ? caveat->failure->message : plain[caveat->kind];
    Text note = {.arena = arena};
    text_format(&note, "no Jacobian: the equation of %s %s here", model->states[caveat->state].name,
                caveat->kind == CAVEAT_KINK ? "switches" : "has no derivative");
    if (caveat->leaves)
        text_format(&note,
                    caveat->leaves == LEAVES_ALONG_AXIS ? "; solutions move away along the %s axis"
                                                        : "; solutions move away while %s stays 0",
                    model->states[caveat->exit_state].name);
    return text_string(&note);
}

Sentences equilibria_notes(Arena *arena, const Equilibria *found, size_t most) {
    Sentences notes = {.arena = arena};
    for (size_t k = 0; k < found->point_count && k < most; k++)
        if (found->points[k].caveat.kind)
            say(&notes, "#%zu: %s.", k + 1,
                equilibrium_note(arena, found->model, &found->points[k]));
    return notes;
}

const char *family_noun(Arena *arena, const EquilibriumFamily *family) {
    if (family->dimension > 2)
        return arena_format(arena, "a %zu-dimensional family", family->dimension);
    const ExprList nodes = expr_nodes(arena, family->relations, family->relation_count);
    bool flat = true;
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *e = nodes.items[i];
        unsigned varying = 0;
        for (uint32_t k = 0; k < e->count; k++)
            varying += (e->args[k]->uses & USES_STATE) != 0;
        flat &=
            e->kind == EXPR_SUM || e->kind == EXPR_COMPARE || varying <= (e->kind == EXPR_PRODUCT);
    }
    if (family->dimension == 1)
        return flat ? "a line" : "a curve";
    return flat ? "a plane" : "a surface";
}

const char *family_description(Arena *arena, const Model *model, const EquilibriumFamily *family) {
    Text text = {.arena = arena};
    for (size_t i = 0; i < family->relation_count; i++) {
        const Expr *relation = family->relations[i];
        if (relation->kind == EXPR_COMPARE && relation->index == RELATION_EQUAL)
            list_add(&text, "%s = %s", expr_text(arena, relation->args[0], &model->names),
                     expr_text(arena, relation->args[1], &model->names));
        else
            list_add(&text, "%s", expr_text(arena, relation, &model->names));
    }
    return family->relation_count ? text_string(&text) : "the whole domain";
}

void say_totals(Arena *arena, Sentences *sentences, const Equilibria *found) {
    const size_t count = found->totals.count;
    Text text = {.arena = arena};
    for (size_t k = 0; k < count; k++)
        text_format(&text, "%s%s = %.10g", list_joint(k, count),
                    expr_text(arena, found->totals.items[k].shown_sum, &found->model->names),
                    found->totals.items[k].shown_level);
    if (count)
        say(sentences,
            "%s %s conserved. Equilibria and their stability refer to %s, from the initial state.",
            text_string(&text), count > 1 ? "are" : "is",
            count > 1 ? "these levels" : "this level");
    say_missing_totals(sentences, found->totals);
}

// Rounded outwards to a few digits, or to as many as show the interval's width.
static const char *end_text(Arena *arena, Interval bounds, bool upper) {
    const double x = upper ? bounds.hi : bounds.lo;
    if (fabs(x) < ALL_BUT_ZERO)
        return "0";
    const double spread = fmin(fabs(x), fmax(bounds.hi - bounds.lo, NARROWEST_SHOWN * fabs(x)));
    const double unit = pow(10, floor(log10(spread)) - 2);
    return arena_format(arena, "%.12g", unit * (upper ? ceil(x / unit) : floor(x / unit)));
}

static const char *region_text(Arena *arena, const Model *model, const Interval *bounds,
                               const Interval *domain) {
    Text text = {.arena = arena};
    size_t shown = 0;
    for (size_t i = 0; i < model->state_count && shown <= MOST_BOUNDS; i++) {
        const Interval x = interval_meet(bounds[i], domain[i]);
        const char *name = model->states[i].name;
        if (interval_is_empty(x) || (x.lo == domain[i].lo && x.hi == domain[i].hi))
            continue;
        if (shown++ == MOST_BOUNDS)
            list_add(&text, "…");
        else if (x.lo == x.hi)
            list_add(&text, "%s = %.10g", name, x.lo);
        else if (interval_is_bounded(x))
            list_add(&text, "%s in [%s, %s]", name, end_text(arena, x, false),
                     end_text(arena, x, true));
        else
            list_add(&text, "%s %s %s", name,
                     isinf(x.hi) ? ">=" : "<=", end_text(arena, x, !isinf(x.hi)));
    }
    return shown ? text_string(&text) : "anywhere in the domain";
}

// Many gaps with one reason are told as one that covers them all.
static void say_gaps(Arena *arena, Sentences *out, const Equilibria *found, GapReason reason,
                     const char *why) {
    const size_t n = found->model->state_count;
    const Interval **regions = NULL;
    size_t count = 0;
    for (size_t k = 0; k < found->gap_count; k++)
        if (found->gaps[k].reason == reason)
            ARENA_PUSH(arena, regions, count, found->gaps[k].bounds);
    if (count > MOST_PHRASES) {
        Interval *hull = arena_copy(arena, regions[0], n, sizeof *hull);
        for (; count > 1; count--)
            for (size_t i = 0; i < n; i++)
                hull[i] = interval_hull(hull[i], regions[count - 1][i]);
        regions[0] = hull;
    }
    for (size_t k = 0; k < count; k++)
        say(out, "%s (%s)", region_text(arena, found->model, regions[k], found->domain), why);
}

Sentences equilibria_unsearched(Arena *arena, const Equilibria *found) {
    static const char *const reasons[] = {
        [GAP_BUDGET] = "the budget ran out",
        [GAP_SIZE] = "the system is too large to solve completely",
        [GAP_UNBOUNDED] = "no bound on the equilibria could be shown",
        [GAP_SINGULAR] = "the equations are degenerate there",
        [GAP_NO_LIMIT] = "a rate has no value there, and its limit could not be found"};
    Sentences out = {.arena = arena};
    if (found->model->state_count > EQUILIBRIA_MOST_STATES)
        say(&out, "anywhere in the domain (the model has more than %d states)",
            EQUILIBRIA_MOST_STATES);
    for (GapReason reason = 0; reason < sizeof reasons / sizeof *reasons; reason++)
        say_gaps(arena, &out, found, reason, reasons[reason]);
    if (found->totals.shortfall)
        say(&out, "the conserved totals (%s)",
            reasons[found->totals.shortfall == TOTALS_TOO_LARGE ? GAP_SIZE : GAP_BUDGET]);
    return out;
}

const char *equilibria_summary(Arena *arena, const Equilibria *found) {
    const size_t points = found->point_count, families = found->family_count;
    Text text = {.arena = arena};
    if (points)
        text_format(&text, "%zu equilibri%s", points, points == 1 ? "um" : "a");
    if (families)
        text_format(&text, "%s%zu famil%s%s", points ? " and " : "", families,
                    families == 1 ? "y" : "ies", points ? "" : " of equilibria");
    if (!points && !families)
        text_add(&text, "No equilibria");
    if (found->complete) {
        text_format(&text, ". The list is proved complete%s.",
                    found->totals.count ? " on this level" : "");
        return text_string(&text);
    }
    text_add(&text, " found. The list is not proved complete. Left unsearched: ");
    const Sentences unsearched = equilibria_unsearched(arena, found);
    for (size_t i = 0; i < unsearched.count; i++)
        text_format(&text, "%s%s", i ? "; " : "", unsearched.items[i]);
    text_add(&text, ".");
    return text_string(&text);
}

const char *form_sharers(Arena *arena, const Equilibria *found, size_t k) {
    Text text = {.arena = arena};
    for (size_t j = 0; j < found->point_count; j++) {
        if (found->points[j].form != found->points[k].form)
            continue;
        if (j < k)
            return NULL;
        list_add(&text, "#%zu", j + 1);
    }
    return text_string(&text);
}

const char *conditions_outcome(Conditions conditions) {
    for (size_t i = 0; i < conditions.count; i++)
        if (expr_is(conditions.items[i], 0))
            return "never, by the linearisation";
    return conditions.known && !conditions.count ? "always" : NULL;
}

Sentences forms_assumptions(Arena *arena, const Equilibria *found, ExprSpelling spell) {
    Sentences out = {.arena = arena};
    for (int zero = 0; zero < 2; zero++) {
        const ExprList params = zero ? found->held_at_zero : found->assumed_positive;
        Text text = {.arena = arena};
        for (size_t i = 0; i < params.count; i++)
            list_add(&text, "%s", spell(arena, params.items[i], &found->model->names));
        if (params.count)
            say(&out,
                zero ? "These are kept at 0: %s." : "The conditions take these to be positive: %s.",
                text_string(&text));
    }
    if (found->piecewise)
        say(&out,
            "The rates are piecewise, and each condition describes one piece: a point may also "
            "exist, or be stable, in another.");
    return out;
}
