// From expressions to quotients of polynomials, and back.
//
// Whatever is not rational, such as exp(x), becomes a variable of its own. Variables are treated
// as independent, so a fraction that is 0 proves an identity, and one that is not proves nothing.
#pragma once

#include "compiler/algebra/poly/factor.h"

typedef struct {
    PpmBudget budget;
    size_t size_limit;    // in machine words; 0 for a generous default
    bool opaque_inverses; // make 1/(a + b) a variable, which spares the common denominators
    bool opaque_roots;    // make each root a variable that is unrelated to its radicand
    bool graded;          // order terms by total degree, as Gröbner bases want
} PolyLimits;

// A ring in which each of `roots` is a fraction. The roots of one radicand share a variable, and
// an atom under a root is a power of it: with s for sqrt(x), x is s^2.
PolyRing *poly_ring_new(Arena *arena, ExprPool *pool, const Expr *const *roots, size_t count,
                        PolyLimits limits);

// In lowest terms, with a primitive denominator.
typedef struct {
    const Poly *numerator, *denominator;
} Fraction;

// The ring fails if `e` has an atom that it lacks, or divides by 0.
Fraction fraction_of(PolyRing *ring, const Expr *e);
Fraction fraction_new(const Poly *numerator, const Poly *denominator);
Fraction fraction_whole(const Poly *p);
Fraction fraction_add(Fraction a, Fraction b);
Fraction fraction_mul(Fraction a, Fraction b);
Fraction fraction_div(Fraction a, Fraction b);
// As a product of powers of irreducible factors.
const Expr *fraction_expr(Fraction f);

// What is 0 because the variable is a root, such as s^2 - (x + 1); NULL if there is no such thing.
const Poly *poly_root_relation(PolyRing *ring, size_t variable);
// An equal fraction, in which those relations have lowered the powers of roots.
Fraction fraction_reduce_roots(Fraction f);

// `e` over one denominator, cancelled and factored; or `e` itself if that exceeds the limits.
const Expr *expr_factored(ExprPool *pool, const Expr *e, PpmBudget budget);
// Whether `e` is shown to be 0 wherever it has a value.
bool expr_vanishes(ExprPool *pool, const Expr *e, PpmBudget budget);
