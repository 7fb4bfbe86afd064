// The parts of a model that follow from the others: the full rates, and the list of delays.
#include "compiler/model/lower.h"

static void add_up_rates(Lowering *lowering) {
    Model *model = lowering->model;
    ExprList *parts = ARENA_NEW(lowering->arena, ExprList, model->state_count);
    for (size_t i = 0; i < model->column_count; i++) {
        const ModelColumn *column = &model->columns[i];
        if (column->kind == COLUMN_OUTPUT || !column->value)
            continue;
        expr_list_add(lowering->arena, &parts[column->state],
                      column->kind == COLUMN_HARVEST ? expr_neg(model->pool, column->value)
                                                     : column->value);
    }
    for (size_t i = 0; i < model->state_count; i++) {
        ModelState *state = &model->states[i];
        state->rate = state->written;
        if (!state->written || !parts[i].count)
            continue;
        expr_list_add(lowering->arena, &parts[i], state->written);
        state->rate = expr_sum(model->pool, parts[i].items, parts[i].count);
    }
}

// Lists the times that `e` reads. `seen` holds the nodes that have been searched.
static void list_delays(Lowering *lowering, const Expr *e, bool in_rates, ExprMap *seen,
                        ExprMap *times) {
    Model *model = lowering->model;
    if (!e || !(e->uses & USES_DELAYED) || expr_map_get(seen, e))
        return;
    expr_map_put(seen, e, e);
    for (size_t i = 0; i < e->count; i++)
        list_delays(lowering, e->args[i], in_rates, seen, times);
    const Expr *time = e->args[0];
    if (e->kind != EXPR_DELAYED || expr_map_get(times, time))
        return;
    expr_map_put(times, time, time);
    const Expr *lag = expr_sub(model->pool, expr_leaf(model->pool, EXPR_TIME, 0), time);
    const Span *span = expr_map_get(&lowering->delay_spans, time);
    ARENA_PUSH(lowering->arena, model->delays, model->delay_count,
               (ModelDelay){time, lag, in_rates, place_of(*span)});
}

// Whether `e` holds a delayed value that is not `read`.
static bool is_foreign(const Expr *e, const ExprMap *read, ExprMap *verdicts) {
    static const bool answers[] = {false, true};
    if (!(e->uses & USES_DELAYED) || expr_map_get(read, e))
        return false;
    const bool *known = expr_map_get(verdicts, e);
    if (known)
        return *known;
    bool found = e->kind == EXPR_DELAYED;
    for (size_t i = 0; i < e->count && !found; i++)
        found = is_foreign(e->args[i], read, verdicts);
    expr_map_put(verdicts, e, &answers[found]);
    return found;
}

void assemble_model(Lowering *lowering) {
    Model *model = lowering->model;
    add_up_rates(lowering);
    ExprMap seen = {.arena = lowering->arena}, times = seen, verdicts = seen;
    for (size_t i = 0; i < model->state_count; i++)
        list_delays(lowering, model->states[i].rate, true, &seen, &times);
    // A term that holds a delayed value which the rates never read is dropped.
    size_t kept = 0;
    for (size_t i = 0; i < model->term_count; i++)
        if (!is_foreign(model->terms[i].value, &seen, &verdicts))
            model->terms[kept++] = model->terms[i];
    model->term_count = kept;
    for (size_t i = 0; i < model->state_count; i++)
        list_delays(lowering, model->states[i].written, false, &seen, &times);
    for (size_t i = 0; i < model->column_count; i++)
        list_delays(lowering, model->columns[i].value, false, &seen, &times);
    for (size_t e = 0; e < model->event_count; e++) {
        const ModelEvent *event = &model->events[e];
        list_delays(lowering, event->trigger, false, &seen, &times);
        for (size_t i = 0; i < event->assignment_count; i++)
            list_delays(lowering, event->assignments[i].value, false, &seen, &times);
    }
}
