// What a finished chain holds. With free unknowns it is a family if it has a regular point strictly
// inside the domain; if it has none, all its points are singular or on the boundary, and those are
// sought as smaller systems.
#include "compiler/prove/roots/cells.h"
#include "compiler/prove/roots/forms.h"
#include "compiler/prove/roots/tower.h"

enum { DEEPEST_DESCENT = 12 };

typedef struct {
    PolySystem system;
    size_t *free;
    size_t free_count;
    bool found, doubtful;
} FamilySampler;

// Starts again with one generator for the whole tower. Each point then lies over a root of one
// irreducible polynomial, where a multiple root cannot occur and a remainder decides every 0.
static void merge_tower(PolySystem system) {
    PolyRing *ring = system.lifting->ring;
    const Poly *mixture = poly_variable(ring, system.lifting->problem->unknowns.count);
    long weight = 1;
    for (size_t i = system.linear_count; i < system.link_count; i++, weight = 3 * weight + 4)
        mixture = poly_sub(mixture, poly_mul(poly_integer(ring, weight),
                                             poly_variable(ring, system.links[i].variable)));
    system.uses_spare = true;
    if (system_open_tower(&system) && system_equate(&system, mixture))
        system_decompose(system, STAGE_TRIANGLE, system_conclude);
}

static void conclude_points(const PolySystem *system) {
    const ChainPoints points = chain_points(system, NULL);
    if (system->lifting->ring->failed)
        return;
    if (!points.certain && !system->uses_spare && system->link_count > system->linear_count + 1) {
        merge_tower(*system);
        return;
    }
    for (size_t i = 0; i < points.count; i++)
        solver_add_root(system->lifting->solver, points.items[i]);
    if (!points.certain)
        system_add_gap(system, GAP_SINGULAR);
}

// The polynomials whose signs decide the constraints. The problem loses those constraints that are
// 0 on the whole chain. Returns false if one of them may not be.
static bool find_borders(const PolySystem *system, Problem *problem, PolyList *borders) {
    const Problem old = *problem;
    problem->constraints = ARENA_NEW(old.arena, Constraint, old.constraint_count);
    problem->constraint_count = 0;
    for (size_t i = 0; i < old.constraint_count; i++) {
        const Fraction f = fraction_of(system->lifting->ring, old.constraints[i].value);
        if (poly_is_zero(system_reduce(system, f.numerator, system->link_count))) {
            if (old.constraints[i].need != NEED_NONNEGATIVE)
                return false;
            continue;
        }
        problem->constraints[problem->constraint_count++] = old.constraints[i];
        add_factors(borders, system_reduce(system, f.numerator, system->linear_count));
        add_factors(borders, system_reduce(system, f.denominator, system->linear_count));
    }
    for (size_t i = system->linear_count; i < system->link_count; i++)
        add_factors(borders, poly_derivative(system->links[i].poly, system->links[i].variable));
    for (size_t i = 0; i < system->nonzero.count; i++)
        if (poly_is_zero(system_reduce(system, system->nonzero.items[i], system->link_count)))
            return false;
    return true;
}

static bool try_sample(void *context, const Expr *const *sample) {
    FamilySampler *sampler = context;
    const ChainPoints points = chain_points(&sampler->system, sample);
    sampler->doubtful |= !points.certain;
    sampler->found = points.certain && points.count > 0;
    if (sampler->found) {
        const Problem shape = system_problem(&sampler->system);
        if (!sampler->system.lifting->ring->failed)
            solver_add_family(sampler->system.lifting->solver, &shape, sampler->free_count,
                              points.items[0]);
    }
    return !sampler->found;
}

static void try_likely_samples(FamilySampler *sampler) {
    static const long guesses[][2] = {{1, 1}, {1, 2}, {1, 10}, {10, 1}, {1, 1000}, {1000, 1}};
    const PolyRing *ring = sampler->system.lifting->ring;
    const Expr **sample = ARENA_NEW(ring->arena, const Expr *, ring->count);
    for (size_t k = 0; k < sizeof guesses / sizeof *guesses && !sampler->found; k++) {
        for (size_t i = 0; i < sampler->free_count; i++)
            sample[sampler->free[i]] = expr_fraction(ring->pool, guesses[k][0], guesses[k][1]);
        try_sample(sampler, sample);
    }
    sampler->doubtful = false;
}

