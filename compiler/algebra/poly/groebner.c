// Buchberger's algorithm gives normal forms, and linear algebra on the normal forms of the powers
// of a linear form t gives its minimal polynomial and each variable in terms of it (Faugère,
// Gianni, Lazard and Mora, 1993).
#include "compiler/algebra/poly/groebner.h"

#include "compiler/algebra/costs.h"
#include "compiler/algebra/poly/factor.h"
#include "compiler/algebra/poly/guard.h"

#include <string.h>

enum { MOST_VARIABLES = 32, MOST_MEMBERS = 600, MOST_SOLUTIONS = 200 };

// A pair with a redundant member follows from others, but may not itself excuse any.
typedef enum { PAIR_WAITING, PAIR_DONE, PAIR_IMPLIED } PairState;

typedef struct {
    const Poly *poly;
    slong *lead;      // the exponents of its leading term
    slong excess;     // of the degree that it would have if all were homogeneous (its sugar)
    PairState *pairs; // with each earlier member
    bool is_redundant;
} BasisMember;

typedef struct {
    PolyRing *ring;
    size_t variables;
    BasisMember members[MOST_MEMBERS];
    size_t count;
} Basis;

static const Poly *normal_form(const Basis *basis, const Poly *p) {
    PolyRing *ring = basis->ring;
    fmpq_mpoly_struct *divisors[MOST_MEMBERS], *quotients[MOST_MEMBERS], storage[MOST_MEMBERS];
    slong count = 0;
    for (size_t i = 0; i < basis->count; i++) {
        if (basis->members[i].is_redundant)
            continue;
        divisors[count] = (fmpq_mpoly_struct *)basis->members[i].poly->value;
        quotients[count] = storage + count;
        fmpq_mpoly_init(quotients[count++], ring->context);
    }
    if (count == 0)
        return p;
    Poly *rest = poly_blank(ring);
    fmpq_mpoly_divrem_ideal(quotients, rest->value, p->value, divisors, count, ring->context);
    while (count-- > 0) {
        const Poly quotient = {ring, {*quotients[count]}, false},
                   divisor = {ring, {*divisors[count]}, false};
        poly_charge(ring, COST_POLY + COST_REDUCTION * poly_product_cost(&quotient, &divisor));
        fmpq_mpoly_clear(quotients[count], ring->context);
    }
    return poly_seal(rest);
}

// Whether the monomial a divides the least common multiple of b and c.
static bool divides(const Basis *basis, const slong *a, const slong *b, const slong *c) {
    for (size_t v = 0; v < basis->variables; v++)
        if (a[v] > b[v] && a[v] > c[v])
            return false;
    return true;
}

// Keeping the members reduced by each other keeps their coefficients from swelling.
static void reduce_tails(Basis *basis) {
    for (BasisMember *member = basis->members; member + 1 < basis->members + basis->count;
         member++) {
        if (member->is_redundant)
            continue;
        const Poly *head = poly_term(member->poly, 0);
        member->poly =
            poly_primitive(poly_add(head, normal_form(basis, poly_sub(member->poly, head))));
    }
}

static void add_member(Basis *basis, const Poly *p, slong sugar) {
    PolyRing *ring = basis->ring;
    p = poly_primitive(normal_form(basis, p));
    ring->failed |= basis->count == MOST_MEMBERS;
    if (poly_is_zero(p) || ring->failed)
        return;
    const BasisMember member = {p, ARENA_NEW(ring->arena, slong, ring->count),
                                FLINT_MAX(sugar - poly_total_degree(p), 0),
                                ARENA_NEW(ring->arena, PairState, basis->count), false};
    poly_term_sign(p, 0, member.lead);
    for (size_t k = 0; k < basis->count; k++) {
        BasisMember *old = &basis->members[k];
        member.pairs[k] = old->is_redundant ? PAIR_IMPLIED : PAIR_WAITING;
        old->is_redundant |= divides(basis, member.lead, old->lead, old->lead);
    }
    basis->members[basis->count++] = member;
    reduce_tails(basis);
}

