// Factors, common factors and resultants.
#pragma once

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
