// Chooses a ring's variables, and does arithmetic on fractions.
#include "compiler/algebra/poly/fraction.h"

#include "compiler/algebra/costs.h"

#include <math.h>
#include <stdlib.h>

enum {
    DEFAULT_SIZE_LIMIT = 200000,
    MOST_VARIABLES = 1024,
    HIGHEST_POWER = 400,
    HIGHEST_ROOT = 20,
    HIGHEST_ROOT_OF_NUMBER = 3, // higher ones would multiply every degree to little purpose
};

// A power read as base^whole * base^rest, so that x^2.5 and x^(a + 1) show their factor x.
typedef struct {
    long whole;
    const Expr *rest; // the exponent that is left, or NULL
} Exponent;

static Exponent read_exponent(const PolyRing *ring, const Expr *power) {
    const Expr *exponent = power->args[1];
    const Expr *number = exponent->kind == EXPR_SUM ? exponent->args[0] : exponent;
    if (number->kind != EXPR_NUMBER || fabs(number->value) > HIGHEST_POWER ||
        (ring->opaque_inverses && number->value < 0 && power->args[0]->kind == EXPR_SUM))
        return (Exponent){0, exponent};
    const long whole = (long)floor(number->value);
    const Expr *rest = expr_sub(ring->pool, exponent, expr_integer(ring->pool, whole));
    return (Exponent){whole, expr_is(rest, 0) ? NULL : rest};
}

// The q of an exponent p/q between 0 and 1 that is worth a root, or 0.
static unsigned root_of(const Expr *base, const Expr *exponent) {
    const unsigned most = base->kind == EXPR_NUMBER ? HIGHEST_ROOT_OF_NUMBER : HIGHEST_ROOT;
    if (exponent->kind != EXPR_NUMBER || exponent->value <= 0 || exponent->value >= 1 ||
        mpz_cmp_ui(mpq_denref(exponent->number), most) > 0)
        return 0;
    return (unsigned)mpz_get_ui(mpq_denref(exponent->number));
}

typedef struct {
    PolyRing *ring;
    ExprMap seen;
    ExprList keys; // of ring->places, in order
} AtomScan;

static PolyVariable *variable_for(AtomScan *scan, const Expr *key) {
    PolyRing *ring = scan->ring;
    PolyVariable *place = (PolyVariable *)expr_map_get(&ring->places, key);
    if (!place) {
        place = ARENA_NEW(ring->arena, PolyVariable, 1);
        place->atom = key;
        expr_map_put(&ring->places, key, place);
        ARENA_PUSH(ring->arena, scan->keys.items, scan->keys.count, key);
    }
    return place;
}

static bool add_root(AtomScan *scan, const Expr *base, unsigned root) {
    PolyVariable *place = variable_for(scan, base);
    const ulong common = place->root ? place->root / n_gcd(place->root, root) * root : root;
    if (common > HIGHEST_ROOT)
        return false;
    ExprPool *pool = scan->ring->pool;
    *place = (PolyVariable){expr_pow(pool, base, expr_fraction(pool, 1, (long)common)), base,
                            (unsigned)common};
    return true;
}

static void scan_atoms(AtomScan *scan, const Expr *e) {
    if (e->kind == EXPR_NUMBER || expr_map_get(&scan->seen, e))
        return;
    expr_map_put(&scan->seen, e, e);
    if (e->kind == EXPR_SUM || e->kind == EXPR_PRODUCT) {
        for (uint32_t i = 0; i < e->count; i++)
            scan_atoms(scan, e->args[i]);
    } else if (e->kind == EXPR_POWER) {
        const Expr *base = e->args[0];
        const Exponent exponent = read_exponent(scan->ring, e);
        const unsigned root =
            exponent.rest && !scan->ring->opaque_roots ? root_of(base, exponent.rest) : 0;
        if (exponent.whole || root)
            scan_atoms(scan, base);
        if (exponent.rest && !(root && add_root(scan, base, root)))
            variable_for(scan, expr_pow(scan->ring->pool, base, exponent.rest));
    } else {
        variable_for(scan, e);
    }
}

static void release(void *ring) {
    fmpq_mpoly_ctx_clear(((PolyRing *)ring)->context);
}

