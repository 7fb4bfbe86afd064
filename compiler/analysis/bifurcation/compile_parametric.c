// The model is first rewritten in slots: a symbol for each independent state, at present and at
// each delay. Derivatives are taken by slot, and then all of a state's slots are made equal, as
// they are at rest. Second and third derivatives are taken along symbolic directions, so no tensor
// is formed.
#include "compiler/analysis/bifurcation/compile_parametric.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/derive.h"
#include "compiler/algebra/simplify.h"
#include "compiler/backend/kernel.h"
#include "runtime/core/error.h"

#include <math.h>

enum { MOST_STATES = 200 };

typedef struct {
    Arena *arena;
    ExprPool *pool;
    const Model *model;
    const Expr *params[2];
    size_t param_count, n;
    size_t *kept;
    const Expr **values; // by the model's state, in the independent ones
    const Expr **rates;  // by independent state, in slots
    ExprList times;      // at which states are read; the first is t
    ExprMap to_slots, to_rest, roundings;
} Builder;

static const Expr *bound(const Builder *b, const Expr *e) {
    return model_bind(b->model, e, b->params, b->param_count);
}

static const Expr *state(const Builder *b, size_t index) {
    return expr_leaf(b->pool, EXPR_STATE, index);
}

// Symbol 0 stands in for a second parameter where there is none.
static const Expr *symbol(const Builder *b, size_t index) {
    return expr_leaf(b->pool, EXPR_SYMBOL, index + 1);
}

static size_t slot_count(const Builder *b) {
    return b->times.count * b->n;
}

// Entry i of the point z.
static const Expr *unknown(const Builder *b, size_t i) {
    return i < b->n ? symbol(b, i) : b->params[i - b->n];
}

static bool vanishes_with(const Builder *b, size_t index) {
    const Expr *rate = expr_undelayed(b->pool, bound(b, b->model->states[index].rate));
    return expr_is(expr_replace(b->pool, rate, state(b, index), expr_integer(b->pool, 0)), 0);
}

// A total removes the state that suffers least from being a difference: one that cannot die out
// for good, and among those the largest.
static void remove_one_state(Builder *b, const ConservedTotal *total, const double *initial) {
    const size_t count = b->model->state_count;
    ExprMap values = {.arena = b->arena};
    for (size_t i = 0; i < count; i++)
        expr_map_put(&values, state(b, i), b->values[i]);
    const Expr *excess = expr_sub(b->pool, bound(b, total->sum), bound(b, total->exact_level));
    excess = expr_expand(b->pool, expr_substitute(b->pool, excess, &values));
    size_t best = count;
    for (size_t i = 0; i < count; i++) {
        if (expr_is(expr_derive(b->pool, excess, state(b, i)), 0))
            continue;
        const int order = best == count ? 1 : vanishes_with(b, best) - vanishes_with(b, i);
        if (order > 0 || (order == 0 && fabs(initial[i]) > fabs(initial[best])))
            best = i;
    }
    if (best == count)
        return;
    const Expr *rest = expr_replace(b->pool, excess, state(b, best), expr_integer(b->pool, 0));
    const Expr *value =
        expr_div(b->pool, expr_neg(b->pool, rest), expr_derive(b->pool, excess, state(b, best)));
    for (size_t i = 0; i < count; i++)
        b->values[i] = expr_replace(b->pool, b->values[i], state(b, best), value);
}

static void choose_states(Builder *b, const ConservedTotals *totals) {
    const size_t count = b->model->state_count;
    b->values = ARENA_NEW(b->arena, const Expr *, count);
    for (size_t i = 0; i < count; i++)
        b->values[i] = state(b, i);
    for (size_t k = 0; k < totals->count; k++)
        remove_one_state(b, &totals->items[k], model_start(b->model).states);
    for (size_t i = 0; i < count; i++)
        if (b->values[i] == state(b, i))
            ARENA_PUSH(b->arena, b->kept, b->n, i);
}

static void add_slots(Builder *b, const Expr *time) {
    for (size_t k = 0; k < b->times.count; k++)
        if (b->times.items[k] == time)
            return;
    ExprMap slots = {.arena = b->arena};
    for (size_t j = 0; j < b->n; j++) {
        expr_map_put(&slots, state(b, b->kept[j]), symbol(b, slot_count(b) + j));
        expr_map_put(&b->to_rest, symbol(b, slot_count(b) + j), symbol(b, j));
    }
    for (size_t i = 0; i < b->model->state_count; i++)
        expr_map_put(&b->to_slots, expr_delayed(b->pool, i, time),
                     expr_substitute(b->pool, b->values[i], &slots));
    ARENA_PUSH(b->arena, b->times.items, b->times.count, time);
}

