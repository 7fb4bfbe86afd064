// Factors, common factors and resultants.
#ifndef COMPILER_ALGEBRA_POLY_FACTOR_H
#define COMPILER_ALGEBRA_POLY_FACTOR_H

#include "compiler/algebra/poly/poly.h"

typedef struct {
    const Poly *base; // irreducible and primitive
    unsigned long power;
} PolyFactor;

typedef struct {
    const Poly *unit; // a number
    PolyFactor *items;
    size_t count;
} PolyFactors;

PolyFactors poly_factor(const Poly *p);
// Primitive, unless both are 0.
const Poly *poly_gcd(const Poly *a, const Poly *b);
// Up to its sign.
const Poly *poly_resultant(const Poly *a, const Poly *b, size_t variable);

#endif
