// `claim lyapunov`: V is 0 at the point, positive elsewhere, and never grows along solutions.
#include "compiler/analysis/claims/claim_check.h"

#include "compiler/algebra/derive.h"
#include "compiler/prove/sign/prove.h"
#include "compiler/prove/sign/witness.h"

enum { MOST_WALLS = 8 }; // each set of them is a face, with a proof of its own

static void centre_on_point(ClaimCheck *check) {
    Region *region = &check->region;
    Axis *axes = arena_copy(region->arena, region->axes, region->count, sizeof *axes);
    for (size_t i = 0; i < check->claim->value_count; i++) {
        Axis *axis = &axes[check->values[i].variable->index];
        axis->centre = region_tidy(region, check->values[i].value);
        const double size = fabs(constant_value(axis->centre));
        axis->typical = isnormal(size) ? size : axis->typical;
    }
    region->axes = axes;
}

// A map's next value, which is held within the domain.
static const Expr *next_value(const ClaimCheck *check, size_t state) {
    const Region region = region_sharing_budget(check->region, SHARE_ASIDE);
    const Axis *axis = &region.axes[state];
    ExprPool *pool = region.pool;
    const Expr *free = check->meaning.rates[state], *next = free;
    if (axis->lower && !prove_by_algebra(&region, expr_sub(pool, free, axis->lower)))
        next = expr_call(pool, BUILTIN_MAX, next, axis->lower);
    if (axis->upper && !prove_by_algebra(&region, expr_sub(pool, axis->upper, free)))
        next = expr_call(pool, BUILTIN_MIN, next, axis->upper);
    return next;
}

static const Expr *change_of(const ClaimCheck *check, const Expr *v) {
    if (!check->model->is_map)
        return along_solutions(check, v, check->meaning.rates);
    Point next = ARENA_NEW(check->region.arena, const Expr *, check->region.count);
    for (size_t i = 0; i < check->model->state_count; i++)
        next[i] = next_value(check, i);
    return expr_sub(check->region.pool, region_at(&check->region, v, next), v);
}

static bool check_positive(const ClaimCheck *check, SearchEffort effort) {
    const Region region = region_sharing_budget(check->region, SHARE_QUICK);
    Point point = find_negative(&region, check->function, effort);
    if (point)
        return CONCLUDE(check, FINDING_V_NEGATIVE, .e = check->function, .at = point);
    point = effort == SEARCH_THOROUGH ? find_zero(&region, check->function, NULL, false) : NULL;
    return !point || CONCLUDE(check, FINDING_V_ZERO_ELSEWHERE, .at = point);
}

static bool check_no_growth(const ClaimCheck *check, const Expr *change, SearchEffort effort) {
    const Region region =
        region_sharing_budget(check->region, effort == SEARCH_BRIEF ? SHARE_QUICK : SHARE_MAIN);
    Point point = find_negative(&region, expr_neg(region.pool, change), effort);
    return !point || CONCLUDE(check, FINDING_V_GROWS, .e = change, .at = point);
}

// `level` is V at the point. What this concludes is undecided, and a refutation may replace it.
static bool prove_positive_away(const ClaimCheck *check, const Expr *level, Regularity regularity) {
    const Region region = region_sharing_budget(check->region, SHARE_STEP);
    if (!region_vanishes(&region, level))
        return CONCLUDE(check, is_varying(level) ? FINDING_V_NEEDS_STATE : FINDING_V_ZERO_OPEN);
    if (regularity.kind > REGULAR_CONTINUOUS)
        return CONCLUDE(check, FINDING_V_CONTINUITY_OPEN, .e = regularity.culprit);
    if (jumps_of(check, &check->function, 1))
        return CONCLUDE(check, FINDING_V_BOUNDARY_OPEN);
    return prove_definite(&region, check->function) || CONCLUDE(check, FINDING_V_SIGN_OPEN);
}

// A bound on which the change of V need not be the limit of that inside.
typedef struct {
    size_t axis;
    bool upper;
} Wall;

static const Expr *wall_bound(const ClaimCheck *check, Wall wall) {
    const Axis *axis = &check->region.axes[wall.axis];
    return wall.upper ? axis->upper : axis->lower;
}

static const Expr *on_wall(const ClaimCheck *check, Wall wall, const Expr *e) {
    return expr_replace(check->region.pool, e, check->region.axes[wall.axis].variable,
                        wall_bound(check, wall));
}

