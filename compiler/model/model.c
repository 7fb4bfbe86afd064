// Questions about a checked model, and altered copies of it.
#include "compiler/model/model.h"

#include "compiler/model/lower.h"
#include "compiler/model/order.h"
#include "runtime/core/suggestion.h"

#include <math.h>

static bool equal_but_for_spaces(const char *name, const char *typed) {
    for (; *typed; typed++)
        if (*typed != ' ' && *typed != *name++)
            return false;
    return !*name;
}

const Expr *model_find(const Model *model, const char *name) {
    for (size_t i = 0; i < model->param_count; i++)
        if (equal_but_for_spaces(model->params[i].name, name))
            return expr_leaf(model->pool, EXPR_PARAM, i);
    for (size_t i = 0; i < model->state_count; i++)
        if (equal_but_for_spaces(model->states[i].name, name))
            return expr_leaf(model->pool, EXPR_STATE, i);
    return NULL;
}

const char *model_nearest_name(const Model *model, const char *name) {
    PpmSuggestion spelling = {.word = name};
    for (size_t i = 0; i < model->param_count; i++)
        ppm_suggestion_offer(&spelling, model->params[i].name);
    for (size_t i = 0; i < model->state_count; i++)
        ppm_suggestion_offer(&spelling, model->states[i].name);
    return spelling.nearest;
}

const Model *model_with(const Model *model, const Expr *variable, const Expr *value) {
    Arena *arena = expr_pool_arena(model->pool);
    Model *copy = arena_copy(arena, model, 1, sizeof *model);
    if (variable->kind == EXPR_STATE) {
        copy->states = arena_copy(arena, model->states, model->state_count, sizeof *model->states);
        copy->states[variable->index].initial = value;
    } else {
        copy->params = arena_copy(arena, model->params, model->param_count, sizeof *model->params);
        copy->params[variable->index].definition = value;
    }
    if (value->uses & (USES_STATE | USES_PARAM))
        copy->order = order_all(copy).variables.items;
    return copy;
}

// Other expressions may use a column by its name, so the program is lowered afresh.
const Model *model_without(const Model *model, ColumnKind kind) {
    Program *program = model->lowering->program;
    const bool *is_off = model->lowering->is_off;
    Diagnostics unheard = {.arena = program->arena};
    program->diagnostics = &unheard;
    Model *copy =
        build_model(program, model->pool, is_off[COLUMN_HARVEST] || kind == COLUMN_HARVEST,
                    is_off[COLUMN_CONTROL] || kind == COLUMN_CONTROL);
    program->diagnostics = NULL;
    // Only a full pool can fail now, and the caller sees that from the pool.
    if (unheard.error_count)
        return model;
    copy->params = model->params;
    for (size_t i = 0; i < model->state_count; i++)
        copy->states[i].initial = model->states[i].initial;
    copy->order = model->order;
    return copy;
}

ExprPoint model_start(const Model *model) {
    Arena *arena = expr_pool_arena(model->pool);
    double *states = ARENA_NEW(arena, double, model->state_count);
    double *params = ARENA_NEW(arena, double, model->param_count);
    const ExprPoint point = {.states = states, .params = params};
    ARENA_SCRATCH(scratch);
    ExprMap known = {.arena = scratch};
    for (size_t i = 0; i < model->param_count + model->state_count; i++) {
        const Expr *variable = model->order[i], *definition = variable_definition(model, variable);
        double *values = variable->kind == EXPR_STATE ? states : params;
        values[variable->index] =
            definition ? expr_evaluate_shared(definition, &point, &known) : NAN;
    }
    return point;
}

// Replaces parameters by their definitions, except the free ones and, if asked, the plain numbers.
static const Expr *write_out(const Model *model, const Expr *e, const Expr *const *free,
                             size_t free_count, bool keeps_numbers) {
    if (!(e->uses & USES_PARAM))
        return e;
    ARENA_SCRATCH(scratch);
    ExprMap values = {.arena = scratch};
    for (size_t i = 0; i < free_count; i++)
        expr_map_put(&values, free[i], free[i]);
    const ExprList needed = order_under(scratch, model, &e, 1).variables;
    for (size_t i = 0; i < needed.count; i++) {
        const Expr *variable = needed.items[i], *definition = variable_definition(model, variable);
        if (variable->kind == EXPR_PARAM && !expr_map_get(&values, variable) &&
            (!keeps_numbers || (definition->uses & USES_PARAM)))
            expr_map_put(&values, variable, expr_substitute(model->pool, definition, &values));
    }
    return expr_substitute(model->pool, e, &values);
}

const Expr *model_inline_derived(const Model *model, const Expr *e) {
    return write_out(model, e, NULL, 0, true);
}

const Expr *model_bind(const Model *model, const Expr *e, const Expr *const *free,
                       size_t free_count) {
    return write_out(model, e, free, free_count, false);
}
