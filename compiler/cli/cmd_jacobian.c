// `ppm jacobian`: the symbolic Jacobians, or their values at a point.
#include "compiler/base/text.h"
#include "compiler/cli/command.h"
#include "compiler/model/load.h"
#include "compiler/report/results/jacobian_writers.h"
#include "runtime/core/error.h"

#include <string.h>

static const PpmFlag flags[] = {
    {"--at", "x=1,y=2", "evaluate there; t and states left out are as at the start"},
    {"--format", "text|latex", "how to print the matrices (text)"},
    {"--json", NULL, "print the result as JSON"},
    {"--sparse", NULL, "list only the entries that are not 0"},
    {NULL, NULL, NULL},
};

// t is no name of the model, so it is taken out of the list before the model reads the rest.
static PpmStatus read_list(const Invocation *call, const char *list, ExprMap *given) {
    ExprPool *pool = call->model->pool;
    Text rest = {.arena = call->arena};
    for (const char *item = list, *end; *item; item = end + (*end == ',')) {
        end = item + strcspn(item, ",");
        double time = 0;
        if (strncmp(item, "t=", 2) != 0)
            text_format(&rest, "%s%.*s", rest.length ? "," : "", (int)(end - item), item);
        else if (ppm_read_number(item + 2, (size_t)(end - item) - 2, &time))
            expr_map_put(given, expr_leaf(pool, EXPR_TIME, 0), expr_double(pool, time));
        else
            return ppm_fail(call->error, PPM_BAD_INPUT, "--at needs a number for t");
    }
    if ((rest.length || !*list) &&
        !model_read_values(call->model, "--at", text_string(&rest), given, stderr))
        return PPM_BAD_INPUT;
    return PPM_OK;
}

static PpmStatus run(const Invocation *call) {
    size_t format = FORMAT_TEXT;
    if (ppm_argument_choice(call->arguments, "--format",
                            (const char *[]){"text", "latex", "json", NULL}, &format, call->error))
        return call->error->status;
    ExprMap given = {.arena = call->arena};
    const char *list = NULL;
    for (size_t i = 0; (list = ppm_argument_at(call->arguments, "--at", i)); i++)
        if (read_list(call, list, &given))
            return PPM_BAD_INPUT;
    const Slopes slopes = slopes_find(call->arena, call->model,
                                      ppm_argument(call->arguments, "--at") ? &given : NULL);
    const JacobianWriter writer = {call->arena, &slopes, ppm_argument(call->arguments, "--sparse"),
                                   call->out, stderr};
    return jacobian_write(
        writer, ppm_argument(call->arguments, "--json") ? FORMAT_JSON : (ResultFormat)format,
        call->error);
}

const Command jacobian_command = {
    .usage = {"jacobian",
              "MODEL",
              "Prints the Jacobian, and one more for each delay.",
              "jacobian herd.ppm --at x1=0.25,x2=0.1",
              {flags}},
    .run = run,
};
