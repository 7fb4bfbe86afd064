// Expressions lowered to the operations that a machine performs, two operands at a time.
//
// Operations are hash-consed in their turn, which finds sharing that the expressions do not show:
// the sqrt(x) in x^(3/2), or the k*x in both k*x*y and k*x*z.
#pragma once

#include "compiler/algebra/walk.h"
#include "compiler/base/hash_table.h"

typedef enum {
    OP_NUMBER,
    OP_INPUT,
    OP_NEGATE,
    OP_NOT,
    OP_INFIX, // `name` is the C operator
    OP_CALL,  // `name` is the C function
    OP_SELECT,
} OpKind;

typedef struct Op Op;
struct Op {
    OpKind kind;
    uint32_t id;   // counts from 0; above those of the operands
    bool constant; // depends on nothing but numbers and parameters
    const char *name;
    double number;
    const Expr *input;
    const Op *operands[3]; // NULL past the last
};

// Start with an arena in `lowered` and in `table`.
typedef struct {
    // Divide by multiplying with shared reciprocals: faster, but then x/K may not be 1 at x = K.
    bool reciprocals;
    ExprMap lowered;
    Table table; // of every Op
} Operations;

const Op *operations_lower(Operations *operations, const Expr *e);
