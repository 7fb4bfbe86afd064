// Equilibria as a table for people, whose last line says whether it is complete.
#include "compiler/report/results/equilibria_writers.h"

#include <string.h>

enum {
    MOST_COLUMNS = 12, // with more states, a point is written as a list
    MOST_LISTED = 6,   // states in such a list
    MOST_EIGENVALUES = 3,
    LONGEST_FORMULA = 600, // characters
};

static const char *nonzero_states(Arena *arena, const Model *model, const double *state) {
    Text text = {.arena = arena};
    size_t count = 0;
    for (size_t i = 0; i < model->state_count; i++)
        if (state[i] != 0 && count++ < MOST_LISTED)
            list_add(&text, "%s = %.7g", model->states[i].name, state[i]);
    if (count > MOST_LISTED)
        text_format(&text, " and %zu more", count - MOST_LISTED);
    return count ? text_string(&text) : "none";
}

static const char *roots_heading(const Model *model, bool for_page) {
    if (model_has_delayed_rates(model) && !model->is_map)
        return for_page ? "Rightmost roots" : "rightmost roots";
    return !for_page ? "eigenvalues" : model->is_map ? "Leading multipliers" : "Eigenvalues";
}

ResultTable equilibria_table(Arena *arena, const Equilibria *found, bool for_page) {
    const Model *model = found->model;
    const size_t n = model->state_count, most = for_page ? EQUILIBRIA_STATES_ON_PAGE : MOST_COLUMNS;
    const bool as_list = !for_page && n > most;
    const size_t columns = as_list ? 1 : n < most ? n : most;
    const int digits = for_page ? 7 : columns > 5 ? 6 : 10; // so that a row fits its line
    ResultTable table = {arena, for_page, .columns = columns + 3};
    table_add(&table, "#");
    for (size_t i = 0; i < columns; i++)
        table_add_name(&table,
                       as_list ? "states that are not 0 (--json has all)" : model->states[i].name);
    table_add(&table, for_page ? "Stability" : "stability");
    table_add(&table, roots_heading(model, for_page));
    for (size_t k = 0; k < found->point_count; k++) {
        const Equilibrium *point = &found->points[k];
        table_add(&table, arena_format(arena, "%zu", k + 1));
        for (size_t i = 0; i < columns; i++)
            table_add(&table, as_list ? nonzero_states(arena, model, point->state)
                                      : arena_format(arena, "%.*g", digits, point->state[i] + 0.0));
        table_add(&table, equilibrium_verdict(arena, point));
        table_add(&table, point->eigenvalue_count
                              ? equilibrium_eigenvalues(arena, point, MOST_EIGENVALUES)
                              : "see below");
    }
    return table;
}

static void print_remarks(const EquilibriaWriter *writer, const Equilibria *found) {
    Arena *arena = writer->arena;
    Sentences remarks = equilibria_notes(arena, found, found->point_count);
    for (size_t k = 0; k < found->family_count; k++) {
        const EquilibriumFamily *family = &found->families[k];
        say(&remarks, "There is %s of equilibria: %s (for example %s).", family_noun(arena, family),
            family_description(arena, writer->model, family),
            state_phrase(arena, writer->model, family->example, SIZE_MAX, 7));
    }
    say_totals(arena, &remarks, found);
    sentences_write(remarks, writer->out);
    if (remarks.count)
        fputc('\n', writer->out);
}

static const char *formula_text(const EquilibriaWriter *writer, const Expr *e) {
    const char *text = expr_text(writer->arena, e, &writer->model->names);
    return strlen(text) > LONGEST_FORMULA ? "(too long to show here; --json has it)" : text;
}

static void print_conditions(const EquilibriaWriter *writer, const char *verb,
                             Conditions conditions) {
    const char *outcome = conditions_outcome(conditions);
    if (outcome || !conditions.count)
        fprintf(writer->out, "    %-10s %s\n", verb, outcome ? outcome : "(no condition found)");
    for (size_t i = 0; i < conditions.count && !outcome; i++)
        fprintf(writer->out, "    %-6s %3s %s\n", i ? "" : verb, i ? "and" : "if",
                formula_text(writer, conditions.items[i]));
}

static void print_form(const EquilibriaWriter *writer, const ClosedForm *form) {
    for (size_t i = 0; i < form->equations.count; i++)
        fprintf(writer->out, "    a root of %s = 0\n",
                formula_text(writer, form->equations.items[i]));
    for (size_t i = 0; i < writer->model->state_count; i++)
        if (form->formula[i])
            fprintf(writer->out, "    %s = %s\n", writer->model->states[i].name,
                    formula_text(writer, form->formula[i]));
    print_conditions(writer, "exists", form->exists_if);
    print_conditions(writer, "stable", form->stable_if);
    fputc('\n', writer->out);
}

static void print_forms(const EquilibriaWriter *writer, const Equilibria *found) {
    for (size_t k = 0; k < found->point_count; k++) {
        const char *sharers = form_sharers(writer->arena, found, k);
        if (!sharers)
            continue;
        fprintf(writer->out, "%s\n", sharers);
        if (found->points[k].form)
            print_form(writer, found->points[k].form);
        else
            fputs("    no formula was found\n\n", writer->out);
    }
    for (size_t k = 0; k < found->absent_count; k++) {
        fputs("Absent at these parameter values\n", writer->out);
        print_form(writer, found->absent[k]);
    }
    sentences_write(forms_assumptions(writer->arena, found, expr_text), writer->out);
    if (found->forms_cut_short)
        fputs("Some formulas were not found: the budget ran out, or they grew too large.\n",
              writer->out);
}

void equilibria_print_text(const EquilibriaWriter *writer, const Equilibria *found) {
    table_write(equilibria_table(writer->arena, found, false), "\n", writer->out);
    print_remarks(writer, found);
    if (found->options.forms_share > 0)
        print_forms(writer, found);
    fprintf(writer->out, "%s\n", equilibria_summary(writer->arena, found));
}
