// Makes expressions smooth by giving each comparison, kink and jump in them a switch.
#include "compiler/backend/system.h"

#include "compiler/algebra/builtin.h"

typedef struct {
    System *system;
    ExprPool *pool;
    ExprMap memo;
    ExprMap mode_of[2]; // by a switch's value: signs, and staircases
    bool adding;        // otherwise what has no switch yet is left as it is
    bool in_rates;
    Place place;
} Locker;

static const Expr *mode_for(Locker *locker, const Expr *value, PpmSwitchKind kind) {
    System *system = locker->system;
    ExprMap *known = &locker->mode_of[kind == PPM_STAIRCASE];
    const Expr *mode = expr_map_get(known, value);
    if (!locker->adding || !expr_changes(value))
        return mode;
    if (!mode) {
        mode = system_mode(system, system->switch_count);
        expr_map_put(known, value, mode);
        ARENA_PUSH(known->arena, system->switches, system->switch_count,
                   (SystemSwitch){value, kind, locker->in_rates, true, locker->place, NULL});
    }
    if (kind == PPM_JUMP)
        system->switches[symbol_number(mode)].kind = PPM_JUMP;
    return mode;
}

// The locked sign of a - b, or NULL. Both ways round share one switch.
static const Expr *sign_for(Locker *locker, const Expr *a, const Expr *b, PpmSwitchKind kind) {
    const Expr *forwards = expr_sub(locker->pool, a, b), *backwards = expr_sub(locker->pool, b, a);
    const bool flipped = expr_order(backwards, forwards) < 0;
    const Expr *mode = mode_for(locker, flipped ? backwards : forwards, kind);
    return mode && flipped ? expr_neg(locker->pool, mode) : mode;
}

static const Expr *lock_call(Locker *locker, const Expr *call) {
    ExprPool *pool = locker->pool;
    const Expr *zero = expr_integer(pool, 0), *a = call->args[0];
    const Expr *b = call->count > 1 ? call->args[1] : zero;
    const Expr *mode = NULL;
    switch ((Builtin)call->index) {
    case BUILTIN_SIGN:
        return sign_for(locker, a, b, PPM_JUMP);
    case BUILTIN_FLOOR:
    case BUILTIN_MOD:
        mode = mode_for(locker, stair_argument(pool, call), PPM_STAIRCASE);
        return mode ? stair_value(pool, call, mode) : NULL;
    case BUILTIN_ABS:
        mode = sign_for(locker, a, b, PPM_KINK);
        return mode ? expr_mul(pool, mode, a) : NULL;
    case BUILTIN_MIN:
    case BUILTIN_MAX:
        mode = sign_for(locker, a, b, PPM_KINK);
        const Relation first = call->index == BUILTIN_MIN ? RELATION_LESS : RELATION_GREATER;
        return mode ? expr_if(pool, expr_compare(pool, first, mode, zero), a, b) : NULL;
#define SMOOTH(id, ...) case BUILTIN_##id:
#include "compiler/algebra/builtins.def"
        break;
    }
    return NULL;
}

static const Expr *lock_node(void *context, const Expr *node) {
    Locker *locker = context;
    const Expr *locked = NULL;
    if (node->kind == EXPR_CALL && expr_changes(node)) {
        locked = lock_call(locker, node);
    } else if (node->kind == EXPR_COMPARE && expr_changes(node)) {
        const Expr *sign = sign_for(locker, node->args[0], node->args[1], PPM_JUMP);
        if (sign)
            locked = expr_compare(locker->pool, (Relation)node->index, sign,
                                  expr_integer(locker->pool, 0));
    }
    return locked ? locked : node;
}

static const Expr *lock(Locker *locker, const Expr *e, Place place) {
    if (!e || !(e->uses & USES_SWITCH))
        return e;
    locker->place = place;
    return expr_rewrite(locker->pool, e, lock_node, locker, &locker->memo);
}

// Marks the switches that are reached without entering a branch.
static void unguard(System *system, const Expr *e, ExprMap *seen) {
    if (!e || !(e->uses & USES_SYMBOL) || e->kind == EXPR_AND || e->kind == EXPR_OR ||
        expr_map_get(seen, e))
        return;
    expr_map_put(seen, e, e);
    if (e->kind == EXPR_SYMBOL) {
        SystemSwitch *found = &system->switches[symbol_number(e)];
        found->guarded = false;
        unguard(system, found->value, seen);
    }
    for (size_t i = 0; i < (e->kind == EXPR_IF ? 1 : e->count); i++)
        unguard(system, e->args[i], seen);
}

// Terms go first, so that a switch gets the line on which it is written.
static void lock_rates(Locker *locker) {
    System *system = locker->system;
    const Model *model = system->model;
    locker->in_rates = true;
    for (size_t i = 0; i < system->term_count; i++)
        lock(locker, system->terms[i].value, system->terms[i].place);
    for (size_t i = 0; i < model->state_count; i++)
        system->rates[i] = lock(locker, system->rates[i], model->states[i].place);
    locker->in_rates = false;
}

void lock_system(System *system) {
    const Model *model = system->model;
    Arena *arena = expr_pool_arena(model->pool);
    const ExprMap empty = {.arena = arena};
    Locker locker = {system, model->pool, empty, {empty, empty}, .adding = true};
    // A delayed value is an input, whatever is in its time.
    for (size_t r = 0; r < system->read_count; r++)
        expr_map_put(&locker.memo, system->reads[r].value, system->reads[r].value);
    lock_rates(&locker);
    for (size_t e = 0; e < model->event_count; e++)
        system->conditions[e] = lock(&locker, system->conditions[e], model->events[e].place);
    for (size_t j = 0; j < system->delay_count; j++)
        if (system->delays[j].in_rates)
            system->delays[j].time = lock(&locker, system->delays[j].time, system->delays[j].place);
    locker.adding = false;
    for (size_t c = 0; c < model->column_count; c++)
        system->sliding_columns[c] = lock(&locker, system->sliding_columns[c], locker.place);
    ExprMap seen = empty;
    for (size_t i = 0; i < model->state_count; i++)
        unguard(system, system->rates[i], &seen);
    for (size_t e = 0; e < model->event_count; e++)
        unguard(system, system->conditions[e], &seen);
}
