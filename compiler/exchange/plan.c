// The guards, and the tests that show where they are needed. The tests look at a bounded number of
// nodes, and past that give the answer that keeps the guard.
#include "compiler/exchange/plan.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/derive.h"
#include "compiler/algebra/term.h"

#include <math.h>

enum { MOST_VISITS = 2000, LONGEST_INSPECTED = 200, MOST_STIFFNESS_PROBES = 200 };

// Of a state's scale: far enough below the scripts' relative tolerance to matter only near 0.
static const double ABSOLUTE_TOLERANCE = 1e-12;
// A run that needs more steps than this for stability alone is left to an implicit method.
static const double STIFF_STEPS = 5e4;

typedef struct {
    const ExportPlan *plan;
    size_t visits;
} GuardTest;

static bool is_non_negative(GuardTest *test, const Expr *e);

static bool all_non_negative(GuardTest *test, const Expr *const *list, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!is_non_negative(test, list[i]))
            return false;
    return true;
}

static bool is_non_negative(GuardTest *test, const Expr *e) {
    if (++test->visits > MOST_VISITS)
        return false;
    if (!expr_changes(e))
        return expr_evaluate(e, &test->plan->start) >= 0;
    switch (e->kind) {
    case EXPR_STATE:
    case EXPR_DELAYED: {
        const Expr *lower = test->plan->model->states[e->index].lower;
        return lower && is_non_negative(test, lower);
    }
    case EXPR_SUM:
    case EXPR_PRODUCT:
        return all_non_negative(test, e->args, e->count);
    case EXPR_IF:
        return all_non_negative(test, e->args + 1, 2);
    case EXPR_POWER:
        return (expr_is_integer(e->args[1]) && fmod(e->args[1]->value, 2) == 0) ||
               is_non_negative(test, e->args[0]);
    case EXPR_CALL:
        if (call_info(e)->picks_argument)
            return all_non_negative(test, e->args, e->count);
        return call_is_positive(e) || e->index == BUILTIN_ABS;
    default:
        return e->kind == EXPR_TIME;
    }
}

static bool surely_non_negative(const ExportPlan *plan, const Expr *e) {
    return is_non_negative(&(GuardTest){plan, 0}, e);
}

// The power of a common scale with which `e` vanishes as `state` goes to 0, or as all states do if
// that is NULL. NaN if it is not known.
static double vanishing_order(GuardTest *test, const Expr *e, const Expr *state) {
    if (++test->visits > MOST_VISITS)
        return NAN;
    if (e == state || (!state && (e->kind == EXPR_STATE || e->kind == EXPR_DELAYED)))
        return 1;
    if (e->kind == EXPR_POWER && expr_is_fixed(e->args[1]))
        return expr_evaluate(e->args[1], &test->plan->start) *
               vanishing_order(test, e->args[0], state);
    if (e->kind != EXPR_SUM && e->kind != EXPR_PRODUCT && e->kind != EXPR_IF)
        return 0;
    // A long sum within a product, such as a total, is taken not to vanish.
    if (e->count > LONGEST_INSPECTED)
        return 0;
    double order = e->kind == EXPR_PRODUCT ? 0 : INFINITY;
    for (size_t i = e->kind == EXPR_IF; i < e->count; i++) {
        const double own = expr_is(e->args[i], 0) ? 1 : vanishing_order(test, e->args[i], state);
        order = e->kind == EXPR_PRODUCT ? order + own : own < order || isnan(own) ? own : order;
    }
    return order;
}

static double order_of(const ExportPlan *plan, const Expr *e, const Expr *state) {
    return vanishing_order(&(GuardTest){plan, 0}, e, state);
}

