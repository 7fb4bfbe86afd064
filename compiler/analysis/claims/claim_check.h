// What the judges of the several kinds of claim share.
#pragma once

#include "compiler/analysis/claims/claims.h"
#include "compiler/analysis/claims/domain_region.h"

// One claim under examination. Expressions here have the parameters' values written in.
typedef struct {
    const Model *model;
    const ModelClaim *claim;
    ModelMeaning meaning;
    Region region; // the domain: an axis for each state, then one for t if it occurs
    const Expr *function;
    ClaimValue *values;

    Arena *arena; // of the result; the region's is for everything else
    Judgement *result;
} ClaimCheck;

// A method may spend all that it is given and show nothing, so each gets a share of what is left.
static const double SHARE_ASIDE = 0.1;  // for what the verdict seldom or never depends on
static const double SHARE_QUICK = 0.25; // for an attempt that succeeds at once if at all
static const double SHARE_STEP = 0.6;   // for a proof that others like it must follow
static const double SHARE_MAIN = 0.8;   // for the proof or search on which the claim turns

// Each of these concludes, and so returns false.
bool judge_point(ClaimCheck *check);
bool judge_special_point(ClaimCheck *check);
bool judge_lyapunov(ClaimCheck *check);
bool judge_dulac(ClaimCheck *check);
bool judge_bounded(ClaimCheck *check);
// For a V whose `change` is never positive.
bool judge_strictness(const ClaimCheck *check, const Expr *change);

// Records the finding, with its points and the values there. Returns false, as a step of a judge
// returns whether the claim is still to be settled.
bool claim_conclude(const ClaimCheck *check, Finding finding);
#define CONCLUDE(check, ...) claim_conclude((check), (Finding){.kind = __VA_ARGS__})
// The step that each of the claim's values lies in the domain.
bool check_in_domain(const ClaimCheck *check);

// Proofs cover the inside of each piece. Where an expression jumps, the boundary of the domain may
// have values of its own; and with a test for equality, so may any thin set.
typedef enum { JUMPS_NONE, JUMPS_ACROSS, JUMPS_ON_THIN_SETS } Jumps;
Jumps jumps_of(const ClaimCheck *check, const Expr *const *list, size_t count);

// The derivative of `e` along these rates, by state, and along t.
const Expr *along_solutions(const ClaimCheck *check, const Expr *e, const Expr *const *rates);
// Keeps a short form of `e` for the reader. `other` is an equal one to choose from; by default, for
// a flow, that is the function's derivative with the parameters as names.
void show_derivative(const ClaimCheck *check, const Expr *e, const Expr *other);

typedef struct {
    Finding *items; // each with an equilibrium
    size_t count;
    bool complete; // it is proved that there are no others
    bool unplaced; // none is listed, as a missing total may put any on another level
} Matches;

// The equilibria that have each exact value, and differ from each other one by less than
// its `last_digit`; with their stability, unless the claim is only that one exists.
Matches find_matches(const ClaimCheck *check, ModelMeaning meaning, const ClaimValue *values,
                     size_t count);

// The step that W' + eta*W does not grow without bound along some curve, whatever eta > 0 is.
bool check_no_escape(const ClaimCheck *check, const Expr *change);
