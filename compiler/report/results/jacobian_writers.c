#include "compiler/report/results/jacobian_writers.h"

#include "compiler/exchange/typeset.h"
#include "runtime/core/error.h"

#include <string.h>

enum {
    LARGEST_TABLE = 8,    // states
    WIDEST_TABLE = 100,   // characters
    LARGEST_DENSE = 2000, // states, in JSON
};

static const char *formula(const JacobianWriter *writer, const Expr *e) {
    return expr_text(writer->arena, e, &writer->slopes->model->names);
}

static const char *rate_name(const JacobianWriter *writer, size_t state) {
    const Model *model = writer->slopes->model;
    return arena_format(writer->arena, "%s%s", model->states[state].name,
                        model->is_map ? "(t + 1)" : "'");
}

static const char *entry_name(const JacobianWriter *writer, const JacobianMatrix *matrix,
                              const JacobianEntry *entry) {
    const char *by = writer->slopes->model->states[entry->column].name;
    if (matrix->time)
        by = arena_format(writer->arena, "%s(%s)", by, formula(writer, matrix->time));
    return arena_format(writer->arena, "d %s / d %s", rate_name(writer, entry->row), by);
}

static const char *entry_text(const JacobianWriter *writer, const Expr *value) {
    return writer->slopes->at ? arena_format(writer->arena, "%.10g", value->value)
                              : formula(writer, value);
}

// It has no cells if it would be too large.
static ResultTable matrix_table(const JacobianWriter *writer, size_t which) {
    const Model *model = writer->slopes->model;
    const size_t size = model->state_count;
    if (writer->is_sparse || size > LARGEST_TABLE)
        return (ResultTable){0};
    const Expr **entries = jacobian_dense(model->pool, &writer->slopes->jacobian, which);
    ResultTable table = {writer->arena, .columns = size + 1, .indent = "  "};
    size_t widest[LARGEST_TABLE] = {0}, width = 0;
    for (size_t j = 0; j <= size; j++)
        table_add(&table, j ? model->states[j - 1].name : "");
    for (size_t i = 0; i < size; i++) {
        table_add(&table, rate_name(writer, i));
        for (size_t j = 0; j < size; j++) {
            const char *text = entry_text(writer, entries[i * size + j]);
            table_add(&table, text);
            if (!expr_is(entries[i * size + j], 0) && strlen(text) > widest[j])
                widest[j] = strlen(text);
        }
    }
    for (size_t j = 0; j < size; j++)
        width += widest[j] + 3;
    return width <= WIDEST_TABLE ? table : (ResultTable){0};
}

static void print_text(const JacobianWriter *writer) {
    FILE *out = writer->out;
    const Slopes *slopes = writer->slopes;
    if (slopes->at)
        fprintf(out, "At %s%s\n\n",
                state_phrase(writer->arena, slopes->model, slopes->at, LARGEST_TABLE, 10),
                slopes->uses_time ? arena_format(writer->arena, ", t = %.10g", slopes->time) : "");
    for (size_t i = 0; i < slopes->jacobian.matrix_count; i++) {
        const JacobianMatrix *matrix = &slopes->jacobian.matrices[i];
        if (matrix->time)
            fprintf(out, "\nBy the states at %s%s", formula(writer, matrix->time),
                    matrix->time->uses & USES_STATE ? ", with that time held fixed" : "");
        else
            fputs(slopes->jacobian.matrix_count > 1 ? "By the present states" : "Jacobian", out);
        const ResultTable table = matrix_table(writer, i);
        fputs(table.count ? ":\n" : " (entries that are 0 are left out):\n", out);
        table_write(table, "", out);
        for (size_t j = 0; !table.count && j < matrix->count; j++)
            fprintf(out, "  %s = %s\n", entry_name(writer, matrix, &matrix->entries[j]),
                    entry_text(writer, matrix->entries[j].value));
    }
}

// A NULL value is 0.
static void json_value(const JacobianWriter *writer, PpmJson *json, const char *key,
                       const Expr *value) {
    if (writer->slopes->at)
        ppm_json_number(json, key, value ? value->value : 0);
    else
        ppm_json_string(json, key, value ? entry_text(writer, value) : "0");
}

