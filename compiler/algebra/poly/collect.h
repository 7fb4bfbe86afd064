// Polynomials and fractions as a person would write them.
#pragma once

#include "compiler/algebra/poly/fraction.h"

// Factored, and within each factor collected by whichever variable shortens it most, as in
// b*s - (m + s)*(m + g). `params` may be NULL; otherwise a factor in parameters alone is written
// so as to be positive at those values, as 1 - p is for a probability.
const Expr *fraction_written(Fraction f, const double *params);

// By powers of one variable, with each coefficient written in that way.
const Expr *poly_written_in(const Poly *p, size_t variable, const double *params);

// The number of leaves that an expression has when written out.
double expr_written_size(const Expr *e);