static void write_in_slots(Builder *b) {
    b->rates = ARENA_NEW(b->arena, const Expr *, b->n);
    for (size_t j = 0; j < b->n; j++)
        b->rates[j] = bound(b, b->model->states[b->kept[j]].rate);
    add_slots(b, expr_leaf(b->pool, EXPR_TIME, 0));
    const ExprList nodes = expr_nodes(b->arena, b->rates, b->n);
    for (size_t i = 0; i < nodes.count; i++)
        if (nodes.items[i]->kind == EXPR_DELAYED)
            add_slots(b, nodes.items[i]->args[0]);
    for (size_t j = 0; j < b->n; j++)
        b->rates[j] = expr_substitute(b->pool, b->rates[j], &b->to_slots);
}

static const Expr *at_rest(Builder *b, const Expr *e) {
    return expr_substitute(b->pool, e, &b->to_rest);
}

// One of the model's expressions, as a function of z.
static const Expr *of_point(Builder *b, const Expr *e) {
    return expr_substitute(b->pool, expr_undelayed(b->pool, bound(b, e)), &b->to_slots);
}

static const Expr *lag_of(Builder *b, size_t k) {
    return of_point(b, expr_sub(b->pool, b->times.items[0], b->times.items[k]));
}

static const Expr *magnitude(const Builder *b, const Expr *e) {
    return expr_call(b->pool, BUILTIN_ABS, e, NULL);
}

// How `e` changes with its argument number `which`.
static const Expr *slope_by_argument(const Builder *b, const Expr *e, unsigned which) {
    if (e->kind == EXPR_CALL)
        return builtin_info((Builtin)e->index)->derivative(b->pool, e, which);
    if (e->kind == EXPR_POWER)
        return which ? expr_integer(b->pool, 0)
                     : expr_div(b->pool, expr_mul(b->pool, e->args[1], e), e->args[0]);
    const Expr **others = arena_copy(b->arena, e->args, e->count, sizeof *others);
    others[which] = expr_integer(b->pool, 1);
    return e->kind == EXPR_SUM ? others[which] : expr_product(b->pool, others, e->count);
}

// A running bound on the rounding error of `e`, in units of epsilon.
static const Expr *rounding(Builder *b, const Expr *e) {
    const Expr *sum = expr_map_get(&b->roundings, e);
    if (sum)
        return sum;
    sum = magnitude(b, e);
    if (e->kind == EXPR_IF)
        sum = expr_if(b->pool, e->args[0], rounding(b, e->args[1]), rounding(b, e->args[2]));
    for (unsigned i = 0; e->kind >= EXPR_SUM && e->kind <= EXPR_CALL && i < e->count; i++) {
        const Expr *inner = rounding(b, e->args[i]);
        if (e->kind == EXPR_SUM || e->kind == EXPR_CALL || inner != magnitude(b, e->args[i]))
            sum = expr_add(b->pool, sum,
                           expr_mul(b->pool, magnitude(b, slope_by_argument(b, e, i)), inner));
    }
    expr_map_put(&b->roundings, e, sum);
    return sum;
}

static void add(const Builder *b, ExprList *list, const Expr *e) {
    ARENA_PUSH(b->arena, list->items, list->count, e);
}

static void add_roundings(Builder *b, ExprList *list) {
    for (size_t i = 0, count = list->count; i < count; i++)
        add(b, list, rounding(b, list->items[i]));
}

static void add_gradient(const Builder *b, ExprList *list, const Expr *e) {
    for (size_t i = 0; i < b->n + 2; i++)
        add(b, list, expr_derive(b->pool, e, unknown(b, i)));
}

static ExprList rate_outputs(Builder *b) {
    ExprList list = {0};
    for (size_t j = 0; j < b->n; j++) {
        const Expr *rate = at_rest(b, b->rates[j]);
        add(b, &list, b->model->is_map ? expr_sub(b->pool, rate, symbol(b, j)) : rate);
    }
    add_roundings(b, &list);
    for (size_t j = 0; j < b->n; j++)
        add_gradient(b, &list, list.items[j]);
    return list;
}