// Tries a point of every region of the free unknowns over which the chain's branches keep their
// number and their signs. Returns whether they were all tried.
static bool try_all_samples(FamilySampler *sampler, PolyList borders) {
    const PolySystem *system = &sampler->system;
    PolyList polys = {0};
    for (size_t i = 0; i < borders.count; i++)
        add_factors(&polys, borders.items[i]);
    for (size_t i = 0; i < system->nonzero.count; i++)
        add_factors(&polys, system->nonzero.items[i]);
    for (size_t k = system->linear_count; k < system->link_count; k++) {
        const Link link = system->links[k];
        PolyList below = {0};
        add_factors(&below, poly_leading(link.poly, link.variable));
        for (size_t i = 0; i < polys.count; i++) {
            const Poly *p = polys.items[i];
            p = p->degrees[link.variable] ? poly_resultant(p, link.poly, link.variable) : p;
            if (poly_is_zero(p))
                return false;
            add_factors(&below, p);
        }
        polys = below;
    }
    for (size_t i = 0; i < polys.count; i++)
        if (system_has_role(system, polys.items[i], ROLE_KERNEL))
            return false;
    const slong precision = 4L * FIRST_PRECISION;
    const CellSampling sampling = {sampler->free,
                                   sampler->free_count,
                                   constant_balls(system->lifting->ring, precision),
                                   system->lifting->nonnegative,
                                   precision,
                                   try_sample,
                                   sampler};
    return sample_cells(system->lifting->ring, polys, &sampling) && !sampler->doubtful;
}

static void descend_to_borders(PolySystem system, PolyList borders) {
    system.depth++;
    for (size_t i = 0; i < borders.count; i++) {
        PolySystem border = system;
        if (system_open_tower(&border) && system_equate(&border, borders.items[i]))
            system_decompose(border, STAGE_TRIANGLE, system_conclude);
        system_exclude(&system, borders.items[i]);
    }
}

static void conclude_family(const PolySystem *system, size_t *free, size_t free_count) {
    Lifting lifting = *system->lifting;
    Problem problem = *lifting.problem;
    PolyList borders = {0};
    if (!find_borders(system, &problem, &borders))
        return;
    // A free unknown is sampled only above 0 if that is its least value, however that was learnt.
    for (size_t i = 0; i < free_count; i++)
        if (lifting.nonnegative[free[i]])
            add_factors(&borders, poly_variable(lifting.ring, free[i]));
    FamilySampler sampler = {.system = *system, .free = free, .free_count = free_count};
    lifting.problem = &problem;
    sampler.system.lifting = &lifting;
    try_likely_samples(&sampler);
    const bool empty = !sampler.found && try_all_samples(&sampler, borders);
    if (empty && system->depth < DEEPEST_DESCENT)
        descend_to_borders(*system, borders);
    else if (!sampler.found)
        system_add_gap(system, GAP_SINGULAR);
}

void system_conclude(const PolySystem *system) {
    const Lifting *lifting = system->lifting;
    size_t *free = NULL, free_count = 0;
    for (size_t v = 0; v < lifting->problem->unknowns.count; v++) {
        bool linked = false;
        for (size_t i = 0; i < system->link_count; i++)
            linked |= system->links[i].variable == v;
        if (!linked)
            ARENA_PUSH(lifting->ring->arena, free, free_count, v);
    }
    if (lifting->solver->generic) {
        const Problem problem = system_problem(system);
        if (!lifting->ring->failed)
            solver_add_forms(lifting->solver, &problem);
    } else if (free_count) {
        conclude_family(system, free, free_count);
    } else {
        conclude_points(system);
    }
}
