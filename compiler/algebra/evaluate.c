// Evaluation by recursion, which starts to remember values once an expression proves large.
#include "compiler/algebra/evaluate.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/term.h"

#include <math.h>

enum { FEW_LEAVES = 8 }; // a node of fewer is quicker to work out again than to look up

typedef struct {
    const ExprPoint *point;
    size_t visits;
    ExprMap *known; // without an arena until it is needed
} Evaluator;

static double evaluate(Evaluator *evaluator, const Expr *e);

static double raise_to(double base, double exponent) {
    if (isnan(base) || isnan(exponent))
        return NAN;
    return exponent == 1 ? base : exponent == 0.5 ? sqrt(base) : pow(base, exponent);
}

static double sum(Evaluator *evaluator, const Expr *e) {
    double total = 0;
    for (size_t i = 0; i < e->count; i++)
        total += evaluate(evaluator, e->args[i]);
    return total;
}

// Quotients are divided, not multiplied by a rounded reciprocal, so that floor(t/49) is 1 at 49.
static double product(Evaluator *evaluator, const Expr *e) {
    double result = 1;
    for (size_t i = 0; i < e->count; i++)
        if (e->args[i]->kind != EXPR_NUMBER && !expr_is_divisor(e->args[i]))
            result *= evaluate(evaluator, e->args[i]);
    for (size_t i = 0; i < e->count; i++) {
        const Expr *const *power = e->args[i]->args;
        if (expr_is_divisor(e->args[i]))
            result /= raise_to(evaluate(evaluator, power[0]), -evaluate(evaluator, power[1]));
    }
    const Expr *number = expr_coefficient(e);
    if (!number)
        return result;
    mpz_srcptr above = mpq_numref(number->number), below = mpq_denref(number->number);
    if (mpz_cmpabs_ui(above, 1) == 0 && mpz_fits_sint_p(below))
        return result / (mpz_get_d(below) * mpz_sgn(above));
    return result * number->value;
}

static double connective(Evaluator *evaluator, const Expr *e, bool decisive) {
    const double a = evaluate(evaluator, e->args[0]);
    if (!isnan(a) && (a != 0) == decisive)
        return decisive;
    const double b = evaluate(evaluator, e->args[1]);
    if (!isnan(b) && (b != 0) == decisive)
        return decisive;
    return isnan(a) || isnan(b) ? NAN : (double)!decisive;
}

static double operation(Evaluator *evaluator, const Expr *e) {
    const double a = evaluate(evaluator, e->args[0]);
    if (isnan(a))
        return a;
    if (e->kind == EXPR_IF)
        return evaluate(evaluator, e->args[a != 0 ? 1 : 2]);
    if (e->kind == EXPR_NOT)
        return a == 0;
    if (e->count == 1)
        return call_info(e)->unary(a);
    const double b = evaluate(evaluator, e->args[1]);
    if (e->kind == EXPR_COMPARE)
        return isnan(b) ? b : relation_holds((Relation)e->index, (a > b) - (a < b));
    return e->kind == EXPR_POWER ? raise_to(a, b) : call_info(e)->binary(a, b);
}

static double compute(Evaluator *evaluator, const Expr *e) {
    switch (e->kind) {
    case EXPR_NUMBER:
        return e->value;
    case EXPR_PI:
        return M_PI;
    case EXPR_INFINITY:
        return INFINITY;
    case EXPR_UNDEFINED:
        return NAN;
    case EXPR_TIME:
        return evaluator->point->time;
    case EXPR_STATE:
    case EXPR_DELAYED:
        return evaluator->point->states[e->index];
    case EXPR_PARAM:
        return evaluator->point->params[e->index];
    case EXPR_SYMBOL:
        return evaluator->point->symbols[e->index];
    case EXPR_SUM:
        return sum(evaluator, e);
    case EXPR_PRODUCT:
        return product(evaluator, e);
    case EXPR_AND:
    case EXPR_OR:
        return connective(evaluator, e, e->kind == EXPR_OR);
    default:
        return operation(evaluator, e);
    }
}

static double evaluate(Evaluator *evaluator, const Expr *e) {
    const bool is_cheap = e->depth < 2 && e->count < FEW_LEAVES;
    if (is_cheap || ++evaluator->visits <= EXPR_UNSHARED_VISITS)
        return compute(evaluator, e);
    ExprMap *known = evaluator->known;
    const double *earlier = expr_map_get(known, e);
    if (earlier)
        return *earlier;
    const double value = compute(evaluator, e);
    if (!known->arena)
        known->arena = arena_new();
    expr_map_put(known, e, arena_copy(known->arena, &value, 1, sizeof value));
    return value;
}

double expr_evaluate(const Expr *e, const ExprPoint *point) {
    ExprMap known = {0};
    Evaluator evaluator = {point, 0, &known};
    const double value = evaluate(&evaluator, e);
    arena_free(known.arena);
    return value;
}

double expr_evaluate_shared(const Expr *e, const ExprPoint *point, ExprMap *known) {
    Evaluator evaluator = {point, EXPR_UNSHARED_VISITS, known};
    return evaluate(&evaluator, e);
}
