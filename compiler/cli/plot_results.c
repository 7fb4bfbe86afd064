// Turns a command's result into its figure, and saves that.
#include "compiler/cli/plot_results.h"

#include "compiler/cli/cmd_run.h"
#include "compiler/report/figures/figures.h"
#include "runtime/core/error.h"

static FigureOptions options_of(const Invocation *call) {
    return (FigureOptions){ppm_argument(call->arguments, "--show"),
                           ppm_argument(call->arguments, "--log")};
}

static PpmStatus save(const Invocation *call, PpmFigure *figure, PpmStatus status) {
    return ppm_plot_save(call->arguments, "ppm", figure, status, call->error);
}

// `rows` may be NULL.
static PpmStatus plot_portrait(const Invocation *call, const Equilibria *found, FILE *rows) {
    const Engine *engine = run_engine(call);
    if (!engine)
        return call->error->status;
    PpmRunFigure drawn = {.figure = ppm_figure(call->model->title)};
    const PpmStatus status =
        ppm_run_perform(&engine->host, call->arguments, rows, &drawn, call->error);
    if (status == PPM_OK)
        figure_portrait(found, &drawn);
    return save(call, &drawn.figure, status);
}

PpmStatus plot_equilibria(const Invocation *call, const Equilibria *found) {
    if (!ppm_argument(call->arguments, "--plot"))
        return PPM_OK;
    if (ppm_argument(call->arguments, "--phase"))
        return plot_portrait(call, found, NULL);
    if (options_of(call).shown || options_of(call).log)
        return ppm_fail(call->error, PPM_BAD_INPUT, "--show and --log do not apply to eigenvalues");
    PpmFigure figure = ppm_figure(call->model->title);
    figure_roots(call->arena, call->model, found, &figure);
    return save(call, &figure, PPM_OK);
}

PpmStatus plot_bifurcation(const Invocation *call, const Bifurcation *bifurcation) {
    if (!ppm_argument(call->arguments, "--plot"))
        return PPM_OK;
    PpmFigure figure = ppm_figure(call->model->title);
    return save(
        call, &figure,
        figure_bifurcation(call->arena, bifurcation, options_of(call), &figure, call->error));
}

PpmStatus plot_harvest(const Invocation *call, const Harvest *harvest) {
    if (!ppm_argument(call->arguments, "--plot"))
        return PPM_OK;
    PpmFigure figure = ppm_figure(call->model->title);
    return save(call, &figure,
                figure_harvest(call->arena, harvest, options_of(call), &figure, call->error));
}

static PpmStatus run_portrait(const Invocation *call) {
    if (ppm_plot_prepare(call->arguments, call->error))
        return call->error->status;
    const Equilibria found =
        equilibria_find(call->arena, call->model, (EquilibriaOptions){0}, call->budget);
    return plot_portrait(call, &found, call->out);
}

// The equilibria only adorn the run, so they get less than `ppm equilibria` would give them.
const Command portrait_command = {.run = run_portrait, .default_budget = 2};
