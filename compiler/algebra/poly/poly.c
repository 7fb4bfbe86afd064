// Arithmetic on polynomials, within the ring's limits.
#include "compiler/algebra/poly/poly.h"

#include "compiler/algebra/costs.h"

#include <string.h>

enum {
    HIGHEST_DEGREE = 4000,
    FREE_SIZE = 8,       // results this small are given even once the budget is spent
    WORK_PER_WORD = 400, // a product may take this many operations for each word of the size limit
};

static void release(void *resource) {
    Poly *p = resource;
    fmpq_mpoly_clear(p->value, p->ring->context);
}

Poly *poly_blank(PolyRing *ring) {
    Poly *p = arena_alloc(ring->arena, 1, sizeof(Poly) + (ring->count + 1) * sizeof(slong));
    p->ring = ring;
    fmpq_mpoly_init(p->value, ring->context);
    arena_defer(ring->arena, release, p);
    return p;
}

const Poly *poly_seal(Poly *p) {
    PolyRing *ring = p->ring;
    const size_t size = poly_size(p);
    poly_charge(ring,
                COST_POLY +
                    COST_POLY_VARIABLE * (double)ring->count * (double)(1 + poly_term_count(p)) +
                    COST_POLY_WORD * (double)size);
    ring->failed |= size > ring->size_limit || (size > FREE_SIZE && ppm_budget_spent(ring->budget));
    if (!ring->failed && !poly_is_number(p)) {
        fmpq_mpoly_degrees_si(p->degrees, p->value, ring->context);
        for (size_t v = 0; v < ring->count; v++)
            ring->failed |= p->degrees[v] > HIGHEST_DEGREE;
    }
    // A constant ends every loop that works a degree down, and is safe to divide by.
    if (ring->failed) {
        fmpq_mpoly_one(p->value, ring->context);
        memset(p->degrees, 0, ring->count * sizeof(slong));
    }
    return p;
}

const Poly *poly_integer(PolyRing *ring, long value) {
    Poly *p = poly_blank(ring);
    fmpq_mpoly_set_si(p->value, value, ring->context);
    return poly_seal(p);
}

const Poly *poly_number(PolyRing *ring, const fmpq_t value) {
    Poly *p = poly_blank(ring);
    fmpq_mpoly_set_fmpq(p->value, value, ring->context);
    return poly_seal(p);
}

const Poly *poly_variable(PolyRing *ring, size_t variable) {
    Poly *p = poly_blank(ring);
    fmpq_mpoly_gen(p->value, (slong)variable, ring->context);
    return poly_seal(p);
}

const Poly *poly_add(const Poly *a, const Poly *b) {
    Poly *p = poly_blank(a->ring);
    fmpq_mpoly_add(p->value, a->value, b->value, a->ring->context);
    return poly_seal(p);
}

const Poly *poly_sub(const Poly *a, const Poly *b) {
    Poly *p = poly_blank(a->ring);
    fmpq_mpoly_sub(p->value, a->value, b->value, a->ring->context);
    return poly_seal(p);
}

const Poly *poly_neg(const Poly *a) {
    Poly *p = poly_blank(a->ring);
    fmpq_mpoly_neg(p->value, a->value, a->ring->context);
    return poly_seal(p);
}

// An upper bound on the words in a product, from its terms or from its degrees.
static double product_size(const Poly *a, const Poly *b) {
    const double terms_a = (double)poly_term_count(a), terms_b = (double)poly_term_count(b);
    double dense = 1;
    for (size_t v = 0; v < a->ring->count; v++)
        dense *= (double)(a->degrees[v] + b->degrees[v] + 1);
    const double terms = dense < terms_a * terms_b ? dense : terms_a * terms_b;
    return terms * ((double)poly_size(a) / (terms_a + 1) + (double)poly_size(b) / (terms_b + 1));
}

double poly_product_cost(const Poly *a, const Poly *b) {
    const double pairs = (double)poly_term_count(a) * (double)poly_term_count(b);
    return COST_POLY_PAIR * pairs + COST_WORD_PRODUCT * (double)poly_size(a) * (double)poly_size(b);
}

const Poly *poly_mul(const Poly *a, const Poly *b) {
    PolyRing *ring = a->ring;
    if (fmpq_mpoly_is_one(a->value, ring->context))
        return b;
    if (fmpq_mpoly_is_one(b->value, ring->context))
        return a;
    const double work = (double)poly_size(a) * (double)poly_size(b);
    const double limit = (double)ring->size_limit;
    if (work > limit && (work > WORK_PER_WORD * limit || product_size(a, b) > 16 * limit))
        ring->failed = true;
    Poly *p = poly_blank(ring);
    poly_charge(ring, ring->failed ? 0 : poly_product_cost(a, b));
    if (!ring->failed)
        fmpq_mpoly_mul(p->value, a->value, b->value, ring->context);
    return poly_seal(p);
}

