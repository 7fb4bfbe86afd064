// Two cancellations that intervals cannot see: of a flow between states, which matters far out, and
// of 1 - exp(-x), which matters near 0.
#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/roots/solver.h"

enum { MOST_BALANCED = 12, SIZE_LIMIT = 2000 };

static void add_hint(Arena *arena, ExprList *hints, const Poly *p) {
    const Expr *hint = poly_horner(p);
    if (!p->ring->failed)
        ARENA_PUSH(arena, hints->items, hints->count, hint);
}

// The number c for which a - c*b loses a term that is not linear; or NULL.
static const Poly *cancelling_weight(const Poly *a, const Poly *b) {
    for (size_t i = 0; i < poly_term_count(a) && !a->ring->failed; i++) {
        const Poly *term = poly_term(a, i);
        for (size_t j = 0; poly_total_degree(term) > 1 && j < poly_term_count(b); j++)
            if (poly_equal(poly_primitive(term), poly_primitive(poly_term(b, j))))
                return poly_divide(term, poly_term(b, j));
    }
    return NULL;
}

// Adds the equations up so that what one state loses to another cancels, as in a total biomass.
static void add_balances(Arena *arena, const Solver *solver, ExprList equations, ExprList *hints) {
    const PolyLimits limits = {solver->budget, SIZE_LIMIT, .opaque_inverses = true,
                               .opaque_roots = true};
    PolyRing *ring = poly_ring_new(arena, solver->pool, equations.items, equations.count, limits);
    const Poly *sum = NULL;
    for (size_t i = 0; i < equations.count && !ring->failed; i++) {
        const Fraction f = fraction_of(ring, equations.items[i]);
        if (!poly_is_number(f.denominator))
            continue;
        const Poly *weight = sum ? cancelling_weight(sum, f.numerator) : NULL;
        sum = weight ? poly_sub(sum, poly_mul(weight, f.numerator)) : sum ? sum : f.numerator;
        if (weight)
            add_hint(arena, hints, sum);
    }
}

static const Expr *exp_from_one(void *pool, const Expr *e) {
    if (e->kind != EXPR_CALL || e->index != BUILTIN_EXP || !expr_varies(e) ||
        e->args[0]->kind == EXPR_SUM)
        return e;
    const Expr *half = expr_div(pool, e->args[0], expr_integer(pool, 2));
    const Expr *factors[] = {expr_integer(pool, 2), expr_call(pool, BUILTIN_SINH, half, NULL),
                             expr_call(pool, BUILTIN_EXP, half, NULL)};
    return expr_add(pool, expr_integer(pool, 1), expr_product(pool, factors, 3));
}

// Writes exp(a) as 1 + 2*sinh(a/2)*exp(a/2), and keeps the result if the 1 cancels something.
static void add_near_zero(Arena *arena, const Solver *solver, const Expr *equation,
                          ExprList *hints) {
    ExprMap memo = {.arena = arena};
    const Expr *both[] = {equation,
                          expr_rewrite(solver->pool, equation, exp_from_one, solver->pool, &memo)};
    if (both[0] == both[1])
        return;
    const PolyLimits limits = {solver->budget, SIZE_LIMIT, .opaque_roots = true};
    PolyRing *ring = poly_ring_new(arena, solver->pool, both, 2, limits);
    const Poly *after = fraction_of(ring, both[1]).numerator;
    if (poly_term_count(after) <= poly_term_count(fraction_of(ring, equation).numerator))
        add_hint(arena, hints, after);
}

ExprList problem_hints(Arena *arena, const Solver *solver, const Problem *problem) {
    ExprList hints = {0};
    for (size_t i = 0; i < problem->hints.count; i++) {
        const Expr *hint = problem->hints.items[i];
        if (expr_varies(hint) &&
            expr_list_find(problem->equations, hint) == problem->equations.count)
            ARENA_PUSH(arena, hints.items, hints.count, hint);
    }
    if (problem->hints.count <= MOST_BALANCED)
        add_balances(arena, solver, problem->hints, &hints);
    for (size_t i = 0; i < problem->equations.count; i++)
        add_near_zero(arena, solver, problem->equations.items[i], &hints);
    return hints;
}
