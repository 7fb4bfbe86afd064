// `claim hopf`, `fold`, `branch` and `flip`. Continuation locates the points near the claimed
// value. Where that is too coarse to tell, the equilibrium is examined at the exact value in
// question.
#include "compiler/analysis/claims/claim_check.h"

enum { LONGEST_PERIOD = 4 };

// Relative to the width of the window: continuation is sure of this much, and usually of FINE.
static const double COARSE = 1e-6, FINE = 1e-10;
// Relative to its size: how far a state may move while the parameter moves by COARSE.
static const double STATE_SLACK = 1e-2;
// A real eigenvalue is critical at 0 or 1 for a fold or a branch point, and at -1 for a flip.
static const double BETWEEN_FOLD_AND_FLIP = -0.5;
// The window reaches a tenth of the value each way, and beyond a unit of its last digit. These are
// not round, so that its ends miss the round values at which models often have special points.
static const double REACH_IN_VALUES = 0.1031, REACH_IN_UNITS = 1.731;

typedef struct {
    const ClaimCheck *check;
    const Model *model; // the check's, or an iterate of it
    PpmPointType type;
    const ClaimValue *claimed;
    double value, unit; // the unit is 0 if the value is exact
    double reach;       // of the window on each side
} SpecialClaim;

typedef struct {
    const PpmSample *nearest;  // or NULL
    const Bifurcation *search; // NULL if the budget was spent before it
} PointSearch;

static const PpmSample *nearer(const SpecialClaim *special, const PpmSample *a,
                               const PpmSample *b) {
    return !a || (b && fabs(b->params[0] - special->value) < fabs(a->params[0] - special->value))
               ? b
               : a;
}

static PointSearch search_range(const SpecialClaim *special, double low, double high) {
    Arena *arena = special->check->region.arena;
    const BifurcationOptions options = {.axes = {{special->claimed->variable->index, low, high}},
                                        .axis_count = 1,
                                        .cycles = special->type == PPM_CYCLE_FLIP};
    if (ppm_budget_spent(special->check->region.budget))
        return (PointSearch){0};
    const Bifurcation found =
        bifurcation_find(arena, special->model, options, special->check->region.budget);
    PointSearch result = {NULL, arena_copy(arena, &found, 1, sizeof found)};
    for (size_t k = 0; k < found.diagram.point_count; k++)
        if (found.diagram.points[k].at.type == special->type)
            result.nearest = nearer(special, result.nearest, &found.diagram.points[k].at);
    return result;
}

// It keeps to the value's side of 0 if the tolerance does, as a delay or a capacity must.
static PointSearch search_window(const SpecialClaim *special) {
    const double value = special->value;
    double low = value - special->reach, high = value + special->reach;
    if (fabs(value) >= special->unit && value != 0) {
        low = value > 0 ? fmax(low, 0) : low;
        high = value < 0 ? fmin(high, 0) : high;
    }
    return search_range(special, low, high);
}

// The declared range, if there is one, and a decade each way from the claimed value.
static PointSearch search_widely(const SpecialClaim *special) {
    const ModelParam *param = &special->model->params[special->claimed->variable->index];
    const ExprPoint start = model_start(special->model);
    const double value = special->value != 0 ? special->value : special->reach;
    double low = fmin(value / 10, value * 10), high = fmax(value / 10, value * 10);
    if (param->low && param->high &&
        isfinite(expr_evaluate(param->high, &start) - expr_evaluate(param->low, &start))) {
        low = fmin(value, expr_evaluate(param->low, &start));
        high = fmax(value, expr_evaluate(param->high, &start));
    }
    return search_range(special, low, high);
}

static bool has_critical_eigenvalue(const SpecialClaim *special, const Equilibrium *point) {
    for (size_t i = 0; i < point->eigenvalue_count; i++) {
        const PpmEigenvalue value = point->eigenvalues[i];
        const bool fits = special->type == PPM_HOPF
                              ? value.im != 0
                              : value.im == 0 && (value.re < BETWEEN_FOLD_AND_FLIP) ==
                                                     (special->type == PPM_FLIP);
        if (fits && fabs(ppm_growth(value, special->model->is_map)) <= value.error)
            return true;
    }
    return false;
}

// Whether the point lies at exactly that value of the parameter.
static ClaimVerdict lies_at(const SpecialClaim *special, const PpmSample *point,
                            const Expr *value) {
    const Region *region = &special->check->region;
    const Model *model = model_with(special->model, special->claimed->variable, value);
    ClaimValue *box = ARENA_NEW(region->arena, ClaimValue, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        const double size = fmax(fabs(point->state[i]), STATE_SLACK * region->axes[i].typical);
        box[i] = (ClaimValue){region->axes[i].variable, expr_double(model->pool, point->state[i]),
                              expr_double(model->pool, STATE_SLACK * size)};
    }
    const Matches matches = find_matches(
        special->check, meaning_of(region->arena, model, (ExprList){0}), box, model->state_count);
    bool sure = matches.complete && special->type != PPM_CYCLE_FLIP;
    for (size_t k = 0; k < matches.count; k++) {
        const Equilibrium *match = &matches.items[k].equilibrium;
        if (has_critical_eigenvalue(special, match))
            return CLAIM_HOLDS;
        sure &= match->eigenvalue_count > 0;
    }
    return sure ? CLAIM_FAILS : CLAIM_UNDECIDED;
}

