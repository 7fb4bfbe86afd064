// `ppm jacobian`: the symbolic Jacobians, or their values at a point.
#include "compiler/model/jacobian.h"

#include "compiler/algebra/builtin.h"
#include "compiler/base/text.h"
#include "compiler/cli/command.h"
#include "compiler/exchange/typeset.h"
#include "compiler/model/load.h"
#include "runtime/core/error.h"
#include "runtime/output/json.h"
#include "runtime/output/table.h"

#include <math.h>
#include <string.h>

enum {
    LARGEST_TABLE = 8,    // states
    WIDEST_TABLE = 100,   // characters
    LARGEST_DENSE = 2000, // states, in JSON
    SHOWN_DIGITS = 10,
};

enum { FORMAT_TEXT, FORMAT_LATEX, FORMAT_JSON };

static const PpmFlag flags[] = {
    {"--at", "x=1,y=2", "evaluate there; t and states left out are as at the start"},
    {"--format", "text|latex", "how to print the matrices (text)"},
    {"--json", NULL, "print the result as JSON"},
    {"--sparse", NULL, "list only the entries that are not 0"},
    {NULL, NULL, NULL},
};

typedef struct {
    const Invocation *call;
    const Model *model;
    Jacobian jacobian;
    bool is_numeric, is_sparse;
    ExprMap point; // from t and each state and parameter to its exact value
} Answer;

// t is no name of the model, so it is taken out of the list before the model reads the rest.
static PpmStatus read_list(const Invocation *call, const char *list, ExprMap *given) {
    ExprPool *pool = call->model->pool;
    Text rest = {.arena = call->arena};
    for (const char *item = list, *end; *item; item = end + (*end == ',')) {
        end = item + strcspn(item, ",");
        double time = 0;
        if (strncmp(item, "t=", 2) != 0)
            text_format(&rest, "%s%.*s", rest.length ? "," : "", (int)(end - item), item);
        else if (ppm_read_number(item + 2, (size_t)(end - item) - 2, &time))
            expr_map_put(given, expr_leaf(pool, EXPR_TIME, 0), expr_double(pool, time));
        else
            return ppm_fail(call->error, PPM_BAD_INPUT, "--at needs a number for t");
    }
    if ((rest.length || !*list) &&
        !model_read_values(call->model, "--at", text_string(&rest), given, stderr))
        return PPM_BAD_INPUT;
    return PPM_OK;
}

// Exact, so that 1 - 3*x is 0 at x = 1/3. What is not given follows what is.
static ExprMap exact_point(const Model *model, const ExprMap *given) {
    ExprMap point = {.arena = given->arena};
    const Expr *time = expr_leaf(model->pool, EXPR_TIME, 0), *when = expr_map_get(given, time);
    expr_map_put(&point, time, when ? when : expr_integer(model->pool, 0));
    for (int states = 0; states < 2; states++) {
        for (size_t i = 0; i < model->state_count + model->param_count; i++) {
            const Expr *variable = model->order[i], *value = expr_map_get(given, variable);
            if ((variable->kind == EXPR_STATE) != states)
                continue;
            if (!value)
                value = states ? model->states[variable->index].initial
                               : model->params[variable->index].definition;
            else if (!states)
                value = model_bind(model, value, NULL, 0);
            expr_map_put(&point, variable, expr_substitute(model->pool, value, &point));
        }
    }
    return point;
}

static PpmStatus read_point(Answer *answer) {
    const Invocation *call = answer->call;
    ExprMap given = {.arena = call->arena};
    const char *list = NULL;
    for (size_t i = 0; (list = ppm_argument_at(call->arguments, "--at", i)); i++)
        if (read_list(call, list, &given))
            return PPM_BAD_INPUT;
    answer->point = exact_point(answer->model, &given);
    return PPM_OK;
}

static double value_at(Answer *answer, const Expr *e) {
    ExprPool *pool = answer->model->pool;
    const Expr *constant = expr_substitute(pool, expr_undelayed(pool, e), &answer->point);
    return expr_evaluate(constant, &(ExprPoint){0});
}

