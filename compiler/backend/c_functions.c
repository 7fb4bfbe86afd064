// The functions of a descriptor; ppm_model.h says what each must compute.
#include "compiler/algebra/derive.h"
#include "compiler/backend/c_writer.h"
#include "compiler/backend/structure.h"

#include <ctype.h>

enum {
    PIECE_LIMIT = 600, // operations a function; see CodeStyle
    MOST_NAMED = 100,  // variables that are read into locals, for the reader's sake
    // Entries of a Jacobian, beyond a sparse one, that libtcc and the system compiler take on.
    MOST_ENTRIES = 250000,
    MOST_NATIVE_ENTRIES = 50000,
    SPARSE_ROW = 12,
};

// The user's name with an ending that no keyword or macro has. A name that needs respelling gets a
// number instead, so that it stays distinct.
static const char *local_name(Arena *arena, const char *name, const Expr *variable) {
    Text local = {.arena = arena};
    bool plain = isalpha((unsigned char)name[0]);
    text_add(&local, plain ? "" : "u");
    for (const char *c = name; *c; c++) {
        const bool kept = isalnum((unsigned char)*c) || *c == '_';
        plain = plain && kept;
        if (kept || *c == '[' || *c == ',')
            text_add_bytes(&local, kept ? c : "_", 1);
    }
    if (plain)
        text_add(&local, "_");
    else
        text_format(&local, "_%c%u", variable->kind == EXPR_STATE ? 'y' : 'p', variable->index);
    return text_string(&local);
}

CodeInput c_input(const void *context, const Expr *variable) {
    const System *system = context;
    const Model *model = system->model;
    Arena *arena = expr_pool_arena(model->pool);
    if (variable->kind == EXPR_TIME)
        return (CodeInput){.access = "in->t"};
    if (variable->kind == EXPR_SYMBOL)
        return (CodeInput){.access = arena_format(arena, "in->%s[%zu]",
                                                  symbol_is_mode(variable) ? "mode" : "tangent",
                                                  symbol_number(variable))};
    if (variable->kind == EXPR_DELAYED) {
        const SystemRead *read = expr_map_get(&system->read_of, variable);
        return (CodeInput){.access = read ? arena_format(arena, "in->past[%zu]", read->number)
                                          : "unlisted_delayed_value"};
    }
    const bool state = variable->kind == EXPR_STATE;
    const char *name = (state ? model->names.states : model->names.params)[variable->index];
    const bool named = model->state_count + model->param_count <= MOST_NAMED;
    return (CodeInput){arena_format(arena, "in->%c[%u]", state ? 'y' : 'p', variable->index),
                       named ? local_name(arena, name, variable) : NULL};
}

static const Expr **new_list(const CWriter *w, size_t count) {
    return ARENA_NEW(w->arena, const Expr *, count);
}

// A function with nothing to compute is left out.
static size_t define(CWriter *w, const char *purpose, CodeFunction function) {
    size_t used = 0;
    for (size_t i = 0; i < function.count; i++)
        used += function.values[i] != NULL;
    if (!used)
        return 0;
    text_format(&w->text, "// %s\n", purpose);
    text_format(&w->fields, "    .%s = %s,\n", function.name, function.name);
    const size_t cost = code_function(w->code, &w->text, &function);
    w->cost += cost;
    return cost;
}

static void define_list(CWriter *w, const char *name, const char *purpose,
                        const Expr *const *values, size_t count) {
    define(w, purpose, (CodeFunction){name, values, count, NULL, true});
}

static const Expr *unless_number(const Expr *e) {
    return e && e->kind != EXPR_NUMBER ? e : NULL;
}

