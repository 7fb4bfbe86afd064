// A figure is sampled within each of the solver's own steps, not at the rows of the table. The
// steps resolve the solution, so however fast it oscillates the figure is not aliased, and both
// sides of every jump are seen.
#include "runtime/simulator/run_figure.h"

#include "runtime/integrate/run.h"
#include "runtime/output/figure/figure_text.h"

// Samples over the whole run, at the least. A step can be far longer than a line is straight.
enum { FEWEST_SAMPLES = 4096, FEWEST_FOR_ARRAYS = 512, MANY_STATES = 200 };
// The near side of a jump is sampled this share of a step before it, which no figure can show, or
// else this many slacks, so that the run takes it for an earlier time.
static const double BEFORE_JUMP = 1e-6, SLACKS_BEFORE_JUMP = 4;
static const double LAST_QUARTER = 0.75;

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

static PpmStatus start_series(PpmRunFigure *drawn, const PpmProblem *problem,
                              const PpmArguments *arguments, PpmError *error) {
    const char *shown = ppm_argument(arguments, "--show");
    if (ppm_choose(&drawn->choice, "--show", shown, error))
        return error->status;
    if (!shown)
        leave_out_forcing(&drawn->choice);
    drawn->figure.x.label =
        problem->model->is_map ? "step, " PPM_NAME("t") : "time, " PPM_NAME("t");
    drawn->figure.x.whole = problem->model->is_map;
    drawn->curves = (PpmCurves){.choice = drawn->choice,
                                .end = problem->until,
                                .log = ppm_argument(arguments, "--log"),
                                .beaded = problem->model->is_map};
    return ppm_curves_start(&drawn->curves, &drawn->figure) ? PPM_OK : ppm_out_of_memory(error);
}

static PpmStatus start_phase(PpmRunFigure *drawn, const PpmProblem *problem,
                             const PpmArguments *arguments, PpmError *error) {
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
    return ppm_track_start(&drawn->track, figure, problem->model->is_map)
               ? PPM_OK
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
    const bool is_late = drawn->t >= LAST_QUARTER * ppm_run_until(run);
    for (size_t i = 0; i < ppm_run_path(run)->problem->n && i < PPM_MOST_LINES; i++) {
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
    const PpmProblem *problem = ppm_run_path(run)->problem;
    const size_t width = problem->n + problem->model->column_count;
    drawn->is_phase = ppm_argument(arguments, "--phase");
    drawn->choice =
        (PpmChoice){.quantities = ppm_quantities(figure, problem->model), .quantity_count = width};
    drawn->row = PPM_TAKE(&figure->memory, double, width);
    if (figure->memory.failed)
        return ppm_out_of_memory(error);
    if ((drawn->is_phase ? start_phase : start_series)(drawn, problem, arguments, error) ||
        take_sample(drawn, run, 0, error))
        return error->status;
    if (drawn->is_phase)
        ppm_layer_add(ppm_panel_layer(figure->panels, PPM_PEN_TRIANGLE, PPM_GREEN, "start"),
                      phase_point(drawn));
    return PPM_OK;
}

// The time of the next sample within the step that the run has taken: one for each term of its
// polynomial, and one just before an end at which the state may jump.
static double next_time(const PpmRunFigure *drawn, const PpmPath *path) {
    if (path->problem->model->is_map)
        return path->t;
    const double length = path->t - path->segment.t, slack = ppm_time_slack(path->t);
    const double fewest = path->problem->n > MANY_STATES ? FEWEST_FOR_ARRAYS : FEWEST_SAMPLES;
    const double pieces =
        fmax(path->segment.degree + 1, ceil(fewest * length / path->problem->until));
    const double next = drawn->t + fmax(length / pieces, slack);
    const double before_end = path->t - fmax(BEFORE_JUMP * length, SLACKS_BEFORE_JUMP * slack);
    if (next < before_end)
        return next;
    return path->restart_due && drawn->t < before_end ? before_end : path->t;
}

PpmStatus ppm_run_figure_follow(PpmRunFigure *drawn, PpmRun *run, double t, PpmError *error) {
    const PpmPath *path = ppm_run_path(run);
    for (;;) {
        const bool behind = drawn->t < path->t;
        const double next = behind ? fmax(next_time(drawn, path), drawn->row_t) : path->t;
        if (next >= (behind ? t : t - ppm_time_slack(t)))
            break;
        if (behind ? take_sample(drawn, run, next, error) : ppm_run_advance(run, error))
            return error->status;
    }
    drawn->row_t = t;
    return PPM_OK;
}

void ppm_run_figure_finish(PpmRunFigure *drawn, PpmRun *run) {
    PpmError ignored = {0}; // a run that has failed refuses, and has already said why
    if (drawn->t < drawn->row_t)
        take_sample(drawn, run, drawn->row_t, &ignored);
    if (drawn->is_phase)
        ppm_track_finish(&drawn->track);
    else
        ppm_curves_draw(&drawn->curves, &drawn->figure);
}
