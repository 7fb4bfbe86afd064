// Rigorous values at one point, to any precision, as Arb's balls.
#pragma once

#include "compiler/algebra/poly/poly.h"
#include "compiler/prove/interval/interval.h"

// Values of nodes: those that were given, and those worked out from them.
typedef struct {
    Arena *arena;
    PpmContext *context; // the pool's
    slong precision;     // bits
    ExprMap values;
} BallPoint;

BallPoint ball_point(Arena *arena, ExprPool *pool, slong precision);
// The ball must last as long as the point. Give all values before evaluating anything.
void ball_give(BallPoint *point, const Expr *variable, arb_srcptr value);
// Not finite if `e` has no value there, or if a jump in it may lie within the balls.
arb_srcptr ball_evaluate(BallPoint *point, const Expr *e);

// `values` holds a ball for each variable of the ring that occurs.
void ball_of_poly(arb_t result, const Poly *p, arb_srcptr values, slong precision);
// A ball for each variable of the ring, which is finite only for the constants.
arb_ptr constant_balls(const PolyRing *ring, slong precision);

// Zeros that last as long as the arena.
arb_ptr balls_new(Arena *arena, size_t count);

enum { SIGN_UNKNOWN = 2 };

// -1, 0 (for an exact 0), 1 or SIGN_UNKNOWN.
int ball_sign(const arb_t x);
double ball_middle(const arb_t x);
Interval ball_interval(const arb_t x);
void ball_set_interval(arb_t x, Interval a);
// The fraction with the least denominator in the ball; NULL if the ball is not finite, or vast.
const Expr *ball_simplest(ExprPool *pool, const arb_t x);
// The same if it is too simple to be there by chance: a guess at the exact value, to be checked.
const Expr *ball_guess(ExprPool *pool, const arb_t x);
