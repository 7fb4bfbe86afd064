// `claim hopf`, `fold`, `branch` and `flip`. Continuation locates the points near the claimed
// value. Where that is too coarse to tell, the equilibrium is examined at the exact value in
// question.
#include "compiler/analysis/claims/trial.h"

#include "compiler/analysis/bifurcation/bifurcation.h"
#include "compiler/analysis/claims/matches.h"
#include "compiler/base/text.h"
#include "compiler/report/results/diagram_words.h"

enum { LONGEST_PERIOD = 4 };

// Relative to the width of the window: continuation is sure of this much, and usually of FINE.
static const double COARSE = 1e-6, FINE = 1e-10;
// Relative to its size: how far a state may move while the parameter moves by COARSE.
static const double STATE_SLACK = 1e-2;

typedef struct {
    const Trial *trial;
    const Model *model; // the trial's, or an iterate of it
    PpmPointType type;
    const char *noun;
    const ClaimValue *claimed;
    double value, unit; // the unit is 0 if the value is exact
    double reach;       // of the window on each side
} Inquiry;

typedef struct {
    const PpmSample *nearest; // or NULL
    bool finished;
    const char *problem; // why it was not finished
} Survey;

static Survey survey(const Inquiry *inquiry, double low, double high) {
    Arena *arena = inquiry->trial->region.arena;
    const BifurcationOptions options = {.axes = {{inquiry->claimed->variable->index, low, high}},
                                        .axis_count = 1,
                                        .cycles = inquiry->type == PPM_CYCLE_FLIP};
    PpmError error;
    if (ppm_budget_spent(inquiry->trial->region.budget))
        return (Survey){.problem = "The time budget ran out."};
    const Bifurcation found =
        bifurcation_find(arena, inquiry->model, options, inquiry->trial->region.budget);
    if (bifurcation_refusal(arena, &found, &error))
        return (Survey){.problem = arena_format(arena, "%s", error.message)};
    const Sentences notes = bifurcation_notes(arena, &found);
    Survey result = {NULL, found.finished, notes.count ? notes.items[notes.count - 1] : ""};
    for (size_t k = 0; k < found.diagram.point_count; k++) {
        const PpmSample *at = &found.diagram.points[k].at;
        if (at->type == inquiry->type &&
            (!result.nearest || fabs(at->params[0] - inquiry->value) <
                                    fabs(result.nearest->params[0] - inquiry->value)))
            result.nearest = at;
    }
    return result;
}

// It keeps to the value's side of 0 if the tolerance does, as a delay or a capacity must.
static Survey survey_window(const Inquiry *inquiry) {
    const double value = inquiry->value;
    double low = value - inquiry->reach, high = value + inquiry->reach;
    if (fabs(value) >= inquiry->unit && value != 0) {
        low = value > 0 ? fmax(low, 0) : low;
        high = value < 0 ? fmin(high, 0) : high;
    }
    return survey(inquiry, low, high);
}

// The declared range, if there is one, and a decade each way from the claimed value.
static Survey survey_widely(const Inquiry *inquiry) {
    const ModelParam *param = &inquiry->model->params[inquiry->claimed->variable->index];
    const ExprPoint start = model_start(inquiry->model);
    const double value = inquiry->value != 0 ? inquiry->value : inquiry->reach;
    double low = fmin(value / 10, value * 10), high = fmax(value / 10, value * 10);
    if (param->low && param->high &&
        isfinite(expr_evaluate(param->high, &start) - expr_evaluate(param->low, &start))) {
        low = fmin(value, expr_evaluate(param->low, &start));
        high = fmax(value, expr_evaluate(param->high, &start));
    }
    return survey(inquiry, low, high);
}

static bool has_critical_eigenvalue(const Inquiry *inquiry, const Equilibrium *point) {
    for (size_t i = 0; i < point->eigenvalue_count; i++) {
        const PpmEigenvalue value = point->eigenvalues[i];
        const bool fits = inquiry->type == PPM_HOPF
                              ? value.im != 0
                              : value.im == 0 && (value.re < -0.5) == (inquiry->type == PPM_FLIP);
        if (fits && fabs(ppm_growth(value, inquiry->model->is_map)) <= value.error)
            return true;
    }
    return false;
}

// Whether the point lies at exactly that value of the parameter.
static ClaimVerdict lies_at(const Inquiry *inquiry, const PpmSample *point, const Expr *value) {
    const Region *region = &inquiry->trial->region;
    const Model *model = model_with(inquiry->model, inquiry->claimed->variable, value);
    ClaimValue *box = ARENA_NEW(region->arena, ClaimValue, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        const double size = fmax(fabs(point->state[i]), STATE_SLACK * region->axes[i].typical);
        box[i] = (ClaimValue){region->axes[i].variable, expr_double(model->pool, point->state[i]),
                              expr_double(model->pool, STATE_SLACK * size)};
    }
    const MatchWish wish = {box, model->state_count, true, ppm_budget_share(region->budget, 0.8)};
    const Matches matches = find_matches(region->arena, model, &wish);
    bool sure = matches.complete && inquiry->type != PPM_CYCLE_FLIP;
    for (size_t k = 0; k < matches.count; k++) {
        if (has_critical_eigenvalue(inquiry, &matches.items[k].point))
            return CLAIM_HOLDS;
        sure &= matches.items[k].point.eigenvalue_count > 0;
    }
    return sure ? CLAIM_FAILS : CLAIM_UNDECIDED;
}

