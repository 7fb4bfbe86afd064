// Runs the solver, puts what it finds in order, and has each point judged.

#include "compiler/analysis/equilibria/dynamics.h"

#include <stdlib.h>

// The solver leaves some of the budget for families and stability. They may also run a little over
// it, since the solver's last step may have, and a point is of little use without them.
static const double SOLVER_SHARE = 0.85, GRACE_SHARE = 0.01;

// Fewer populations first, then the earlier ones, then by size.
static int root_order(const void *left, const void *right, void *state_count) {
    const size_t n = *(const size_t *)state_count;
    const Root *a = left, *b = right;
    int surplus = 0, by_presence = 0, by_size = 0;
    for (size_t i = n; i-- > 0;) {
        const int only_a = (a->nearest[i] != 0) - (b->nearest[i] != 0);
        surplus += only_a;
        by_presence = only_a ? -only_a : by_presence;
    }
    for (size_t i = 0; i < n && !by_presence && !by_size; i++)
        by_size = arb_gt(a->values + i, b->values + i) - arb_lt(a->values + i, b->values + i);
    return surplus ? surplus : by_presence + by_size;
}

static void keep_gaps(Arena *arena, const Solver *solver, const Problem *problem,
                      Equilibria *result) {
    const size_t n = solver->state_count;
    result->complete = solver->gap_count == 0 && !result->totals.shortfall;
    result->out_of_budget = result->totals.shortfall == TOTALS_OUT_OF_BUDGET;
    for (size_t k = 0; k < solver->gap_count; k++) {
        Gap gap = solver->gaps[k];
        gap.bounds = arena_copy(arena, gap.bounds, n, sizeof *gap.bounds);
        ARENA_PUSH(arena, result->gaps, result->gap_count, gap);
        result->out_of_budget |= gap.reason == GAP_BUDGET;
    }
    const Interval *domain = solver->gap_count ? problem_box(problem) : NULL;
    result->domain = domain ? arena_copy(arena, domain, n, sizeof *domain) : NULL;
}

static void search(Arena *arena, ModelMeaning meaning, PpmBudget budget, Equilibria *result) {
    const Model *model = meaning.model;
    const size_t n = model->state_count;
    const double seconds = ppm_budget_left(budget), forms_share = result->options.forms_share;
    const Dynamics dynamics = dynamics_new(meaning, budget);
    Solver solver =
        solver_new(meaning.arena, model->pool, n, ppm_budget_share(budget, SOLVER_SHARE));
    solver.initial = model_start(model).states;
    solver_run(&solver, &dynamics.problem);

    result->totals = dynamics.meaning.totals;
    solver.budget = (PpmBudget){budget.context, budget.until + GRACE_SHARE * seconds};
    keep_gaps(arena, &solver, &dynamics.problem, result);
    gather_families(arena, &solver, result);
    if (solver.root_count)
        qsort_r(solver.roots, solver.root_count, sizeof(Root), root_order, &solver.state_count);
    for (size_t k = 0; k < solver.root_count; k++)
        ARENA_PUSH(arena, result->points, result->point_count,
                   equilibrium_at(arena, &dynamics, &solver.roots[k],
                                  !result->options.skip_stability, solver.budget));
    for (size_t k = 0; k < result->point_count; k++)
        result->out_of_budget |= equilibrium_lacks_budget(&result->points[k]);
    if (forms_share > 0)
        find_closed_forms(arena, solver.roots, ppm_budget_part(budget, forms_share * seconds),
                          result);
}

Equilibria equilibria_find(Arena *arena, const Model *model, EquilibriaOptions options,
                           PpmBudget budget) {
    ARENA_SCRATCH(scratch);
    const ModelMeaning meaning = meaning_of(scratch, model, (ExprList){0});
    Equilibria result = {.model = model, .options = options, .obstacle = meaning.obstacle};
    if (!result.obstacle.kind && model->state_count <= EQUILIBRIA_MOST_STATES)
        search(arena, meaning, budget, &result);
    return result;
}
