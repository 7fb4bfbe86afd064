// `claim dulac`: on an invariant plane, div(H f) keeps one sign, so no cycle lies there.
#include "compiler/analysis/claims/trial.h"

#include "compiler/algebra/derive.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/base/text.h"
#include "compiler/prove/sign/prove.h"
#include "compiler/prove/sign/relax.h"
#include "compiler/prove/sign/witness.h"

// The claim's plane, with its coordinates written into the trial's expressions.
static Point restrict_to_plane(Trial *trial) {
    Region *region = &trial->region;
    Point plane = ARENA_NEW(region->arena, const Expr *, region->count);
    for (size_t i = 0; i < trial->claim->value_count; i++)
        plane[trial->values[i].variable->index] = trial->values[i].value;
    trial->function = region_limit_at(region, trial->function, plane);
    for (size_t i = 0; i < region->count; i++)
        trial->rates[i] = region_limit_at(region, trial->rates[i], plane);
    for (size_t i = 0; i < region->count; i++)
        if (plane[i])
            *region = region_fixing(*region, i, plane[i]);
    return plane;
}

static Point find_nonzero(const Region *region, const Expr *e) {
    Point point = find_negative(region, e, SEARCH_BRIEF);
    return point ? point : find_negative(region, expr_neg(region->pool, e), SEARCH_BRIEF);
}

// Each of these concludes if it returns false.

static bool settle_invariance(const Trial *trial, size_t state) {
    const Region *region = &trial->region;
    const Expr *rate = trial->rates[state];
    const char *name = arena_format(region->arena, "%s'", axis_label(trial, state));
    if (region_vanishes(region, rate))
        return true;
    Point point = find_nonzero(region, rate);
    if (!point && prove_by_algebra(region, rate) &&
        prove_by_algebra(region, expr_neg(region->pool, rate)))
        return true;
    if (point)
        refute_by_value(trial, point, "the plane is not invariant", name, rate);
    else
        leave_open(trial, arena_format(region->arena, "%s is 0 on the plane", name));
    return false;
}

static bool check_has_value(const Trial *trial, Regularity h) {
    if (h.kind >= REGULAR_POLE && h.point)
        refute_at(trial, h.point, "H is not smooth: it has no value");
    else if (h.kind == REGULAR_POLE)
        conclude(trial, CLAIM_FAILS, "H is not smooth: its divisor %s changes sign in the domain",
                 trial_text(trial, h.culprit));
    return h.kind < REGULAR_POLE;
}

static bool settle_smoothness(const Trial *trial, Regularity h) {
    const Region *region = &trial->region;
    if (h.kind != REGULAR_SMOOTH) {
        leave_open(trial, arena_format(region->arena, "H is smooth where %s may be 0",
                                       trial_text(trial, h.culprit)));
        return false;
    }
    for (size_t i = 0; i < region->count; i++) {
        const Regularity f = regularity_of(region, trial->rates[i]);
        if (f.kind <= REGULAR_CONTINUOUS)
            continue;
        conclude(trial, CLAIM_UNDECIDED,
                 "the criterion needs continuous rates, and that of %s may not be so where %s is 0",
                 axis_label(trial, i), trial_text(trial, f.culprit));
        return false;
    }
    return true;
}

// An analytic function that is not 0 everywhere is 0 almost nowhere.
static bool is_rarely_zero(void *context, const Region *piece, const Expr *e) {
    const Trial *trial = context;
    Region whole = *piece;
    whole.sides = (ExprList){0};
    if (piece->count > trial->region.count)
        return false; // a staircase has been replaced by a symbol
    if (find_nonzero(&whole, e) &&
        (is_rational(&whole, e) || regularity_of(&whole, e).kind == REGULAR_SMOOTH))
        return true;
    const Expr *never = expr_integer(piece->pool, -1);
    if (prove_by_algebra(piece, never))
        return true; // the piece is empty
    Point inside = region_vanishes(piece, e) ? find_negative(piece, never, SEARCH_THOROUGH) : NULL;
    if (inside)
        refute_at(trial, inside,
                  piece->sides.count ? "div(H f) is 0 throughout a part of the domain, as"
                                     : "div(H f) is 0 everywhere, as");
    return false;
}

