// Finds where the equations have no value. That is left out of the problem, except for faces of the
// domain on which they have a limit, as x*y/(x + y) and x*log(x) do: those are solved apart.
#include "compiler/prove/roots/faces.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/roots/solver.h"

const Expr *expr_along_ray(ExprPool *pool, const Expr *e, ExprList zeros, bool diagonal) {
    ARENA_SCRATCH(scratch);
    ExprMap map = {.arena = scratch};
    const Expr *small = expr_leaf(pool, EXPR_SYMBOL, SYMBOL_SMALL);
    for (size_t i = 0; i < zeros.count; i++) {
        const Expr *direction =
            expr_leaf(pool, EXPR_SYMBOL, SYMBOL_FIRST_DIRECTION + zeros.items[i]->index);
        expr_map_put(&map, zeros.items[i], diagonal ? small : expr_mul(pool, direction, small));
    }
    return expr_substitute(pool, e, &map);
}

static const Expr *with_zeros(ExprPool *pool, const Expr *e, ExprList zeros) {
    return expr_replace(pool, expr_along_ray(pool, e, zeros, true),
                        expr_leaf(pool, EXPR_SYMBOL, SYMBOL_SMALL), expr_integer(pool, 0));
}

const Expr *expr_on_face(const Approach *approach, const Expr *e, ExprList zeros, Limit *limit) {
    ExprPool *pool = approach->pool;
    const Expr *value = with_zeros(pool, e, zeros);
    if (value->kind != EXPR_UNDEFINED)
        return value;
    *limit = expr_limit(approach, expr_along_ray(pool, e, zeros, zeros.count == 1));
    if (limit->kind != LIMIT_FINITE)
        return limit->kind == LIMIT_ZERO ? expr_integer(pool, 0) : NULL;
    value = limit->coefficient;
    if (value->uses & USES_SYMBOL)
        value = expr_factored(pool, value, approach->budget);
    return value->uses & USES_SYMBOL ? NULL : value;
}

typedef struct {
    Solver *solver;
    const Problem *problem;
    const Interval *box;
} Face;

static const Expr *direction_to_one(void *pool, const Expr *e) {
    return e->kind == EXPR_SYMBOL ? expr_integer(pool, 1) : e;
}

// The sign on the diagonal ray, wherever the other states are not 0.
static int sign_on_face(void *context, const Expr *e) {
    const Face *face = context;
    ExprPool *pool = face->solver->pool;
    ExprMap memo = {.arena = face->solver->arena};
    const Interval bounds = problem_enclose(face->problem, face->box,
                                            expr_rewrite(pool, e, direction_to_one, pool, &memo));
    return bounds.lo >= 0 ? 1 : bounds.hi <= 0 ? -1 : SIGN_UNKNOWN;
}

// The unknowns in `e` that can be 0, other than those in `zeros`.
static ExprList vanishing_states(const Face *face, const Expr *e, ExprList zeros) {
    const ExprList unknowns = face->problem->unknowns;
    ExprList found = {0};
    for (size_t i = 0; i < unknowns.count; i++)
        if (interval_has(face->box[i], 0) &&
            expr_list_find(zeros, unknowns.items[i]) == zeros.count &&
            !problem_requires(face->problem, unknowns.items[i], NEED_NONZERO) &&
            expr_contains(e, unknowns.items[i]))
            ARENA_PUSH(face->solver->arena, found.items, found.count, unknowns.items[i]);
    return found;
}

static Problem without_zero(Problem problem, const Expr *e) {
    return problem_requiring(problem, (Constraint){e, NEED_NONZERO, false});
}

static Problem with_states_at_zero(Problem problem, ExprList zeros) {
    ExprMap map = {.arena = problem.arena};
    for (size_t i = 0; i < zeros.count; i++)
        expr_map_put(&map, zeros.items[i], expr_integer(problem.pool, 0));
    return problem_applying(problem, &map);
}

// A constraint with no value on the face is judged by the sign with which it approaches.
static void take_constraints_to_face(const Approach *approach, Problem *problem, ExprList zeros) {
    problem->constraints = arena_copy(problem->arena, problem->constraints,
                                      problem->constraint_count, sizeof(Constraint));
    for (size_t i = 0; i < problem->constraint_count; i++) {
        const Expr **value = &problem->constraints[i].value;
        if (with_zeros(problem->pool, *value, zeros)->kind != EXPR_UNDEFINED)
            continue;
        const Limit limit =
            expr_limit(approach, expr_along_ray(problem->pool, *value, zeros, true));
        *value = limit.coefficient ? limit.coefficient : expr_integer(problem->pool, 1);
    }
}

static void solve_on_face(Face face, Problem problem, ExprList zeros);

// A term that has no limit on a face may have one where further states are 0, as y^2/x does.
static void solve_on_smaller_faces(Face face, Problem problem, ExprList zeros, Limit limit) {
    if (limit.kind == LIMIT_UNKNOWN) {
        problem.equations.count = problem.constraint_count = 0;
        problem = with_states_at_zero(problem, zeros);
        solver_add_gap(face.solver, GAP_NO_LIMIT, &problem, NULL);
        return;
    }
    const ExprList others = vanishing_states(&face, limit.coefficient, zeros);
    for (size_t i = 0; i < others.count; i++) {
        solve_on_face(face, problem, expr_list_with(problem.arena, zeros, others.items[i]));
        problem = without_zero(problem, others.items[i]);
    }
}

