// `ppm equilibria`: every equilibrium in the domain, with its stability.
#include "compiler/cli/plot_results.h"
#include "compiler/report/results/equilibria_writers.h"
#include "runtime/core/error.h"

enum { FORMAT_TEXT, FORMAT_LATEX, FORMAT_JSON };

static const PpmFlag flags[] = {
    {"--symbolic", NULL, "add closed forms, and conditions for existence and stability"},
    {"--format", "text|latex", "how to print the result (text)"},
    {"--json", NULL, "print the result as JSON"},
    {"--budget", "SECONDS", "the work to allow, in seconds of a reference machine (10)"},
    {NULL, NULL, NULL},
};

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
        plot_equilibria(call, &found))
        return call->error->status;
    const EquilibriaWriter writer = {call->arena, call->model, call->out};
    if (format == FORMAT_JSON || ppm_argument(call->arguments, "--json"))
        equilibria_print_json(&writer, &found);
    else if (format == FORMAT_LATEX)
        equilibria_print_latex(&writer, &found);
    else if (!equilibria_print_text(&writer, &found))
        return ppm_out_of_memory(call->error);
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
