// What the primitives of algebra and proof charge to a context, in nanoseconds of the reference
// machine. doc/limits.md says how they are held to the clock.
#ifndef COMPILER_ALGEBRA_COSTS_H
#define COMPILER_ALGEBRA_COSTS_H

enum {
    COST_NODE = 100,     // finding or making an expression, with its constructor's sorting
    COST_ARGUMENT = 100, // and each of its arguments
    COST_VISIT = 30,     // of a node, in a walk or an evaluation in doubles

    COST_POLY = 400,       // any operation on polynomials
    COST_POLY_WORD = 30,   // each word of its result
    COST_POLY_PRODUCT = 5, // each product of two words

    COST_TAPE_COMPILE = 150,   // a step
    COST_INTERVAL = 20,        // a sum or a product
    COST_INTERVAL_CALL = 1500, // a function or a real power, rounded outward
    COST_GROWTH = 120,         // a step with its order of growth

    COST_BALL = 200,     // a sum or a product, at low precision
    COST_BALL_CALL = 20, // in products
};

// Multiplication is a little better than quadratic in the words.
static inline double cost_of_ball(long precision) {
    const double words = (double)precision / 64;
    return COST_BALL + words * words / 2;
}

#endif
