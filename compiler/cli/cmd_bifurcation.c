// `ppm bifurcation`: branches and their special points, in one parameter or two; and `ppm harvest`,
// which reads the yield curve, its sustainable maximum and the point of collapse off them.
#include "compiler/cli/command.h"
#include "compiler/report/figures/figures.h"
#include "compiler/report/results/diagram_writers.h"
#include "runtime/core/error.h"
#include "runtime/simulator/plot.h"

// Relative: within a narrower range, doubles are too few to take steps between.
static const double NARROWEST_RANGE = 1e-10;

static const PpmFlag diagram_flags[] = {
    {"--vary", "NAME[=LO:HI]", "the parameter, over this range or its declared one"},
    {"--json", NULL, "print the points and the branches as JSON"},
    {"--csv", NULL, "print the branches as CSV"},
    {"--budget", "SECONDS", "the work to allow, in seconds of a reference machine (60)"},
    {NULL, NULL, NULL},
};

static PpmStatus find_param(const Model *model, const char *name, size_t *param, PpmError *error) {
    const Expr *found = model_find(model, name);
    if (found && found->kind == EXPR_PARAM) {
        *param = found->index;
        return PPM_OK;
    }
    if (found)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--vary %s: this is a state, and only a parameter can be varied here",
                        name);
    ppm_fail(error, PPM_BAD_INPUT, "--vary %s: the model has no such parameter", name);
    const char *nearest = model_nearest_name(model, name);
    if (nearest)
        ppm_fail_more(error, "; did you mean `%s`?", nearest);
    return PPM_BAD_INPUT;
}

// Reads NAME=LOW:HIGH, or NAME for the parameter's declared range.
static PpmStatus read_axis(const Model *model, const char *text, BifurcationAxis *axis,
                           PpmError *error) {
    PpmVary vary;
    if (ppm_read_vary(text, &vary, error) || find_param(model, vary.name, &axis->param, error))
        return error->status;
    const ModelParam *param = &model->params[axis->param];
    if (!vary.has_range && (vary.count > 0 || !param->low || !param->high))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--vary %.200s needs a range: write --vary %s=LOW:HIGH%s", text, vary.name,
                        vary.count ? "" : ", or declare the parameter `in [LOW, HIGH]`");
    if (!vary.has_range) {
        const ExprPoint start = model_start(model);
        vary.low = expr_evaluate(param->low, &start);
        vary.high = expr_evaluate(param->high, &start);
    }
    axis->low = fmin(vary.low, vary.high);
    axis->high = fmax(vary.low, vary.high);
    if (!isfinite(vary.high - vary.low))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--vary %.200s: the range is not finite; write --vary %s=LOW:HIGH", text,
                        vary.name);
    if (axis->high - axis->low <= NARROWEST_RANGE * fabs(axis->high))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--vary %.200s: the range is empty, or too narrow to follow", text);
    return PPM_OK;
}

// --vary may occur up to `most` times.
static PpmStatus read_flags(const Invocation *call, size_t most, BifurcationOptions *options) {
    const PpmArguments *arguments = call->arguments;
    *options = (BifurcationOptions){.cycles = ppm_argument(arguments, "--cycles"),
                                    .following_share = BIFURCATION_FOLLOWING_SHARE};
    if (ppm_argument(arguments, "--json") && ppm_argument(arguments, "--csv"))
        return ppm_fail(call->error, PPM_BAD_INPUT, "choose one of --json and --csv");
    if (!ppm_argument(arguments, "--vary"))
        return ppm_fail(call->error, PPM_BAD_INPUT, "say which parameter to vary, as in: ppm %s",
                        arguments->usage->example);
    if (ppm_argument_at(arguments, "--vary", most))
        return ppm_fail(call->error, PPM_BAD_INPUT, "`ppm %s` varies %s", arguments->usage->name,
                        most == 1 ? "one parameter" : "one parameter or two");
    for (const char *text; (text = ppm_argument_at(arguments, "--vary", options->axis_count));)
        if (read_axis(call->model, text, &options->axes[options->axis_count++], call->error))
            return call->error->status;
    return ppm_plot_prepare(arguments, call->error);
}

static PpmStatus plot(const Invocation *call, const Bifurcation *found, const Harvest *harvest) {
    const FigureOptions options = {ppm_argument(call->arguments, "--show"),
                                   ppm_argument(call->arguments, "--log")};
    PpmFigure figure = ppm_figure(call->model->title);
    const PpmStatus status =
        harvest ? figure_harvest(call->arena, harvest, options, &figure, call->error)
                : figure_bifurcation(call->arena, found, options, &figure, call->error);
    return ppm_plot_save(call->arguments, "ppm", &figure, status, call->error);
}

// `harvest` may be NULL.
static PpmStatus deliver(const Invocation *call, const Bifurcation *found, const Harvest *harvest) {
    if (bifurcation_refusal(found, call->error) ||
        (ppm_argument(call->arguments, "--plot") && plot(call, found, harvest)))
        return call->error->status;
    if (ppm_argument(call->arguments, "--json"))
        diagram_print_json(found, harvest, call->out);
    else if (ppm_argument(call->arguments, "--csv"))
        diagram_print_csv(found, call->out, stderr);
    else
        diagram_print_text(found, harvest, call->out);
    return PPM_OK;
}

static PpmStatus follow_branches(const Invocation *call) {
    BifurcationOptions options;
    if (read_flags(call, 2, &options))
        return call->error->status;
    const Bifurcation found = bifurcation_find(call->arena, call->model, options, call->budget);
    return deliver(call, &found, NULL);
}

static const PpmFlag cycle_flags[] = {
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
              .flags = {diagram_flags, cycle_flags, ppm_plot_flags}},
    .run = follow_branches,
    .default_budget = BIFURCATION_DEFAULT_SECONDS,
};

static PpmStatus follow_yield(const Invocation *call) {
    BifurcationOptions options;
    if (read_flags(call, 1, &options))
        return call->error->status;
    const Harvest harvest = harvest_find(call->arena, call->model, options, call->budget);
    return deliver(call, &harvest.bifurcation, &harvest);
}

const Command harvest_command = {
    .usage = {.name = "harvest",
              .operand = "MODEL",
              .summary = "Find the maximum sustainable yield, and the effort or quota of collapse.",
              .example = "harvest holling4.ppm --vary E=0:1",
              .flags = {diagram_flags, ppm_plot_flags}},
    .default_budget = BIFURCATION_DEFAULT_SECONDS,
    .run = follow_yield,
};
