// Rewrites that go beyond the constructors' canonical forms. Each gives up, returning what it has,
// before an expression grows out of hand.
#pragma once

#include "compiler/algebra/walk.h"

// Multiplies out products and whole powers of sums.
const Expr *expr_expand(ExprPool *pool, const Expr *e);
// The same outside of denominators, roots and calls, forming at most `budget` terms on the way.
const Expr *expr_expand_outer(ExprPool *pool, const Expr *e, size_t budget);
enum { EXPANSION_BUDGET = 100 }; // for a trial: more terms would hardly be shorter to read
// One multiplied-out sum divided by another, if that leaves no remainder and makes no new
// denominator; NULL otherwise, or if the quotient is the longer, or is not easily found.
const Expr *expr_quotient(ExprPool *pool, const Expr *dividend, const Expr *divisor);
// An equal form that is as short as a person would make it.
const Expr *expr_simplify(ExprPool *pool, const Expr *e);
// The same for each of a list, in place, sharing the work between those of like form.
void expr_simplify_all(ExprPool *pool, const Expr **list, size_t count);

// x*x^(p - 1) becomes x^p, and x*(x/K)^(p - 1)/K becomes (x/K)^p. Unlike the products, those have
// a value at x = 0 for every positive p.
const Expr *expr_merge_powers(ExprPool *pool, const Expr *e);

// An expression without symbols, in which each x^n with an exponent that is no number has been
// given one, s: x^(2*n - 1) is then s^2/x.
typedef struct {
    const Expr *original, *e;
    ExprMap meanings; // of the symbols
} SplitPowers;

SplitPowers expr_split_powers(ExprPool *pool, const Expr *e);
// Puts the powers back into `e`, a rewriting of `split->e`. NULL if a divisor is left that the
// original did not have.
const Expr *expr_join_powers(ExprPool *pool, const Expr *e, SplitPowers *split);
