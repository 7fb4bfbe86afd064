// Volterra functions of epidemic and dispersal models have derivatives such as
// 3 - S*/S - S*I*E*/(S*I*E) - E*I*/(E*I), whose sign comes from the inequality of the means.
//
// With each variable in units of its value at the centre, let every negative term -c*u^b take
// shares w[a] of the positive terms u^a, with sum(w[a]) = c and sum(w[a]*a) = c*b. The geometric
// mean of the shares is then the negative term, so they outweigh it. Finding such shares, without
// overdrawing any term, is a linear programme: the SAGE condition of Chandrasekaran and Shah (2016)
// for a polynomial with a known zero.
#include "compiler/prove/sign/polynomial.h"

enum { MOST_ENTRIES = 3000000 };

typedef struct {
    size_t loss, gain; // places among the monomials
} Share;

typedef struct {
    const Space *space;
    Monomials terms;
    Share *shares;
    size_t share_count;
} Balance;

// The size of a term at the centre. Any positive unit gives a sound proof, so 1 stands in for
// others.
static const Expr *weight_of(const Space *space, const Monomial *term) {
    ExprPool *pool = space->region->pool;
    const Expr *weight =
        expr_mul(pool, expr_integer(pool, term->sign), poly_expr(term->coefficient));
    for (size_t v = 0; v < space->ring->count; v++) {
        const Expr *centre = term->exponents[v] ? space->unknowns[v].axis->centre : NULL;
        const unsigned root = space->ring->variables[v].root;
        if (centre && constant_sign(space->region, centre) == 1)
            weight = expr_mul(
                pool, weight,
                expr_pow(pool, centre, expr_fraction(pool, term->exponents[v], root ? root : 1)));
    }
    return region_tidy(space->region, weight);
}

// Drops the gains that differ from the loss in a variable in which no other can offset them.
static bool prune(const Balance *balance, size_t loss, bool *usable) {
    const Monomial *terms = balance->terms.items;
    bool dropped = false;
    for (size_t v = 0; v < balance->space->ring->count; v++) {
        bool above = false, below = false;
        for (size_t i = 0; i < balance->terms.count; i++) {
            above |= usable[i] && terms[i].exponents[v] > terms[loss].exponents[v];
            below |= usable[i] && terms[i].exponents[v] < terms[loss].exponents[v];
        }
        for (size_t i = 0; above != below && i < balance->terms.count; i++)
            usable[i] &= terms[i].exponents[v] == terms[loss].exponents[v];
        dropped |= above != below;
    }
    return dropped;
}

// Returns false if nothing can offset the loss.
static bool add_shares(Balance *balance, size_t loss) {
    Arena *arena = balance->space->ring->arena;
    bool *usable = ARENA_NEW(arena, bool, balance->terms.count);
    for (size_t i = 0; i < balance->terms.count; i++)
        usable[i] = balance->terms.items[i].sign == 1;
    while (prune(balance, loss, usable))
        continue;
    const size_t before = balance->share_count;
    for (size_t i = 0; i < balance->terms.count; i++)
        if (usable[i])
            ARENA_PUSH(arena, balance->shares, balance->share_count, (Share){loss, i});
    return balance->share_count > before;
}

// The rows: one for each term, that its shares add up (with a slack, for a gain); then one for each
// loss and variable, that the exponents balance. The columns: the shares, then the slacks.
static LinearSystem build_system(const Balance *balance, Arena *arena) {
    const size_t count = balance->terms.count, width = balance->space->ring->count;
    const Monomial *terms = balance->terms.items;
    size_t *rows = ARENA_NEW(arena, size_t, count * width);
    LinearSystem system = {count, balance->share_count + count, NULL, NULL};
    for (const Share *s = balance->shares; s < balance->shares + balance->share_count; s++)
        for (size_t v = 0; v < width; v++)
            if (terms[s->gain].exponents[v] != terms[s->loss].exponents[v] &&
                !rows[s->loss * width + v])
                rows[s->loss * width + v] = system.rows++;
    if (system.rows * system.columns > MOST_ENTRIES)
        return system;
    slong *matrix = ARENA_NEW(arena, slong, system.rows * system.columns);
    for (size_t j = 0; j < balance->share_count; j++) {
        const Share s = balance->shares[j];
        matrix[s.loss * system.columns + j] = matrix[s.gain * system.columns + j] = 1;
        for (size_t v = 0; v < width; v++)
            matrix[rows[s.loss * width + v] * system.columns + j] +=
                terms[s.gain].exponents[v] - terms[s.loss].exponents[v];
    }
    for (size_t i = 0; i < count; i++)
        matrix[i * system.columns + balance->share_count + i] = terms[i].sign == 1;
    system.matrix = matrix;
    return system;
}

static bool is_balanced(const Balance *balance, Arena *arena) {
    const Region *region = balance->space->region;
    const size_t count = balance->terms.count;
    LinearSystem system = build_system(balance, arena);
    if (!system.matrix)
        return false;
    const Expr **weights = ARENA_NEW(arena, const Expr *, count);
    for (size_t i = 0; i < count; i++)
        weights[i] = weight_of(balance->space, &balance->terms.items[i]);
    PolyRing *ring = poly_ring_new(arena, region->pool, weights, count,
                                   (PolyLimits){.budget = region->budget, .opaque_inverses = true});
    system.right = ARENA_NEW(arena, const Poly *, system.rows);
    for (size_t i = 0; i < system.rows; i++) {
        const Fraction f = i < count ? fraction_reduce_roots(fraction_of(ring, weights[i]))
                                     : fraction_whole(poly_integer(ring, 0));
        if (!poly_is_number(f.denominator))
            return false;
        system.right[i] = f.numerator;
    }
    return has_nonnegative_solution(region, &system);
}

bool prove_by_means(const Space *space, const Poly *p) {
    for (size_t v = 0; v < space->ring->count; v++)
        if (p->degrees[v] && space->unknowns[v].axis && !space->unknowns[v].positive)
            return false;
    Balance balance = {space, monomials_of(space, p), NULL, 0};
    for (size_t i = 0; i < balance.terms.count; i++) {
        const int sign = balance.terms.items[i].sign;
        if (sign == SIGN_UNKNOWN || ppm_budget_spent(space->region->budget) ||
            (sign < 0 && !add_shares(&balance, i)))
            return false;
    }
    if (!balance.share_count)
        return true;
    ARENA_SCRATCH(arena);
    return is_balanced(&balance, arena);
}