static void solve_on_face(Face face, Problem problem, ExprList zeros) {
    Solver *solver = face.solver;
    if (solver_gives_up(solver, &problem))
        return;
    face.problem = &problem;
    const Approach approach = {solver->pool, solver->budget, &solver->constants, sign_on_face,
                               &face};
    Problem limiting = problem;
    limiting.equations.items = ARENA_NEW(solver->arena, const Expr *, problem.equations.count);
    Limit failure = {LIMIT_ZERO, NULL};
    for (size_t i = 0; i < problem.equations.count; i++) {
        Limit limit = {LIMIT_ZERO, NULL};
        const Expr *value = expr_on_face(&approach, problem.equations.items[i], zeros, &limit);
        if (value && value->kind == EXPR_NUMBER && !expr_is(value, 0) &&
            problem.unknowns.count == zeros.count)
            return;
        if (!value && (failure.kind == LIMIT_ZERO || failure.kind == LIMIT_UNKNOWN))
            failure = limit;
        limiting.equations.items[i] = value;
    }
    if (failure.kind != LIMIT_ZERO) {
        solve_on_smaller_faces(face, problem, zeros, failure);
        return;
    }
    take_constraints_to_face(&approach, &limiting, zeros);
    limiting = with_states_at_zero(limiting, zeros);
    solve_faces(solver, &limiting);
}

static bool vanishes_with(const Face *face, const Expr *e, ExprList zeros, ExprList more) {
    ExprPool *pool = face->solver->pool;
    const Expr *value = with_zeros(pool, with_zeros(pool, e, zeros), more);
    return value->kind == EXPR_UNDEFINED || expr_is(value, 0);
}

// Each face, among those of the `open` states, on which `hazard` is 0 throughout.
static void visit_faces(Face face, Problem problem, const Expr *hazard, ExprList zeros,
                        ExprList open) {
    if (!vanishes_with(&face, hazard, zeros, open))
        return;
    if (vanishes_with(&face, hazard, zeros, (ExprList){0})) {
        solve_on_face(face, problem, zeros);
        return;
    }
    const ExprList rest = {open.items + 1, open.count - 1};
    visit_faces(face, problem, hazard, expr_list_with(problem.arena, zeros, open.items[0]), rest);
    visit_faces(face, without_zero(problem, open.items[0]), hazard, zeros, rest);
}

// What a node needs in order to have a value; the constraint's `value` is NULL if nothing.
static Constraint need_of(Solver *solver, const Expr *e) {
    ExprPool *pool = solver->pool;
    if (e->kind == EXPR_POWER && !expr_varies(e->args[0]) && expr_varies(e))
        return (Constraint){0};
    if (e->kind == EXPR_POWER) {
        const Expr *exponent = e->args[1];
        const bool rises = ball_sign(ball_evaluate(&solver->constants, exponent)) == 1;
        if (expr_is_integer(exponent))
            return (Constraint){rises ? NULL : e->args[0], NEED_NONZERO, false};
        return (Constraint){e->args[0], rises ? NEED_NONNEGATIVE : NEED_POSITIVE, false};
    }
    if (e->kind != EXPR_CALL)
        return (Constraint){0};
    const Need need = call_info(e)->domain.is_open ? NEED_POSITIVE : NEED_NONNEGATIVE;
    return (Constraint){call_margin(pool, e), need, false};
}

void solve_faces(Solver *solver, const Problem *problem) {
    Face face = {solver, problem, problem_box(problem)};
    if (!face.box)
        return;
    Problem defined = *problem;
    // What picks a piece may lack a value too, as in min(1, K/x).
    ExprList terms = problem->equations;
    for (size_t i = 0; i < problem->constraint_count; i++)
        if (problem->constraints[i].is_piece)
            terms = expr_list_with(solver->arena, terms, problem->constraints[i].value);
    const ExprList nodes = expr_nodes(solver->arena, terms.items, terms.count);
    for (size_t i = 0; i < nodes.count; i++) {
        if (nodes.items[i]->kind == EXPR_UNDEFINED)
            return;
        const Constraint need = need_of(solver, nodes.items[i]);
        if (!need.value || (solver->generic && !expr_varies(need.value)) ||
            problem_requires(&defined, need.value, need.need))
            continue;
        if (solver_gives_up(solver, problem))
            return;
        face.problem = &defined;
        if (need.need != NEED_NONNEGATIVE && expr_varies(need.value))
            visit_faces(face, defined, need.value, (ExprList){0},
                        vanishing_states(&face, need.value, (ExprList){0}));
        defined = problem_requiring(defined, need);
    }
    defined.hints = defined.equations;
    if (!solve_if_monotone(solver, &defined))
        solve_smooth(solver, &defined);
}
