// Long division of sums, by powers of one kernel that has a single leading term in the divisor.
#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"

#include <math.h>

// The term of `e` with the highest power of `kernel`; `*alone` says whether no other has as high.
static const Expr *leading_term(ExprPool *pool, const Expr *e, const Expr *kernel, bool *alone) {
    const ExprSlice terms = expr_operands(&e, EXPR_SUM);
    const Expr *leader = terms.items[0];
    double highest = -INFINITY;
    for (size_t i = 0; i < terms.count; i++) {
        const double power = expr_power_of(pool, terms.items[i], kernel)->value;
        if (power >= highest) {
            *alone = power > highest;
            leader = terms.items[i];
            highest = power;
        }
    }
    return leader;
}

// Whether `quotient` divides by something that `term` does not.
static bool has_new_divisor(ExprPool *pool, const Expr *quotient, const Expr *term) {
    const ExprSlice factors = expr_factors(&quotient);
    for (size_t i = 0; i < factors.count; i++)
        if (expr_is_divisor(factors.items[i]) &&
            !expr_is_negated(expr_power_of(pool, term, expr_kernel(factors.items[i]))))
            return true;
    return false;
}

static const Expr *divide(ExprPool *pool, const Expr *rest, const Expr *divisor, const Expr *leader,
                          const Expr *kernel) {
    const Expr *quotient = expr_integer(pool, 0);
    // A quotient with more terms than the dividend is of no use.
    const size_t most_steps = rest->count;
    for (size_t step = 0; !expr_is(rest, 0); step++) {
        bool alone = false;
        const Expr *top = leading_term(pool, rest, kernel, &alone);
        const Expr *term = expr_div(pool, top, leader);
        if (step == most_steps || rest->kind != EXPR_SUM || has_new_divisor(pool, term, top))
            return NULL;
        quotient = expr_add(pool, quotient, term);
        rest = expr_sub(pool, rest,
                        expr_expand_outer(pool, expr_mul(pool, term, divisor), EXPANSION_BUDGET));
    }
    return quotient;
}

const Expr *expr_quotient(ExprPool *pool, const Expr *dividend, const Expr *divisor) {
    for (size_t i = 0; i < divisor->count; i++) {
        const ExprSlice factors = expr_factors(&divisor->args[i]);
        for (size_t j = 0; j < factors.count; j++) {
            const Expr *kernel = expr_kernel(factors.items[j]);
            bool alone = false;
            if (leading_term(pool, divisor, kernel, &alone) == divisor->args[i] && alone)
                return divide(pool, dividend, divisor, divisor->args[i], kernel);
        }
    }
    return NULL;
}
