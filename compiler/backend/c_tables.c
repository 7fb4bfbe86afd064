// The tables of a descriptor, in the layouts of ppm_model.h.
#include "compiler/backend/c_writer.h"

#include <math.h>

// Returns false, and writes nothing, if the table is empty.
static bool open_table(CWriter *w, const char *type, const char *name, const char *counter,
                       size_t count) {
    if (!count)
        return false;
    text_format(&w->text, "static const %s %s[] = {\n", type, name);
    text_format(&w->fields, "    .%s = %s,\n    .%s_count = %zu,\n", name, name, counter, count);
    return true;
}

static void close_table(CWriter *w) {
    text_add(&w->text, "};\n\n");
}

static void open_row(CWriter *w, const char *name) {
    text_add(&w->text, "    {");
    code_string(&w->text, name);
    text_add(&w->text, ", ");
}

static void add_string(CWriter *w, const char *string) {
    code_string(&w->text, string);
    text_add(&w->text, ", ");
}

// libtcc cannot put minus infinity in a table.
static void add_number(CWriter *w, double value) {
    if (isinf(value))
        text_add(&w->text, value < 0 ? "-PPM_UNBOUNDED" : "PPM_UNBOUNDED");
    else
        code_number(&w->text, value);
    text_add(&w->text, ", ");
}

static void close_row(CWriter *w, Place place) {
    text_add(&w->text, "{");
    add_string(w, place.file);
    text_format(&w->text, "%u}},\n", place.line);
}

static double value_or(const Expr *e, const ExprPoint *start, double otherwise) {
    return e ? expr_evaluate(e, start) : otherwise;
}

static void write_states(CWriter *w, const ExprPoint *start) {
    open_table(w, "PpmState", "states", "state", w->model->state_count);
    for (size_t i = 0; i < w->model->state_count; i++) {
        const ModelState *state = &w->model->states[i];
        open_row(w, state->name);
        add_string(w, state->text);
        add_number(w, start->states[i]);
        add_number(w, value_or(state->lower, start, -INFINITY));
        add_number(w, value_or(state->upper, start, INFINITY));
        text_format(&w->text, "%d, %d, %d, ", state->initial->kind != EXPR_NUMBER,
                    w->system->per_capita[i], w->system->steep[i]);
        close_row(w, state->place);
    }
    close_table(w);
}

static void write_params(CWriter *w, const ExprPoint *start) {
    if (!open_table(w, "PpmParam", "params", "param", w->model->param_count))
        return;
    for (size_t i = 0; i < w->model->param_count; i++) {
        const ModelParam *param = &w->model->params[i];
        open_row(w, param->name);
        add_string(w, param->text);
        add_number(w, start->params[i]);
        text_format(&w->text, "%d, %d, ", param->definition->kind != EXPR_NUMBER,
                    param->low && param->high);
        add_number(w, value_or(param->low, start, 0));
        code_number(&w->text, value_or(param->high, start, 0));
        text_add(&w->text, "},\n");
    }
    close_table(w);
}

static void write_columns(CWriter *w) {
    static const char *const kinds[] = {"PPM_HARVEST", "PPM_CONTROL", "PPM_OUTPUT"};
    if (!open_table(w, "PpmColumn", "columns", "column", w->model->column_count))
        return;
    for (size_t c = 0; c < w->model->column_count; c++) {
        const ModelColumn *column = &w->model->columns[c];
        open_row(w, column->name);
        add_string(w, column->text);
        text_format(&w->text, "%s, %zu, ", kinds[column->kind],
                    column->kind == COLUMN_OUTPUT ? 0 : column->state);
        close_row(w, column->place);
    }
    close_table(w);
}

static void write_terms(CWriter *w) {
    if (!open_table(w, "PpmTerm", "terms", "term", w->system->term_count))
        return;
    for (size_t i = 0; i < w->system->term_count; i++) {
        open_row(w, w->system->terms[i].name);
        close_row(w, w->system->terms[i].place);
    }
    close_table(w);
}

static void write_delays(CWriter *w) {
    const System *system = w->system;
    if (!open_table(w, "PpmDelay", "delays", "delay", system->delay_count))
        return;
    for (size_t j = 0; j < system->delay_count; j++) {
        const SystemDelay *delay = &system->delays[j];
        open_row(w, expr_text(w->arena, delay->lag, &w->model->names));
        text_format(&w->text, "%d, %d, ", !delay->time, delay->in_rates);
        close_row(w, delay->place);
    }
    close_table(w);
    open_table(w, "PpmRead", "reads", "read", system->read_count);
    for (size_t r = 0; r < system->read_count; r++) {
        const unsigned state = system->reads[r].value->index;
        text_format(&w->text, "    {%u, %zu}, // %s\n", state, system->reads[r].delay,
                    w->model->states[state].name);
    }
    close_table(w);
}

static void write_switches(CWriter *w) {
    static const char *const kinds[] = {"PPM_JUMP", "PPM_KINK", "PPM_STAIRCASE"};
    if (!open_table(w, "PpmSwitch", "switches", "switch", w->system->switch_count))
        return;
    for (size_t k = 0; k < w->system->switch_count; k++) {
        const SystemSwitch *item = &w->system->switches[k];
        text_format(&w->text, "    {%s, %d, %d, ", kinds[item->kind], item->in_rates,
                    item->guarded);
        close_row(w, item->place);
    }
    close_table(w);
}

static void write_events(CWriter *w) {
    static const char *const kinds[] = {"PPM_AT", "PPM_EVERY", "PPM_WHEN"};
    const Model *model = w->model;
    if (!open_table(w, "PpmEvent", "events", "event", model->event_count))
        return;
    size_t count = 0;
    for (size_t e = 0; e < model->event_count; e++) {
        const ModelEvent *event = &model->events[e];
        text_format(&w->text, "    {%s, %zu, %zu, ", kinds[event->kind], count,
                    event->assignment_count);
        close_row(w, event->place);
        count += event->assignment_count;
    }
    close_table(w);
    if (!open_table(w, "PpmAssignment", "assignments", "assignment", count))
        return;
    for (size_t e = 0, k = 0; e < model->event_count; e++)
        for (size_t a = 0; a < model->events[e].assignment_count; a++)
            text_format(&w->text, "    {%zu, %d},\n", model->events[e].assignments[a].state,
                        w->scales[k++]);
    close_table(w);
}

static void write_entries(CWriter *w) {
    if (!open_table(w, "PpmEntry", "entries", "entry", w->entry_count))
        return;
    for (size_t e = 0; e < w->entry_count; e++)
        text_format(&w->text, "    {%u, %u},\n", w->entries[e].row, w->entries[e].column);
    close_table(w);
}

void c_write_tables(CWriter *w) {
    const ExprPoint start = model_start(w->model);
    write_states(w, &start);
    write_params(w, &start);
    write_columns(w);
    write_terms(w);
    write_delays(w);
    write_switches(w);
    write_events(w);
    write_entries(w);
}
