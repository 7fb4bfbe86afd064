// A greedy search for a short way to write a polynomial.
#include "compiler/algebra/poly/collect.h"

#include "compiler/algebra/evaluate.h"

#include <math.h>

enum { MOST_TERMS = 80, DEEPEST = 4 };

static double written_size(const Expr *e, ExprMap *memo) {
    if (e->count == 0)
        return expr_is(e, -1) ? 0 : 1;
    const double *known = expr_map_get(memo, e);
    if (known)
        return *known;
    double size = 0;
    for (uint32_t i = 0; i < e->count; i++)
        size += written_size(e->args[i], memo);
    expr_map_put(memo, e, arena_copy(memo->arena, &size, 1, sizeof size));
    return size;
}

double expr_written_size(const Expr *e) {
    ARENA_SCRATCH(scratch);
    ExprMap memo = {.arena = scratch};
    return written_size(e, &memo);
}

static const Expr *write_fraction(Fraction f, const double *params, int depth);

static const Expr *write_by(const Poly *p, size_t variable, const double *params, int depth) {
    PolyRing *ring = p->ring;
    const Expr *sum = expr_integer(ring->pool, 0);
    for (slong power = 0; power <= p->degrees[variable]; power++) {
        const Fraction coefficient = fraction_whole(poly_coefficient(p, variable, power));
        const Expr *factor = poly_expr(poly_pow(poly_variable(ring, variable), (ulong)power));
        sum = expr_add(ring->pool, sum,
                       expr_mul(ring->pool, factor, write_fraction(coefficient, params, depth)));
    }
    return sum;
}

static const Expr *write_irreducible(const Poly *p, const double *params, int depth) {
    const Expr *expanded = poly_expr(p);
    if (depth == 0 || poly_term_count(p) < 3 || poly_term_count(p) > MOST_TERMS)
        return expanded;
    const size_t count = p->ring->count;
    size_t best = count;
    double least = expr_written_size(expanded);
    for (size_t v = 0; v < count; v++) {
        const double size = p->degrees[v] ? expr_written_size(write_by(p, v, params, 0)) : INFINITY;
        if (size < least)
            least = size, best = v;
    }
    return best < count ? write_by(p, best, params, depth - 1) : expanded;
}

static bool has_mixed_signs(const Poly *p) {
    for (size_t i = 1; i < poly_term_count(p); i++)
        if (poly_term_sign(p, i, NULL) != poly_term_sign(p, 0, NULL))
            return true;
    return false;
}

// Gives each factor the sign that suits it, and returns the sign that is left over.
static int orient(PolyFactors factors, const double *params) {
    int sign = poly_term_sign(factors.unit, 0, NULL);
    for (size_t i = 0; params && i < factors.count; i++) {
        PolyFactor *factor = &factors.items[i];
        const Expr *e = has_mixed_signs(factor->base) ? poly_expr(factor->base) : NULL;
        if (e && e->uses == USES_PARAM && expr_evaluate(e, &(ExprPoint){.params = params}) < 0) {
            factor->base = poly_neg(factor->base);
            sign = factor->power % 2 ? -sign : sign;
        }
    }
    return sign;
}

// Takes a minus sign into the longest factor that has terms of both signs, if there is one.
static bool absorb_minus(PolyFactors factors) {
    PolyFactor *longest = NULL;
    for (PolyFactor *factor = factors.items; factor < factors.items + factors.count; factor++)
        if (factor->power % 2 && has_mixed_signs(factor->base) &&
            (!longest || poly_size(factor->base) >= poly_size(longest->base)))
            longest = factor;
    if (longest)
        longest->base = poly_neg(longest->base);
    return longest;
}

static const Expr *write_product(PolyFactors factors, const double *params, int depth) {
    ExprPool *pool = factors.unit->ring->pool;
    const Expr *product = expr_call(pool, BUILTIN_ABS, poly_expr(factors.unit), NULL);
    for (size_t i = 0; i < factors.count; i++)
        product = expr_mul(pool, product,
                           expr_pow(pool, write_irreducible(factors.items[i].base, params, depth),
                                    expr_integer(pool, (long)factors.items[i].power)));
    return product;
}

static const Expr *write_fraction(Fraction f, const double *params, int depth) {
    if (poly_is_zero(f.numerator))
        return poly_expr(f.numerator);
    ExprPool *pool = f.numerator->ring->pool;
    const PolyFactors above = poly_factor(f.numerator), below = poly_factor(f.denominator);
    bool negative = orient(above, params) != orient(below, params);
    // Within a sum, a minus sign reads best outside.
    if (negative && depth == DEEPEST)
        negative = !absorb_minus(above) && !absorb_minus(below);
    const Expr *e =
        expr_div(pool, write_product(above, params, depth), write_product(below, params, depth));
    return negative ? expr_neg(pool, e) : e;
}

const Expr *fraction_written(Fraction f, const double *params) {
    return write_fraction(f, params, DEEPEST);
}

const Expr *poly_written_in(const Poly *p, size_t variable, const double *params) {
    return write_by(p, variable, params, DEEPEST - 1);
}
