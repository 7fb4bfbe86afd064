// Takes a sweep's outcomes as they stream by, and keeps only what can be seen of them.
#include "runtime/core/error.h"
#include "runtime/output/figure/figure_text.h"
#include "runtime/simulator/sweep_parts.h"

#include <math.h>

enum { MOST_CELLS = 400, USUAL_MAPS = 2, LONGEST_CYCLE = 16, MOST_BEADS = 30 };
// A map of exponents reaches this many times their mean depth, and at least one part in so many of
// its range on each side of 0.
enum { DEPTHS_SHOWN = 4, PALE_PARTS = 10 };

static PpmStatus find_axes(PpmSweepFigure *drawn, PpmError *error) {
    const PpmSweep *sweep = drawn->sweep;
    for (size_t a = 0; a < sweep->axis_count; a++) {
        if (sweep->axes[a].count == 1 || sweep->axes[a].low == sweep->axes[a].high)
            continue;
        if (drawn->axis_count == 2)
            return ppm_fail(error, PPM_BAD_INPUT,
                            "--plot can draw one or two varied names; fix the others with --set");
        drawn->axes[drawn->axis_count++] = a;
    }
    return drawn->axis_count ? PPM_OK
                             : ppm_fail(error, PPM_BAD_INPUT,
                                        "--plot needs a name that takes more than one value");
}

// In a heat map each value is the middle of its cell, so the ends lie half a cell further out.
static void rule_axis(const PpmSweepFigure *drawn, size_t which, PpmRuler *ruler) {
    const PpmModel *model = drawn->sweep->model;
    const PpmAxis *axis = &drawn->sweep->axes[drawn->axes[which]];
    const double half =
        drawn->axis_count == 2 ? (axis->high - axis->low) / (double)(axis->count - 1) / 2 : 0;
    if (axis->setting < model->param_count) {
        const PpmParam *param = &model->params[axis->setting];
        ruler->label = ppm_words_label(drawn->figure, param->name, param->text);
    } else {
        const PpmState *state = &model->states[axis->setting - model->param_count];
        ruler->label = ppm_figure_text(drawn->figure, "initial %s",
                                       ppm_words_label(drawn->figure, state->name, state->text));
    }
    ruler->tight = true;
    ppm_ruler_cover(ruler, axis->low - half);
    ppm_ruler_cover(ruler, axis->high + half);
}

static PpmQuantity *exponents(PpmFigure *figure, size_t count) {
    PpmQuantity *all = PPM_TAKE(&figure->memory, PpmQuantity, count);
    for (size_t k = 0; all && k < count; k++)
        all[k] = (PpmQuantity){ppm_figure_text(figure, "lambda%zu", k + 1),
                               count == 1 ? "Lyapunov exponent" : "exponent", 0};
    return all;
}

static PpmStatus choose(PpmSweepFigure *drawn, const PpmArguments *arguments, PpmError *error) {
    const PpmSweep *sweep = drawn->sweep;
    const char *shown = ppm_argument(arguments, "--show");
    const bool of_exponents = sweep->measure == PPM_LYAPUNOV,
               of_orbit = sweep->measure == PPM_ORBIT;
    if (of_exponents && (shown || ppm_argument(arguments, "--log")))
        return ppm_fail(error, PPM_BAD_INPUT, "--show and --log do not apply to exponents");
    if (of_orbit && shown)
        return ppm_fail(error, PPM_BAD_INPUT, "an orbit diagram's state is chosen with --of");
    const PpmQuantity *all = of_exponents ? exponents(drawn->figure, sweep->exponents)
                                          : ppm_quantities(drawn->figure, sweep->model);
    if (!all)
        return ppm_out_of_memory(error);
    drawn->choice = (PpmChoice){.quantities = of_orbit ? all + sweep->of : all,
                                .quantity_count = of_exponents ? sweep->exponents
                                                  : of_orbit   ? 1
                                                               : sweep->model->state_count};
    return ppm_choose(&drawn->choice, "--show", shown, error);
}

static size_t cells_along(const PpmSweepFigure *drawn, size_t which) {
    const size_t count = drawn->sweep->axes[drawn->axes[which]].count;
    return count < MOST_CELLS ? count : MOST_CELLS;
}

