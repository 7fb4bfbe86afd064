// What the primitives of algebra and proof charge to a context, in nanoseconds of the reference
// machine. doc/limits.md says how they are held to the clock.
#pragma once

enum {
    COST_NODE = 100,     // finding or making an expression, with its constructor's sorting
    COST_ARGUMENT = 100, // and each of its arguments
    COST_VISIT = 30,     // of a node, in a walk
    COST_SAMPLE = 50,    // of a node, in an evaluation in doubles
    COST_DECIMAL = 3000, // between a double and its digits

    COST_POLY = 400,           // any operation on polynomials
    COST_POLY_VARIABLE = 3,    // each exponent in its result
    COST_EXPONENT = 10,        // each exponent that is unpacked
    COST_POLY_WORD = 30,       // each word of its result
    COST_POLY_PAIR = 30,       // each pair of terms in a product
    COST_WORD_PRODUCT = 1,     // and each pair of their words
    COST_REDUCTION = 3,        // a step of division by several, in products
    COST_GCD = 200,            // each word of the operands, for each degree of each variable
    COST_FACTOR = 2500,        // the same
    COST_FACTOR_START = 30000, // however small the polynomial
    COST_FORK = 2000000,       // starting a child process, and hearing from it

    COST_TAPE_COMPILE = 150,   // a step
    COST_INTERVAL = 20,        // a sum or a product
    COST_INTERVAL_CALL = 3000, // a function or a real power, rounded outward
    COST_GROWTH = 120,         // a step with its order of growth

    COST_COMPLEX = 8,    // a product of complex doubles, for a term and its gradient
    COST_BALL = 200,     // a sum or a product, at low precision
    COST_BALL_CALL = 20, // in products
};

// Multiplication is a little better than quadratic in the words.
static inline double cost_of_ball(long precision) {
    const double words = (double)precision / 64;
    return COST_BALL + words * words / 2;
}
