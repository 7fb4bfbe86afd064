// Checks a request, and chooses between the two kinds of law.
#include "compiler/analysis/control/plant.h"

#include "compiler/analysis/claims/domain_region.h"
#include "runtime/core/error.h"

enum { MOST_FEEDBACK_STATES = 300 };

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

const char *plant_point_text(const Plant *plant) {
    return values_text(plant->arena,
                       (NamedValues){plant->model->names.states, plant->point, plant->n});
}

static PpmStatus read_target(Plant *plant, const ControlRequest *request, PpmError *error) {
    const Model *model = plant->model;
    plant->point = arena_copy(plant->arena, model_start(model).states, plant->n, sizeof(double));
    for (size_t i = 0; i < plant->n; i++) {
        const Axis *axis = &plant->domain.axes[i];
        if (!request->target[i]) {
            plant->point[i] =
                plant->point[i] != 0 ? plant->point[i] : fmin(axis->typical, axis->range.hi);
            continue;
        }
        const Expr *value = model_bind(model, request->target[i], NULL, 0);
        plant->point[i] = constant_value(value);
        if (!isfinite(plant->point[i]))
            return ppm_fail(error, PPM_BAD_INPUT, "the target of %s is not a finite number",
                            model->states[i].name);
        if (side_of_domain(&plant->domain, i, value))
            return ppm_fail(
                error, PPM_BAD_INPUT,
                "the target %s = %.10g cannot be reached: it lies outside the domain of "
                "%s, [%g, %g]",
                model->states[i].name, plant->point[i], model->states[i].name, axis->range.lo,
                axis->range.hi);
    }
    return PPM_OK;
}

static PpmStatus design_cancelling(const Model *model, Controller *controller, PpmError *error) {
    for (size_t i = 0; i < model->state_count; i++)
        if (!controller->target[i])
            return ppm_fail(error, PPM_BAD_INPUT,
                            "--target leaves out %s; with an input on every state, each needs a "
                            "target\nhelp: add it, or name the states that have inputs with --on",
                            model->states[i].name);
    controller->rate = controller->rate > 0 ? controller->rate : 1;
    controller->exact = true;
    return PPM_OK;
}

static PpmStatus design_linear(Plant *plant, Controller *controller, PpmError *error) {
    const Model *model = plant->model;
    if (plant->n > MOST_FEEDBACK_STATES)
        return ppm_fail(error, PPM_BAD_INPUT, "--on is limited to models of %d states",
                        MOST_FEEDBACK_STATES);
    plant->rates = ARENA_NEW(plant->arena, const Expr *, plant->n);
    for (size_t i = 0; i < plant->n; i++) {
        plant->rates[i] = model_bind(model, model->states[i].rate, NULL, 0);
        if (plant->rates[i]->uses & USES_TIME)
            return ppm_fail(error, PPM_BAD_INPUT,
                            "the equation of %s depends on time t, so there is no fixed "
                            "linearisation to design on\nhelp: without --on, the law cancels the "
                            "forcing too",
                            model->states[i].name);
    }
    plant->jacobian = jacobian_of(model->pool, plant->rates, plant->n);
    return hold_target(plant, controller, error) ? error->status
                                                 : design_feedback(plant, controller, error);
}

PpmStatus control_design(Arena *arena, const Model *model, const ControlRequest *request,
                         PpmBudget budget, Controller *controller, PpmError *error) {
    const size_t n = model->state_count;
    if (model->event_count)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "%s:%u: this model has events, whose jumps no input to its equations can "
                        "cancel, so feedback cannot hold it at a target",
                        model->events[0].place.file, model->events[0].place.line);
    Plant plant = {arena, model, n, request->actuated,
                   .domain = model_domain(arena, model, budget)};
    *controller =
        (Controller){.target = arena_copy(arena, request->target, n, sizeof(const Expr *)),
                     .actuated = request->actuated,
                     .rate = request->rate};
    if (read_target(&plant, request, error))
        return error->status;
    bool everywhere = true;
    for (size_t i = 0; i < n; i++)
        everywhere &= request->actuated[i];
    return everywhere ? design_cancelling(model, controller, error)
                      : design_linear(&plant, controller, error);
}
