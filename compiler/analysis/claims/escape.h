// Curves along which W' + eta*W grows without bound, whatever eta > 0 is.
#ifndef COMPILER_ANALYSIS_CLAIMS_ESCAPE_H
#define COMPILER_ANALYSIS_CLAIMS_ESCAPE_H

#include "compiler/prove/sign/region.h"

// Each coordinate is an expression in `symbol`, and the curve lies in the region for all values of
// it from 1 up. `curve` is NULL if none was found.
typedef struct {
    Point curve;
    const Expr *symbol;
} Escape;

Escape find_escape(const Region *region, const Expr *w, const Expr *change);

#endif
