// `ppm check`: a verdict on each claim. Loading the model has already reported its errors and
// warnings.
#include "compiler/cli/command.h"
#include "compiler/report/results/claims_writers.h"

static const PpmFlag flags[] = {
    {"--json", NULL, "print the result as JSON"},
    {"--budget", "SECONDS",
     "the work for each claim, in seconds of a reference machine (default 5)"},
    {NULL, NULL, NULL}};

static PpmStatus check(const Invocation *call) {
    const Model *model = call->model;
    const double seconds = ppm_budget_left(call->budget); // which each claim has to itself
    Judgement *all = ARENA_NEW(call->arena, Judgement, model->claim_count);
    for (size_t i = 0; i < model->claim_count; i++)
        all[i] = claim_judge(call->arena, model, &model->claims[i],
                             ppm_budget(call->budget.context, seconds));
    const bool json = ppm_argument(call->arguments, "--json");
    (json ? claims_write_json : claims_write_text)(call->arena, model, all, call->out);
    return claims_count(model, all, CLAIM_HOLDS) == model->claim_count ? PPM_OK : PPM_NOT_UPHELD;
}

const Command check_command = {
    .usage = {"check",
              "MODEL",
              "Reports a model's errors and warnings, and judges its claims.\n"
              "A claim holds, fails or is undecided; the exit status is 1 unless all hold.",
              "check herd.ppm",
              {flags}},
    .run = check,
    .default_budget = CLAIM_DEFAULT_SECONDS,
};