// x*y/(x + y) is 0 at the origin.
static const Expr *guard_quotient(const ExportPlan *plan, const Expr *e) {
    ExprPool *pool = plan->model->pool;
    const Expr *zero = expr_integer(pool, 0);
    for (size_t i = 0; i < e->count; i++) {
        const Expr *factor = e->args[i], *divisor = expr_base(factor);
        if (!expr_is_divisor(factor) || divisor->kind != EXPR_SUM ||
            !(order_of(plan, divisor, NULL) > 0) || !(order_of(plan, e, NULL) > 0))
            continue;
        const Expr *both =
            expr_and(pool, expr_compare(pool, RELATION_EQUAL, divisor, zero),
                     expr_compare(pool, RELATION_EQUAL, expr_div(pool, e, factor), zero));
        return surely_non_negative(plan, divisor) ? expr_if(pool, both, zero, e) : e;
    }
    return e;
}

static const Expr *guard_rule(void *context, const Expr *e) {
    const ExportPlan *plan = context;
    ExprPool *pool = plan->model->pool;
    if (!(e->uses & (USES_STATE | USES_DELAYED)))
        return e;
    if (e->kind == EXPR_PRODUCT)
        return guard_quotient(plan, e);
    if (e->kind != EXPR_POWER || expr_is_integer(e->args[1]) || plan->model->is_map ||
        !(order_of(plan, e->args[0], NULL) > 0) || !surely_non_negative(plan, e->args[0]))
        return e;
    return expr_pow(pool, expr_call(pool, BUILTIN_MAX, e->args[0], expr_integer(pool, 0)),
                    e->args[1]);
}

static const Expr *plan_guard(ExportPlan *plan, const Expr *e) {
    return expr_rewrite(plan->model->pool, e, guard_rule, plan, &plan->guarded);
}

// A new value for a state, brought into its domain.
static const Expr *clamped(ExportPlan *plan, const ModelState *state, const Expr *value) {
    ExprPool *pool = plan->model->pool;
    const Expr *result = plan_guard(plan, value);
    if (state->lower && !surely_non_negative(plan, expr_sub(pool, value, state->lower)))
        result = expr_call(pool, BUILTIN_MAX, result, state->lower);
    return state->upper ? expr_call(pool, BUILTIN_MIN, result, state->upper) : result;
}

// Whether the state's rate has the state as a factor, so that it nears 0 but never gets there.
static bool is_proportional(const ExportPlan *plan, size_t i) {
    const Model *model = plan->model;
    return order_of(plan, model->states[i].rate, expr_leaf(model->pool, EXPR_STATE, i)) >= 1;
}

static bool can_pass_lower(const ExportPlan *plan, size_t i) {
    ExprPool *pool = plan->model->pool;
    const ModelState *state = &plan->model->states[i];
    if (!state->lower || (expr_is(state->lower, 0) && is_proportional(plan, i)))
        return false;
    // A root brings a state to its bound in a finite time, and a step then overshoots.
    return plan->free_rates[i] != state->rate ||
           !surely_non_negative(
               plan, expr_replace(pool, state->rate, expr_leaf(pool, EXPR_STATE, i), state->lower));
}

static const Expr *held_rate(const ExportPlan *plan, size_t i) {
    ExprPool *pool = plan->model->pool;
    const ModelState *state = &plan->model->states[i];
    const Expr *x = expr_leaf(pool, EXPR_STATE, i), *zero = expr_integer(pool, 0);
    const Expr *rate = plan->free_rates[i], *result = rate;
    if (state->upper)
        result = expr_if(pool, expr_compare(pool, RELATION_LESS, x, state->upper), result,
                         expr_call(pool, BUILTIN_MIN, rate, zero));
    if (can_pass_lower(plan, i))
        result = expr_if(pool, expr_compare(pool, RELATION_GREATER, x, state->lower), result,
                         expr_call(pool, BUILTIN_MAX, rate, zero));
    return result;
}

