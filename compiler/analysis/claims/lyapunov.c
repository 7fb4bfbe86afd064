// `claim lyapunov`: V is 0 at the point, positive elsewhere, and never grows along solutions.
#include "compiler/analysis/claims/trial.h"

#include "compiler/algebra/derive.h"
#include "compiler/base/text.h"
#include "compiler/prove/sign/prove.h"
#include "compiler/prove/sign/witness.h"

enum { MOST_WALLS = 8 };

static const char *change_name(const Trial *trial) {
    return trial->model->is_map ? "V(t + 1) - V(t)" : "V'";
}

static void centre_on_point(Trial *trial) {
    Region *region = &trial->region;
    Axis *axes = arena_copy(region->arena, region->axes, region->count, sizeof *axes);
    for (size_t i = 0; i < trial->claim->value_count; i++) {
        Axis *axis = &axes[trial->values[i].variable->index];
        axis->centre = region_tidy(region, trial->values[i].value);
        const double size = fabs(constant_value(axis->centre));
        axis->typical = isnormal(size) ? size : axis->typical;
    }
    region->axes = axes;
}

// A map's next value, which is held within the domain.
static const Expr *next_value(const Trial *trial, size_t state) {
    const Region region = region_sharing_time(trial->region, 0.1);
    const Axis *axis = &region.axes[state];
    ExprPool *pool = region.pool;
    const Expr *free = trial->rates[state], *next = free;
    if (axis->lower && !prove_by_algebra(&region, expr_sub(pool, free, axis->lower)))
        next = expr_call(pool, BUILTIN_MAX, next, axis->lower);
    if (axis->upper && !prove_by_algebra(&region, expr_sub(pool, axis->upper, free)))
        next = expr_call(pool, BUILTIN_MIN, next, axis->upper);
    return next;
}

static const Expr *change_of(const Trial *trial, const Expr *v) {
    if (!trial->model->is_map)
        return along_solutions(trial, v, trial->rates);
    Point next = ARENA_NEW(trial->region.arena, const Expr *, trial->region.count);
    for (size_t i = 0; i < trial->model->state_count; i++)
        next[i] = next_value(trial, i);
    return expr_sub(trial->region.pool, region_at(&trial->region, v, next), v);
}

static const Expr *level_of(const Trial *trial) {
    return region_limit_at(&trial->region, trial->function, region_centre(&trial->region));
}

// Each of these returns true if it has refuted the claim.

static bool refute_level(const Trial *trial) {
    const Region *region = &trial->region;
    const Expr *level = level_of(trial);
    if (abs(constant_sign(region, level)) != 1)
        return false;
    refute_by_value(trial, region_centre(region), "V is not 0 at the point", "it", level);
    return true;
}

static bool refute_positivity(const Trial *trial, SearchEffort effort) {
    const Region region = region_sharing_time(trial->region, 0.3);
    const Expr *v = trial->function;
    Point point = find_negative(&region, v, effort);
    if (point)
        refute_by_value(trial, point, "V is not positive", "it", v);
    else if (effort == SEARCH_THOROUGH && (point = find_zero(&region, v, NULL, false)))
        refute_at(trial, point, "V is not positive everywhere else: it is 0");
    return point;
}

static bool refute_decrease(const Trial *trial, const Expr *change, SearchEffort effort) {
    const Region region = region_sharing_time(trial->region, effort == SEARCH_BRIEF ? 0.2 : 0.8);
    Point point = find_negative(&region, expr_neg(region.pool, change), effort);
    if (point)
        refute_by_value(trial, point, "V grows", change_name(trial), change);
    return point;
}

// Returns whether V is proved positive, and concludes if it is not.
static bool settle_positivity(const Trial *trial, Regularity regularity) {
    const Region region = region_sharing_time(trial->region, 0.5);
    const Expr *v = trial->function, *level = level_of(trial);
    if (!region_vanishes(&region, level) && is_varying(level))
        conclude(trial, CLAIM_UNDECIDED,
                 "the point leaves out a state on which the value of V there depends");
    else if (!region_vanishes(&region, level))
        leave_open(trial, "V is 0 at the point");
    else if (regularity.kind > REGULAR_CONTINUOUS)
        leave_open(trial, arena_format(region.arena, "V is continuous where %s may be 0",
                                       trial_text(trial, regularity.culprit)));
    else if (jumps_of(trial, &v, 1))
        leave_open(trial, "V is continuous up to the boundary");
    else if (prove_definite(&region, v))
        return true;
    else
        leave_open(trial, "V is positive away from the point");
    refute_positivity(trial, SEARCH_THOROUGH);
    return false;
}

// A bound on which the change of V need not be the limit of that inside.
typedef struct {
    size_t axis;
    bool upper;
} Wall;

static const Expr *wall_bound(const Trial *trial, Wall wall) {
    const Axis *axis = &trial->region.axes[wall.axis];
    return wall.upper ? axis->upper : axis->lower;
}

static const Expr *on_wall(const Trial *trial, Wall wall, const Expr *e) {
    return expr_replace(trial->region.pool, e, trial->region.axes[wall.axis].variable,
                        wall_bound(trial, wall));
}

