// A proof for large cooperative systems, such as logistic growth on many patches, where bisection
// would not finish. Suppose that on the domain, a box with a corner at 0,
//   - no rate falls as another state rises, and each state feeds every other by some path;
//   - each rate per head falls as all states rise in proportion: f - x·grad f > 0 for x > 0.
// Then an equilibrium is 0 or positive throughout, and at most one is positive (Krasnoselskii,
// 1964; Smith, 1986). None is if the Jacobian at 0 takes some positive vector to a negative one.
#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/roots/probe.h"
#include "runtime/core/closure.h"
#include "runtime/stability/dense.h"

// Smaller systems are left to the methods that give exact values.
enum { FEWEST_UNKNOWNS = 6 };
static const double FAR_ABOVE = 1e6; // times a typical state, which is taken to be above the root

typedef struct {
    Solver *solver;
    const Problem *problem;
    Arena *arena;
    size_t n;
    const Interval *domain;
    Newton *newton;
} Monotone;

// Whether the form of `e` shows it to be positive wherever all the unknowns are.
static bool is_positive(const Monotone *work, const Expr *e) {
    if (e->kind == EXPR_STATE)
        return true;
    if (e->kind == EXPR_POWER && is_positive(work, e->args[0]))
        return true;
    bool all = e->kind == EXPR_SUM || e->kind == EXPR_PRODUCT;
    for (uint32_t i = 0; i < e->count && all; i++)
        all = is_positive(work, e->args[i]);
    return all || (!expr_varies(e) && ball_sign(ball_evaluate(&work->solver->constants, e)) == 1);
}

static bool is_cooperative(const Monotone *work) {
    const Newton *newton = work->newton;
    if (!tape_enclose(newton->jacobian, work->domain))
        return false;
    for (size_t k = 0; k < newton->slopes.count; k++)
        if (newton->entries[k].row != newton->entries[k].column &&
            tape_result(newton->jacobian, k).lo < 0)
            return false;
    return true;
}

static bool is_sublinear(const Monotone *work) {
    const Newton *newton = work->newton;
    ExprPool *pool = work->solver->pool;
    for (size_t row = 0, k = 0; row < work->n; row++) {
        const Expr *excess = newton->equations.items[row];
        for (; k < newton->slopes.count && newton->entries[k].row == row; k++)
            excess = expr_sub(pool, excess,
                              expr_mul(pool, newton->unknowns.items[newton->entries[k].column],
                                       newton->slopes.items[k]));
        if (!is_positive(work, expr_factored(pool, excess, work->solver->budget)))
            return false;
    }
    return true;
}

// Whether every state feeds every other, by links that act even on a state that is 0.
static bool is_connected(const Monotone *work) {
    const Newton *newton = work->newton;
    ExprPool *pool = work->solver->pool;
    const size_t n = work->n;
    bool *feeds = ARENA_NEW(work->arena, bool, n *n);
    for (size_t k = 0; k < newton->slopes.count; k++) {
        const NewtonEntry at = newton->entries[k];
        const Expr *at_zero = expr_replace(pool, newton->slopes.items[k],
                                           newton->unknowns.items[at.row], expr_integer(pool, 0));
        feeds[at.row * n + at.column] =
            problem_enclose(work->problem, work->domain, at_zero).lo > 0;
    }
    ppm_close_paths(n, feeds);
    return ppm_block_led_by(n, feeds, 0, ARENA_NEW(work->arena, size_t, n)) == n;
}

// Whether J(0)·w < 0 for some w > 0.
static bool dies_out(const Monotone *work) {
    const Newton *newton = work->newton;
    const size_t n = work->n, area = n * n;
    double *matrix = ARENA_NEW(work->arena, double, area), *w = ARENA_NEW(work->arena, double, n);
    Interval *origin = ARENA_NEW(work->arena, Interval, n),
             *image = ARENA_NEW(work->arena, Interval, n);
    tape_enclose(newton->jacobian, origin);
    newton_middle_jacobian(newton, matrix, false);
    for (size_t i = 0; i < n; i++)
        w[i] = -1;
    bool dies = ppm_solve(n, matrix, 1, w);
    for (size_t k = 0; k < newton->slopes.count && dies; k++) {
        const NewtonEntry at = newton->entries[k];
        image[at.row] = interval_add(image[at.row], interval_mul(tape_result(newton->jacobian, k),
                                                                 interval_point(w[at.column])));
    }
    for (size_t i = 0; i < n; i++)
        dies &= w[i] > 0 && image[i].hi < 0;
    return dies;
}

// From above, Newton's method falls steadily to the positive root.
static bool add_positive_root(const Monotone *work) {
    RootProbe probe = probe_new(work->arena, work->newton, work->domain, work->solver->budget);
    const Solver *solver = work->solver;
    const double typical = solver->initial ? ppm_largest(solver->state_count, solver->initial) : 0;
    for (size_t i = 0; i < work->n; i++)
        probe.x[i] = fmin(work->domain[i].hi, FAR_ABOVE * (1 + typical));
    bool positive = probe_converge(&probe, 0) && probe_certify(&probe);
    for (size_t i = 0; i < work->n; i++)
        positive &= probe.box[i].lo > 0;
    if (!positive || !box_contains(work->domain, probe.box, work->n))
        return false;
    newton_accept(work->solver, work->problem, work->newton, probe.box, probe.region);
    return true;
}

static bool solve(Monotone *work) {
    Solver *solver = work->solver;
    const Problem *problem = work->problem;
    work->newton = newton_new(work->arena, solver->pool, problem->equations, problem->unknowns);
    if (!is_cooperative(work) || !is_sublinear(work) || !is_connected(work))
        return false;
    ExprMap zeros = {.arena = work->arena};
    for (size_t i = 0; i < work->n; i++)
        expr_map_put(&zeros, problem->unknowns.items[i], expr_integer(solver->pool, 0));
    const Problem origin = problem_applying(*problem, &zeros);
    bool rests = true;
    for (size_t i = 0; i < work->n; i++)
        rests &= expr_is(origin.equations.items[i], 0);
    if (!(rests && dies_out(work)) && !add_positive_root(work))
        return false;
    solve_smooth(solver, &origin);
    return true;
}

bool solve_if_monotone(Solver *solver, const Problem *problem) {
    const size_t n = problem->unknowns.count;
    if (solver->generic || n < FEWEST_UNKNOWNS || problem->equations.count != n ||
        !newton_is_affordable(n, solver->budget))
        return false;
    Monotone work = {solver, problem, .n = n, .domain = problem_box(problem)};
    for (size_t i = 0; i < n; i++)
        if (!work.domain || work.domain[i].lo != 0)
            return false;
    work.arena = arena_new();
    const bool solved = solve(&work);
    arena_free(work.arena);
    return solved;
}