// What would take a state below its bound is shared out among its harvests. `wanted` is their sum.
static const Expr *taken(ExportPlan *plan, const ModelColumn *harvest, const Expr *wanted) {
    ExprPool *pool = plan->model->pool;
    const size_t i = harvest->state;
    const ModelState *state = &plan->model->states[i];
    const Expr *x = expr_leaf(pool, EXPR_STATE, i), *zero = expr_integer(pool, 0);
    const Expr *value = plan_guard(plan, harvest->value);
    if (!state->lower || plan->rates[i] == plan->free_rates[i] ||
        (!plan->model->is_map && expr_is(state->lower, 0) && order_of(plan, harvest->value, x) > 0))
        return value;
    const Expr *surplus = plan->model->is_map ? expr_sub(pool, plan->free_rates[i], state->lower)
                                              : plan->free_rates[i];
    const Expr *short_of = expr_and(pool, expr_compare(pool, RELATION_LESS, surplus, zero),
                                    expr_compare(pool, RELATION_GREATER, value, zero));
    if (!plan->model->is_map)
        short_of =
            expr_and(pool, expr_compare(pool, RELATION_LESS_EQUAL, x, state->lower), short_of);
    const Expr *there = expr_call(pool, BUILTIN_MAX, expr_add(pool, wanted, surplus), zero);
    return expr_if(pool, short_of, expr_mul(pool, expr_div(pool, value, wanted), there), value);
}

static void plan_columns(ExportPlan *plan) {
    const Model *model = plan->model;
    const Expr **wanted = ARENA_NEW(plan->arena, const Expr *, model->state_count);
    for (size_t i = 0; i < model->column_count; i++) {
        const ModelColumn *column = &model->columns[i];
        const Expr *value = plan_guard(plan, column->value);
        if (column->kind == COLUMN_HARVEST)
            wanted[column->state] =
                wanted[column->state] ? expr_add(model->pool, wanted[column->state], value) : value;
    }
    plan->columns = ARENA_NEW(plan->arena, const Expr *, model->column_count);
    for (size_t i = 0; i < model->column_count; i++) {
        const ModelColumn *column = &model->columns[i];
        plan->columns[i] = column->kind == COLUMN_HARVEST
                               ? taken(plan, column, wanted[column->state])
                               : plan_guard(plan, column->value);
    }
}

static void plan_events(ExportPlan *plan) {
    const Model *model = plan->model;
    plan->events = arena_copy(plan->arena, model->events, model->event_count, sizeof(ModelEvent));
    for (ModelEvent *event = plan->events; event < plan->events + model->event_count; event++) {
        if (event->kind == EVENT_WHEN)
            expr_list_add(plan->arena, &plan->conditions, event->trigger);
        event->assignments = arena_copy(plan->arena, event->assignments, event->assignment_count,
                                        sizeof(ModelAssignment));
        for (size_t i = 0; i < event->assignment_count; i++) {
            ModelAssignment *change = &event->assignments[i];
            change->value = clamped(plan, &model->states[change->state], change->value);
        }
    }
}

static void plan_start(ExportPlan *plan) {
    const Model *model = plan->model;
    ExprMap initial = {.arena = plan->arena};
    double largest = 0;
    for (size_t k = 0; k < model->state_count + model->param_count; k++) {
        const size_t i = model->order[k]->index;
        if (model->order[k]->kind != EXPR_STATE)
            continue;
        plan->initial[i] = expr_substitute(model->pool, model->states[i].initial, &initial);
        plan->history[i] = model->states[i].history ? model->states[i].history : plan->initial[i];
        expr_map_put(&initial, model->order[k], plan->initial[i]);
        largest = fmax(largest, fabs(plan->start.states[i]));
    }
    for (size_t i = 0; i < model->state_count; i++) {
        const double own = fabs(plan->start.states[i]);
        const double scale = own > 0 ? own : largest > 0 ? largest : 1;
        plan->tolerances[i] = is_proportional(plan, i) && !expr_is(model->states[i].rate, 0)
                                  ? PLAN_RELATIVE_ONLY
                                  : ABSOLUTE_TOLERANCE * pow(10, floor(log10(scale)));
    }
}