PolyRing *poly_ring_new(Arena *arena, ExprPool *pool, const Expr *const *roots, size_t count,
                        PolyLimits limits) {
    PolyRing *ring = ARENA_NEW(arena, PolyRing, 1);
    *ring = (PolyRing){.arena = arena,
                       .pool = pool,
                       .budget = limits.budget,
                       .size_limit = limits.size_limit ? limits.size_limit : DEFAULT_SIZE_LIMIT,
                       .places = {.arena = arena},
                       .opaque_inverses = limits.opaque_inverses,
                       .opaque_roots = limits.opaque_roots};
    AtomScan scan = {.ring = ring, .seen = {.arena = arena}};
    for (size_t i = 0; i < count; i++)
        scan_atoms(&scan, roots[i]);
    poly_charge(ring, COST_POLY + COST_NODE * (double)scan.seen.count);
    ring->failed = scan.keys.count > MOST_VARIABLES;
    ring->count = ring->failed ? 0 : scan.keys.count;
    ring->variables = ARENA_NEW(arena, PolyVariable, ring->count);
    for (size_t v = 0; v < ring->count; v++) {
        ring->variables[v] = *variable_for(&scan, scan.keys.items[v]);
        expr_map_put(&ring->places, scan.keys.items[v], &ring->variables[v]);
    }
    fmpq_mpoly_ctx_init(ring->context, ring->count ? (slong)ring->count : 1,
                        limits.graded ? ORD_DEGREVLEX : ORD_LEX);
    arena_defer(arena, release, ring);
    return ring;
}

Fraction fraction_whole(const Poly *p) {
    return (Fraction){p, poly_integer(p->ring, 1)};
}

static const Poly *cancel(const Poly *p, const Poly *factor) {
    return fmpq_mpoly_is_one(factor->value, p->ring->context) ? p : poly_divide(p, factor);
}

Fraction fraction_new(const Poly *numerator, const Poly *denominator) {
    PolyRing *ring = numerator->ring;
    ring->failed |= poly_is_zero(denominator);
    if (ring->failed)
        return fraction_whole(poly_integer(ring, 1));
    const Poly *common =
        poly_mul(poly_gcd(numerator, denominator), poly_number(ring, denominator->value->content));
    return (Fraction){cancel(numerator, common), cancel(denominator, common)};
}

Fraction fraction_add(Fraction a, Fraction b) {
    if (poly_is_number(a.denominator) || poly_is_number(b.denominator))
        return (Fraction){
            poly_add(poly_mul(a.numerator, b.denominator), poly_mul(b.numerator, a.denominator)),
            poly_mul(a.denominator, b.denominator)};
    const Poly *common = poly_gcd(a.denominator, b.denominator);
    const Poly *only_a = cancel(a.denominator, common), *only_b = cancel(b.denominator, common);
    // Only the common part of the denominators can cancel.
    const Fraction sum = fraction_new(
        poly_add(poly_mul(a.numerator, only_b), poly_mul(b.numerator, only_a)), common);
    if (poly_is_zero(sum.numerator))
        return sum;
    return (Fraction){sum.numerator, poly_mul(sum.denominator, poly_mul(only_a, only_b))};
}

Fraction fraction_mul(Fraction a, Fraction b) {
    if (poly_is_number(a.denominator) && poly_is_number(b.denominator))
        return (Fraction){poly_mul(a.numerator, b.numerator), a.denominator};
    const Fraction left = fraction_new(a.numerator, b.denominator);
    const Fraction right = fraction_new(b.numerator, a.denominator);
    return (Fraction){poly_mul(left.numerator, right.numerator),
                      poly_mul(left.denominator, right.denominator)};
}

Fraction fraction_div(Fraction a, Fraction b) {
    return fraction_mul(a, fraction_new(b.denominator, b.numerator));
}

static Fraction fraction_pow(Fraction a, long exponent) {
    if (exponent < 0)
        a = fraction_new(a.denominator, a.numerator);
    const unsigned long power = (unsigned long)labs(exponent);
    return (Fraction){poly_pow(a.numerator, power), poly_pow(a.denominator, power)};
}

static Fraction variable_power(PolyRing *ring, const PolyVariable *place, unsigned long power) {
    ring->failed |= !place;
    if (ring->failed)
        return fraction_whole(poly_integer(ring, 1));
    return fraction_whole(poly_pow(poly_variable(ring, (size_t)(place - ring->variables)), power));
}

static Fraction convert_atom(PolyRing *ring, const Expr *atom) {
    const PolyVariable *place = expr_map_get(&ring->places, atom);
    return variable_power(ring, place, place && place->root ? place->root : 1);
}

static Fraction convert_rest(PolyRing *ring, const Expr *base, const Expr *exponent) {
    const PolyVariable *place = expr_map_get(&ring->places, base);
    const unsigned root = root_of(base, exponent);
    if (!root || !place || !place->root || place->root % root)
        return convert_atom(ring, expr_pow(ring->pool, base, exponent));
    return variable_power(ring, place,
                          mpz_get_ui(mpq_numref(exponent->number)) * (place->root / root));
}

static Fraction convert_number(PolyRing *ring, const Expr *e) {
    fmpq_t number;
    fmpq_init(number);
    fmpq_set_mpq(number, e->number);
    const Poly *p = poly_number(ring, number);
    fmpq_clear(number);
    return fraction_whole(p);
}

