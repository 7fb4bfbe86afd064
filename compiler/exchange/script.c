// Fills a language's template with a model.
#include "compiler/exchange/script.h"

#include "compiler/base/text.h"
#include "compiler/exchange/spelling.h"
#include "compiler/model/jacobian.h"
#include "runtime/core/error.h"

#include <string.h>

enum {
    LONGEST_NAME = 60,    // MATLAB's limit is 63
    LONGEST_FORMULA = 80, // R nests 50 brackets at most
    LARGEST_DENSE = 500,  // states
    MOST_PIECES = 100000, // in the method of steps
    LIST_WIDTH = 80,
};

typedef struct {
    Arena *arena;
    const Model *model;
    const Language *language;
    ExportPlan plan;
    Speller speller;
    ExprList switch_times, margins;
    Text out;
    const char *indent;
} Script;

static const char *index_text(const Script *script, size_t index) {
    return arena_format(script->arena, "%zu", index + script->language->notation.first_index);
}

static void write_line(Script *script, const char *code, const char *note) {
    text_format(&script->out, "%s%s", script->indent, code);
    if (note)
        text_format(&script->out, "%s%c %s", *code ? "  " : "", script->language->comment,
                    spelling_comment(script->arena, note));
    text_add(&script->out, "\n");
}

#define WRITE(script, pattern, note, ...)                                                         \
    write_line((script), PATTERN_FILL((script)->arena, (script)->language->pattern, __VA_ARGS__), \
               (note))

static const char *formula(Script *script, const Expr *e) {
    return spelling_formula(&script->speller, e);
}

// Reads the states that `values` use and computes their shared parts. Returns the values in those.
static const Expr **write_preamble(Script *script, const Expr *const *values, size_t count) {
    const Model *model = script->model;
    const ExprList nodes = expr_nodes(script->arena, values, count);
    bool *used = ARENA_NEW(script->arena, bool, model->state_count);
    for (size_t i = 0; i < nodes.count; i++)
        if (nodes.items[i]->kind == EXPR_STATE)
            used[nodes.items[i]->index] = true;
    for (size_t i = 0; i < model->state_count; i++)
        if (used[i])
            WRITE(script, read_state, NULL, script->speller.names.states[i], index_text(script, i));
    const Expr **spelt = arena_copy(script->arena, values, count, sizeof *values);
    const NamedTerms terms = spelling_name_terms(&script->speller, &script->plan, spelt, count);
    for (size_t i = 0; i < terms.count; i++)
        WRITE(script, assign, NULL, terms.items[i].name, formula(script, terms.items[i].value));
    return spelt;
}

static void write_vector(Script *script, const Expr *const *values, size_t count,
                         const char *const *notes) {
    const Expr **spelt = write_preamble(script, values, count);
    for (size_t i = 0; i < count; i++)
        WRITE(script, set_item, notes ? notes[i] : NULL, index_text(script, i),
              formula(script, spelt[i]));
}

static void assign_parameters(Script *script) {
    const Model *model = script->model;
    for (size_t i = 0; i < model->state_count + model->param_count; i++) {
        const size_t index = model->order[i]->index;
        if (model->order[i]->kind == EXPR_PARAM)
            WRITE(script, assign, model->params[index].text, script->speller.names.params[index],
                  formula(script, model->params[index].definition));
    }
}

static void write_initial(Script *script) {
    const Model *model = script->model;
    const char **notes = ARENA_NEW(script->arena, const char *, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        const ModelState *state = &model->states[i];
        notes[i] = state->text ? arena_format(script->arena, "%s, %s", state->name, state->text)
                               : state->name;
    }
    write_vector(script, script->plan.initial, model->state_count, notes);
}

static void write_columns(Script *script) {
    const Model *model = script->model;
    const char **notes = ARENA_NEW(script->arena, const char *, model->column_count);
    for (size_t i = 0; i < model->column_count; i++)
        notes[i] = model->columns[i].name;
    write_vector(script, script->plan.columns, model->column_count, notes);
}

static void write_jacobian(Script *script) {
    Jacobian jacobian = model_jacobian(script->model);
    jacobian.matrix_count = 1;
    jacobian_simplify(script->model->pool, &jacobian);
    if (expr_pool_overflowed(script->model->pool))
        return;
    const JacobianMatrix *matrix = jacobian.matrices;
    const Expr **values = ARENA_NEW(script->arena, const Expr *, matrix->count);
    for (size_t i = 0; i < matrix->count; i++)
        values[i] = matrix->entries[i].value;
    const Expr **spelt = write_preamble(script, values, matrix->count);
    for (size_t i = 0; i < matrix->count; i++)
        WRITE(script, set_entry, NULL, index_text(script, matrix->entries[i].row),
              index_text(script, matrix->entries[i].column), formula(script, spelt[i]));
}

static void write_conditions(Script *script) {
    const ExprList triggers = script->plan.conditions;
    const Expr **spelt = write_preamble(script, triggers.items, triggers.count);
    for (size_t i = 0; i < script->model->event_count; i++)
        if (script->plan.events[i].kind == EVENT_WHEN)
            WRITE(script, set_item, NULL, index_text(script, i), formula(script, *spelt++));
}

