// Exact polynomials with rational coefficients: immutable values in an arena, on top of FLINT.
//
// No operation outlasts the ring's budget or builds a result beyond its size limit. One that
// would sets `failed`, and from then on every result is meaningless, so look at `failed` before
// drawing a conclusion. fraction.h makes rings and converts from expressions.
#pragma once

#include "compiler/algebra/poly/flint.h"
#include "compiler/algebra/walk.h"
#include "runtime/core/context.h"

// A variable stands for an atom: a leaf, a call, or a power that is not a polynomial.
typedef struct {
    const Expr *atom;
    // For the atom radicand^(1/root), which is never negative; otherwise NULL and 0.
    const Expr *radicand;
    unsigned root;
} PolyVariable;

typedef struct {
    Arena *arena; // takes new polynomials; point it at a scratch arena to drop them early
    ExprPool *pool;
    PolyVariable *variables;
    size_t count;
    PpmBudget budget;
    size_t size_limit; // of one polynomial, in machine words
    bool failed;

    fmpq_mpoly_ctx_t context;
    ExprMap places; // from an atom or a radicand to its PolyVariable
    bool opaque_inverses, opaque_roots;
} PolyRing;

typedef struct {
    PolyRing *ring;
    fmpq_mpoly_t value;
    bool irreducible; // known to be so, and primitive
    slong degrees[];  // by variable; 0 where it does not occur
} Poly;

// A growing list, for ARENA_PUSH.
typedef LIST_OF(const Poly *) PolyList;

// For operations written in terms of FLINT: fill in a blank's `value`, then seal it.
Poly *poly_blank(PolyRing *ring);
const Poly *poly_seal(Poly *p);
// Sealing charges for the result; they charge for any further work.
static inline void poly_charge(const PolyRing *ring, double nanoseconds) {
    ppm_charge(ring->budget.context, nanoseconds);
}
double poly_product_cost(const Poly *a, const Poly *b);

const Poly *poly_integer(PolyRing *ring, long value);
const Poly *poly_number(PolyRing *ring, const fmpq_t value);
const Poly *poly_variable(PolyRing *ring, size_t variable);

const Poly *poly_add(const Poly *a, const Poly *b);
const Poly *poly_sub(const Poly *a, const Poly *b);
const Poly *poly_neg(const Poly *a);
const Poly *poly_mul(const Poly *a, const Poly *b);
const Poly *poly_pow(const Poly *a, unsigned long exponent);
// a/b, or NULL if b does not divide a.
const Poly *poly_divide(const Poly *a, const Poly *b);
const Poly *poly_derivative(const Poly *p, size_t variable);
// The multiple with coprime whole coefficients, the first of them positive.
const Poly *poly_primitive(const Poly *p);
// What is left of p once multiples of `by` have lowered its degree in `variable` below that of
// `by`, having multiplied it by factors of the leading coefficient of `by` to avoid fractions.
const Poly *poly_remainder(const Poly *p, const Poly *by, size_t variable);

// p with numbers in place of variables. They are listed by variable, with NULL for one that stays.
const Poly *poly_at(const Poly *p, const Expr *const *numbers);

// The coefficient of variable^power, a polynomial in the other variables.
const Poly *poly_coefficient(const Poly *p, size_t variable, slong power);
const Poly *poly_leading(const Poly *p, size_t variable);
const Poly *poly_term(const Poly *p, size_t which);
size_t poly_term_count(const Poly *p);
// The sign of a term's coefficient. Its exponents, by variable, go to `exponents` unless NULL.
int poly_term_sign(const Poly *p, size_t which, slong *exponents);
slong poly_total_degree(const Poly *p);
// Roughly the machine words that it takes.
size_t poly_size(const Poly *p);

bool poly_is_zero(const Poly *p);
bool poly_is_number(const Poly *p);
bool poly_equal(const Poly *a, const Poly *b);
bool poly_list_has(PolyList list, const Poly *p);

// Multiplied out.
const Expr *poly_expr(const Poly *p);
// Nested by Horner's rule, which interval arithmetic bounds more tightly.
const Expr *poly_horner(const Poly *p);
