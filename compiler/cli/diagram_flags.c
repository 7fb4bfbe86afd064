// The flags that choose a diagram's axes and its format.
#include "compiler/cli/diagram_flags.h"

#include "compiler/report/results/diagram_tables.h"
#include "runtime/core/error.h"

const PpmFlag diagram_flags[] = {
    {"--vary", "NAME[=LO:HI]", "the parameter, over this range or its declared one"},
    {"--json", NULL, "print the points and the branches as JSON"},
    {"--csv", NULL, "print the branches as CSV"},
    {NULL, NULL, NULL},
};

PpmStatus diagram_read_flags(const Invocation *call, size_t most, BifurcationOptions *options) {
    const PpmArguments *arguments = call->arguments;
    if (ppm_argument(arguments, "--json") && ppm_argument(arguments, "--csv"))
        return ppm_fail(call->error, PPM_BAD_INPUT, "choose one of --json and --csv");
    if (!ppm_argument(arguments, "--vary"))
        return ppm_fail(call->error, PPM_BAD_INPUT, "say which parameter to vary, as in: ppm %s",
                        arguments->usage->example);
    if (ppm_argument_at(arguments, "--vary", most))
        return ppm_fail(call->error, PPM_BAD_INPUT, "`ppm %s` varies %s", arguments->usage->name,
                        most == 1 ? "one parameter" : "one parameter or two");
    for (size_t a = 0; ppm_argument_at(arguments, "--vary", a); a++) {
        if (bifurcation_read_axis(call->model, ppm_argument_at(arguments, "--vary", a),
                                  &options->axes[a], call->error))
            return call->error->status;
        options->axis_count++;
    }
    return PPM_OK;
}

void diagram_write_csv(const Invocation *call, const Bifurcation *bifurcation) {
    bifurcation_write_csv(call->arena, bifurcation, call->out);
    sentences_write(bifurcation->notes, stderr);
}
