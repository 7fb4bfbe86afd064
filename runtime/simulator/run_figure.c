// A figure is sampled within each of the solver's own steps, not at the rows of the table. The
// steps resolve the solution, so however fast it oscillates the figure is not aliased, and both
// sides of every jump are seen.
#include "runtime/simulator/run_figure.h"

#include "runtime/core/error.h"
#include "runtime/integrate/run.h"
#include "runtime/output/figure/figure_text.h"

// Samples over the whole run, at the least. A step can be far longer than a line is straight.
enum { FEWEST_SAMPLES = 4096, FEWEST_FOR_ARRAYS = 512, MANY_STATES = 200 };

PpmQuantity *ppm_quantities(PpmFigure *figure, const PpmModel *model) {
    PpmQuantity *all =
        PPM_TAKE(&figure->memory, PpmQuantity, (size_t)model->state_count + model->column_count);
    for (size_t i = 0; all && i < model->state_count; i++)
        all[i] = (PpmQuantity){model->states[i].name, model->states[i].text, 0};
    for (size_t c = 0; all && c < model->column_count; c++) {
        const PpmColumn *column = &model->columns[c];
        all[model->state_count + c] = (PpmQuantity){column->name, column->text, 1 + column->kind};
    }
    return all;
}

// Harvests and controls are drawn only on request, to leave the room to the populations.
static void leave_out_forcing(PpmChoice *choice) {
    size_t kept = 0;
    for (size_t i = 0; i < choice->count; i++) {
        const unsigned group = choice->quantities[choice->items[i].first].group;
        if (group != 1 + PPM_HARVEST && group != 1 + PPM_CONTROL)
            choice->items[kept++] = choice->items[i];
    }
    choice->count = kept;
}

static PpmStatus start_series(PpmRunFigure *drawn, const PpmRun *run, const PpmArguments *arguments,
                              PpmError *error) {
    const char *shown = ppm_argument(arguments, "--show");
    if (ppm_choose(&drawn->choice, "--show", shown, error))
        return error->status;
    if (!shown)
        leave_out_forcing(&drawn->choice);
    drawn->figure.x.label = run->model->is_map ? "step, " PPM_NAME("t") : "time, " PPM_NAME("t");
    drawn->figure.x.whole = run->model->is_map;
    drawn->curves = (PpmCurves){.choice = drawn->choice,
                                .end = ppm_run_until(run),
                                .log = ppm_argument(arguments, "--log"),
                                .beaded = run->model->is_map};
    return ppm_curves_start(&drawn->curves, &drawn->figure) ? PPM_OK : ppm_out_of_memory(error);
}

static PpmStatus start_phase(PpmRunFigure *drawn, const PpmRun *run, const PpmArguments *arguments,
                             PpmError *error) {
    PpmFigure *figure = &drawn->figure;
    const PpmChoice *choice = &drawn->choice;
    if (ppm_choose(&drawn->choice, "--phase", ppm_argument(arguments, "--phase"), error))
        return error->status;
    bool sound = choice->count == 2 || choice->count == 3;
    for (size_t i = 0; sound && i < choice->count; i++)
        sound = choice->items[i].count == 1 &&
                choice->items[i].first != choice->items[(i + 1) % choice->count].first;
    if (!sound)
        return ppm_fail(
            error, PPM_BAD_INPUT,
            "--phase needs two or three different states or outputs, as in --phase x,y");
    const bool log = ppm_argument(arguments, "--log");
    PpmPanel *panel = ppm_figure_panel(figure, ppm_choice_label(choice, 1, figure), log);
    figure->shape = choice->count == 3 ? PPM_SHAPE_BOX : PPM_SHAPE_TALL;
    figure->x.label = ppm_choice_label(choice, 0, figure);
    figure->x.log = panel->z.log = log;
    if (choice->count == 3)
        panel->z.label = ppm_choice_label(choice, 2, figure);
    return ppm_track_start(&drawn->track, figure, run->model->is_map) ? PPM_OK
                                                                      : ppm_out_of_memory(error);
}

