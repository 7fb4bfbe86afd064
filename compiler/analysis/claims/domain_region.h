// A model's domain as a region.
#pragma once

#include "compiler/model/meaning.h"
#include "compiler/prove/sign/region.h"

// An axis for each state, in the arena of `meaning`.
Region model_domain(const ModelMeaning *meaning, PpmBudget budget);
// -1 if the constant lies below the axis's bounds, 1 if above, 0 if within; or SIGN_UNKNOWN.
int side_of_domain(const Region *domain, size_t axis, const Expr *value);
