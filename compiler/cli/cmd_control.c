// `ppm control`: prints a variant whose feedback stabilises a target.
#include "compiler/base/text.h"
#include "compiler/cli/command.h"
#include "compiler/model/load.h"
#include "compiler/report/results/control_writers.h"
#include "runtime/core/error.h"

#include <string.h>

// Wide enough for any unit of time, and far from overflow when the regulator squares them.
static const double LEAST_RATE = 1e-30, GREATEST_RATE = 1e30;

static const PpmFlag flags[] = {
    {"--target", "x=1,y=2", "the state to steer to"},
    {"--on", "x,y", "the states that have inputs (all); with fewer, the feedback is local"},
    {"--rate", "K", "errors decay as exp(-K*t) (1); with --on, at least that fast"},
    {"--budget", "SECONDS", "the work allowed, in seconds of a reference machine (default 5)"},
    {NULL, NULL, NULL}};

static PpmStatus read_target(const Invocation *call, const Expr **target) {
    const Model *model = call->model;
    ExprMap values = {.arena = call->arena};
    const char *list = NULL;
    if (!ppm_argument(call->arguments, "--target"))
        return ppm_fail(call->error, PPM_BAD_INPUT, "control needs a target, as in --target %s=1",
                        model->states[0].name);
    for (size_t k = 0; (list = ppm_argument_at(call->arguments, "--target", k)); k++)
        if (!model_read_values(model, "--target", list, &values, stderr))
            return PPM_BAD_INPUT;
    for (size_t i = 0; i < model->param_count; i++)
        if (expr_map_get(&values, expr_leaf(model->pool, EXPR_PARAM, i)))
            return ppm_fail(call->error, PPM_BAD_INPUT,
                            "--target takes states, and %s is a parameter; --set changes those",
                            model->params[i].name);
    for (size_t i = 0; i < model->state_count; i++)
        target[i] = expr_map_get(&values, expr_leaf(model->pool, EXPR_STATE, i));
    return PPM_OK;
}

// The name of an array stands for all of its elements.
static PpmStatus mark_state(const Invocation *call, const char *name, bool *actuated) {
    const Model *model = call->model;
    const Expr *variable = model_find(model, name);
    const size_t length = strlen(name);
    bool found = false;
    for (size_t i = 0; i < model->state_count; i++) {
        const char *own = model->states[i].name;
        if (variable == expr_leaf(model->pool, EXPR_STATE, i) ||
            (!strncmp(own, name, length) && own[length] == '['))
            found = actuated[i] = true;
    }
    if (found)
        return PPM_OK;
    ppm_fail(call->error, PPM_BAD_INPUT, "--on takes states, and `%.200s` is %s", name,
             variable ? "a parameter" : "not one");
    const char *nearest = variable ? NULL : model_nearest_name(model, name);
    if (nearest)
        ppm_fail_more(call->error, "; did you mean `%s`?", nearest);
    return PPM_BAD_INPUT;
}

// A comma within brackets, as in x[1,2], does not end a name.
static PpmStatus mark_states(const Invocation *call, const char *list, bool *actuated) {
    Text name = {.arena = call->arena};
    for (int depth = 0;; list++) {
        depth += (*list == '[') - (*list == ']');
        if (*list && (*list != ',' || depth > 0)) {
            text_add_bytes(&name, list, *list != ' ');
            continue;
        }
        if (mark_state(call, text_string(&name), actuated))
            return PPM_BAD_INPUT;
        if (!*list)
            return PPM_OK;
        name = (Text){.arena = call->arena};
    }
}

static PpmStatus read_inputs(const Invocation *call, bool *actuated) {
    const char *list = NULL;
    for (size_t i = 0; i < call->model->state_count; i++)
        actuated[i] = !ppm_argument(call->arguments, "--on");
    for (size_t k = 0; (list = ppm_argument_at(call->arguments, "--on", k)); k++)
        if (mark_states(call, list, actuated))
            return PPM_BAD_INPUT;
    return PPM_OK;
}

static PpmStatus control(const Invocation *call) {
    const size_t n = call->model->state_count;
    const Expr **target = ARENA_NEW(call->arena, const Expr *, n);
    bool *actuated = ARENA_NEW(call->arena, bool, n);
    double rate = 0;
    if (read_target(call, target) || read_inputs(call, actuated) ||
        ppm_argument_number(call->arguments, "--rate", LEAST_RATE, GREATEST_RATE, &rate,
                            call->error))
        return PPM_BAD_INPUT;
    const Controller controller =
        control_design(call->arena, call->model, target, actuated, rate, call->budget);
    return control_write(call->arena, &controller, call->out, call->error);
}

const Command control_command = {
    .usage = {"control",
              "MODEL",
              "Prints a variant whose feedback stabilises a target.\n"
              "The variant carries a claim that says so, for `ppm check`.",
              "control reserve.ppm --target x=20,y=30,z=1 --rate 2",
              {flags}},
    .default_budget = CONTROL_DEFAULT_SECONDS,
    .run = control,
};
