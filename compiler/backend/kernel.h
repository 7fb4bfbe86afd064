// Compiles a list of expressions into a function, in memory, for the analyses.
#pragma once

#include "compiler/algebra/expr.h"
#include "runtime/include/ppm_error.h"

typedef void (*Kernel)(const double *inputs, double *outputs);

// `inputs` lists the variables (t, states, parameters, symbols, delayed values) in the order in
// which the kernel takes them, and must cover the outputs. Common subexpressions are computed once.
// The kernel lasts as long as the pool. Returns NULL on failure.
Kernel kernel_compile(ExprPool *pool, const Expr *const *inputs, size_t input_count,
                      const Expr *const *outputs, size_t output_count, PpmError *error);
