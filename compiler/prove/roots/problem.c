// Builds and rewrites problems.
#include "compiler/prove/roots/problem.h"

bool expr_varies(const Expr *e) {
    return e->uses & (USES_STATE | USES_SYMBOL);
}

ExprList expr_list_with(Arena *arena, ExprList list, const Expr *item) {
    ARENA_PUSH_COPY(arena, list.items, list.count, item);
    return list;
}

ExprList expr_list_join(Arena *arena, ExprList a, ExprList b) {
    ExprList both = {0};
    for (size_t i = 0; i < a.count + b.count; i++)
        ARENA_PUSH(arena, both.items, both.count, i < a.count ? a.items[i] : b.items[i - a.count]);
    return both;
}

size_t expr_list_find(ExprList list, const Expr *item) {
    size_t i = 0;
    while (i < list.count && list.items[i] != item)
        i++;
    return i;
}

Problem problem_new(Arena *arena, ExprPool *pool, size_t state_count) {
    const ExprList states = {ARENA_NEW(arena, const Expr *, state_count), state_count};
    for (size_t i = 0; i < state_count; i++)
        states.items[i] = expr_leaf(pool, EXPR_STATE, i);
    return (Problem){
        .arena = arena, .pool = pool, .unknowns = states, .keys = states, .values = states};
}

Problem problem_equating(Problem problem, const Expr *zero) {
    problem.equations = expr_list_with(problem.arena, problem.equations, zero);
    return problem;
}

Problem problem_dropping(Problem problem, size_t equation) {
    ExprList *equations = &problem.equations;
    equations->items =
        arena_copy(problem.arena, equations->items, equations->count, sizeof *equations->items);
    equations->items[equation] = equations->items[--equations->count];
    return problem;
}

bool problem_requires(const Problem *problem, const Expr *value, Need need) {
    for (size_t i = 0; i < problem->constraint_count; i++) {
        const Constraint *c = &problem->constraints[i];
        if (c->value == value && (c->need == need || c->need == NEED_POSITIVE))
            return true;
    }
    return false;
}

Problem problem_requiring(Problem problem, Constraint constraint) {
    if (!constraint.is_piece && problem_requires(&problem, constraint.value, constraint.need))
        return problem;
    ARENA_PUSH_COPY(problem.arena, problem.constraints, problem.constraint_count, constraint);
    return problem;
}

const Expr *expr_undo_logarithm(void *pool, const Expr *e) {
    if (e->kind != EXPR_CALL || e->index != BUILTIN_EXP)
        return e;
    const Expr *inner = e->args[0], *multiple = expr_integer(pool, 1);
    if (inner->kind == EXPR_PRODUCT && inner->count == 2 && inner->args[0]->kind == EXPR_NUMBER) {
        multiple = inner->args[0];
        inner = inner->args[1];
    }
    const bool cancels =
        inner->kind == EXPR_CALL && inner->index == BUILTIN_LOG && !expr_varies(inner);
    return cancels ? expr_pow(pool, inner->args[0], multiple) : e;
}

const Expr *problem_substitute(const Problem *problem, const Expr *e, ExprMap *map) {
    return expr_rewrite(problem->pool, e, expr_undo_logarithm, problem->pool, map);
}

static ExprList apply_to_all(const Problem *problem, ExprList list, ExprMap *map) {
    const ExprList result = {ARENA_NEW(problem->arena, const Expr *, list.count), list.count};
    for (size_t i = 0; i < list.count; i++)
        result.items[i] = problem_substitute(problem, list.items[i], map);
    return result;
}

Problem problem_applying(Problem problem, ExprMap *map) {
    const Problem old = problem;
    problem.unknowns = (ExprList){ARENA_NEW(old.arena, const Expr *, old.unknowns.count), 0};
    for (size_t i = 0; i < old.unknowns.count; i++)
        if (problem_substitute(&old, old.unknowns.items[i], map) == old.unknowns.items[i])
            problem.unknowns.items[problem.unknowns.count++] = old.unknowns.items[i];
    problem.values = apply_to_all(&old, old.values, map);
    problem.equations = apply_to_all(&old, old.equations, map);
    problem.hints = apply_to_all(&old, old.hints, map);
    problem.constraints = ARENA_NEW(old.arena, Constraint, old.constraint_count);
    problem.constraint_count = 0;
    for (size_t i = 0; i < old.constraint_count; i++) {
        Constraint c = old.constraints[i];
        c.value = problem_substitute(&old, c.value, map);
        if (c.value->kind != EXPR_NUMBER || !need_is_met(c.need, mpq_sgn(c.value->number)))
            problem.constraints[problem.constraint_count++] = c;
    }
    return problem;
}

Problem problem_replacing(Problem problem, const Expr *from, const Expr *to) {
    ARENA_SCRATCH(scratch);
    ExprMap map = {.arena = scratch};
    expr_map_put(&map, from, to);
    return problem_applying(problem, &map);
}

bool need_is_met(Need need, int sign) {
    return need == NEED_NONZERO ? sign != 0 : need == NEED_POSITIVE ? sign > 0 : sign >= 0;
}

Interval need_bounds(Need need) {
    return need == NEED_NONZERO ? INTERVAL_REAL : INTERVAL_NONNEGATIVE;
}

ExprList problem_constraint_values(Arena *arena, const Problem *problem) {
    ExprList values = {0};
    for (size_t i = 0; i < problem->constraint_count; i++)
        ARENA_PUSH(arena, values.items, values.count, problem->constraints[i].value);
    return values;
}

// A box has bounds for these: the unknowns, then the positive parameters.
static ExprList box_variables(Arena *arena, const Problem *problem) {
    return expr_list_join(arena, problem->unknowns, problem->positive);
}

Interval *problem_box(const Problem *problem) {
    ARENA_SCRATCH(scratch);
    const ExprList variables = box_variables(scratch, problem);
    Interval *box = ARENA_NEW(problem->arena, Interval, variables.count);
    for (size_t i = 0; i < variables.count; i++)
        box[i] = i < problem->unknowns.count ? INTERVAL_REAL : INTERVAL_NONNEGATIVE;
    const ExprList values = problem_constraint_values(scratch, problem);
    const size_t count = values.count;
    Interval *targets = ARENA_NEW(scratch, Interval, count);
    bool feasible = true;
    for (size_t i = 0; i < count; i++) {
        targets[i] = need_bounds(problem->constraints[i].need);
        feasible &= values.items[i]->kind != EXPR_UNDEFINED;
    }
    Tape *tape = tape_new(scratch, problem->pool, values, variables);
    for (int pass = 0; pass < 3 && feasible; pass++)
        feasible = tape_narrow(tape, targets, box);
    for (size_t i = 0; i < count && feasible; i++)
        feasible = problem->constraints[i].need == NEED_NONNEGATIVE ||
                   interval_magnitude(tape_result(tape, i)) > 0;
    return feasible ? box : NULL;
}

Interval problem_enclose(const Problem *problem, const Interval *box, const Expr *e) {
    ARENA_SCRATCH(scratch);
    return expr_enclose(scratch, problem->pool, e, box_variables(scratch, problem), box);
}
