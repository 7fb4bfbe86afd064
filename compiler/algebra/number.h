// Exact arithmetic on nodes that are numbers, and conversion to and from decimals.
#pragma once

#include "compiler/algebra/expr.h"

// Whether it is within EXPR_MAX_NUMBER_BITS.
bool number_fits(mpq_srcptr value);
// The nearest double, with ties to even.
double number_round(mpq_srcptr value);

// These pass EXPR_UNDEFINED on.
const Expr *number_add(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *number_multiply(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *number_floor(ExprPool *pool, const Expr *a);
// NULL if the power is irrational or very long.
const Expr *number_power(ExprPool *pool, const Expr *base, const Expr *exponent);

// The magnitude as an exact decimal, such as 0.221 or 1e-7; NULL if it has none.
const char *number_decimal(Arena *arena, mpq_srcptr value);
// The shortest decimal that reads back as the finite `value`.
const char *number_shortest(Arena *arena, double value);
