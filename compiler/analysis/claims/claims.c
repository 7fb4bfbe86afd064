// Binds the parameters, sets aside the claims that do not apply to the model, and hands each of
// the others to the judge of its kind.
#include "compiler/analysis/claims/trial.h"

#include "compiler/analysis/equilibria/dynamics.h"

const char *claim_verdict_name(ClaimVerdict verdict) {
    static const char *const names[] = {
        [CLAIM_UNDECIDED] = "undecided", [CLAIM_HOLDS] = "holds", [CLAIM_FAILS] = "fails"};
    return names[verdict];
}

static void bind_parameters(Trial *trial) {
    const Model *model = trial->model;
    const ModelClaim *claim = trial->claim;
    Arena *arena = trial->region.arena;
    const ModelMeaning meaning = meaning_of(arena, model, (ExprList){0});
    trial->rates = meaning.rates;
    trial->uses = meaning.uses;
    if (claim->function)
        trial->function = expr_substitute(model->pool, claim->function, meaning.bindings);
    trial->values = ARENA_NEW(arena, ClaimValue, claim->value_count);
    for (size_t i = 0; i < claim->value_count; i++) {
        trial->values[i] = claim->values[i];
        trial->values[i].value =
            expr_substitute(model->pool, claim->values[i].value, meaning.bindings);
    }
    if ((trial->uses | (trial->function ? trial->function->uses : 0)) & USES_TIME)
        trial->region = region_with_axis(trial->region, model->state_count,
                                         axis_new(arena, expr_leaf(model->pool, EXPR_TIME, 0),
                                                  expr_integer(model->pool, 0), NULL));
}

// The feature of the model that this kind of claim does not apply to, or NULL.
static const char *obstacle(const Trial *trial) {
    const ClaimKind kind = trial->claim->kind;
    const Expr *function = trial->function;
    if (trial->model->event_count)
        return "a model with events, whose equations do not say all that its solutions do";
    if (function && (trial->uses | function->uses) & USES_DELAYED)
        return "a model with delays, whose rates depend on the past as well as on the state";
    if (trial->model->is_map && (kind == CLAIM_DULAC || kind == CLAIM_BOUNDED))
        return "a map, which has no derivative in time";
    if (trial->model->is_map && kind == CLAIM_HOPF)
        return "a map; its counterpart there is a torus point, which `ppm bifurcation` finds";
    if (trial->uses & USES_TIME && kind != CLAIM_LYAPUNOV && kind != CLAIM_BOUNDED)
        return "a model that depends on time t";
    if (function && function->uses & USES_TIME && kind != CLAIM_BOUNDED)
        return "a function of time t";
    return NULL;
}

static bool check_values(const Trial *trial) {
    for (size_t i = 0; i < trial->model->state_count; i++)
        if (trial->rates[i]->kind == EXPR_UNDEFINED) {
            conclude(trial, CLAIM_UNDECIDED,
                     "the equation of %s has no value with these parameters", axis_label(trial, i));
            return false;
        }
    bool defined = !trial->function || trial->function->kind != EXPR_UNDEFINED;
    for (size_t i = 0; i < trial->claim->value_count; i++)
        defined &= isfinite(constant_value(trial->values[i].value)) != 0;
    if (!defined)
        conclude(trial, CLAIM_UNDECIDED, "a part of the claim has no value with these parameters");
    return defined;
}

static void judge(Trial *trial) {
    static void (*const judges[])(Trial *) = {
        [CLAIM_EQUILIBRIUM] = judge_point,  [CLAIM_STABLE] = judge_point,
        [CLAIM_UNSTABLE] = judge_point,     [CLAIM_HOPF] = judge_special_point,
        [CLAIM_FOLD] = judge_special_point, [CLAIM_BRANCH] = judge_special_point,
        [CLAIM_FLIP] = judge_special_point, [CLAIM_LYAPUNOV] = judge_lyapunov,
        [CLAIM_DULAC] = judge_dulac,        [CLAIM_BOUNDED] = judge_bounded};
    bind_parameters(trial);
    const char *feature = obstacle(trial);
    if (feature)
        conclude(trial, CLAIM_UNDECIDED, "this kind of claim does not apply to %s", feature);
    else if (check_values(trial))
        judges[trial->claim->kind](trial);
    if (expr_pool_overflowed(trial->model->pool))
        *trial->result = (Judgement){trial->claim, CLAIM_UNDECIDED,
                                     .reason = "the expressions grew too large to examine"};
}

const Judgement *claims_judge(Arena *arena, const Model *model, PpmBudget each) {
    Judgement *results = ARENA_NEW(arena, Judgement, model->claim_count);
    const double seconds = ppm_budget_left(each);
    for (size_t i = 0; i < model->claim_count; i++) {
        results[i].claim = &model->claims[i];
        Trial trial = {.model = model,
                       .claim = &model->claims[i],
                       .region =
                           model_domain(arena_new(), model, ppm_budget(each.context, seconds)),
                       .seconds = seconds,
                       .arena = arena,
                       .result = &results[i]};
        judge(&trial);
        arena_free(trial.region.arena);
    }
    return results;
}
