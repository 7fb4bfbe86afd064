// A model's domain as a region, and its points in words.
#ifndef COMPILER_ANALYSIS_CLAIMS_DOMAIN_REGION_H
#define COMPILER_ANALYSIS_CLAIMS_DOMAIN_REGION_H

#include "compiler/analysis/claims/claims.h"
#include "compiler/prove/sign/region.h"

// An axis for each state, at the present values of the parameters.
Region model_domain(Arena *arena, const Model *model, PpmBudget budget);
// -1 if the constant lies below the axis's bounds, 1 if above, 0 if within; or SIGN_UNKNOWN.
int side_of_domain(const Region *domain, size_t axis, const Expr *value);

enum { MOST_NAMED = 12 }; // coordinates in a sentence

// "x = 3, y = 14.20349058".
const char *values_text(Arena *arena, NamedValues values);

#endif
