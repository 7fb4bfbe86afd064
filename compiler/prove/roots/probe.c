// When a proof is out of reach, roots are still worth listing. This looks for them from many
// starts, by Newton's method and by following the flow; each that it keeps is proved to exist.
#include "compiler/prove/roots/probe.h"

#include "runtime/stability/dense.h"

#include <string.h>

enum { STARTS = 48, ITERATIONS = 120 };

Probe probe_new(Arena *arena, Newton *newton, const Interval *domain, PpmBudget budget) {
    const size_t n = newton->unknowns.count, area = n * n;
    return (Probe){newton,
                   domain,
                   budget,
                   n,
                   ARENA_NEW(arena, double, n),
                   ARENA_NEW(arena, double, n),
                   ARENA_NEW(arena, double, area),
                   ARENA_NEW(arena, Interval, n),
                   ARENA_NEW(arena, Interval, n)};
}

// Evaluates at x. Returns the largest residual, or NaN.
static double linearise(const Probe *probe) {
    const Newton *newton = probe->newton;
    const size_t n = probe->n;
    for (size_t i = 0; i < n; i++)
        probe->box[i] = interval_point(probe->x[i]);
    tape_enclose(newton->jacobian, probe->box);
    memset(probe->matrix, 0, n * n * sizeof(double));
    for (size_t k = 0; k < newton->slopes.count; k++)
        probe->matrix[newton->entries[k].row * n + newton->entries[k].column] =
            -interval_middle(tape_result(newton->jacobian, k));
    for (size_t i = 0; i < n; i++)
        probe->step[i] = interval_middle(tape_result(newton->jacobian, newton->slopes.count + i));
    return ppm_all_finite(probe->step, n) ? ppm_largest(n, probe->step) : NAN;
}

bool probe_converge(const Probe *probe, double drag) {
    const size_t n = probe->n;
    for (int k = 0; k < ITERATIONS && !ppm_budget_spent(probe->budget); k++, drag *= 0.7) {
        if (isnan(linearise(probe)))
            return false;
        for (size_t i = 0; i < n; i++)
            probe->matrix[i * n + i] += drag;
        if (!ppm_solve(n, probe->matrix, 1, probe->step))
            return false;
        for (size_t i = 0; i < n; i++) {
            const Interval domain = probe->domain[i];
            const double x = probe->x[i], next = x + probe->step[i];
            const double wall = next < domain.lo ? domain.lo : domain.hi;
            probe->x[i] = interval_has(domain, next) ? next : wall + (x - wall) / 16;
        }
        if (ppm_largest(n, probe->step) <= 1e-13 * ppm_largest(n, probe->x) + 1e-30)
            return true;
    }
    return false;
}

bool probe_certify(const Probe *probe) {
    for (size_t i = 0; i < probe->n; i++)
        probe->box[i] = interval_point(probe->x[i]);
    return newton_certify(probe->newton, probe->box, probe->region);
}

// A low-discrepancy sequence in (0, 1).
static double scatter(size_t start, size_t i) {
    const double x = (double)(start + 1) * sqrt((double)(2 * i * i + 4 * i + 3) + 0.1);
    return x - floor(x);
}

static void choose_start(const Probe *probe, const double *initial, size_t start) {
    static const double levels[] = {0, 1, 0.1, 10, 1000};
    const size_t kind = start / 2, level_count = sizeof levels / sizeof *levels;
    for (size_t i = 0; i < probe->n; i++) {
        const Interval domain = probe->domain[i];
        const double scale = initial && initial[i] != 0 ? fabs(initial[i]) : 1;
        double x = scale * exp(6 * scatter(start, i) - 3);
        if (kind < level_count)
            x = levels[kind];
        else if (kind == level_count && initial)
            x = initial[i];
        else if (interval_is_bounded(domain))
            x = domain.lo + scatter(start, i) * (domain.hi - domain.lo);
        else if (kind % 2 && scatter(start + STARTS, i) < 0.4)
            x = domain.lo < 0 ? -x : 0;
        probe->x[i] = fmin(fmax(x, domain.lo), domain.hi);
    }
}

static bool is_listed(const Solver *solver, const double *x) {
    const size_t n = solver->state_count;
    const double tolerance = 1e-9 * ppm_largest(n, x) + 1e-25;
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
    Arena *arena = arena_new();
    Newton *newton = newton_new(arena, solver->pool, problem->equations, problem->unknowns);
    const Probe probe = probe_new(arena, newton, domain, solver->budget);
    for (size_t start = 0; start < STARTS && newton_is_affordable(n, solver->budget); start++) {
        choose_start(&probe, solver->initial, start);
        if (probe_converge(&probe, start % 2 ? 0 : 10) && !is_listed(solver, probe.x) &&
            probe_certify(&probe))
            newton_accept(solver, problem, probe.newton, probe.box, probe.region);
    }
    // What is left in doubt here is the business of the passes that prove.
    solver->gap_count = gaps;
    arena_free(arena);
}
