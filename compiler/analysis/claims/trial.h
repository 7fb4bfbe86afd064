// What the judges of the several kinds of claim share.
#ifndef COMPILER_ANALYSIS_CLAIMS_TRIAL_H
#define COMPILER_ANALYSIS_CLAIMS_TRIAL_H

#include "compiler/analysis/claims/domain_region.h"

// One claim under examination. Expressions here have the parameters' values written in.
typedef struct {
    const Model *model;
    const ModelClaim *claim;
    Region region;      // the domain: an axis for each state, then one for t if it occurs
    const Expr **rates; // by state; of a map, the next values
    unsigned uses;      // all that the rates use
    const Expr *function;
    ClaimValue *values;
    double seconds; // the whole budget

    Arena *arena; // of the result; the region's is for everything else
    Judgement *result;
} Trial;

void judge_point(Trial *trial);
void judge_special_point(Trial *trial);
void judge_lyapunov(Trial *trial);
void judge_dulac(Trial *trial);
void judge_bounded(Trial *trial);
// For a V whose `change` is never positive. `flat` gets another point at which it is 0, or NULL.
Strictness judge_strictness(const Trial *trial, const Expr *change, Point *flat);

void conclude(const Trial *trial, ClaimVerdict verdict, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
// Concludes that the claim fails, for a reason that ends with " at " and the point.
void refute_at(const Trial *trial, Point point, const char *what);
// The same for "`name` is <the value of e>".
void refute_by_value(const Trial *trial, Point point, const char *prefix, const char *name,
                     const Expr *e);
// Concludes that it is undecided, since `what` could be neither proved nor refuted.
void leave_open(const Trial *trial, const char *what);

// The derivative of `e` along these rates, by state, and along t.
const Expr *along_solutions(const Trial *trial, const Expr *e, const Expr *const *rates);
// The same for the claim's function and the model's rates, with the parameters as names.
const Expr *named_change(const Trial *trial);
// Keeps a short form of `e` for the reader. `other` is an equal one to choose from, which may name
// parameters, or NULL.
void show_derivative(const Trial *trial, const char *name, const Expr *e, const Expr *other);
// Proofs cover the inside of each piece. Where an expression jumps, the boundary of the domain may
// have values of its own; and with a test for equality, so may any thin set.
typedef enum { JUMPS_NONE, JUMPS_ACROSS, JUMPS_ON_THIN_SETS } Jumps;
Jumps jumps_of(const Trial *trial, const Expr *const *list, size_t count);
// Whether each of the claim's values lies in the domain. If not, it concludes.
bool check_in_domain(const Trial *trial);

const char *trial_text(const Trial *trial, const Expr *e);
const char *axis_label(const Trial *trial, size_t axis);
// "x = 1, y = 0.5", of the coordinates that are not NULL.
const char *point_text(const Trial *trial, Point point);
NamedValues named_point(const Trial *trial, Point point);

#endif