static void write_jumps(Script *script) {
    const ModelEvent *events = script->plan.events;
    ExprList values = {0};
    for (size_t i = 0; i < script->model->event_count; i++)
        for (size_t j = 0; j < events[i].assignment_count; j++)
            expr_list_add(script->arena, &values, events[i].assignments[j].value);
    const Expr **spelt = write_preamble(script, values.items, values.count);
    const char *outer = script->indent, *inner = arena_format(script->arena, "%s    ", outer);
    for (size_t i = 0; i < script->model->event_count; i++) {
        WRITE(script, open_case, NULL, index_text(script, i));
        script->indent = inner;
        for (size_t j = 0; j < events[i].assignment_count; j++) {
            const size_t state = events[i].assignments[j].state;
            WRITE(script, set_item, script->model->states[state].name, index_text(script, state),
                  formula(script, *spelt++));
        }
        script->indent = outer;
        if (script->language->close_case)
            write_line(script, script->language->close_case, NULL);
    }
}

static void write_block(Script *script, const char *name) {
    const Model *model = script->model;
    if (strcmp(name, "title") == 0 && model->title)
        write_line(script, "", arena_format(script->arena, "Model: %s", model->title));
    else if (strcmp(name, "parameters") == 0)
        assign_parameters(script);
    else if (strcmp(name, "initial") == 0)
        write_initial(script);
    else if (strcmp(name, "history") == 0)
        write_vector(script, script->plan.history, model->state_count, model->names.states);
    else if (strcmp(name, "rates") == 0)
        write_vector(script, script->plan.rates, model->state_count, model->names.states);
    else if (strcmp(name, "margins") == 0)
        write_vector(script, script->margins.items, script->margins.count, NULL);
    else if (strcmp(name, "columns") == 0)
        write_columns(script);
    else if (strcmp(name, "jumps") == 0)
        write_jumps(script);
    else if (strcmp(name, "jacobian") == 0)
        write_jacobian(script);
    else if (strcmp(name, "conditions") == 0)
        write_conditions(script);
}

static const char *list_text(Script *script, const Expr *const *items, size_t count) {
    Text text = {.arena = script->arena};
    for (size_t i = 0, line_start = 0; i < count; i++) {
        if (i && text.length - line_start > LIST_WIDTH) {
            text_format(&text, ",%s%s    ", script->language->line_break, script->indent);
            line_start = text.length;
        } else if (i) {
            text_add(&text, ", ");
        }
        text_add(&text, formula(script, items[i]));
    }
    return text_string(&text);
}

// The events' first times or their periods. The times at which the rates switch come last, as
// events that change nothing.
static const char *schedule_text(Script *script, bool periods) {
    const Expr *never = expr_leaf(script->model->pool, EXPR_INFINITY, 0);
    ExprList list = {0};
    for (size_t i = 0; i < script->model->event_count; i++) {
        const ModelEvent *event = &script->plan.events[i];
        const bool timed = event->kind == EVENT_EVERY || (event->kind == EVENT_AT && !periods);
        expr_list_add(script->arena, &list, timed ? event->trigger : never);
    }
    for (size_t i = 0; i < script->switch_times.count; i++)
        expr_list_add(script->arena, &list, periods ? never : script->switch_times.items[i]);
    return list_text(script, list.items, list.count);
}

static const char *lags_text(Script *script) {
    ExprList list = {0};
    for (size_t i = 0; i < script->model->delay_count; i++) {
        const Expr *lag = script->model->delays[i].lag;
        if (!expr_changes(lag))
            expr_list_add(script->arena, &list, lag);
    }
    return list_text(script, list.items, list.count);
}

static const char *tolerances_text(Script *script) {
    ExprList list = {0};
    for (size_t i = 0; i < script->model->state_count; i++) {
        const char *digits = arena_format(script->arena, "%.0e", script->plan.tolerances[i]);
        const Expr *tolerance = expr_decimal(script->model->pool, digits);
        expr_list_add(script->arena, &list,
                      tolerance ? tolerance : expr_integer(script->model->pool, 0));
    }
    return list_text(script, list.items, list.count);
}

// Names hold no quotes, but a[1,2] holds a comma.
static const char *header_text(const Script *script) {
    const Model *model = script->model;
    Text text = {.arena = script->arena};
    text_add(&text, "t");
    for (size_t i = 0; i < model->state_count + model->column_count; i++) {
        const char *name = i < model->state_count ? model->states[i].name
                                                  : model->columns[i - model->state_count].name;
        text_format(&text, strchr(name, ',') ? ",\"%s\"" : ",%s", name);
    }
    return text_string(&text);
}

