// When a proof is out of reach, roots are still worth listing. This looks for them from many
// starts, by Newton's method and by following the flow; each that it keeps is proved to exist.
#include "compiler/prove/roots/probe.h"

#include "runtime/core/bounded_newton.h"
#include "runtime/stability/dense.h"

enum { STARTS = 48, ITERATIONS = 120 };
// Every other start follows the flow at first, with steps that then lengthen by this much each.
static const double FIRST_DRAG = 10, DRAG_KEPT = 0.7;
// A step that would leave the domain stops with this share of the way to its wall left.
static const double GAP_LEFT = 1.0 / 16;
// The last step is some hundreds of roundings, or next to nothing at a root that is 0. A listed
// root is met again within a wider margin than that.
static const double LAST_STEP = 1e-13, LAST_STEP_AT_ZERO = 1e-30;
static const double MET_AGAIN = 1e-9, MET_AGAIN_AT_ZERO = 1e-25;
// Scattered starts lie within e^SPREAD of a typical state, and some have this share of it absent.
static const double SPREAD = 3, ABSENT_SHARE = 0.4;

RootProbe probe_new(Arena *arena, Newton *newton, const Interval *domain, PpmBudget budget) {
    const size_t n = newton->unknowns.count;
    double *vectors = ARENA_NEW(arena, double, (4 + n) * n);
    Interval *boxes = ARENA_NEW(arena, Interval, 2 * n);
    const RootProbe probe = {newton,
                             budget,
                             n,
                             .x = vectors,
                             .step = vectors + n,
                             .lower = vectors + 2 * n,
                             .upper = vectors + 3 * n,
                             .matrix = vectors + 4 * n,
                             .box = boxes,
                             .region = boxes + n};
    for (size_t i = 0; i < n; i++)
        probe.lower[i] = domain[i].lo, probe.upper[i] = domain[i].hi;
    return probe;
}

static PpmNewtonStep implicit_euler_step(void *context) {
    RootProbe *probe = context;
    const Newton *newton = probe->newton;
    const size_t n = probe->n;
    for (size_t i = 0; i < n; i++)
        probe->box[i] = interval_point(probe->x[i]);
    tape_enclose(newton->jacobian, probe->box);
    newton_middle_jacobian(newton, probe->matrix, false);
    for (size_t i = 0; i < n; i++) {
        probe->step[i] = -interval_middle(tape_result(newton->jacobian, newton->slopes.count + i));
        probe->matrix[i * n + i] -= probe->drag;
    }
    probe->drag *= DRAG_KEPT;
    ppm_charge(probe->budget.context, ppm_solve_work(n, 1, false));
    if (!ppm_solve(n, probe->matrix, 1, probe->step))
        return PPM_NO_STEP;
    const double least = LAST_STEP * ppm_largest(n, probe->x) + LAST_STEP_AT_ZERO;
    return ppm_largest(n, probe->step) <= least ? PPM_LAST_STEP : PPM_NEXT_STEP;
}

bool probe_converge(RootProbe *probe, double drag) {
    probe->drag = drag;
    return ppm_bounded_newton(&(PpmBoundedNewton){
        probe->n, probe->x, probe->step, ITERATIONS, probe->budget, probe, implicit_euler_step,
        probe->lower, probe->upper, .reach = 1, .gap_left = GAP_LEFT});
}

bool probe_certify(const RootProbe *probe) {
    for (size_t i = 0; i < probe->n; i++)
        probe->box[i] = interval_point(probe->x[i]);
    return newton_certify(probe->newton, probe->box, probe->region);
}

// Multiples of an irrational number, another for each unknown, which spread evenly over (0, 1).
static double scatter(size_t start, size_t i) {
    const double x = (double)(start + 1) * sqrt((double)(2 * i * i + 4 * i + 3) + 0.1);
    return x - floor(x);
}

static void choose_start(const RootProbe *probe, const double *initial, size_t start) {
    static const double levels[] = {0, 1, 0.1, 10, 1000};
    const size_t kind = start / 2, level_count = sizeof levels / sizeof *levels;
    for (size_t i = 0; i < probe->n; i++) {
        const Interval domain = {probe->lower[i], probe->upper[i]};
        const double scale = initial && initial[i] != 0 ? fabs(initial[i]) : 1;
        double x = scale * exp(SPREAD * (2 * scatter(start, i) - 1));
        if (kind < level_count)
            x = levels[kind];
        else if (kind == level_count && initial)
            x = initial[i];
        else if (interval_is_bounded(domain))
            x = domain.lo + scatter(start, i) * (domain.hi - domain.lo);
        else if (kind % 2 && scatter(start + STARTS, i) < ABSENT_SHARE)
            x = domain.lo < 0 ? -x : 0;
        probe->x[i] = fmin(fmax(x, domain.lo), domain.hi);
    }
}

static bool is_listed(const Solver *solver, const double *x) {
    const size_t n = solver->state_count;
    const double tolerance = MET_AGAIN * ppm_largest(n, x) + MET_AGAIN_AT_ZERO;
    for (size_t k = 0; k < solver->root_count; k++) {
        size_t i = 0;
        while (i < n && fabs(solver->roots[k].nearest[i] - x[i]) <= tolerance)
            i++;
        if (i == n)
            return true;
    }
    return false;
}

void solve_by_probing(Solver *solver, const Problem *problem) {
    const size_t n = problem->unknowns.count, gaps = solver->gap_count;
    const Interval *domain = problem_box(problem);
    if (!domain || n != problem->equations.count || !newton_is_affordable(n, solver->budget))
        return;
    ARENA_SCRATCH(arena);
    Newton *newton = newton_new(arena, solver->pool, problem->equations, problem->unknowns);
    RootProbe probe = probe_new(arena, newton, domain, solver->budget);
    for (size_t start = 0; start < STARTS && newton_is_affordable(n, solver->budget); start++) {
        choose_start(&probe, solver->initial, start);
        if (probe_converge(&probe, start % 2 ? 0 : FIRST_DRAG) && !is_listed(solver, probe.x) &&
            probe_certify(&probe))
            newton_accept(solver, problem, probe.newton, probe.box, probe.region);
    }
    // What is left in doubt here is the business of the passes that prove.
    solver->gap_count = gaps;
}
