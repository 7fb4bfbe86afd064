// The part on equilibria: the table, the roots, and the formulas with their conditions.
#include "compiler/report/figures/figures.h"
#include "compiler/report/part.h"
#include "compiler/report/results/equilibria_writers.h"

#include <string.h>

enum { MOST_ROWS = 40, MOST_FORMS = 12, MOST_STABLE_NAMED = 3 };
enum { DIGITS = 7, LONGEST_TYPESET = 130, LONGEST_FORMULA = 4000 };

// Of the part's budget, for the search; and of that, for formulas: slow ones are too long to show.
static const double SEARCH_SHARE = 0.5, FORMS_SHARE = 0.5;

static void say_stable(Part *part, const Equilibria *found) {
    size_t stable = 0, unsure = found->family_count;
    for (size_t k = 0; k < found->point_count; k++) {
        const Equilibrium *point = &found->points[k];
        unsure += point->stability == PPM_MARGINAL || point->stability == PPM_UNDEFINED;
        const char *verdict = equilibrium_verdict(part->arena, point);
        if (point->stability == PPM_STABLE && stable++ < MOST_STABLE_NAMED)
            part_finding(part, arena_format(part->arena, "The equilibrium %s is %s%s.",
                                            state_phrase(part->arena, part->model, point->state,
                                                         EQUILIBRIA_STATES_ON_PAGE, DIGITS),
                                            strchr(verdict, ' ') ? "a " : "", verdict));
    }
    if (stable > MOST_STABLE_NAMED)
        part_finding(part, arena_format(part->arena, "There are %zu stable ones.", stable));
    if (stable > 1)
        part_finding(part, "Which one is reached depends on the start.");
    if (!stable && found->point_count)
        part_finding(part, unsure || !found->complete ? "No equilibrium was shown to be stable."
                                                      : "No equilibrium is stable.");
}

// Mathematics cannot break across lines, so a long formula is given as text, folded away.
static const char *formula_html(Arena *arena, const Expr *e, const ExprNames *names) {
    const char *text = expr_text(arena, e, names);
    if (strlen(text) > LONGEST_FORMULA)
        return "(too long to show here)";
    if (strlen(text) > LONGEST_TYPESET)
        return arena_format(arena,
                            "<details><summary>a long formula</summary><code>%s</code></details>",
                            html_escape(arena, text));
    return arena_format(arena, "<math displaystyle=\"true\">%s</math>",
                        expr_mathml(arena, e, names));
}

static const char *formula(const Part *part, const Expr *e) {
    return formula_html(part->arena, e, &part->model->names);
}

static void add_line(Part *part, const char *opening, const char *html) {
    part_add(part, "<tr><td>%s</td><td>%s</td></tr>\n", opening, html);
}

static void add_conditions(Part *part, const char *verb, Conditions conditions) {
    const char *outcome = conditions_outcome(conditions);
    if (outcome || !conditions.count)
        add_line(part, verb, outcome ? outcome : "(no condition was found)");
    for (size_t i = 0; i < conditions.count && !outcome; i++)
        add_line(part, i ? "and" : arena_format(part->arena, "%s if", verb),
                 formula(part, conditions.items[i]));
}

static void add_form(Part *part, const char *heading, const ClosedForm *form) {
    Arena *arena = part->arena;
    const Model *model = part->model;
    Text zeros = {.arena = arena};
    part_add(part, "<h3>%s</h3>\n<div class=\"wide\"><table class=\"forms\">\n", heading);
    for (size_t i = 0; i < form->equations.count; i++)
        add_line(part, "a root of", formula(part, form->equations.items[i]));
    for (size_t i = 0; i < model->state_count; i++) {
        const char *name = html_name(arena, model->states[i].name);
        if (form->formula[i] && expr_is(form->formula[i], 0))
            text_format(&zeros, "%s = ", name);
        else if (form->formula[i])
            add_line(part, arena_format(arena, "%s =", name), formula(part, form->formula[i]));
    }
    if (zeros.length)
        add_line(part, "", arena_format(arena, "%s0", text_string(&zeros)));
    add_conditions(part, "exists", form->exists_if);
    add_conditions(part, "stable", form->stable_if);
    part_add(part, "</table></div>\n");
}

static void add_forms(Part *part, const Equilibria *found) {
    size_t forms = 0;
    for (size_t k = 0; k < found->point_count; k++) {
        const char *numbers = found->points[k].form ? form_sharers(part->arena, found, k) : NULL;
        if (numbers && forms++ < MOST_FORMS)
            add_form(part, arena_format(part->arena, "Formula and conditions for %s", numbers),
                     found->points[k].form);
    }
    for (size_t k = 0; k < found->absent_count; k++)
        if (forms++ < MOST_FORMS)
            add_form(part, "Absent at these parameter values", found->absent[k]);
    if (!forms)
        return;
    const Sentences assumptions = forms_assumptions(part->arena, found, formula_html);
    for (size_t i = 0; i < assumptions.count; i++)
        part_add(part, "<p class=\"note\">%s</p>\n", assumptions.items[i]);
    if (forms > MOST_FORMS || found->forms_cut_short)
        part_note(part, "Some formulas are left out for their size; the command may give more.");
    part_command(part, "equilibria", "--symbolic");
}

static void add_summary(Part *part, const Equilibria *found) {
    Arena *arena = part->arena;
    Sentences sentences = {.arena = arena};
    say(&sentences, "%s%s", found->point_count + found->family_count ? "In all: " : "",
        equilibria_summary(arena, found));
    for (size_t k = 0; k < found->family_count && k < MOST_FORMS; k++)
        say(&sentences, "There is %s of equilibria: %s.", family_noun(arena, &found->families[k]),
            family_description(arena, part->model, &found->families[k]));
    say_totals(arena, &sentences, found);
    say_stable(part, found);
    part_sentences(part, sentences);
}

PpmStatus write_equilibria(Part *part) {
    const Model *model = part->model;
    const bool has_forms = model->param_count && model->state_count <= EQUILIBRIA_STATES_ON_PAGE;
    const Equilibria found = equilibria_find(
        part->arena, model, (EquilibriaOptions){.forms_share = has_forms ? FORMS_SHARE : 0},
        ppm_budget_share(part->budget, SEARCH_SHARE));
    if (equilibria_refusal(model, found.obstacle, &part->error))
        return part->error.status;
    part->wants_more = found.out_of_budget;
    add_summary(part, &found);
    part_table(part, equilibria_table(part->arena, &found, true), MOST_ROWS, 0, false);
    if (found.point_count > MOST_ROWS ||
        (found.point_count && model->state_count > EQUILIBRIA_STATES_ON_PAGE))
        part_note(part, "The table is cut short; the command with --json gives everything.");
    part_notes(part, equilibria_notes(part->arena, &found, MOST_ROWS));
    part_command(part, "equilibria", "");
    part_publish(part);
    bool has_roots = false;
    for (size_t k = 0; k < found.point_count; k++)
        has_roots |= found.points[k].eigenvalue_count > 0;
    if (has_roots) {
        PpmFigure figure = ppm_figure(NULL);
        figure_roots(part->arena, &found, &figure);
        part_figure(part, &figure, "The roots of the characteristic equation at each equilibrium.",
                    "equilibria", "");
    }
    if (!found.out_of_budget)
        add_forms(part, &found);
    return PPM_OK;
}
