// `claim equilibrium`, `claim stable` and `claim unstable`.
#include "compiler/analysis/claims/claim_check.h"

#include "compiler/prove/sign/prove.h"
#include "compiler/prove/sign/witness.h"

// Where eigenvalues cannot decide: the radius that is examined, relative to the point's size. Any
// radius proves the same, and in a small one the lowest terms prevail.
static const double NEIGHBOURHOOD = 1e-6;
// Distances that differ by less than this part are equal but for rounding.
static const double SAME_DISTANCE = 1e-12;

// Over the states that the claim names.
static double distance_to(const ClaimCheck *check, const double *state) {
    double distance = 0;
    for (size_t i = 0; i < check->claim->value_count; i++)
        distance = hypot(distance, state[check->values[i].variable->index] -
                                       constant_value(check->values[i].value));
    return distance;
}

// The true point is a courtesy, once the claim has failed.
static bool refute_existence(const ClaimCheck *check) {
    const EquilibriaOptions options = {.skip_stability = true};
    const PpmBudget budget = ppm_budget_share(check->region.budget, SHARE_QUICK);
    const Equilibria all = equilibria_find(check->arena, check->model, options, budget);
    Finding finding = {FINDING_NO_EQUILIBRIUM,
                       .all = arena_copy(check->arena, &all, 1, sizeof all)};
    for (size_t k = 0; k < all.point_count; k++)
        if (!k || distance_to(check, all.points[k].state) < distance_to(check, finding.nearest))
            finding.nearest = all.points[k].state;
    for (size_t i = 0; i < check->claim->value_count && !finding.e; i++) {
        finding.state = check->values[i].variable->index;
        if (abs(side_of_domain(&check->region, finding.state, check->values[i].value)) == 1)
            finding.e = check->values[i].value;
    }
    return claim_conclude(check, finding);
}

// Narrows the domain to a small box about the point. Returns the change in the squared distance
// from it, or NULL if the point is not known exactly.
static const Expr *nearby_drift(const ClaimCheck *check, const Equilibrium *point, Region *region) {
    ExprPool *pool = region->pool;
    const Expr *drift = expr_integer(pool, 0), *two = expr_integer(pool, 2);
    for (size_t i = 0; i < region->count; i++) {
        const Axis old = region->axes[i];
        const Expr *centre = point->exact[i], *rate = check->meaning.rates[i];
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
                         check->model->is_map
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
        const Region side = region_sharing_budget(region_with_axis(*region, 0, half), SHARE_STEP);
        if (!axis_is_fixed(&half) && prove_definite(&side, drift))
            return true;
    }
    return false;
}

// Where the eigenvalues cannot decide, the distance from the point may yet fall, or rise, all
// around it. Holding a state at a bound can only bring it nearer, so a rise needs room to move.
static PpmStability stability_by_distance(const ClaimCheck *check, const Equilibrium *point) {
    Region region = region_sharing_budget(check->region, SHARE_ASIDE);
    const Expr *drift =
        check->meaning.uses & USES_DELAYED ? NULL : nearby_drift(check, point, &region);
    if (!drift || jumps_of(check, &drift, 1) ||
        regularity_of(&region, drift).kind > REGULAR_CONTINUOUS)
        return PPM_UNDEFINED;
    const bool may_fall = !find_negative(&region, expr_neg(region.pool, drift), SEARCH_BRIEF);
    const bool may_rise = !check->model->is_map && !find_negative(&region, drift, SEARCH_BRIEF);
    const Region hurried = region_sharing_budget(region, SHARE_STEP);
    if (may_fall && prove_definite(&hurried, expr_neg(region.pool, drift)))
        return PPM_STABLE;
    const bool rises = (may_rise && prove_definite(&region, drift)) ||
                       (!check->model->is_map && rises_on_one_side(&region, drift));
    return rises ? PPM_UNSTABLE : PPM_UNDEFINED;
}

static Finding judge_match(const ClaimCheck *check, Finding match) {
    PpmStability *stability = &match.equilibrium.stability;
    if (check->claim->kind == CLAIM_EQUILIBRIUM)
        return match;
    match.by_distance = *stability != PPM_STABLE && *stability != PPM_UNSTABLE;
    if (match.by_distance)
        *stability = stability_by_distance(check, &match.equilibrium);
    if (*stability == PPM_UNDEFINED)
        match.kind = FINDING_STABILITY_UNKNOWN;
    else if ((*stability == PPM_STABLE) == (check->claim->kind == CLAIM_STABLE))
        match.kind = FINDING_STABILITY_AGREES;
    else
        match.kind = match.in_family ? FINDING_EXAMPLE_DIFFERS : FINDING_STABILITY_DIFFERS;
    return match;
}

// The nearest is judged. Where the claim leaves states out several may be as near, and it is then
// enough that one of them bears it out.
static bool judge_nearest(const ClaimCheck *check, Matches matches) {
    double least = INFINITY;
    for (size_t k = 0; k < matches.count; k++)
        least = fmin(least, distance_to(check, matches.items[k].nearest));
    Finding best = {.kind = FINDING_EQUILIBRIUM_OPEN};
    for (size_t k = 0; k < matches.count && finding_verdict(best.kind) != CLAIM_HOLDS; k++) {
        if (distance_to(check, matches.items[k].nearest) > least * (1 + SAME_DISTANCE))
            continue;
        const Finding finding = judge_match(check, matches.items[k]);
        if (!best.nearest || finding.kind != FINDING_STABILITY_DIFFERS)
            best = finding;
    }
    const bool pinned = least == 0 && check->claim->value_count == check->model->state_count;
    if (best.kind == FINDING_STABILITY_DIFFERS && !matches.complete && !pinned)
        best.kind = FINDING_ONE_FOUND_DIFFERS;
    return claim_conclude(check, best);
}

bool judge_point(ClaimCheck *check) {
    const size_t count = check->claim->value_count;
    Matches matches = find_matches(check, check->meaning, check->values, count);
    if (matches.unplaced)
        return CONCLUDE(check, FINDING_TOTAL_MAY_BE_MISSING);
    // On a family, the claimed point itself is the nearest, if it belongs.
    if (!matches.complete || (matches.count && matches.items[matches.count - 1].in_family)) {
        for (size_t i = 0; i < count; i++)
            check->values[i].last_digit = NULL;
        const Matches there = find_matches(check, check->meaning, check->values, count);
        matches = there.count ? there : matches;
    }
    return matches.complete && !matches.count ? refute_existence(check)
                                              : judge_nearest(check, matches);
}