const Poly *poly_pow(const Poly *a, unsigned long exponent) {
    if (exponent <= 1)
        return exponent ? a : poly_integer(a->ring, 1);
    const Poly *half = poly_pow(a, exponent / 2);
    const Poly *square = poly_mul(half, half);
    return exponent % 2 ? poly_mul(square, a) : square;
}

const Poly *poly_divide(const Poly *a, const Poly *b) {
    Poly *p = poly_blank(a->ring);
    if (a->ring->failed)
        return poly_seal(p);
    poly_charge(a->ring, COST_POLY + COST_POLY_WORD * (double)poly_size(a));
    if (poly_is_zero(b) || !fmpq_mpoly_divides(p->value, a->value, b->value, a->ring->context))
        return NULL;
    poly_charge(a->ring, poly_product_cost(p, b));
    return poly_seal(p);
}

const Poly *poly_derivative(const Poly *p, size_t variable) {
    Poly *result = poly_blank(p->ring);
    fmpq_mpoly_derivative(result->value, p->value, (slong)variable, p->ring->context);
    return poly_seal(result);
}

const Poly *poly_primitive(const Poly *p) {
    // FLINT keeps a polynomial as a rational content times just this multiple.
    if (poly_is_zero(p) || fmpq_is_one(p->value->content))
        return p;
    Poly *result = poly_blank(p->ring);
    fmpq_mpoly_set(result->value, p->value, p->ring->context);
    fmpq_one(result->value->content);
    return poly_seal(result);
}

const Poly *poly_remainder(const Poly *p, const Poly *by, size_t variable) {
    const slong degree = by->degrees[variable];
    if (p->degrees[variable] < degree)
        return p;
    const Poly *lead = poly_leading(by, variable);
    const Poly *x = poly_variable(p->ring, variable);
    while (p->degrees[variable] >= degree && !p->ring->failed) {
        const Poly *top = poly_leading(p, variable);
        const Poly *shifted = poly_mul(by, poly_pow(x, (ulong)(p->degrees[variable] - degree)));
        const Poly *quotient = poly_divide(top, lead);
        p = quotient ? poly_sub(p, poly_mul(quotient, shifted))
                     : poly_sub(poly_mul(lead, p), poly_mul(top, shifted));
    }
    return p;
}

const Poly *poly_coefficient(const Poly *p, size_t variable, slong power) {
    Poly *result = poly_blank(p->ring);
    poly_charge(p->ring, COST_VISIT * (double)poly_term_count(p));
    const slong which = (slong)variable;
    const ulong exponent = (ulong)power;
    fmpq_mpoly_get_coeff_vars_ui(result->value, p->value, &which, &exponent, 1, p->ring->context);
    return poly_seal(result);
}

const Poly *poly_leading(const Poly *p, size_t variable) {
    return poly_coefficient(p, variable, p->degrees[variable]);
}

const Poly *poly_term(const Poly *p, size_t which) {
    Poly *result = poly_blank(p->ring);
    fmpq_mpoly_get_term(result->value, p->value, (slong)which, p->ring->context);
    return poly_seal(result);
}

size_t poly_term_count(const Poly *p) {
    return (size_t)p->value->zpoly->length;
}

int poly_term_sign(const Poly *p, size_t which, slong *exponents) {
    if (exponents)
        fmpq_mpoly_get_term_exp_si(exponents, p->value, (slong)which, p->ring->context);
    return fmpq_sgn(p->value->content) * fmpz_sgn(p->value->zpoly->coeffs + which);
}

slong poly_total_degree(const Poly *p) {
    poly_charge(p->ring, COST_EXPONENT * (double)(p->ring->count * poly_term_count(p)));
    return fmpq_mpoly_total_degree_si(p->value, p->ring->context);
}

size_t poly_size(const Poly *p) {
    const size_t words = (size_t)labs(fmpz_mpoly_max_bits(p->value->zpoly)) / FLINT_BITS + 1;
    return poly_term_count(p) * (words + p->ring->count / 32) +
           (size_t)fmpq_height_bits(p->value->content) / FLINT_BITS;
}

bool poly_is_zero(const Poly *p) {
    return poly_term_count(p) == 0;
}

