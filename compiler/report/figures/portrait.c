// What a phase portrait shows beside its trajectory.
#include "compiler/backend/kernel.h"
#include "compiler/report/figures/figures.h"
#include "compiler/report/figures/nullclines.h"
#include "compiler/report/results/equilibria_writers.h"
#include "runtime/output/figure/figure_text.h"

#include <math.h>

// How far the view may grow to take in an equilibrium, in units of the trajectory's size. A whole
// plane is worth showing; in a projection, a far point says little.
static const double PLANE_REACH = 2.5, PROJECTION_REACH = 0.3;

typedef struct {
    const Model *model;
    PpmFigure *figure;
    size_t states[3], count;
    PpmRuler *rulers[3];
    PpmRuler reached[3]; // the rulers as the trajectory left them
    bool is_plane;
} Portrait;

static bool is_within(const PpmRuler *ruler, double value, double reach) {
    if (!ppm_ruler_accepts(ruler, value) || ruler->low > ruler->high)
        return ppm_ruler_accepts(ruler, value);
    if (ruler->log) {
        const double room = reach * fmax(log(ruler->high) - log(ruler->low), 1);
        return log(value) >= log(ruler->low) - room && log(value) <= log(ruler->high) + room;
    }
    const double size =
        fmax(ruler->high - ruler->low, fmax(fabs(ruler->low), fabs(ruler->high)) / 2);
    return size == 0 || (value >= ruler->low - reach * size && value <= ruler->high + reach * size);
}

static PpmLayer *mark_layer(PpmPanel *panel, const Equilibrium *point) {
    if (point->stability == PPM_STABLE)
        return ppm_panel_layer(panel, PPM_PEN_DISC, PPM_BLUE, "stable");
    if (point->stability == PPM_MARGINAL)
        return ppm_panel_layer(panel, PPM_PEN_OPEN_SQUARE, PPM_PURPLE, "marginal");
    if (point->stability == PPM_UNDEFINED)
        return ppm_panel_layer(panel, PPM_PEN_CROSS, PPM_BLACK,
                               equilibrium_lacks_budget(point) ? "not judged" : "no Jacobian");
    if (point->has_kind && point->kind == PPM_SADDLE)
        return ppm_panel_layer(panel, PPM_PEN_OPEN_DIAMOND, PPM_VERMILION, "saddle");
    return ppm_panel_layer(panel, PPM_PEN_RING, PPM_VERMILION, "unstable");
}

static bool mark(const Portrait *portrait, const Equilibrium *point) {
    double at[3] = {0};
    for (size_t a = 0; a < portrait->count; a++) {
        at[a] = point->state[portrait->states[a]];
        if (!is_within(&portrait->reached[a], at[a],
                       portrait->is_plane ? PLANE_REACH : PROJECTION_REACH))
            return false;
    }
    ppm_layer_plot(mark_layer(portrait->figure->panels, point), (PpmVertex){at[0], at[1], at[2]});
    return true;
}

static void add_equilibria(const Equilibria *found, const Portrait *portrait) {
    PpmFigure *figure = portrait->figure;
    if (found->obstacle.kind)
        return;
    size_t marked = 0;
    for (size_t k = 0; k < found->point_count; k++)
        marked += mark(portrait, &found->points[k]);
    const size_t beyond = found->point_count - marked;
    if (marked && portrait->count < portrait->model->state_count)
        ppm_figure_remark(figure, "The equilibria are projected onto these axes.");
    if (beyond)
        ppm_figure_remark(figure, ppm_figure_text(figure, "%zu equilibri%s outside the view.",
                                                  beyond, beyond == 1 ? "um lies" : "a lie"));
    if (found->family_count)
        ppm_figure_remark(figure, "Families of equilibria are not marked.");
    if (!found->complete)
        ppm_figure_remark(figure, "There may be other equilibria.");
}

static double bound(const Model *model, const Expr *e, double otherwise) {
    const ExprPoint start = model_start(model);
    return e ? expr_evaluate(e, &start) : otherwise;
}

// With a delay, the nullclines of the steady equations still cross at the equilibria, but the
// present state does not decide the flow.
static void add_field(const Portrait *portrait) {
    const Model *model = portrait->model;
    PpmFigure *figure = portrait->figure;
    const Expr *inputs[2], *changes[2];
    PlaneField field = {0};
    bool delayed = false;
    for (size_t a = 0; a < 2; a++) {
        const ModelState *state = &model->states[portrait->states[a]];
        const Expr *rate = model_bind(model, state->rate, NULL, 0);
        delayed |= (rate->uses & USES_DELAYED) != 0;
        inputs[a] = expr_leaf(model->pool, EXPR_STATE, portrait->states[a]);
        rate = expr_undelayed(model->pool, rate);
        changes[a] = model->is_map ? expr_sub(model->pool, rate, inputs[a]) : rate;
        if (changes[a]->uses & USES_TIME)
            return;
        field.lower[a] = bound(model, state->lower, -INFINITY);
        field.upper[a] = bound(model, state->upper, INFINITY);
        field.views[a] = ppm_view(portrait->rulers[a]);
    }
    PpmError ignored = {0}; // the trajectory is worth drawing without them
    field.change = kernel_compile(model->pool, inputs, 2, changes, 2, &ignored);
    if (!field.change)
        return;
    for (size_t a = 0; a < 2; a++) {
        if (expr_is(changes[a], 0))
            continue; // the whole plane is its nullcline
        const char *title = ppm_figure_text(figure, PPM_NAME("%s") " nullcline",
                                            model->states[portrait->states[a]].name);
        field_nullcline(
            &field, a,
            ppm_panel_layer(figure->panels, PPM_PEN_SOLID, a ? PPM_SKY : PPM_ORANGE, title));
    }
    if (!delayed)
        field_arrows(&field, ppm_panel_layer(figure->panels, PPM_PEN_ARROWS, PPM_GREY, NULL));
    else
        ppm_figure_remark(figure, "The nullclines take delayed values to equal present ones.");
}

void figure_portrait(const Equilibria *found, PpmRunFigure *drawn) {
    const Model *model = found->model;
    PpmFigure *figure = &drawn->figure;
    Portrait portrait = {.model = model,
                         .figure = figure,
                         .count = drawn->choice.count,
                         .rulers = {&figure->x, &figure->panels->y, &figure->panels->z},
                         .is_plane = model->state_count == 2 && drawn->choice.count == 2};
    for (size_t a = 0; a < 3 && a < portrait.count; a++) {
        portrait.states[a] = drawn->choice.items[a].first;
        portrait.reached[a] = *portrait.rulers[a];
        if (portrait.states[a] >= model->state_count)
            return;
    }
    add_equilibria(found, &portrait);
    if (portrait.is_plane)
        add_field(&portrait);
}