// Holding a state against a bound takes its term out of V'. That matters only if something pushes
// the state outward, and V falls that way.
static bool holding_may_matter(const ClaimCheck *check, Wall wall) {
    const Region region = region_sharing_budget(check->region, SHARE_QUICK);
    ExprPool *pool = region.pool;
    const Expr *inward = expr_integer(pool, wall.upper ? -1 : 1);
    const Expr *slope = expr_derive(pool, check->function, region.axes[wall.axis].variable);
    const Expr *push =
        on_wall(check, wall, expr_mul(pool, inward, check->meaning.rates[wall.axis]));
    const Expr *fall = on_wall(check, wall, expr_neg(pool, expr_mul(pool, inward, slope)));
    // At a corner of V, the slope on the wall is not the one that leads inside.
    return !check->model->is_map && !prove_by_algebra(&region, push) &&
           (slope->uses & USES_SWITCH || !prove_by_algebra(&region, fall));
}

// Examines the face on which the walls in `chosen` meet.
static bool settle_face(const ClaimCheck *check, const Expr *change, const Wall *walls,
                        unsigned chosen) {
    ClaimCheck face = *check;
    ExprPool *pool = face.region.pool;
    const Expr **rates = arena_copy(face.region.arena, check->meaning.rates,
                                    check->model->state_count, sizeof *rates);
    Point place = ARENA_NEW(face.region.arena, const Expr *, face.region.count);
    for (unsigned i = 0; chosen >> i; i++) {
        const Wall wall = walls[i];
        if (!(chosen >> i & 1))
            continue;
        if (place[wall.axis])
            return true; // opposite walls do not meet
        place[wall.axis] = wall_bound(check, wall);
        face.region = region_fixing(face.region, wall.axis, place[wall.axis]);
        rates[wall.axis] = expr_call(pool, wall.upper ? BUILTIN_MIN : BUILTIN_MAX, rates[wall.axis],
                                     expr_integer(pool, 0));
    }
    if (!check->model->is_map)
        change = along_solutions(check, check->function, rates);
    change = region_at(&face.region, change, place);
    if (prove_nonnegative(&face.region, expr_neg(pool, change)))
        return true;
    Point point = find_negative(&face.region, expr_neg(pool, change), SEARCH_THOROUGH);
    return point ? CONCLUDE(check, FINDING_V_GROWS_WHERE_HELD, .e = change, .at = point)
                 : CONCLUDE(check, FINDING_GROWTH_ON_FACE_OPEN, .at = place);
}

static bool settle_boundary(const ClaimCheck *check, const Expr *change) {
    const Jumps jumps = jumps_of(check, check->meaning.rates, check->model->state_count);
    Wall walls[MOST_WALLS];
    size_t count = 0;
    for (size_t i = 0; i < 2 * check->model->state_count; i++) {
        const Wall wall = {i / 2, i % 2};
        if (!wall_bound(check, wall) ||
            on_wall(check, wall, check->function)->kind == EXPR_UNDEFINED ||
            !(jumps || holding_may_matter(check, wall)))
            continue;
        if (count == MOST_WALLS)
            return CONCLUDE(check, FINDING_GROWTH_ON_EDGES_OPEN);
        walls[count++] = wall;
    }
    if (jumps == JUMPS_ON_THIN_SETS)
        return CONCLUDE(check, FINDING_GROWTH_AT_TIES_OPEN);
    for (unsigned chosen = 1; chosen < 1U << count; chosen++)
        if (!settle_face(check, change, walls, chosen))
            return false;
    return true;
}

bool judge_lyapunov(ClaimCheck *check) {
    if (!check_in_domain(check))
        return false;
    centre_on_point(check);
    const Expr *change = change_of(check, check->function);
    show_derivative(check, change, NULL);
    const Region brief = region_sharing_budget(check->region, SHARE_QUICK);
    const Regularity regularity = regularity_of(&brief, check->function);
    if (regularity.kind >= REGULAR_POLE && regularity.point)
        return CONCLUDE(check, FINDING_V_UNDEFINED, .at = regularity.point);
    Point centre = region_centre(&check->region);
    const Expr *level = region_limit_at(&check->region, check->function, centre);
    if (abs(constant_sign(&check->region, level)) == 1)
        return CONCLUDE(check, FINDING_V_NOT_ZERO, .e = level, .at = centre);
    if (!check_positive(check, SEARCH_BRIEF) || !check_no_growth(check, change, SEARCH_BRIEF))
        return false;
    const bool positive = prove_positive_away(check, level, regularity);
    if (!positive && !check_positive(check, SEARCH_THOROUGH))
        return false;
    const Region region = region_sharing_budget(check->region, SHARE_MAIN);
    region.hints->count = 0;
    if (prove_nonnegative(&region, expr_neg(region.pool, change)))
        return positive && settle_boundary(check, change) && judge_strictness(check, change);
    return check_no_growth(check, change, SEARCH_THOROUGH) && positive &&
           CONCLUDE(check, FINDING_GROWTH_OPEN);
}
