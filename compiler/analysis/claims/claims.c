// Binds the parameters, sets aside the claims that do not apply to the model, and hands each of
// the others to the judge of its kind.
#include "compiler/analysis/claims/claim_check.h"

#include "compiler/algebra/builtin.h"

#include <string.h>

// The methods each leave some of the budget to those that follow, so it is never quite used up. It
// has run short once only this share is left.
static const double SHORT_SHARE = 0.5;

static const struct {
    ClaimVerdict verdict;
    ClaimEvidence evidence;
} findings[] = {
#define FINDING(name, verdict, evidence) {CLAIM_##verdict, EVIDENCE_##evidence},
#include "compiler/analysis/claims/findings.def"
#undef FINDING
};

ClaimVerdict finding_verdict(FindingKind kind) {
    return findings[kind].verdict;
}

ClaimEvidence finding_evidence(FindingKind kind) {
    return findings[kind].evidence;
}

// Copies a point into the result, and gives the value of `e` there.
static Point keep_point(const ClaimCheck *check, Point point, const Expr *e, double *value) {
    if (!point)
        return NULL;
    *value = e ? constant_value(region_at(&check->region, e, point)) : 0;
    Point kept = ARENA_NEW(check->arena, const Expr *, check->model->state_count + 1);
    return memcpy(kept, point, check->region.count * sizeof *point);
}

bool claim_conclude(const ClaimCheck *check, Finding finding) {
    finding.at = keep_point(check, finding.at, finding.e, &finding.value);
    finding.other = keep_point(check, finding.other, finding.e, &finding.other_value);
    finding.short_of_budget =
        ppm_budget_left(check->region.budget) <= SHORT_SHARE * check->result->seconds;
    check->result->finding = finding;
    return false;
}

bool check_in_domain(const ClaimCheck *check) {
    for (size_t i = 0; i < check->claim->value_count; i++) {
        const ClaimValue *value = &check->values[i];
        const int side = side_of_domain(&check->region, value->variable->index, value->value);
        if (side)
            return CONCLUDE(check, side == SIGN_UNKNOWN ? FINDING_PERHAPS_OUTSIDE : FINDING_OUTSIDE,
                            .state = value->variable->index, .e = value->value);
    }
    return true;
}

Jumps jumps_of(const ClaimCheck *check, const Expr *const *list, size_t count) {
    const ExprList nodes = expr_nodes(check->region.arena, list, count);
    Jumps jumps = JUMPS_NONE;
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *node = nodes.items[i];
        if (!is_varying(node))
            continue;
        if (node->kind == EXPR_COMPARE && node->index >= RELATION_EQUAL)
            return JUMPS_ON_THIN_SETS;
        if (call_info(node)->smoothness == CALL_JUMPS && check->model->is_map)
            return JUMPS_ON_THIN_SETS;
        if (node->kind == EXPR_COMPARE || call_info(node)->smoothness >= CALL_JUMPS)
            jumps = JUMPS_ACROSS;
    }
    return jumps;
}

static void bind_claim(ClaimCheck *check, PpmBudget budget) {
    check->region = model_domain(&check->meaning, budget);
    const ModelClaim *claim = check->claim;
    Arena *arena = check->region.arena;
    ExprPool *pool = check->region.pool;
    check->function = claim->function ? meaning_bind(&check->meaning, claim->function) : NULL;
    check->values = arena_copy(arena, claim->values, claim->value_count, sizeof *claim->values);
    for (size_t i = 0; i < claim->value_count; i++)
        check->values[i].value = meaning_bind(&check->meaning, claim->values[i].value);
    if ((check->meaning.uses | (check->function ? check->function->uses : 0)) & USES_TIME)
        check->region = region_with_axis(
            check->region, check->model->state_count,
            axis_new(arena, expr_leaf(pool, EXPR_TIME, 0), expr_integer(pool, 0), NULL));
}

static bool check_applies(const ClaimCheck *check) {
    const ClaimKind kind = check->claim->kind;
    const Expr *function = check->function;
    if (check->model->event_count)
        return CONCLUDE(check, FINDING_HAS_EVENTS);
    if (function && (check->meaning.uses | function->uses) & USES_DELAYED)
        return CONCLUDE(check, FINDING_HAS_DELAYS);
    if (check->model->is_map && (kind == CLAIM_DULAC || kind == CLAIM_BOUNDED))
        return CONCLUDE(check, FINDING_IS_MAP);
    if (check->model->is_map && kind == CLAIM_HOPF)
        return CONCLUDE(check, FINDING_HOPF_OF_MAP);
    if (check->meaning.uses & USES_TIME && kind != CLAIM_LYAPUNOV && kind != CLAIM_BOUNDED)
        return CONCLUDE(check, FINDING_IS_FORCED);
    if (function && function->uses & USES_TIME && kind != CLAIM_BOUNDED)
        return CONCLUDE(check, FINDING_FUNCTION_OF_TIME);
    return true;
}

static bool check_defined(const ClaimCheck *check) {
    if (check->meaning.obstacle.kind == OBSTACLE_NO_VALUE)
        return CONCLUDE(check, FINDING_RATE_UNDEFINED, .state = check->meaning.obstacle.state);
    bool defined = !check->function || check->function->kind != EXPR_UNDEFINED;
    for (size_t i = 0; i < check->claim->value_count; i++)
        defined &= isfinite(constant_value(check->values[i].value)) != 0;
    return defined || CONCLUDE(check, FINDING_CLAIM_UNDEFINED);
}

static void release(void *arena) {
    arena_free(arena);
}

Judgement claim_judge(Arena *arena, const Model *model, const ModelClaim *claim, PpmBudget budget) {
    static bool (*const judges[])(ClaimCheck *) = {
        [CLAIM_EQUILIBRIUM] = judge_point,  [CLAIM_STABLE] = judge_point,
        [CLAIM_UNSTABLE] = judge_point,     [CLAIM_HOPF] = judge_special_point,
        [CLAIM_FOLD] = judge_special_point, [CLAIM_BRANCH] = judge_special_point,
        [CLAIM_FLIP] = judge_special_point, [CLAIM_LYAPUNOV] = judge_lyapunov,
        [CLAIM_DULAC] = judge_dulac,        [CLAIM_BOUNDED] = judge_bounded};
    Judgement result = {claim, .seconds = ppm_budget_left(budget)};
    ClaimCheck check = {model, claim, meaning_of(arena_new(), model, (ExprList){0}), .arena = arena,
                        .result = &result};
    bind_claim(&check, budget);
    if (check_applies(&check) && check_defined(&check))
        judges[claim->kind](&check);
    if (expr_pool_overflowed(model->pool))
        result = (Judgement){claim, .finding.kind = FINDING_TOO_LARGE};
    if (result.finding.search) // which lives there, and is too intricate to copy
        arena_defer(arena, release, check.meaning.arena);
    else
        arena_free(check.meaning.arena);
    return result;
}