static ClaimVerdict compare(const Inquiry *inquiry, const PpmSample *point) {
    ExprPool *pool = inquiry->model->pool;
    const ClaimValue *claimed = inquiry->claimed;
    const double offset = point->params[0] - inquiry->value;
    const double margin = inquiry->unit - fabs(offset);
    if (fabs(margin) > COARSE * inquiry->reach)
        return margin > 0 ? CLAIM_HOLDS : CLAIM_FAILS;
    const ClaimVerdict exactly = fabs(offset) < COARSE * inquiry->reach
                                     ? lies_at(inquiry, point, claimed->value)
                                     : CLAIM_FAILS;
    if (exactly == CLAIM_HOLDS || !claimed->last_digit)
        return exactly;
    if (fabs(margin) > FINE * inquiry->reach)
        return margin > 0 ? CLAIM_HOLDS : CLAIM_FAILS;
    // A point that is exactly one unit away is too far.
    const Expr *edge =
        (offset > 0 ? expr_add : expr_sub)(pool, claimed->value, claimed->last_digit);
    return lies_at(inquiry, point, edge) == CLAIM_HOLDS ? CLAIM_FAILS : CLAIM_UNDECIDED;
}

static const char *name_nearest(const Inquiry *inquiry, const PpmSample *point) {
    const Trial *trial = inquiry->trial;
    const char *name = trial->model->params[inquiry->claimed->variable->index].name;
    trial->result->nearest =
        (NamedValues){arena_copy(trial->arena, &name, 1, sizeof name),
                      arena_copy(trial->arena, point->params, 1, sizeof(double)), 1};
    return values_text(trial->region.arena, trial->result->nearest);
}

// Returns false, and concludes nothing, if the window's nearest point is not the claimed one.
static bool accept(const Inquiry *inquiry, Survey found, const char *remark) {
    const ClaimVerdict verdict = found.nearest ? compare(inquiry, found.nearest) : CLAIM_FAILS;
    if (verdict != CLAIM_FAILS)
        conclude(inquiry->trial, verdict, "there is a %s%s at %s%s", inquiry->noun, remark,
                 name_nearest(inquiry, found.nearest),
                 verdict == CLAIM_HOLDS ? "" : ", but it is not located finely enough to compare");
    return verdict != CLAIM_FAILS;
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

// A short cycle of a map in one state may double too. Keeps in `found` any flip that is nearer.
static bool accept_cycle_flip(Inquiry inquiry, Survey *found) {
    const Trial *trial = inquiry.trial;
    if (inquiry.type != PPM_FLIP || trial->model->state_count > 1 || trial->uses & USES_DELAYED)
        return false;
    for (int period = 2; period <= LONGEST_PERIOD; period *= 2) {
        inquiry.model = iterate_of(trial->region.arena, inquiry.model);
        const Survey own = survey_window(&inquiry);
        if (accept(&inquiry, own,
                   arena_format(trial->region.arena, " of a cycle of period %d", period)))
            return true;
        if (own.nearest && (!found->nearest || fabs(own.nearest->params[0] - inquiry.value) <
                                                   fabs(found->nearest->params[0] - inquiry.value)))
            found->nearest = own.nearest;
    }
    return false;
}

static void reject(const Inquiry *inquiry, Survey found) {
    const Trial *trial = inquiry->trial;
    const PpmSample *nearest = found.nearest ? found.nearest : survey_widely(inquiry).nearest;
    const char *other = nearest ? arena_format(trial->region.arena, "the nearest found is at %s",
                                               name_nearest(inquiry, nearest))
                                : "none was found further off";
    if (found.finished && inquiry->type != PPM_CYCLE_FLIP)
        conclude(trial, CLAIM_FAILS, "no %s lies there; %s", inquiry->noun, other);
    else if (found.finished)
        conclude(trial, CLAIM_UNDECIDED,
                 "no %s was found there, but only cycles born at Hopf points nearby are followed",
                 inquiry->noun);
    else
        conclude(trial, CLAIM_UNDECIDED,
                 "no %s was found there, and %s, but the search is incomplete (%s)", inquiry->noun,
                 other, found.problem);
}

void judge_special_point(Trial *trial) {
    static const struct {
        PpmPointType type;
        const char *noun;
    } kinds[] = {[CLAIM_HOPF] = {PPM_HOPF, "Hopf point"},
                 [CLAIM_FOLD] = {PPM_FOLD, "fold"},
                 [CLAIM_BRANCH] = {PPM_BRANCH_POINT, "branch point"},
                 [CLAIM_FLIP] = {PPM_FLIP, "flip"}};
    const ClaimValue *claimed = &trial->values[0];
    Inquiry inquiry = {trial,
                       trial->model,
                       kinds[trial->claim->kind].type,
                       kinds[trial->claim->kind].noun,
                       claimed,
                       constant_value(claimed->value),
                       claimed->last_digit ? constant_value(claimed->last_digit) : 0,
                       0};
    inquiry.reach = fmax(0.1031 * fabs(inquiry.value), 1.731 * inquiry.unit);
    inquiry.reach = inquiry.reach > 0 ? inquiry.reach : 0.1031;
    if (inquiry.type == PPM_FLIP && !trial->model->is_map) {
        if (trial->uses & USES_DELAYED) {
            conclude(trial, CLAIM_UNDECIDED,
                     "this kind of claim does not apply to a flow with delays");
            return;
        }
        if (trial->model->state_count <= 2) {
            conclude(trial, CLAIM_FAILS,
                     "flips belong to maps, and to the cycles of flows in three or more states; "
                     "a flow in %s has no period doubling",
                     trial->model->state_count == 1 ? "one state" : "the plane");
            return;
        }
        inquiry.type = PPM_CYCLE_FLIP;
        inquiry.noun = "flip of a cycle";
    }
    Survey found =
        inquiry.type == PPM_CYCLE_FLIP ? survey_widely(&inquiry) : survey_window(&inquiry);
    if (!accept(&inquiry, found, "") && !accept_cycle_flip(inquiry, &found))
        reject(&inquiry, found);
}
