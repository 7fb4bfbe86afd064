// XPPAUT has short names that ignore case, short lines, and comparisons that bind as tightly as
// powers. Its events watch a formula cross 0, and assign one after another.
#include "compiler/exchange/xpp/xpp.h"

#include "compiler/algebra/number.h"
#include "compiler/base/text.h"
#include "compiler/exchange/spelling.h"
#include "runtime/core/error.h"

#include <math.h>
#include <string.h>

// XPPAUT 6.11's limits.
enum {
    LONGEST_NAME = 9,
    LONGEST_FORMULA = 36, // names and numbers
    LONGEST_LINE = 1000,
    LONGEST_EVENT_FORMULA = 250,
    LONGEST_HISTORY = 75,
    MOST_ASSIGNMENTS = 20,
    MOST_PARAMS = 390,
    MOST_DERIVED = 200,
    MOST_VARIABLES = 1900, // with the fixed variables and the columns
};

enum {
    ROWS = 1000,
    STEPS_A_ROW = 100,
    FINER_FOR_DELAYS = 10,  // as XPPAUT's error in a delayed value shrinks only with the step
    FEW_STATES = 20,        // that can afford those finer steps
    TOLERANCE_MARGIN = 100, // for the one absolute tolerance that all the states share
    LONGEST_COMMENT = 200,
};

static const double VAST = 1e300;           // XPPAUT has no infinity
static const double RELATIVE_ONLY = 1e-100; // an absolute tolerance too small to matter

static const char RESERVED[] =
    "sin cos tan asin acos atan atan2 sinh cosh tanh exp ln log log10 sqrt abs heav sign flr ceil "
    "mod max min delay del_shft shift ishift sum of if then else not ran normal poisson besselj "
    "bessely besseli erf erfc lgamma hom_bcs int set pi start end nxxqq mouse_x mouse_y mouse_vx "
    "mouse_vy out_put arret arg1 arg2 arg3 arg4 arg5 arg6 arg7 arg8 arg9 arg10 arg11 arg12 arg13 "
    "arg14 arg15 arg16 arg17 arg18 arg19 arg20";

// The argument of a delayed value is here its lag; see `respell`.
static const Notation notation = {
    .dialect = IN_XPPAUT,
    .forms =
        {
            [FORM_INFINITY] = {"1e300", BINDS_ATOM, {0}},
            [FORM_UNDEFINED] = {"sqrt(-1)", BINDS_ATOM, {0}},
            [FORM_DELAYED] = {"delay(@1,@2)", BINDS_ATOM, {0}},
            [FORM_CALL_OF_TWO] = {"@1(@2,@3)", BINDS_ATOM, {0}},
            [FORM_AND] = {"@1&@2", BINDS_AND, {BINDS_ATOM, BINDS_ATOM}},
            [FORM_OR] = {"@1|@2", BINDS_OR, {BINDS_ATOM, BINDS_ATOM}},
            [FORM_NOT] = {"not(@1)", BINDS_NOT, {0}},
            [FORM_IF] = {"if(@1)then(@2)else(@3)", BINDS_LOOSELY, {0}},
            [FORM_COMPARE] = {"@1@2@3", BINDS_RELATION, {BINDS_ATOM, 0, BINDS_ATOM}},
        },
    .plus = "+",
    .minus = "-",
    .in_doubles = true,
};

typedef struct {
    Arena *arena;
    const Model *model;
    ExportPlan plan;
    Speller speller;
    ExprMap respelt;
    const char *crossing; // the function that events watch their formulas through
    Text out;
    PpmError *error;
    bool failed;
} OdeWriter;

static void refuse(OdeWriter *writer, Place place, const char *what) {
    if (!writer->failed)
        ppm_fail(writer->error, PPM_BAD_INPUT, "%s:%u: XPPAUT cannot take %s", place.file,
                 place.line, what);
    writer->failed = true;
}

static const Expr *respell_rule(void *context, const Expr *e) {
    const OdeWriter *writer = context;
    ExprPool *pool = writer->model->pool;
    if (e->kind == EXPR_DELAYED) {
        const Expr *lag = expr_sub(pool, expr_leaf(pool, EXPR_TIME, 0), e->args[0]);
        // A lag of t itself would be read as no delay at all.
        return expr_delayed(pool, e->index,
                            lag->kind == EXPR_TIME ? expr_call(pool, BUILTIN_ABS, lag, NULL) : lag);
    }
    // XPPAUT's mod is ours only for a positive divisor.
    if (!expr_calls(e, BUILTIN_MOD) || (!(e->args[1]->uses & ~(unsigned)USES_PARAM) &&
                                        expr_evaluate(e->args[1], &writer->plan.start) > 0))
        return e;
    return stair_value(pool, e, expr_call(pool, BUILTIN_FLOOR, stair_argument(pool, e), NULL));
}

