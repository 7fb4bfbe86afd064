// `ppm bifurcation`: branches and their special points, in one parameter or two.
#include "compiler/cli/diagram_flags.h"
#include "compiler/cli/plot_results.h"
#include "compiler/report/results/diagram_tables.h"
#include "runtime/core/error.h"

static PpmStatus write_text(const Invocation *call, const Bifurcation *bifurcation) {
    if (!bifurcation_write_points(call->arena, bifurcation, call->out) ||
        !bifurcation_write_ranges(call->arena, bifurcation, call->out))
        return ppm_out_of_memory(call->error);
    sentences_write(bifurcation_sentences(call->arena, bifurcation), call->out);
    sentences_write(bifurcation->notes, call->out);
    return PPM_OK;
}

static void write_json(const Invocation *call, const Bifurcation *bifurcation) {
    PpmJson json = {.out = call->out};
    ppm_json_object(&json, NULL);
    bifurcation_json_diagram(call->arena, &json, bifurcation,
                             bifurcation_sentences(call->arena, bifurcation));
    ppm_json_end_object(&json);
}

static PpmStatus run(const Invocation *call) {
    BifurcationOptions options = {.cycles = ppm_argument(call->arguments, "--cycles") != NULL};
    Bifurcation bifurcation;
    if (diagram_read_flags(call, 2, &options) || ppm_plot_prepare(call->arguments, call->error) ||
        bifurcation_find(call->arena, call->model, &options, call->budget, &bifurcation,
                         call->error) ||
        plot_bifurcation(call, &bifurcation))
        return call->error->status;
    if (ppm_argument(call->arguments, "--json"))
        write_json(call, &bifurcation);
    else if (ppm_argument(call->arguments, "--csv"))
        diagram_write_csv(call, &bifurcation);
    else
        return write_text(call, &bifurcation);
    return PPM_OK;
}

static const PpmFlag flags[] = {
    {"--cycles", NULL, "also follow the periodic orbits from each Hopf point"},
    {"--budget", "SECONDS", "stop after this long, with what has been found (default 60)"},
    {NULL, NULL, NULL},
};

const Command bifurcation_command = {
    .usage = {.name = "bifurcation",
              .operand = "MODEL",
              .summary =
                  "Follow the equilibria as a parameter changes, and find where stability does.\n"
                  "With --vary twice: the curves of those points in two parameters.",
              .example = "bifurcation herd-delay.ppm --vary tau=0:8",
              .flags = {diagram_flags, flags, ppm_plot_flags}},
    .run = run,
    .default_budget = BIFURCATION_DEFAULT_SECONDS,
};
