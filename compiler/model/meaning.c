// Binds the parameters, and restricts the model to the levels of its conserved totals.
#include "compiler/model/meaning.h"

#include "compiler/algebra/derive.h"
#include "compiler/algebra/simplify.h"
#include "compiler/model/order.h"

#include <math.h>

RestObstacle model_driving(const Model *model, ExprList free) {
    if (model->event_count)
        return (RestObstacle){OBSTACLE_EVENTS, 0};
    for (size_t i = 0; i < model->state_count; i++)
        if (model->states[i].rate->uses & USES_TIME &&
            model_bind(model, model->states[i].rate, free.items, free.count)->uses & USES_TIME)
            return (RestObstacle){OBSTACLE_FORCING, i};
    return (RestObstacle){OBSTACLE_NONE, 0};
}

bool model_has_delayed_rates(const Model *model) {
    for (size_t k = 0; k < model->delay_count; k++)
        if (model->delays[k].in_rates)
            return true;
    return false;
}

ColumnUse model_column_use(const Model *model, ColumnKind kind) {
    ColumnUse use = COLUMNS_ABSENT;
    for (size_t c = 0; c < model->column_count && use != COLUMNS_ON; c++)
        if (model->columns[c].kind == kind)
            use = expr_is(model->columns[c].value, 0) ? COLUMNS_OFF : COLUMNS_ON;
    return use;
}

const Expr *meaning_bind(const ModelMeaning *meaning, const Expr *e) {
    return expr_substitute(meaning->model->pool, e, meaning->bindings);
}

static void bind_variables(ModelMeaning *meaning, ExprList free) {
    const Model *model = meaning->model;
    meaning->bindings = ARENA_NEW(meaning->arena, ExprMap, 1);
    meaning->initial = ARENA_NEW(meaning->arena, ExprMap, 1);
    meaning->bindings->arena = meaning->initial->arena = meaning->arena;
    for (size_t i = 0; i < free.count; i++)
        expr_map_put(meaning->bindings, free.items[i], free.items[i]);
    for (size_t i = 0; i < model->param_count + model->state_count; i++) {
        const Expr *variable = model->order[i];
        const Expr *value = meaning_bind(meaning, variable_definition(model, variable));
        if (variable->kind == EXPR_STATE)
            expr_map_put(meaning->initial, variable,
                         expr_substitute(model->pool, value, meaning->initial));
        else if (!expr_map_get(meaning->bindings, variable))
            expr_map_put(meaning->bindings, variable, value);
    }
}

static const Expr *domain_end(const ModelMeaning *meaning, const Expr *end) {
    end = end ? meaning_bind(meaning, end) : NULL;
    return end && (end->uses || !isinf(expr_evaluate(end, &(ExprPoint){0}))) ? end : NULL;
}

ModelMeaning meaning_of(Arena *arena, const Model *model, ExprList free) {
    const size_t n = model->state_count;
    ModelMeaning meaning = {.arena = arena,
                            .model = model,
                            .rates = ARENA_NEW(arena, const Expr *, n),
                            .lower = ARENA_NEW(arena, const Expr *, n),
                            .upper = ARENA_NEW(arena, const Expr *, n),
                            .obstacle = model_driving(model, free)};
    bind_variables(&meaning, free);
    for (size_t i = 0; i < n; i++) {
        meaning.lower[i] = domain_end(&meaning, model->states[i].lower);
        meaning.upper[i] = domain_end(&meaning, model->states[i].upper);
        meaning.rates[i] = meaning_bind(&meaning, model->states[i].rate);
        meaning.uses |= meaning.rates[i]->uses;
        if (meaning.rates[i]->kind == EXPR_UNDEFINED && meaning.obstacle.kind != OBSTACLE_NO_VALUE)
            meaning.obstacle = (RestObstacle){OBSTACLE_NO_VALUE, i};
    }
    return meaning;
}