static ExprList linear_outputs(Builder *b) {
    ExprList list = {0};
    for (size_t k = 0; k < b->times.count; k++)
        for (size_t at = 0; at < b->n * b->n; at++)
            add(b, &list,
                at_rest(
                    b, expr_derive(b->pool, b->rates[at / b->n], symbol(b, k * b->n + at % b->n))));
    add_roundings(b, &list);
    for (size_t k = 1; k < b->times.count; k++)
        add(b, &list, lag_of(b, k));
    for (size_t k = 1; k < b->times.count; k++)
        add_gradient(b, &list, lag_of(b, k));
    return list;
}

// The symbols of the directions come after those of the slots.
static const Expr *direction(const Builder *b, size_t entry) {
    return symbol(b, slot_count(b) + entry);
}

static ExprList directional_outputs(Builder *b, size_t order) {
    const size_t slots = slot_count(b);
    ExprList list = {arena_copy(b->arena, b->rates, b->n, sizeof *b->rates), b->n};
    for (size_t d = 0; d < order; d++) {
        ExprMap tangents = {.arena = b->arena};
        for (size_t i = 0; i < slots + (d == 1 && order == 2 ? b->param_count : 0); i++)
            expr_map_put(&tangents, i < slots ? symbol(b, i) : b->params[i - slots],
                         direction(b, d * (slots + 2) + i));
        for (size_t j = 0; j < b->n; j++)
            list.items[j] = expr_derive_along(b->pool, list.items[j], &tangents);
    }
    for (size_t j = 0; j < b->n; j++)
        list.items[j] = at_rest(b, list.items[j]);
    return list;
}

static void add_margin(Builder *b, ExprList *list, size_t index, bool upper) {
    const Expr *limit = upper ? b->model->states[index].upper : b->model->states[index].lower;
    const Expr *margin = limit ? of_point(b, expr_sub(b->pool, state(b, index), limit)) : NULL;
    if (margin)
        add(b, list, upper ? expr_neg(b->pool, margin) : margin);
    else if (list->count < b->n)
        add(b, list, expr_integer(b->pool, 1));
}

static ExprList margin_outputs(Builder *b) {
    ExprList list = {0};
    for (size_t j = 0; j < b->n; j++)
        add_margin(b, &list, b->kept[j], false);
    for (size_t i = 0; i < b->model->state_count; i++) {
        add_margin(b, &list, i, true);
        if (b->values[i] != state(b, i))
            add_margin(b, &list, i, false);
    }
    return list;
}

static ExprList observed_outputs(Builder *b) {
    ExprList list = {0};
    const Expr *zero = expr_integer(b->pool, 0), *yield = zero;
    for (size_t i = 0; i < b->model->state_count; i++) { // what rounding leaves of a total is 0
        const Expr *value = of_point(b, state(b, i));
        const Expr *noise = expr_mul(b->pool, expr_double(b->pool, 1e-12), rounding(b, value));
        add(b, &list,
            expr_if(b->pool, expr_compare(b->pool, RELATION_LESS, magnitude(b, value), noise), zero,
                    value));
    }
    for (size_t c = 0; c < b->model->column_count; c++)
        if (b->model->columns[c].kind == COLUMN_HARVEST)
            yield = expr_add(b->pool, yield, of_point(b, b->model->columns[c].value));
    add(b, &list, yield);
    add_gradient(b, &list, yield);
    return list;
}

static bool compile(const Builder *b, ExprList outputs, size_t directions, PpmCountedKernel *kernel,
                    PpmError *error) {
    ExprList inputs = {0};
    for (size_t i = 0; i < b->n + 2; i++)
        add(b, &inputs, unknown(b, i));
    for (size_t i = 0; i < directions * (slot_count(b) + 2); i++)
        add(b, &inputs, direction(b, i));
    if (expr_pool_overflowed(b->pool)) {
        ppm_fail(error, PPM_FAILED, "the model's derivatives are too large");
        return false;
    }
    kernel->operations = expr_nodes(b->arena, outputs.items, outputs.count).count + outputs.count;
    kernel->call =
        kernel_compile(b->pool, inputs.items, inputs.count, outputs.items, outputs.count, error);
    return kernel->call != NULL;
}