static void define_setup(CWriter *w) {
    const Model *model = w->model;
    const System *system = w->system;
    const size_t n = model->state_count, params = model->param_count;
    const Expr **defaults = new_list(w, params + n), **bounds = new_list(w, 2 * n);
    for (size_t i = 0; i < params; i++)
        defaults[i] = unless_number(model->params[i].definition);
    for (size_t i = 0; i < n; i++) {
        defaults[params + i] = unless_number(model->states[i].initial);
        bounds[2 * i] = unless_number(model->states[i].lower);
        bounds[2 * i + 1] = unless_number(model->states[i].upper);
    }
    const size_t time_count = 1 + system->delay_count + model->event_count;
    const Expr **times = new_list(w, time_count);
    times[0] = model->until;
    for (size_t j = 0; j < system->delay_count; j++)
        times[1 + j] = system->delays[j].time ? NULL : system->delays[j].lag;
    for (size_t e = 0; e < model->event_count; e++)
        times[1 + system->delay_count + e] =
            system->conditions[e] ? NULL : model->events[e].trigger;
    define(w, "The parameters and initial values that follow others.",
           (CodeFunction){"defaults", defaults, params + n, NULL, false});
    define(w, "The bounds that are not plain numbers.",
           (CodeFunction){"bounds", bounds, 2 * n, NULL, false});
    define(w, "The length of a run, the constant lags, and the times of events.",
           (CodeFunction){"times", times, time_count, NULL, false});
}

static void define_rates(CWriter *w) {
    const Model *model = w->model;
    const System *system = w->system;
    const size_t n = model->state_count;
    const char **notes = ARENA_NEW(w->arena, const char *, n);
    for (size_t i = 0; i < n; i++) {
        const char *name = model->states[i].name;
        notes[i] = model->is_map           ? arena_format(w->arena, "%s(t + 1)", name)
                   : system->per_capita[i] ? arena_format(w->arena, "%s'/%s", name, name)
                                           : arena_format(w->arena, "%s'", name);
    }
    w->rate_cost =
        define(w, "The right sides. One that has its own state as a factor is given without it.",
               (CodeFunction){"rate", system->rates, n, notes, true});
    define_list(w, "magnitude", "The size of the terms in each rate.", system->magnitudes, n);
}

// Counts the entries first, since a term that every rate shares makes n^2 of them.
static bool jacobian_fits(const CWriter *w) {
    ARENA_SCRATCH(scratch);
    const size_t n = w->model->state_count, variables = n + w->system->read_count;
    const ExprList nodes = expr_nodes(scratch, w->system->rates, n);
    size_t *reach = ARENA_NEW(scratch, size_t, nodes.count), total = 0;
    ExprMap reach_of = {.arena = scratch};
    for (size_t k = 0; k < nodes.count; k++) {
        const Expr *e = nodes.items[k];
        for (size_t i = 0; i < e->count; i++)
            reach[k] += *(const size_t *)expr_map_get(&reach_of, e->args[i]);
        if (e->kind == EXPR_STATE || e->kind == EXPR_DELAYED)
            reach[k] = 1;
        reach[k] = reach[k] < variables ? reach[k] : variables;
        expr_map_put(&reach_of, e, &reach[k]);
    }
    for (size_t i = 0; i < n; i++)
        total += *(const size_t *)expr_map_get(&reach_of, w->system->rates[i]);
    return total <= (w->options->native ? MOST_NATIVE_ENTRIES : MOST_ENTRIES) + SPARSE_ROW * n;
}

// The rate of change of `e` as time passes and the states and delayed values follow the tangent.
static const Expr *slope_of(CWriter *w, const Expr *e) {
    const System *system = w->system;
    const size_t n = w->model->state_count;
    if (!w->tangents.count) {
        expr_map_put(&w->tangents, expr_leaf(w->model->pool, EXPR_TIME, 0),
                     expr_integer(w->model->pool, 1));
        for (size_t i = 0; i < n + system->read_count; i++)
            expr_map_put(&w->tangents,
                         i < n ? expr_leaf(w->model->pool, EXPR_STATE, i)
                               : system->reads[i - n].value,
                         system_tangent(system, i));
    }
    return expr_derive_along(w->model->pool, e, &w->tangents);
}

