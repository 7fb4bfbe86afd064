// With one unknown, Rolle's theorem settles a cluster: some derivative has no root in it, and the
// roots of each derivative separate those of the one before. With more, a simple point is tried.
#include "compiler/algebra/derive.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/roots/isolate.h"
#include "compiler/prove/roots/solver.h"

enum { HIGHEST_ORDER = 7, PRECISION = 4 * FIRST_PRECISION };
// A margin keeps a root off the ends of its cluster. It is wider than the finest box of the search,
// and less on one side, which keeps the root off the middle too.
static const double LEAST_MARGIN = 1e-12, LEAST_MARGIN_AT_ZERO = 1e-200, OFF_CENTRE = 0.7;

// The ends of the cluster, and the roots of one derivative between them, rising.
typedef struct {
    arb_ptr places;
    size_t count;
} Marks;

typedef struct {
    Solver *solver;
    Arena *arena;
    const Expr *unknown;
    const Expr *derivatives[HIGHEST_ORDER + 2];
    size_t order; // of the derivative whose roots are sought
    bool proved;
} Rolle;

static void evaluate(void *context, bool derivative, const arb_t x, arb_t result) {
    const Rolle *rolle = context;
    ARENA_SCRATCH(scratch);
    BallPoint point = ball_point(scratch, rolle->solver->pool, PRECISION);
    ball_give(&point, rolle->unknown, x);
    arb_set(result, ball_evaluate(&point, rolle->derivatives[rolle->order + derivative]));
}

// The value of x if it is a simple fraction at which the derivative of that order is 0; or NULL.
static const Expr *exact_root(const Rolle *rolle, size_t order, const arb_t x) {
    ExprPool *pool = rolle->solver->pool;
    const Expr *guess = ball_guess(pool, x);
    if (!guess)
        return NULL;
    const Expr *value = expr_replace(pool, rolle->derivatives[order], rolle->unknown, guess);
    return expr_vanishes(pool, value, rolle->solver->budget) ? guess : NULL;
}

// The sign at a mark. One that cannot be told from 0 is taken for a root, at the cost of the proof
// unless it is exactly a root both of this derivative and of the next.
static int sign_at(Rolle *rolle, const arb_t x, bool inner) {
    arb_ptr value = balls_new(rolle->arena, 1);
    evaluate(rolle, false, x, value);
    const int sign = ball_sign(value);
    if (sign != SIGN_UNKNOWN)
        return sign;
    rolle->proved &=
        inner && exact_root(rolle, rolle->order, x) && exact_root(rolle, rolle->order + 1, x);
    return 0;
}

static Marks roots_between(Rolle *rolle, Marks marks) {
    Marks roots = {balls_new(rolle->arena, 2 * marks.count), 1};
    const RealFunction f = {evaluate, rolle, PRECISION};
    arb_set(roots.places, marks.places);
    int before = sign_at(rolle, marks.places, false);
    arf_t lo, hi;
    arf_init(lo), arf_init(hi);
    for (size_t i = 1; i < marks.count; i++) {
        const bool inner = i + 1 < marks.count;
        const int after = sign_at(rolle, marks.places + i, inner);
        arb_get_ubound_arf(lo, marks.places + i - 1, PRECISION);
        arb_get_lbound_arf(hi, marks.places + i, PRECISION);
        if (before * after < 0)
            refine_bracket(&f, lo, hi, before, roots.places + roots.count++);
        if (after == 0 || !inner)
            arb_set(roots.places + roots.count++, marks.places + i);
        before = after;
    }
    arf_clear(lo), arf_clear(hi);
    return roots;
}

// Returns whether the point is sure to be within the constraints, or outside them.
static bool add_point(Solver *solver, const Problem *problem, arb_ptr x, const Expr **exact,
                      Arena *arena) {
    BallPoint point = ball_point(arena, solver->pool, PRECISION);
    for (size_t i = 0; i < problem->unknowns.count; i++)
        if (exact[i])
            arb_set(x + i, ball_evaluate(&point, exact[i]));
    Root root;
    const Candidate candidate = {x, exact, .precision = PRECISION};
    const Verdict verdict = candidate_check(solver, problem, &candidate, arena, &root);
    solver_add_root(solver, root);
    return verdict != VERDICT_UNSURE;
}

static bool solve_by_rolle(Solver *solver, const Problem *problem, Interval box, Arena *arena) {
    Rolle rolle = {solver, arena, problem->unknowns.items[0], {problem->equations.items[0]},
                   0,      true};
    for (;; rolle.order++) {
        const Expr *f = rolle.derivatives[rolle.order];
        Tape *tape = tape_new(arena, solver->pool, (ExprList){&f, 1}, problem->unknowns);
        if (!tape_enclose(tape, &box) || rolle.order > HIGHEST_ORDER)
            return false;
        if (!interval_has(tape_result(tape, 0), 0))
            break;
        rolle.derivatives[rolle.order + 1] = expr_derive(solver->pool, f, rolle.unknown);
    }
    Marks marks = {balls_new(arena, 2), 2};
    arb_set_d(marks.places, box.lo);
    arb_set_d(marks.places + 1, box.hi);
    while (rolle.order-- > 0)
        marks = roots_between(&rolle, marks);
    for (size_t i = 1; i + 1 < marks.count; i++) {
        const Expr *exact = exact_root(&rolle, 0, marks.places + i);
        rolle.proved &= add_point(solver, problem, marks.places + i, &exact, arena);
    }
    return rolle.proved;
}

static bool try_simplest_point(Solver *solver, const Problem *problem, const Interval *box,
                               Arena *arena) {
    const size_t n = problem->unknowns.count;
    arb_ptr x = balls_new(arena, n);
    const Expr **exact = ARENA_NEW(arena, const Expr *, n);
    ExprMap map = {.arena = arena};
    for (size_t i = 0; i < n; i++) {
        ball_set_interval(x + i, box[i]);
        exact[i] = ball_simplest(solver->pool, x + i);
        if (!exact[i])
            return false;
        expr_map_put(&map, problem->unknowns.items[i], exact[i]);
    }
    for (size_t i = 0; i < problem->equations.count; i++)
        if (!expr_vanishes(solver->pool,
                           problem_substitute(problem, problem->equations.items[i], &map),
                           solver->budget))
            return false;
    return add_point(solver, problem, x, exact, arena);
}

bool solve_at_origin(Solver *solver, const Problem *problem) {
    ARENA_SCRATCH(arena);
    const Interval *origin = ARENA_NEW(arena, Interval, problem->unknowns.count);
    return try_simplest_point(solver, problem, origin, arena);
}

void solve_cluster(Solver *solver, const Problem *problem, const Interval *box) {
    ARENA_SCRATCH(arena);
    const double margin =
        box[0].hi - box[0].lo + LEAST_MARGIN * interval_magnitude(box[0]) + LEAST_MARGIN_AT_ZERO;
    const Interval wider = {box[0].lo - OFF_CENTRE * margin, box[0].hi + margin};
    if (problem->unknowns.count > 1 || problem->equations.count != 1 ||
        !solve_by_rolle(solver, problem, wider, arena)) {
        try_simplest_point(solver, problem, box, arena);
        solver_add_gap(solver, GAP_SINGULAR, problem, box);
    }
}
