// Simplifies within functions and roots first, so that equal ones become one variable, and then
// the rational expression in them.
#include "compiler/analysis/equilibria/formula.h"

#include "compiler/algebra/evaluate.h"
#include "compiler/algebra/term.h"

// In words: a formula beyond this would not be read, so it is not worth factoring.
enum { SIZE_LIMIT = 1500 };
// Factors read better, so they are worth this many times the leaves, and this many more.
static const double TIDY_GROWTH = 1.25, TIDY_SLACK = 2;

size_t square_root_in(const Poly *p) {
    PolyRing *ring = p->ring;
    for (size_t v = ring->count; v-- > 0;)
        if (p->degrees[v] == 1 && ring->variables[v].root == 2 && poly_root_relation(ring, v))
            return v;
    return ring->count;
}

Fraction surd_conjugate(const Poly *p, size_t root) {
    const Poly *a = poly_coefficient(p, root, 0);
    return fraction_whole(poly_sub(poly_add(a, a), p));
}

static Fraction plain_fraction(const Assumptions *assumptions, const Expr *e) {
    const PolyLimits limits = {.budget = assumptions->budget, .size_limit = SIZE_LIMIT};
    return fraction_of(poly_ring_new(arena_new(), assumptions->pool, &e, 1, limits), e);
}

Fraction formula_fraction(const Assumptions *assumptions, const Expr *e) {
    const Fraction f = fraction_reduce_roots(plain_fraction(assumptions, e));
    const size_t root = square_root_in(f.denominator);
    if (root == f.denominator->ring->count)
        return f;
    const Fraction other = surd_conjugate(f.denominator, root);
    return fraction_div(fraction_reduce_roots(fraction_mul(fraction_whole(f.numerator), other)),
                        fraction_reduce_roots(fraction_mul(fraction_whole(f.denominator), other)));
}

// The factored form, if it is found and has at most `longest` leaves; otherwise `e`.
static const Expr *factored(const Assumptions *assumptions, const Expr *e, double longest) {
    if (e->count == 0)
        return e;
    const Fraction f = formula_fraction(assumptions, e);
    const PolyRing *ring = f.numerator->ring;
    const Expr *tidy = fraction_written(f, assumptions->params);
    tidy = !ring->failed && expr_written_size(tidy) <= longest ? tidy : e;
    arena_free(ring->arena);
    return tidy;
}

// NaN if it depends on the states.
static double present_value(const Assumptions *assumptions, const Expr *e) {
    return expr_varies(e) ? NAN : expr_evaluate(e, &(ExprPoint){.params = assumptions->params});
}

static const Expr *tidy_call(const Assumptions *assumptions, Builtin function,
                             const Expr *argument) {
    ExprPool *pool = assumptions->pool;
    argument = factored(assumptions, argument, INFINITY);
    if (function != BUILTIN_LOG || !(present_value(assumptions, argument) < 1))
        return expr_undo_logarithm(pool, expr_call(pool, function, argument, NULL));
    const Expr *inverse = expr_pow(pool, argument, expr_integer(pool, -1));
    return expr_neg(pool,
                    expr_call(pool, function, factored(assumptions, inverse, INFINITY), NULL));
}

// exp(a)*exp(b) is exp(a + b), which is often 1 at an equilibrium.
static const Expr *merge_exponentials(const Assumptions *assumptions, const Expr *product) {
    ExprPool *pool = assumptions->pool;
    const Expr *exponent = expr_integer(pool, 0), *rest = expr_integer(pool, 1);
    size_t count = 0;
    for (uint32_t i = 0; i < product->count; i++) {
        const Expr *base = expr_base(product->args[i]), *power = expr_exponent(product->args[i]);
        if (!expr_calls(base, BUILTIN_EXP)) {
            rest = expr_mul(pool, rest, product->args[i]);
            continue;
        }
        exponent =
            expr_add(pool, exponent, power ? expr_mul(pool, power, base->args[0]) : base->args[0]);
        count += power ? 2 : 1;
    }
    return count > 1 ? expr_mul(pool, rest, tidy_call(assumptions, BUILTIN_EXP, exponent))
                     : product;
}

static const Expr *tidy_power(const Assumptions *assumptions, const Expr *base,
                              const Expr *exponent) {
    ExprPool *pool = assumptions->pool;
    if (base->kind == EXPR_POWER && base->args[1]->kind != EXPR_NUMBER)
        return expr_pow(pool, base->args[0], expr_mul(pool, base->args[1], exponent));
    base = factored(assumptions, base, INFINITY);
    if (expr_is(base, 0))
        return present_value(assumptions, exponent) > 0 ? base : expr_leaf(pool, EXPR_UNDEFINED, 0);
    return expr_pow(pool, base, exponent);
}

static const Expr *tidy_within(void *context, const Expr *e) {
    const Assumptions *assumptions = context;
    if (e->kind == EXPR_CALL && e->count == 1)
        return tidy_call(assumptions, (Builtin)e->index, e->args[0]);
    if (e->kind == EXPR_POWER && !expr_is_integer(e->args[1]))
        return tidy_power(assumptions, e->args[0], e->args[1]);
    return e->kind == EXPR_PRODUCT ? merge_exponentials(assumptions, e) : e;
}

static const Expr *tidy_inside(const Assumptions *assumptions, const Expr *e) {
    ARENA_SCRATCH(scratch);
    ExprMap memo = {.arena = scratch};
    return expr_rewrite(assumptions->pool, e, tidy_within, (void *)assumptions, &memo);
}

const Expr *tidy_formula(const Assumptions *assumptions, const Expr *e) {
    e = tidy_inside(assumptions, e);
    return factored(assumptions, e, TIDY_GROWTH * expr_written_size(e) + TIDY_SLACK);
}

const Expr *tidy_equation(const Assumptions *assumptions, const Expr *e) {
    const Poly *p = plain_fraction(assumptions, tidy_inside(assumptions, e)).numerator;
    const PolyRing *ring = p->ring;
    size_t unknown = 0;
    while (unknown < ring->count &&
           !(p->degrees[unknown] && expr_varies(ring->variables[unknown].atom)))
        unknown++;
    const Expr *tidy = unknown < ring->count ? poly_written_in(p, unknown, assumptions->params) : e;
    tidy = ring->failed ? e : tidy;
    arena_free(ring->arena);
    return tidy;
}
