// Gives the solver for equilibria the claimed values as further equations and constraints. That is
// a much smaller problem than the whole list, and it is decided exactly at the edges.
#include "compiler/analysis/claims/claim_check.h"

#include "compiler/analysis/equilibria/dynamics.h"

static Problem narrowed(Problem problem, const ClaimValue *value) {
    ExprPool *pool = problem.pool;
    const Expr *offset = expr_sub(pool, value->variable, value->value);
    if (!value->last_digit)
        return problem_equating(problem, offset);
    const Constraint above = {expr_add(pool, value->last_digit, offset), NEED_POSITIVE, false};
    const Constraint below = {expr_sub(pool, value->last_digit, offset), NEED_POSITIVE, false};
    return problem_requiring(problem_requiring(problem, above), below);
}

Matches find_matches(const ClaimCheck *check, ModelMeaning meaning, const ClaimValue *values,
                     size_t count) {
    Arena *arena = meaning.arena;
    const Model *model = meaning.model;
    if (model->state_count > EQUILIBRIA_MOST_STATES)
        return (Matches){0};
    const PpmBudget budget = ppm_budget_share(check->region.budget, SHARE_MAIN);
    const Dynamics dynamics = dynamics_new(meaning, budget);
    Problem problem = dynamics.problem;
    double *start = arena_copy(arena, model_start(model).states, model->state_count, sizeof *start);
    for (size_t i = 0; i < count; i++) {
        problem = narrowed(problem, &values[i]);
        start[values[i].variable->index] = expr_evaluate(values[i].value, &(ExprPoint){0});
    }
    Solver solver = solver_new(arena, model->pool, model->state_count, budget);
    solver.initial = start;
    solver_run(&solver, &problem);
    // A missing total only narrows the solutions further, so a proof that there are none stands.
    if (dynamics.meaning.totals.shortfall &&
        solver.root_count + solver.family_count + solver.gap_count)
        return (Matches){.unplaced = true};
    Matches matches = {.complete = solver.gap_count == 0};
    for (size_t k = 0; k < solver.root_count + solver.family_count; k++) {
        const bool in_family = k >= solver.root_count;
        const Root *root =
            in_family ? &solver.families[k - solver.root_count].example : &solver.roots[k];
        const Equilibrium point =
            equilibrium_at(check->arena, &dynamics, root, check->claim->kind != CLAIM_EQUILIBRIUM,
                           check->region.budget);
        ARENA_PUSH(arena, matches.items, matches.count,
                   (Finding){FINDING_EQUILIBRIUM, .nearest = point.state, .equilibrium = point,
                             .in_family = in_family});
    }
    return matches;
}