bool poly_is_number(const Poly *p) {
    return fmpq_mpoly_is_fmpq(p->value, p->ring->context);
}

bool poly_equal(const Poly *a, const Poly *b) {
    poly_charge(a->ring, COST_VISIT);
    return a == b || fmpq_mpoly_equal(a->value, b->value, a->ring->context);
}

bool poly_list_has(PolyList list, const Poly *p) {
    for (size_t i = 0; i < list.count; i++)
        if (poly_equal(list.items[i], p))
            return true;
    return false;
}

static const Expr *coefficient_expr(const Poly *p, size_t which) {
    fmpq_t coefficient;
    mpq_t number;
    fmpq_init(coefficient);
    mpq_init(number);
    fmpq_mpoly_get_term_coeff_fmpq(coefficient, p->value, (slong)which, p->ring->context);
    fmpq_get_mpq(number, coefficient);
    const Expr *e = expr_number(p->ring->pool, number);
    mpq_clear(number);
    fmpq_clear(coefficient);
    return e;
}

static const Expr *power_expr(const PolyRing *ring, size_t variable, slong power) {
    const PolyVariable *v = &ring->variables[variable];
    if (v->radicand)
        return expr_pow(ring->pool, v->radicand, expr_fraction(ring->pool, power, v->root));
    return expr_pow(ring->pool, v->atom, expr_integer(ring->pool, power));
}

const Expr *poly_expr(const Poly *p) {
    const PolyRing *ring = p->ring;
    const size_t count = poly_term_count(p);
    const Expr **terms = ARENA_NEW(ring->arena, const Expr *, count);
    const Expr **factors = ARENA_NEW(ring->arena, const Expr *, ring->count + 1);
    slong *exponents = ARENA_NEW(ring->arena, slong, ring->count + 1);
    for (size_t i = 0; i < count; i++) {
        size_t used = 0;
        factors[used++] = coefficient_expr(p, i);
        poly_term_sign(p, i, exponents);
        for (size_t v = 0; v < ring->count; v++)
            if (exponents[v])
                factors[used++] = power_expr(ring, v, exponents[v]);
        terms[i] = expr_product(ring->pool, factors, used);
    }
    return expr_sum(ring->pool, terms, count);
}

// The variable that the most terms share, or the ring's count if no two share one.
static size_t commonest_variable(const Poly *p) {
    const PolyRing *ring = p->ring;
    slong *exponents = ARENA_NEW(ring->arena, slong, ring->count + 1);
    size_t *uses = ARENA_NEW(ring->arena, size_t, ring->count + 1);
    for (size_t i = 0; i < poly_term_count(p); i++) {
        poly_term_sign(p, i, exponents);
        for (size_t v = 0; v < ring->count; v++)
            uses[v] += exponents[v] > 0;
    }
    size_t best = ring->count;
    uses[best] = 1;
    for (size_t v = 0; v < ring->count; v++)
        if (uses[v] > uses[best])
            best = v;
    return best;
}

const Expr *poly_horner(const Poly *p) {
    const PolyRing *ring = p->ring;
    const size_t v = commonest_variable(p);
    if (v == ring->count)
        return poly_expr(p);
    slong last = p->degrees[v];
    const Expr *nested = poly_horner(poly_leading(p, v));
    for (slong power = last - 1; power >= 0; power--) {
        const Poly *coefficient = poly_coefficient(p, v, power);
        if (poly_is_zero(coefficient) && power > 0)
            continue;
        nested = expr_mul(ring->pool, nested, power_expr(ring, v, last - power));
        nested = expr_add(ring->pool, nested, poly_horner(coefficient));
        last = power;
    }
    return nested;
}

const Poly *poly_at(const Poly *p, const Expr *const *numbers) {
    PolyRing *ring = p->ring;
    Poly *result = NULL;
    fmpq_t value;
    fmpq_init(value);
    for (size_t v = 0; v < ring->count && !ring->failed; v++) {
        if (!p->degrees[v] || !numbers[v])
            continue;
        const Poly *from = result ? result : p;
        result = result ? result : poly_blank(ring);
        poly_charge(ring, COST_POLY + COST_POLY_WORD * (double)poly_size(from));
        fmpq_set_mpq(value, numbers[v]->number);
        ring->failed |= (double)p->degrees[v] * (double)fmpq_height_bits(value) >
                            (double)FLINT_BITS * (double)ring->size_limit ||
                        !fmpq_mpoly_evaluate_one_fmpq(result->value, from->value, (slong)v, value,
                                                      ring->context);
    }
    fmpq_clear(value);
    return result ? poly_seal(result) : p;
}
