// The open cells of a cylindrical algebraic decomposition (McCallum, 1993; Strzeboński, 2000): for
// these it is enough to project leading coefficients, discriminants and resultants.
#include "compiler/prove/roots/cells.h"

#include "compiler/algebra/poly/factor.h"
#include "compiler/prove/roots/isolate.h"

#include <stdlib.h>

enum { MOST_POLYS = 200 };

typedef struct {
    PolyRing *ring;
    const CellSampling *sampling;
    PolyList *levels; // those whose last variable is each of the sampling's
    const Expr **sample;
} Cells;

void add_factors(PolyList *list, const Poly *p) {
    const PolyFactors factors = poly_factor(p);
    for (size_t i = 0; i < factors.count; i++)
        if (!poly_list_has(*list, factors.items[i].base))
            ARENA_PUSH(p->ring->arena, list->items, list->count, factors.items[i].base);
}

// Moves those with the variable to `level`, and returns the projection of all.
static PolyList project(PolyList polys, size_t variable, bool last, PolyList *level) {
    PolyList below = {0};
    for (size_t i = 0; i < polys.count; i++) {
        const Poly *p = polys.items[i];
        if (!p->degrees[variable]) {
            add_factors(&below, p);
            continue;
        }
        if (!last) {
            add_factors(&below, poly_leading(p, variable));
            if (p->degrees[variable] > 1)
                add_factors(&below, poly_resultant(p, poly_derivative(p, variable), variable));
            for (size_t j = 0; j < level->count && below.count <= MOST_POLYS; j++)
                add_factors(&below, poly_resultant(p, level->items[j], variable));
        }
        ARENA_PUSH(p->ring->arena, level->items, level->count, p);
    }
    return below;
}

static int ball_order(const void *a, const void *b) {
    return arf_cmp(arb_midref((arb_srcptr)a), arb_midref((arb_srcptr)b));
}

// A simple fraction well within the gap between two balls, either of which may be NULL for no end.
static const Expr *number_between(ExprPool *pool, arb_srcptr below, arb_srcptr above,
                                  slong precision) {
    if (!below && !above)
        return expr_integer(pool, 1);
    arb_t middle, width;
    arb_init(middle), arb_init(width);
    if (below && above) {
        arb_sub(width, above, below, precision);
        arb_mul_2exp_si(width, width, -1);
    } else {
        arb_abs(width, below ? below : above);
        arb_add_ui(width, width, 1, precision);
    }
    (below ? arb_add : arb_sub)(middle, below ? below : above, width, precision);
    const bool apart = arb_rel_accuracy_bits(width) > 8;
    arb_mul_2exp_si(width, width, -2);
    arb_add_error(middle, width);
    const Expr *number = apart ? ball_simplest(pool, middle) : NULL;
    arb_clear(middle), arb_clear(width);
    return number;
}

static bool lift(Cells *cells, size_t level) {
    const CellSampling *sampling = cells->sampling;
    if (cells->ring->failed || ppm_budget_spent(cells->ring->budget))
        return false;
    if (level == sampling->count)
        return sampling->visit(sampling->context, cells->sample);
    const size_t v = sampling->variables[level];
    const PolyList polys = cells->levels[level];
    const bool from_zero = sampling->nonnegative[v];
    size_t room = 1, count = from_zero;
    for (size_t i = 0; i < polys.count; i++)
        room += (size_t)polys.items[i]->degrees[v];
    arb_ptr cuts = balls_new(cells->ring->arena, room);
    for (size_t i = 0; i < polys.count; i++) {
        const RealRoots roots = real_roots(poly_at(polys.items[i], cells->sample), v,
                                           sampling->values, !from_zero, sampling->precision);
        if (!roots.complete)
            return false;
        for (size_t j = 0; j < roots.count; j++)
            if (!from_zero || !arb_is_zero(roots.items + j))
                arb_set(cuts + count++, roots.items + j);
    }
    qsort(cuts, count, sizeof *cuts, ball_order);
    bool going = true;
    for (size_t i = from_zero; i <= count && going; i++) {
        cells->sample[v] = number_between(cells->ring->pool, i ? cuts + i - 1 : NULL,
                                          i < count ? cuts + i : NULL, sampling->precision);
        going = cells->sample[v] && lift(cells, level + 1);
    }
    cells->sample[v] = NULL;
    return going;
}

bool sample_cells(PolyRing *ring, PolyList polys, const CellSampling *sampling) {
    Cells cells = {ring, sampling, ARENA_NEW(ring->arena, PolyList, sampling->count),
                   ARENA_NEW(ring->arena, const Expr *, ring->count)};
    PolyList factors = {0};
    for (size_t i = 0; i < polys.count; i++)
        add_factors(&factors, polys.items[i]);
    for (size_t i = 0; i < sampling->count; i++)
        if (sampling->nonnegative[sampling->variables[i]])
            add_factors(&factors, poly_variable(ring, sampling->variables[i]));
    for (size_t level = sampling->count; level-- > 0;) {
        if (factors.count > MOST_POLYS)
            return false;
        factors = project(factors, sampling->variables[level], level == 0, &cells.levels[level]);
    }
    return lift(&cells, 0) && !ring->failed;
}
