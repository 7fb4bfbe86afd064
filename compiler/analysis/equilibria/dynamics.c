// Poses a model's equilibria as a problem for the solver.
#include "compiler/analysis/equilibria/dynamics.h"

static void need_room(Problem *problem, const Expr *below, const Expr *above) {
    if (below && above)
        ARENA_PUSH(problem->arena, problem->constraints, problem->constraint_count,
                   (Constraint){expr_sub(problem->pool, above, below), NEED_NONNEGATIVE, false});
}

Dynamics dynamics_new(ModelMeaning meaning, PpmBudget budget) {
    Arena *arena = meaning.arena;
    ExprPool *pool = meaning.model->pool;
    meaning_find_totals(&meaning, budget);
    meaning_reduce(&meaning, false);
    Problem problem = problem_new(arena, pool, meaning.model->state_count);
    for (size_t i = 0; i < problem.unknowns.count; i++) {
        need_room(&problem, meaning.lower[i], problem.unknowns.items[i]);
        need_room(&problem, problem.unknowns.items[i], meaning.upper[i]);
        expr_list_add(arena, &problem.equations, expr_undelayed(pool, meaning_change(&meaning, i)));
    }
    // A pivot rests when the other states do, so its total's level takes the place of its equation.
    for (size_t k = 0; k < meaning.totals.count; k++) {
        const ConservedTotal *total = &meaning.totals.items[k];
        problem.equations.items[total->pivot] = expr_sub(pool, total->sum, total->exact_level);
    }
    return (Dynamics){meaning, problem,
                      arena_copy(arena, &(ExprMap){.arena = arena}, 1, sizeof(ExprMap))};
}