static const char *value_text(Script *script, const char *name) {
    if (strcmp(name, "until") == 0)
        return formula(script, script->model->until);
    if (strcmp(name, "header") == 0)
        return header_text(script);
    if (strcmp(name, "tolerances") == 0)
        return tolerances_text(script);
    if (strcmp(name, "lags") == 0)
        return lags_text(script);
    if (strcmp(name, "first_times") == 0 || strcmp(name, "periods") == 0)
        return schedule_text(script, *name == 'p');
    return arena_format(script->arena, "%zu",
                        strcmp(name, "states") == 0    ? script->model->state_count
                        : strcmp(name, "columns") == 0 ? script->model->column_count
                                                       : script->margins.count);
}

static bool flag_is_set(const Script *script, const char *name) {
    const Model *model = script->model;
    const bool events = model->event_count || script->switch_times.count;
    const bool own_solver = model->delay_count && script->language->has_delay_solver;
    const struct {
        const char *name;
        bool is_set;
    } flags[] = {
        {"map", model->is_map},
        {"delays", model->delay_count > 0},
        {"events", events},
        {"when", script->margins.count > 0},
        {"pieces", !model->is_map && !own_solver && (events || model->delay_count)},
        {"switches", script->plan.has_switches},
        {"smooth", script->plan.is_smooth},
        {"stiff", script->plan.starts_stiff},
        {"large", model->state_count > LARGEST_DENSE},
    };
    const bool negated = *name == '!';
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++)
        if (strcmp(name + negated, flags[i].name) == 0)
            return flags[i].is_set != negated;
    return false;
}

static void write_template_line(Script *script, const char *line) {
    const size_t indent = strspn(line, " ");
    script->indent = arena_format(script->arena, "%.*s", (int)indent, line);
    if (line[indent] == '@') {
        write_block(script, line + indent + 1);
        return;
    }
    for (const char *mark; (mark = strstr(line, "${")); line = mark + strcspn(mark, "}") + 1) {
        text_add_bytes(&script->out, line, (size_t)(mark - line));
        const int length = (int)strcspn(mark + 2, "}");
        text_add(&script->out,
                 value_text(script, arena_format(script->arena, "%.*s", length, mark + 2)));
    }
    text_format(&script->out, "%s\n", line);
}

// The template's lines that this model needs.
static const char **chosen_lines(const Script *script, size_t *count) {
    const char **lines = NULL;
    size_t dropping = 0; // how many open conditions are at or within one that is false
    *count = 0;
    for (const char *const *line = script->language->template; *line; line++) {
        if (strncmp(*line, "@if ", 4) == 0)
            dropping += dropping || !flag_is_set(script, *line + 4);
        else if (strcmp(*line, "@end") == 0)
            dropping -= dropping > 0;
        else if (!dropping)
            ARENA_PUSH(script->arena, lines, *count, *line);
    }
    return lines;
}

static PpmStatus check_delays(const Script *script, PpmError *error) {
    const Model *model = script->model;
    const char *language = script->language->name;
    if (model->is_map || !model->delay_count)
        return PPM_OK;
    const ModelDelay *varying = plan_varying_delay(&script->plan);
    if (script->language->has_delay_solver && model->event_count)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "%s:%u: cannot write events together with delays in %s; --lang python can",
                        model->events->place.file, model->events->place.line, language);
    if (!script->language->has_delay_solver && varying)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "%s:%u: cannot write a delay that varies in %s; --lang r or xpp can",
                        varying->place.file, varying->place.line, language);
    const double lag = plan_shortest_lag(&script->plan);
    if (expr_evaluate(model->until, &script->plan.start) > MOST_PIECES * lag)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "%s: cannot write a delay as short as %g in %s, where no step may be "
                        "longer; the run would take over %d",
                        model->file, lag, language, MOST_PIECES);
    return PPM_OK;
}

const char *script_write(Arena *arena, const Model *model, const Language *language,
                         PpmError *error) {
    Script script = {arena,
                     model,
                     language,
                     plan_new(arena, model),
                     {arena, &language->notation, LONGEST_NAME, .longest_formula = LONGEST_FORMULA},
                     .out.arena = arena};
    if (check_delays(&script, error))
        return NULL;
    if (!model->delay_count || !language->has_delay_solver)
        script.switch_times = plan_switch_times(&script.plan);
    script.margins = plan_margins(&script.plan);
    size_t count = 0;
    const char **lines = chosen_lines(&script, &count);
    spelling_reserve(&script.speller, language->reserved, strlen(language->reserved));
    for (size_t i = 0; i < count; i++)
        spelling_reserve(&script.speller, lines[i],
                         strcspn(lines[i], (char[]){language->comment, '\0'}));
    spelling_name_model(&script.speller, model);
    for (size_t i = 0; i < count; i++)
        write_template_line(&script, lines[i]);
    if (script.speller.unspelt)
        ppm_fail(error, PPM_BAD_INPUT, "%s: cannot write `%s` in %s", model->file,
                 script.speller.unspelt, language->name);
    else if (script.speller.too_long)
        ppm_fail(error, PPM_FAILED, "a parameter's formula is too long to print");
    else
        return text_string(&script.out);
    return NULL;
}