static void json_matrix(const JacobianWriter *writer, PpmJson *json, const JacobianMatrix *matrix) {
    const ModelState *states = writer->slopes->model->states;
    ppm_json_array(json, writer->is_sparse ? "entries" : "jacobian");
    for (size_t i = 0; writer->is_sparse && i < matrix->count; i++) {
        ppm_json_object(json, NULL);
        ppm_json_string(json, "row", states[matrix->entries[i].row].name);
        ppm_json_string(json, "column", states[matrix->entries[i].column].name);
        json_value(writer, json, "value", matrix->entries[i].value);
        ppm_json_end_object(json);
    }
    for (size_t i = 0, next = 0; !writer->is_sparse && i < writer->slopes->jacobian.size; i++) {
        ppm_json_array(json, NULL);
        for (size_t j = 0; j < writer->slopes->jacobian.size; j++) {
            const bool listed = next < matrix->count && matrix->entries[next].row == i &&
                                matrix->entries[next].column == j;
            json_value(writer, json, NULL, listed ? matrix->entries[next++].value : NULL);
        }
        ppm_json_end_array(json);
    }
    ppm_json_end_array(json);
}

static void print_json(JacobianWriter *writer) {
    const Model *model = writer->slopes->model;
    if (!writer->is_sparse && model->state_count > LARGEST_DENSE) {
        fprintf(writer->messages,
                "ppm: with more than %d states the entries are listed as with --sparse\n",
                LARGEST_DENSE);
        writer->is_sparse = true;
    }
    PpmJson json = {.out = writer->out};
    ppm_json_object(&json, NULL);
    ppm_json_array(&json, "states");
    for (size_t i = 0; i < model->state_count; i++)
        ppm_json_string(&json, NULL, model->states[i].name);
    ppm_json_end_array(&json);
    if (writer->slopes->at)
        ppm_json_named(&json, "at", model->names.states, writer->slopes->at, model->state_count);
    json_matrix(writer, &json, writer->slopes->jacobian.matrices);
    ppm_json_array(&json, "delayed");
    for (size_t i = 1; i < writer->slopes->jacobian.matrix_count; i++) {
        const JacobianMatrix *matrix = &writer->slopes->jacobian.matrices[i];
        ppm_json_object(&json, NULL);
        ppm_json_string(&json, "delay", formula(writer, matrix->lag));
        json_matrix(writer, &json, matrix);
        ppm_json_end_object(&json);
    }
    ppm_json_end_array(&json);
    ppm_json_end_object(&json);
}

static void print_latex(const JacobianWriter *writer) {
    const Model *model = writer->slopes->model;
    const Jacobian *jacobian = &writer->slopes->jacobian;
    for (size_t i = 0; writer->slopes->at && i < jacobian->matrix_count; i++)
        for (size_t j = 0; j < jacobian->matrices[i].count; j++) {
            JacobianEntry *entry = &jacobian->matrices[i].entries[j];
            const Expr *rounded = expr_decimal(model->pool, entry_text(writer, entry->value));
            entry->value = rounded ? rounded : entry->value;
        }
    fputs(typeset_jacobian(writer->arena, model, jacobian, TYPESET_LATEX), writer->out);
}

PpmStatus jacobian_write(JacobianWriter writer, ResultFormat format, PpmError *error) {
    const Slopes *slopes = writer.slopes;
    if (slopes->too_large)
        return ppm_fail(error, PPM_FAILED,
                        "the Jacobian passes the limit of %d MB or %d levels of nesting",
                        EXPR_MAX_MEGABYTES, EXPR_MAX_DEPTH);
    if (!slopes->at && !jacobian_is_printable(&slopes->jacobian, &slopes->model->names))
        return ppm_fail(error, PPM_FAILED,
                        "written out, the Jacobian is too long to print; --at gives its values");
    const Place place = slopes->model->states[slopes->undefined.row].place;
    if (slopes->undefined_in)
        return ppm_fail(
            error, PPM_FAILED,
            "%s:%u: the Jacobian is undefined at this point: %s = %.400s has no value there",
            place.file, place.line, entry_name(&writer, slopes->undefined_in, &slopes->undefined),
            formula(&writer, slopes->undefined.value));
    if (slopes->switching)
        fprintf(writer.messages,
                "ppm: warning: %.200s switches at this point, so the slopes may differ "
                "on either side of it\n",
                formula(&writer, slopes->switching));
    if (format == FORMAT_JSON)
        print_json(&writer);
    else if (format == FORMAT_LATEX)
        print_latex(&writer);
    else
        print_text(&writer);
    return PPM_OK;
}