static PpmVertex phase_point(const PpmRunFigure *drawn) {
    const PpmChosen *axes = drawn->choice.items;
    return (PpmVertex){drawn->row[axes[0].first], drawn->row[axes[1].first],
                       drawn->choice.count == 3 ? drawn->row[axes[2].first] : 0};
}

static PpmStatus take_sample(PpmRunFigure *drawn, PpmRun *run, double t, PpmError *error) {
    if (ppm_run_sample(run, t, drawn->row, error))
        return error->status;
    const bool is_late = drawn->t >= 0.75 * ppm_run_until(run);
    for (size_t i = 0; i < run->n && i < PPM_MOST_LINES; i++) {
        drawn->low[i] = is_late ? ppm_lesser(drawn->low[i], drawn->row[i]) : drawn->row[i];
        drawn->high[i] = is_late ? ppm_greater(drawn->high[i], drawn->row[i]) : drawn->row[i];
    }
    drawn->t = t;
    if (drawn->is_phase)
        ppm_track_add(&drawn->track, phase_point(drawn));
    else
        ppm_curves_add(&drawn->curves, t, drawn->row);
    return PPM_OK;
}

PpmStatus ppm_run_figure_start(PpmRunFigure *drawn, PpmRun *run, const PpmArguments *arguments,
                               PpmError *error) {
    PpmFigure *figure = &drawn->figure;
    const size_t width = run->n + run->model->column_count;
    drawn->is_phase = ppm_argument(arguments, "--phase");
    drawn->choice =
        (PpmChoice){.quantities = ppm_quantities(figure, run->model), .quantity_count = width};
    drawn->row = PPM_TAKE(&figure->memory, double, width);
    if (figure->memory.failed)
        return ppm_out_of_memory(error);
    if ((drawn->is_phase ? start_phase : start_series)(drawn, run, arguments, error) ||
        take_sample(drawn, run, 0, error))
        return error->status;
    if (drawn->is_phase)
        ppm_layer_add(figure,
                      ppm_panel_layer(figure, figure->panels, PPM_PEN_TRIANGLE, PPM_GREEN, "start"),
                      phase_point(drawn));
    return PPM_OK;
}

// The time of the next sample within the step that the run has taken: one for each term of its
// polynomial, and one just before an end at which the state may jump.
static double next_time(const PpmRunFigure *drawn, PpmRun *run) {
    if (run->model->is_map)
        return run->t;
    const PpmSegment *segment = &run->segment;
    const double length = run->t - segment->t;
    const double fewest = run->n > MANY_STATES ? FEWEST_FOR_ARRAYS : FEWEST_SAMPLES;
    const double pieces = fmax(segment->degree + 1, ceil(fewest * length / ppm_run_until(run)));
    const double next = drawn->t + fmax(length / pieces, ppm_time_slack(run->t));
    const double before_end = run->t - fmax(1e-6 * length, 4 * ppm_time_slack(run->t));
    if (next < before_end)
        return next;
    return run->restart_due && drawn->t < before_end ? before_end : run->t;
}

PpmStatus ppm_run_figure_follow(PpmRunFigure *drawn, PpmRun *run, double t, PpmError *error) {
    for (;;) {
        if (drawn->t < run->t) {
            const double next = fmax(next_time(drawn, run), run->sampled);
            if (next >= t)
                return PPM_OK;
            if (take_sample(drawn, run, next, error))
                return error->status;
        } else if (run->t >= t - ppm_time_slack(t)) {
            return PPM_OK;
        } else if (ppm_run_advance(run)) {
            run->running = false;
            return error->status;
        }
    }
}

void ppm_run_figure_finish(PpmRunFigure *drawn, PpmRun *run) {
    PpmError ignored = {0}; // the table's last row was at the same time
    if (run->running && drawn->t < run->sampled)
        take_sample(drawn, run, run->sampled, &ignored);
    if (drawn->is_phase)
        ppm_track_finish(&drawn->track);
    else
        ppm_curves_draw(&drawn->curves, &drawn->figure);
}
