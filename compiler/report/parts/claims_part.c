// The part on the model's claims.
#include "compiler/report/part.h"
#include "compiler/report/results/claims_writers.h"

#include <math.h>

enum { MOST_NAMED = 3 }; // of the failures, among the findings
// Most claims take almost nothing, so each shares what is left with at most this many, itself too.
enum { MOST_SLOW = 4 };

PpmStatus write_claims(Part *part) {
    const Model *model = part->model;
    const size_t total = model->claim_count;
    Judgement *all = ARENA_NEW(part->arena, Judgement, total);
    for (size_t i = 0; i < total; i++) {
        const double share = 1 / fmin((double)(total - i), MOST_SLOW);
        all[i] = claim_judge(part->arena, model, &model->claims[i],
                             ppm_budget_share(part->budget, share));
    }
    const size_t hold = claims_count(model, all, CLAIM_HOLDS),
                 fail = claims_count(model, all, CLAIM_FAILS);
    part_finding(part,
                 arena_format(part->arena, "Upheld: %zu of %zu. Refuted: %zu. Undecided: %zu.",
                              hold, total, fail, total - hold - fail));
    for (size_t i = 0, named = 0; i < total; i++) {
        const ModelClaim *claim = all[i].claim;
        const ClaimVerdict verdict = finding_verdict(all[i].finding.kind);
        const char *word = claim_verdict_word(&all[i]),
                   *reason = claim_reason(part->arena, model, &all[i]);
        part_add(part,
                 "<p><code>%s</code> (line %u)<br>\n<strong class=\"%s\">%s:</strong> %s.</p>\n",
                 html_escape(part->arena, claim->source), claim->place.line, word, word,
                 html_escape(part->arena, reason));
        if (verdict == CLAIM_FAILS && named++ < MOST_NAMED)
            part_finding(part, arena_format(part->arena, "The claim on line %u fails: %s.",
                                            claim->place.line, reason));
        part->wants_more |= verdict == CLAIM_UNDECIDED && all[i].finding.short_of_budget;
    }
    part_command(part, "check", "");
    return PPM_OK;
}
