// Simplifies a smooth problem as far as that is sure to help.
#include "compiler/prove/roots/forms.h"
#include "compiler/prove/roots/kernels.h"

enum { FIRST_SIZE = 20000, DEEPEST_NESTING = 200 };

static bool is_root(const Expr *e) {
    return e->kind == EXPR_POWER && e->args[1]->kind == EXPR_NUMBER && !expr_is_integer(e->args[1]);
}

// Replaces a root by a new unknown s. The radicand, if it is an unknown, becomes a power of s.
static Problem name_root(Solver *solver, Problem problem, PolyVariable root) {
    ExprPool *pool = solver->pool;
    const size_t which = expr_list_find(solver->radicals, root.atom);
    if (which == solver->radicals.count)
        solver->radicals = expr_list_with(solver->arena, solver->radicals, root.atom);
    const Expr *s =
        expr_leaf(pool, EXPR_SYMBOL, SYMBOL_FIRST_DIRECTION + solver->state_count + which);
    const Expr *power = expr_pow(pool, s, expr_integer(pool, root.root));
    Arena *arena = solver->arena;
    ExprMap map = {.arena = arena};
    const ExprList all =
        expr_list_join(arena, expr_list_join(arena, problem.equations, problem.values),
                       problem_constraint_values(arena, &problem));
    expr_map_roots(pool, &map, expr_nodes(arena, all.items, all.count), root.atom, s);
    const bool is_unknown =
        expr_list_find(problem.unknowns, root.radicand) < problem.unknowns.count;
    if (is_unknown)
        expr_map_put(&map, root.radicand, power);
    problem = problem_applying(problem, &map);
    if (!is_unknown)
        problem = problem_equating(problem, expr_sub(pool, power, root.radicand));
    problem.unknowns = expr_list_with(solver->arena, problem.unknowns, s);
    problem.keys = expr_list_with(solver->arena, problem.keys, root.atom);
    problem.values = expr_list_with(solver->arena, problem.values, s);
    return problem_requiring(problem, (Constraint){s, NEED_NONNEGATIVE, false});
}

// A root that is worth an unknown, or one whose `radicand` is NULL. Roots of numbers are worth it
// only where the answer can be exact.
static PolyVariable find_root(const Solver *solver, const Problem *problem) {
    ARENA_SCRATCH(scratch);
    const PolyRing *ring =
        poly_ring_new(scratch, solver->pool, problem->equations.items, problem->equations.count,
                      (PolyLimits){.budget = solver->budget});
    PolyVariable of_unknowns = {0}, of_number = {0};
    bool algebraic = !solver->generic;
    for (size_t v = ring->count; v-- > 0;) {
        const PolyVariable *variable = &ring->variables[v];
        algebraic &=
            variable->radicand || variable->atom->count == 0 || !expr_varies(variable->atom);
        if (!variable->radicand || !is_root(variable->atom) ||
            variable->atom->args[0] != variable->radicand)
            continue;
        if (expr_varies(variable->radicand))
            of_unknowns = *variable;
        else if (variable->radicand->kind == EXPR_NUMBER)
            of_number = *variable;
    }
    return of_unknowns.radicand || !algebraic ? of_unknowns : of_number;
}

// Visits a system in which nothing is left to factor, and nothing affine if it is algebraic.
static void simplify_further(const PolySystem *system) {
    const Lifting *lifting = system->lifting;
    if (system->equation_count == 0 && !lifting->has_kernels) {
        system_conclude(system);
        return;
    }
    bool has_kernels = false;
    for (size_t i = 0; i < system->equation_count; i++)
        has_kernels |= system_has_role(system, system->equations[i].items[0], ROLE_KERNEL);
    if (has_kernels && simplify_kernels(system))
        return;
    const Problem problem = system_problem(system);
    if (!lifting->ring->failed)
        (has_kernels == lifting->has_kernels ? solve_hard : solve_smooth)(lifting->solver,
                                                                          &problem);
}

void solve_smooth(Solver *solver, const Problem *problem) {
    Problem rational = *problem;
    for (PolyVariable root = find_root(solver, &rational);
         root.radicand && !ppm_budget_spent(solver->budget); root = find_root(solver, &rational))
        rational = name_root(solver, rational, root);
    if (solver->depth++ == DEEPEST_NESTING)
        solver_add_gap(solver, GAP_SIZE, problem, NULL);
    else if (!system_solve(solver, &rational, STAGE_AFFINE, (Effort){.size = FIRST_SIZE},
                           simplify_further))
        solve_hard(solver, &rational);
    solver->depth--;
}
