// Factors each quantity, and drops the factors whose sign the assumptions settle. What is left is
// the threshold, such as b - g - mu for an epidemic.
#include "compiler/analysis/equilibria/formula.h"

#include "compiler/algebra/term.h"

// Factoring shows signs, so it is worth this many times the leaves, and this many more.
static const double FACTORED_GROWTH = 4, FACTORED_SLACK = 40;

// A sign times factors, each to the first power.
typedef struct {
    int sign;
    ExprList factors;
} SignedFactors;

static int assumed_sign(const Assumptions *assumptions, const Expr *e) {
    ARENA_SCRATCH(scratch);
    Interval *box = ARENA_NEW(scratch, Interval, assumptions->positive.count);
    for (size_t i = 0; i < assumptions->positive.count; i++)
        box[i] = INTERVAL_NONNEGATIVE;
    const Interval bounds = expr_enclose(scratch, assumptions->pool, e, assumptions->positive, box);
    return interval_is_empty(bounds) ? 0 : bounds.lo >= 0 ? 1 : bounds.hi <= 0 ? -1 : 0;
}

static void multiply_by_poly(const Assumptions *assumptions, SignedFactors *product, const Poly *p);

static void multiply_by_fraction(const Assumptions *assumptions, SignedFactors *product,
                                 Fraction f) {
    multiply_by_poly(assumptions, product, f.numerator);
    multiply_by_poly(assumptions, product, f.denominator);
}

static void multiply_by_expr(const Assumptions *assumptions, SignedFactors *product,
                             const Expr *e) {
    const int sign = assumed_sign(assumptions, e);
    const size_t twin = expr_list_find(product->factors, e);
    if (sign)
        product->sign *= sign;
    else if (twin < product->factors.count)
        product->factors.items[twin] = product->factors.items[--product->factors.count];
    else
        product->factors = expr_list_with(assumptions->arena, product->factors, e);
}

// The sign of a + b*sqrt(d) is that of a or of b, as a^2 - b^2*d is positive or negative. Returns
// whether that removed the root.
static bool multiply_by_surd(const Assumptions *assumptions, SignedFactors *product,
                             const Poly *p) {
    const size_t root = square_root_in(p);
    if (root == p->ring->count)
        return false;
    const Poly *a = poly_coefficient(p, root, 0), *b = poly_coefficient(p, root, 1);
    const Fraction norm =
        fraction_reduce_roots(fraction_mul(fraction_whole(p), surd_conjugate(p, root)));
    SignedFactors of_norm = {1, {0}};
    multiply_by_fraction(assumptions, &of_norm, norm);
    const int sign_a = assumed_sign(assumptions, poly_expr(a));
    if (of_norm.factors.count == 0) {
        multiply_by_poly(assumptions, product, of_norm.sign > 0 ? a : b);
    } else if (sign_a && sign_a == -assumed_sign(assumptions, poly_expr(b))) {
        product->sign *= sign_a;
        multiply_by_fraction(assumptions, product, norm);
    } else {
        return false;
    }
    return true;
}

static void multiply_by_poly(const Assumptions *assumptions, SignedFactors *product,
                             const Poly *p) {
    const PolyFactors factors = poly_factor(p);
    product->sign *= poly_is_zero(p) ? 0 : poly_term_sign(factors.unit, 0, NULL);
    for (size_t i = 0; i < factors.count && !p->ring->failed; i++) {
        const Poly *base = factors.items[i].base;
        if (factors.items[i].power % 2 == 0)
            continue;
        // Collected, it may show itself to be a sum of squares.
        const Expr *e = poly_expr(base);
        int sign = assumed_sign(assumptions, e);
        sign =
            sign ? sign : assumed_sign(assumptions, fraction_written(fraction_whole(base), NULL));
        if (sign)
            product->sign *= sign;
        else if (!multiply_by_surd(assumptions, product, base))
            multiply_by_expr(assumptions, product, e);
    }
}

// Something simpler with the same sign: a - 1 for log(a), and a for exp(a) - 1 or a^p.
static const Expr *same_sign(ExprPool *pool, const Expr *e) {
    const Expr *one = expr_integer(pool, 1);
    if (expr_calls(e, BUILTIN_LOG))
        return expr_sub(pool, e->args[0], one);
    if (e->kind == EXPR_POWER && !expr_is_integer(e->args[1]) && e->args[1]->kind != EXPR_NUMBER)
        return e->args[0];
    const Expr *above = expr_add(pool, e, one), *below = expr_sub(pool, one, e);
    if (expr_calls(above, BUILTIN_EXP))
        return above->args[0];
    if (expr_calls(below, BUILTIN_EXP))
        return expr_neg(pool, below->args[0]);
    return e;
}

