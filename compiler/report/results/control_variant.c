// Writes a controller as a variant file. It names the model by its full path and repeats what the
// flags changed, so that it means the same wherever it is saved.
#include "compiler/report/results/control_writers.h"

#include "compiler/algebra/number.h"
#include "compiler/base/text.h"
#include "compiler/model/load.h"
#include "compiler/model/lower.h"
#include "runtime/core/error.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { LINE_WIDTH = 100, MOST_QUOTED = 800 };

typedef struct {
    Arena *arena;
    const Model *model;
    const Controller *controller;
    Text text;
    Table taken;          // the names that the variant adds
    const char **targets; // by state: the parameter that holds its target
} VariantWriter;

// A name that the model does not use, with the subscripts of `stem` spelt as in x_1_2.
static const char *fresh_name(VariantWriter *writer, const char *prefix, const char *stem,
                              const char *suffix) {
    Text base = {.arena = writer->arena};
    text_add(&base, prefix);
    for (const char *c = stem; *c; c++)
        if (*c != ']' && *c != ' ')
            text_add_bytes(&base, *c == '-' ? "m" : *c == '[' || *c == ',' ? "_" : c, 1);
    text_add(&base, suffix);
    const char *name = text_string(&base);
    for (size_t k = 2; program_find(writer->model->lowering->program, name) ||
                       table_get(&writer->taken, name, strlen(name));
         k++)
        name = arena_format(writer->arena, "%s_%zu", text_string(&base), k);
    *table_slot(&writer->taken, name, strlen(name)) = writer;
    return name;
}

static const char *written(const VariantWriter *writer, const Expr *e) {
    return expr_text(writer->arena, e, &writer->model->names);
}

// Adds a piece that starts with a sign or follows a comma, on a new line if this one is full.
static void add_piece(VariantWriter *writer, const char *piece) {
    const char *line = strrchr(text_string(&writer->text), '\n') + 1;
    text_add(&writer->text, strlen(line) + strlen(piece) >= LINE_WIDTH ? "\n    " : " ");
    text_add(&writer->text, piece);
}

static void write_setting(VariantWriter *writer, const Symbol *symbol) {
    const Model *model = writer->model;
    if (symbol->kind == STATEMENT_CONST) {
        const Statement *last = symbol->settings.items[symbol->settings.count - 1]->statement;
        text_format(&writer->text, "const %s = %s\n", symbol->name,
                    span_text(writer->arena, last->value->span));
        return;
    }
    for (size_t i = symbol->first; i < symbol->first + element_count(symbol); i++)
        if (symbol->kind == STATEMENT_STATE)
            text_format(&writer->text, "state %s = %s\n", model->states[i].name,
                        written(writer, model->states[i].initial));
        else
            text_format(&writer->text, "param %s = %s\n", model->params[i].name,
                        written(writer, model->params[i].definition));
}

static void write_flags(VariantWriter *writer) {
    const Model *model = writer->model;
    const Program *program = model->lowering->program;
    const bool *is_off = model->lowering->is_off;
    for (size_t i = 0; i < program->symbol_count; i++)
        if (program->symbols[i]->settings.count)
            write_setting(writer, program->symbols[i]);
    for (size_t i = 0; i < model->column_count; i++) {
        const ModelColumn *column = &model->columns[i];
        const bool harvests = column->kind == COLUMN_HARVEST;
        if (is_off[column->kind])
            text_format(&writer->text, "%s %s %s %s = 0\n", harvests ? "harvest" : "control",
                        column->name, harvests ? "from" : "on", model->states[column->state].name);
    }
}

static void write_targets(VariantWriter *writer) {
    const Model *model = writer->model;
    text_add(&writer->text, "\n");
    if (writer->controller->adjusted)
        text_add(&writer->text, "# The target is adjusted to a point that the inputs can hold.\n");
    for (size_t i = 0; i < model->state_count; i++) {
        writer->targets[i] = fresh_name(writer, "", model->states[i].name, "_target");
        text_format(&writer->text, "param %s = %s\n", writer->targets[i],
                    written(writer, writer->controller->target[i]));
    }
}

static const char *error_of(const VariantWriter *writer, size_t state) {
    return arena_format(writer->arena, "(%s - %s)", writer->model->states[state].name,
                        writer->targets[state]);
}

static void open_control(VariantWriter *writer, size_t state) {
    const char *name = writer->model->states[state].name;
    text_format(&writer->text, "control %s on %s =", fresh_name(writer, "u_", name, ""), name);
}

// A target that is exact is claimed so; any other to eight digits.
static void write_point(VariantWriter *writer) {
    const Model *model = writer->model;
    const ExprPoint start = model_start(model);
    for (size_t i = 0; i < model->state_count; i++) {
        const char *value = writer->targets[i];
        if (!writer->controller->exact)
            value = arena_format(writer->arena, "%#.8g",
                                 expr_evaluate(writer->controller->target[i], &start));
        if (!writer->controller->exact && (strchr(value, 'e') || value[strlen(value) - 1] == '.'))
            value = arena_format(writer->arena, "%.7e", strtod(value, NULL));
        const char *piece = arena_format(writer->arena, "%s = %s%s", model->states[i].name, value,
                                         i + 1 < model->state_count ? "," : "\n");
        if (i)
            add_piece(writer, piece);
        else
            text_format(&writer->text, " %s", piece);
    }
}

