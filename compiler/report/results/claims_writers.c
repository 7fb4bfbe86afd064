// The verdicts as `ppm check` prints them, in text and in JSON.
#include "compiler/report/results/claims_writers.h"

#include "compiler/prove/sign/region.h"

#include <string.h>

// Beyond this many bytes a derivative, or the rest of a claim, is left to --json.
enum { LONGEST_SHOWN = 1500, LONGEST_CLAIM = 200 };

static void json_counterexample(PpmJson *json, const Model *model, const Expr *const *point) {
    ppm_json_object(json, "counterexample");
    for (size_t i = 0; i <= model->state_count; i++)
        if (point[i])
            ppm_json_number(json, i < model->state_count ? model->states[i].name : "t",
                            constant_value(point[i]));
    ppm_json_end_object(json);
}

static void json_judgement(Arena *arena, PpmJson *json, const Model *model,
                           const Judgement *judgement) {
    const Finding *finding = &judgement->finding;
    ppm_json_object(json, NULL);
    ppm_json_number(json, "line", judgement->claim->place.line);
    ppm_json_string(json, "claim", judgement->claim->source);
    ppm_json_string(json, "verdict", claim_verdict_word(judgement));
    ppm_json_string(json, "reason", claim_reason(arena, model, judgement));
    if (finding_evidence(finding->kind) == EVIDENCE_COUNTEREXAMPLE)
        json_counterexample(json, model, finding->at);
    if (finding->nearest)
        ppm_json_named(json, "nearest", model->names.states, finding->nearest, model->state_count);
    if (finding->located)
        ppm_json_named(json, "nearest", &model->names.params[finding->param], &finding->value, 1);
    if (judgement->derivative)
        ppm_json_string(json, "derivative", expr_text(arena, judgement->derivative, &model->names));
    if (judgement->claim->kind == CLAIM_LYAPUNOV && finding_verdict(finding->kind) == CLAIM_HOLDS &&
        finding->kind != FINDING_V_NEVER_GROWS)
        ppm_json_bool(json, "strict", finding->kind == FINDING_V_FALLS);
    if (finding->eta) {
        ppm_json_number(json, "eta", finding->eta->value);
        ppm_json_number(json, "mu", finding->mu->value);
    }
    ppm_json_end_object(json);
}

void claims_write_json(Arena *arena, const Model *model, const Judgement *all, FILE *out) {
    PpmJson json = {.out = out};
    ppm_json_object(&json, NULL);
    ppm_json_array(&json, "claims");
    for (size_t i = 0; i < model->claim_count; i++)
        json_judgement(arena, &json, model, &all[i]);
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

static void print_judgement(Arena *arena, const Model *model, const Judgement *judgement,
                            FILE *out) {
    const ModelClaim *claim = judgement->claim;
    fprintf(out, "%s:%u: ", claim->place.file, claim->place.line);
    print_source(out, claim->source);
    fprintf(out, "\n  %s: %s\n", claim_verdict_word(judgement),
            claim_reason(arena, model, judgement));
    if (judgement->derivative) {
        const char *text = expr_text(arena, judgement->derivative, &model->names);
        const bool fits = strlen(text) <= LONGEST_SHOWN;
        fprintf(out, "  %s %s%s\n", claim_derivative_name(model, claim),
                fits ? "= " : "is long; --json gives it", fits ? text : "");
    }
    fputc('\n', out);
}

size_t claims_count(const Model *model, const Judgement *all, ClaimVerdict verdict) {
    size_t count = 0;
    for (size_t i = 0; i < model->claim_count; i++)
        count += finding_verdict(all[i].finding.kind) == verdict;
    return count;
}

void claims_write_text(Arena *arena, const Model *model, const Judgement *all, FILE *out) {
    const size_t total = model->claim_count, hold = claims_count(model, all, CLAIM_HOLDS);
    const size_t fail = claims_count(model, all, CLAIM_FAILS), open = total - hold - fail;
    for (size_t i = 0; i < total; i++)
        print_judgement(arena, model, &all[i], out);
    fprintf(out, "%s: no errors", model->file);
    if (total)
        fprintf(out, "; of %zu claim%s, %zu hold%s, %zu fail%s and %zu %s undecided", total,
                total == 1 ? "" : "s", hold, hold == 1 ? "s" : "", fail, fail == 1 ? "s" : "", open,
                open == 1 ? "is" : "are");
    fputc('\n', out);
}
