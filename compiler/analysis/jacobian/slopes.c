#include "compiler/analysis/jacobian/slopes.h"

#include "compiler/algebra/builtin.h"
#include "compiler/model/order.h"

#include <math.h>

// Exact, so that 1 - 3*x is 0 at x = 1/3. What is not given follows what is.
static ExprMap exact_point(const Model *model, const ExprMap *given) {
    ExprMap point = {.arena = given->arena};
    const Expr *time = expr_leaf(model->pool, EXPR_TIME, 0), *when = expr_map_get(given, time);
    expr_map_put(&point, time, when ? when : expr_integer(model->pool, 0));
    for (int states = 0; states < 2; states++) {
        for (size_t i = 0; i < model->state_count + model->param_count; i++) {
            const Expr *variable = model->order[i], *value = expr_map_get(given, variable);
            if ((variable->kind == EXPR_STATE) != states)
                continue;
            if (!value)
                value = variable_definition(model, variable);
            else if (!states)
                value = model_bind(model, value, NULL, 0);
            expr_map_put(&point, variable, expr_substitute(model->pool, value, &point));
        }
    }
    return point;
}

static double value_at(ExprPool *pool, const Expr *e, ExprMap *point) {
    return expr_evaluate(expr_substitute(pool, expr_undelayed(pool, e), point), &(ExprPoint){0});
}

// Stops at an entry that has no value.
static void evaluate_matrix(Slopes *slopes, JacobianMatrix *matrix, ExprMap *point) {
    ExprPool *pool = slopes->model->pool;
    size_t kept = 0;
    for (size_t i = 0; i < matrix->count; i++) {
        const JacobianEntry entry = matrix->entries[i];
        const double value = value_at(pool, entry.value, point);
        if (!isfinite(value)) {
            slopes->undefined_in = matrix;
            slopes->undefined = entry;
            return;
        }
        if (value != 0)
            matrix->entries[kept++] =
                (JacobianEntry){entry.row, entry.column, expr_double(pool, value)};
    }
    matrix->count = kept;
}

static bool switches_at(ExprPool *pool, const Expr *e, ExprMap *point) {
    const bool is_switch = e->kind == EXPR_COMPARE || call_info(e)->smoothness != CALL_SMOOTH;
    if (!is_switch || !(e->uses & (USES_STATE | USES_DELAYED)))
        return false;
    const double a = value_at(pool, e->args[0], point);
    const double b = e->count > 1 ? value_at(pool, e->args[1], point) : 0;
    if (call_info(e)->smoothness == CALL_CLIMBS_STAIRS)
        return fmod(a, e->count > 1 ? b : 1) == 0;
    return a == b;
}

static void evaluate_slopes(Arena *arena, Slopes *slopes, ExprMap point) {
    const Model *model = slopes->model;
    ExprPool *pool = model->pool;
    for (size_t i = 0; i < slopes->jacobian.matrix_count && !slopes->undefined_in; i++)
        evaluate_matrix(slopes, &slopes->jacobian.matrices[i], &point);
    slopes->time = value_at(pool, expr_leaf(pool, EXPR_TIME, 0), &point);
    slopes->at = ARENA_NEW(arena, double, model->state_count);
    ExprList rates = {0};
    for (size_t i = 0; i < model->state_count; i++) {
        slopes->at[i] = value_at(pool, expr_leaf(pool, EXPR_STATE, i), &point);
        slopes->uses_time |= (model->states[i].rate->uses & USES_TIME) != 0;
        if (model->states[i].rate->uses & USES_SWITCH)
            expr_list_add(arena, &rates, model->states[i].rate);
    }
    const ExprList nodes = expr_nodes(arena, rates.items, rates.count);
    for (size_t i = 0; i < nodes.count && !slopes->switching; i++)
        slopes->switching = switches_at(pool, nodes.items[i], &point) ? nodes.items[i] : NULL;
}

Slopes slopes_find(Arena *arena, const Model *model, const ExprMap *given) {
    Slopes slopes = {model, .jacobian = model_jacobian(model)};
    jacobian_simplify(model->pool, &slopes.jacobian);
    if (given && !expr_pool_overflowed(model->pool))
        evaluate_slopes(arena, &slopes, exact_point(model, given));
    slopes.too_large = expr_pool_overflowed(model->pool);
    return slopes;
}
