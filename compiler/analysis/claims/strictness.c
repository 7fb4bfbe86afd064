// Whether a Lyapunov function, once proved never to grow, falls everywhere but at its point.
#include "compiler/analysis/claims/claim_check.h"

#include "compiler/algebra/derive.h"
#include "compiler/prove/roots/solver.h"
#include "compiler/prove/sign/prove.h"
#include "compiler/prove/sign/witness.h"

// The points at which V is finite and `fall` is 0. Where there can be none on the boundary they are
// minima, and the gradient is 0 too, which makes the problem square.
static bool pose_zeros(const ClaimCheck *check, const Region *region, const Expr *fall,
                       Problem *posed) {
    ExprPool *pool = region->pool;
    Problem problem = problem_equating(problem_new(region->arena, pool, region->count), fall);
    bool reaches_boundary = false;
    for (size_t i = 0; i < 2 * region->count; i++) {
        const Axis *axis = &region->axes[i / 2];
        const Expr *bound = i % 2 ? axis->upper : axis->lower;
        if (!bound || !expr_contains(fall, axis->variable))
            continue;
        const bool open =
            expr_replace(pool, check->function, axis->variable, bound)->kind == EXPR_UNDEFINED;
        const Expr *room =
            i % 2 ? expr_sub(pool, bound, axis->variable) : expr_sub(pool, axis->variable, bound);
        problem = problem_requiring(
            problem, (Constraint){room, open ? NEED_POSITIVE : NEED_NONNEGATIVE, false});
        reaches_boundary |= !open;
    }
    const bool alone = region_axes_in(region, fall).count == 1;
    for (size_t i = 0; i < region->count; i++) {
        const Axis *axis = &region->axes[i];
        if (!expr_contains(fall, axis->variable) && axis->centre)
            return false;
        if (!expr_contains(fall, axis->variable))
            problem =
                problem_equating(problem, axis->lower ? expr_sub(pool, axis->variable, axis->lower)
                                                      : axis->variable);
        else if (!alone)
            problem = problem_equating(problem, expr_derive(pool, fall, axis->variable));
    }
    *posed = problem;
    return alone || !(reaches_boundary || fall->uses & USES_SWITCH);
}

static bool is_centre(const Region *region, const Root *root) {
    BallPoint balls = ball_point(region->arena, region->pool, FIRST_PRECISION);
    for (size_t i = 0; i < region->count; i++)
        if (region->axes[i].centre &&
            !arb_overlaps(root->values + i, ball_evaluate(&balls, region->axes[i].centre)))
            return false;
    return true;
}

static bool solve_zeros(const ClaimCheck *check, const Region *region, const Expr *fall) {
    Problem problem;
    if (fall->uses & USES_TIME || region->count > check->model->state_count ||
        !pose_zeros(check, region, fall, &problem))
        return CONCLUDE(check, FINDING_V_NEVER_GROWS);
    Solver solver = solver_new(region->arena, region->pool, region->count, region->budget);
    solver_run(&solver, &problem);
    for (size_t k = 0; k < solver.root_count + solver.family_count; k++) {
        const Root *root = k < solver.root_count ? &solver.roots[k]
                                                 : &solver.families[k - solver.root_count].example;
        if (is_centre(region, root))
            continue;
        Point flat = ARENA_NEW(region->arena, const Expr *, region->count);
        for (size_t i = 0; i < region->count; i++)
            flat[i] = root->exact[i] ? root->exact[i] : expr_double(region->pool, root->nearest[i]);
        return CONCLUDE(check, FINDING_V_FLAT_AT, .at = flat);
    }
    if (solver.family_count && check->claim->value_count == region->count)
        return CONCLUDE(check, FINDING_V_FLAT_SOMEWHERE);
    return CONCLUDE(check, solver.gap_count || solver.family_count ? FINDING_V_NEVER_GROWS
                                                                   : FINDING_V_FALLS);
}

static bool check_not_flat(const ClaimCheck *check, const Region *region, const Expr *fall) {
    const Region quick = region_sharing_budget(*region, SHARE_QUICK);
    Point flat = find_zero(&quick, fall, check->function, false);
    return !flat || CONCLUDE(check, FINDING_V_FLAT_AT, .at = flat);
}

bool judge_strictness(const ClaimCheck *check, const Expr *change) {
    if (region_vanishes(&check->region, change))
        return CONCLUDE(check, FINDING_V_CONSTANT);
    const Region region = region_sharing_budget(check->region, SHARE_ASIDE);
    const Expr *fall = expr_neg(region.pool, change);
    if (!check_not_flat(check, &region, fall))
        return false;
    const Region step = region_sharing_budget(region, SHARE_STEP);
    if (prove_definite(&step, fall))
        return CONCLUDE(check, FINDING_V_FALLS);
    // The proof that failed has left hints for a second search.
    return check_not_flat(check, &region, fall) && solve_zeros(check, &region, fall);
}
