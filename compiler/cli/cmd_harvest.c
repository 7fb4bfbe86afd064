// `ppm harvest`: the yield curve, its sustainable maximum, and the point of collapse.
#include "compiler/cli/diagram_flags.h"

static PpmStatus run(const Invocation *call) {
    BifurcationOptions options;
    if (diagram_read_flags(call, 1, &options))
        return call->error->status;
    const Harvest harvest = harvest_find(call->arena, call->model, options, call->budget);
    return diagram_deliver(call, &harvest.bifurcation, &harvest);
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
