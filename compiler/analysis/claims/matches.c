// Gives the solver for equilibria the claimed values as further equations and constraints. That is
// a much smaller problem than the whole list, and it is decided exactly at the edges.
#include "compiler/analysis/claims/matches.h"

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

Matches find_matches(Arena *arena, const Model *model, const MatchWish *wish) {
    if (model->state_count > EQUILIBRIA_MOST_STATES)
        return (Matches){0};
    const Dynamics dynamics = dynamics_new(meaning_of(arena, model, (ExprList){0}), wish->budget);
    if (dynamics.meaning.totals.shortfall) // a match might lie on another level
        return (Matches){0};
    Problem problem = dynamics.problem;
    double *start = arena_copy(arena, model_start(model).states, model->state_count, sizeof *start);
    for (size_t i = 0; i < wish->count; i++) {
        problem = narrowed(problem, &wish->values[i]);
        start[wish->values[i].variable->index] =
            expr_evaluate(wish->values[i].value, &(ExprPoint){0});
    }
    Solver solver =
        solver_new(arena, model->pool, model->state_count, ppm_budget_share(wish->budget, 0.8));
    solver.initial = start;
    solver_run(&solver, &problem);
    Matches matches = {.complete = solver.gap_count == 0};
    for (size_t k = 0; k < solver.root_count + solver.family_count; k++) {
        const bool is_example = k >= solver.root_count;
        const Root *root =
            is_example ? &solver.families[k - solver.root_count].example : &solver.roots[k];
        Match match = {{.state = root->nearest, .exact = root->exact, .stability = PPM_UNDEFINED},
                       is_example};
        if (wish->with_stability)
            judge_stability(arena, &dynamics, root, wish->budget, &match.point);
        ARENA_PUSH(arena, matches.items, matches.count, match);
    }
    return matches;
}
