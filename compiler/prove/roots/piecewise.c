// Splits a problem into the regions in which its piecewise functions are smooth.
#include "compiler/prove/roots/piecewise.h"

#include "compiler/prove/roots/solver.h"

enum { MOST_STAIRS = 128 }; // that are solved one by one; the rest are reported as a gap

static const double FARTHEST_STAIR = 1e15; // doubles still tell whole numbers apart there

const Expr *switch_within(const Expr *e) {
    if (!(e->uses & USES_SWITCH))
        return NULL;
    for (uint32_t i = 0; i < e->count; i++)
        if (e->args[i]->uses & USES_SWITCH)
            return switch_within(e->args[i]);
    return e;
}

Switch switch_of(ExprPool *pool, const Expr *node) {
    const Expr *a = node->args[0], *b = node->args[node->count - 1];
    if (node->kind == EXPR_COMPARE) {
        Switch choice = {.test = expr_sub(pool, a, b)};
        for (int sign = -1; sign <= 1; sign++)
            choice.outcomes[sign + 1] =
                expr_integer(pool, relation_holds((Relation)node->index, sign));
        return choice;
    }
    switch ((Builtin)node->index) {
    case BUILTIN_ABS:
        return (Switch){a, {expr_neg(pool, a), a, a}};
    case BUILTIN_SIGN:
        return (Switch){a, {expr_integer(pool, -1), expr_integer(pool, 0), expr_integer(pool, 1)}};
    case BUILTIN_MIN:
        return (Switch){expr_sub(pool, a, b), {a, b, b}};
    case BUILTIN_MAX:
        return (Switch){expr_sub(pool, a, b), {b, a, a}};
    case BUILTIN_FLOOR:
    case BUILTIN_MOD:
#define SMOOTH(id, ...) case BUILTIN_##id:
#include "compiler/algebra/builtins.def"
        break;
    }
    return (Switch){0};
}

static Problem within(Problem problem, const Expr *value, Need need) {
    return problem_requiring(problem, (Constraint){value, need, .is_piece = true});
}

static void solve_outcome(Solver *solver, Problem region, const Expr *node, const Expr *outcome) {
    region = problem_replacing(region, node, outcome);
    solve_pieces(solver, &region);
}

static void split_by_sign(Solver *solver, const Problem *problem, const Expr *node, Switch choice) {
    const Expr *const *outcomes = choice.outcomes;
    const bool joins_above = outcomes[1] == outcomes[2];
    const bool joins_below = !joins_above && outcomes[1] == outcomes[0];
    solve_outcome(solver,
                  within(*problem, expr_neg(solver->pool, choice.test),
                         joins_below ? NEED_NONNEGATIVE : NEED_POSITIVE),
                  node, outcomes[0]);
    if (!joins_above && !joins_below)
        solve_outcome(solver, problem_equating(*problem, choice.test), node, outcomes[1]);
    solve_outcome(solver,
                  within(*problem, choice.test, joins_above ? NEED_NONNEGATIVE : NEED_POSITIVE),
                  node, outcomes[2]);
}

// floor(a) is a - mod(a, 1), in which the part that grows can cancel.
static const Expr *floor_as_remainder(void *pool, const Expr *e) {
    if (!expr_calls(e, BUILTIN_FLOOR))
        return e;
    return expr_sub(pool, e->args[0],
                    expr_call(pool, BUILTIN_MOD, e->args[0], expr_integer(pool, 1)));
}

// Bounds on `e` at the solutions, from the equations as well as the constraints.
static Interval bounds_at_solutions(const Problem *problem, const Expr *e) {
    Problem tight = *problem;
    for (size_t i = 0; i < problem->equations.count; i++) {
        ExprMap memo = {.arena = problem->arena};
        const Expr *zero = expr_rewrite(tight.pool, problem->equations.items[i], floor_as_remainder,
                                        tight.pool, &memo);
        tight = within(within(tight, zero, NEED_NONNEGATIVE), expr_neg(tight.pool, zero),
                       NEED_NONNEGATIVE);
    }
    const Interval *box = problem_box(&tight);
    return box ? problem_enclose(&tight, box, e) : INTERVAL_EMPTY;
}

static void split_into_stairs(Solver *solver, const Problem *problem, const Expr *node) {
    ExprPool *pool = solver->pool;
    const Expr *argument = stair_argument(pool, node);
    const Interval range = bounds_at_solutions(problem, argument);
    if (interval_is_empty(range))
        return;
    const double near = fmin(fmax(range.lo, -MOST_STAIRS / 2.0), range.hi);
    const long first = (long)fmax(fmin(floor(near), FARTHEST_STAIR), -FARTHEST_STAIR);
    const long last =
        (long)fmax(fmin(floor(range.hi), (double)first + MOST_STAIRS), -FARTHEST_STAIR);
    for (long k = first; k <= last; k++) {
        const Expr *above = expr_sub(pool, argument, expr_integer(pool, k));
        const Expr *below = expr_sub(pool, expr_integer(pool, k + 1), argument);
        solve_outcome(solver,
                      within(within(*problem, above, NEED_NONNEGATIVE), below, NEED_POSITIVE), node,
                      stair_value(pool, node, expr_integer(pool, k)));
    }
    const Expr *beyond[] = {expr_sub(pool, expr_integer(pool, first), argument),
                            expr_sub(pool, argument, expr_integer(pool, last + 1))};
    for (int side = 0; side < 2; side++) {
        const Problem rest = within(*problem, beyond[side], NEED_NONNEGATIVE);
        const bool reached = side ? range.hi >= (double)(last + 1) : range.lo < (double)first;
        if (reached && !interval_is_empty(bounds_at_solutions(&rest, argument)))
            solver_add_gap(solver, GAP_UNBOUNDED, &rest, NULL);
    }
}

void solve_pieces(Solver *solver, const Problem *problem) {
    if (solver_gives_up(solver, problem) || !problem_box(problem))
        return;
    const Expr *node = NULL;
    for (size_t i = 0; i < problem->equations.count && !node; i++)
        node = switch_within(problem->equations.items[i]);
    if (!node) {
        solve_faces(solver, problem);
        return;
    }
    const Switch choice = switch_of(solver->pool, node);
    if (choice.test)
        split_by_sign(solver, problem, node, choice);
    else
        split_into_stairs(solver, problem, node);
}
