// From a problem to a system of polynomials, and back.
#include "compiler/prove/roots/poly_system.h"

#include "compiler/algebra/builtin.h"

#include <stdint.h>

static PolyRing *ring_for(Arena *arena, const Solver *solver, const Problem *problem,
                          Effort effort) {
    ExprList roots = expr_list_with(arena, problem->unknowns,
                                    expr_leaf(solver->pool, EXPR_SYMBOL, SYMBOL_SPARE));
    roots = expr_list_join(arena, roots, problem->equations);
    roots = expr_list_join(arena, roots, problem_constraint_values(arena, problem));
    roots = expr_list_join(arena, roots, (ExprList){problem->values.items, solver->state_count});
    const PolyLimits limits = {solver->budget, effort.size, .opaque_roots = true,
                               .graded = effort.graded};
    return poly_ring_new(arena, solver->pool, roots.items, roots.count, limits);
}

static bool never_vanishes(const Problem *problem, const Expr *atom) {
    if (atom->kind == EXPR_CALL)
        return call_is_positive(atom);
    return atom->kind == EXPR_POWER &&
           (!expr_varies(atom->args[0]) || problem_requires(problem, atom->args[0], NEED_NONZERO));
}

static void describe_variables(PolySystem *system, const Interval *box) {
    Lifting *lifting = system->lifting;
    const Problem *problem = lifting->problem;
    PolyRing *ring = lifting->ring;
    const size_t count = problem->unknowns.count;
    lifting->roles = ARENA_NEW(ring->arena, Role, ring->count);
    lifting->nonnegative = ARENA_NEW(ring->arena, bool, ring->count);
    for (size_t v = 0; v < ring->count; v++) {
        const Expr *atom = ring->variables[v].atom;
        lifting->roles[v] = v < count           ? ROLE_UNKNOWN
                            : v == count        ? ROLE_SPARE
                            : expr_varies(atom) ? ROLE_KERNEL
                                                : ROLE_CONSTANT;
        const Interval bounds = v < count ? box[v] : problem_enclose(problem, box, atom);
        const bool is_constant = lifting->roles[v] == ROLE_CONSTANT;
        // A constant that counts as nonnegative is also taken not to be 0.
        lifting->nonnegative[v] =
            is_constant && !lifting->solver->generic ? bounds.lo > 0 : bounds.lo >= 0;
        if (!is_constant && (bounds.lo > 0 || never_vanishes(problem, atom)))
            system_exclude(system, poly_variable(ring, v));
    }
}

// Returns false if the problem is seen to have no solution.
static bool lift(PolySystem *system, const Interval *box) {
    Lifting *lifting = system->lifting;
    const Problem *problem = lifting->problem;
    PolyRing *ring = lifting->ring;
    describe_variables(system, box);
    for (size_t i = 0; i < problem->constraint_count; i++) {
        const Constraint *c = &problem->constraints[i];
        if (c->need != NEED_NONNEGATIVE && expr_varies(c->value) &&
            !system_exclude(system, fraction_of(ring, c->value).numerator))
            return false;
    }
    for (size_t i = 0; i < problem->equations.count; i++) {
        if (problem->equations.items[i]->kind == EXPR_UNDEFINED ||
            !system_equate(system, fraction_of(ring, problem->equations.items[i]).numerator))
            return false;
    }
    for (size_t i = 0; i < system->equation_count; i++)
        for (size_t j = 0; j < system->equations[i].count; j++)
            lifting->has_kernels |=
                system_has_role(system, system->equations[i].items[j], ROLE_KERNEL);
    return true;
}

bool system_solve(Solver *solver, const Problem *problem, Stage stage, Effort effort,
                  SystemVisitor visit) {
    const Interval *box = problem_box(problem);
    if (!box || solver_gives_up(solver, problem))
        return true;
    ARENA_SCRATCH(arena);
    Lifting lifting = {.solver = solver,
                       .problem = problem,
                       .ring = ring_for(arena, solver, problem, effort),
                       .steps_left = effort.steps ? effort.steps : SIZE_MAX};
    PolySystem system = {.lifting = &lifting, .focus = SIZE_MAX};
    if (!lifting.ring->failed && lift(&system, box))
        system_decompose(system, stage, visit);
    if (lifting.undecided)
        solver_add_gap(solver, GAP_SINGULAR, problem, box);
    return !lifting.ring->failed;
}

// The variable of a linear link, in those that have none.
static Fraction solve_link(const PolySystem *system, size_t which) {
    const size_t v = system->links[which].variable;
    const Poly *p = system->links[which].poly;
    for (size_t i = which + 1; i < system->linear_count; i++)
        p = poly_remainder(p, system->links[i].poly, system->links[i].variable);
    return fraction_new(poly_neg(poly_coefficient(p, v, 0)), poly_coefficient(p, v, 1));
}

Problem system_problem(const PolySystem *system) {
    const Lifting *lifting = system->lifting;
    Problem problem = *lifting->problem;
    problem.equations = (ExprList){0};
    for (size_t i = 0; i < system->equation_count; i++)
        problem = problem_equating(problem, poly_horner(system->equations[i].items[0]));
    for (size_t i = system->linear_count; i < system->link_count; i++)
        problem = problem_equating(problem, poly_expr(system->links[i].poly));
    for (size_t i = 0; i < system->nonzero.count; i++)
        problem = problem_requiring(
            problem, (Constraint){poly_expr(system->nonzero.items[i]), NEED_NONZERO, false});
    ExprMap solved = {.arena = lifting->ring->arena};
    for (size_t i = 0; i < system->linear_count; i++)
        expr_map_put(&solved, lifting->ring->variables[system->links[i].variable].atom,
                     fraction_expr(solve_link(system, i)));
    return problem_applying(problem, &solved);
}

void system_add_gap(const PolySystem *system, GapReason reason) {
    const Problem problem = system_problem(system);
    solver_add_gap(system->lifting->solver, reason, &problem, NULL);
}
