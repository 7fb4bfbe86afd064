// Eigenvalues in the complex plane, with the boundary of stability. Those of a stable equilibrium
// have filled marks, and the rest open ones.
#include "compiler/report/figures/figures.h"
#include "compiler/report/results/equilibria_writers.h"
#include "runtime/output/figure/axis_range.h"
#include "runtime/output/figure/figure_text.h"

#include <math.h>

enum { MOST_DRAWN = 8, MOST_COORDINATES = 4, MANY_ROOTS = 40, CIRCLE_SIDES = 180 };

static const char *key_entry(Arena *arena, const Equilibria *found, size_t k, PpmFigure *figure) {
    const Equilibrium *point = &found->points[k];
    const size_t n = found->model->state_count;
    const char *place = "";
    for (size_t i = 0; n <= MOST_COORDINATES && i < n; i++)
        place =
            ppm_figure_text(figure, "%s%s%s%s", place, i ? ", " : " (",
                            ppm_words_number(figure, point->state[i], 3), i + 1 == n ? ")" : "");
    return ppm_figure_text(figure, "#%zu%s: %s", k + 1, place, equilibrium_verdict(arena, point));
}

static void add_roots(const Equilibrium *point, size_t order, const char *title, PpmPanel *panel) {
    static const PpmPen filled[] = {PPM_PEN_DISC, PPM_PEN_SQUARE, PPM_PEN_DIAMOND,
                                    PPM_PEN_TRIANGLE};
    static const PpmPen open[] = {PPM_PEN_RING, PPM_PEN_OPEN_SQUARE, PPM_PEN_OPEN_DIAMOND,
                                  PPM_PEN_OPEN_TRIANGLE};
    const PpmPen pen = point->eigenvalue_count > MANY_ROOTS
                           ? PPM_PEN_BEADS
                           : (point->stability == PPM_STABLE ? filled : open)[order % 4];
    PpmLayer *layer = ppm_panel_layer(panel, pen, (PpmColour)(order % PPM_SERIES_COLOURS), title);
    for (size_t i = 0; i < point->eigenvalue_count; i++)
        ppm_layer_plot(layer, (PpmVertex){point->eigenvalues[i].re, point->eigenvalues[i].im, 0});
}

static void add_unit_circle(PpmFigure *figure) {
    PpmPanel *panel = figure->panels;
    const double reach = fmax(fmax(1, panel->y.high), fmax(-figure->x.low, figure->x.high));
    figure->shape = PPM_SHAPE_SQUARE;
    figure->x.low = panel->y.low = -reach;
    figure->x.high = panel->y.high = reach;
    PpmLayer *circle = ppm_panel_layer(panel, PPM_PEN_RULE, PPM_GREY, NULL);
    for (int k = 0; k <= CIRCLE_SIDES; k++) {
        const double angle = 2 * M_PI * k / CIRCLE_SIDES;
        ppm_layer_add(circle, (PpmVertex){cos(angle), sin(angle), 0});
    }
    ppm_figure_remark(figure, "A multiplier outside the unit circle is unstable.");
}

static void add_half_plane(PpmFigure *figure) {
    PpmPanel *panel = figure->panels;
    const double height = fmax(panel->y.high, 0), width = fmax(-figure->x.low, figure->x.high);
    const double size = width > 0 ? width : height > 0 ? height : 1;
    ppm_ruler_cover(&figure->x, -size / 8);
    ppm_ruler_cover(&figure->x, size / 8);
    ppm_ruler_cover(&panel->y, height > 0 ? 0 : size);
    ppm_ruler_cover(&panel->y, height > 0 ? 0 : -size);
    const PpmView across = ppm_view(&figure->x), up = ppm_view(&panel->y);
    PpmLayer *shade = ppm_panel_layer(panel, PPM_PEN_BAND, PPM_GREY, NULL);
    ppm_layer_add(shade, (PpmVertex){0, up.low, up.high});
    ppm_layer_add(shade, (PpmVertex){across.high, up.low, up.high});
    ppm_panel_rule(panel, true, 0);
    ppm_figure_remark(figure, "A root in the shaded half is unstable.");
}

void figure_roots(Arena *arena, const Equilibria *found, PpmFigure *figure) {
    ppm_figure_panel(figure, "Im " PPM_NAME("lambda"), false);
    figure->x.label = "Re " PPM_NAME("lambda");
    size_t drawn = 0, lacking = 0;
    // Stable equilibria have first claim on the room.
    for (int stable = 1; stable >= 0; stable--)
        for (size_t k = 0; k < found->point_count; k++) {
            const Equilibrium *point = &found->points[k];
            if ((point->stability == PPM_STABLE) != stable)
                continue;
            lacking += !point->eigenvalue_count;
            if (point->eigenvalue_count && drawn < MOST_DRAWN)
                add_roots(point, drawn++, key_entry(arena, found, k, figure), figure->panels);
        }
    if (found->model->is_map)
        add_unit_circle(figure);
    else
        add_half_plane(figure);
    if (!found->point_count)
        ppm_figure_remark(figure, "No isolated equilibrium was found.");
    if (lacking)
        ppm_figure_remark(figure, ppm_figure_text(figure, "%zu equilibri%s no roots to show.",
                                                  lacking, lacking == 1 ? "um has" : "a have"));
    if (drawn + lacking < found->point_count)
        ppm_figure_remark(figure, ppm_figure_text(figure, "%zu more are not drawn.",
                                                  found->point_count - drawn - lacking));
}