static void start_maps(PpmSweepFigure *drawn, bool log, size_t most) {
    static const char *const meanings[] = {[PPM_FINAL] = "final ",
                                           [PPM_RANGE] = "swing of ",
                                           [PPM_ORBIT] = "distinct values of ",
                                           [PPM_LYAPUNOV] = ""};
    PpmFigure *figure = drawn->figure;
    const PpmMeasure measure = drawn->sweep->measure;
    const size_t columns = cells_along(drawn, 0), rows = cells_along(drawn, 1);
    ppm_choice_narrow(&drawn->choice, most);
    drawn->tallies = PPM_TAKE(&figure->memory, unsigned, columns *rows * drawn->choice.count);
    figure->shape = PPM_SHAPE_TALL;
    for (size_t k = 0; k < drawn->choice.count; k++) {
        PpmPanel *panel = ppm_figure_panel(figure, "", false);
        ppm_panel_image(panel, columns, rows,
                        measure == PPM_LYAPUNOV ? PPM_SHADE_DIVERGING : PPM_SHADE_SEQUENTIAL);
        rule_axis(drawn, 1, &panel->y);
        panel->z.label = ppm_figure_text(figure, "%s%s", meanings[measure],
                                         ppm_choice_label(&drawn->choice, k, figure));
        panel->z.log = log;
        panel->z.whole = measure == PPM_ORBIT;
    }
}

PpmStatus ppm_sweep_figure_start(PpmSweepFigure *drawn, PpmFigure *figure, const PpmSweep *sweep,
                                 const PpmArguments *arguments, PpmError *error) {
    *drawn = (PpmSweepFigure){.figure = figure, .sweep = sweep};
    if (find_axes(drawn, error) || choose(drawn, arguments, error))
        return error->status;
    const PpmAxis *axis = &sweep->axes[drawn->axes[0]];
    const bool log = ppm_argument(arguments, "--log");
    rule_axis(drawn, 0, &figure->x);
    if (drawn->axis_count == 2) {
        const bool is_asked = ppm_argument(arguments, "--show") || sweep->measure == PPM_LYAPUNOV;
        start_maps(drawn, log, is_asked ? PPM_MOST_PANELS : USUAL_MAPS);
    } else if (sweep->measure == PPM_ORBIT) {
        const char *label = ppm_choice_label(&drawn->choice, 0, figure);
        ppm_figure_panel(
            figure, ppm_figure_text(figure, "%s%s", sweep->model->is_map ? "" : "peaks of ", label),
            log);
        figure->shape = PPM_SHAPE_TALL;
        ppm_orbits_start(&drawn->orbits, figure, axis->count);
    } else {
        drawn->curves = (PpmCurves){.choice = drawn->choice,
                                    .start = axis->low,
                                    .end = axis->high,
                                    .log = log,
                                    .ranges = sweep->measure == PPM_RANGE,
                                    .beaded = axis->count <= MOST_BEADS,
                                    .one_scale = sweep->measure == PPM_LYAPUNOV};
        ppm_curves_start(&drawn->curves, figure);
    }
    return figure->memory.failed ? ppm_out_of_memory(error) : PPM_OK;
}

static size_t cell_along(const PpmSweepFigure *drawn, size_t which, size_t point) {
    const PpmAxis *axis = &drawn->sweep->axes[drawn->axes[which]];
    const double value = ppm_sweep_value(drawn->sweep, point, drawn->axes[which]);
    const double share = (value - fmin(axis->low, axis->high)) / fabs(axis->high - axis->low);
    const size_t index = (size_t)round(fmin(fmax(share, 0), 1) * (double)(axis->count - 1));
    return index * cells_along(drawn, which) / axis->count;
}

static double mapped_value(PpmMeasure measure, const PpmOutcome *outcome, size_t quantity) {
    if (measure == PPM_ORBIT)
        return fmin((double)outcome->count, LONGEST_CYCLE);
    if (measure == PPM_RANGE)
        return outcome->values[3 * quantity + 1] - outcome->values[3 * quantity];
    return outcome->values[quantity];
}

