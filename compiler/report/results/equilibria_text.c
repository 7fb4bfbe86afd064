// Equilibria as a table for people, whose last line says whether it is complete.
#include "compiler/base/text.h"
#include "compiler/report/results/equilibria_writers.h"
#include "runtime/output/table.h"

#include <string.h>

enum {
    MOST_COLUMNS = 12, // with more states, a point is written as a list
    MOST_LISTED = 6,   // states in such a list
    MOST_EIGENVALUES = 3,
    LONGEST_FORMULA = 600, // characters
};

static const char *state_list(const Invocation *call, const double *state, bool zeros_too) {
    const Model *model = call->model;
    Text text = {.arena = call->arena};
    size_t shown = 0, left_out = 0;
    for (size_t i = 0; i < model->state_count; i++) {
        if (state[i] == 0 && !zeros_too)
            continue;
        if (shown == MOST_LISTED && !zeros_too)
            left_out++;
        else
            text_format(&text, "%s%s = %.7g", shown++ ? ", " : "", model->states[i].name, state[i]);
    }
    if (left_out)
        text_format(&text, " and %zu more", left_out);
    return shown ? text_string(&text) : "none";
}

static bool has_delays(const Model *model) {
    bool delayed = false;
    for (size_t k = 0; k < model->delay_count; k++)
        delayed |= model->delays[k].in_rates;
    return delayed;
}

static bool print_table(const Invocation *call, const Equilibria *found) {
    const Model *model = call->model;
    const bool wide = model->state_count > MOST_COLUMNS;
    const size_t columns = wide ? 1 : model->state_count;
    PpmTable table = {.columns = columns + 3};
    ppm_table_cell(&table, "#");
    for (size_t i = 0; i < columns; i++)
        ppm_table_cell(&table, "%s",
                       wide ? "states that are not 0 (--json has all)" : model->states[i].name);
    ppm_table_cell(&table, "stability");
    ppm_table_cell(&table, "%s",
                   has_delays(model) && !model->is_map ? "rightmost roots" : "eigenvalues");
    for (size_t k = 0; k < found->point_count; k++) {
        const Equilibrium *point = &found->points[k];
        ppm_table_cell(&table, "%zu", k + 1);
        for (size_t i = 0; i < columns && !wide; i++)
            ppm_table_cell(&table, "%.*g", columns > 5 ? 6 : 10, point->state[i]);
        if (wide)
            ppm_table_cell(&table, "%s", state_list(call, point->state, false));
        ppm_table_cell(&table, "%s", equilibrium_verdict(call->arena, point));
        ppm_table_cell(&table, "%s",
                       point->eigenvalue_count
                           ? equilibrium_eigenvalues(call->arena, point, MOST_EIGENVALUES)
                           : "see below");
    }
    return ppm_table_print(&table, call->out);
}

static void print_remarks(const Invocation *call, const Equilibria *found) {
    Text text = {.arena = call->arena};
    for (size_t k = 0; k < found->point_count; k++)
        if (found->points[k].note)
            text_format(&text, "#%zu: %s.\n", k + 1, found->points[k].note);
    for (size_t k = 0; k < found->family_count; k++) {
        const EquilibriumFamily *family = &found->families[k];
        text_format(&text, "There is %s of equilibria: %s (for example %s).\n",
                    family_noun(call->arena, family), family->description,
                    state_list(call, family->example, true));
    }
    const char *totals = equilibria_totals_sentence(call->arena, call->model, found);
    if (totals)
        text_format(&text, "%s\n", totals);
    if (text.length)
        fprintf(call->out, "%s\n", text_string(&text));
}

static const char *formula_text(const Invocation *call, const Expr *e) {
    const char *text = expr_text(call->arena, e, &call->model->names);
    return strlen(text) > LONGEST_FORMULA ? "(too long to show here; --json has it)" : text;
}

static void print_conditions(const Invocation *call, const char *verb, Conditions conditions) {
    for (size_t i = 0; i < conditions.count; i++)
        if (expr_is(conditions.items[i], 0)) {
            fprintf(call->out, "    %-10s never, by the linearisation\n", verb);
            return;
        }
    if (conditions.count == 0)
        fprintf(call->out, "    %-10s %s\n", verb,
                conditions.known ? "always" : "(no condition found)");
    for (size_t i = 0; i < conditions.count; i++)
        fprintf(call->out, "    %-6s %3s %s\n", i ? "" : verb, i ? "and" : "if",
                formula_text(call, conditions.items[i]));
}

static void print_form(const Invocation *call, const ClosedForm *form) {
    for (size_t i = 0; i < form->equations.count; i++)
        fprintf(call->out, "    a root of %s = 0\n", formula_text(call, form->equations.items[i]));
    for (size_t i = 0; i < call->model->state_count; i++)
        if (form->formula[i])
            fprintf(call->out, "    %s = %s\n", call->model->states[i].name,
                    formula_text(call, form->formula[i]));
    print_conditions(call, "exists", form->exists_if);
    print_conditions(call, "stable", form->stable_if);
    fputc('\n', call->out);
}

static void print_names(const Invocation *call, const char *opening, ExprList names) {
    for (size_t i = 0; i < names.count; i++)
        fprintf(call->out, "%s%s%s", i ? ", " : opening, formula_text(call, names.items[i]),
                i + 1 == names.count ? ".\n" : "");
}

static void print_forms(const Invocation *call, const Equilibria *found) {
    for (size_t k = 0; k < found->point_count; k++) {
        const ClosedForm *form = found->points[k].form;
        size_t first = 0;
        while (found->points[first].form != form)
            first++;
        if (first < k)
            continue;
        for (size_t j = k; j < found->point_count; j++)
            if (found->points[j].form == form)
                fprintf(call->out, "%s#%zu", j > k ? ", " : "", j + 1);
        fputs(form ? "\n" : "\n    no formula was found\n\n", call->out);
        if (form)
            print_form(call, form);
    }
    for (size_t k = 0; k < found->absent_count; k++) {
        fputs("Absent at these parameter values\n", call->out);
        print_form(call, found->absent[k]);
    }
    print_names(call, "The conditions take these to be positive: ", found->assumed_positive);
    print_names(call, "These are kept at 0: ", found->held_at_zero);
    if (found->piecewise)
        fputs(PIECEWISE_CAVEAT "\n", call->out);
    if (found->forms_cut_short)
        fputs("Some formulas were too large to find within the time budget.\n", call->out);
}

bool equilibria_print_text(const Invocation *call, const Equilibria *found, bool symbolic) {
    if (found->point_count) {
        if (!print_table(call, found))
            return false;
        fputc('\n', call->out);
    }
    print_remarks(call, found);
    if (symbolic)
        print_forms(call, found);
    fprintf(call->out, "%s\n", equilibria_summary(call->arena, found));
    return true;
}