static bool are_paired(const Basis *basis, size_t i, size_t j) {
    return (i > j ? basis->members[i].pairs[j] : basis->members[j].pairs[i]) == PAIR_DONE;
}

// Buchberger's two criteria for a pair that is sure to reduce to 0.
static bool is_needless(const Basis *basis, size_t i, size_t j) {
    const slong *a = basis->members[i].lead, *b = basis->members[j].lead;
    bool coprime = true;
    for (size_t v = 0; v < basis->variables; v++)
        coprime &= !a[v] || !b[v];
    for (size_t k = 0; k < basis->count && !coprime; k++)
        if (k != i && k != j && are_paired(basis, i, k) && are_paired(basis, j, k) &&
            divides(basis, basis->members[k].lead, a, b))
            return true;
    return coprime;
}

// The member times the monomial that makes its leading term the pair's least common multiple.
static const Poly *raised(const Basis *basis, const BasisMember *member, const BasisMember *other) {
    const Poly *p = member->poly;
    for (size_t v = 0; v < basis->variables; v++)
        if (other->lead[v] > member->lead[v])
            p = poly_mul(p, poly_pow(poly_variable(basis->ring, v),
                                     (ulong)(other->lead[v] - member->lead[v])));
    return p;
}

// The number that takes the leading term of b to that of a; NULL if their monomials differ.
static const Poly *matching_weight(const Poly *a, const Poly *b) {
    slong left[MOST_VARIABLES], right[MOST_VARIABLES];
    poly_term_sign(a, 0, left);
    poly_term_sign(b, 0, right);
    if (memcmp(left, right, a->ring->count * sizeof(slong)) != 0)
        return NULL;
    return poly_divide(poly_term(a, 0), poly_term(b, 0));
}

typedef struct {
    size_t i, j;
    slong degree, sugar; // of the least common multiple of the leading terms
} Pair;

// The waiting pair of least sugar (Giovini and others, 1991); its `i` is 0 if there is none.
static Pair next_pair(const Basis *basis) {
    Pair best = {0};
    poly_charge(basis->ring, (double)(basis->count * basis->count * basis->variables));
    for (size_t i = 1; i < basis->count; i++) {
        for (size_t j = 0; j < i; j++) {
            const BasisMember *a = &basis->members[i], *b = &basis->members[j];
            if (a->pairs[j] != PAIR_WAITING)
                continue;
            slong degree = 0;
            for (size_t v = 0; v < basis->variables; v++)
                degree += FLINT_MAX(a->lead[v], b->lead[v]);
            const slong sugar = degree + FLINT_MAX(a->excess, b->excess);
            if (!best.i || sugar < best.sugar || (sugar == best.sugar && degree < best.degree))
                best = (Pair){i, j, degree, sugar};
        }
    }
    return best;
}

static void complete(Basis *basis) {
    for (Pair pair = next_pair(basis); pair.i && !basis->ring->failed; pair = next_pair(basis)) {
        if (!is_needless(basis, pair.i, pair.j)) {
            const Poly *a = raised(basis, &basis->members[pair.i], &basis->members[pair.j]);
            const Poly *b = raised(basis, &basis->members[pair.j], &basis->members[pair.i]);
            const Poly *weight = matching_weight(a, b);
            add_member(basis, weight ? poly_sub(a, poly_mul(weight, b)) : a, pair.sugar);
        }
        basis->members[pair.i].pairs[pair.j] = PAIR_DONE;
    }
}

// Whether some power of each variable is a leading term, or 1 is.
static bool is_finite(const Basis *basis) {
    size_t bounded = 0;
    for (size_t v = 0; v < basis->variables; v++) {
        bool pure = false;
        for (size_t i = 0; i < basis->count; i++)
            pure |= basis->members[i].lead[v] == poly_total_degree(basis->members[i].poly);
        bounded += pure;
    }
    return bounded == basis->variables;
}

// A normal form, and the polynomial in t (and perhaps one variable) whose normal form it is.
typedef struct {
    const Poly *form, *source;
} Remainder;