static void define_switches(CWriter *w) {
    const System *system = w->system;
    const size_t count = system->switch_count;
    const Expr **values = new_list(w, 2 * count), **slopes = new_list(w, count);

    bool may_slide = false;
    for (size_t k = 0; k < count; k++) {
        const SystemSwitch *item = &system->switches[k];
        values[k] = item->value;
        values[count + k] = item->magnitude;
        if (item->kind != PPM_KINK)
            slopes[k] = slope_of(w, item->value);
        may_slide |= item->in_rates && slopes[k];
    }
    define_list(w, "switch_values",
                "The values whose signs or floors are the modes, then their magnitudes.", values,
                2 * count);
    define_list(w, "switch_slopes", "How fast those values move along the tangent.", slopes, count);
    define_list(w, "sliding_columns", "The columns in the given modes.", system->sliding_columns,
                may_slide ? w->model->column_count : 0);
}

static void define_delays(CWriter *w) {
    const System *system = w->system;
    const size_t n = system->read_count ? w->model->state_count : 0;
    const Expr **times = new_list(w, system->delay_count), **history = new_list(w, n);
    for (size_t j = 0; j < system->delay_count; j++)
        times[j] = system->delays[j].time;
    for (size_t i = 0; i < n; i++)
        history[i] = w->model->states[i].history;
    define_list(w, "delay_times", "The times that the varying delays read.", times,
                system->delay_count);
    define_list(w, "history", "The states before t = 0.", history, n);
}

static void define_events(CWriter *w) {
    const Model *model = w->model;
    ExprList actions = {0}, slopes = {0};
    for (size_t e = 0; e < model->event_count; e++) {
        for (size_t a = 0; a < model->events[e].assignment_count; a++) {
            const ModelAssignment *assignment = &model->events[e].assignments[a];
            const Expr *factor =
                w->system->per_capita[assignment->state]
                    ? per_capita_form(w->model->pool, assignment->value,
                                      expr_leaf(w->model->pool, EXPR_STATE, assignment->state))
                    : NULL;
            expr_list_add(w->arena, &actions, factor ? factor : assignment->value);
            if (w->jacobian.count)
                expr_list_add(w->arena, &slopes, slope_of(w, assignment->value));
            ARENA_PUSH(w->arena, w->assignments, w->assignment_count,
                       (PpmAssignment){(unsigned)assignment->state, factor != NULL});
        }
    }
    define_list(w, "conditions", "Whether the condition of each `when` holds.",
                w->system->conditions, model->event_count);
    define_list(w, "actions", "What the events assign, in the order of `assignments`.",
                actions.items, actions.count);
    define_list(w, "action_slopes", "How fast the new values move along the tangent.", slopes.items,
                slopes.count);
}

static void define_columns(CWriter *w) {
    const Model *model = w->model;
    const size_t count = model->column_count, term_count = w->system->term_count;
    const Expr **columns = new_list(w, count), **terms = new_list(w, term_count);
    const char **names = ARENA_NEW(w->arena, const char *, count);
    for (size_t i = 0; i < term_count; i++)
        terms[i] = w->system->terms[i].value;
    for (size_t c = 0; c < count; c++) {
        columns[c] = model->columns[c].value;
        names[c] = model->columns[c].name;
    }
    define(w, "The harvests, controls and outputs.",
           (CodeFunction){"column_values", columns, count, names, true});
    define_list(w, "term_values", "The named terms, for finding one that has no value.", terms,
                term_count);
}

void c_write_functions(CWriter *w) {
    const CodeStyle style = {.type = "double",
                             .input_type = "PpmInput",
                             .input = c_input,
                             .context = w->system,
                             .piece_limit = w->options->native ? PIECE_LIMIT : 0};
    w->code = code_new(w->model->pool, &style);
    w->tangents.arena = w->arena;
    define_rates(w);
    if (w->options->jacobian && jacobian_fits(w)) {
        w->jacobian = system_jacobian(w->system);
        define_list(w, "jacobian", "The derivatives of `rate`, in the order of `entries`.",
                    w->jacobian.values, w->jacobian.count);
    }
    define_columns(w);
    define_switches(w);
    define_delays(w);
    define_events(w);
    define_setup(w);
    text_add(
        &w->text,
        "// What depends only on the parameters, which the functions above read from in->c.\n");
    text_format(&w->fields, "    .constants = constants,\n    .constant_count = %zu,\n",
                code_constants(w->code, &w->text, &style));
}
