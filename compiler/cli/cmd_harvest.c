// `ppm harvest`: the yield curve, its sustainable maximum, and the point of collapse.
#include "compiler/cli/diagram_flags.h"
#include "compiler/cli/plot_results.h"

static PpmStatus run(const Invocation *call) {
    BifurcationOptions options;
    DiagramWriter writer;
    if (diagram_read_flags(call, 1, &options, &writer))
        return call->error->status;
    const Harvest harvest = harvest_find(call->arena, call->model, options, call->budget);
    if (bifurcation_refusal(call->arena, &harvest.bifurcation, call->error) ||
        plot_harvest(call, &harvest))
        return call->error->status;
    return harvest_write(&writer, &harvest);
}

const Command harvest_command = {
    .usage = {.name = "harvest",
              .operand = "MODEL",
              .summary = "Find the maximum sustainable yield, and the effort or quota of collapse.",
              .example = "harvest holling4.ppm --vary E=0:1",
              .flags = {diagram_flags, ppm_plot_flags}},
    .default_budget = BIFURCATION_DEFAULT_SECONDS,
    .run = run,
};
