// Poses a model's equilibria as a problem for the solver, and describes what it finds.
#include "compiler/analysis/equilibria/equilibria.h"

#include "compiler/analysis/equilibria/families.h"
#include "compiler/analysis/equilibria/stability.h"
#include "compiler/analysis/equilibria/symbolic.h"
#include "compiler/base/text.h"
#include "runtime/core/error.h"

#include <stdlib.h>

// Stability may run this far over the budget, since a point is of little use without it.
static const double GRACE_SECONDS = 0.1;

static PpmStatus check_autonomous(const Model *model, const ExprList *rates, PpmError *error) {
    if (model->event_count)
        return ppm_fail(
            error, PPM_BAD_INPUT,
            "%s:%u: this model has events, and a state at rest does not stay so when "
            "one fires, so its equations do not decide its equilibria\n"
            "help: remove the events to study the motion between them, or use `ppm run`",
            model->events[0].place.file, model->events[0].place.line);
    for (size_t i = 0; i < model->state_count; i++) {
        const ModelState *state = &model->states[i];
        if (rates->items[i]->uses & USES_TIME)
            return ppm_fail(
                error, PPM_BAD_INPUT,
                "%s:%u: the equation of %s depends on time t, and equilibria belong to "
                "models that do not (autonomous ones)\n"
                "help: set the forcing to 0 with --set, put a parameter in the place of "
                "t, or use `ppm run`",
                state->place.file, state->place.line, state->name);
    }
    return PPM_OK;
}

static PpmStatus check_model(Arena *arena, const Model *model, PpmError *error) {
    ExprMap bindings = model_bindings(arena, model, (ExprList){0}, false);
    ExprList rates = {0};
    for (size_t i = 0; i < model->state_count; i++) {
        const ModelState *state = &model->states[i];
        const Expr *rate = expr_substitute(model->pool, state->rate, &bindings);
        if (rate->kind == EXPR_UNDEFINED)
            return ppm_fail(error, PPM_BAD_INPUT,
                            "%s:%u: the equation of %s has no value with these parameters",
                            state->place.file, state->place.line, state->name);
        ARENA_PUSH(arena, rates.items, rates.count, rate);
    }
    return check_autonomous(model, &rates, error);
}

typedef struct {
    Root root;
    size_t present, size; // how many states are not 0, and how many there are
} Ranked;

static int rank_order(const void *left, const void *right) {
    const Ranked *a = left, *b = right;
    if (a->present != b->present)
        return a->present < b->present ? -1 : 1;
    for (size_t i = 0; i < a->size; i++)
        if ((a->root.nearest[i] == 0) != (b->root.nearest[i] == 0))
            return a->root.nearest[i] == 0 ? 1 : -1;
    for (size_t i = 0; i < a->size; i++)
        if (!arb_overlaps(a->root.values + i, b->root.values + i))
            return arb_lt(a->root.values + i, b->root.values + i) ? -1 : 1;
    return 0;
}

static void sort_roots(Solver *solver) {
    Ranked *ranked = ARENA_NEW(solver->arena, Ranked, solver->root_count);
    for (size_t k = 0; k < solver->root_count; k++) {
        ranked[k] = (Ranked){solver->roots[k], 0, solver->state_count};
        for (size_t i = 0; i < solver->state_count; i++)
            ranked[k].present += solver->roots[k].nearest[i] != 0;
    }
    qsort(ranked, solver->root_count, sizeof *ranked, rank_order);
    for (size_t k = 0; k < solver->root_count; k++)
        solver->roots[k] = ranked[k].root;
}

static Equilibrium point_of(Arena *arena, const Root *root, size_t n) {
    double *low = ARENA_NEW(arena, double, n), *high = ARENA_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++) {
        const Interval bounds = ball_interval(root->values + i);
        low[i] = bounds.lo;
        high[i] = bounds.hi;
    }
    return (Equilibrium){.state = arena_copy(arena, root->nearest, n, sizeof *root->nearest),
                         .low = low,
                         .high = high,
                         .exact = arena_copy(arena, root->exact, n, sizeof *root->exact),
                         .stability = PPM_UNDEFINED};
}

static void judge_all(Arena *arena, const Model *model, const Dynamics *dynamics,
                      const Solver *solver, PpmBudget budget, Equilibria *result) {
    const ExprList delayed = dynamics_delayed(dynamics);
    ExprMap gradients = {.arena = dynamics->arena};
    for (size_t k = 0; k < result->point_count; k++) {
        Site site;
        site_open(&site, arena_new(), dynamics, &solver->roots[k], delayed, budget);
        site.gradients = &gradients;
        judge_stability(arena, model, &site, &result->points[k]);
        arena_free(site.arena);
    }
}

static ConservedTotals copy_totals(Arena *arena, ConservedTotals totals, size_t n) {
    ConservedTotal *items = arena_copy(arena, totals.items, totals.count, sizeof *items);
    for (size_t k = 0; k < totals.count; k++)
        items[k].weights = arena_copy(arena, items[k].weights, n, sizeof(double));
    return (ConservedTotals){items, totals.count};
}

static void search(Arena *arena, Arena *scratch, const Model *model,
                   const EquilibriaOptions *options, PpmBudget budget, Equilibria *result) {
    const size_t n = model->state_count;
    const Dynamics dynamics = dynamics_new(scratch, model, (ExprList){0}, budget);
    Solver solver = solver_new(scratch, model->pool, n, ppm_budget_share(budget, 0.85));
    solver.initial = model_start(model).states;
    solver_run(&solver, &dynamics.problem);

    result->totals = copy_totals(arena, dynamics.totals, n);
    solver.budget = (PpmBudget){budget.context, budget.until + GRACE_SECONDS};
    gather_gaps(arena, model, &solver, problem_box(&dynamics.problem), result);
    gather_families(arena, model, &solver, result);
    sort_roots(&solver);
    for (size_t k = 0; k < solver.root_count; k++)
        ARENA_PUSH(arena, result->points, result->point_count,
                   point_of(arena, &solver.roots[k], n));
    if (!options->skip_stability)
        judge_all(arena, model, &dynamics, &solver, solver.budget, result);
    if (options->symbolic)
        find_closed_forms(arena, model, solver.roots, budget, result);
}

PpmStatus equilibria_find(Arena *arena, const Model *model, const EquilibriaOptions *options,
                          PpmBudget budget, Equilibria *result, PpmError *error) {
    *result = (Equilibria){0};
    Arena *scratch = arena_new();
    const PpmStatus status = check_model(scratch, model, error);
    if (status == PPM_OK && model->state_count <= EQUILIBRIA_MOST_STATES)
        search(arena, scratch, model, options, budget, result);
    else if (status == PPM_OK)
        ARENA_PUSH(arena, result->unsearched, result->unsearched_count,
                   arena_format(arena, "anywhere in the domain (the model has more than %d states)",
                                EQUILIBRIA_MOST_STATES));
    arena_free(scratch);
    return status;
}
