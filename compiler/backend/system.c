#include "compiler/backend/system.h"

#include "compiler/algebra/derive.h"
#include "compiler/algebra/term.h"
#include "compiler/backend/structure.h"

#include <stdlib.h>

const Expr *system_mode(const System *system, size_t k) {
    return expr_leaf(system->model->pool, EXPR_SYMBOL, 2 * k);
}

const Expr *system_tangent(const System *system, size_t k) {
    return expr_leaf(system->model->pool, EXPR_SYMBOL, 2 * k + 1);
}

typedef struct {
    System *system;
    Arena *arena;
    bool in_rates;
    ExprMap seen;
    ExprMap declared; // from a time to the model's ModelDelay
    ExprMap numbers;  // from a time to its place among the delays
} ReadFinder;

static size_t delay_for(ReadFinder *finder, const Expr *time) {
    System *system = finder->system;
    const Model *model = system->model;
    const size_t *known = expr_map_get(&finder->numbers, time);
    if (known)
        return *known;
    const ModelDelay *declared = expr_map_get(&finder->declared, time);
    const Expr *lag = expr_sub(model->pool, expr_leaf(model->pool, EXPR_TIME, 0), time);
    expr_map_put(&finder->numbers, time,
                 arena_copy(finder->arena, &system->delay_count, 1, sizeof(size_t)));
    ARENA_PUSH(finder->arena, system->delays, system->delay_count,
               (SystemDelay){lag, expr_changes(lag) ? time : NULL, finder->in_rates,
                             declared ? declared->place : model->states[0].place});
    return system->delay_count - 1;
}

static void add_reads(ReadFinder *finder, const Expr *e) {
    System *system = finder->system;
    if (!e || !(e->uses & USES_DELAYED) || expr_map_get(&finder->seen, e))
        return;
    expr_map_put(&finder->seen, e, e);
    for (size_t i = 0; i < e->count; i++)
        add_reads(finder, e->args[i]);
    if (e->kind == EXPR_DELAYED)
        ARENA_PUSH(finder->arena, system->reads, system->read_count,
                   (SystemRead){e, delay_for(finder, e->args[0]), system->read_count});
}

static int by_delay(const void *a, const void *b) {
    const SystemRead *first = a, *second = b;
    if (first->delay != second->delay)
        return first->delay < second->delay ? -1 : 1;
    return first->number < second->number ? -1 : 1;
}

static void find_reads(System *system, Arena *arena) {
    const Model *model = system->model;
    const ExprMap empty = {.arena = arena};
    ReadFinder finder = {system, arena, true, empty, empty, empty};
    for (size_t j = 0; j < model->delay_count; j++)
        expr_map_put(&finder.declared, model->delays[j].time, &model->delays[j]);
    for (size_t i = 0; i < model->state_count; i++)
        add_reads(&finder, system->rates[i]);
    for (size_t e = 0; e < model->event_count; e++)
        add_reads(&finder, system->conditions[e]);
    for (size_t i = 0; i < system->term_count; i++)
        add_reads(&finder, system->terms[i].value);
    finder.in_rates = false;
    for (size_t c = 0; c < model->column_count; c++)
        add_reads(&finder, model->columns[c].value);
    for (size_t e = 0; e < model->event_count; e++)
        for (size_t a = 0; a < model->events[e].assignment_count; a++)
            add_reads(&finder, model->events[e].assignments[a].value);
    if (system->read_count)
        qsort(system->reads, system->read_count, sizeof(SystemRead), by_delay);
    for (size_t r = 0; r < system->read_count; r++) {
        system->reads[r].number = r;
        expr_map_put(&system->read_of, system->reads[r].value, &system->reads[r]);
    }
}

// Such a state cannot reach 0, which is of use only if its domain does not stop it first.
static void find_per_capita(System *system) {
    const Model *model = system->model;
    for (size_t i = 0; i < model->state_count; i++) {
        const Expr *lower = model->states[i].lower;
        const Expr *form = lower && !expr_is(lower, 0)
                               ? NULL
                               : per_capita_form(model->pool, system->rates[i],
                                                 expr_leaf(model->pool, EXPR_STATE, i));
        system->per_capita[i] = form;
        system->rates[i] = form ? form : system->rates[i];
    }
}

