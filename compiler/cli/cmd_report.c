// `ppm report`: the whole analysis as one page.
#include "compiler/report/report.h"

#include "compiler/cli/command.h"
#include "runtime/core/error.h"

#include <unistd.h>

static const PpmFlag flags[] = {
    {"--budget", "SECONDS", "the work to allow each part, in seconds of a reference machine (8)"},
    {NULL, NULL, NULL},
};

static PpmStatus report(const Invocation *call) {
    if (!ppm_argument(call->arguments, "-o") && isatty(fileno(call->out)))
        return ppm_fail(call->error, PPM_BAD_INPUT, "say where the page goes, as in: ppm %s",
                        call->arguments->usage->example);
    report_write(call->arena, call->model, call->arguments, call->budget, call->out, stderr);
    return PPM_OK;
}

const Command report_command = {
    .usage = {"report",
              "MODEL",
              "Writes the whole analysis as one HTML page, findings first.",
              "report herd-delay.ppm -o herd.html",
              {flags}},
    .run = report,
    .default_budget = REPORT_DEFAULT_SECONDS,
};
