// The checks that need a whole model, and most of them its parameters' values.
#include "compiler/model/lower.h"

#include "compiler/base/text.h"
#include "compiler/model/order.h"

#include <math.h>

enum {
    MOST_EXACT_WORK = 50000, // variables, over all the states of a model
    SNAP_MARGIN = 16,        // times the miss seen here, as compiled code may round otherwise
};
static const double ROUNDING = 1e-6; // a wider miss is not worth checking exactly

typedef struct {
    Lowering *lowering;
    Diagnostics *diagnostics;
    Model *model;
    ExprPoint start;
    ExprMap faulty;    // variables whose value is already in question
    size_t exact_work; // variables worked out exactly so far
    bool has_snapped;
} Judge;

static const char *variable_name(const Model *model, const Expr *variable) {
    return (variable->kind == EXPR_STATE ? model->names.states
                                         : model->names.params)[variable->index];
}

static const Provenance *source_of(const Judge *judge, const Expr *variable) {
    const Lowering *lowering = judge->lowering;
    return &(variable->kind == EXPR_STATE ? lowering->state_sources
                                          : lowering->param_sources)[variable->index];
}

static void report_circle(Judge *judge, ExprList circle) {
    Text path = {.arena = judge->lowering->arena};
    size_t latest = 0;
    for (size_t i = 0; i < circle.count; i++) {
        expr_map_put(&judge->faulty, circle.items[i], judge);
        if (source_of(judge, circle.items[i])->value->layer >
            source_of(judge, circle.items[latest])->value->layer)
            latest = i;
    }
    for (size_t i = 0; i < circle.count && i <= CIRCLE_SHOWN; i++) {
        const char *name = variable_name(judge->model, circle.items[(latest + i) % circle.count]);
        text_format(&path, "%s → ", i < CIRCLE_SHOWN ? name : "…");
    }
    const char *name = variable_name(judge->model, circle.items[latest]);
    report_error(judge->diagnostics, source_of(judge, circle.items[latest])->value->statement->span,
                 "the definition of `%s` is circular: %s%s", name, text_string(&path), name);
    report_help(judge->diagnostics, "a name cannot be defined in terms of itself");
}

// Whether it is missing, or uses a variable that has had its error.
static bool is_excused(const Judge *judge, const Expr *e) {
    if (!e || !judge->faulty.count)
        return !e;
    ARENA_SCRATCH(scratch);
    const ExprList nodes = expr_nodes(scratch, &e, 1);
    bool found = false;
    for (size_t i = 0; i < nodes.count && !found; i++)
        found = expr_map_get(&judge->faulty, nodes.items[i]) != NULL;
    return found;
}

// False if it is not a constant, or not worth judging.
static bool value_of(const Judge *judge, const Expr *e, double *value) {
    if (is_excused(judge, e) || !expr_is_fixed(e))
        return false;
    *value = expr_evaluate(e, &judge->start);
    return true;
}

// Whether an infinite parameter is so on purpose, and not through a division by zero.
static bool is_meant_infinite(const Judge *judge, const Expr *variable) {
    if (source_of(judge, variable)->value->statement->kind == STATEMENT_SETTING)
        return false;
    const Expr *exact = model_bind(judge->model, variable, NULL, 0);
    return expr_contains(exact, expr_leaf(judge->model->pool, EXPR_INFINITY, 0));
}

static void check_variable(Judge *judge, const Expr *variable) {
    const bool is_state = variable->kind == EXPR_STATE;
    const double value = (is_state ? judge->start.states : judge->start.params)[variable->index];
    const bool is_known = !expr_map_get(&judge->faulty, variable) &&
                          !is_excused(judge, variable_definition(judge->model, variable));
    if (is_known &&
        (isfinite(value) || (!is_state && isinf(value) && is_meant_infinite(judge, variable))))
        return;
    expr_map_put(&judge->faulty, variable, judge);
    if (!is_known)
        return;
    report_error(judge->diagnostics, source_of(judge, variable)->value->statement->value->span,
                 "%s `%s` has no finite value", is_state ? "at t = 0, the state" : "the parameter",
                 variable_name(judge->model, variable));
    report_help(judge->diagnostics, "look for a division by zero, an overflow, or a root or "
                                    "logarithm of a negative number");
}

// False if the bounds are not sound. A missing one is infinite.
static bool check_bounds(Judge *judge, const Provenance *source, const Expr *low, const Expr *high,
                         double bounds[2]) {
    bounds[0] = -INFINITY;
    bounds[1] = INFINITY;
    if ((low && !value_of(judge, low, &bounds[0])) || (high && !value_of(judge, high, &bounds[1])))
        return false;
    if (bounds[0] <= bounds[1])
        return true;
    report_error(judge->diagnostics, source->bounds->statement->bounds->span,
                 "the interval [%g, %g] is empty", bounds[0], bounds[1]);
    report_help(judge->diagnostics, "the lower bound comes first");
    return false;
}

