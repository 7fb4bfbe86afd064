// Compiles a model for the continuation. It is first rewritten in slots: a symbol for each
// independent state, at present and at each delay. Derivatives are taken by slot, and then all of a
// state's slots are made equal, as they are at rest. Second and third derivatives are taken along
// symbolic directions, so no tensor is formed.
#include "compiler/analysis/bifurcation/bifurcation.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/derive.h"
#include "compiler/backend/kernel.h"

// A state that a total determines is 0 when it is within this share of the terms that it is made
// of.
static const double CANCELLED = 1e-12;
// In nanoseconds, for each operation of a kernel.
static const double COMPILING_COST = 4000;

typedef struct {
    Arena *arena;
    ExprPool *pool;
    const Model *model;
    const ModelMeaning *meaning;
    DiagramRefusal *refusal;
    const Expr *params[2];
    size_t param_count, n;
    const Expr **rates; // by independent state, in slots
    ExprList times;     // at which states are read; the first is t
    ExprMap to_slots, to_rest, roundings;
} SlotModel;

static const Expr *state(const SlotModel *b, size_t index) {
    return expr_leaf(b->pool, EXPR_STATE, index);
}

// Symbol 0 stands in for a second parameter where there is none.
static const Expr *symbol(const SlotModel *b, size_t index) {
    return expr_leaf(b->pool, EXPR_SYMBOL, index + 1);
}

static size_t slot_count(const SlotModel *b) {
    return b->times.count * b->n;
}

// Entry i of the point z.
static const Expr *unknown(const SlotModel *b, size_t i) {
    return i < b->n ? symbol(b, i) : b->params[i - b->n];
}

static void add_slots(SlotModel *b, const Expr *time) {
    if (expr_list_find(b->times, time) < b->times.count)
        return;
    ExprMap slots = {.arena = b->arena};
    for (size_t j = 0; j < b->n; j++) {
        expr_map_put(&slots, b->meaning->independent.items[j], symbol(b, slot_count(b) + j));
        expr_map_put(&b->to_rest, symbol(b, slot_count(b) + j), symbol(b, j));
    }
    for (size_t i = 0; i < b->model->state_count; i++)
        expr_map_put(&b->to_slots, expr_delayed(b->pool, i, time),
                     expr_substitute(b->pool, b->meaning->values[i], &slots));
    expr_list_add(b->arena, &b->times, time);
}

static void write_in_slots(SlotModel *b) {
    add_slots(b, expr_leaf(b->pool, EXPR_TIME, 0));
    for (size_t i = 0; i < b->meaning->delayed.count; i++)
        add_slots(b, b->meaning->delayed.items[i]->args[0]);
    b->rates = ARENA_NEW(b->arena, const Expr *, b->n);
    for (size_t j = 0; j < b->n; j++)
        b->rates[j] = expr_substitute(b->pool, b->meaning->motion.items[j], &b->to_slots);
}

static const Expr *at_rest(SlotModel *b, const Expr *e) {
    return expr_substitute(b->pool, e, &b->to_rest);
}

// One of the model's expressions, as a function of z.
static const Expr *of_point(SlotModel *b, const Expr *e) {
    return expr_substitute(b->pool, expr_undelayed(b->pool, meaning_bind(b->meaning, e)),
                           &b->to_slots);
}

static const Expr *lag_of(SlotModel *b, size_t k) {
    return of_point(b, expr_sub(b->pool, b->times.items[0], b->times.items[k]));
}

static const Expr *magnitude(const SlotModel *b, const Expr *e) {
    return expr_call(b->pool, BUILTIN_ABS, e, NULL);
}

// How `e` changes with its argument number `which`.
static const Expr *slope_by_argument(const SlotModel *b, const Expr *e, unsigned which) {
    if (e->kind == EXPR_CALL)
        return call_slope(b->pool, e, which);
    if (e->kind == EXPR_POWER)
        return which ? expr_integer(b->pool, 0)
                     : expr_div(b->pool, expr_mul(b->pool, e->args[1], e), e->args[0]);
    const Expr **others = arena_copy(b->arena, e->args, e->count, sizeof *others);
    others[which] = expr_integer(b->pool, 1);
    return e->kind == EXPR_SUM ? others[which] : expr_product(b->pool, others, e->count);
}

