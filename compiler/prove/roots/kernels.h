// Systems in which unknowns occur within exp, log and other functions that are not algebraic.
#pragma once

#include "compiler/prove/roots/poly_system.h"

// Each takes a factored system, and returns false if it has no step to offer. Otherwise it has
// solved the system by way of that step.

// The steps that are sure to help.
bool simplify_kernels(const PolySystem *system);
// Solves an equation for an unknown that it is linear in. The division may bring in poles.
bool substitute_in_kernels(const PolySystem *system);