static bool is_exactly(Judge *judge, const Expr *state, const Expr *bound) {
    const Model *model = judge->model;
    if (judge->exact_work > MOST_EXACT_WORK)
        return false;
    ExprMap values = {.arena = judge->lowering->arena};
    const Expr *gap = expr_sub(model->pool, state, bound);
    const ExprList needed = order_under(values.arena, model, &gap, 1).variables;
    judge->exact_work += needed.count;
    for (size_t i = 0; i < needed.count; i++)
        expr_map_put(
            &values, needed.items[i],
            expr_substitute(model->pool, variable_definition(model, needed.items[i]), &values));
    return expr_is(expr_substitute(model->pool, gap, &values), 0);
}

// An initial value such as 1 - a - b may be exactly on a bound, and yet be rounded to one side of
// it. That would refuse the model, or seed a population that should be absent, so it is put back.
static bool snap_to_bound(Judge *judge, size_t number, const Expr *bound, double bound_value) {
    ExprPool *pool = judge->model->pool;
    ModelState *state = &judge->model->states[number];
    const double miss = fabs(judge->start.states[number] - bound_value);
    if (!bound || state->initial->kind == EXPR_NUMBER || miss == 0 ||
        miss > ROUNDING * fmax(1, fabs(bound_value)) ||
        !is_exactly(judge, expr_leaf(pool, EXPR_STATE, number), bound))
        return false;
    const Expr *gap = expr_call(pool, BUILTIN_ABS, expr_sub(pool, state->initial, bound), NULL);
    const Expr *is_near =
        expr_compare(pool, RELATION_LESS, gap, expr_double(pool, SNAP_MARGIN * miss));
    state->initial = expr_if(pool, is_near, bound, state->initial);
    judge->has_snapped = true;
    return true;
}

static void check_domain(Judge *judge, size_t number) {
    const ModelState *state = &judge->model->states[number];
    const Provenance *source = &judge->lowering->state_sources[number];
    const Expr *variable = expr_leaf(judge->model->pool, EXPR_STATE, number);
    const double value = judge->start.states[number];
    double domain[2];
    if (!check_bounds(judge, source, state->lower, state->upper, domain) ||
        expr_map_get(&judge->faulty, variable) || judge->diagnostics->overflowed ||
        snap_to_bound(judge, number, state->lower, domain[0]) ||
        snap_to_bound(judge, number, state->upper, domain[1]) ||
        (value >= domain[0] && value <= domain[1]))
        return;
    report_error(judge->diagnostics, source->value->statement->value->span,
                 "the initial value of `%s`, %.12g, is outside its domain [%.12g, %.12g]",
                 state->name, value, domain[0], domain[1]);
    if (source->bounds)
        report_help(judge->diagnostics, "the domain is declared on %s",
                    describe_line(judge->lowering->arena, source->bounds->statement->span,
                                  source->value->statement->span));
    report_help(judge->diagnostics, "a state is a population unless declared `in real`");
}

static bool is_whole(const Judge *judge, const Expr *e, double value) {
    return value == floor(value) || expr_is_integer(model_bind(judge->model, e, NULL, 0));
}

static void check_delay(Judge *judge, const ModelDelay *delay) {
    const Model *model = judge->model;
    const Span span = *(const Span *)expr_map_get(&judge->lowering->delay_spans, delay->time);
    double lag;
    if (is_excused(judge, delay->lag))
        return;
    if (!value_of(judge, delay->lag, &lag)) {
        if (model->is_map)
            report_error(judge->diagnostics, span, "a delay in a map cannot change during a run");
        return;
    }
    if (isfinite(lag) && lag >= 0 && (!model->is_map || is_whole(judge, delay->lag, lag)))
        return;
    Arena *arena = judge->lowering->arena;
    const char *subject =
        delay->lag->kind == EXPR_NUMBER
            ? "this delay"
            : arena_format(arena, "the delay `%s`", expr_text(arena, delay->lag, &model->names));
    if (!isfinite(lag)) {
        report_error(judge->diagnostics, span, "%s has no finite value", subject);
    } else if (lag < 0) {
        report_error(judge->diagnostics, span, "%s is negative (%g), so it looks into the future",
                     subject, lag);
        report_help(judge->diagnostics, model->is_map && lag == -1
                                            ? "to share a next value, name it with `let`"
                                            : "an earlier value is x(t - tau), with tau ≥ 0");
    } else {
        report_error(judge->diagnostics, span, "%s is %.12g, but a map goes in whole steps",
                     subject, lag);
    }
}