// The rows' leading monomials differ.
static Remainder eliminate(Remainder row, const Remainder *rows, size_t count) {
    for (size_t k = 0; k < count && !poly_is_zero(row.form) && !row.form->ring->failed;) {
        const Poly *weight = matching_weight(row.form, rows[k].form);
        if (weight)
            row = (Remainder){poly_sub(row.form, poly_mul(weight, rows[k].form)),
                              poly_sub(row.source, poly_mul(weight, rows[k].source))};
        k = weight ? 0 : k + 1;
    }
    return row;
}

// The minimal polynomial of t = `mixture`, followed by each variable that can be written in t.
static PolyList in_terms_of(const Basis *basis, const Poly *mixture) {
    PolyRing *ring = basis->ring;
    const Poly *t = poly_variable(ring, basis->variables), *one = poly_integer(ring, 1);
    Remainder rows[MOST_SOLUTIONS], row = {normal_form(basis, one), one};
    size_t count = 0;
    while (!poly_is_zero(row.form) && !ring->failed) {
        rows[count++] = row;
        ring->failed |= count == MOST_SOLUTIONS;
        row = (Remainder){normal_form(basis, poly_mul(row.form, mixture)), poly_mul(row.source, t)};
        row = eliminate(row, rows, count);
    }
    PolyList list = {0};
    ARENA_PUSH(ring->arena, list.items, list.count, row.source);
    for (size_t v = 0; v < basis->variables; v++) {
        const Poly *x = poly_variable(ring, v);
        row = eliminate((Remainder){normal_form(basis, x), x}, rows, count);
        if (poly_is_zero(row.form))
            ARENA_PUSH(ring->arena, list.items, list.count, row.source);
    }
    return list;
}

// Adds the square-free part of the minimal polynomial. Once that is done for every variable, each
// solution is simple (Seidenberg's lemma).
static void remove_multiplicity(Basis *basis, const Poly *minimal, const Poly *mixture) {
    const size_t t = basis->variables;
    const Poly *simple = poly_divide(minimal, poly_gcd(minimal, poly_derivative(minimal, t)));
    const Poly *value = poly_integer(basis->ring, 0);
    for (slong power = simple->degrees[t]; power >= 0; power--)
        value = normal_form(basis,
                            poly_add(poly_mul(value, mixture), poly_coefficient(simple, t, power)));
    add_member(basis, value, 0);
    complete(basis);
}

// The first and last few are mixtures of all the variables; those between are each variable alone.
static const Poly *linear_form(const Basis *basis, size_t attempt) {
    if (attempt >= 1 && attempt <= basis->variables)
        return poly_variable(basis->ring, attempt - 1);
    const Poly *sum = poly_integer(basis->ring, 0);
    for (size_t v = 0; v < basis->variables; v++)
        sum =
            poly_add(sum, poly_mul(poly_integer(basis->ring, (long)(1 + v * (v * v + attempt + 1))),
                                   poly_variable(basis->ring, v)));
    return sum;
}

typedef struct {
    PolyList equations;
    size_t count;
} Request;

static PolyList shape_job(const void *context) {
    const Request *request = context;
    PolyRing *ring = request->equations.items[0]->ring;
    Basis *basis = ARENA_NEW(ring->arena, Basis, 1);
    basis->ring = ring;
    basis->variables = request->count;
    for (size_t i = 0; i < request->equations.count; i++)
        add_member(basis, request->equations.items[i], 0);
    complete(basis);
    for (size_t attempt = 0; attempt < request->count + 4 && !ring->failed && is_finite(basis);
         attempt++) {
        const Poly *mixture = linear_form(basis, attempt);
        const PolyList list = in_terms_of(basis, mixture);
        if (list.count == request->count + 1)
            return list;
        remove_multiplicity(basis, list.items[0], mixture);
    }
    return (PolyList){0};
}

PolyList poly_shape_form(PolyList equations, size_t count) {
    PolyRing *ring = equations.items[0]->ring;
    if (ring->count > MOST_VARIABLES)
        return (PolyList){0};
    const PolyList list = poly_guarded(ring, shape_job, &(Request){equations, count});
    return ring->failed ? (PolyList){0} : list;
}