static const char *entry_name(const Answer *answer, const JacobianMatrix *matrix,
                              const JacobianEntry *entry) {
    const Model *model = answer->model;
    Arena *arena = answer->call->arena;
    const char *by = model->states[entry->column].name;
    if (matrix->time)
        by = arena_format(arena, "%s(%s)", by, expr_text(arena, matrix->time, &model->names));
    return arena_format(arena, "d %s%s / d %s", model->states[entry->row].name,
                        model->is_map ? "(t + 1)" : "'", by);
}

static PpmStatus evaluate(Answer *answer, JacobianMatrix *matrix) {
    const Model *model = answer->model;
    size_t kept = 0;
    for (size_t i = 0; i < matrix->count; i++) {
        JacobianEntry entry = matrix->entries[i];
        const double value = value_at(answer, entry.value);
        const Place place = model->states[entry.row].place;
        if (!isfinite(value))
            return ppm_fail(answer->call->error, PPM_FAILED,
                            "%s:%u: the Jacobian is undefined at this point: %s = %.400s has no "
                            "value there",
                            place.file, place.line, entry_name(answer, matrix, &entry),
                            expr_text(answer->call->arena, entry.value, &model->names));
        entry.value = expr_double(model->pool, value);
        if (value != 0)
            matrix->entries[kept++] = entry;
    }
    matrix->count = kept;
    return PPM_OK;
}

static bool switches_here(Answer *answer, const Expr *e) {
    const bool is_switch = e->kind == EXPR_COMPARE || call_info(e)->smoothness != CALL_SMOOTH;
    if (!is_switch || !(e->uses & (USES_STATE | USES_DELAYED)))
        return false;
    const double a = value_at(answer, e->args[0]);
    const double b = e->count > 1 ? value_at(answer, e->args[1]) : 0;
    if (call_info(e)->smoothness == CALL_CLIMBS_STAIRS)
        return fmod(a, e->count > 1 ? b : 1) == 0;
    return a == b;
}

static void warn_of_switch(Answer *answer) {
    const Model *model = answer->model;
    Arena *arena = answer->call->arena;
    ExprList rates = {0};
    for (size_t i = 0; i < model->state_count; i++)
        if (model->states[i].rate->uses & USES_SWITCH)
            ARENA_PUSH(arena, rates.items, rates.count, model->states[i].rate);
    const ExprList nodes = expr_nodes(arena, rates.items, rates.count);
    for (size_t i = 0; i < nodes.count; i++) {
        if (switches_here(answer, nodes.items[i])) {
            fprintf(stderr,
                    "ppm: warning: %.200s switches at this point, so the slopes may differ "
                    "on either side of it\n",
                    expr_text(arena, nodes.items[i], &model->names));
            return;
        }
    }
}

static const char *entry_text(const Answer *answer, const Expr *value) {
    Arena *arena = answer->call->arena;
    return answer->is_numeric ? arena_format(arena, "%.*g", SHOWN_DIGITS, value->value)
                              : expr_text(arena, value, &answer->model->names);
}

static bool fits_table(const Answer *answer, const JacobianMatrix *matrix) {
    if (answer->is_sparse || answer->jacobian.size > LARGEST_TABLE)
        return false;
    size_t widest[LARGEST_TABLE] = {0}, total = 0;
    for (const JacobianEntry *entry = matrix->entries; entry < matrix->entries + matrix->count;
         entry++) {
        const size_t length = strlen(entry_text(answer, entry->value));
        if (length > widest[entry->column])
            widest[entry->column] = length;
    }
    for (size_t i = 0; i < answer->jacobian.size; i++)
        total += widest[i] + 3;
    return total <= WIDEST_TABLE;
}

static bool print_table(const Answer *answer, size_t which) {
    const Model *model = answer->model;
    const size_t size = answer->jacobian.size;
    const Expr **entries = jacobian_dense(model->pool, &answer->jacobian, which);
    PpmTable table = {.columns = size + 1, .indent = "  "};
    for (size_t j = 0; j <= size; j++)
        ppm_table_cell(&table, "%s", j ? model->states[j - 1].name : "");
    for (size_t i = 0; i < size; i++) {
        ppm_table_cell(&table, "%s%s", model->states[i].name, model->is_map ? "(t + 1)" : "'");
        for (size_t j = 0; j < size; j++)
            ppm_table_cell(&table, "%s", entry_text(answer, entries[i * size + j]));
    }
    return ppm_table_print(&table, answer->call->out);
}

