// The part on the model's claims.
#include "compiler/report/part.h"
#include "compiler/report/results/claims_writers.h"

#include <math.h>

// Failures among the findings; and slow claims that the part has room for.
enum { MOST_NAMED = 3, MOST_SLOW = 4 };

// Of the part's budget, so that slow claims leave some for the quick ones after them.
static const double JUDGING_SHARE = 0.8;

PpmStatus write_claims(Part *part) {
    const size_t total = part->model->claim_count;
    const double seconds =
        fmin(CLAIM_DEFAULT_SECONDS, JUDGING_SHARE * part->seconds / fmin((double)total, MOST_SLOW));
    const Judgements all = claims_judge(part->arena, part->model, part->budget, seconds);
    part_finding(part,
                 arena_format(part->arena, "Upheld: %zu of %zu. Refuted: %zu. Undecided: %zu.",
                              all.tally[CLAIM_HOLDS], total, all.tally[CLAIM_FAILS],
                              all.tally[CLAIM_UNDECIDED]));
    for (size_t i = 0, named = 0; i < total; i++) {
        const ModelClaim *claim = all.items[i].claim;
        const char *verdict = claim_verdict_word(&all.items[i]);
        const char *reason = claim_reason(part->arena, &all, &all.items[i]);
        part_add(part,
                 "<p><code>%s</code> (line %u)<br>\n<strong class=\"%s\">%s:</strong> %s.</p>\n",
                 html_escape(part->arena, claim->source), claim->place.line, verdict, verdict,
                 html_escape(part->arena, reason));
        if (finding_verdict(all.items[i].finding.kind) == CLAIM_FAILS && named++ < MOST_NAMED)
            part_finding(part, arena_format(part->arena, "The claim on line %u fails: %s.",
                                            claim->place.line, reason));
    }
    part_command(part, "check", "");
    return PPM_OK;
}