// A running bound on the rounding error of `e`, in units of epsilon.
static const Expr *rounding(SlotModel *b, const Expr *e) {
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

static void add(const SlotModel *b, ExprList *list, const Expr *e) {
    expr_list_add(b->arena, list, e);
}

static void add_roundings(SlotModel *b, ExprList *list) {
    for (size_t i = 0, count = list->count; i < count; i++)
        add(b, list, rounding(b, list->items[i]));
}

static void add_gradient(const SlotModel *b, ExprList *list, const Expr *e) {
    for (size_t i = 0; i < b->n + 2; i++)
        add(b, list, expr_derive(b->pool, e, unknown(b, i)));
}

static ExprList rate_outputs(SlotModel *b) {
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

static ExprList linear_outputs(SlotModel *b) {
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
static const Expr *direction(const SlotModel *b, size_t entry) {
    return symbol(b, slot_count(b) + entry);
}

static ExprList directional_outputs(SlotModel *b, size_t order) {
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

static void add_margin(SlotModel *b, ExprList *list, size_t index, bool upper) {
    const Expr *limit = (upper ? b->meaning->upper : b->meaning->lower)[index];
    const Expr *margin = limit ? of_point(b, expr_sub(b->pool, state(b, index), limit)) : NULL;
    if (margin)
        add(b, list, upper ? expr_neg(b->pool, margin) : margin);
    else if (list->count < b->n)
        add(b, list, expr_integer(b->pool, 1));
}

static ExprList margin_outputs(SlotModel *b) {
    ExprList list = {0};
    for (size_t j = 0; j < b->n; j++)
        add_margin(b, &list, b->meaning->independent.items[j]->index, false);
    for (size_t i = 0; i < b->model->state_count; i++) {
        add_margin(b, &list, i, true);
        if (b->meaning->values[i] != state(b, i))
            add_margin(b, &list, i, false);
    }
    return list;
}

static ExprList observed_outputs(SlotModel *b) {
    ExprList list = {0};
    const Expr *zero = expr_integer(b->pool, 0), *yield = zero;
    for (size_t i = 0; i < b->model->state_count; i++) {
        const Expr *value = of_point(b, state(b, i));
        const Expr *noise = expr_mul(b->pool, expr_double(b->pool, CANCELLED), rounding(b, value));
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

static bool compile(const SlotModel *b, ExprList outputs, size_t directions,
                    PpmCountedKernel *kernel) {
    ExprList inputs = {0};
    for (size_t i = 0; i < b->n + 2; i++)
        add(b, &inputs, unknown(b, i));
    for (size_t i = 0; i < directions * (slot_count(b) + 2); i++)
        add(b, &inputs, direction(b, i));
    if (expr_pool_overflowed(b->pool)) {
        b->refusal->kind = DIAGRAM_TOO_LARGE;
        return false;
    }
    kernel->operations = expr_nodes(b->arena, outputs.items, outputs.count).count + outputs.count;
    ppm_charge(expr_pool_context(b->pool), COMPILING_COST * (double)kernel->operations);
    kernel->call = kernel_compile(b->pool, inputs.items, inputs.count, outputs.items, outputs.count,
                                  &b->refusal->failure);
    b->refusal->kind = kernel->call ? DIAGRAM_NOT_REFUSED : DIAGRAM_FAILED;
    return kernel->call != NULL;
}

static bool is_negative_at_a_corner(const SlotModel *b, const Expr *lag,
                                    const BifurcationOptions *options) {
    double *params = ARENA_NEW(b->arena, double, b->model->param_count);
    for (size_t corner = 0; corner < 4; corner++) {
        for (size_t a = 0; a < options->axis_count; a++)
            params[options->axes[a].param] =
                corner >> a & 1 ? options->axes[a].high : options->axes[a].low;
        if (expr_evaluate(lag, &(ExprPoint){.params = params}) < 0)
            return true;
    }
    return false;
}

static bool check_lags(SlotModel *b, const BifurcationOptions *options, PpmSystem *system) {
    DiagramRefusal *refusal = b->refusal;
    for (size_t k = 1; k < b->times.count && !refusal->kind; k++) {
        const Expr *lag = lag_of(b, k);
        refusal->time = b->times.items[k];
        system->moving_lags |= (lag->uses & USES_SYMBOL) != 0;
        if (lag->uses & USES_TIME)
            refusal->kind = DIAGRAM_MOVING_DELAY;
        else if (b->model->is_map && (lag->uses & (USES_PARAM | USES_SYMBOL)))
            refusal->kind = DIAGRAM_VARYING_STEPS;
        else if (!(lag->uses & USES_SYMBOL) && is_negative_at_a_corner(b, lag, options))
            refusal->kind = DIAGRAM_NEGATIVE_DELAY;
    }
    return !refusal->kind;
}

static void describe_states(SlotModel *b, PpmSystem *system) {
    bool *positive = ARENA_NEW(b->arena, bool, b->n), *vanishes = ARENA_NEW(b->arena, bool, b->n);
    for (size_t j = 0; j < b->n; j++) {
        const size_t i = b->meaning->independent.items[j]->index;
        const Expr *lower = b->meaning->lower[i];
        positive[j] = lower && lower->kind == EXPR_NUMBER && lower->value >= 0;
        vanishes[j] = positive[j] && lower->value == 0 && meaning_vanishes(b->meaning, i);
    }
    system->positive = positive;
    system->vanishes = vanishes;
}

bool compile_parametric(const ModelMeaning *meaning, const BifurcationOptions *options,
                        PpmSystem *system, DiagramRefusal *refusal) {
    const Model *model = meaning->model;
    const ExprMap empty = {.arena = meaning->arena};
    SlotModel b = {.arena = meaning->arena,
                   .pool = model->pool,
                   .model = model,
                   .meaning = meaning,
                   .refusal = refusal,
                   .param_count = options->axis_count,
                   .n = meaning->independent.count,
                   .to_slots = empty,
                   .to_rest = empty,
                   .roundings = empty};
    if (b.n == 0) {
        refusal->kind = DIAGRAM_NOTHING_MOVES;
        return false;
    }
    b.params[1] = expr_leaf(b.pool, EXPR_SYMBOL, 0);
    for (size_t a = 0; a < options->axis_count; a++)
        b.params[a] = expr_leaf(b.pool, EXPR_PARAM, options->axes[a].param);
    write_in_slots(&b);
    const ExprList margins = margin_outputs(&b);
    *system = (PpmSystem){.n = b.n,
                          .state_count = model->state_count,
                          .delay_count = b.times.count - 1,
                          .margin_count = margins.count,
                          .discrete = model->is_map};
    describe_states(&b, system);
    return check_lags(&b, options, system) && compile(&b, rate_outputs(&b), 0, &system->rates) &&
           compile(&b, linear_outputs(&b), 0, &system->linear) &&
           compile(&b, directional_outputs(&b, 2), 2, &system->second) &&
           compile(&b, directional_outputs(&b, 3), 3, &system->third) &&
           compile(&b, margins, 0, &system->margins) &&
           compile(&b, observed_outputs(&b), 0, &system->observe);
}
