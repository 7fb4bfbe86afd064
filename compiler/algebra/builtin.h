// What is known of each built-in function; builtins.def is the table.
#pragma once

#include "compiler/algebra/expr.h"

// From the mildest to the roughest. Stairs are jumps without end, one at each whole number.
typedef enum { CALL_SMOOTH, CALL_KINKS, CALL_JUMPS, CALL_CLIMBS_STAIRS } CallShape;

typedef enum { IN_LATEX, IN_MATHML, IN_PYTHON, IN_R, IN_MATLAB, IN_XPPAUT, IN_MODEL } Dialect;

// The numbers between two ends, each of which is a whole number or infinite.
typedef struct {
    double lo, hi;
    bool is_open;
} RealSet;

typedef struct {
    const char *name;
    // Generated code defines those that start with ppm_; the others are in <math.h>.
    const char *c_name;
    // In each dialect: a name, or a bracketed pattern such as "(exp(@1)-1)". A model that needs one
    // that is NULL cannot be written in that language.
    const char *spelt[IN_MODEL];
    double (*unary)(double);
    double (*binary)(double, double);
    unsigned arity;
    CallShape smoothness;
    RealSet domain, range;
    bool has_poles; // at the zeros of the function `divisor`
    Builtin divisor;

    // Leaving these out costs only speed, or a proof that could have been found.
    double period;
    int tangency;        // a k for which |f(u)/u - 1| ≤ |u|^k wherever |u| ≤ TANGENCY_REACH
    bool levels_off;     // it rises, and nears each finite end of its range faster than any power
    bool is_logarithm;   // f(u*v) is f(u) + f(v)
    bool picks_argument; // its value is one of its arguments, of which a model may give it more
    bool in_libmvec;     // every glibc has it for vectors
} BuiltinInfo;

#define TANGENCY_REACH 0.25

const BuiltinInfo *builtin_info(Builtin function);
bool builtin_find(const char *name, Builtin *function);

// Of a call. Any other node gets the facts of no function: all are 0 or false.
const BuiltinInfo *call_info(const Expr *e);
// Whether `e` is a call whose values are all above 0.
bool call_is_positive(const Expr *e);
// The derivative of the call `f` by its argument number `which`.
const Expr *call_slope(ExprPool *pool, const Expr *f, unsigned which);
// What must be positive for the call to have a value, or else 0 if its domain is not open. NULL if
// the domain has no end.
const Expr *call_margin(ExprPool *pool, const Expr *call);
// The argument at which a function has the value `u`, provided that `*margin` is positive or NULL.
// NULL if there is no formula for it.
const Expr *builtin_inverse(ExprPool *pool, Builtin function, const Expr *u, const Expr **margin);

// What floor or mod rounds down, and the call's value when that gives `whole`.
const Expr *stair_argument(ExprPool *pool, const Expr *call);
const Expr *stair_value(ExprPool *pool, const Expr *call, const Expr *whole);

// "<", "<=" and so on, the same in a model and in C.
const char *relation_spelling(Relation relation);
// Whether it holds between two values, given the sign of their difference.
bool relation_holds(Relation relation, int sign);