static const Expr *respell(OdeWriter *writer, const Expr *e) {
    return expr_rewrite(writer->model->pool, e, respell_rule, writer, &writer->respelt);
}

static const char *formula(OdeWriter *writer, const Expr *e, size_t longest, Place place) {
    const char *text = spelling_formula(&writer->speller, e);
    if (writer->speller.unspelt)
        refuse(writer, place, arena_format(writer->arena, "`%s`", writer->speller.unspelt));
    if (writer->speller.too_long || strlen(text) > longest)
        refuse(writer, place,
               arena_format(writer->arena, "a formula of more than %zu characters here", longest));
    return text;
}

static const char *number(const OdeWriter *writer, double value) {
    return number_shortest(writer->arena, value);
}

// XPPAUT has no comments at the end of a line.
static void write_note(OdeWriter *writer, const char *name, const char *own, const char *words) {
    const bool renamed = strcmp(name, own) != 0 && !strchr(own, '[');
    if (renamed || words)
        text_format(&writer->out, "# %s%s%.*s%s%.*s\n", name, renamed ? " is " : "",
                    renamed ? LONGEST_COMMENT : 0, own, words ? ": " : "", LONGEST_COMMENT,
                    words ? spelling_comment(writer->arena, words) : "");
}

static void declare_parameters(OdeWriter *writer) {
    const Model *model = writer->model;
    for (size_t k = 0, count = 0, derived = 0; k < model->state_count + model->param_count; k++) {
        if (model->order[k]->kind != EXPR_PARAM)
            continue;
        const size_t i = model->order[k]->index;
        const ModelParam *param = &model->params[i];
        const char *name = writer->speller.names.params[i];
        derived += param->definition->uses & USES_PARAM ? 1 : 0;
        if (++count > MOST_PARAMS || derived > MOST_DERIVED)
            refuse(writer, param->place, "more than 390 parameters, or 200 derived ones");
        write_note(writer, name, param->name, param->text);
        if (param->definition->uses & USES_PARAM)
            text_format(&writer->out, "!%s=%s\n", name,
                        formula(writer, respell(writer, param->definition), LONGEST_EVENT_FORMULA,
                                param->place));
        else
            text_format(&writer->out, "par %s=%s\n", name,
                        number(writer, fmax(-VAST, fmin(writer->plan.start.params[i], VAST))));
    }
}

// x(0)=… sets the history, and a later `init` the value at 0.
static void write_start(OdeWriter *writer) {
    const Model *model = writer->model;
    for (size_t i = 0; i < model->state_count; i++) {
        const ModelState *state = &model->states[i];
        const char *name = writer->speller.names.states[i];
        const char *value = number(writer, writer->plan.start.states[i]);
        write_note(writer, name, state->name, state->text);
        if (model->delay_count)
            text_format(&writer->out, "%s(0)=%s\n", name,
                        state->history ? formula(writer, respell(writer, state->history),
                                                 LONGEST_HISTORY, state->place)
                                       : value);
        if (!model->delay_count || state->history)
            text_format(&writer->out, "init %s=%s\n", name, value);
    }
}

static void define_equations(OdeWriter *writer) {
    const Model *model = writer->model;
    const size_t states = model->state_count, count = states + model->column_count;
    const Expr **values = ARENA_NEW(writer->arena, const Expr *, count);
    const char **names = ARENA_NEW(writer->arena, const char *, count);
    for (size_t i = 0; i < count; i++) {
        values[i] =
            respell(writer, i < states ? writer->plan.rates[i] : writer->plan.columns[i - states]);
        names[i] = i < states ? writer->speller.names.states[i]
                              : spelling_name(&writer->speller, model->columns[i - states].name);
    }
    const NamedTerms terms = spelling_name_terms(&writer->speller, &writer->plan, values, count);
    const Place place = model->states[0].place;
    if (count + terms.count > MOST_VARIABLES)
        refuse(writer, place, "more than 1,900 equations, shared terms and columns");
    for (size_t i = 0; i < terms.count; i++)
        text_format(&writer->out, "%s=%s\n", terms.items[i].name,
                    formula(writer, terms.items[i].value, LONGEST_LINE, place));
    for (size_t i = 0; i < states; i++)
        text_format(&writer->out, "%s%s=%s\n", names[i], model->is_map ? "(t+1)" : "'",
                    formula(writer, values[i], LONGEST_LINE, model->states[i].place));
    for (size_t i = states; i < count; i++) {
        const ModelColumn *column = &model->columns[i - states];
        write_note(writer, names[i], column->name, column->text);
        text_format(&writer->out, "aux %s=%s\n", names[i],
                    formula(writer, values[i], LONGEST_LINE, column->place));
    }
}

