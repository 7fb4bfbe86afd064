// `ppm emit`: the model as source code, in C or for another tool.
#include "compiler/backend/c_source.h"
#include "compiler/cli/command.h"
#include "compiler/exchange/export.h"

static const PpmFlag flags[] = {
    {"--lang", "c|python|r|matlab|xpp|latex", "the language (c)"},
    {NULL, NULL, NULL},
};

// After C, in the order of ExportTarget.
static const char *const languages[] = {"c", "python", "r", "matlab", "xpp", "latex", NULL};

static PpmStatus emit(const Invocation *call) {
    size_t language = 0;
    if (ppm_argument_choice(call->arguments, "--lang", languages, &language, call->error))
        return call->error->status;
    const SourceOptions options = {.symbol = "ppm_model", .jacobian = true};
    const char *text =
        language ? export_model(call->arena, call->model, (ExportTarget)(language - 1), call->error)
                 : c_source(system_new(call->model), &options, call->error).text;
    if (!text)
        return call->error->status;
    fputs(text, call->out);
    return PPM_OK;
}

const Command emit_command = {
    .usage = {"emit",
              "MODEL",
              "Prints the model and its Jacobian as source code.",
              "emit herd.ppm --lang python -o herd.py",
              {flags}},
    .run = emit,
};
