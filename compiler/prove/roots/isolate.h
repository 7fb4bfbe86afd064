// The real roots of functions of one variable, in ball arithmetic.
#pragma once

#include "compiler/prove/interval/ball.h"

typedef struct {
    // Encloses the function, or its derivative, on the ball x.
    void (*evaluate)(void *context, bool derivative, const arb_t x, arb_t result);
    void *context;
    slong precision;
} RealFunction;

// Encloses the one root between the ends, where the function's sign changes from `first_sign`.
void refine_bracket(const RealFunction *f, const arf_t lo, const arf_t hi, int first_sign,
                    arb_t root);

typedef struct {
    arb_ptr items;
    size_t count;
    bool complete; // false if roots could not be told apart, from each other or from 0
} RealRoots;

// The real roots of p in one variable, when the others have the given values.
RealRoots real_roots(const Poly *p, size_t variable, arb_srcptr values, bool negative_too,
                     slong precision);
