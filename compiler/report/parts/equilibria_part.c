// The part on equilibria: the table, the roots, and the formulas with their conditions.
#include "compiler/report/figures/figures.h"
#include "compiler/report/part.h"
#include "compiler/report/results/equilibria_words.h"

#include <math.h>
#include <string.h>

enum { MOST_COLUMNS = 6, MOST_ROWS = 40, MOST_FORMS = 12, MOST_STABLE_NAMED = 3, ROOTS_SHOWN = 3 };
enum { DIGITS = 7, LONGEST_TYPESET = 130, LONGEST_FORMULA = 4000 };

// Of the part's time: for the search, and for the search again with formulas.
static const double SEARCH_SHARE = 0.5, FORMULA_SHARE = 0.25;

static const char *state_text(const Part *part, const double *state) {
    const Model *model = part->model;
    Text text = {.arena = part->arena};
    for (size_t i = 0; i < model->state_count && i < MOST_COLUMNS; i++)
        text_format(&text, "%s%s = %.*g", i ? ", " : "", model->states[i].name, DIGITS,
                    state[i] + 0.0);
    text_add(&text, model->state_count > MOST_COLUMNS ? ", …" : "");
    return text_string(&text);
}

static void say_stable(Part *part, const Equilibria *found) {
    size_t stable = 0, unsure = found->family_count;
    for (size_t k = 0; k < found->point_count; k++) {
        const Equilibrium *point = &found->points[k];
        unsure += point->stability == PPM_MARGINAL || point->stability == PPM_UNDEFINED;
        if (point->stability == PPM_STABLE && stable++ < MOST_STABLE_NAMED)
            part_finding(
                part, arena_format(part->arena, "The equilibrium %s is %s%s.",
                                   state_text(part, point->state),
                                   strchr(equilibrium_verdict(part->arena, point), ' ') ? "a " : "",
                                   equilibrium_verdict(part->arena, point)));
    }
    if (stable > MOST_STABLE_NAMED)
        part_finding(part, arena_format(part->arena, "There are %zu stable ones.", stable));
    if (stable > 1)
        part_finding(part, "Which one is reached depends on the start.");
    if (!stable && found->point_count)
        part_finding(part, unsure || !found->complete ? "No equilibrium was shown to be stable."
                                                      : "No equilibrium is stable.");
}

static void add_table(Part *part, const Equilibria *found) {
    Arena *arena = part->arena;
    const Model *model = part->model;
    const size_t columns = model->state_count < MOST_COLUMNS ? model->state_count : MOST_COLUMNS;
    part_add(part, "<div class=\"wide\"><table>\n<tr><th>#</th>");
    for (size_t i = 0; i < columns; i++)
        part_add(part, "<th>%s</th>", html_name(arena, model->states[i].name));
    part_add(part, "<th>Stability</th><th>%s</th></tr>\n",
             model->is_map        ? "Leading multipliers"
             : model->delay_count ? "Rightmost roots"
                                  : "Eigenvalues");
    for (size_t k = 0; k < found->point_count && k < MOST_ROWS; k++) {
        const Equilibrium *point = &found->points[k];
        part_add(part, "<tr><td>%zu</td>", k + 1);
        for (size_t i = 0; i < columns; i++)
            part_add(part, "<td class=\"value\">%.*g</td>", DIGITS, point->state[i] + 0.0);
        part_add(part, "<td class=\"value\">%s</td><td class=\"value\">%s</td></tr>\n",
                 equilibrium_verdict(arena, point),
                 point->eigenvalue_count ? equilibrium_eigenvalues(arena, point, ROOTS_SHOWN)
                                         : "see below");
    }
    part_add(part, "</table></div>\n");
    if (found->point_count > MOST_ROWS || columns < model->state_count)
        part_note(part, "The table is cut short; the command with --json gives everything.");
    for (size_t k = 0; k < found->point_count && k < MOST_ROWS; k++)
        if (found->points[k].note)
            part_note(part, arena_format(arena, "#%zu: %s.", k + 1, found->points[k].note));
}

// Mathematics cannot break across lines, so a long formula is given as text, folded away.
static const char *formula(const Part *part, const Expr *e) {
    const char *text = expr_text(part->arena, e, &part->model->names);
    if (strlen(text) > LONGEST_FORMULA)
        return "(too long to show here)";
    if (strlen(text) > LONGEST_TYPESET)
        return arena_format(part->arena,
                            "<details><summary>a long formula</summary><code>%s</code></details>",
                            html_escape(part->arena, text));
    return arena_format(part->arena, "<math displaystyle=\"true\">%s</math>",
                        expr_mathml(part->arena, e, &part->model->names));
}

static void add_line(Part *part, const char *opening, const char *html) {
    part_add(part, "<tr><td>%s</td><td>%s</td></tr>\n", opening, html);
}

