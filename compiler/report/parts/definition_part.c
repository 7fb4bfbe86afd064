// The parts that restate the model: its equations, its Jacobians and its values.
#include "compiler/exchange/typeset.h"
#include "compiler/report/part.h"
#include "runtime/core/error.h"

#include <string.h>

enum { MOST_EQUATIONS = 24, FIRST_EQUATIONS = 6, MOST_ENTRIES = 100, MOST_ROWS = 60 };
enum { MOST_MATH_BYTES = 200000, DEEPEST_SHOWN = 6 };

static void add_display(Part *part, const char *math) {
    if (strlen(math) <= MOST_MATH_BYTES)
        part_add(part, "<div class=\"wide\">%s</div>\n", math);
    else
        part_note(part, "This is too long to show here; the command gives it.");
}

// The first few equations, with their harvests and controls written in.
static const Model *opening_of(Arena *arena, const Model *model) {
    Model *opening = arena_copy(arena, model, 1, sizeof *model);
    opening->states = arena_copy(arena, model->states, FIRST_EQUATIONS, sizeof *model->states);
    opening->state_count = FIRST_EQUATIONS;
    opening->column_count = opening->event_count = 0;
    for (size_t i = 0; i < FIRST_EQUATIONS; i++)
        opening->states[i].written = opening->states[i].rate;
    return opening;
}

PpmStatus write_typeset_equations(Part *part) {
    const Model *model = part->model;
    const bool is_long = model->state_count > MOST_EQUATIONS;
    add_display(part,
                typeset_equations(part->arena, is_long ? opening_of(part->arena, model) : model,
                                  TYPESET_MATHML));
    if (is_long)
        part_note(part, arena_format(part->arena, "These are the first %d equations of %zu.",
                                     FIRST_EQUATIONS, model->state_count));
    part_command(part, "emit", "--lang latex");
    return PPM_OK;
}

PpmStatus write_jacobians(Part *part) {
    const Model *model = part->model;
    Jacobian jacobian = model_jacobian(model);
    size_t entries = 0;
    for (size_t k = 0; k < jacobian.matrix_count; k++)
        entries += jacobian.matrices[k].count;
    if (entries <= MOST_ENTRIES)
        jacobian_simplify(model->pool, &jacobian);
    if (expr_pool_overflowed(model->pool))
        return ppm_fail(&part->error, PPM_FAILED, "the Jacobian is too large to work out");
    if (entries > MOST_ENTRIES || !jacobian_is_printable(&jacobian, &model->names)) {
        part_note(part,
                  arena_format(part->arena, "Its %zu entries are too long to show here.", entries));
    } else {
        add_display(part, typeset_jacobian(part->arena, model, &jacobian, TYPESET_MATHML));
        if (jacobian.matrix_count > 1)
            part_note(part, "J is taken by the present states, and each J with a subscript by the "
                            "states that long ago.");
    }
    part_command(part, "jacobian", "");
    return PPM_OK;
}

// A value that follows others shows how.
static const char *value_html(const Part *part, const Expr *e, double value) {
    if (!(e->uses & (USES_PARAM | USES_STATE)) || e->depth > DEEPEST_SHOWN)
        return arena_format(part->arena, "%.10g", value);
    return arena_format(part->arena, "<math>%s</math> = %.10g",
                        expr_mathml(part->arena, e, &part->model->names), value);
}

static const char *range_html(const Part *part, const Expr *low, const Expr *high,
                              const ExprPoint *start) {
    Arena *arena = part->arena;
    return arena_format(arena, "%s to %s",
                        low ? arena_format(arena, "%.7g", expr_evaluate(low, start)) : "−∞",
                        high ? arena_format(arena, "%.7g", expr_evaluate(high, start)) : "∞");
}

static void add_row(ResultTable *table, const char *name, const char *value, const char *range,
                    const char *text) {
    table_add(table, table->count ? html_name(table->arena, name) : name);
    table_add(table, value);
    table_add(table, range);
    table_add(table, text ? html_escape(table->arena, text) : "");
}

PpmStatus write_value_tables(Part *part) {
    const Model *model = part->model;
    const ExprPoint start = model_start(model);
    ResultTable params = {part->arena, true, .columns = 4}, states = params;
    add_row(&params, "Parameter", "Value", "Range", "Meaning");
    add_row(&states, "State", "At t = 0", "Domain", "Meaning");
    for (size_t p = 0; p < model->param_count && p < MOST_ROWS; p++) {
        const ModelParam *param = &model->params[p];
        add_row(&params, param->name, value_html(part, param->definition, start.params[p]),
                param->low || param->high ? range_html(part, param->low, param->high, &start) : "",
                param->text);
    }
    for (size_t i = 0; i < model->state_count && i < MOST_ROWS; i++) {
        const ModelState *state = &model->states[i];
        add_row(&states, state->name, value_html(part, state->initial, start.states[i]),
                range_html(part, state->lower, state->upper, &start), state->text);
    }
    part_add(part, "<div class=\"figures\">\n");
    part_table(part, params, MOST_ROWS, model->param_count, true);
    part_table(part, states, MOST_ROWS, model->state_count, true);
    part_add(part, "</div>\n");
    part_command(part, "emit", "--lang latex");
    return PPM_OK;
}
