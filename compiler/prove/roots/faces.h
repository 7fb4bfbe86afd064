// Terms that may have no value, and their limits where populations are 0.
#pragma once

#include "compiler/prove/roots/series.h"

// `e` along a ray to the face on which the states in `zeros` are 0: each becomes SYMBOL_SMALL times
// its direction, a symbol of its own, or times 1 if `diagonal`.
const Expr *expr_along_ray(ExprPool *pool, const Expr *e, ExprList zeros, bool diagonal);

// The value of `e` on that face, as the limit that it has along every ray. Otherwise NULL, and
// `limit` tells why: it is LIMIT_FINITE if the limit depends on the ray.
const Expr *expr_on_face(const Approach *approach, const Expr *e, ExprList zeros, Limit *limit);