static void print_point(Answer *answer) {
    const Model *model = answer->model;
    FILE *out = answer->call->out;
    bool uses_time = false;
    for (size_t i = 0; i < model->state_count; i++) {
        uses_time = uses_time || model->states[i].rate->uses & USES_TIME;
        if (i < LARGEST_TABLE)
            fprintf(out, "%s %s = %.*g", i ? "," : "At", model->states[i].name, SHOWN_DIGITS,
                    value_at(answer, expr_leaf(model->pool, EXPR_STATE, i)));
    }
    fputs(model->state_count > LARGEST_TABLE ? ", …" : "", out);
    if (uses_time)
        fprintf(out, ", t = %.*g", SHOWN_DIGITS,
                value_at(answer, expr_leaf(model->pool, EXPR_TIME, 0)));
    fputs("\n\n", out);
}

static PpmStatus print_text(Answer *answer) {
    FILE *out = answer->call->out;
    if (answer->is_numeric)
        print_point(answer);
    for (size_t i = 0; i < answer->jacobian.matrix_count; i++) {
        const JacobianMatrix *matrix = &answer->jacobian.matrices[i];
        if (matrix->time)
            fprintf(out, "\nBy the states at %s%s",
                    expr_text(answer->call->arena, matrix->time, &answer->model->names),
                    matrix->time->uses & USES_STATE ? ", with that time held fixed" : "");
        else
            fputs(answer->jacobian.matrix_count > 1 ? "By the present states" : "Jacobian", out);
        const bool as_table = fits_table(answer, matrix);
        fputs(as_table ? ":\n" : " (entries that are 0 are left out):\n", out);
        if (as_table && !print_table(answer, i))
            return ppm_out_of_memory(answer->call->error);
        for (size_t j = 0; !as_table && j < matrix->count; j++)
            fprintf(out, "  %s = %s\n", entry_name(answer, matrix, &matrix->entries[j]),
                    entry_text(answer, matrix->entries[j].value));
    }
    return PPM_OK;
}

// A NULL value is 0.
static void json_value(const Answer *answer, PpmJson *json, const char *key, const Expr *value) {
    if (answer->is_numeric)
        ppm_json_number(json, key, value ? value->value : 0);
    else
        ppm_json_string(json, key, value ? entry_text(answer, value) : "0");
}

static void json_matrix(const Answer *answer, PpmJson *json, const JacobianMatrix *matrix) {
    const ModelState *states = answer->model->states;
    ppm_json_array(json, answer->is_sparse ? "entries" : "jacobian");
    for (size_t i = 0; answer->is_sparse && i < matrix->count; i++) {
        ppm_json_object(json, NULL);
        ppm_json_string(json, "row", states[matrix->entries[i].row].name);
        ppm_json_string(json, "column", states[matrix->entries[i].column].name);
        json_value(answer, json, "value", matrix->entries[i].value);
        ppm_json_end_object(json);
    }
    for (size_t i = 0, next = 0; !answer->is_sparse && i < answer->jacobian.size; i++) {
        ppm_json_array(json, NULL);
        for (size_t j = 0; j < answer->jacobian.size; j++) {
            const bool listed = next < matrix->count && matrix->entries[next].row == i &&
                                matrix->entries[next].column == j;
            json_value(answer, json, NULL, listed ? matrix->entries[next++].value : NULL);
        }
        ppm_json_end_array(json);
    }
    ppm_json_end_array(json);
}

