// Makes expressions algebraic, by letting new variables stand for what is not. Every value that the
// old expression takes on the region is then a limit of values of the new one.
#pragma once

#include "compiler/prove/sign/region.h"

typedef enum {
    RELAX_RANGE, // f(g) becomes a variable within the bounds of f
    RELAX_SLOPE, // f(g) becomes f(g*) + s*(g - g*), about the centre, with s within the bounds of
                 // f'
} Relaxation;

// For an expression without switches. Adds the new axes to the region, and relaxes its sides too.
// Roots of a variable stay as they are.
const Expr *relax(Region *region, const Expr *e, Relaxation how);

// Visits the smooth pieces of `e`, each with the sides that bound it, until a visit returns false.
// A piece may be empty. Returns whether all were visited and accepted.
typedef bool (*PieceVisit)(void *context, const Region *piece, const Expr *e);
bool for_each_piece(const Region *region, const Expr *e, PieceVisit visit, void *context);