// Holding a state against a bound takes its term out of V'. That matters only if something pushes
// the state outward, and V falls that way.
static bool holding_may_matter(const Trial *trial, Wall wall) {
    const Region region = region_sharing_time(trial->region, 0.2);
    ExprPool *pool = region.pool;
    const Expr *inward = expr_integer(pool, wall.upper ? -1 : 1);
    const Expr *slope = expr_derive(pool, trial->function, region.axes[wall.axis].variable);
    const Expr *push = on_wall(trial, wall, expr_mul(pool, inward, trial->rates[wall.axis]));
    const Expr *fall = on_wall(trial, wall, expr_neg(pool, expr_mul(pool, inward, slope)));
    // At a corner of V, the slope on the wall is not the one that leads inside.
    return !trial->model->is_map && !prove_by_algebra(&region, push) &&
           (slope->uses & USES_SWITCH || !prove_by_algebra(&region, fall));
}

// Examines the face on which the walls in `chosen` meet. Returns false after concluding.
static bool settle_face(const Trial *trial, const Expr *change, const Wall *walls,
                        unsigned chosen) {
    Trial face = *trial;
    ExprPool *pool = face.region.pool;
    const Expr **rates =
        arena_copy(face.region.arena, trial->rates, trial->model->state_count, sizeof *rates);
    Point place = ARENA_NEW(face.region.arena, const Expr *, face.region.count);
    for (unsigned i = 0; chosen >> i; i++) {
        const Wall wall = walls[i];
        if (!(chosen >> i & 1))
            continue;
        if (place[wall.axis])
            return true; // opposite walls do not meet
        place[wall.axis] = wall_bound(trial, wall);
        face.region = region_fixing(face.region, wall.axis, place[wall.axis]);
        rates[wall.axis] = expr_call(pool, wall.upper ? BUILTIN_MIN : BUILTIN_MAX, rates[wall.axis],
                                     expr_integer(pool, 0));
    }
    if (!trial->model->is_map)
        change = along_solutions(trial, trial->function, rates);
    change = region_at(&face.region, change, place);
    if (prove_nonnegative(&face.region, expr_neg(pool, change)))
        return true;
    Point point = find_negative(&face.region, expr_neg(pool, change), SEARCH_THOROUGH);
    if (point)
        refute_by_value(trial, point, "V grows along the edge of the domain, where a state is held",
                        change_name(trial), change);
    else
        leave_open(trial, arena_format(face.region.arena, "V never grows where %s",
                                       point_text(trial, place)));
    return false;
}

static bool settle_boundary(const Trial *trial, const Expr *change) {
    const Jumps jumps = jumps_of(trial, trial->rates, trial->model->state_count);
    Wall walls[MOST_WALLS];
    size_t count = 0;
    for (size_t i = 0; i < 2 * trial->model->state_count && count <= MOST_WALLS; i++) {
        const Wall wall = {i / 2, i % 2};
        if (!wall_bound(trial, wall) ||
            on_wall(trial, wall, trial->function)->kind == EXPR_UNDEFINED)
            continue;
        if ((jumps || holding_may_matter(trial, wall)) && count++ < MOST_WALLS)
            walls[count - 1] = wall;
    }
    if (count > MOST_WALLS || jumps == JUMPS_ON_THIN_SETS) {
        leave_open(trial, count > MOST_WALLS ? "V never grows along the edges of the domain"
                                             : "V never grows where the model tests for equality");
        return false;
    }
    for (unsigned chosen = 1; chosen < 1U << count; chosen++)
        if (!settle_face(trial, change, walls, chosen))
            return false;
    return true;
}

static void uphold(const Trial *trial, const Expr *change) {
    static const char proved[] = "V is 0 at the point, positive elsewhere, and";
    const bool constant = region_vanishes(&trial->region, change);
    Point flat = NULL;
    const Strictness strict = constant ? STRICT_NO : judge_strictness(trial, change, &flat);
    trial->result->strict = strict;
    if (strict == STRICT_YES)
        conclude(trial, CLAIM_HOLDS, "%s decreases strictly", proved);
    else if (flat)
        conclude(trial, CLAIM_HOLDS,
                 "%s never grows; it does not decrease strictly, as %s is 0 at %s", proved,
                 change_name(trial), point_text(trial, flat));
    else if (strict == STRICT_NO)
        conclude(trial, CLAIM_HOLDS, "%s %s; it does not decrease strictly", proved,
                 constant ? "constant along solutions" : "never grows");
    else
        conclude(trial, CLAIM_HOLDS,
                 "%s never grows; whether it decreases strictly was not settled", proved);
}

void judge_lyapunov(Trial *trial) {
    if (!check_in_domain(trial))
        return;
    centre_on_point(trial);
    const Expr *change = change_of(trial, trial->function);
    show_derivative(trial, change_name(trial), change,
                    trial->model->is_map ? NULL : named_change(trial));
    const Region brief = region_sharing_time(trial->region, 0.2);
    const Regularity regularity = regularity_of(&brief, trial->function);
    if (regularity.kind >= REGULAR_POLE && regularity.point) {
        refute_at(trial, regularity.point, "V has no value");
        return;
    }
    if (refute_level(trial) || refute_positivity(trial, SEARCH_BRIEF) ||
        refute_decrease(trial, change, SEARCH_BRIEF))
        return;
    const bool positive = settle_positivity(trial, regularity);
    if (trial->result->verdict == CLAIM_FAILS)
        return;
    const Region region = region_sharing_time(trial->region, 0.8);
    region.hints->count = 0;
    if (!prove_nonnegative(&region, expr_neg(region.pool, change))) {
        if (!refute_decrease(trial, change, SEARCH_THOROUGH) && positive)
            leave_open(trial, "V never grows");
    } else if (positive && settle_boundary(trial, change)) {
        uphold(trial, change);
    }
}
