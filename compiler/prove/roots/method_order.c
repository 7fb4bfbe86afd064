// The methods for what simplification leaves, and the order in which they are tried. No one of them
// suits every system: elimination is exact but can explode, and the search needs simple roots and
// a bound. A method succeeds if it leaves no gap; the roots that it proves are kept either way.
#include "compiler/algebra/poly/groebner.h"
#include "compiler/prove/roots/forms.h"
#include "compiler/prove/roots/kernels.h"

enum { BRIEF_STEPS = 300, BRIEF_SIZE = 1200, SMALL_BASIS = 5000 };

static void eliminate(const PolySystem *system) {
    Solver *solver = system->lifting->solver;
    if (!system->lifting->has_kernels) {
        system_decompose(*system, STAGE_TRIANGLE, system_conclude);
    } else if (substitute_in_kernels(system)) {
        return;
    } else if (solver->generic) {
        const Problem problem = system_problem(system);
        solver_add_forms(solver, &problem);
    } else {
        system_add_gap(system, GAP_SIZE);
    }
}

static void reduce_to_one_unknown(const PolySystem *system) {
    const Lifting *lifting = system->lifting;
    PolyList equations = {0};
    bool rational = !lifting->has_kernels && system->equation_count > 1;
    for (size_t i = 0; i < system->equation_count; i++) {
        rational &= !system_has_role(system, system->equations[i].items[0], ROLE_CONSTANT);
        ARENA_PUSH(lifting->ring->arena, equations.items, equations.count,
                   system->equations[i].items[0]);
    }
    const PolyList shape =
        rational ? poly_shape_form(equations, lifting->problem->unknowns.count) : (PolyList){0};
    PolySystem shaped = *system;
    shaped.equation_count = 0;
    shaped.uses_spare = true;
    bool possible = true;
    for (size_t i = 0; i < shape.count && possible; i++)
        possible = system_equate(&shaped, shape.items[i]);
    if (shape.count == 0)
        system_add_gap(system, GAP_SIZE);
    else if (possible)
        system_decompose(shaped, STAGE_TRIANGLE, system_conclude);
}

typedef struct {
    SystemVisitor visit; // NULL for the interval search
    Effort effort;
    double share; // of the budget that is left
} Attempt;

static bool attempt(Solver *solver, const Problem *problem, Attempt method) {
    const PpmBudget whole = solver->budget;
    const size_t gaps = solver->gap_count;
    solver->budget = ppm_budget_share(whole, method.share);
    solver->attempts++;
    if (!method.visit)
        solve_by_search(solver, problem);
    else if (!system_solve(solver, problem, STAGE_FACTOR, method.effort, method.visit))
        solver_add_gap(solver, GAP_SIZE, problem, NULL);
    solver->attempts--;
    solver->budget = whole;
    return solver->gap_count == gaps;
}

// If all fail, the gaps that are kept are those of the search, which tells best where it failed.
static bool attempt_in_turn(Solver *solver, const Problem *problem, const Attempt *methods,
                            size_t count) {
    const size_t before = solver->gap_count;
    size_t kept = before;
    for (size_t k = 0; k < count; k++) {
        solver->gap_count = kept;
        if (attempt(solver, problem, methods[k])) {
            solver->gap_count = before;
            return true;
        }
        kept = methods[k].visit ? kept : solver->gap_count;
    }
    solver->gap_count = kept > before ? kept : solver->gap_count;
    return false;
}

void solve_hard(Solver *solver, const Problem *problem) {
    static const Attempt patient[] = {
        {system_count_roots, {0}, 0.6},
        {reduce_to_one_unknown, {.size = SMALL_BASIS, .graded = true}, 0.15},
        {NULL, {0}, 0.6},
        {reduce_to_one_unknown, {.graded = true}, 0.5},
        {eliminate, {0}, 1}};
    const size_t gaps = solver->gap_count, count = sizeof patient / sizeof *patient;
    if (solver->patient) {
        const size_t first = solver->generic ? count - 1 : 0;
        attempt_in_turn(solver, problem, patient + first, count - first);
        return;
    }
    const Effort slight = {BRIEF_STEPS, BRIEF_SIZE, false};
    const Attempt brief[] = {{eliminate, problem->equations.count > 1 ? slight : (Effort){0}, 0.5},
                             {NULL, {0}, 0.5}};
    if (!attempt_in_turn(solver, problem, brief, solver->generic ? 1 : 2) &&
        solver->attempts == 0) {
        solver->gap_count = gaps;
        ARENA_PUSH(solver->arena, solver->pending, solver->pending_count, *problem);
    }
}
