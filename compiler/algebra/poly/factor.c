// FLINT's factors and common factors cannot be interrupted, so their cost is estimated beforehand,
// and the large ones run under guard in case the estimate is far out.
#include "compiler/algebra/poly/factor.h"

#include "compiler/algebra/costs.h"
#include "compiler/algebra/poly/guard.h"

// Within these limits FLINT answers in milliseconds.
enum { SMALL_SIZE = 200, SMALL_DEGREE = 32 };

static bool is_small(const Poly *p) {
    return poly_size(p) <= SMALL_SIZE && poly_total_degree(p) <= SMALL_DEGREE;
}

// FLINT's methods go through the polynomial about once for each degree of each variable.
static double passes_through(const Poly *p) {
    slong degrees = 1;
    for (size_t v = 0; v < p->ring->count; v++)
        degrees += p->degrees[v];
    return (double)degrees * (double)poly_size(p);
}

static PolyList run(PolyRing *ring, PolyJob job, const void *operands, double cost, bool is_quick) {
    ring->failed |= !is_quick && PPM_NANOSECOND * cost > ppm_budget_left(ring->budget);
    if (ring->failed)
        return (PolyList){0};
    poly_charge(ring, cost);
    return is_quick ? job(operands) : poly_guarded(ring, job, operands);
}

// Lists each factor, followed by its power as a number.
static PolyList factor_job(const void *operand) {
    const Poly *p = operand;
    PolyRing *ring = p->ring;
    PolyList list = {0};
    fmpz_mpoly_factor_t found;
    fmpz_mpoly_factor_init(found, ring->context->zctx);
    ring->failed |= !fmpz_mpoly_factor(found, p->value->zpoly, ring->context->zctx);
    for (slong i = 0; i < found->num && !ring->failed; i++) {
        Poly *base = poly_blank(ring);
        fmpz_mpoly_swap(base->value->zpoly, found->poly + i, ring->context->zctx);
        fmpq_one(base->value->content);
        fmpq_mpoly_reduce(base->value, ring->context);
        ARENA_PUSH(ring->arena, list.items, list.count, poly_seal(base));
        ARENA_PUSH(ring->arena, list.items, list.count,
                   poly_integer(ring, fmpz_get_si(found->exp + i)));
    }
    fmpz_mpoly_factor_clear(found, ring->context->zctx);
    return list;
}

static void add_factor(PolyFactors *factors, const Poly *p, unsigned long power) {
    Poly *base = poly_blank(p->ring);
    fmpq_mpoly_set(base->value, p->value, p->ring->context);
    fmpq_one(base->value->content);
    base->irreducible = true;
    ARENA_PUSH(p->ring->arena, factors->items, factors->count,
               (PolyFactor){poly_seal(base), power});
}

// Moves the variables that divide p to `factors`, and returns the rest.
static const Poly *take_variables(const Poly *p, PolyFactors *factors) {
    PolyRing *ring = p->ring;
    Poly *common = poly_blank(ring);
    fmpq_mpoly_term_content(common->value, p->value, ring->context);
    if (poly_is_number(poly_seal(common)))
        return p;
    for (size_t v = 0; v < ring->count; v++)
        if (common->degrees[v])
            add_factor(factors, poly_variable(ring, v), (unsigned long)common->degrees[v]);
    return poly_divide(p, common);
}

// A factor would have to divide the coefficient of a variable that p is linear in.
static bool is_plainly_irreducible(const Poly *p) {
    if (poly_total_degree(p) == 1)
        return true;
    for (size_t v = 0; v < p->ring->count; v++)
        if (p->degrees[v] == 1 && poly_is_number(poly_leading(p, v)))
            return true;
    return false;
}

PolyFactors poly_factor(const Poly *p) {
    PolyRing *ring = p->ring;
    if (poly_is_number(p) || ring->failed)
        return (PolyFactors){.unit = p};
    PolyFactors factors = {.unit = poly_number(ring, p->value->content)};
    if (p->irreducible) {
        ARENA_PUSH(ring->arena, factors.items, factors.count, (PolyFactor){p, 1});
        return factors;
    }
    p = take_variables(p, &factors);
    if (poly_is_number(p))
        return factors;
    if (is_plainly_irreducible(p)) {
        add_factor(&factors, p, 1);
        return factors;
    }
    const PolyList list =
        run(ring, factor_job, p, COST_FACTOR_START + COST_FACTOR * passes_through(p), is_small(p));
    for (size_t i = 0; i + 1 < list.count; i += 2)
        add_factor(&factors, list.items[i],
                   fmpz_get_ui(fmpq_numref(list.items[i + 1]->value->content)));
    return factors;
}

static PolyList gcd_job(const void *operands) {
    const Poly *const *pair = operands;
    PolyRing *ring = pair[0]->ring;
    Poly *p = poly_blank(ring);
    ring->failed |= !fmpq_mpoly_gcd(p->value, pair[0]->value, pair[1]->value, ring->context);
    PolyList list = {0};
    ARENA_PUSH(ring->arena, list.items, list.count, poly_seal(p));
    return list;
}

const Poly *poly_gcd(const Poly *a, const Poly *b) {
    if (poly_is_zero(a) || poly_is_zero(b))
        return poly_primitive(poly_is_zero(a) ? b : a);
    if (poly_is_number(a) || poly_is_number(b))
        return poly_integer(a->ring, 1);
    const bool by_sight = poly_term_count(a) == 1 || poly_term_count(b) == 1;
    const double cost = by_sight ? COST_POLY_WORD * (double)(poly_size(a) + poly_size(b))
                                 : COST_GCD * (passes_through(a) + passes_through(b));
    const PolyList list = run(a->ring, gcd_job, (const Poly *[]){a, b}, cost,
                              by_sight || (is_small(a) && is_small(b)));
    return list.count ? poly_primitive(list.items[0]) : poly_integer(a->ring, 1);
}

// The remainder of lead^(excess + 1) * p, where `by` has that leading coefficient and p that excess
// of degree.
static const Poly *pseudo_remainder(const Poly *p, const Poly *by, size_t v) {
    const Poly *lead = poly_leading(by, v), *x = poly_variable(p->ring, v);
    for (slong excess = p->degrees[v] - by->degrees[v]; excess >= 0; excess--) {
        const Poly *top = poly_coefficient(p, v, by->degrees[v] + excess);
        p = poly_sub(poly_mul(lead, p), poly_mul(poly_mul(top, poly_pow(x, (ulong)excess)), by));
    }
    return p;
}

// g^power / h^(power - 1), which is known to be a polynomial.
static const Poly *scaled_power(const Poly *g, const Poly *h, slong power) {
    const Poly *result = power ? g : h;
    while (--power > 0)
        result = poly_divide(poly_mul(result, g), h);
    return result;
}

// By subresultants (Collins, 1967). FLINT's cost cannot be foreseen, and here each step is counted.
const Poly *poly_resultant(const Poly *a, const Poly *b, size_t v) {
    if (a->degrees[v] < b->degrees[v])
        return poly_resultant(b, a, v);
    const Poly *g = poly_integer(a->ring, 1), *h = g;
    while (b->degrees[v] > 0 && !a->ring->failed) {
        const slong drop = a->degrees[v] - b->degrees[v];
        const Poly *rest =
            poly_divide(pseudo_remainder(a, b, v), poly_mul(g, poly_pow(h, (ulong)drop)));
        a = b;
        b = rest;
        g = poly_leading(a, v);
        h = scaled_power(g, h, drop);
    }
    return poly_is_zero(b) ? b : scaled_power(b, h, a->degrees[v]);
}
