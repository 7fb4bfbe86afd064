// Verdicts in words, which the text, the JSON and the page share.
#pragma once

#include "compiler/analysis/claims/claims.h"
#include "compiler/report/results/sentences.h"

// These take a judgement for each of the model's claims.
void claims_write_text(Arena *arena, const Model *model, const Judgement *all, FILE *out);
void claims_write_json(Arena *arena, const Model *model, const Judgement *all, FILE *out);
size_t claims_count(const Model *model, const Judgement *all, ClaimVerdict verdict);

// "holds", "fails" or "undecided".
const char *claim_verdict_word(const Judgement *judgement);
// A plain sentence, with neither capital nor full stop.
const char *claim_reason(Arena *arena, const Model *model, const Judgement *judgement);
// Such as "V'" or "div(H f)".
const char *claim_derivative_name(const Model *model, const ModelClaim *claim);
