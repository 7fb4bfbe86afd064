// Systems with finitely many complex solutions, reduced to one variable.
#pragma once

#include "compiler/algebra/poly/poly.h"

// The equations are in the first `count` variables of a graded ring, and variable `count` is a
// spare, t. Returns equations with the same solutions: one in t alone, and one that gives each
// other variable in t. The list is empty if the solutions are infinitely many, or the ring fails.
PolyList poly_shape_form(PolyList equations, size_t count);
