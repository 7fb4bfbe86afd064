// Runs the solver, puts what it finds in order, and has each point judged.
#include "compiler/analysis/equilibria/equilibria.h"

#include "compiler/analysis/equilibria/families.h"
#include "compiler/analysis/equilibria/stability.h"
#include "compiler/analysis/equilibria/symbolic.h"

#include <stdlib.h>

// The solver leaves some of the budget for families and stability. They may also run a little over
// it, since the solver's last step may have, and a point is of little use without them.
static const double SOLVER_SHARE = 0.85, GRACE_SHARE = 0.01;

typedef struct {
    Root root;
    size_t present, size; // how many states are not 0, and how many there are
} RankedRoot;

static int rank_order(const void *left, const void *right) {
    const RankedRoot *a = left, *b = right;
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
    RankedRoot *ranked = ARENA_NEW(solver->arena, RankedRoot, solver->root_count);
    for (size_t k = 0; k < solver->root_count; k++) {
        ranked[k] = (RankedRoot){solver->roots[k], 0, solver->state_count};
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

static void keep_gaps(Arena *arena, const Solver *solver, const Problem *problem,
                      Equilibria *result) {
    const size_t n = solver->state_count;
    result->complete = solver->gap_count == 0 && !result->totals.shortfall;
    result->out_of_budget = result->totals.shortfall == TOTALS_OUT_OF_BUDGET;
    for (size_t k = 0; k < solver->gap_count; k++) {
        Gap gap = solver->gaps[k];
        gap.bounds = arena_copy(arena, gap.bounds, n, sizeof *gap.bounds);
        ARENA_PUSH(arena, result->gaps, result->gap_count, gap);
        result->out_of_budget |= gap.reason == GAP_TIME;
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
    sort_roots(&solver);
    for (size_t k = 0; k < solver.root_count; k++) {
        Equilibrium point = point_of(arena, &solver.roots[k], n);
        if (!result->options.skip_stability)
            judge_stability(arena, &dynamics, &solver.roots[k], solver.budget, &point);
        ARENA_PUSH(arena, result->points, result->point_count, point);
    }
    if (forms_share > 0)
        find_closed_forms(arena, solver.roots, ppm_budget_part(budget, forms_share * seconds),
                          result);
}

Equilibria equilibria_find(Arena *arena, const Model *model, EquilibriaOptions options,
                           PpmBudget budget) {
    const ModelMeaning meaning = meaning_of(arena_new(), model, (ExprList){0});
    Equilibria result = {.model = model, .options = options, .obstacle = meaning.obstacle};
    if (!result.obstacle.kind && model->state_count <= EQUILIBRIA_MOST_STATES)
        search(arena, meaning, budget, &result);
    arena_free(meaning.arena);
    return result;
}
