// `claim equilibrium`, `claim stable` and `claim unstable`.
#include "compiler/analysis/claims/trial.h"

#include "compiler/analysis/claims/matches.h"
#include "compiler/base/text.h"
#include "compiler/prove/sign/prove.h"
#include "compiler/prove/sign/witness.h"
#include "compiler/report/results/equilibria_words.h"

enum { EIGENVALUES_SHOWN = 4 };

// Shares of the time: for the true point, which is a courtesy once the claim has failed, and for a
// point whose eigenvalues cannot decide.
static const double NEAREST_SHARE = 0.25, NEARBY_SHARE = 0.1;
// The neighbourhood in which the latter is examined, relative to its size.
static const double NEIGHBOURHOOD = 1e-6;

// Over the states that the claim names.
static double distance_to(const Trial *trial, const double *state) {
    double distance = 0;
    for (size_t i = 0; i < trial->claim->value_count; i++)
        distance = hypot(distance, state[trial->values[i].variable->index] -
                                       constant_value(trial->values[i].value));
    return distance;
}

// Records the point as the one that was judged, and spells it out.
static const char *name_nearest(const Trial *trial, const double *state) {
    const size_t n = trial->model->state_count;
    trial->result->nearest =
        (NamedValues){arena_copy(trial->arena, trial->model->names.states, n, sizeof(const char *)),
                      arena_copy(trial->arena, state, n, sizeof *state), n};
    return values_text(trial->region.arena, trial->result->nearest);
}

static void add_trespass(const Trial *trial, Text *text) {
    for (size_t i = 0; i < trial->claim->value_count; i++) {
        const ClaimValue *value = &trial->values[i];
        if (abs(side_of_domain(&trial->region, value->variable->index, value->value)) == 1) {
            text_format(text, " (%s = %.10g is outside the domain)",
                        axis_label(trial, value->variable->index), constant_value(value->value));
            return;
        }
    }
}

static void refute_existence(const Trial *trial) {
    Arena *arena = trial->region.arena;
    const EquilibriaOptions options = {.skip_stability = true};
    const Equilibria all = equilibria_find(arena, trial->model, options,
                                           ppm_budget_share(trial->region.budget, NEAREST_SHARE));
    const double *nearest = NULL;
    for (size_t k = 0; k < all.point_count; k++)
        if (!nearest || distance_to(trial, all.points[k].state) < distance_to(trial, nearest))
            nearest = all.points[k].state;
    Text text = {.arena = arena};
    text_add(&text, "no equilibrium lies there");
    add_trespass(trial, &text);
    for (size_t k = 0; k < all.totals.count; k++)
        text_format(&text, "%s the conserved %s has its initial value, %.10g",
                    k ? " and" : " while", trial_text(trial, all.totals.items[k].sum),
                    all.totals.items[k].level);
    if (nearest)
        text_format(&text, "; the nearest%s%s is %s", all.family_count ? " isolated one" : "",
                    all.complete ? "" : " that was found", name_nearest(trial, nearest));
    else if (all.complete && !all.family_count)
        text_add(&text, "; the domain holds none at all");
    if (all.family_count)
        text_format(&text, "; there is also %s of them, %s", family_noun(arena, &all.families[0]),
                    family_description(arena, trial->model, &all.families[0]));
    conclude(trial, CLAIM_FAILS, "%s", text_string(&text));
}

// Narrows the domain to a small box about the point. Returns the change in the squared distance
// from it, or NULL if the point is not known exactly.
static const Expr *nearby_drift(const Trial *trial, const Equilibrium *point, Region *region) {
    ExprPool *pool = region->pool;
    const Expr *drift = expr_integer(pool, 0), *two = expr_integer(pool, 2);
    for (size_t i = 0; i < region->count; i++) {
        const Axis old = region->axes[i];
        const Expr *centre = point->exact[i], *rate = trial->rates[i];
        if (!centre)
            return NULL;
        const double size =
            pow(10, round(log10(point->state[i] != 0 ? fabs(point->state[i]) : old.typical)));
        const Expr *radius = expr_double(pool, size * NEIGHBOURHOOD);
        const bool on_lower =
            old.lower && !constant_sign(region, expr_sub(pool, centre, old.lower));
        const bool on_upper =
            old.upper && !constant_sign(region, expr_sub(pool, centre, old.upper));
        Axis axis = axis_new(region->arena, old.variable,
                             on_lower ? centre : expr_sub(pool, centre, radius),
                             on_upper ? centre : expr_add(pool, centre, radius));
        axis.centre = centre;
        axis.typical = radius->value;
        *region = region_with_axis(*region, i, axis);
        const Expr *offset = expr_sub(pool, old.variable, centre);
        drift = expr_add(pool, drift,
                         trial->model->is_map
                             ? expr_sub(pool, expr_pow(pool, expr_sub(pool, rate, centre), two),
                                        expr_pow(pool, offset, two))
                             : expr_mul(pool, offset, rate));
    }
    return drift;
}

// On a line, it is enough that the distance rises on one side.
static bool rises_on_one_side(const Region *region, const Expr *drift) {
    const Axis *whole = &region->axes[0];
    for (int above = 0; above < 2 && region->count == 1; above++) {
        Axis half = axis_new(region->arena, whole->variable, above ? whole->centre : whole->lower,
                             above ? whole->upper : whole->centre);
        half.centre = whole->centre;
        half.typical = whole->typical;
        const Region side = region_sharing_time(region_with_axis(*region, 0, half), 0.5);
        if (!axis_is_fixed(&half) && prove_definite(&side, drift))
            return true;
    }
    return false;
}

