// Binds the parameters, and restricts the model to the levels of its conserved totals.
#include "compiler/analysis/equilibria/dynamics.h"

ExprMap model_bindings(Arena *arena, const Model *model, ExprList free, bool initial) {
    ExprMap map = {.arena = arena};
    for (size_t i = 0; i < free.count; i++)
        expr_map_put(&map, free.items[i], free.items[i]);
    for (size_t i = 0; i < model->param_count + model->state_count; i++) {
        const Expr *variable = model->order[i];
        if (expr_map_get(&map, variable) || (variable->kind == EXPR_STATE && !initial))
            continue;
        const Expr *value = variable->kind == EXPR_STATE
                                ? model->states[variable->index].initial
                                : model->params[variable->index].definition;
        expr_map_put(&map, variable, expr_substitute(model->pool, value, &map));
    }
    return map;
}

static void add_domain(Problem *problem, const Model *model, ExprMap *bindings) {
    ExprPool *pool = model->pool;
    for (size_t i = 0; i < 2 * model->state_count; i++) {
        const ModelState *state = &model->states[i / 2];
        const Expr *x = problem->unknowns.items[i / 2],
                   *bound = i % 2 ? state->upper : state->lower;
        bound = bound ? expr_substitute(pool, bound, bindings) : NULL;
        if (!bound || (!bound->uses && isinf(expr_evaluate(bound, &(ExprPoint){0}))))
            continue;
        const Expr *room = i % 2 ? expr_sub(pool, bound, x) : expr_sub(pool, x, bound);
        ARENA_PUSH(problem->arena, problem->constraints, problem->constraint_count,
                   (Constraint){room, NEED_NONNEGATIVE, false});
    }
}

// Writes each pivot, present or delayed, as what the other states leave of its total.
static void eliminate_pivots(Dynamics *dynamics) {
    ExprPool *pool = dynamics->pool;
    const ExprList rates = dynamics->rates;
    const ExprList nodes = expr_nodes(dynamics->arena, rates.items, rates.count);
    ExprMap map = {.arena = dynamics->arena};
    for (size_t k = 0; k < dynamics->totals.count; k++) {
        const ConservedTotal *total = &dynamics->totals.items[k];
        const Expr *pivot = expr_leaf(pool, EXPR_STATE, total->pivot);
        const Expr *rest = expr_sub(pool, total->exact_level, expr_sub(pool, total->sum, pivot));
        expr_map_put(&map, pivot, rest);
        for (size_t i = 0; i < nodes.count; i++)
            if (nodes.items[i]->kind == EXPR_DELAYED && nodes.items[i]->index == total->pivot)
                expr_map_put(&map, nodes.items[i],
                             expr_at_time(pool, rest, nodes.items[i]->args[0]));
    }
    for (size_t i = 0; i < rates.count; i++)
        rates.items[i] = expr_substitute(pool, rates.items[i], &map);
}

Dynamics dynamics_new(Arena *arena, const Model *model, ExprList free, PpmBudget budget) {
    ExprPool *pool = model->pool;
    Dynamics dynamics = {.arena = arena,
                         .pool = pool,
                         .is_map = model->is_map,
                         .totals = conserved_totals(arena, model, free.items, free.count, budget),
                         .problem = problem_new(arena, pool, model->state_count)};
    Problem *problem = &dynamics.problem;
    ExprMap bindings = model_bindings(arena, model, free, false);
    add_domain(problem, model, &bindings);
    for (size_t i = 0, k = 0; i < model->state_count; i++) {
        const Expr *x = problem->unknowns.items[i], *zero = NULL;
        if (k < dynamics.totals.count && dynamics.totals.items[k].pivot == i) {
            zero =
                expr_sub(pool, dynamics.totals.items[k].sum, dynamics.totals.items[k].exact_level);
            k++;
        } else {
            const Expr *rate = expr_substitute(pool, model->states[i].rate, &bindings);
            ARENA_PUSH(arena, dynamics.states.items, dynamics.states.count, x);
            ARENA_PUSH(arena, dynamics.rates.items, dynamics.rates.count, rate);
            zero = expr_undelayed(pool, model->is_map ? expr_sub(pool, rate, x) : rate);
        }
        ARENA_PUSH(arena, problem->equations.items, problem->equations.count, zero);
    }
    if (dynamics.totals.count)
        eliminate_pivots(&dynamics);
    return dynamics;
}
