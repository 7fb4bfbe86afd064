// Expressions as people read them.
#pragma once

#include "compiler/algebra/expr.h"

// Names by index. Arrays that the expression does not use may be NULL.
typedef struct {
    const char *const *states, *const *params, *const *symbols;
} ExprNames;

// Shared nodes are written out at each use, so a small DAG can have a vast text. One that is longer
// than this is printed as the words "too long to print".
enum { EXPR_MAX_PRINTED_BYTES = 4 << 20 };

// In the model's own syntax; it reads back as the same expression.
const char *expr_text(Arena *arena, const Expr *e, const ExprNames *names);
const char *expr_latex(Arena *arena, const Expr *e, const ExprNames *names);
// Presentation MathML, without the enclosing <math>.
const char *expr_mathml(Arena *arena, const Expr *e, const ExprNames *names);

// A name as mathematics: beta0 has a Greek letter and a subscript, as have β₁, x_1 and x[3].
const char *name_latex(Arena *arena, const char *name);
const char *name_mathml(Arena *arena, const char *name);
