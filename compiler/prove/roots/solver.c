// Runs the passes within the budget, and keeps their results.
#include "compiler/prove/roots/solver.h"

#include "compiler/algebra/costs.h"
#include "compiler/algebra/poly/fraction.h"

// Shares of the budget. The brief attempts get the first; the patient ones the second, of the rest,
// which leaves some for probing.
static const double BRIEF_SHARE = 0.7, PATIENT_SHARE = 0.75;

Solver solver_new(Arena *arena, ExprPool *pool, size_t state_count, PpmBudget budget) {
    return (Solver){.arena = arena,
                    .pool = pool,
                    .state_count = state_count,
                    .budget = budget,
                    .constants = ball_point(arena, pool, LAST_PRECISION / 4)};
}

static Interval *state_bounds(const Solver *solver, const Problem *problem, const Interval *box) {
    ARENA_SCRATCH(scratch);
    Tape *tape =
        tape_new(scratch, solver->pool, (ExprList){problem->values.items, solver->state_count},
                 problem->unknowns);
    tape_enclose(tape, box);
    Interval *bounds = ARENA_NEW(solver->arena, Interval, solver->state_count);
    for (size_t i = 0; i < solver->state_count; i++)
        bounds[i] = tape_result(tape, i);
    return bounds;
}

void solver_add_gap(Solver *solver, GapReason reason, const Problem *problem, const Interval *box) {
    box = box ? box : problem_box(problem);
    if (!box)
        return;
    if (reason == GAP_SIZE && ppm_budget_spent(solver->budget))
        reason = GAP_BUDGET;
    ARENA_PUSH(solver->arena, solver->gaps, solver->gap_count,
               (Gap){reason, state_bounds(solver, problem, box)});
}

bool solver_gives_up(Solver *solver, const Problem *problem) {
    if (!ppm_budget_spent(solver->budget))
        return false;
    solver_add_gap(solver, GAP_BUDGET, problem, NULL);
    return true;
}

static Root copy_root(const Solver *solver, Root root) {
    const size_t n = solver->state_count;
    const Root copy = {balls_new(solver->arena, n),
                       arena_copy(solver->arena, root.exact, n, sizeof *root.exact),
                       arena_copy(solver->arena, root.nearest, n, sizeof *root.nearest)};
    _arb_vec_set(copy.values, root.values, (slong)n);
    return copy;
}

// A root that is in doubt may have wide balls, so the middles must agree too: to this share, or to
// well within the accuracy of a coordinate that is 0.
static const double SAME_ROOT = 1e-9, SAME_ZERO = 1e-60;

static bool same_root(const Root *a, const Root *b, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (fabs(a->nearest[i] - b->nearest[i]) > SAME_ROOT * fabs(a->nearest[i]) + SAME_ZERO ||
            !arb_overlaps(a->values + i, b->values + i))
            return false;
    return true;
}

void solver_add_root(Solver *solver, Root root) {
    if (!root.values)
        return;
    ppm_charge(solver->budget.context, COST_BALL * (double)solver->root_count);
    for (size_t i = 0; i < solver->root_count; i++)
        if (same_root(&solver->roots[i], &root, solver->state_count))
            return;
    ARENA_PUSH(solver->arena, solver->roots, solver->root_count, copy_root(solver, root));
}

void solver_add_family(Solver *solver, const Problem *shape, size_t dimension, Root example) {
    // A second attempt at a problem finds the same families, with the same examples.
    for (size_t i = 0; i < solver->family_count; i++) {
        const Family *old = &solver->families[i];
        if (old->dimension == dimension && same_root(&old->example, &example, solver->state_count))
            return;
    }
    const Family family = {solver_in_states(solver, shape), dimension, copy_root(solver, example)};
    ARENA_PUSH(solver->arena, solver->families, solver->family_count, family);
}

const Expr *solver_radical(const Solver *solver, const Expr *unknown) {
    const size_t which = unknown->index - SYMBOL_FIRST_DIRECTION - solver->state_count;
    return unknown->kind == EXPR_SYMBOL && which < solver->radicals.count
               ? solver->radicals.items[which]
               : NULL;
}

Problem solver_in_states(const Solver *solver, const Problem *problem) {
    Problem named = *problem;
    const size_t first = SYMBOL_FIRST_DIRECTION + solver->state_count;
    for (size_t i = solver->radicals.count; i-- > 0;)
        named = problem_replacing(named, expr_leaf(solver->pool, EXPR_SYMBOL, first + i),
                                  solver->radicals.items[i]);
    return named;
}

typedef struct {
    const Solver *solver;
    const Candidate *candidate;
    BallPoint point;
    ExprMap exact;
} Checker;

static int sign_at(Checker *checker, const Expr *e) {
    const int sign = ball_sign(ball_evaluate(&checker->point, e));
    if (sign != SIGN_UNKNOWN)
        return sign;
    const Solver *solver = checker->solver;
    const Candidate *candidate = checker->candidate;
    const Expr *known = expr_substitute(solver->pool, e, &checker->exact);
    // Having no value fails every constraint but one of being nonnegative, which then has another.
    const bool zero = known->kind == EXPR_UNDEFINED ||
                      expr_vanishes(solver->pool, known, solver->budget) ||
                      (candidate->vanishes && candidate->vanishes(candidate->context, e));
    return zero ? 0 : SIGN_UNKNOWN;
}

