// `claim dulac`: on an invariant plane, div(H f) keeps one sign, so no cycle lies there.
#include "compiler/analysis/claims/claim_check.h"

#include "compiler/algebra/derive.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/sign/prove.h"
#include "compiler/prove/sign/relax.h"
#include "compiler/prove/sign/witness.h"

// The claim's plane, with its coordinates written into the check's expressions.
static Point restrict_to_plane(ClaimCheck *check) {
    Region *region = &check->region;
    Point plane = ARENA_NEW(region->arena, const Expr *, region->count);
    for (size_t i = 0; i < check->claim->value_count; i++)
        plane[check->values[i].variable->index] = check->values[i].value;
    check->function = region_limit_at(region, check->function, plane);
    for (size_t i = 0; i < region->count; i++)
        check->meaning.rates[i] = region_limit_at(region, check->meaning.rates[i], plane);
    for (size_t i = 0; i < region->count; i++)
        if (plane[i])
            *region = region_fixing(*region, i, plane[i]);
    return plane;
}

static Point find_nonzero(const Region *region, const Expr *e) {
    Point point = find_negative(region, e, SEARCH_BRIEF);
    return point ? point : find_negative(region, expr_neg(region->pool, e), SEARCH_BRIEF);
}

static bool settle_invariance(const ClaimCheck *check, size_t state) {
    const Region *region = &check->region;
    const Expr *rate = check->meaning.rates[state];
    if (region_vanishes(region, rate))
        return true;
    Point point = find_nonzero(region, rate);
    if (point)
        return CONCLUDE(check, FINDING_NOT_INVARIANT, .state = state, .e = rate, .at = point);
    return (prove_by_algebra(region, rate) &&
            prove_by_algebra(region, expr_neg(region->pool, rate))) ||
           CONCLUDE(check, FINDING_INVARIANCE_OPEN, .state = state);
}

static bool settle_smoothness(const ClaimCheck *check, Regularity h) {
    if (h.kind != REGULAR_SMOOTH)
        return CONCLUDE(check, FINDING_H_SMOOTHNESS_OPEN, .e = h.culprit);
    for (size_t i = 0; i < check->region.count; i++) {
        const Regularity f = regularity_of(&check->region, check->meaning.rates[i]);
        if (f.kind > REGULAR_CONTINUOUS)
            return CONCLUDE(check, FINDING_RATE_MAY_JUMP, .state = i, .e = f.culprit);
    }
    return true;
}

// An analytic function that is not 0 everywhere is 0 almost nowhere.
static bool is_rarely_zero(void *context, const Region *piece, const Expr *e) {
    const ClaimCheck *check = context;
    Region whole = *piece;
    whole.sides = (ExprList){0};
    if (piece->count > check->region.count)
        return false; // a staircase has been replaced by a symbol
    if (find_nonzero(&whole, e) &&
        (is_rational(&whole, e) || regularity_of(&whole, e).kind == REGULAR_SMOOTH))
        return true;
    const Expr *never = expr_integer(piece->pool, -1);
    if (prove_by_algebra(piece, never))
        return true; // the piece is empty
    Point inside = region_vanishes(piece, e) ? find_negative(piece, never, SEARCH_THOROUGH) : NULL;
    return inside &&
           CONCLUDE(check, piece->sides.count ? FINDING_DIV_ZERO_IN_PART : FINDING_DIV_ZERO,
                    .at = inside);
}

// With `factored`, each state's term is written as a product.
static const Expr *divergence_of(const ClaimCheck *check, Point plane, bool factored) {
    const Region *region = &check->region;
    const Expr *sum = expr_integer(region->pool, 0);
    for (size_t i = 0; i < region->count; i++) {
        if (plane[i])
            continue;
        const Expr *flux = expr_mul(region->pool, check->function, check->meaning.rates[i]);
        const Expr *term = expr_derive(region->pool, flux, region->axes[i].variable);
        if (factored)
            term = expr_factored(region->pool, term,
                                 ppm_budget_share(region->budget, SHARE_ASIDE / 2));
        sum = expr_add(region->pool, sum, term);
    }
    return sum;
}

// Returns the sign that the divergence is proved to keep, or 0 after concluding.
static int settle_sign(const ClaimCheck *check, const Expr *divergence) {
    const Region region = region_sharing_budget(check->region, SHARE_MAIN);
    const Expr *signed_forms[] = {divergence, expr_neg(region.pool, divergence)};
    Point points[2]; // where it is negative, and where it is positive
    for (int i = 0; i < 2; i++)
        points[i] = find_negative(&region, signed_forms[i], SEARCH_BRIEF);
    for (int i = 0; i < 2; i++) {
        if (!points[i] && prove_nonnegative(&region, signed_forms[i]))
            return i ? -1 : 1;
        if (!points[i])
            points[i] = find_negative(&check->region, signed_forms[i], SEARCH_THOROUGH);
    }
    if (!points[0] || !points[1])
        return CONCLUDE(check, FINDING_DIV_SIGN_OPEN);
    return CONCLUDE(check, FINDING_DIV_CHANGES_SIGN, .e = divergence, .at = points[1],
                    .other = points[0]);
}

bool judge_dulac(ClaimCheck *check) {
    const size_t free_count = check->model->state_count - check->claim->value_count;
    if (free_count > 2 || free_count == 0)
        return CONCLUDE(check, FINDING_NOT_A_PLANE);
    if (!check_in_domain(check))
        return false;
    Point plane = restrict_to_plane(check);
    for (size_t i = 0; i < check->claim->value_count; i++)
        if (!settle_invariance(check, check->values[i].variable->index))
            return false;
    if (check->function->kind == EXPR_UNDEFINED)
        return CONCLUDE(check, FINDING_H_UNDEFINED_ON_PLANE, .at = plane);
    const Expr *divergence = divergence_of(check, plane, false);
    show_derivative(check, divergence, divergence_of(check, plane, true));
    const Region brief = region_sharing_budget(check->region, SHARE_QUICK);
    const Regularity h = regularity_of(&brief, check->function);
    if (h.kind >= REGULAR_POLE && h.point)
        return CONCLUDE(check, FINDING_H_UNDEFINED, .at = h.point);
    if (h.kind >= REGULAR_POLE)
        return CONCLUDE(check, FINDING_H_HAS_POLE, .e = h.culprit);
    const int sign = settle_sign(check, divergence);
    if (!sign)
        return false;
    if (!for_each_piece(&check->region, divergence, is_rarely_zero, check))
        return !check->result->finding.at && CONCLUDE(check, FINDING_DIV_ZEROS_OPEN);
    return settle_smoothness(check, h) &&
           CONCLUDE(check, sign > 0 ? FINDING_DIV_POSITIVE : FINDING_DIV_NEGATIVE);
}
