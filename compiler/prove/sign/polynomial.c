// Factors, reads signs off coefficients, and eliminates variables of degree 1 and 2. What is left
// goes to means.c and decompose.c.
#include "compiler/prove/sign/polynomial.h"

#include "compiler/base/hash_table.h"
#include "compiler/prove/roots/problem.h"

// With no more variables than this, decomposing the space is quick.
enum { FEW_VARIABLES = 2 };

int poly_constant_sign(const Region *region, const Poly *p) {
    if (poly_is_number(p))
        return poly_is_zero(p) ? 0 : poly_term_sign(p, 0, NULL);
    return constant_sign(region, poly_expr(p));
}

// A term with the exponents of the varying unknowns moved to `exponents`.
static const Poly *take_exponents(const Space *space, const Poly *p, size_t which, slong *exponents,
                                  ulong *rest) {
    PolyRing *ring = space->ring;
    poly_term_sign(p, which, exponents);
    for (size_t v = 0; v < ring->count; v++) {
        rest[v] = space->unknowns[v].axis ? 0 : (ulong)exponents[v];
        exponents[v] -= (slong)rest[v];
    }
    Poly *term = poly_blank(ring);
    fmpq_mpoly_get_term(term->value, p->value, (slong)which, ring->context);
    fmpq_mpoly_set_term_exp_ui(term->value, 0, rest, ring->context);
    return poly_seal(term);
}

Monomials monomials_of(const Space *space, const Poly *p) {
    Arena *arena = space->ring->arena;
    const size_t width = space->ring->count + 1;
    Monomial *all = ARENA_NEW(arena, Monomial, poly_term_count(p));
    ulong *rest = ARENA_NEW(arena, ulong, width);
    Table places = {.arena = arena};
    size_t count = 0;
    for (size_t i = 0; i < poly_term_count(p); i++) {
        slong *exponents = ARENA_NEW(arena, slong, width);
        const Poly *coefficient = take_exponents(space, p, i, exponents, rest);
        void **slot = table_slot(&places, exponents, width * sizeof *exponents);
        Monomial *like = *slot;
        if (like) {
            like->coefficient = poly_add(like->coefficient, coefficient);
        } else {
            all[count] = (Monomial){exponents, coefficient, SIGN_UNKNOWN};
            *slot = &all[count++];
        }
    }
    Monomials list = {all, 0};
    for (size_t i = 0; i < count; i++) {
        all[i].sign = poly_constant_sign(space->region, all[i].coefficient);
        if (all[i].sign)
            list.items[list.count++] = all[i];
    }
    return list;
}

// The sign that all the terms share, if none of them can change its own; 0 if there are none.
static int evident_sign(const Space *space, const Poly *p) {
    Arena *kept = space->ring->arena;
    space->ring->arena = arena_new();
    const Monomials terms = monomials_of(space, p);
    int sign = terms.count ? terms.items[0].sign : 0;
    for (size_t i = 0; i < terms.count && sign != SIGN_UNKNOWN; i++) {
        bool keeps_sign = terms.items[i].sign == sign;
        for (size_t v = 0; v < space->ring->count; v++)
            keeps_sign &= space->unknowns[v].positive || terms.items[i].exponents[v] % 2 == 0;
        sign = keeps_sign ? sign : SIGN_UNKNOWN;
    }
    arena_free(space->ring->arena);
    space->ring->arena = kept;
    return sign;
}

static size_t variable_count(const Space *space, const Poly *p) {
    size_t count = 0;
    for (size_t v = 0; v < space->ring->count; v++)
        count += space->unknowns[v].axis && p->degrees[v];
    return count;
}

static bool prove_product(const Space *space, const Poly *p, const Poly *other);

static bool prove(const Space *space, const Poly *p) {
    const Fraction f = fraction_reduce_roots(fraction_whole(p));
    return prove_product(space, f.numerator, f.denominator);
}

