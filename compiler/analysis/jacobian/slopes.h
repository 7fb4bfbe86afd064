// A model's Jacobians as a person would write them, or their values at a point.
#pragma once

#include "compiler/model/jacobian.h"

typedef struct {
    const Model *model;
    Jacobian jacobian; // at a point, its entries are numbers
    bool too_large;    // for the pool, so that nothing here is complete

    double *at, time; // the point, or NULL
    bool uses_time;
    const Expr *switching;              // a part of the rates that switches there, or NULL
    const JacobianMatrix *undefined_in; // or NULL, if every entry has a value there
    JacobianEntry undefined;
} Slopes;

// `given` is NULL for formulas. Otherwise it maps any of t, the states and the parameters to
// values.
Slopes slopes_find(Arena *arena, const Model *model, const ExprMap *given);
