// What the form of a rate says about its behaviour near 0 and about its rounding.
#pragma once

#include "compiler/algebra/walk.h"

// The g for which e is state*g, if the state can be seen to be a factor; otherwise NULL.
const Expr *per_capita_form(ExprPool *pool, const Expr *e, const Expr *state);

// Whether any of the expressions divides by a sum that is 0 when all the states are.
bool has_ratios(const Expr *const *list, size_t count);

// The size of the terms that `e` is computed from; its rounding error is a few ulps of that. Leaves
// that `memo` maps to themselves are known not to be negative.
const Expr *magnitude_of(ExprPool *pool, const Expr *e, ExprMap *memo);