// Whether a state's own rate of decay at the start would hold an explicit method to tiny steps.
static bool starts_stiff(const ExportPlan *plan) {
    const Model *model = plan->model;
    const double until = expr_evaluate(model->until, &plan->start);
    for (size_t i = 0; i < model->state_count && i < MOST_STIFFNESS_PROBES; i++) {
        const Expr *slope =
            expr_derive(model->pool, model->states[i].rate, expr_leaf(model->pool, EXPR_STATE, i));
        if (expr_evaluate(slope, &plan->start) * until < -STIFF_STEPS)
            return true;
    }
    return false;
}

ExportPlan plan_new(Arena *arena, const Model *model) {
    const size_t count = model->state_count;
    ExportPlan plan = {model,
                       arena,
                       model_start(model),
                       .guarded.arena = arena,
                       .initial = ARENA_NEW(arena, const Expr *, count),
                       .history = ARENA_NEW(arena, const Expr *, count),
                       .rates = ARENA_NEW(arena, const Expr *, count),
                       .free_rates = ARENA_NEW(arena, const Expr *, count),
                       .tolerances = ARENA_NEW(arena, double, count)};
    plan.is_smooth = true;
    plan_start(&plan);
    for (size_t i = 0; i < count; i++) {
        const ModelState *state = &model->states[i];
        plan.free_rates[i] = plan_guard(&plan, state->rate);
        plan.rates[i] = model->is_map ? clamped(&plan, state, state->rate) : held_rate(&plan, i);
        plan.is_smooth = plan.is_smooth && !(plan.rates[i]->uses & (USES_SWITCH | USES_DELAYED));
        plan.has_switches = plan.has_switches || state->rate->uses & USES_SWITCH;
    }
    plan.starts_stiff = starts_stiff(&plan);
    plan_columns(&plan);
    plan_events(&plan);
    plan.has_switches = plan.has_switches || plan.conditions.count;
    return plan;
}

ExprList plan_switch_times(const ExportPlan *plan) {
    ExprPool *pool = plan->model->pool;
    const Expr *t = expr_leaf(pool, EXPR_TIME, 0);
    const ExprList nodes = expr_nodes(plan->arena, plan->free_rates, plan->model->state_count);
    ExprList times = {0};
    for (size_t i = 0; i < nodes.count && !plan->model->is_map; i++) {
        const Expr *e = nodes.items[i];
        if (e->kind != EXPR_COMPARE || e->uses & (USES_STATE | USES_DELAYED))
            continue;
        const Expr *gap = expr_sub(pool, e->args[0], e->args[1]),
                   *slope = expr_derive(pool, gap, t);
        if (slope->kind != EXPR_NUMBER || expr_is(slope, 0) || gap->uses & USES_SWITCH)
            continue;
        const Expr *at_start = expr_replace(pool, gap, t, expr_integer(pool, 0));
        expr_list_add(plan->arena, &times, expr_div(pool, at_start, expr_neg(pool, slope)));
    }
    return times;
}

ExprList plan_margins(const ExportPlan *plan) {
    ExprList margins = {0};
    const ExprList nodes = expr_nodes(plan->arena, plan->conditions.items, plan->conditions.count);
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *e = nodes.items[i];
        if (e->kind != EXPR_COMPARE)
            continue;
        const bool turned = e->index == RELATION_LESS || e->index == RELATION_GREATER_EQUAL;
        expr_list_add(plan->arena, &margins,
                      expr_sub(plan->model->pool, e->args[turned], e->args[!turned]));
    }
    return margins;
}

const ModelDelay *plan_varying_delay(const ExportPlan *plan) {
    for (size_t i = 0; i < plan->model->delay_count; i++)
        if (expr_changes(plan->model->delays[i].lag))
            return &plan->model->delays[i];
    return NULL;
}

double plan_shortest_lag(const ExportPlan *plan) {
    double shortest = INFINITY;
    for (size_t i = 0; i < plan->model->delay_count; i++) {
        const ModelDelay *delay = &plan->model->delays[i];
        const double lag = expr_changes(delay->lag) ? 0 : expr_evaluate(delay->lag, &plan->start);
        shortest = lag > 0 ? fmin(shortest, lag) : shortest;
    }
    return shortest;
}
