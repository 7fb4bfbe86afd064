// The symbolic Jacobians of a model, kept sparse: one by the present states, and one for each time
// at which the rates read earlier ones.
#pragma once

#include "compiler/model/model.h"

// The derivative of rate `row` by state `column`.
typedef struct {
    size_t row, column;
    const Expr *value;
} JacobianEntry;

typedef struct {
    const Expr *time, *lag; // t - tau and tau; NULL for the present
    JacobianEntry *entries; // those that are not 0, by row and then by column
    size_t count;
} JacobianMatrix;

typedef struct {
    size_t size;
    JacobianMatrix *matrices; // the present first, then the delays in the order of their first use
    size_t matrix_count;
} Jacobian;

// Results live in the pool's arena, and are incomplete if the pool has overflowed. A delay that
// depends on the states is held fixed, which is exact at an equilibrium.
Jacobian jacobian_of(ExprPool *pool, const Expr *const *rates, size_t count);
// Of the model's rates, harvests and controls included.
Jacobian model_jacobian(const Model *model);

// Rewrites the entries as a person would write them, and drops those that turn out to be 0.
void jacobian_simplify(ExprPool *pool, Jacobian *jacobian);

// Whether each entry is within the limit of print.h, and all together within 16 times that.
bool jacobian_is_printable(const Jacobian *jacobian, const ExprNames *names);

// All size*size entries of one matrix, row by row.
const Expr **jacobian_dense(ExprPool *pool, const Jacobian *jacobian, size_t matrix);
