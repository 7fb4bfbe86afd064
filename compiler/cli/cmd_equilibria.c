// `ppm equilibria`: every equilibrium in the domain, with its stability; and the portrait that
// marks them.
#include "compiler/cli/command.h"
#include "compiler/report/figures/figures.h"
#include "compiler/report/results/equilibria_writers.h"
#include "runtime/core/error.h"

static const PpmFlag flags[] = {
    {"--symbolic", NULL, "add closed forms, and conditions for existence and stability"},
    {"--format", "text|latex", "how to print the result (text)"},
    {"--json", NULL, "print the result as JSON"},
    {"--budget", "SECONDS", "the work to allow, in seconds of a reference machine (10)"},
    {NULL, NULL, NULL},
};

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
    return ppm_plot_save(call->arguments, "ppm", &drawn.figure, status, call->error);
}

static PpmStatus plot(const Invocation *call, const Equilibria *found) {
    if (ppm_argument(call->arguments, "--phase"))
        return plot_portrait(call, found, NULL);
    if (ppm_argument(call->arguments, "--show") || ppm_argument(call->arguments, "--log"))
        return ppm_fail(call->error, PPM_BAD_INPUT, "--show and --log do not apply to eigenvalues");
    PpmFigure figure = ppm_figure(call->model->title);
    figure_roots(call->arena, found, &figure);
    return ppm_plot_save(call->arguments, "ppm", &figure, PPM_OK, call->error);
}

static PpmStatus run(const Invocation *call) {
    size_t format = FORMAT_TEXT;
    if (ppm_argument_choice(call->arguments, "--format",
                            (const char *[]){"text", "latex", "json", NULL}, &format,
                            call->error) ||
        ppm_plot_prepare(call->arguments, call->error))
        return call->error->status;
    const EquilibriaOptions options = {.forms_share =
                                           ppm_argument(call->arguments, "--symbolic") ? 1 : 0};
    const Equilibria found = equilibria_find(call->arena, call->model, options, call->budget);
    if (equilibria_refusal(call->model, found.obstacle, call->error) ||
        (ppm_argument(call->arguments, "--plot") && plot(call, &found)))
        return call->error->status;
    EquilibriaWriter writer = {call->arena, call->model, call->out, {.out = call->out}};
    if (format == FORMAT_JSON || ppm_argument(call->arguments, "--json"))
        equilibria_print_json(&writer, &found);
    else if (format == FORMAT_LATEX)
        equilibria_print_latex(&writer, &found);
    else
        equilibria_print_text(&writer, &found);
    return PPM_OK;
}

const Command equilibria_command = {
    .usage = {"equilibria",
              "MODEL",
              "Finds every equilibrium, with its stability, and proves that there are no more.",
              "equilibria reserve.ppm --symbolic",
              {flags, ppm_plot_flags, ppm_phase_flags}},
    .run = run,
    .default_budget = EQUILIBRIA_DEFAULT_SECONDS,
};

static PpmStatus run_portrait(const Invocation *call) {
    if (ppm_plot_prepare(call->arguments, call->error))
        return call->error->status;
    const Equilibria found =
        equilibria_find(call->arena, call->model, (EquilibriaOptions){0}, call->budget);
    return plot_portrait(call, &found, call->out);
}

// The equilibria only adorn the run, so they get less than `ppm equilibria` would give them.
const Command portrait_command = {.run = run_portrait, .default_budget = 2};
