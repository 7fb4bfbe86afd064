// `ppm report`: the whole analysis as one page.
#include "compiler/report/report.h"

#include "compiler/cli/command.h"
#include "compiler/report/html.h"
#include "runtime/core/error.h"

#include <unistd.h>

static const PpmFlag flags[] = {
    {"--budget", "SECONDS", "the work to allow each part, in seconds of a reference machine (8)"},
    {NULL, NULL, NULL},
};

// The model as the commands in the page must name it, to get the same results.
static const char *model_words(const Invocation *call) {
    const PpmArguments *arguments = call->arguments;
    Text words = {.arena = call->arena};
    text_add(&words, shell_word(call->arena, arguments->operand));
    const char *setting = NULL;
    for (size_t i = 0; (setting = ppm_argument_at(arguments, "--set", i)); i++)
        text_format(&words, " --set %s", shell_word(call->arena, setting));
    text_add(&words, ppm_argument(arguments, "--no-harvest") ? " --no-harvest" : "");
    text_add(&words, ppm_argument(arguments, "--no-control") ? " --no-control" : "");
    return text_string(&words);
}

static PpmStatus report(const Invocation *call) {
    const ReportOptions options = {model_words(call), call->budget, stderr};
    if (!ppm_argument(call->arguments, "-o") && isatty(fileno(call->out)))
        return ppm_fail(call->error, PPM_BAD_INPUT, "say where the page goes, as in: ppm %s",
                        call->arguments->usage->example);
    report_write(call->arena, call->model, &options, call->out);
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
