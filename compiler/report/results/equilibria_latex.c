// Equilibria as LaTeX, to paste into a document that uses amsmath.
#include "compiler/base/text.h"
#include "compiler/report/results/equilibria_writers.h"

#include <stdlib.h>
#include <string.h>

static const char *math(const Invocation *call, const Expr *e) {
    return expr_latex(call->arena, e, &call->model->names);
}

static const char *number(const Invocation *call, double value) {
    const char *text = arena_format(call->arena, "%.6g", value + 0.0), *e = strchr(text, 'e');
    if (!e)
        return text;
    return arena_format(call->arena, "%.*s \\times 10^{%ld}", (int)(e - text), text,
                        strtol(e + 1, NULL, 10));
}

static void print_row(const Invocation *call, const Equilibrium *point, size_t label) {
    fprintf(call->out, "$E_{%zu}$", label);
    for (size_t i = 0; i < call->model->state_count; i++)
        fprintf(call->out, " & $%s$", number(call, point->state[i]));
    fprintf(call->out, " & %s &", equilibrium_verdict(call->arena, point));
    for (size_t i = 0; i < point->eigenvalue_count && i < 4; i++) {
        const PpmEigenvalue value = point->eigenvalues[i];
        if (value.im == 0)
            fprintf(call->out, "%s $%s$", i ? "," : "", number(call, value.re));
        else if (value.im > 0)
            fprintf(call->out, "%s $%s \\pm %s\\,i$", i ? "," : "", number(call, value.re),
                    number(call, value.im));
    }
    fputs(point->eigenvalue_count > 4 ? ", \\dots \\\\\n" : " \\\\\n", call->out);
}

static void print_table(const Invocation *call, const Equilibria *found) {
    const Model *model = call->model;
    fprintf(call->out, "\\begin{tabular}{l*{%zu}{r}ll}\n", model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        fprintf(call->out, " & $%s$", name_latex(call->arena, model->states[i].name));
    fputs(" & stability & eigenvalues \\\\\n\\hline\n", call->out);
    for (size_t k = 0; k < found->point_count; k++)
        print_row(call, &found->points[k], k + 1);
    fputs("\\end{tabular}\n\n", call->out);
}

static void print_conditions(const Invocation *call, const char *verb, Conditions conditions) {
    if (conditions.known && conditions.count == 0)
        fprintf(call->out, " \\\\\n  \\text{%s}\\quad & \\text{always}", verb);
    for (size_t i = 0; i < conditions.count; i++)
        fprintf(call->out, " \\\\\n  \\text{%s}\\quad & %s",
                i ? "and" : arena_format(call->arena, "%s if", verb),
                expr_is(conditions.items[i], 0) ? "\\text{never}"
                                                : math(call, conditions.items[i]));
}

static void print_form(const Invocation *call, const char *label, const ClosedForm *form) {
    const Model *model = call->model;
    fprintf(call->out, "\\begin{align*}\n  %s\\colon\\quad", label);
    const char *separator = "";
    for (size_t i = 0; i < form->equations.count; i++, separator = " \\\\\n ")
        fprintf(call->out, "%s & %s = 0", separator, math(call, form->equations.items[i]));
    for (size_t i = 0; i < model->state_count; i++) {
        if (!form->formula[i])
            continue;
        fprintf(call->out, "%s & %s = %s", separator,
                name_latex(call->arena, model->states[i].name), math(call, form->formula[i]));
        separator = " \\\\\n ";
    }
    print_conditions(call, "exists", form->exists_if);
    print_conditions(call, "stable", form->stable_if);
    fputs("\n\\end{align*}\n\n", call->out);
}

static void print_list(const Invocation *call, const char *opening, const Expr *const *items,
                       size_t count) {
    for (size_t i = 0; i < count; i++)
        fprintf(call->out, "%s$%s$%s", i ? ", " : opening, math(call, items[i]),
                i + 1 == count ? ".\n" : "");
}

void equilibria_print_latex(const Invocation *call, const Equilibria *found) {
    if (found->point_count)
        print_table(call, found);
    for (size_t k = 0; k < found->point_count; k++)
        if (found->points[k].form)
            print_form(call, arena_format(call->arena, "E_{%zu}", k + 1), found->points[k].form);
    for (size_t k = 0; k < found->absent_count; k++)
        print_form(call, "\\text{absent}", found->absent[k]);
    for (size_t k = 0; k < found->family_count; k++) {
        const EquilibriumFamily *family = &found->families[k];
        fprintf(call->out, "There is %s of equilibria%s", family_noun(call->arena, family),
                family->relation_count ? "" : ".\n");
        print_list(call, ": ", family->relations, family->relation_count);
    }
    for (size_t k = 0; k < found->totals.count; k++)
        fprintf(call->out, "All this is on the level $%s = %s$, which is conserved.\n",
                math(call, found->totals.items[k].shown_sum),
                number(call, found->totals.items[k].shown_level));
    print_list(call, "The conditions take these to be positive: ", found->assumed_positive.items,
               found->assumed_positive.count);
    print_list(call, "These are kept at 0: ", found->held_at_zero.items, found->held_at_zero.count);
    if (found->piecewise)
        fputs(PIECEWISE_CAVEAT "\n", call->out);
    fprintf(call->out, "The list of equilibria is %sproved complete.\n",
            found->complete ? "" : "not ");
}
