// Verdicts on a model's claims. doc/claims.md gives the methods.
#ifndef COMPILER_ANALYSIS_CLAIMS_CLAIMS_H
#define COMPILER_ANALYSIS_CLAIMS_CLAIMS_H

#include "compiler/model/model.h"
#include "runtime/core/context.h"

typedef enum { CLAIM_UNDECIDED, CLAIM_HOLDS, CLAIM_FAILS } ClaimVerdict;

// Whether a Lyapunov function falls everywhere but at its point.
typedef enum { STRICT_UNKNOWN, STRICT_YES, STRICT_NO } Strictness;

// Values of states, of t or of a parameter. There are none if `count` is 0.
typedef struct {
    const char *const *names;
    double *values;
    size_t count;
} NamedValues;

typedef struct {
    const ModelClaim *claim;
    ClaimVerdict verdict;
    const char *reason; // a plain sentence, with neither capital nor full stop

    // What was examined, simplified, in states and perhaps parameters; or NULL.
    const char *derivative_name; // such as "V'" or "div(H f)"
    const Expr *derivative;

    NamedValues counterexample; // where the claim is verified to be false
    NamedValues nearest;        // the true equilibrium or special point that was judged
    Strictness strict;          // of a Lyapunov claim that holds
    const Expr *eta, *mu;       // of a bound that holds; otherwise NULL
} Judgement;

enum { CLAIM_DEFAULT_SECONDS = 5 };

// One for each of the model's claims, in `arena` and the model's pool. Each claim gets `seconds`,
// or the default for 0, and is undecided when they run out.
const Judgement *claims_judge(Arena *arena, const Model *model, PpmBudget each);

// "holds", "fails" or "undecided".
const char *claim_verdict_name(ClaimVerdict verdict);

#endif
