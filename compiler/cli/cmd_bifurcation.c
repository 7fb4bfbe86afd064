// `ppm bifurcation`: branches and their special points, in one parameter or two.
#include "compiler/cli/diagram_flags.h"

static PpmStatus run(const Invocation *call) {
    BifurcationOptions options;
    if (diagram_read_flags(call, 2, &options))
        return call->error->status;
    const Bifurcation found = bifurcation_find(call->arena, call->model, options, call->budget);
    return diagram_deliver(call, &found, NULL);
}

static const PpmFlag flags[] = {
    {"--cycles", NULL, "also follow the periodic orbits from each Hopf point"},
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
