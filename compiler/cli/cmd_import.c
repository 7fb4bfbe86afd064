// ppm import: prints an XPPAUT model as .ppm.
#include "compiler/exchange/xpp/xpp.h"

#include "compiler/cli/command.h"
#include "compiler/model/load.h"
#include "runtime/core/error.h"

#include <stdlib.h>
#include <string.h>

// Nothing is printed that `ppm run` would then refuse. Warnings are left for that command to give.
static PpmStatus check_translation(const Invocation *call, const char *text) {
    char *messages = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&messages, &length);
    if (!stream)
        return ppm_out_of_memory(call->error);
    const Model *model = model_load_bytes(call->arena, "(translation)", text, strlen(text),
                                          &(LoadOptions){0}, stream);
    if (fclose(stream) == 0 && !model)
        fputs(messages, stderr);
    free(messages);
    return model ? PPM_OK
                 : ppm_fail(call->error, PPM_BAD_INPUT, "%.500s does not make a valid model",
                            call->arguments->operand);
}

static PpmStatus run(const Invocation *call) {
    if (ppm_argument(call->arguments, "--set"))
        return ppm_fail(call->error, PPM_BAD_INPUT,
                        "`import` keeps the file's values; give --set when you run the model");
    const char *problem = NULL;
    const Source *source = source_read(call->arena, call->arguments->operand, &problem);
    if (!source)
        return ppm_fail(call->error, PPM_BAD_INPUT, "%s", problem);
    Diagnostics diagnostics = {.arena = call->arena};
    const char *text = xpp_import(source, &diagnostics);
    diagnostics_print(&diagnostics, stderr);
    const PpmStatus status = text ? check_translation(call, text) : PPM_BAD_INPUT;
    if (status == PPM_OK)
        fputs(text, call->out);
    return status;
}

const Command import_command = {
    .usage = {.name = "import",
              .operand = "FILE.ode",
              .summary = "Print an XPPAUT model as .ppm.",
              .example = "import lecar.ode -o lecar.ppm"},
    .run = run,
    .reads_own_input = true,
};
