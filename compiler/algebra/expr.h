// Expressions: an immutable, hash-consed DAG with exact rational constants.
//
// Constructors return canonical forms, so equal forms are the same pointer:
//  - sums and products are flat and ordered, with like terms and like bases merged, and with any
//    number first; a - b is a + (-1)*b, a/b is a*b^-1, sqrt(a) is a^(1/2);
//  - products are not multiplied out, except that -1 times a sum inside a sum is;
//  - a sum of more than 64 terms stays whole inside another, so that many can share it;
//    expr_expand flattens those;
//  - numbers fold only where the result is exact and of modest size;
//  - a rewrite may give a value where there was none (x/x is 1), but never changes one.
#pragma once

#include "compiler/base/arena.h"
#include "runtime/core/context.h"

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    EXPR_NUMBER,
    EXPR_PI,
    EXPR_INFINITY,
    EXPR_UNDEFINED, // 1/0 and the like; also what a full pool returns
    EXPR_TIME,
    EXPR_STATE,   // state `index`
    EXPR_PARAM,   // parameter `index`
    EXPR_SYMBOL,  // auxiliary unknown `index`, whose meaning is up to the pass that makes it
    EXPR_DELAYED, // state `index` at the time args[0], such as t - tau
    EXPR_SUM,
    EXPR_PRODUCT,
    EXPR_POWER,   // args[0]^args[1]
    EXPR_CALL,    // the Builtin `index` of args
    EXPR_COMPARE, // args[0] Relation(`index`) args[1]; a decided condition is the number 0 or 1
    EXPR_AND,     // two conditions
    EXPR_OR,      // two conditions
    EXPR_NOT,
    EXPR_IF, // if(args[0], args[1], args[2])
} ExprKind;

typedef enum {
#define SMOOTH(id, ...) BUILTIN_##id,
#define PIECEWISE(id, ...) BUILTIN_##id,
#include "compiler/algebra/builtins.def"
} Builtin;

enum {
    BUILTIN_COUNT = 0
#define SMOOTH(...) +1    // NOLINT(bugprone-macro-parentheses)
#define PIECEWISE(...) +1 // NOLINT(bugprone-macro-parentheses)
#include "compiler/algebra/builtins.def"
};

typedef enum {
    RELATION_LESS,
    RELATION_LESS_EQUAL,
    RELATION_GREATER,
    RELATION_GREATER_EQUAL,
    RELATION_EQUAL,
    RELATION_NOT_EQUAL,
} Relation;

// What occurs in an expression, at any depth.
enum {
    USES_TIME = 1, // t, other than inside the time of a delayed value
    USES_STATE = 2,
    USES_PARAM = 4,
    USES_SYMBOL = 8,
    USES_DELAYED = 16,
    USES_SWITCH = 32, // a comparison, or a piecewise function
};

typedef struct Expr Expr;
struct Expr {
    ExprKind kind;
    uint32_t id; // counts from 0 in a pool; a node's is above those of its arguments
    uint32_t index;
    uint32_t count; // of args
    uint16_t uses;
    uint16_t depth;
    uint32_t hash;
    mpq_srcptr number; // EXPR_NUMBER only
    double value;      // the double nearest to `number`
    const Expr *args[];
};

// A pool that meets one of these limits gives EXPR_UNDEFINED, and remembers that it overflowed.
enum {
    EXPR_MAX_DEPTH = 4000,          // so that a pass may recurse
    EXPR_MAX_MEGABYTES = 256,       // of nodes, which is about four million
    EXPR_MAX_NUMBER_BITS = 1 << 18, // in a numerator or a denominator
};

// Owns the nodes. It lasts as long as its arena, and is for one thread.
typedef struct ExprPool ExprPool;

ExprPool *expr_pool_new(Arena *arena);
// From now on, work on the pool's expressions is counted in that context, which may be NULL.
void expr_pool_bill(ExprPool *pool, PpmContext *context);
// A NULL pool has none, so its work is not counted.
PpmContext *expr_pool_context(const ExprPool *pool);
Arena *expr_pool_arena(const ExprPool *pool);
// Whether a limit on size or depth was ever met; results since then may be EXPR_UNDEFINED.
bool expr_pool_overflowed(const ExprPool *pool);
// Counts a pass's own memory against the limit on size; false, and an overflow, if that is passed.
bool expr_pool_charge(ExprPool *pool, size_t bytes);

const Expr *expr_integer(ExprPool *pool, long value);
const Expr *expr_fraction(ExprPool *pool, long numerator, long denominator);
const Expr *expr_number(ExprPool *pool, mpq_srcptr value);
// The exact value of a literal such as 0.25 or 1e-7; NULL if malformed or beyond a double's range.
const Expr *expr_decimal(ExprPool *pool, const char *literal);
// The shortest decimal that reads back as `value`, so 0.1 is 1/10.
const Expr *expr_double(ExprPool *pool, double value);
// A node without arguments, from EXPR_PI to EXPR_SYMBOL; `index` is 0 where it has no meaning.
const Expr *expr_leaf(ExprPool *pool, ExprKind kind, size_t index);
// The state itself when `time` is t.
const Expr *expr_delayed(ExprPool *pool, size_t state, const Expr *time);

const Expr *expr_sum(ExprPool *pool, const Expr *const *terms, size_t count);
const Expr *expr_product(ExprPool *pool, const Expr *const *factors, size_t count);
const Expr *expr_add(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_sub(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_mul(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_div(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_neg(ExprPool *pool, const Expr *a);
const Expr *expr_pow(ExprPool *pool, const Expr *base, const Expr *exponent);
const Expr *expr_sqrt(ExprPool *pool, const Expr *a);
// `b` is NULL for a function of one argument.
const Expr *expr_call(ExprPool *pool, Builtin function, const Expr *a, const Expr *b);
const Expr *expr_compare(ExprPool *pool, Relation relation, const Expr *a, const Expr *b);
const Expr *expr_and(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_or(ExprPool *pool, const Expr *a, const Expr *b);
const Expr *expr_not(ExprPool *pool, const Expr *a);
const Expr *expr_if(ExprPool *pool, const Expr *condition, const Expr *yes, const Expr *no);
// A node of the same kind as `e`, with other arguments.
const Expr *expr_rebuild(ExprPool *pool, const Expr *e, const Expr *const *args);

// The canonical order, as strcmp gives it. It depends on the forms alone, not on how they arose.
int expr_order(const Expr *a, const Expr *b);

bool expr_is(const Expr *e, long value);
bool expr_is_integer(const Expr *e);

// Whether it changes during a run.
static inline bool expr_changes(const Expr *e) {
    return e->uses & (USES_TIME | USES_STATE | USES_DELAYED);
}

// Whether it depends on nothing but parameters.
static inline bool expr_is_fixed(const Expr *e) {
    return !expr_changes(e) && !(e->uses & USES_SYMBOL);
}

static inline bool expr_calls(const Expr *e, Builtin function) {
    return e->kind == EXPR_CALL && e->index == function;
}