static Fraction convert(PolyRing *ring, const Expr *e, ExprMap *memo) {
    if (e->kind == EXPR_NUMBER)
        return convert_number(ring, e);
    if (ring->failed || (e->kind != EXPR_SUM && e->kind != EXPR_PRODUCT && e->kind != EXPR_POWER))
        return convert_atom(ring, e);
    const Fraction *known = expr_map_get(memo, e);
    if (known)
        return *known;
    Fraction f;
    if (e->kind == EXPR_POWER) {
        const Exponent exponent = read_exponent(ring, e);
        f = exponent.whole ? fraction_pow(convert(ring, e->args[0], memo), exponent.whole)
                           : fraction_whole(poly_integer(ring, 1));
        if (exponent.rest)
            f = fraction_mul(f, convert_rest(ring, e->args[0], exponent.rest));
    } else {
        f = convert(ring, e->args[0], memo);
        for (uint32_t i = 1; i < e->count; i++) {
            const Fraction next = convert(ring, e->args[i], memo);
            f = e->kind == EXPR_SUM ? fraction_add(f, next) : fraction_mul(f, next);
        }
    }
    expr_map_put(memo, e, arena_copy(ring->arena, &f, 1, sizeof f));
    return f;
}

Fraction fraction_of(PolyRing *ring, const Expr *e) {
    ExprMap memo = {.arena = ring->arena};
    return convert(ring, e, &memo);
}

static const Expr *factored_expr(const Poly *p) {
    ExprPool *pool = p->ring->pool;
    const PolyFactors factors = poly_factor(p);
    const Expr *product = poly_expr(factors.unit);
    for (size_t i = 0; i < factors.count; i++)
        product = expr_mul(pool, product,
                           expr_pow(pool, poly_expr(factors.items[i].base),
                                    expr_integer(pool, (long)factors.items[i].power)));
    return product;
}

const Expr *fraction_expr(Fraction f) {
    return expr_div(f.numerator->ring->pool, factored_expr(f.numerator),
                    factored_expr(f.denominator));
}

const Poly *poly_root_relation(PolyRing *ring, size_t variable) {
    const PolyVariable *place = &ring->variables[variable];
    if (!place->radicand)
        return NULL;
    const Fraction radicand = fraction_of(ring, place->radicand);
    const Poly *power = poly_pow(poly_variable(ring, variable), place->root);
    const Poly *relation = poly_sub(poly_mul(power, radicand.denominator), radicand.numerator);
    return poly_is_zero(relation) ? NULL : relation;
}

static Fraction reduce_root(const Poly *p, size_t variable, Fraction radicand) {
    PolyRing *ring = p->ring;
    const slong root = ring->variables[variable].root;
    if (p->degrees[variable] < root)
        return fraction_whole(p);
    Fraction sum = fraction_whole(poly_integer(ring, 0));
    for (slong power = 0; power <= p->degrees[variable]; power++) {
        const Poly *low = poly_pow(poly_variable(ring, variable), (ulong)(power % root));
        const Fraction term = fraction_whole(poly_mul(poly_coefficient(p, variable, power), low));
        sum = fraction_add(sum, fraction_mul(term, fraction_pow(radicand, power / root)));
    }
    return sum;
}

Fraction fraction_reduce_roots(Fraction f) {
    PolyRing *ring = f.numerator->ring;
    // A root comes after the variables of its radicand.
    for (size_t v = ring->count; v-- > 0;) {
        const slong root = ring->variables[v].root;
        if ((f.numerator->degrees[v] < root && f.denominator->degrees[v] < root) ||
            !poly_root_relation(ring, v))
            continue;
        const Fraction radicand = fraction_of(ring, ring->variables[v].radicand);
        f = fraction_div(reduce_root(f.numerator, v, radicand),
                         reduce_root(f.denominator, v, radicand));
    }
    return f;
}

const Expr *expr_factored(ExprPool *pool, const Expr *e, PpmBudget budget) {
    if (e->count == 0)
        return e;
    ARENA_SCRATCH(arena);
    PolyRing *ring = poly_ring_new(arena, pool, &e, 1, (PolyLimits){.budget = budget});
    const Expr *factored = fraction_expr(fraction_reduce_roots(fraction_of(ring, e)));
    return ring->failed ? e : factored;
}

bool expr_vanishes(ExprPool *pool, const Expr *e, PpmBudget budget) {
    if (e->count == 0)
        return expr_is(e, 0);
    ARENA_SCRATCH(arena);
    PolyRing *ring = poly_ring_new(arena, pool, &e, 1, (PolyLimits){.budget = budget});
    const Fraction f = fraction_reduce_roots(fraction_of(ring, e));
    return !ring->failed && poly_is_zero(f.numerator);
}
