// `ppm check`: a verdict on each claim. Loading the model has already reported its errors and
// warnings.
#include "compiler/analysis/claims/claims.h"
#include "compiler/cli/command.h"
#include "runtime/output/json.h"

#include <string.h>

// Beyond this many bytes a derivative, or the rest of a claim, is left to --json.
enum { LONGEST_SHOWN = 1500, LONGEST_CLAIM = 200 };

static const PpmFlag flags[] = {
    {"--json", NULL, "print the result as JSON"},
    {"--budget", "SECONDS", "the time for each claim, after which it is undecided (default 5)"},
    {NULL, NULL, NULL}};

static void write_values(PpmJson *json, const char *key, NamedValues values) {
    if (values.count)
        ppm_json_named(json, key, values.names, values.values, values.count);
}

static void write_judgement(const Invocation *call, PpmJson *json, const Judgement *judgement) {
    ppm_json_object(json, NULL);
    ppm_json_number(json, "line", judgement->claim->place.line);
    ppm_json_string(json, "claim", judgement->claim->source);
    ppm_json_string(json, "verdict", claim_verdict_name(judgement->verdict));
    ppm_json_string(json, "reason", judgement->reason);
    write_values(json, "counterexample", judgement->counterexample);
    write_values(json, "nearest", judgement->nearest);
    if (judgement->derivative)
        ppm_json_string(json, "derivative",
                        expr_text(call->arena, judgement->derivative, &call->model->names));
    if (judgement->strict != STRICT_UNKNOWN)
        ppm_json_bool(json, "strict", judgement->strict == STRICT_YES);
    if (judgement->eta) {
        ppm_json_number(json, "eta", judgement->eta->value);
        ppm_json_number(json, "mu", judgement->mu->value);
    }
    ppm_json_end_object(json);
}

static void write_json(const Invocation *call, const Judgement *judgements) {
    PpmJson json = {.out = call->out};
    ppm_json_object(&json, NULL);
    ppm_json_array(&json, "claims");
    for (size_t i = 0; i < call->model->claim_count; i++)
        write_judgement(call, &json, &judgements[i]);
    ppm_json_end_array(&json);
    ppm_json_end_object(&json);
}

// The claim as written, on one line, and cut short if it is very long.
static void print_source(FILE *out, const char *source) {
    for (size_t shown = 0; *source; source++, shown++) {
        const size_t blanks = strspn(source, " \t\n");
        if (blanks && shown > LONGEST_CLAIM) {
            fputs(" …", out);
            return;
        }
        fputc(blanks ? ' ' : *source, out);
        source += blanks ? blanks - 1 : 0;
    }
}

static void print_judgement(const Invocation *call, const Judgement *judgement) {
    const ModelClaim *claim = judgement->claim;
    fprintf(call->out, "%s:%u: ", claim->place.file, claim->place.line);
    print_source(call->out, claim->source);
    fprintf(call->out, "\n  %s: %s\n", claim_verdict_name(judgement->verdict), judgement->reason);
    if (judgement->derivative) {
        const char *text = expr_text(call->arena, judgement->derivative, &call->model->names);
        if (strlen(text) <= LONGEST_SHOWN)
            fprintf(call->out, "  %s = %s\n", judgement->derivative_name, text);
        else
            fprintf(call->out, "  %s is long; --json gives it\n", judgement->derivative_name);
    }
    fputc('\n', call->out);
}

static void print_text(const Invocation *call, const Judgement *judgements, const size_t *counts) {
    const size_t total = call->model->claim_count;
    for (size_t i = 0; i < total; i++)
        print_judgement(call, &judgements[i]);
    fprintf(call->out, "%s: no errors", call->model->file);
    if (total)
        fprintf(call->out, "; of %zu claim%s, %zu hold%s, %zu fail%s and %zu %s undecided", total,
                total == 1 ? "" : "s", counts[CLAIM_HOLDS], counts[CLAIM_HOLDS] == 1 ? "s" : "",
                counts[CLAIM_FAILS], counts[CLAIM_FAILS] == 1 ? "s" : "", counts[CLAIM_UNDECIDED],
                counts[CLAIM_UNDECIDED] == 1 ? "is" : "are");
    fputc('\n', call->out);
}

static PpmStatus check(const Invocation *call) {
    const Judgement *judgements = claims_judge(call->arena, call->model, call->budget);
    size_t counts[CLAIM_FAILS + 1] = {0};
    for (size_t i = 0; i < call->model->claim_count; i++)
        counts[judgements[i].verdict]++;
    if (ppm_argument(call->arguments, "--json"))
        write_json(call, judgements);
    else
        print_text(call, judgements, counts);
    return counts[CLAIM_HOLDS] == call->model->claim_count ? PPM_OK : PPM_NOT_UPHELD;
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