// Where the eigenvalues cannot decide, the distance from the point may yet fall, or rise, all
// around it. Holding a state at a bound can only bring it nearer, so a rise needs room to move.
static PpmStability stability_by_distance(const Trial *trial, const Equilibrium *point) {
    Region region = region_sharing_time(trial->region, NEARBY_SHARE);
    const Expr *drift = trial->uses & USES_DELAYED ? NULL : nearby_drift(trial, point, &region);
    if (!drift || jumps_of(trial, &drift, 1) ||
        regularity_of(&region, drift).kind > REGULAR_CONTINUOUS)
        return PPM_UNDEFINED;
    const bool may_fall = !find_negative(&region, expr_neg(region.pool, drift), SEARCH_BRIEF);
    const bool may_rise = !trial->model->is_map && !find_negative(&region, drift, SEARCH_BRIEF);
    const Region hurried = region_sharing_time(region, 0.5);
    if (may_fall && prove_definite(&hurried, expr_neg(region.pool, drift)))
        return PPM_STABLE;
    const bool rises = (may_rise && prove_definite(&region, drift)) ||
                       (!trial->model->is_map && rises_on_one_side(&region, drift));
    return rises ? PPM_UNSTABLE : PPM_UNDEFINED;
}

static const char *evidence_of(Arena *arena, const Model *model, const Equilibrium *point) {
    if (!point->eigenvalue_count)
        return point->caveat.kind ? equilibrium_note(arena, model, point)
                                  : "it has no linearisation";
    return arena_format(arena, "its %s %s",
                        point->eigenvalue_count > 1 ? "eigenvalues are" : "eigenvalue is",
                        equilibrium_eigenvalues(arena, point, EIGENVALUES_SHOWN));
}

static void judge_match(const Trial *trial, const Match *match) {
    Arena *arena = trial->region.arena;
    const Equilibrium *point = &match->point;
    const char *place = name_nearest(trial, point->state),
               *evidence = evidence_of(arena, trial->model, point);
    if (trial->claim->kind == CLAIM_EQUILIBRIUM) {
        conclude(trial, CLAIM_HOLDS, "there is an equilibrium at %s%s", place,
                 match->is_example ? ", one of a family" : "");
        return;
    }
    PpmStability stability = point->stability;
    if (stability != PPM_STABLE && stability != PPM_UNSTABLE) {
        stability = stability_by_distance(trial, point);
        if (stability == PPM_UNDEFINED) {
            conclude(
                trial, CLAIM_UNDECIDED,
                "there is an equilibrium at %s, but linearisation cannot decide its stability: %s",
                place, evidence);
            return;
        }
        evidence = stability == PPM_STABLE ? "the distance from it falls all around it"
                                           : "the distance from it rises nearby";
    }
    const bool agrees = (stability == PPM_STABLE) == (trial->claim->kind == CLAIM_STABLE);
    conclude(trial,
             agrees              ? CLAIM_HOLDS
             : match->is_example ? CLAIM_UNDECIDED
                                 : CLAIM_FAILS,
             "the equilibrium %s%s is %s: %s", place, match->is_example ? ", one of a family," : "",
             ppm_stability_name(stability), evidence);
}

// The nearest is judged. Where the claim leaves states out several may be as near, and it is then
// enough that one of them bears it out.
static void judge_nearest(const Trial *trial, Matches matches) {
    double least = INFINITY;
    for (size_t k = 0; k < matches.count; k++)
        least = fmin(least, distance_to(trial, matches.items[k].point.state));
    Judgement best = {.verdict = CLAIM_FAILS};
    for (size_t k = 0; k < matches.count && best.verdict != CLAIM_HOLDS; k++) {
        if (distance_to(trial, matches.items[k].point.state) > least * (1 + 1e-12))
            continue;
        judge_match(trial, &matches.items[k]);
        if (!best.reason || trial->result->verdict != CLAIM_FAILS)
            best = *trial->result;
    }
    *trial->result = best;
    const bool pinned = least == 0 && trial->claim->value_count == trial->model->state_count;
    if (best.verdict == CLAIM_FAILS && !matches.complete && !pinned)
        conclude(trial, CLAIM_UNDECIDED, "%s; but another may lie as near", best.reason);
}

// On a family, the claimed point itself is the nearest, if it belongs.
static Matches prefer_claimed_point(const Trial *trial, MatchWish wish, Matches matches) {
    Arena *arena = trial->region.arena;
    ClaimValue *exact = arena_copy(arena, wish.values, wish.count, sizeof *exact);
    for (size_t i = 0; i < wish.count; i++)
        exact[i].last_digit = NULL;
    wish.values = exact;
    wish.budget = trial->region.budget;
    const Matches there = find_matches(arena, trial->model, &wish);
    return there.count ? there : matches;
}

void judge_point(Trial *trial) {
    const MatchWish wish = {trial->values, trial->claim->value_count,
                            trial->claim->kind != CLAIM_EQUILIBRIUM,
                            ppm_budget_share(trial->region.budget, 0.8)};
    Matches matches = find_matches(trial->region.arena, trial->model, &wish);
    if (!matches.complete || (matches.count && matches.items[matches.count - 1].is_example))
        matches = prefer_claimed_point(trial, wish, matches);
    if (matches.count)
        judge_nearest(trial, matches);
    else if (matches.complete)
        refute_existence(trial);
    else
        leave_open(trial, "an equilibrium lies there");
}