// Marking a state whose root is only in another's rate does no harm.
static void find_steep(System *system, Arena *arena) {
    const Model *model = system->model;
    const ExprList nodes = expr_nodes(arena, system->rates, model->state_count);
    for (size_t k = 0; k < nodes.count; k++) {
        const Expr *e = nodes.items[k];
        if (e->kind != EXPR_POWER ||
            (e->args[1]->kind == EXPR_NUMBER && (e->args[1]->value < 0 || e->args[1]->value >= 1)))
            continue;
        const ExprSlice factors = expr_factors(&e->args[0]);
        for (size_t f = 0; f < factors.count; f++) {
            const Expr *base = factors.items[f];
            const Expr *lower = base->kind == EXPR_STATE ? model->states[base->index].lower : NULL;
            if (lower && expr_is(lower, 0))
                system->steep[base->index] = !system->per_capita[base->index];
        }
    }
}

// A per-capita rate cannot round its state to 0, so it matters only at an upper bound.
static void find_magnitudes(System *system, Arena *arena) {
    const Model *model = system->model;
    ExprPool *pool = model->pool;
    ExprMap memo = {.arena = arena};
    for (size_t i = 0; i < model->state_count; i++)
        if (model->states[i].lower && expr_is(model->states[i].lower, 0))
            expr_map_put(&memo, expr_leaf(pool, EXPR_STATE, i), expr_leaf(pool, EXPR_STATE, i));
    for (size_t i = 0; i < model->state_count; i++) {
        if (!system->per_capita[i])
            system->magnitudes[i] = magnitude_of(pool, system->rates[i], &memo);
        else if (model->states[i].upper)
            system->magnitudes[i] = magnitude_of(
                pool, expr_mul(pool, expr_leaf(pool, EXPR_STATE, i), system->rates[i]), &memo);
    }
    for (size_t k = 0; k < system->switch_count; k++)
        system->switches[k].magnitude = magnitude_of(pool, system->switches[k].value, &memo);
}

SystemJacobian system_jacobian(const System *system) {
    ExprPool *pool = system->model->pool;
    const size_t n = system->model->state_count;
    ExprMap memo = {.arena = expr_pool_arena(pool)};
    SystemJacobian jacobian = {0};
    size_t listed = 0;
    for (size_t i = 0; i < n; i++) {
        Gradient gradient = expr_gradient(pool, system->rates[i], USES_STATE | USES_DELAYED, &memo);
        const Partial zero = {expr_leaf(pool, EXPR_STATE, i), expr_integer(pool, 0)};
        if (i == n - 1 && jacobian.count + gradient.count == 0)
            gradient = (Gradient){&zero, 1};
        for (size_t k = 0; k < gradient.count; k++) {
            const Expr *variable = gradient.items[k].variable;
            const SystemRead *read = expr_map_get(&system->read_of, variable);
            const PpmEntry entry = {(unsigned)i,
                                    read ? (unsigned)(n + read->number) : variable->index};
            ARENA_PUSH(memo.arena, jacobian.entries, listed, entry);
            ARENA_PUSH(memo.arena, jacobian.values, jacobian.count, gradient.items[k].derivative);
        }
    }
    return jacobian;
}

System *system_new(const Model *model) {
    Arena *arena = expr_pool_arena(model->pool);
    System *system = ARENA_NEW(arena, System, 1);
    *system =
        (System){.model = model,
                 .rates = ARENA_NEW(arena, const Expr *, model->state_count),
                 .per_capita = ARENA_NEW(arena, bool, model->state_count),
                 .magnitudes = ARENA_NEW(arena, const Expr *, model->state_count),
                 .steep = ARENA_NEW(arena, bool, model->state_count),
                 .conditions = ARENA_NEW(arena, const Expr *, model->event_count),
                 .sliding_columns = ARENA_NEW(arena, const Expr *, model->column_count),
                 .terms = ARENA_NEW(arena, ModelTerm, model->term_count + model->column_count),
                 .read_of = {.arena = arena}};
    for (size_t i = 0; i < model->state_count; i++)
        system->rates[i] = model->states[i].rate;
    for (size_t e = 0; e < model->event_count; e++)
        system->conditions[e] =
            model->events[e].kind == EVENT_WHEN ? model->events[e].trigger : NULL;
    for (; system->term_count < model->term_count; system->term_count++)
        system->terms[system->term_count] = model->terms[system->term_count];
    for (size_t c = 0; c < model->column_count; c++) {
        const ModelColumn *column = &model->columns[c];
        system->sliding_columns[c] = column->value;
        if (column->kind != COLUMN_OUTPUT)
            system->terms[system->term_count++] =
                (ModelTerm){column->name, column->value, column->place};
    }
    find_reads(system, arena);
    if (!model->is_map) {
        lock_system(system);
        find_per_capita(system);
        find_steep(system, arena);
        find_magnitudes(system, arena);
    }
    return system;
}