static void print_json(Answer *answer) {
    const Model *model = answer->model;
    if (!answer->is_sparse && model->state_count > LARGEST_DENSE) {
        fprintf(stderr, "ppm: with more than %d states the entries are listed as with --sparse\n",
                LARGEST_DENSE);
        answer->is_sparse = true;
    }
    PpmJson json = {.out = answer->call->out};
    ppm_json_object(&json, NULL);
    ppm_json_array(&json, "states");
    for (size_t i = 0; i < model->state_count; i++)
        ppm_json_string(&json, NULL, model->states[i].name);
    ppm_json_end_array(&json);
    if (answer->is_numeric) {
        ppm_json_object(&json, "at");
        for (size_t i = 0; i < model->state_count; i++)
            ppm_json_number(&json, model->states[i].name,
                            value_at(answer, expr_leaf(model->pool, EXPR_STATE, i)));
        ppm_json_end_object(&json);
    }
    json_matrix(answer, &json, answer->jacobian.matrices);
    ppm_json_array(&json, "delayed");
    for (size_t i = 1; i < answer->jacobian.matrix_count; i++) {
        const JacobianMatrix *matrix = &answer->jacobian.matrices[i];
        ppm_json_object(&json, NULL);
        ppm_json_string(&json, "delay", expr_text(answer->call->arena, matrix->lag, &model->names));
        json_matrix(answer, &json, matrix);
        ppm_json_end_object(&json);
    }
    ppm_json_end_array(&json);
    ppm_json_end_object(&json);
}

static void print_latex(Answer *answer) {
    ExprPool *pool = answer->model->pool;
    for (size_t i = 0; answer->is_numeric && i < answer->jacobian.matrix_count; i++) {
        const JacobianMatrix *matrix = &answer->jacobian.matrices[i];
        for (size_t j = 0; j < matrix->count; j++) {
            const Expr *rounded = expr_decimal(pool, entry_text(answer, matrix->entries[j].value));
            matrix->entries[j].value = rounded ? rounded : matrix->entries[j].value;
        }
    }
    fputs(typeset_jacobian(answer->call->arena, answer->model, &answer->jacobian, TYPESET_LATEX),
          answer->call->out);
}

static PpmStatus compute(Answer *answer) {
    const Model *model = answer->model;
    answer->jacobian = model_jacobian(model);
    jacobian_simplify(model->pool, &answer->jacobian);
    PpmStatus status = PPM_OK;
    if (answer->is_numeric)
        status = expr_pool_overflowed(model->pool) ? PPM_FAILED : read_point(answer);
    for (size_t i = 0; answer->is_numeric && !status && i < answer->jacobian.matrix_count; i++)
        status = evaluate(answer, &answer->jacobian.matrices[i]);
    if (expr_pool_overflowed(model->pool))
        return ppm_fail(answer->call->error, PPM_FAILED,
                        "the Jacobian passes the limit of %d MB or %d levels of nesting",
                        EXPR_MAX_MEGABYTES, EXPR_MAX_DEPTH);
    if (!answer->is_numeric && !jacobian_is_printable(&answer->jacobian, &model->names))
        return ppm_fail(answer->call->error, PPM_FAILED,
                        "written out, the Jacobian is too long to print; --at gives its values");
    if (answer->is_numeric && !status)
        warn_of_switch(answer);
    return status;
}

static PpmStatus run(const Invocation *call) {
    size_t format = FORMAT_TEXT;
    if (ppm_argument_choice(call->arguments, "--format",
                            (const char *[]){"text", "latex", "json", NULL}, &format, call->error))
        return call->error->status;
    Answer answer = {.call = call,
                     .model = call->model,
                     .is_numeric = ppm_argument(call->arguments, "--at"),
                     .is_sparse = ppm_argument(call->arguments, "--sparse")};
    const PpmStatus status = compute(&answer);
    if (status)
        return status;
    if (format == FORMAT_JSON || ppm_argument(call->arguments, "--json"))
        print_json(&answer);
    else if (format == FORMAT_LATEX)
        print_latex(&answer);
    else
        return print_text(&answer);
    return PPM_OK;
}

const Command jacobian_command = {
    .usage = {"jacobian",
              "MODEL",
              "Prints the Jacobian, and one more for each delay.",
              "jacobian herd.ppm --at x1=0.25,x2=0.1",
              {flags}},
    .run = run,
};