// What is linear in a variable is least at an end of its range.
static bool prove_at_ends(const Space *space, const Poly *p, size_t v) {
    const Unknown *unknown = &space->unknowns[v];
    const Poly *slope = poly_coefficient(p, v, 1), *rest = poly_coefficient(p, v, 0);
    const Poly *lower = unknown->lower, *upper = unknown->upper;
    return prove(space, upper ? poly_add(rest, poly_mul(slope, upper)) : slope) &&
           prove(space, lower ? poly_add(rest, poly_mul(slope, lower)) : poly_neg(slope)) &&
           (lower || upper || prove(space, rest));
}

// For a*v^2 + b*v + c with a >= 0. On a quadratic form, repeating this is Cholesky's factorisation.
static bool prove_by_square(const Space *space, const Poly *p, size_t v) {
    const Poly *a = poly_coefficient(p, v, 2), *b = poly_coefficient(p, v, 1);
    const Poly *c = poly_coefficient(p, v, 0);
    const int slope = evident_sign(space, b);
    if (slope == 0 || (slope == 1 && space->unknowns[v].positive))
        return prove(space, c);
    const Poly *four_a = poly_mul(poly_integer(space->ring, 4), a), *square = poly_mul(b, b);
    const Poly *quotient = poly_divide(square, four_a);
    return prove(space, quotient ? poly_sub(c, quotient) : poly_sub(poly_mul(four_a, c), square));
}

// A variable of that degree, with a positive leading coefficient if the degree is 2; of those, the
// one whose elimination looks cheapest. The ring's count if there is none.
static size_t choose_variable(const Space *space, const Poly *p, slong degree) {
    size_t best = space->ring->count, least = SIZE_MAX;
    for (size_t v = 0; v < space->ring->count && least > 3; v++) {
        if (!space->unknowns[v].axis || p->degrees[v] != degree)
            continue;
        const Poly *lead = poly_leading(p, v);
        const size_t cost = poly_term_count(lead) * poly_term_count(poly_coefficient(p, v, 1));
        if (cost < least && (degree == 1 || evident_sign(space, lead) == 1)) {
            best = v;
            least = cost;
        }
    }
    return best;
}

static bool prove_unfactored(const Space *space, const Poly *p) {
    const size_t none = space->ring->count, linear = choose_variable(space, p, 1);
    if (linear != none && prove_at_ends(space, p, linear))
        return true;
    if (linear != none && !space->sides.count && !space->ring->variables[linear].radicand)
        return false; // the test at the ends was exact
    if (variable_count(space, p) > FEW_VARIABLES && poly_total_degree(p) > 2 &&
        prove_by_means(space, p))
        return true;
    const size_t quadratic = choose_variable(space, p, 2);
    if (quadratic != none && prove_by_square(space, p, quadratic))
        return true;
    return prove_by_cells(space, p);
}

// Adds the factors that may change sign to `open`, and returns the sign of the others' product.
static int sift_factors(const Space *space, const Poly *p, PolyList *open) {
    const int whole = evident_sign(space, p);
    if (whole != SIGN_UNKNOWN)
        return whole;
    // A quadratic gains nothing by factoring, which is slow in many variables.
    if (poly_total_degree(p) <= 2) {
        ARENA_PUSH(space->ring->arena, open->items, open->count, p);
        return 1;
    }
    const PolyFactors factors = poly_factor(p);
    int sign = poly_constant_sign(space->region, factors.unit);
    for (size_t i = 0; i < factors.count; i++) {
        const Poly *base = factors.items[i].base;
        const int own = factors.items[i].power % 2 ? evident_sign(space, base) : 1;
        if (own == SIGN_UNKNOWN)
            ARENA_PUSH(space->ring->arena, open->items, open->count, base);
        else
            sign *= own;
    }
    return sign;
}

static bool prove_factor_by_factor(const Space *space, PolyList factors, int sign) {
    for (size_t i = 0; i < factors.count; i++) {
        if (prove_unfactored(space, factors.items[i]))
            continue;
        if (!prove_unfactored(space, poly_neg(factors.items[i])))
            return false;
        sign = -sign;
    }
    return sign > 0;
}

