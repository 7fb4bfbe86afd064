// The constructors other than arithmetic: delayed values, calls and conditions.
#include "compiler/algebra/builtin.h"
#include "compiler/algebra/number.h"
#include "compiler/algebra/pool.h"

#include <math.h>

// A node that has no value if an argument has none. `b` may be NULL.
static const Expr *strict(ExprPool *pool, ExprKind kind, size_t index, const Expr *a,
                          const Expr *b) {
    if (a->kind == EXPR_UNDEFINED || (b && b->kind == EXPR_UNDEFINED))
        return pool_undefined(pool);
    return pool_node(pool, kind, index, (const Expr *[]){a, b}, b ? 2 : 1);
}

const Expr *expr_delayed(ExprPool *pool, size_t state, const Expr *time) {
    return time->kind == EXPR_TIME ? expr_leaf(pool, EXPR_STATE, state)
                                   : strict(pool, EXPR_DELAYED, state, time, NULL);
}

static const Expr *fold_log10(ExprPool *pool, const Expr *a) {
    if (!isnormal(a->value))
        return NULL;
    const Expr *power = expr_integer(pool, lround(log10(a->value)));
    return expr_pow(pool, expr_integer(pool, 10), power) == a ? power : NULL;
}

static bool is_outside(RealSet set, mpq_srcptr x) {
    const int above = isinf(set.lo) ? 1 : mpq_cmp_si(x, (long)set.lo, 1);
    const int below = isinf(set.hi) ? -1 : mpq_cmp_si(x, (long)set.hi, 1);
    return set.is_open ? above <= 0 || below >= 0 : above < 0 || below > 0;
}

// At 0 and 1, a value that is whole as a double is exactly so; the table's test proves it.
static const Expr *fold_smooth(ExprPool *pool, Builtin function, const Expr *a) {
    const BuiltinInfo *info = builtin_info(function);
    if (is_outside(info->domain, a->number))
        return pool_undefined(pool);
    if (function == BUILTIN_LOG10)
        return fold_log10(pool, a);
    const double value = expr_is(a, 0) || expr_is(a, 1) ? info->unary(a->value) : NAN;
    return isfinite(value) && value == floor(value) ? expr_integer(pool, (long)value) : NULL;
}

// The value at numbers, if it is known to be rational or there is none; otherwise NULL.
static const Expr *fold(ExprPool *pool, Builtin function, const Expr *a, const Expr *b) {
    switch (function) {
    case BUILTIN_ABS:
        return mpq_sgn(a->number) < 0 ? expr_neg(pool, a) : a;
    case BUILTIN_SIGN:
        return expr_integer(pool, mpq_sgn(a->number));
    case BUILTIN_FLOOR:
        return number_floor(pool, a);
    case BUILTIN_MOD:
        return expr_sub(pool, a, expr_mul(pool, b, number_floor(pool, expr_div(pool, a, b))));
    case BUILTIN_MIN:
    case BUILTIN_MAX:
        return (mpq_cmp(a->number, b->number) < 0) == (function == BUILTIN_MIN) ? a : b;
#define SMOOTH(id, ...) case BUILTIN_##id:
#include "compiler/algebra/builtins.def"
        break;
    }
    return fold_smooth(pool, function, a);
}

const Expr *expr_call(ExprPool *pool, Builtin function, const Expr *a, const Expr *b) {
    const Expr *last = b ? b : a;
    const Expr *folded = a->number && last->number ? fold(pool, function, a, last) : NULL;
    if (folded)
        return folded;
    if (a == b && builtin_info(function)->picks_argument)
        return a;
    if (function == BUILTIN_LOG && expr_calls(a, BUILTIN_EXP))
        return a->args[0];
    return strict(pool, EXPR_CALL, function, a, b);
}

const Expr *expr_compare(ExprPool *pool, Relation relation, const Expr *a, const Expr *b) {
    if (a->kind == EXPR_NUMBER && b->kind == EXPR_NUMBER)
        return expr_integer(pool, relation_holds(relation, mpq_cmp(a->number, b->number)));
    if (a == b && a->kind != EXPR_UNDEFINED)
        return expr_integer(pool, relation_holds(relation, 0));
    return strict(pool, EXPR_COMPARE, relation, a, b);
}

// `decisive` is the truth value that settles the result by itself.
static const Expr *connect(ExprPool *pool, ExprKind kind, bool decisive, const Expr *a,
                           const Expr *b) {
    if (a->kind == EXPR_NUMBER)
        return !expr_is(a, 0) == decisive ? expr_integer(pool, decisive) : b;
    if (b->kind == EXPR_NUMBER)
        return connect(pool, kind, decisive, b, a);
    return a == b ? a : pool_node(pool, kind, 0, (const Expr *[]){a, b}, 2);
}

const Expr *expr_and(ExprPool *pool, const Expr *a, const Expr *b) {
    return connect(pool, EXPR_AND, false, a, b);
}

const Expr *expr_or(ExprPool *pool, const Expr *a, const Expr *b) {
    return connect(pool, EXPR_OR, true, a, b);
}

const Expr *expr_not(ExprPool *pool, const Expr *a) {
    if (a->kind == EXPR_NUMBER)
        return expr_integer(pool, expr_is(a, 0));
    return a->kind == EXPR_NOT ? a->args[0] : strict(pool, EXPR_NOT, 0, a, NULL);
}

const Expr *expr_if(ExprPool *pool, const Expr *condition, const Expr *yes, const Expr *no) {
    if (condition->kind == EXPR_UNDEFINED)
        return condition;
    if (condition->kind == EXPR_NUMBER)
        return expr_is(condition, 0) ? no : yes;
    if (yes->kind == EXPR_IF && yes->args[0] == condition)
        yes = yes->args[1];
    if (no->kind == EXPR_IF && no->args[0] == condition)
        no = no->args[2];
    return yes == no ? yes : pool_node(pool, EXPR_IF, 0, (const Expr *[]){condition, yes, no}, 3);
}

const Expr *expr_rebuild(ExprPool *pool, const Expr *e, const Expr *const *args) {
    switch (e->kind) {
    case EXPR_DELAYED:
        return expr_delayed(pool, e->index, args[0]);
    case EXPR_SUM:
        return expr_sum(pool, args, e->count);
    case EXPR_PRODUCT:
        return expr_product(pool, args, e->count);
    case EXPR_POWER:
        return expr_pow(pool, args[0], args[1]);
    case EXPR_CALL:
        return expr_call(pool, (Builtin)e->index, args[0], e->count > 1 ? args[1] : NULL);
    case EXPR_COMPARE:
        return expr_compare(pool, (Relation)e->index, args[0], args[1]);
    case EXPR_AND:
        return expr_and(pool, args[0], args[1]);
    case EXPR_OR:
        return expr_or(pool, args[0], args[1]);
    case EXPR_NOT:
        return expr_not(pool, args[0]);
    case EXPR_IF:
        return expr_if(pool, args[0], args[1], args[2]);
    default:
        return e;
    }
}
