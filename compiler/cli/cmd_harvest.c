// `ppm harvest`: the yield curve, its sustainable maximum, and the point of collapse.
#include "compiler/analysis/bifurcation/harvest.h"
#include "compiler/cli/diagram_flags.h"
#include "compiler/cli/plot_results.h"
#include "compiler/report/results/diagram_tables.h"
#include "runtime/core/error.h"

static PpmStatus write_text(const Invocation *call, const Harvest *harvest) {
    const Bifurcation *bifurcation = &harvest->bifurcation;
    if (!bifurcation_write_points(call->arena, bifurcation, call->out) ||
        !bifurcation_write_ranges(call->arena, bifurcation, call->out))
        return ppm_out_of_memory(call->error);
    sentences_write(harvest_sentences(call->arena, harvest), call->out);
    sentences_write(bifurcation->notes, call->out);
    return PPM_OK;
}

// Writes null, or opens the sample's object and returns true.
static bool open_sample(PpmJson *json, const char *key, const Harvest *harvest,
                        const PpmSample *sample) {
    if (!sample) {
        ppm_json_string(json, key, NULL);
        return false;
    }
    ppm_json_object(json, key);
    bifurcation_json_sample(json, &harvest->bifurcation, sample);
    return true;
}

static void write_json(const Invocation *call, const Harvest *harvest) {
    static const char *const limits[] = {
        [YIELD_PEAK] = "peak", [YIELD_STABILITY] = "stability", [YIELD_RANGE] = "range"};
    PpmJson json = {.out = call->out};
    ppm_json_object(&json, NULL);
    if (open_sample(&json, "msy", harvest, harvest->msy)) {
        ppm_json_string(&json, "limit", limits[harvest->limit]);
        ppm_json_bool(&json, "marginal", harvest->marginal);
        ppm_json_end_object(&json);
    }
    if (open_sample(&json, "collapse", harvest, harvest->collapse))
        ppm_json_end_object(&json);
    if (open_sample(&json, "last_stable", harvest, harvest->last_stable))
        ppm_json_end_object(&json);
    ppm_json_object(&json, "lost");
    for (size_t i = 0; i < call->model->state_count; i++)
        if (open_sample(&json, call->model->states[i].name, harvest, harvest->lost[i]))
            ppm_json_end_object(&json);
    ppm_json_end_object(&json);
    bifurcation_json_diagram(call->arena, &json, &harvest->bifurcation,
                             harvest_sentences(call->arena, harvest));
    ppm_json_end_object(&json);
}

static PpmStatus run(const Invocation *call) {
    BifurcationOptions options = {0};
    Harvest harvest;
    if (diagram_read_flags(call, 1, &options) || ppm_plot_prepare(call->arguments, call->error) ||
        harvest_find(call->arena, call->model, options.axes[0], call->budget, &harvest,
                     call->error) ||
        plot_harvest(call, &harvest))
        return call->error->status;
    if (ppm_argument(call->arguments, "--json"))
        write_json(call, &harvest);
    else if (ppm_argument(call->arguments, "--csv"))
        diagram_write_csv(call, &harvest.bifurcation);
    else
        return write_text(call, &harvest);
    return PPM_OK;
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
