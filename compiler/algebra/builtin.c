// The columns of builtins.def that need no library: facts, values, slopes and inverses.
#include "compiler/algebra/builtin.h"

#include <math.h>
#include <string.h>

// Unlike fmin and fmax, these do not hide an argument that has no value.
static double minimum(double a, double b) {
    return a <= b || isnan(a) ? a : b;
}

static double maximum(double a, double b) {
    return a >= b || isnan(a) ? a : b;
}

// As generated code has it, and not fmod: mod(1, 0.1) is 0, though the double 0.1 is above 1/10.
static double modulo(double a, double b) {
    return a - b * floor(a / b);
}

static double signum(double a) {
    return a > 0 ? 1 : a < 0 ? -1 : a;
}

// clang-format off
#define OPEN(lo, hi) {lo, hi, true}
#define CLOSED(lo, hi) {lo, hi, false}
#define REALS OPEN(-INFINITY, INFINITY)

static const BuiltinInfo builtins[] = {
#define SMOOTH(id, word, from, to, slope, inverse, ball, bounds, ...) \
    {#word, #word, .unary = (word), .arity = 1, .domain = from, .range = to, __VA_ARGS__},
#define PIECEWISE(id, word, count, kind, slope, ...) \
    {#word, .arity = (count), .smoothness = (kind), .domain = REALS, .range = REALS, __VA_ARGS__},
#include "compiler/algebra/builtins.def"
};
// clang-format on

const BuiltinInfo *builtin_info(Builtin function) {
    return &builtins[function];
}

bool builtin_find(const char *name, Builtin *function) {
    for (size_t i = 0; i < BUILTIN_COUNT; i++) {
        *function = (Builtin)i;
        if (strcmp(builtins[i].name, name) == 0)
            return true;
    }
    return false;
}

const BuiltinInfo *call_info(const Expr *e) {
    static const BuiltinInfo none;
    return e->kind == EXPR_CALL ? &builtins[e->index] : &none;
}

bool call_is_positive(const Expr *e) {
    const RealSet range = call_info(e)->range;
    return range.is_open ? range.lo >= 0 : range.lo > 0;
}

// The words of the table's formulas.
#define N(whole) expr_integer(pool, whole)
#define PI expr_leaf(pool, EXPR_PI, 0)
#define NEG(a) expr_neg(pool, a)
#define ADD(a, b) expr_add(pool, a, b)
#define SUB(a, b) expr_sub(pool, a, b)
#define MUL(a, b) expr_mul(pool, a, b)
#define DIV(a, b) expr_div(pool, a, b)
#define POW(a, b) expr_pow(pool, a, b)
#define POWER(a, above, below) POW(a, expr_fraction(pool, above, below))
#define SQUARE(a) POW(a, N(2))
#define CALL(id, a) expr_call(pool, BUILTIN_##id, a, NULL)
// The slope of the argument that is picked, which at a tie is the first.
#define FIRST_IF(relation) expr_if(pool, expr_compare(pool, relation, u, v), N(!which), N(which))

const Expr *call_slope(ExprPool *pool, const Expr *f, unsigned which) {
    const Expr *u = f->args[0], *v = f->args[f->count - 1];
#define SMOOTH(id, word, from, to, slope, ...) \
    if (f->index == BUILTIN_##id)              \
        return slope;
#define PIECEWISE SMOOTH
#include "compiler/algebra/builtins.def"
    return NULL;
}

const Expr *call_margin(ExprPool *pool, const Expr *call) {
    const RealSet set = call_info(call)->domain;
    const Expr *u = call->args[0];
    if (isinf(set.lo))
        return isinf(set.hi) ? NULL : SUB(N((long)set.hi), u);
    if (isinf(set.hi))
        return SUB(u, N((long)set.lo));
    const Expr *lo = N((long)set.lo), *hi = N((long)set.hi);
    const Expr *radius = DIV(SUB(hi, lo), N(2));
    return SUB(SQUARE(radius), SQUARE(SUB(u, ADD(lo, radius))));
}

const Expr *builtin_inverse(ExprPool *pool, Builtin function, const Expr *u, const Expr **margin) {
    const RealSet set = builtins[function].range;
    const Expr *above = isinf(set.lo) ? NULL : SUB(u, N((long)set.lo));
    const Expr *below = isinf(set.hi) ? NULL : SUB(N((long)set.hi), u);
    *margin = above && below ? DIV(above, below) : above ? above : below;
#define SMOOTH(id, word, from, to, slope, inverse, ...) \
    if (function == BUILTIN_##id)                       \
        return inverse;
#include "compiler/algebra/builtins.def"
    return NULL;
}

const Expr *stair_argument(ExprPool *pool, const Expr *call) {
    return call->index == BUILTIN_MOD ? DIV(call->args[0], call->args[1]) : call->args[0];
}

const Expr *stair_value(ExprPool *pool, const Expr *call, const Expr *whole) {
    return call->index == BUILTIN_MOD ? SUB(call->args[0], MUL(call->args[1], whole)) : whole;
}

static const struct {
    const char *spelling;
    bool below, equal, above;
} relations[] = {
    [RELATION_LESS] = {"<", true, false, false},
    [RELATION_LESS_EQUAL] = {"<=", true, true, false},
    [RELATION_GREATER] = {">", false, false, true},
    [RELATION_GREATER_EQUAL] = {">=", false, true, true},
    [RELATION_EQUAL] = {"==", false, true, false},
    [RELATION_NOT_EQUAL] = {"!=", true, false, true},
};

const char *relation_spelling(Relation relation) {
    return relations[relation].spelling;
}

bool relation_holds(Relation relation, int sign) {
    return sign < 0   ? relations[relation].below
           : sign > 0 ? relations[relation].above
                      : relations[relation].equal;
}
