// Equilibria as LaTeX, to paste into a document that uses amsmath.
#include "compiler/report/results/equilibria_writers.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_EIGENVALUES = 4 };

static const char *math(const EquilibriaWriter *writer, const Expr *e) {
    return expr_latex(writer->arena, e, &writer->model->names);
}

static const char *number(const EquilibriaWriter *writer, double value) {
    const char *text = arena_format(writer->arena, "%.6g", value + 0.0), *e = strchr(text, 'e');
    if (!e)
        return text;
    return arena_format(writer->arena, "%.*s \\times 10^{%ld}", (int)(e - text), text,
                        strtol(e + 1, NULL, 10));
}

static void print_row(const EquilibriaWriter *writer, const Equilibrium *point, size_t label) {
    fprintf(writer->out, "$E_{%zu}$", label);
    for (size_t i = 0; i < writer->model->state_count; i++)
        fprintf(writer->out, " & $%s$", number(writer, point->state[i]));
    fprintf(writer->out, " & %s &", equilibrium_verdict(writer->arena, point));
    for (size_t i = 0; i < point->eigenvalue_count && i < MOST_EIGENVALUES; i++) {
        const PpmEigenvalue value = point->eigenvalues[i];
        if (value.im == 0)
            fprintf(writer->out, "%s $%s$", i ? "," : "", number(writer, value.re));
        else if (value.im > 0)
            fprintf(writer->out, "%s $%s \\pm %s\\,i$", i ? "," : "", number(writer, value.re),
                    number(writer, value.im));
    }
    fputs(point->eigenvalue_count > MOST_EIGENVALUES ? ", \\dots \\\\\n" : " \\\\\n", writer->out);
}

static void print_table(const EquilibriaWriter *writer, const Equilibria *found) {
    const Model *model = writer->model;
    fprintf(writer->out, "\\begin{tabular}{l*{%zu}{r}ll}\n", model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        fprintf(writer->out, " & $%s$", name_latex(writer->arena, model->states[i].name));
    fputs(" & stability & eigenvalues \\\\\n\\hline\n", writer->out);
    for (size_t k = 0; k < found->point_count; k++)
        print_row(writer, &found->points[k], k + 1);
    fputs("\\end{tabular}\n\n", writer->out);
}

static void print_conditions(const EquilibriaWriter *writer, const char *verb,
                             Conditions conditions) {
    if (conditions.known && conditions.count == 0)
        fprintf(writer->out, " \\\\\n  \\text{%s}\\quad & \\text{always}", verb);
    for (size_t i = 0; i < conditions.count; i++)
        fprintf(writer->out, " \\\\\n  \\text{%s}\\quad & %s",
                i ? "and" : arena_format(writer->arena, "%s if", verb),
                expr_is(conditions.items[i], 0) ? "\\text{never}"
                                                : math(writer, conditions.items[i]));
}

static void print_form(const EquilibriaWriter *writer, const char *label, const ClosedForm *form) {
    const Model *model = writer->model;
    fprintf(writer->out, "\\begin{align*}\n  %s\\colon\\quad", label);
    const char *separator = "";
    for (size_t i = 0; i < form->equations.count; i++, separator = " \\\\\n ")
        fprintf(writer->out, "%s & %s = 0", separator, math(writer, form->equations.items[i]));
    for (size_t i = 0; i < model->state_count; i++) {
        if (!form->formula[i])
            continue;
        fprintf(writer->out, "%s & %s = %s", separator,
                name_latex(writer->arena, model->states[i].name), math(writer, form->formula[i]));
        separator = " \\\\\n ";
    }
    print_conditions(writer, "exists", form->exists_if);
    print_conditions(writer, "stable", form->stable_if);
    fputs("\n\\end{align*}\n\n", writer->out);
}

static const char *inline_math(Arena *arena, const Expr *e, const ExprNames *names) {
    return arena_format(arena, "$%s$", expr_latex(arena, e, names));
}

void equilibria_print_latex(const EquilibriaWriter *writer, const Equilibria *found) {
    if (found->point_count)
        print_table(writer, found);
    for (size_t k = 0; k < found->point_count; k++)
        if (found->points[k].form)
            print_form(writer, arena_format(writer->arena, "E_{%zu}", k + 1),
                       found->points[k].form);
    for (size_t k = 0; k < found->absent_count; k++)
        print_form(writer, "\\text{absent}", found->absent[k]);
    for (size_t k = 0; k < found->family_count; k++) {
        const EquilibriumFamily *family = &found->families[k];
        fprintf(writer->out, "There is %s of equilibria", family_noun(writer->arena, family));
        for (size_t i = 0; i < family->relation_count; i++)
            fprintf(writer->out, "%s $%s$", i ? "," : ":", math(writer, family->relations[i]));
        fputs(".\n", writer->out);
    }
    for (size_t k = 0; k < found->totals.count; k++)
        fprintf(writer->out, "All this is on the level $%s = %s$, which is conserved.\n",
                math(writer, found->totals.items[k].shown_sum),
                number(writer, found->totals.items[k].shown_level));
    Sentences caveats = forms_assumptions(writer->arena, found, inline_math);
    say_missing_totals(&caveats, found->totals);
    sentences_write(caveats, writer->out);
    fprintf(writer->out, "The list of equilibria is %sproved complete.\n",
            found->complete ? "" : "not ");
}
