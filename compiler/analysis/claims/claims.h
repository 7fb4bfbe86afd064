// Verdicts on a model's claims. doc/claims.md gives the methods.
#pragma once

#include "compiler/analysis/bifurcation/bifurcation.h"

typedef enum { CLAIM_UNDECIDED, CLAIM_HOLDS, CLAIM_FAILS } ClaimVerdict;

typedef enum {
    EVIDENCE_PROOF,
    EVIDENCE_COUNTEREXAMPLE, // the finding's `at`, verified
    EVIDENCE_NUMERICAL,      // eigenvalues or continuation, in floating point
    EVIDENCE_PARTIAL,        // something is known, but it does not settle the claim
    EVIDENCE_FRUITLESS,      // neither a proof nor a counterexample was found
    EVIDENCE_INAPPLICABLE,   // this kind of claim says nothing of such a model
} ClaimEvidence;

typedef enum {
#define FINDING(name, verdict, evidence) FINDING_##name,
#include "compiler/analysis/claims/findings.def"
#undef FINDING
} FindingKind;

// A finding, and what it rests on. What its kind does not need is 0 or NULL.
typedef struct {
    FindingKind kind;
    size_t state;
    const Expr *e;             // what is to blame; it has the parameters' values written in
    const Expr **at, **other;  // points, by state and then t; a coordinate may be NULL
    double value, other_value; // of `e` at those
    const Expr *eta, *mu;      // of a bound that holds
    bool short_of_budget;

    const double *nearest; // the true equilibrium
    Equilibrium equilibrium;
    bool in_family;        // it is an example of a whole family
    bool by_distance;      // its stability is from the distance to it, not from its eigenvalues
    const Equilibria *all; // where none is as claimed
    bool located;          // a true special point was found, where `param` is `value`
    size_t param;
    int period;                // of a map's cycle that flips
    const Bifurcation *search; // that is incomplete; NULL if the budget was spent before it
} Finding;

typedef struct {
    const ModelClaim *claim;
    Finding finding;
    const Expr *derivative; // V', div(H f) or W', simplified, and perhaps in parameters; or NULL
    double seconds;         // the budget that it had
} Judgement;

enum { CLAIM_DEFAULT_SECONDS = 5 };

// The result lives in `arena` and the model's pool.
Judgement claim_judge(Arena *arena, const Model *model, const ModelClaim *claim, PpmBudget budget);

ClaimVerdict finding_verdict(FindingKind kind);
ClaimEvidence finding_evidence(FindingKind kind);