static void check_event(Judge *judge, const ModelEvent *event, const Statement *statement) {
    double value;
    if (event->kind == EVENT_WHEN || !value_of(judge, event->trigger, &value))
        return;
    const Span span = statement->value->span;
    if (event->kind == EVENT_EVERY && !(value > 0))
        report_error(judge->diagnostics, span, "a period must be positive, but this is %g", value);
    else if (isnan(value))
        report_error(judge->diagnostics, span, "this time has no value");
    else if (judge->model->is_map && !is_whole(judge, event->trigger, value))
        report_error(judge->diagnostics, span, "this is %.12g, but a map goes in whole steps",
                     value);
}

static void check_values(Judge *judge) {
    const Lowering *lowering = judge->lowering;
    Model *model = judge->model;
    const Order order = order_all(model);
    model->order = order.variables.items;
    if (order.variables.count < model->param_count + model->state_count)
        return;
    for (size_t i = 0; i < order.circle_count; i++)
        report_circle(judge, order.circles[i]);
    judge->start = model_start(model);
    for (size_t i = 0; i < order.variables.count && !judge->diagnostics->overflowed; i++)
        check_variable(judge, model->order[i]);
    if (judge->diagnostics->overflowed || order.circle_count == LIMIT_MESSAGES)
        return;
    double values[2];
    for (size_t i = 0; i < model->param_count; i++)
        check_bounds(judge, &lowering->param_sources[i], model->params[i].low,
                     model->params[i].high, values);
    for (size_t i = 0; i < model->state_count; i++)
        check_domain(judge, i);
    if (judge->has_snapped)
        model->order = order_all(model).variables.items;
    for (size_t i = 0; i < model->delay_count; i++)
        check_delay(judge, &model->delays[i]);
    for (size_t i = 0; i < model->event_count; i++)
        check_event(judge, &model->events[i], lowering->event_sources[i]->statement);
    if (value_of(judge, model->until, values) && !(values[0] > 0 && isfinite(values[0])))
        report_error(judge->diagnostics, lowering->until_source->statement->value->span,
                     "the length of a run must be positive and finite, but this is %g", values[0]);
}

// Lowers a constant or a `let` that nothing may have used, for the errors that it holds.
static void check_definition(Lowering *lowering, Symbol *symbol) {
    const Expr *arguments[LIMIT_LOCALS];
    if ((symbol->kind != STATEMENT_LET && symbol->kind != STATEMENT_CONST) || symbol->rank ||
        symbol->arity > LIMIT_LOCALS || (symbol->arity && symbol->is_used))
        return;
    for (size_t i = 0; i < symbol->arity; i++)
        arguments[i] = expr_leaf(lowering->pool, EXPR_SYMBOL, i);
    lower_definition(lowering, symbol, (Indices){0}, arguments, symbol->origin->statement->span);
}

// Statements that the model has not needed are checked too, unless a variant has inherited them;
// those only show which parameters are in use.
static void check_the_rest(Lowering *lowering) {
    Program *program = lowering->program;
    Diagnostics *diagnostics = program->diagnostics, unheard = {.arena = program->arena};
    for (size_t i = 0; i < program->symbol_count; i++)
        if (program->symbols[i]->origin->layer == program->top_layer ||
            program->symbols[i]->settings.count)
            check_definition(lowering, program->symbols[i]);
    for (size_t i = 0; i < program->clause_count; i++) {
        Clause *clause = program->clauses[i];
        program->diagnostics = clause->layer < program->top_layer ? &unheard : diagnostics;
        resolve_clause(program, clause);
    }
    program->diagnostics = diagnostics;
}

static void warn_of_unused(const Program *program) {
    for (size_t i = 0; i < program->symbol_count; i++) {
        const Symbol *symbol = program->symbols[i];
        if (symbol->kind != STATEMENT_PARAM || symbol->is_used)
            continue;
        report_warning(program->diagnostics, symbol->origin->statement->head->span,
                       "the parameter `%s` is unused", symbol->name);
        report_help(program->diagnostics, "use it in the model, or remove it");
    }
}

void check_model(Lowering *lowering) {
    Program *program = lowering->program;
    Judge judge = {lowering, program->diagnostics, lowering->model,
                   .faulty = {.arena = lowering->arena}};
    check_the_rest(lowering);
    if (!lowering->is_exhausted)
        check_values(&judge);
    if (judge.diagnostics->error_count)
        return;
    if (expr_pool_overflowed(lowering->pool)) {
        report_error(judge.diagnostics, (Span){0}, "%s is past the limit on size or depth",
                     program->file);
    } else if (lowering->model->state_count == 0) {
        report_error(judge.diagnostics, (Span){0}, "%s %s", program->file,
                     program->clause_count ? "declares no state"
                                           : "is empty: it has no statements");
        report_help(judge.diagnostics,
                    "a model needs two lines at least: state x = 1, and x' = -x");
    } else {
        warn_of_unused(program);
    }
}