static void add_conditions(Part *part, const char *verb, Conditions conditions) {
    for (size_t i = 0; i < conditions.count; i++)
        if (expr_is(conditions.items[i], 0)) {
            add_line(part, verb, "never, by the linearisation");
            return;
        }
    if (!conditions.count)
        add_line(part, verb, conditions.known ? "always" : "(no condition was found)");
    for (size_t i = 0; i < conditions.count; i++)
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

// "#2, #3" for the points that share the form of point k; NULL if an earlier one has it.
static const char *sharers(const Part *part, const Equilibria *found, size_t k) {
    Text text = {.arena = part->arena};
    for (size_t j = 0; j < found->point_count; j++) {
        if (found->points[j].form != found->points[k].form)
            continue;
        if (j < k)
            return NULL;
        text_format(&text, "%s#%zu", j > k ? ", " : "", j + 1);
    }
    return text_string(&text);
}

static void add_names(Part *part, const char *opening, ExprList names) {
    for (size_t i = 0; i < names.count; i++)
        part_add(part, "%s%s%s%s", i ? ", " : "<p class=\"note\">", i ? "" : opening,
                 formula(part, names.items[i]), i + 1 == names.count ? ".</p>\n" : "");
}

static void add_forms(Part *part, const Equilibria *found) {
    size_t forms = 0;
    for (size_t k = 0; k < found->point_count; k++) {
        const char *numbers = found->points[k].form ? sharers(part, found, k) : NULL;
        if (numbers && forms++ < MOST_FORMS)
            add_form(part, arena_format(part->arena, "Formula and conditions for %s", numbers),
                     found->points[k].form);
    }
    for (size_t k = 0; k < found->absent_count; k++)
        if (forms++ < MOST_FORMS)
            add_form(part, "Absent at these parameter values", found->absent[k]);
    if (!forms)
        return;
    add_names(part, "The conditions take these to be positive: ", found->assumed_positive);
    add_names(part, "These are kept at 0: ", found->held_at_zero);
    if (found->piecewise)
        part_note(part, PIECEWISE_CAVEAT);
    if (forms > MOST_FORMS || found->forms_cut_short)
        part_note(part, "Some formulas are left out for their size; the command may give more.");
    part_command(part, "equilibria", "--symbolic");
}

static void add_summary(Part *part, const Equilibria *found) {
    Arena *arena = part->arena;
    Sentences sentences = {0};
    const char *totals = equilibria_totals_sentence(arena, part->model, found);
    ARENA_PUSH(arena, sentences.items, sentences.count,
               arena_format(arena, "%s%s",
                            found->point_count + found->family_count ? "In all: " : "",
                            equilibria_summary(arena, found)));
    for (size_t k = 0; k < found->family_count && k < MOST_FORMS; k++)
        ARENA_PUSH(arena, sentences.items, sentences.count,
                   arena_format(arena, "There is %s of equilibria: %s.",
                                family_noun(arena, &found->families[k]),
                                found->families[k].description));
    if (totals)
        ARENA_PUSH(arena, sentences.items, sentences.count, totals);
    say_stable(part, found);
    part_sentences(part, sentences);
}

// The formulas are numbered as the table is, which needs both searches to have found the same.
static bool same_points(const Model *model, const Equilibria *a, const Equilibria *b) {
    bool same = a->point_count == b->point_count;
    for (size_t k = 0; same && k < a->point_count; k++)
        for (size_t i = 0; i < model->state_count; i++)
            same &= fabs(a->points[k].state[i] - b->points[k].state[i]) <=
                    1e-9 * fabs(a->points[k].state[i]);
    return same;
}

PpmStatus write_equilibria(Part *part) {
    Equilibria found, with_forms;
    if (equilibria_find(part->arena, part->model, &(EquilibriaOptions){0},
                        ppm_budget(part->options->context, SEARCH_SHARE * part->seconds), &found,
                        &part->error))
        return part->error.status;
    add_summary(part, &found);
    if (found.point_count)
        add_table(part, &found);
    part_command(part, "equilibria", "");
    part_publish(part);
    bool has_roots = false;
    for (size_t k = 0; k < found.point_count; k++)
        has_roots |= found.points[k].eigenvalue_count > 0;
    if (has_roots) {
        PpmFigure figure = ppm_figure(NULL);
        figure_roots(part->arena, part->model, &found, &figure);
        part_figure(part, &figure, "The roots of the characteristic equation at each equilibrium.",
                    "equilibria", "");
    }
    if (found.out_of_time || !part->model->param_count || part->model->state_count > MOST_COLUMNS)
        return PPM_OK;
    const EquilibriaOptions symbolic = {.symbolic = true};
    if (equilibria_find(part->arena, part->model, &symbolic,
                        ppm_budget(part->options->context, FORMULA_SHARE * part->seconds),
                        &with_forms, &part->error))
        return part->error.status;
    if (same_points(part->model, &found, &with_forms))
        add_forms(part, &with_forms);
    return PPM_OK;
}