// With `factored`, each state's term is written as a product.
static const Expr *divergence_of(const Trial *trial, Point plane, bool factored) {
    const Region *region = &trial->region;
    const Expr *sum = expr_integer(region->pool, 0);
    for (size_t i = 0; i < region->count; i++) {
        if (plane[i])
            continue;
        const Expr *flux = expr_mul(region->pool, trial->function, trial->rates[i]);
        const Expr *term = expr_derive(region->pool, flux, region->axes[i].variable);
        if (factored)
            term = expr_factored(region->pool, term, ppm_budget_share(region->budget, 0.05));
        sum = expr_add(region->pool, sum, term);
    }
    return sum;
}

// Returns the sign that the divergence is proved to keep, or 0 after concluding.
static int settle_sign(const Trial *trial, const Expr *divergence) {
    const Region region = region_sharing_time(trial->region, 0.7);
    const Expr *signed_forms[] = {divergence, expr_neg(region.pool, divergence)};
    Point points[2]; // where it is negative, and where it is positive
    for (int i = 0; i < 2; i++)
        points[i] = find_negative(&region, signed_forms[i], SEARCH_BRIEF);
    for (int i = 0; i < 2; i++) {
        if (!points[i] && prove_nonnegative(&region, signed_forms[i]))
            return i ? -1 : 1;
        if (!points[i])
            points[i] = find_negative(&trial->region, signed_forms[i], SEARCH_THOROUGH);
    }
    if (!points[0] || !points[1]) {
        leave_open(trial, "div(H f) keeps one sign");
        return 0;
    }
    refute_at(trial, points[1],
              arena_format(region.arena, "div(H f) changes sign: it is %.6g at %s, and %.6g",
                           constant_value(region_at(&region, divergence, points[0])),
                           point_text(trial, points[0]),
                           constant_value(region_at(&region, divergence, points[1]))));
    return 0;
}

void judge_dulac(Trial *trial) {
    const size_t free_count = trial->model->state_count - trial->claim->value_count;
    if (free_count > 2 || free_count == 0) {
        conclude(trial, CLAIM_UNDECIDED,
                 "this kind of claim does not apply to %zu free states, only to a plane; name one "
                 "as in `on z = 0`",
                 free_count);
        return;
    }
    if (!check_in_domain(trial))
        return;
    Point plane = restrict_to_plane(trial);
    for (size_t i = 0; i < trial->claim->value_count; i++)
        if (!settle_invariance(trial, trial->values[i].variable->index))
            return;
    if (trial->function->kind == EXPR_UNDEFINED) {
        refute_at(trial, plane, "H has no value");
        return;
    }
    const Expr *divergence = divergence_of(trial, plane, false);
    show_derivative(trial, "div(H f)", divergence, divergence_of(trial, plane, true));
    const Region brief = region_sharing_time(trial->region, 0.3);
    const Regularity h = regularity_of(&brief, trial->function);
    const int sign = check_has_value(trial, h) ? settle_sign(trial, divergence) : 0;
    if (!sign)
        return;
    if (!for_each_piece(&trial->region, divergence, is_rarely_zero, trial)) {
        if (trial->result->verdict != CLAIM_FAILS)
            leave_open(trial, "div(H f) is 0 almost nowhere");
    } else if (settle_smoothness(trial, h)) {
        conclude(trial, CLAIM_HOLDS,
                 "div(H f) is %s almost everywhere inside the %s, and never %s, "
                 "so no cycle lies there",
                 sign > 0 ? "positive" : "negative",
                 trial->claim->value_count ? "invariant plane" : "domain",
                 sign > 0 ? "negative" : "positive");
    }
}