// A formula that is positive while `condition` has not the value `truth`; NULL if there is none.
static const Expr *distance(ExprPool *pool, const Expr *condition, bool truth, size_t *budget) {
    if (!*budget)
        return NULL;
    --*budget;
    if (condition->kind == EXPR_NUMBER)
        return expr_integer(pool, 1);
    if (condition->kind == EXPR_NOT)
        return distance(pool, condition->args[0], !truth, budget);
    if (condition->kind == EXPR_COMPARE && condition->index < RELATION_EQUAL) {
        const bool turned = (condition->index >= RELATION_GREATER) == truth;
        return expr_sub(pool, condition->args[turned], condition->args[!turned]);
    }
    if (condition->kind != EXPR_AND && condition->kind != EXPR_OR)
        return NULL;
    const Expr *a = distance(pool, condition->args[0], truth, budget);
    const Expr *b = distance(pool, condition->args[1], truth, budget);
    const Builtin join = (condition->kind == EXPR_AND) == truth ? BUILTIN_MAX : BUILTIN_MIN;
    return a && b ? expr_call(pool, join, a, b) : NULL;
}

// A formula that falls through 0 at the event.
static const Expr *falling_formula(const OdeWriter *writer, const ModelEvent *event) {
    ExprPool *pool = writer->model->pool;
    const Expr *t = expr_leaf(pool, EXPR_TIME, 0);
    if (event->kind == EVENT_AT)
        return expr_sub(pool, event->trigger, t);
    if (event->kind == EVENT_WHEN)
        return distance(pool, event->trigger, true, &(size_t){LONGEST_FORMULA});
    const Expr *half = expr_div(pool, event->trigger, expr_integer(pool, 2));
    return expr_sub(pool, half,
                    expr_call(pool, BUILTIN_MOD, expr_add(pool, t, half), event->trigger));
}

// An assignment that may come next, as none of the others left reads its state; or `count`.
static size_t next_assignment(ExprPool *pool, const ModelAssignment *left, size_t count) {
    for (size_t i = 0; i < count; i++) {
        bool is_read = false;
        for (size_t j = 0; j < count; j++)
            is_read = is_read || (j != i && expr_contains(left[j].value, expr_leaf(pool, EXPR_STATE,
                                                                                   left[i].state)));
        if (!is_read)
            return i;
    }
    return count;
}

static void write_assignments(OdeWriter *writer, ModelEvent *event) {
    for (size_t count = event->assignment_count; count && !writer->failed; count--) {
        const size_t next = next_assignment(writer->model->pool, event->assignments, count);
        if (next == count) {
            refuse(writer, event->place,
                   "an event whose assignments each need another's old value");
            return;
        }
        const ModelAssignment change = event->assignments[next];
        memmove(event->assignments + next, event->assignments + next + 1,
                (count - next - 1) * sizeof change);
        text_format(
            &writer->out, "%s=%s%s", writer->speller.names.states[change.state],
            formula(writer, respell(writer, change.value), LONGEST_EVENT_FORMULA, event->place),
            count > 1 ? ";" : "}\n");
    }
}

// XPPAUT can miss an event that falls exactly on a step, and fires one again if rounding leaves the
// interpolated point just short of the crossing.
static void write_crossing(OdeWriter *writer) {
    writer->crossing = spelling_name(&writer->speller, "crossing");
    text_format(
        &writer->out,
        "\n# The shift keeps a crossing off the steps; the bend makes XPPAUT stop beyond it.\n"
        "%s(u)=max(u-1e-8,0.99*(u-1e-8))\n",
        writer->crossing);
}

