// The part on the model's claims.
#include "compiler/analysis/claims/claims.h"
#include "compiler/report/part.h"

#include <math.h>

enum { MOST_NAMED = 3 };

// Of the part's time, so that a slow claim is undecided before the whole part is lost.
static const double JUDGING_SHARE = 0.8;

static void add_judgement(Part *part, const Judgement *judgement) {
    const char *verdict = claim_verdict_name(judgement->verdict);
    part_add(part, "<p><code>%s</code> (line %u)<br>\n<strong class=\"%s\">%s:</strong> %s.</p>\n",
             html_escape(part->arena, judgement->claim->source), judgement->claim->place.line,
             verdict, verdict, html_escape(part->arena, judgement->reason));
}

PpmStatus write_claims(Part *part) {
    const size_t total = part->model->claim_count;
    const double seconds =
        fmin(CLAIM_DEFAULT_SECONDS, JUDGING_SHARE * part->seconds / fmin((double)total, 4));
    const Judgement *judgements =
        claims_judge(part->arena, part->model, ppm_budget(part->options->context, seconds));
    size_t counts[CLAIM_FAILS + 1] = {0};
    for (size_t i = 0; i < total; i++) {
        add_judgement(part, &judgements[i]);
        counts[judgements[i].verdict]++;
    }
    part_command(part, "check", "");
    part_finding(part,
                 arena_format(part->arena, "Upheld: %zu of %zu. Refuted: %zu. Undecided: %zu.",
                              counts[CLAIM_HOLDS], total, counts[CLAIM_FAILS],
                              counts[CLAIM_UNDECIDED]));
    for (size_t i = 0, named = 0; i < total; i++)
        if (judgements[i].verdict == CLAIM_FAILS && named++ < MOST_NAMED)
            part_finding(part, arena_format(part->arena, "The claim on line %u fails: %s.",
                                            judgements[i].claim->place.line, judgements[i].reason));
    return PPM_OK;
}
