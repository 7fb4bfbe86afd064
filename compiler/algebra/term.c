// Terms and factors, and the canonical order.
#include "compiler/algebra/term.h"

ExprSlice expr_operands(const Expr *const *e, ExprKind kind) {
    return (*e)->kind == kind ? (ExprSlice){(*e)->args, (*e)->count} : (ExprSlice){e, 1};
}

ExprSlice expr_factors(const Expr *const *e) {
    const ExprSlice all = expr_operands(e, EXPR_PRODUCT);
    return all.items[0]->kind == EXPR_NUMBER ? (ExprSlice){all.items + 1, all.count - 1} : all;
}

const Expr *expr_coefficient(const Expr *e) {
    const Expr *first = e->kind == EXPR_PRODUCT ? e->args[0] : e;
    return first->kind == EXPR_NUMBER ? first : NULL;
}

bool expr_is_negated(const Expr *e) {
    const Expr *coefficient = expr_coefficient(e);
    return coefficient && mpq_sgn(coefficient->number) < 0;
}

const Expr *expr_base(const Expr *e) {
    return e->kind == EXPR_POWER ? e->args[0] : e;
}

const Expr *expr_exponent(const Expr *e) {
    return e->kind == EXPR_POWER ? e->args[1] : NULL;
}

bool expr_is_divisor(const Expr *e) {
    return e->kind == EXPR_POWER && expr_is_negated(e->args[1]);
}

const Expr *expr_kernel(const Expr *factor) {
    return factor->kind == EXPR_POWER && factor->args[1]->number ? factor->args[0] : factor;
}

const Expr *expr_power_of(ExprPool *pool, const Expr *term, const Expr *kernel) {
    const ExprSlice factors = expr_factors(&term);
    for (size_t i = 0; i < factors.count; i++)
        if (expr_kernel(factors.items[i]) == kernel)
            return factors.items[i] == kernel ? expr_integer(pool, 1) : factors.items[i]->args[1];
    return expr_integer(pool, 0);
}

// Equal arguments are one node, so this descends into a single pair, however much is shared.
int expr_slice_order(ExprSlice a, ExprSlice b) {
    for (size_t i = 0; i < a.count && i < b.count; i++)
        if (a.items[i] != b.items[i])
            return expr_order(a.items[i], b.items[i]);
    return (a.count > b.count) - (a.count < b.count);
}

// Parameters come before the variables that they multiply.
static int rank(ExprKind kind) {
    return kind == EXPR_PARAM ? 2 * EXPR_TIME - 1 : 2 * (int)kind;
}

static const Expr *innermost_base(const Expr *e) {
    while (e->kind == EXPR_POWER)
        e = e->args[0];
    return e;
}

// A power stands beside its base: x, x^2, y.
static int power_order(const Expr *a, const Expr *b) {
    if (innermost_base(a) != innermost_base(b))
        return expr_order(innermost_base(a), innermost_base(b));
    while (a->kind == b->kind && a->args[0] != b->args[0]) {
        a = a->args[0];
        b = b->args[0];
    }
    if (a->kind != b->kind)
        return a->kind == EXPR_POWER ? 1 : -1;
    return expr_order(a->args[1], b->args[1]);
}

int expr_order(const Expr *a, const Expr *b) {
    if (a == b)
        return 0;
    if (a->kind == EXPR_POWER || b->kind == EXPR_POWER)
        return power_order(a, b);
    if (a->kind != b->kind)
        return rank(a->kind) - rank(b->kind);
    if (a->kind == EXPR_NUMBER)
        return mpq_cmp(a->number, b->number);
    if (a->index != b->index)
        return a->index < b->index ? -1 : 1;
    return expr_slice_order((ExprSlice){a->args, a->count}, (ExprSlice){b->args, b->count});
}