static void write_event(OdeWriter *writer, ModelEvent *event) {
    const Expr *falling = falling_formula(writer, event);
    if (writer->model->is_map)
        refuse(writer, event->place, "an event in a map");
    else if (!falling)
        refuse(writer, event->place, "an event on == or !=, or on so many comparisons");
    else if (event->assignment_count > MOST_ASSIGNMENTS)
        refuse(writer, event->place, "an event with more than 20 assignments");
    if (writer->failed)
        return;
    const size_t start = writer->out.length;
    if (event->kind == EVENT_AT && expr_evaluate(event->trigger, &writer->plan.start) == 0)
        text_add(&writer->out, "global 0 t {");
    else
        text_format(&writer->out, "global -1 {%s(%s)} {", writer->crossing,
                    formula(writer, respell(writer, falling), LONGEST_EVENT_FORMULA, event->place));
    write_assignments(writer, event);
    if (writer->out.length - start > LONGEST_LINE)
        refuse(writer, event->place, "an event of more than 1,000 characters");
}

// Room for twice each constant delay, so that it can be raised; a varying one may reach to the
// start.
static double longest_delay(const OdeWriter *writer, double until) {
    double longest = 0;
    for (size_t i = 0; i < writer->model->delay_count; i++)
        longest = fmax(longest, expr_evaluate(writer->model->delays[i].lag, &writer->plan.start));
    return ceil(2 * longest + (plan_varying_delay(&writer->plan) ? until : 0) + 1);
}

// Events and delays are only as accurate as the step is short, so they get small fixed steps.
static void write_options(OdeWriter *writer) {
    const Model *model = writer->model;
    Text *out = &writer->out;
    const double until = expr_evaluate(model->until, &writer->plan.start);
    const int steps =
        STEPS_A_ROW *
        (model->delay_count && model->state_count <= FEW_STATES ? FINER_FOR_DELAYS : 1);
    double tolerance = INFINITY;
    for (size_t i = 0; i < model->state_count; i++)
        if (writer->plan.tolerances[i] > PLAN_RELATIVE_ONLY)
            tolerance = fmin(tolerance, writer->plan.tolerances[i] / TOLERANCE_MARGIN);
    text_format(out, "@ total=%s,bound=1e300,maxstor=%.0f\n", number(writer, until),
                model->is_map ? until + 10 : 2 * ROWS);
    if (model->is_map)
        text_add(out, "@ meth=discrete,dt=1\n");
    else if (model->delay_count || model->event_count || writer->plan.has_switches)
        text_format(out, "@ meth=rungekutta,dt=%.15g,nout=%d\n", until / ROWS / steps, steps);
    else
        text_format(out, "@ meth=cvode,dt=%.15g,tol=1e-10,atol=%.0e\n", until / ROWS,
                    isfinite(tolerance) ? tolerance : RELATIVE_ONLY);
    if (model->delay_count)
        text_format(out, "@ delay=%s\n", number(writer, longest_delay(writer, until)));
    if (!model->is_map && plan_shortest_lag(&writer->plan) < 2 * until / ROWS / steps)
        refuse(writer, model->delays->place,
               "a delay shorter than two of its steps; shorten the run");
}

const char *xpp_write(Arena *arena, const Model *model, PpmError *error) {
    OdeWriter writer = {arena,
                        model,
                        plan_new(arena, model),
                        {arena, &notation, LONGEST_NAME, true, .longest_formula = LONGEST_FORMULA},
                        .respelt.arena = arena,
                        .out.arena = arena,
                        .error = error};
    spelling_reserve(&writer.speller, RESERVED, strlen(RESERVED));
    spelling_name_model(&writer.speller, model);
    if (model->title)
        text_format(&writer.out, "# %.*s\n", LONGEST_COMMENT,
                    spelling_comment(arena, model->title));
    text_add(&writer.out, "# Written by `ppm emit`. `xppaut FILE -silent` writes output.dat.\n\n");
    declare_parameters(&writer);
    text_add(&writer.out, "\n");
    write_start(&writer);
    text_add(&writer.out, "\n");
    define_equations(&writer);
    if (model->event_count)
        write_crossing(&writer);
    for (size_t i = 0; i < model->event_count; i++)
        write_event(&writer, &writer.plan.events[i]);
    text_add(&writer.out, "\n");
    write_options(&writer);
    text_add(&writer.out, "done\n");
    return writer.failed ? NULL : text_string(&writer.out);
}