static Verdict check_constraints(Checker *checker, const Problem *problem) {
    Verdict verdict = VERDICT_YES;
    for (size_t i = 0; i < problem->constraint_count; i++) {
        const Constraint *c = &problem->constraints[i];
        const int sign = sign_at(checker, c->value);
        if (sign == SIGN_UNKNOWN)
            verdict = VERDICT_UNSURE;
        else if (!need_is_met(c->need, sign) ||
                 (sign == 0 && checker->candidate->interior && expr_varies(c->value)))
            return VERDICT_NO;
    }
    return verdict;
}

// Returns whether every state is known accurately.
static bool read_states(Checker *checker, const Problem *problem, Arena *arena, Root *root) {
    const Solver *solver = checker->solver;
    const size_t n = solver->state_count;
    *root =
        (Root){balls_new(arena, n), ARENA_NEW(arena, const Expr *, n), ARENA_NEW(arena, double, n)};
    bool accurate = true, finite = true;
    for (size_t i = 0; i < n; i++) {
        const Expr *value = problem->values.items[i];
        const int sign = sign_at(checker, value);
        if (sign == 0)
            value = expr_integer(solver->pool, 0);
        arb_set(root->values + i, ball_evaluate(&checker->point, value));
        value = expr_substitute(solver->pool, value, &checker->exact);
        root->exact[i] = expr_varies(value) ? NULL : value;
        root->nearest[i] = sign == SIGN_UNKNOWN ? 0 : ball_middle(root->values + i);
        accurate &= arb_rel_accuracy_bits(root->values + i) >= ROOT_ACCURACY;
        finite &= arb_is_finite(root->values + i) && isfinite(root->nearest[i]);
    }
    if (!finite)
        root->values = NULL;
    return accurate && finite;
}

Verdict candidate_check(const Solver *solver, const Problem *problem, const Candidate *candidate,
                        Arena *arena, Root *root) {
    Checker checker = {
        solver, candidate, ball_point(arena, solver->pool, candidate->precision), {.arena = arena}};
    for (size_t i = 0; i < problem->unknowns.count; i++) {
        ball_give(&checker.point, problem->unknowns.items[i], candidate->values + i);
        if (candidate->exact[i])
            expr_map_put(&checker.exact, problem->unknowns.items[i], candidate->exact[i]);
    }
    *root = (Root){0};
    const Verdict verdict = check_constraints(&checker, problem);
    if (verdict == VERDICT_NO)
        return verdict;
    return read_states(&checker, problem, arena, root) ? verdict : VERDICT_UNSURE;
}

// Whether the gap is one point of the domain, and that a root which is already known.
static bool is_filled(const Solver *solver, Gap gap, const Interval *domain) {
    for (size_t k = 0; k < solver->root_count; k++) {
        bool same = true;
        for (size_t i = 0; i < solver->state_count && same; i++) {
            const Interval bounds = interval_meet(gap.bounds[i], domain[i]);
            const Interval root = ball_interval(solver->roots[k].values + i);
            same = bounds.lo == bounds.hi && root.lo == bounds.lo && root.hi == bounds.hi;
        }
        if (same)
            return true;
    }
    return false;
}

static void drop_filled_gaps(Solver *solver, const Problem *problem) {
    const Interval *domain = solver->gap_count ? problem_box(problem) : NULL;
    for (size_t k = solver->gap_count; domain && k-- > 0;)
        if (is_filled(solver, solver->gaps[k], domain))
            solver->gaps[k] = solver->gaps[--solver->gap_count];
}

// Brief attempts come first, so that one hard part cannot starve the easy ones.
void solver_run(Solver *solver, const Problem *problem) {
    const PpmBudget whole = solver->budget;
    solver->budget = ppm_budget_share(whole, BRIEF_SHARE);
    solve_pieces(solver, problem);
    solver->patient = true;
    const PpmBudget proving = ppm_budget_share(whole, solver->generic ? 1 : PATIENT_SHARE);
    for (size_t i = 0; i < solver->pending_count; i++) {
        const double left = (double)(solver->pending_count - i);
        solver->budget = ppm_budget_share(proving, fmin(1, 2 / (left + 1)));
        solve_hard(solver, &solver->pending[i]);
    }
    solver->budget = whole;
    drop_filled_gaps(solver, problem);
    bool cut_short = false;
    for (size_t i = 0; i < solver->gap_count; i++)
        cut_short |= solver->gaps[i].reason != GAP_UNBOUNDED;
    if (cut_short && !solver->generic)
        solve_by_probing(solver, problem);
    if (expr_pool_overflowed(solver->pool)) {
        const Problem everywhere = problem_new(solver->arena, solver->pool, solver->state_count);
        solver_add_gap(solver, GAP_SIZE, &everywhere, NULL);
    }
}