static void write_cancelling(VariantWriter *writer) {
    const Model *model = writer->model;
    Text *text = &writer->text;
    const char *rate = fresh_name(writer, "", "rate", "");
    text_format(text, "param %s = %s\n\n", rate,
                number_shortest(writer->arena, writer->controller->rate));
    for (size_t i = 0; i < model->state_count; i++) {
        open_control(writer, i);
        if (model->is_map)
            text_format(text, " %s + exp(-%s)*%s", writer->targets[i], rate, error_of(writer, i));
        else
            text_format(text, " -%s*%s", rate, error_of(writer, i));
        add_piece(writer,
                  arena_format(writer->arena, "- (%s)\n", written(writer, model->states[i].rate)));
    }
    text_format(text, "\nclaim lyapunov (%s^2", error_of(writer, 0));
    for (size_t i = 1; i < model->state_count; i++)
        add_piece(writer, arena_format(writer->arena, "+ %s^2", error_of(writer, i)));
    text_add(text, ")/2 at");
    write_point(writer);
}

static void write_linear(VariantWriter *writer) {
    const Model *model = writer->model;
    const size_t n = model->state_count;
    const ExprNames at_target = {writer->targets, model->names.params, NULL};
    text_add(
        &writer->text,
        "\n# A constant input makes the target an equilibrium, and the rest corrects errors.\n");
    for (size_t i = 0; i < n; i++) {
        if (!writer->controller->actuated[i])
            continue;
        open_control(writer, i);
        text_format(&writer->text, " %s%s(%s)", model->is_map ? writer->targets[i] : "",
                    model->is_map ? " - " : "-",
                    expr_text(writer->arena, expr_undelayed(model->pool, model->states[i].rate),
                              &at_target));
        for (size_t j = 0; j < n; j++) {
            const double gain = writer->controller->gains[i * n + j];
            if (gain != 0)
                text_format(&writer->text, "\n    %c %s*%s", gain > 0 ? '-' : '+',
                            number_shortest(writer->arena, fabs(gain)), error_of(writer, j));
        }
        text_add(&writer->text, "\n");
    }
    text_add(&writer->text, "\nclaim stable");
    write_point(writer);
}

static PpmStatus write_heading(VariantWriter *writer, PpmError *error) {
    const char *file = writer->model->file;
    char path[PATH_MAX];
    struct stat status;
    if (!realpath(file, path) || stat(path, &status) || !S_ISREG(status.st_mode))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "a variant extends a file, and %s is none; save the model first", file);
    if (strpbrk(path, "\"\n"))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "a variant cannot name %s, whose path holds a quotation mark or a line end",
                        file);
    if (writer->controller->gains)
        text_format(
            &writer->text,
            "# Linear feedback (LQR). It is local: the target attracts the states near it, at a\n"
            "# rate of %.4g or more. The gains are for these values of the parameters.\n%s",
            writer->controller->rate,
            writer->controller->cut_short ? "# A larger --budget may find faster feedback.\n" : "");
    else
        text_add(&writer->text, "# Feedback that cancels the dynamics. From anywhere, each state "
                                "decays to its target.\n");
    text_format(&writer->text, "extends \"%s\"\n", path);
    return PPM_OK;
}

// A model may hide a built-in that the law needs, or the law may be too long to read back.
static PpmStatus check_readable(const VariantWriter *writer, PpmError *error) {
    char messages[MOST_QUOTED + 1] = "";
    FILE *stream = fmemopen(messages, sizeof messages, "w");
    if (!stream)
        return ppm_out_of_memory(error);
    const bool readable = model_load_bytes(writer->arena, "variant", text_string(&writer->text),
                                           writer->text.length, NULL, stream);
    fclose(stream);
    return readable ? PPM_OK
                    : ppm_fail(error, PPM_BAD_INPUT,
                               "the law cannot be written as a variant of this model:\n%.*s",
                               MOST_QUOTED, messages);
}

PpmStatus control_write(Arena *arena, const Controller *controller, FILE *out, PpmError *error) {
    if (controller->outcome != CONTROL_DESIGNED)
        return control_refusal(arena, controller, error);
    const char **targets = ARENA_NEW(arena, const char *, controller->model->state_count);
    VariantWriter writer = {
        arena, controller->model, controller, {.arena = arena}, {.arena = arena}, targets};
    if (write_heading(&writer, error))
        return error->status;
    write_flags(&writer);
    write_targets(&writer);
    (controller->gains ? write_linear : write_cancelling)(&writer);
    if (check_readable(&writer, error))
        return error->status;
    fputs(text_string(&writer.text), out);
    return PPM_OK;
}