static SignedFactors deciding_factors(const Assumptions *assumptions, const Expr *value) {
    const ExprSlice given = expr_operands(&value, EXPR_PRODUCT);
    const Expr *simpler = expr_integer(assumptions->pool, 1);
    for (size_t i = 0; i < given.count; i++)
        simpler =
            expr_mul(assumptions->pool, simpler, same_sign(assumptions->pool, given.items[i]));
    value = simpler;
    SignedFactors product = {1, {0}}, plain = product;
    const ExprSlice factors = expr_operands(&value, EXPR_PRODUCT);
    double plain_size = 0, size = 0;
    for (size_t i = 0; i < factors.count; i++)
        multiply_by_expr(assumptions, &plain, factors.items[i]);
    const Fraction f = formula_fraction(assumptions, value);
    const PolyRing *ring = f.numerator->ring;
    multiply_by_fraction(assumptions, &product, f);
    const bool failed = ring->failed;
    arena_free(ring->arena);
    for (size_t i = 0; i < plain.factors.count; i++)
        plain_size += expr_written_size(plain.factors.items[i]);
    for (size_t i = 0; i < product.factors.count; i++)
        size += expr_written_size(product.factors.items[i]);
    return failed || size > FACTORED_GROWTH * plain_size + FACTORED_SLACK ? plain : product;
}

static const Expr *product_is_positive(const Assumptions *assumptions, SignedFactors product) {
    ExprPool *pool = assumptions->pool;
    const Expr *value = expr_mul(pool, expr_integer(pool, product.sign),
                                 expr_product(pool, product.factors.items, product.factors.count));
    return expr_compare(pool, RELATION_GREATER, tidy_formula(assumptions, value),
                        expr_integer(pool, 0));
}

// A factor that is a condition by itself has a known sign in the others.
static void cancel_known(const Assumptions *assumptions, SignedFactors *products, size_t count) {
    for (size_t round = 0; round < 2 * count; round++) {
        const SignedFactors known = products[round % count];
        for (size_t j = 0; j < count && known.factors.count == 1; j++) {
            const Expr *factor = known.factors.items[0];
            if (products[j].factors.count < 2 ||
                expr_list_find(products[j].factors, factor) == products[j].factors.count)
                continue;
            multiply_by_expr(assumptions, &products[j], factor);
            products[j].sign *= known.sign;
        }
    }
}

// Shallower conditions come first, so that one under a root is tested before the root is taken.
static void insert(Arena *arena, Conditions *conditions, const Expr *condition) {
    if (expr_list_find((ExprList){conditions->items, conditions->count}, condition) <
        conditions->count)
        return;
    ARENA_PUSH(arena, conditions->items, conditions->count, condition);
    for (size_t i = conditions->count - 1; i && conditions->items[i - 1]->depth > condition->depth;
         i--) {
        conditions->items[i] = conditions->items[i - 1];
        conditions->items[i - 1] = condition;
    }
}

static bool is_monomial(const Expr *e) {
    const ExprSlice factors = expr_operands(&e, EXPR_PRODUCT);
    for (size_t i = 0; i < factors.count; i++)
        if (expr_base(factors.items[i])->count)
            return false;
    return true;
}

Conditions conditions_of(const Assumptions *assumptions, ExprList values, bool *never) {
    SignedFactors *products = ARENA_NEW(assumptions->arena, SignedFactors, values.count);
    for (size_t i = 0; i < values.count; i++)
        products[i] = deciding_factors(assumptions, values.items[i]);
    cancel_known(assumptions, products, values.count);
    // What the assumptions settle is shown in full, if it is false or there is nothing else.
    Conditions open = {.known = true}, granted = open, denied = open;
    for (size_t i = 0; i < values.count; i++) {
        const SignedFactors whole = {1, {values.items + i, 1}};
        if (products[i].factors.count)
            insert(assumptions->arena, &open, product_is_positive(assumptions, products[i]));
        else if (products[i].sign <= 0)
            insert(assumptions->arena, &denied, product_is_positive(assumptions, whole));
        else if (values.items[i]->uses && is_monomial(values.items[i]))
            insert(assumptions->arena, &granted, product_is_positive(assumptions, whole));
    }
    *never = denied.count > 0;
    for (size_t i = 0; i < values.count; i++)
        for (size_t j = 0; j < i && products[i].factors.count == 1; j++)
            *never |= products[j].factors.count == 1 && products[j].sign != products[i].sign &&
                      products[j].factors.items[0] == products[i].factors.items[0];
    for (size_t i = 0; i < denied.count; i++)
        insert(assumptions->arena, &open, denied.items[i]);
    return open.count ? open : granted;
}
