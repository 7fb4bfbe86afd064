// The tables of a descriptor, in the layouts of ppm_model.h.
#include "compiler/backend/c_writer.h"

#include <math.h>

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

static void add_place(CWriter *w, Place place) {
    text_add(&w->text, "{");
    add_string(w, place.file);
    text_format(&w->text, "%u}},\n", place.line);
}

static void add_value(CWriter *w, const Expr *e, double otherwise) {
    add_number(w, e ? expr_evaluate(e, &w->start) : otherwise);
}

static void state_row(CWriter *w, size_t i) {
    const ModelState *state = &w->model->states[i];
    add_string(w, state->name);
    add_string(w, state->text);
    add_number(w, w->start.states[i]);
    add_value(w, state->lower, -INFINITY);
    add_value(w, state->upper, INFINITY);
    text_format(&w->text, "%d, %d, %d, ", state->initial->kind != EXPR_NUMBER,
                w->system->per_capita[i], w->system->steep[i]);
    add_place(w, state->place);
}

static void param_row(CWriter *w, size_t i) {
    const ModelParam *param = &w->model->params[i];
    add_string(w, param->name);
    add_string(w, param->text);
    add_number(w, w->start.params[i]);
    text_format(&w->text, "%d, %d, ", param->definition->kind != EXPR_NUMBER,
                param->low && param->high);
    add_value(w, param->low, 0);
    code_number(&w->text, param->high ? expr_evaluate(param->high, &w->start) : 0);
    text_add(&w->text, "},\n");
}

static void column_row(CWriter *w, size_t i) {
    static const char *const kinds[] = {"PPM_HARVEST", "PPM_CONTROL", "PPM_OUTPUT"};
    const ModelColumn *column = &w->model->columns[i];
    add_string(w, column->name);
    add_string(w, column->text);
    text_format(&w->text, "%s, %zu, ", kinds[column->kind],
                column->kind == COLUMN_OUTPUT ? 0 : column->state);
    add_place(w, column->place);
}

static void term_row(CWriter *w, size_t i) {
    add_string(w, w->system->terms[i].name);
    add_place(w, w->system->terms[i].place);
}

static void delay_row(CWriter *w, size_t i) {
    const SystemDelay *delay = &w->system->delays[i];
    add_string(w, expr_text(w->arena, delay->lag, &w->model->names));
    text_format(&w->text, "%d, %d, ", !delay->time, delay->in_rates);
    add_place(w, delay->place);
}

static void read_row(CWriter *w, size_t i) {
    const SystemRead *read = &w->system->reads[i];
    text_format(&w->text, "%u, %zu}, // %s\n", read->value->index, read->delay,
                w->model->states[read->value->index].name);
}

static void switch_row(CWriter *w, size_t i) {
    static const char *const kinds[] = {"PPM_JUMP", "PPM_KINK", "PPM_STAIRCASE"};
    const SystemSwitch *item = &w->system->switches[i];
    text_format(&w->text, "%s, %d, %d, ", kinds[item->kind], item->in_rates, item->guarded);
    add_place(w, item->place);
}

static void event_row(CWriter *w, size_t i) {
    static const char *const kinds[] = {"PPM_AT", "PPM_EVERY", "PPM_WHEN"};
    const ModelEvent *event = &w->model->events[i];
    text_format(&w->text, "%s, %zu, %zu, ", kinds[event->kind], w->assigned,
                event->assignment_count);
    add_place(w, event->place);
    w->assigned += event->assignment_count;
}

static void assignment_row(CWriter *w, size_t i) {
    text_format(&w->text, "%u, %u},\n", w->assignments[i].state, w->assignments[i].scales);
}

static void entry_row(CWriter *w, size_t i) {
    text_format(&w->text, "%u, %u},\n", w->jacobian.entries[i].row, w->jacobian.entries[i].column);
}

// An empty table is left out. `row` writes what follows a row's opening brace.
static void write_table(CWriter *w, const char *type, const char *name, const char *counter,
                        size_t count, void (*row)(CWriter *w, size_t i)) {
    if (!count)
        return;
    text_format(&w->fields, "    .%s = %s,\n    .%s_count = %zu,\n", name, name, counter, count);
    text_format(&w->text, "static const %s %s[] = {\n", type, name);
    for (size_t i = 0; i < count; i++) {
        text_add(&w->text, "    {");
        row(w, i);
    }
    text_add(&w->text, "};\n\n");
}

void c_write_tables(CWriter *w) {
    w->start = model_start(w->model);
    write_table(w, "PpmState", "states", "state", w->model->state_count, state_row);
    write_table(w, "PpmParam", "params", "param", w->model->param_count, param_row);
    write_table(w, "PpmColumn", "columns", "column", w->model->column_count, column_row);
    write_table(w, "PpmTerm", "terms", "term", w->system->term_count, term_row);
    write_table(w, "PpmDelay", "delays", "delay", w->system->delay_count, delay_row);
    write_table(w, "PpmRead", "reads", "read", w->system->read_count, read_row);
    write_table(w, "PpmSwitch", "switches", "switch", w->system->switch_count, switch_row);
    write_table(w, "PpmEvent", "events", "event", w->model->event_count, event_row);
    write_table(w, "PpmAssignment", "assignments", "assignment", w->assignment_count,
                assignment_row);
    write_table(w, "PpmEntry", "entries", "entry", w->jacobian.count, entry_row);
}
