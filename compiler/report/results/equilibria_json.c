// Equilibria as JSON.
#include "compiler/report/results/equilibria_writers.h"

static void write_expr(EquilibriaWriter *writer, const char *key, const Expr *e) {
    ppm_json_string(&writer->json, key, expr_text(writer->arena, e, &writer->model->names));
}

static void write_list(EquilibriaWriter *writer, const char *key, ExprList list) {
    ppm_json_array(&writer->json, key);
    for (size_t i = 0; i < list.count; i++)
        write_expr(writer, NULL, list.items[i]);
    ppm_json_end_array(&writer->json);
}

static void write_conditions(EquilibriaWriter *writer, const char *key, Conditions conditions) {
    if (!conditions.known)
        return;
    ppm_json_array(&writer->json, key);
    for (size_t i = 0; i < conditions.count; i++)
        if (expr_is(conditions.items[i], 0))
            ppm_json_string(&writer->json, NULL, "0 > 0");
        else
            write_expr(writer, NULL, conditions.items[i]);
    ppm_json_end_array(&writer->json);
}

// What is in terms of a root of the defining equations goes under "implicit", so that everything
// outside it is in parameters only.
static void write_form(EquilibriaWriter *writer, const ClosedForm *form) {
    const bool implicit = form->equations.count > 0;
    if (implicit) {
        ppm_json_object(&writer->json, "implicit");
        write_list(writer, "equations", form->equations);
    }
    const Model *model = writer->model;
    ppm_json_object(&writer->json, "formula");
    for (size_t i = 0; i < model->state_count; i++)
        if (form->formula[i])
            write_expr(writer, model->states[i].name, form->formula[i]);
    ppm_json_end_object(&writer->json);
    write_conditions(writer, "exists_if", form->exists_if);
    write_conditions(writer, "stable_if", form->stable_if);
    if (implicit)
        ppm_json_end_object(&writer->json);
}

static void write_point(EquilibriaWriter *writer, const Equilibrium *point) {
    PpmJson *json = &writer->json;
    ppm_json_object(json, NULL);
    ppm_json_named(json, "state", writer->model->names.states, point->state,
                   writer->model->state_count);
    ppm_json_string(json, "stability", ppm_stability_name(point->stability));
    ppm_json_string(json, "kind", point->has_kind ? ppm_kind_name(point->kind) : NULL);
    eigenvalues_json(json, "eigenvalues", point->eigenvalues, point->eigenvalue_count);
    if (point->caveat.kind)
        ppm_json_string(json, "note", equilibrium_note(writer->arena, writer->model, point));
    if (point->form)
        write_form(writer, point->form);
    ppm_json_end_object(json);
}

static void write_degenerate(EquilibriaWriter *writer, const Equilibria *found) {
    PpmJson *json = &writer->json;
    const Model *model = writer->model;
    ppm_json_array(json, "families");
    for (size_t k = 0; k < found->family_count; k++) {
        const EquilibriumFamily *family = &found->families[k];
        ppm_json_object(json, NULL);
        ppm_json_number(json, "dimension", (double)family->dimension);
        ppm_json_string(json, "description", family_description(writer->arena, model, family));
        ppm_json_named(json, "example", model->names.states, family->example, model->state_count);
        ppm_json_end_object(json);
    }
    ppm_json_end_array(json);
    ppm_json_array(json, "conserved");
    for (size_t k = 0; k < found->totals.count; k++) {
        ppm_json_object(json, NULL);
        write_expr(writer, "total", found->totals.items[k].shown_sum);
        ppm_json_number(json, "level", found->totals.items[k].shown_level);
        ppm_json_end_object(json);
    }
    ppm_json_end_array(json);
}

static void write_symbolic(EquilibriaWriter *writer, const Equilibria *found) {
    PpmJson *json = &writer->json;
    ppm_json_array(json, "absent");
    for (size_t k = 0; k < found->absent_count; k++) {
        ppm_json_object(json, NULL);
        write_form(writer, found->absent[k]);
        ppm_json_end_object(json);
    }
    ppm_json_end_array(json);
    write_list(writer, "assumed_positive", found->assumed_positive);
    write_list(writer, "held_at_zero", found->held_at_zero);
    ppm_json_bool(json, "piecewise", found->piecewise);
    ppm_json_bool(json, "forms_cut_short", found->forms_cut_short);
}

void eigenvalues_json(PpmJson *json, const char *key, const PpmEigenvalue *values, size_t count) {
    ppm_json_array(json, key);
    for (size_t i = 0; i < count; i++)
        ppm_json_numbers(json, NULL, (double[]){values[i].re, values[i].im}, 2);
    ppm_json_end_array(json);
}

void equilibria_print_json(EquilibriaWriter *writer, const Equilibria *found) {
    PpmJson *json = &writer->json;
    ppm_json_object(json, NULL);
    ppm_json_bool(json, "complete", found->complete);
    ppm_json_array(json, "equilibria");
    for (size_t k = 0; k < found->point_count; k++)
        write_point(writer, &found->points[k]);
    ppm_json_end_array(json);
    write_degenerate(writer, found);
    sentences_json(json, "unsearched", equilibria_unsearched(writer->arena, found));
    if (found->options.forms_share > 0)
        write_symbolic(writer, found);
    ppm_json_end_object(json);
}
