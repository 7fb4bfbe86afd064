// What the constructors share: raw nodes, and short-lived lists. Private to this folder.
#pragma once

#include "compiler/algebra/expr.h"

// The one node of that form, which must already be canonical.
const Expr *pool_node(ExprPool *pool, ExprKind kind, size_t index, const Expr *const *args,
                      size_t count);
const Expr *pool_undefined(ExprPool *pool);

// Working memory that is used as a stack: all that was taken since a mark is given back at once.
typedef struct {
    struct ScratchBlock *block;
    size_t used;
} ScratchMark;

ScratchMark pool_mark(const ExprPool *pool);
void *pool_scratch(ExprPool *pool, size_t count, size_t size);
// Returns `result`, for use in a return statement.
const Expr *pool_release(ExprPool *pool, ScratchMark mark, const Expr *result);

#define POOL_SCRATCH(pool, Type, count) ((Type *)pool_scratch((pool), (count), sizeof(Type)))
