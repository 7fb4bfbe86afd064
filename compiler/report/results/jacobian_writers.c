#include "compiler/report/results/jacobian_writers.h"

#include "compiler/base/text.h"
#include "compiler/exchange/typeset.h"
#include "compiler/report/results/phrases.h"
#include "runtime/core/error.h"
#include "runtime/output/json.h"
#include "runtime/output/table.h"

#include <string.h>

enum {
    LARGEST_TABLE = 8,    // states
    WIDEST_TABLE = 100,   // characters
    LARGEST_DENSE = 2000, // states, in JSON
};

static const char *formula(const JacobianWriter *writer, const Expr *e) {
    return expr_text(writer->arena, e, &writer->slopes->model->names);
}

static const char *entry_name(const JacobianWriter *writer, const JacobianMatrix *matrix,
                              const JacobianEntry *entry) {
    const Model *model = writer->slopes->model;
    Arena *arena = writer->arena;
    const char *by = model->states[entry->column].name;
    if (matrix->time)
        by = arena_format(arena, "%s(%s)", by, formula(writer, matrix->time));
    return arena_format(arena, "d %s%s / d %s", model->states[entry->row].name,
                        model->is_map ? "(t + 1)" : "'", by);
}

static const char *entry_text(const JacobianWriter *writer, const Expr *value) {
    return writer->slopes->at ? arena_format(writer->arena, "%.10g", value->value)
                              : formula(writer, value);
}

static bool fits_table(const JacobianWriter *writer, const JacobianMatrix *matrix) {
    if (writer->is_sparse || writer->slopes->jacobian.size > LARGEST_TABLE)
        return false;
    size_t widest[LARGEST_TABLE] = {0}, total = 0;
    for (size_t i = 0; i < matrix->count; i++) {
        const size_t length = strlen(entry_text(writer, matrix->entries[i].value));
        size_t *width = &widest[matrix->entries[i].column];
        *width = length > *width ? length : *width;
    }
    for (size_t i = 0; i < writer->slopes->jacobian.size; i++)
        total += widest[i] + 3;
    return total <= WIDEST_TABLE;
}

static bool print_table(const JacobianWriter *writer, size_t which) {
    const Model *model = writer->slopes->model;
    const size_t size = writer->slopes->jacobian.size;
    const Expr **entries = jacobian_dense(model->pool, &writer->slopes->jacobian, which);
    PpmTable table = {.columns = size + 1, .indent = "  "};
    for (size_t j = 0; j <= size; j++)
        ppm_table_cell(&table, "%s", j ? model->states[j - 1].name : "");
    for (size_t i = 0; i < size; i++) {
        ppm_table_cell(&table, "%s%s", model->states[i].name, model->is_map ? "(t + 1)" : "'");
        for (size_t j = 0; j < size; j++)
            ppm_table_cell(&table, "%s", entry_text(writer, entries[i * size + j]));
    }
    return ppm_table_print(&table, writer->out);
}

static PpmStatus print_text(const JacobianWriter *writer, PpmError *error) {
    FILE *out = writer->out;
    const Slopes *slopes = writer->slopes;
    const NamedValues at = {slopes->model->names.states, slopes->at, slopes->jacobian.size};
    if (slopes->at)
        fprintf(out, "At %s%s\n\n", values_phrase(writer->arena, at, LARGEST_TABLE),
                slopes->uses_time ? arena_format(writer->arena, ", t = %.10g", slopes->time) : "");
    for (size_t i = 0; i < slopes->jacobian.matrix_count; i++) {
        const JacobianMatrix *matrix = &slopes->jacobian.matrices[i];
        if (matrix->time)
            fprintf(out, "\nBy the states at %s%s", formula(writer, matrix->time),
                    matrix->time->uses & USES_STATE ? ", with that time held fixed" : "");
        else
            fputs(slopes->jacobian.matrix_count > 1 ? "By the present states" : "Jacobian", out);
        const bool as_table = fits_table(writer, matrix);
        fputs(as_table ? ":\n" : " (entries that are 0 are left out):\n", out);
        if (as_table && !print_table(writer, i))
            return ppm_out_of_memory(error);
        for (size_t j = 0; !as_table && j < matrix->count; j++)
            fprintf(out, "  %s = %s\n", entry_name(writer, matrix, &matrix->entries[j]),
                    entry_text(writer, matrix->entries[j].value));
    }
    return PPM_OK;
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

PpmStatus jacobian_write(JacobianWriter writer, JacobianFormat format, PpmError *error) {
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
    if (format == JACOBIAN_JSON)
        print_json(&writer);
    else if (format == JACOBIAN_LATEX)
        print_latex(&writer);
    return format == JACOBIAN_TEXT ? print_text(&writer, error) : PPM_OK;
}