static PpmStatus check_lags(Builder *b, const BifurcationOptions *options, PpmSystem *system,
                            PpmError *error) {
    double *params = ARENA_NEW(b->arena, double, b->model->param_count);
    for (size_t k = 1; k < b->times.count; k++) {
        const Expr *lag = lag_of(b, k);
        const char *time = expr_text(b->arena, b->times.items[k], &b->model->names);
        system->moving_lags |= (lag->uses & USES_SYMBOL) != 0;
        if (lag->uses & USES_TIME)
            return ppm_fail(error, PPM_BAD_INPUT,
                            "the delay in `%.200s` changes with t, so stability cannot be read "
                            "from characteristic roots",
                            time);
        if (b->model->is_map && (lag->uses & (USES_PARAM | USES_SYMBOL)))
            return ppm_fail(error, PPM_BAD_INPUT,
                            "the delay in `%.200s` counts the steps of a map, so it cannot vary "
                            "smoothly; try each value with --set",
                            time);
        for (size_t corner = 0; corner < 4 && !(lag->uses & USES_SYMBOL); corner++) {
            for (size_t a = 0; a < options->axis_count; a++)
                params[options->axes[a].param] =
                    corner >> a & 1 ? options->axes[a].high : options->axes[a].low;
            if (expr_evaluate(lag, &(ExprPoint){.params = params}) < 0)
                return ppm_fail(error, PPM_BAD_INPUT,
                                "within this range the time `%.200s` lies in the future; a delay "
                                "cannot be negative",
                                time);
        }
    }
    return PPM_OK;
}

static void describe_states(Builder *b, PpmSystem *system) {
    bool *positive = ARENA_NEW(b->arena, bool, b->n), *vanishes = ARENA_NEW(b->arena, bool, b->n);
    for (size_t j = 0; j < b->n; j++) {
        const Expr *lower = b->model->states[b->kept[j]].lower;
        lower = lower ? bound(b, lower) : NULL;
        positive[j] = lower && lower->kind == EXPR_NUMBER && lower->value >= 0;
        vanishes[j] = positive[j] && lower->value == 0 && vanishes_with(b, b->kept[j]);
    }
    system->positive = positive;
    system->vanishes = vanishes;
}

static PpmStatus check_autonomous(const Model *model, PpmError *error) {
    if (model->event_count > 0)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "%s:%u: a model with events has no branches of equilibria; `ppm sweep` "
                        "shows what its runs settle to",
                        model->events[0].place.file, model->events[0].place.line);
    for (size_t i = 0; i < model->state_count; i++)
        if (model->states[i].rate->uses & USES_TIME)
            return ppm_fail(error, PPM_BAD_INPUT,
                            "%s:%u: the equation of %s depends on t, so the model has no branches "
                            "of equilibria; `ppm sweep` shows what its runs settle to",
                            model->states[i].place.file, model->states[i].place.line,
                            model->states[i].name);
    return PPM_OK;
}

PpmStatus system_compile(Arena *arena, const Model *model, const BifurcationOptions *options,
                         PpmBudget budget, CompiledSystem *compiled, PpmError *error) {
    if (check_autonomous(model, error))
        return error->status;
    if (model->state_count > MOST_STATES)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "the model has %zu states; branches can be followed for at most %d",
                        model->state_count, MOST_STATES);
    const ExprMap empty = {.arena = arena};
    Builder b = {.arena = arena,
                 .pool = model->pool,
                 .model = model,
                 .param_count = options->axis_count,
                 .to_slots = empty,
                 .to_rest = empty,
                 .roundings = empty};
    b.params[1] = expr_leaf(b.pool, EXPR_SYMBOL, 0);
    for (size_t a = 0; a < options->axis_count; a++)
        b.params[a] = expr_leaf(b.pool, EXPR_PARAM, options->axes[a].param);
    compiled->totals = conserved_totals(arena, model, b.params, b.param_count, budget);
    choose_states(&b, &compiled->totals);
    if (b.n == 0)
        return ppm_fail(error, PPM_BAD_INPUT, "no state of this model ever changes");
    write_in_slots(&b);
    const ExprList margins = margin_outputs(&b);
    PpmSystem *system = &compiled->system;
    *system = (PpmSystem){.n = b.n,
                          .state_count = model->state_count,
                          .delay_count = b.times.count - 1,
                          .margin_count = margins.count,
                          .discrete = model->is_map};
    compiled->kept = b.kept;
    describe_states(&b, system);
    const bool done = check_lags(&b, options, system, error) == PPM_OK &&
                      compile(&b, rate_outputs(&b), 0, &system->rates, error) &&
                      compile(&b, linear_outputs(&b), 0, &system->linear, error) &&
                      compile(&b, directional_outputs(&b, 2), 2, &system->second, error) &&
                      compile(&b, directional_outputs(&b, 3), 3, &system->third, error) &&
                      compile(&b, margins, 0, &system->margins, error) &&
                      compile(&b, observed_outputs(&b), 0, &system->observe, error);
    return done ? PPM_OK : error->status;
}
