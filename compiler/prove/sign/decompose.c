// A polynomial that is negative anywhere is so throughout some open cell of the decomposition that
// it makes, so one point from each cell decides its sign.
#include "compiler/prove/sign/polynomial.h"

#include "compiler/prove/roots/cells.h"

enum { MOST_VARIABLES = 5, FIRST_BITS = 512, LAST_BITS = 8192 };

typedef struct {
    const Space *space;
    const Poly *p;
    PolyList limits; // each is positive in the region
    bool refuted;
} CellInspection;

static void record_hint(const Space *space, const Expr *const *sample) {
    const Region *region = space->region;
    Point point = ARENA_NEW(region->arena, const Expr *, region->count);
    for (size_t v = 0; v < space->ring->count; v++) {
        const unsigned root = space->ring->variables[v].root;
        if (sample[v])
            point[space->unknowns[v].axis - region->axes] =
                expr_pow(region->pool, sample[v], expr_integer(region->pool, root ? root : 1));
    }
    region_hint(region, point);
}

static bool inspect(void *context, const Expr *const *sample) {
    CellInspection *inspection = context;
    const Region *region = inspection->space->region;
    for (size_t i = 0; i < inspection->limits.count; i++)
        if (poly_constant_sign(region, poly_at(inspection->limits.items[i], sample)) == -1)
            return true;
    if (poly_constant_sign(region, poly_at(inspection->p, sample)) == 1)
        return true;
    inspection->refuted = true;
    record_hint(inspection->space, sample);
    return false;
}

// The product of the conjugates of p: it is free of constant roots, and is 0 wherever p is.
static const Poly *norm_of(const Space *space, const Poly *p) {
    for (size_t v = space->ring->count; v-- > 0;) {
        const Poly *relation =
            p->degrees[v] && !space->unknowns[v].axis ? poly_root_relation(space->ring, v) : NULL;
        if (relation)
            p = poly_resultant(p, relation, v);
    }
    return p;
}

static void append(Arena *arena, PolyList *list, PolyList more) {
    for (size_t i = 0; i < more.count; i++)
        ARENA_PUSH(arena, list->items, list->count, more.items[i]);
}

// The variables that p and the sides use, by falling degree, as the last is projected first.
static size_t list_variables(const Space *space, const Poly *p, size_t *variables) {
    size_t count = 0;
    for (size_t v = 0; v < space->ring->count; v++) {
        bool used = p->degrees[v];
        for (size_t i = 0; i < space->sides.count; i++)
            used |= space->sides.items[i]->degrees[v] > 0;
        if (!used || !space->unknowns[v].axis)
            continue;
        size_t place = count++;
        for (; place && p->degrees[variables[place - 1]] < p->degrees[v]; place--)
            variables[place] = variables[place - 1];
        variables[place] = v;
    }
    return count;
}

bool prove_by_cells(const Space *space, const Poly *p) {
    PolyRing *ring = space->ring;
    size_t *variables = ARENA_NEW(ring->arena, size_t, ring->count);
    bool *positive = ARENA_NEW(ring->arena, bool, ring->count);
    CellInspection inspection = {space, p, {0}, false};
    CellSampling sampling = {variables, list_variables(space, p, variables),
                             .nonnegative = positive, .visit = inspect, .context = &inspection};
    if (sampling.count > MOST_VARIABLES)
        return false;
    append(ring->arena, &inspection.limits, space->sides);
    for (size_t i = 0; i < sampling.count; i++) {
        positive[variables[i]] = space->unknowns[variables[i]].positive;
        append(ring->arena, &inspection.limits, space->unknowns[variables[i]].walls);
    }
    PolyList cuts = {0};
    for (size_t i = 0; i <= inspection.limits.count; i++) {
        const Poly *norm = norm_of(space, i ? inspection.limits.items[i - 1] : p);
        if (poly_is_zero(norm))
            return false;
        add_factors(&cuts, norm);
    }
    for (slong bits = FIRST_BITS; bits <= LAST_BITS && !inspection.refuted; bits *= 4) {
        sampling.precision = bits;
        sampling.values = constant_balls(ring, bits);
        if (sample_cells(ring, cuts, &sampling))
            return true;
    }
    return false;
}
