// Checks a request, and chooses between the two kinds of law.
#include "compiler/analysis/control/plant.h"

#include "compiler/analysis/claims/domain_region.h"
#include "runtime/stability/dense.h"

double *plant_matrices(const Plant *plant) {
    const size_t n = plant->n, count = plant->jacobian.matrix_count;
    double *matrices = ARENA_NEW(plant->arena, double, (count + 1) * n * n);
    const ExprPoint at = {.states = plant->point};
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < plant->jacobian.matrices[k].count; i++) {
            const JacobianEntry entry = plant->jacobian.matrices[k].entries[i];
            const size_t place = entry.row * n + entry.column;
            matrices[k * n * n + place] = expr_evaluate(entry.value, &at);
            matrices[count * n * n + place] += matrices[k * n * n + place];
        }
    return matrices;
}

double plant_scale(const Plant *plant, size_t state) {
    return plant->point[state] != 0 ? fabs(plant->point[state]) : plant->domain.axes[state].typical;
}

bool plant_refuse(const Plant *plant, ControlOutcome outcome, size_t state) {
    plant->result->outcome = outcome;
    plant->result->state = state;
    plant->result->low = plant->domain.axes[state].range.lo;
    plant->result->high = plant->domain.axes[state].range.hi;
    return false;
}

bool plant_afford(const Plant *plant, double work) {
    const bool affordable = ppm_afford(plant->domain.budget, work);
    plant->result->cut_short |= !affordable;
    return affordable;
}

bool plant_give_up(const Plant *plant, ControlOutcome outcome, size_t state) {
    const bool cut_short = plant->result->cut_short || ppm_budget_spent(plant->domain.budget);
    return plant_refuse(plant, cut_short ? CONTROL_OUT_OF_BUDGET : outcome, state);
}

// A state that the target leaves out starts from its initial value, but not from 0.
static bool read_target(Plant *plant) {
    for (size_t i = 0; i < plant->n; i++) {
        const Axis *axis = &plant->domain.axes[i];
        if (!plant->result->target[i]) {
            plant->point[i] =
                plant->point[i] != 0 ? plant->point[i] : fmin(axis->typical, axis->range.hi);
            continue;
        }
        const Expr *value = meaning_bind(&plant->meaning, plant->result->target[i]);
        plant->point[i] = constant_value(value);
        if (!isfinite(plant->point[i]))
            return plant_refuse(plant, CONTROL_TARGET_NOT_FINITE, i);
        const int side = side_of_domain(&plant->domain, i, value);
        if (side)
            return (side == SIGN_UNKNOWN ? plant_give_up : plant_refuse)(plant,
                                                                         CONTROL_TARGET_OUTSIDE, i);
    }
    return true;
}

static bool design_cancelling(Plant *plant) {
    for (size_t i = 0; i < plant->n; i++)
        if (!plant->result->target[i])
            return plant_refuse(plant, CONTROL_TARGET_MISSING, i);
    plant->result->rate = plant->result->rate > 0 ? plant->result->rate : 1;
    plant->result->exact = true;
    return true;
}

static bool design_linear(Plant *plant) {
    if (plant->n > CONTROL_MOST_FEEDBACK_STATES)
        return plant_refuse(plant, CONTROL_TOO_MANY_STATES, 0);
    const RestObstacle driving = model_driving(plant->model, (ExprList){0});
    if (driving.kind == OBSTACLE_FORCING)
        return plant_refuse(plant, CONTROL_IS_FORCED, driving.state);
    plant->jacobian = jacobian_of(plant->model->pool, plant->meaning.rates, plant->n);
    return hold_target(plant) && design_feedback(plant);
}

Controller control_design(Arena *arena, const Model *model, const Expr **target,
                          const bool *actuated, double rate, PpmBudget budget) {
    const size_t n = model->state_count;
    double *point = arena_copy(arena, model_start(model).states, n, sizeof *point);
    Controller result = {model, target, actuated, rate, .point = point};
    const ModelMeaning meaning = meaning_of(arena, model, (ExprList){0});
    Plant plant = {arena,         model, n, &result, meaning, model_domain(&meaning, budget),
                   .point = point};
    bool everywhere = true;
    for (size_t i = 0; i < n; i++)
        everywhere &= actuated[i];
    if (model->event_count)
        result.outcome = CONTROL_HAS_EVENTS;
    else if (read_target(&plant))
        (everywhere ? design_cancelling : design_linear)(&plant);
    return result;
}