static ClaimVerdict compare(const SpecialClaim *special, const PpmSample *point) {
    ExprPool *pool = special->model->pool;
    const ClaimValue *claimed = special->claimed;
    const double offset = point->params[0] - special->value;
    const double margin = special->unit - fabs(offset);
    if (fabs(margin) > COARSE * special->reach)
        return margin > 0 ? CLAIM_HOLDS : CLAIM_FAILS;
    const ClaimVerdict exactly = fabs(offset) < COARSE * special->reach
                                     ? lies_at(special, point, claimed->value)
                                     : CLAIM_FAILS;
    if (exactly == CLAIM_HOLDS || !claimed->last_digit)
        return exactly;
    if (fabs(margin) > FINE * special->reach)
        return margin > 0 ? CLAIM_HOLDS : CLAIM_FAILS;
    // A point that is exactly one unit away is too far.
    const Expr *edge =
        (offset > 0 ? expr_add : expr_sub)(pool, claimed->value, claimed->last_digit);
    return lies_at(special, point, edge) == CLAIM_HOLDS ? CLAIM_FAILS : CLAIM_UNDECIDED;
}

// The map applied twice.
static const Model *iterate_of(Arena *arena, const Model *model) {
    Model *twice = arena_copy(arena, model, 1, sizeof *model);
    twice->states = arena_copy(arena, model->states, model->state_count, sizeof *model->states);
    ExprMap next = {.arena = arena};
    for (size_t i = 0; i < model->state_count; i++)
        expr_map_put(&next, expr_leaf(model->pool, EXPR_STATE, i), model->states[i].rate);
    for (size_t i = 0; i < model->state_count; i++)
        twice->states[i].rate = expr_substitute(model->pool, model->states[i].rate, &next);
    return twice;
}

static bool conclude_near(const SpecialClaim *special, const PpmSample *point, Finding finding) {
    finding.located = point != NULL;
    finding.param = special->claimed->variable->index;
    finding.value = point ? point->params[0] : 0;
    return claim_conclude(special->check, finding);
}

// Concludes only if the point is, or may be, the claimed one.
static bool check_differs(const SpecialClaim *special, const PpmSample *point, int period) {
    const ClaimVerdict verdict = point ? compare(special, point) : CLAIM_FAILS;
    const FindingKind kind =
        verdict == CLAIM_HOLDS ? FINDING_SPECIAL_POINT : FINDING_LOCATED_COARSELY;
    return verdict == CLAIM_FAILS ||
           conclude_near(special, point, (Finding){kind, .period = period});
}

static bool locate(const SpecialClaim *special) {
    const ClaimCheck *check = special->check;
    const bool of_cycle = special->type == PPM_CYCLE_FLIP;
    PointSearch found = of_cycle ? search_widely(special) : search_window(special);
    if (!check_differs(special, found.nearest, 0))
        return false;
    // A short cycle of a map in one state may double too.
    const bool has_cycles = special->type == PPM_FLIP && check->model->state_count == 1 &&
                            !(check->meaning.uses & USES_DELAYED);
    SpecialClaim iterated = *special;
    for (int period = 2; has_cycles && period <= LONGEST_PERIOD; period *= 2) {
        iterated.model = iterate_of(check->region.arena, iterated.model);
        const PointSearch own = search_window(&iterated);
        if (!check_differs(&iterated, own.nearest, period))
            return false;
        found.nearest = nearer(special, found.nearest, own.nearest);
        if (!own.search || own.search->out_of_budget)
            found.search = own.search;
    }
    Finding absence = {.kind = of_cycle ? FINDING_CYCLE_FLIP_UNSEEN : FINDING_NO_SPECIAL_POINT};
    if (!found.search || !found.search->finished)
        absence = (Finding){FINDING_SEARCH_INCOMPLETE, .search = found.search};
    return conclude_near(special, found.nearest ? found.nearest : search_widely(special).nearest,
                         absence);
}

bool judge_special_point(ClaimCheck *check) {
    static const PpmPointType types[] = {[CLAIM_HOPF] = PPM_HOPF,
                                         [CLAIM_FOLD] = PPM_FOLD,
                                         [CLAIM_BRANCH] = PPM_BRANCH_POINT,
                                         [CLAIM_FLIP] = PPM_FLIP};
    const bool of_cycle = check->claim->kind == CLAIM_FLIP && !check->model->is_map;
    if (of_cycle && check->meaning.uses & USES_DELAYED)
        return CONCLUDE(check, FINDING_FLIP_WITH_DELAYS);
    if (of_cycle && check->model->state_count <= 2)
        return CONCLUDE(check, FINDING_NO_ROOM_TO_FLIP);
    const ClaimValue *claimed = &check->values[0];
    const PpmPointType type = of_cycle ? PPM_CYCLE_FLIP : types[check->claim->kind];
    const double value = constant_value(claimed->value);
    const double unit = claimed->last_digit ? constant_value(claimed->last_digit) : 0;
    const double reach = fmax(REACH_IN_VALUES * fabs(value), REACH_IN_UNITS * unit);
    return locate(&(SpecialClaim){check, check->model, type, claimed, value, unit,
                                  reach > 0 ? reach : REACH_IN_VALUES});
}
