// Views of an expression as a term of a sum, or as a factor of a product.
#pragma once

#include "compiler/algebra/expr.h"

typedef LIST_OF(const Expr *const) ExprSlice;

// The terms of a sum or the factors of a product, as `kind` says; anything else is a list of one,
// which points at `*e`.
ExprSlice expr_operands(const Expr *const *e, ExprKind kind);
// The factors of `*e` other than its number.
ExprSlice expr_factors(const Expr *const *e);
// The number in a product, or a number itself; NULL where that is an unwritten 1.
const Expr *expr_coefficient(const Expr *e);
// Whether the coefficient is negative.
bool expr_is_negated(const Expr *e);

// Anything that is not a power is its own base, with a NULL exponent.
const Expr *expr_base(const Expr *e);
const Expr *expr_exponent(const Expr *e);
// Whether it is a power whose exponent is negated, and so goes below the line.
bool expr_is_divisor(const Expr *e);

// What a factor is a numeric power of; x^p is the first power of itself.
const Expr *expr_kernel(const Expr *factor);
// The numeric power of `kernel` among the factors of `term`, which may be 0.
const Expr *expr_power_of(ExprPool *pool, const Expr *term, const Expr *kernel);

// The canonical order, item by item.
int expr_slice_order(ExprSlice a, ExprSlice b);