// A cell holds the mean of its runs.
static void add_to_maps(PpmSweepFigure *drawn, size_t point, const PpmOutcome *outcome) {
    const size_t columns = cells_along(drawn, 0), cells = columns * cells_along(drawn, 1);
    const size_t cell = cell_along(drawn, 1, point) * columns + cell_along(drawn, 0, point);
    for (size_t k = 0; k < drawn->choice.count; k++) {
        const double value =
            mapped_value(drawn->sweep->measure, outcome, drawn->choice.items[k].first);
        double *mean = &drawn->figure->panels[k].image.cells[cell];
        const double runs = ++drawn->tallies[k * cells + cell];
        *mean = runs > 1 ? *mean * (1 - 1 / runs) + value / runs : value;
    }
}

void ppm_sweep_figure_add(PpmSweepFigure *drawn, size_t point, const PpmOutcome *outcome) {
    const double x = ppm_sweep_value(drawn->sweep, point, drawn->axes[0]);
    drawn->runs++;
    drawn->failures += outcome->failed;
    if (drawn->axis_count == 1 && drawn->sweep->measure != PPM_ORBIT)
        ppm_curves_add(&drawn->curves, x, outcome->failed ? NULL : outcome->values);
    else if (!outcome->failed && drawn->axis_count == 2)
        add_to_maps(drawn, point, outcome);
    else if (!outcome->failed)
        ppm_orbits_add(&drawn->orbits, x, outcome->values, outcome->count);
}

// Exponents plunge towards minus infinity along thin lines, which would leave no colours for the
// rest. Their scale takes in 0, and stops at a few times their usual depth.
static void finish_map(PpmPanel *panel) {
    const PpmImage *image = &panel->image;
    const size_t count = image->columns * image->rows;
    double depth = 0, below = 0;
    for (const double *cell = image->cells; cell < image->cells + count; cell++) {
        ppm_ruler_cover(&panel->z, *cell);
        if (*cell < 0 && isfinite(*cell))
            depth += (*cell - depth) / ++below;
    }
    if (image->shading != PPM_SHADE_DIVERGING)
        return;
    panel->z.low = fmin(fmax(panel->z.low, DEPTHS_SHOWN * depth), 0);
    panel->z.high = fmax(panel->z.high, 0);
    // Exponents that are 0 but for their error stay pale.
    const double least = (panel->z.high - panel->z.low) / PALE_PARTS;
    panel->z.low = fmin(panel->z.low, -least);
    panel->z.high = fmax(panel->z.high, least);
    for (double *cell = image->cells; cell < image->cells + count; cell++)
        *cell = *cell < panel->z.low ? panel->z.low : *cell;
}

static void finish_maps(PpmSweepFigure *drawn) {
    PpmFigure *figure = drawn->figure;
    for (size_t p = 0; p < figure->panel_count; p++)
        finish_map(&figure->panels[p]);
    if (drawn->sweep->measure == PPM_RANGE)
        ppm_figure_remark(figure, "The swing is the greatest value less the least.");
    if (drawn->sweep->measure == PPM_ORBIT && figure->panels->z.high == LONGEST_CYCLE)
        ppm_figure_remark(figure, ppm_figure_text(figure, "%d stands for %d or more.",
                                                  LONGEST_CYCLE, LONGEST_CYCLE));
    ppm_choice_remark(&drawn->choice, figure);
}

static void finish_curves(PpmSweepFigure *drawn) {
    PpmFigure *figure = drawn->figure;
    const PpmMeasure measure = drawn->sweep->measure;
    if (measure == PPM_RANGE)
        ppm_figure_remark(figure, "Means after the transient; bands run from least to greatest.");
    if (measure == PPM_FINAL)
        ppm_figure_remark(figure, "Values at the end of each run.");
    ppm_curves_draw(&drawn->curves, figure);
    for (size_t p = 0; measure == PPM_LYAPUNOV && p < figure->panel_count; p++) {
        ppm_ruler_cover(&figure->panels[p].y, 0);
        ppm_panel_rule(&figure->panels[p], false, 0);
    }
}

void ppm_sweep_figure_finish(PpmSweepFigure *drawn) {
    PpmFigure *figure = drawn->figure;
    if (drawn->axis_count == 2)
        finish_maps(drawn);
    else if (drawn->sweep->measure == PPM_ORBIT)
        ppm_orbits_finish(&drawn->orbits);
    else
        finish_curves(drawn);
    if (drawn->failures)
        ppm_figure_remark(figure, ppm_figure_text(figure, "%zu of %zu runs failed, and are %s.",
                                                  drawn->failures, drawn->runs,
                                                  drawn->axis_count == 2 ? "grey" : "left out"));
}