static const Expr *state_node(const ModelMeaning *meaning, size_t state) {
    return expr_leaf(meaning->model->pool, EXPR_STATE, state);
}

const Expr *meaning_change(const ModelMeaning *meaning, size_t state) {
    const Model *model = meaning->model;
    const Expr *rate = meaning->rates[state];
    return model->is_map ? expr_sub(model->pool, rate, state_node(meaning, state)) : rate;
}

bool meaning_vanishes(const ModelMeaning *meaning, size_t state) {
    ExprPool *pool = meaning->model->pool;
    const Expr *rate = expr_undelayed(pool, meaning->rates[state]);
    return expr_is(expr_replace(pool, rate, state_node(meaning, state), expr_integer(pool, 0)), 0);
}

// A rule that writes a state, present or delayed, in the independent ones.
static const Expr *independent_form(void *context, const Expr *e) {
    const ModelMeaning *meaning = context;
    if (e->kind == EXPR_DELAYED && meaning->values[e->index] != state_node(meaning, e->index))
        return expr_at_time(meaning->model->pool, meaning->values[e->index], e->args[0]);
    return e->kind == EXPR_STATE ? meaning->values[e->index] : e;
}

// Solves for a state that cannot die out for good, and among those the largest.
static void remove_gently(ModelMeaning *meaning, const ConservedTotal *total,
                          const double *initial) {
    ExprPool *pool = meaning->model->pool;
    const size_t n = meaning->model->state_count;
    const Expr *excess = expr_sub(pool, total->sum, total->exact_level);
    excess = expr_expand(pool, expr_rewrite(pool, excess, independent_form, meaning,
                                            &(ExprMap){.arena = meaning->arena}));
    size_t best = n;
    for (size_t i = 0; i < n; i++) {
        if (expr_is(expr_derive(pool, excess, state_node(meaning, i)), 0))
            continue;
        const int order =
            best == n ? 1 : meaning_vanishes(meaning, best) - meaning_vanishes(meaning, i);
        if (order > 0 || (order == 0 && fabs(initial[i]) > fabs(initial[best])))
            best = i;
    }
    if (best == n)
        return;
    const Expr *x = state_node(meaning, best);
    const Expr *rest = expr_replace(pool, excess, x, expr_integer(pool, 0));
    const Expr *value = expr_div(pool, expr_neg(pool, rest), expr_derive(pool, excess, x));
    for (size_t i = 0; i < n; i++)
        meaning->values[i] = expr_replace(pool, meaning->values[i], x, value);
}

void meaning_reduce(ModelMeaning *meaning, bool gently) {
    Arena *arena = meaning->arena;
    const Model *model = meaning->model;
    const Expr **values = meaning->values = ARENA_NEW(arena, const Expr *, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        values[i] = state_node(meaning, i);
    for (size_t k = 0; k < meaning->totals.count; k++) {
        const ConservedTotal *total = &meaning->totals.items[k];
        if (gently)
            remove_gently(meaning, total, model_start(model).states);
        else
            values[total->pivot] =
                expr_sub(model->pool, total->exact_level,
                         expr_sub(model->pool, total->sum, values[total->pivot]));
    }
    ExprList *states = &meaning->independent, *motion = &meaning->motion;
    ExprMap memo = {.arena = arena};
    for (size_t i = 0; i < model->state_count; i++) {
        if (values[i] != state_node(meaning, i))
            continue;
        const Expr *rate = meaning->rates[i];
        if (meaning->totals.count)
            rate = expr_rewrite(model->pool, rate, independent_form, meaning, &memo);
        expr_list_add(arena, states, values[i]);
        expr_list_add(arena, motion, rate);
    }
    const ExprList nodes =
        expr_nodes(arena, motion->items, meaning->uses & USES_DELAYED ? motion->count : 0);
    for (size_t i = 0; i < nodes.count; i++)
        if (nodes.items[i]->kind == EXPR_DELAYED)
            expr_list_add(arena, &meaning->delayed, nodes.items[i]);
}