static bool prove_product(const Space *space, const Poly *p, const Poly *other) {
    PolyRing *ring = space->ring;
    PolyList open = {0};
    if (ring->failed || ppm_budget_spent(ring->budget))
        return false;
    int sign = sift_factors(space, p, &open);
    sign *= sign ? sift_factors(space, other, &open) : 0;
    if (sign == 0 || (sign > 0 && !open.count))
        return true;
    const Poly *product = poly_integer(ring, sign);
    for (size_t i = 0; i < open.count; i++)
        product = poly_mul(product, open.items[i]);
    if (open.count > 1 && variable_count(space, product) > FEW_VARIABLES &&
        prove_factor_by_factor(space, open, sign))
        return true;
    return prove_unfactored(space, product);
}

// A polynomial with the sign of `e`.
static const Poly *signed_poly(PolyRing *ring, const Expr *e) {
    const Fraction f = fraction_reduce_roots(fraction_of(ring, e));
    return poly_mul(f.numerator, f.denominator);
}

static const Poly *bound_poly(PolyRing *ring, const Expr *bound) {
    const Fraction f = fraction_of(ring, bound);
    return poly_is_number(f.denominator) ? f.numerator : NULL;
}

static void add_wall(PolyRing *ring, Unknown *unknown, const Expr *below, const Expr *above) {
    if (below && above && !expr_is(below, 0))
        ARENA_PUSH(ring->arena, unknown->walls.items, unknown->walls.count,
                   signed_poly(ring, expr_sub(ring->pool, above, below)));
}

// Returns false if the variable is neither a constant nor an axis nor a root of one.
static bool describe_unknown(const Space *space, size_t v) {
    PolyRing *ring = space->ring;
    const PolyVariable *variable = &ring->variables[v];
    Unknown *unknown = &space->unknowns[v];
    if (!is_varying(variable->atom))
        return true;
    const size_t place =
        region_find_axis(space->region, variable->radicand ? variable->radicand : variable->atom);
    if (place == space->region->count)
        return false;
    const Axis *axis = unknown->axis = &space->region->axes[place];
    unknown->positive = axis->range.lo >= 0;
    if (variable->radicand) {
        unknown->lower = poly_integer(ring, 0);
    } else {
        unknown->lower = axis->lower ? bound_poly(ring, axis->lower) : NULL;
        unknown->upper = axis->upper ? bound_poly(ring, axis->upper) : NULL;
    }
    add_wall(ring, unknown, axis->lower, axis->variable);
    add_wall(ring, unknown, axis->variable, axis->upper);
    return !axis_is_fixed(axis) && (unknown->positive || !variable->radicand);
}

// Everything that the ring must be able to express.
static ExprList ring_roots(const Region *region, const Expr *e) {
    ExprList roots = expr_list_join(region->arena, (ExprList){&e, 1}, region->sides);
    for (size_t i = 0, written = roots.count; i < written; i++) {
        const AxisList axes = region_axes_in(region, roots.items[i]);
        for (size_t j = 0; j < axes.count; j++) {
            const Axis *axis = &region->axes[axes.items[j]];
            if (axis->lower)
                ARENA_PUSH(region->arena, roots.items, roots.count, axis->lower);
            if (axis->upper)
                ARENA_PUSH(region->arena, roots.items, roots.count, axis->upper);
        }
    }
    return roots;
}

bool prove_polynomial(const Region *region, const Expr *e) {
    ARENA_SCRATCH(arena);
    const ExprList roots = ring_roots(region, e);
    PolyRing *ring = poly_ring_new(arena, region->pool, roots.items, roots.count,
                                   (PolyLimits){.budget = region->budget});
    Space space = {region, ring, ARENA_NEW(arena, Unknown, ring->count), {0}};
    bool proved = true;
    for (size_t v = 0; v < ring->count; v++)
        proved &= describe_unknown(&space, v);
    for (size_t i = 0; i < region->sides.count; i++)
        ARENA_PUSH(arena, space.sides.items, space.sides.count,
                   signed_poly(ring, region->sides.items[i]));
    if (proved) {
        const Fraction f = fraction_reduce_roots(fraction_of(ring, e));
        proved = prove_product(&space, f.numerator, f.denominator) && !ring->failed;
    }
    return proved;
}
