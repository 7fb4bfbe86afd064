// Proofs that an algebraic expression is never negative.
#pragma once

#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/sign/region.h"

// For an expression that relax.h has made algebraic.
bool prove_polynomial(const Region *region, const Expr *e);

// The rest is shared by the methods.

// A variable of the ring: an axis, a root of one, or a constant such as sqrt(2) or pi.
typedef struct {
    const Axis *axis; // NULL for a constant
    bool positive;
    const Poly *lower, *upper; // bounds that may be loose; NULL where there is none
    PolyList walls;            // the exact bounds, but for 0, as polynomials that are positive
} Unknown;

typedef struct {
    const Region *region;
    PolyRing *ring;
    Unknown *unknowns; // by variable
    PolyList sides;    // each is positive
} Space;

// A product of powers of the unknowns that vary, with all of its coefficient.
typedef struct {
    slong *exponents; // by variable
    const Poly *coefficient;
    int sign; // 1, -1 or SIGN_UNKNOWN
} Monomial;

typedef LIST_OF(Monomial) Monomials;

Monomials monomials_of(const Space *space, const Poly *p);
// The sign of a polynomial in constants alone.
int poly_constant_sign(const Region *region, const Poly *p);

typedef struct {
    size_t rows, columns;
    const slong *matrix; // by rows
    const Poly **right;  // by row: constants, none negative, which may be irrational
} LinearSystem;

// simplex.c: whether a solution has no negative part, decided exactly if the budget allows.
bool has_nonnegative_solution(const Region *region, const LinearSystem *system);

// means.c: by the inequality of the arithmetic and geometric means, with equality at the centre.
bool prove_by_means(const Space *space, const Poly *p);
// decompose.c: by its sign in every cell of the space. This decides the matter, if it finishes.
bool prove_by_cells(const Space *space, const Poly *p);
