// Elimination with case splits, after Seidenberg (1956) and Wang (1993): an equation splits by its
// factors, and a division splits by whether the leading coefficient is 0. Every case is followed,
// and each excludes those before it, so no solution is lost or found twice.
#include "compiler/prove/roots/poly_system.h"

#include "compiler/algebra/costs.h"

#include <stdint.h>

// What choosing a variable to eliminate costs, in terms of the equation that gives it. The large
// ones put the choices in classes, which nothing of a lesser class can outweigh.
static const double PER_DEGREE = 1e6, ONLY_UNKNOWN = 1e12, SPARE_UNKNOWN = 1e15;
static const double PER_FILL_IN = 4, PER_TERM_OF_DIVISOR = 8;
// These break ties. Roots go before states, and later states first, so a family reads y = 1 - x.
static const double FOR_A_STATE = 0.5, PER_PLACE = -1e-4;

static bool is_unknown(const PolySystem *system, size_t variable) {
    const Role role = system->lifting->roles[variable];
    return role == ROLE_UNKNOWN || role == ROLE_SPARE;
}

bool system_has_role(const PolySystem *system, const Poly *p, Role role) {
    poly_charge(p->ring, (double)p->ring->count);
    for (size_t v = 0; v < p->ring->count; v++)
        if (p->degrees[v] && system->lifting->roles[v] == role)
            return true;
    return false;
}

static bool is_constant(const PolySystem *system, const Poly *p) {
    for (size_t v = 0; v < p->ring->count; v++)
        if (p->degrees[v] && system->lifting->roles[v] != ROLE_CONSTANT)
            return false;
    return true;
}

// Whether all terms have one sign. Then `strict` says whether one of them is never 0.
static bool has_one_sign(const PolySystem *system, const Poly *p, bool *strict) {
    const Lifting *lifting = system->lifting;
    const PolyRing *ring = p->ring;
    for (size_t i = 1; i < poly_term_count(p); i++)
        if (poly_term_sign(p, i, NULL) != poly_term_sign(p, 0, NULL))
            return false;
    poly_charge(ring,
                COST_VISIT * (double)(ring->count * poly_term_count(p) + system->nonzero.count));
    slong *exponents = ARENA_NEW(ring->arena, slong, ring->count);
    bool *nonzero = ARENA_NEW(ring->arena, bool, ring->count);
    for (size_t i = 0; i < system->nonzero.count; i++)
        for (size_t v = 0; poly_term_count(system->nonzero.items[i]) == 1 && v < ring->count; v++)
            nonzero[v] |= system->nonzero.items[i]->degrees[v] > 0;
    *strict = false;
    for (size_t i = 0; i < poly_term_count(p); i++) {
        poly_term_sign(p, i, exponents);
        bool never_zero = true;
        for (size_t v = 0; v < ring->count; v++) {
            if (exponents[v] % 2 && !lifting->nonnegative[v])
                return false;
            never_zero &= !exponents[v] || nonzero[v] || lifting->roles[v] == ROLE_CONSTANT;
        }
        *strict |= never_zero;
    }
    return true;
}

static bool factor_is_nonzero(const PolySystem *system, const Poly *p) {
    Lifting *lifting = system->lifting;
    if (is_constant(system, p)) {
        Solver *solver = lifting->solver;
        lifting->undecided |= !solver->generic &&
                              abs(ball_sign(ball_evaluate(&solver->constants, poly_expr(p)))) != 1;
        return true;
    }
    bool strict = false;
    return poly_list_has(system->nonzero, p) || (has_one_sign(system, p, &strict) && strict);
}

// The factors of a polynomial other than 0 that may be 0, added to the list.
static PolyList add_open_factors(const PolySystem *system, PolyList list, const Poly *p) {
    const PolyFactors factors = poly_factor(p);
    for (size_t i = 0; i < factors.count; i++) {
        const Poly *base = factors.items[i].base;
        if (!poly_list_has(list, base) && !factor_is_nonzero(system, base))
            ARENA_PUSH_COPY(p->ring->arena, list.items, list.count, base);
    }
    return list;
}

bool system_is_nonzero(const PolySystem *system, const Poly *p) {
    return !poly_is_zero(p) && add_open_factors(system, (PolyList){0}, p).count == 0;
}

static void add_equation(PolySystem *system, PolyList factors) {
    ARENA_PUSH_COPY(system->lifting->ring->arena, system->equations, system->equation_count,
                    factors);
}

bool system_equate(PolySystem *system, const Poly *p) {
    if (poly_is_zero(p))
        return true;
    const PolyList factors = add_open_factors(system, (PolyList){0}, p);
    add_equation(system, factors);
    return factors.count > 0;
}

bool system_exclude(PolySystem *system, const Poly *p) {
    system->nonzero = add_open_factors(system, system->nonzero, p);
    return !poly_is_zero(p);
}

bool system_open_tower(PolySystem *system) {
    bool possible = true;
    while (system->link_count > system->linear_count)
        possible &= system_equate(system, system->links[--system->link_count].poly);
    return possible;
}

static void remove_equation(PolySystem *system, size_t which) {
    system->equations = arena_copy(system->lifting->ring->arena, system->equations,
                                   system->equation_count--, sizeof(PolyList));
    for (size_t i = which; i < system->equation_count; i++)
        system->equations[i] = system->equations[i + 1];
}

// Lowers the degree of every equation by the link, whose leading coefficient is not 0.
static bool reduce_equations(PolySystem *system, Link link) {
    const PolyList *old = system->equations;
    const size_t count = system->equation_count;
    system->equations = ARENA_NEW(link.poly->ring->arena, PolyList, count);
    system->equation_count = 0;
    for (size_t i = 0; i < count; i++) {
        bool changes = false, holds = false;
        for (size_t j = 0; j < old[i].count; j++)
            changes |= old[i].items[j]->degrees[link.variable] > 0;
        PolyList factors = changes ? (PolyList){0} : old[i];
        for (size_t j = 0; changes && j < old[i].count && !holds; j++) {
            const Poly *rest = poly_remainder(old[i].items[j], link.poly, link.variable);
            holds = poly_is_zero(rest);
            factors = add_open_factors(system, factors, rest);
        }
        if (!holds && factors.count == 0)
            return false;
        if (!holds)
            system->equations[system->equation_count++] = factors;
    }
    return true;
}

// What was known of an eliminated variable's sign is of no use, so its factors are restated.
static bool reduce_nonzero(PolySystem *system, Link link) {
    const PolyList old = system->nonzero;
    system->nonzero = (PolyList){ARENA_NEW(link.poly->ring->arena, const Poly *, old.count), 0};
    for (size_t i = 0; i < old.count; i++)
        if (!old.items[i]->degrees[link.variable])
            system->nonzero.items[system->nonzero.count++] = old.items[i];
    for (size_t i = 0; i < old.count; i++)
        if (old.items[i]->degrees[link.variable] &&
            !system_exclude(system, poly_remainder(old.items[i], link.poly, link.variable)))
            return false;
    return true;
}

static void add_link(PolySystem *system, Link link) {
    ARENA_PUSH_COPY(link.poly->ring->arena, system->links, system->link_count, link);
    system->focus = SIZE_MAX;
}

static size_t equations_with(const PolySystem *system, size_t variable) {
    size_t count = 0;
    for (size_t i = 0; i < system->equation_count; i++) {
        bool occurs = false;
        for (size_t j = 0; j < system->equations[i].count; j++)
            occurs |= system->equations[i].items[j]->degrees[variable] > 0;
        count += occurs;
    }
    return count;
}

// Uses an equation that was just removed, and whose leading coefficient is not 0.
static bool divide_by(PolySystem *system, Link link) {
    if (link.poly->degrees[link.variable] == 1) {
        // The tower may factor once this variable is gone.
        if (!system_open_tower(system))
            return false;
        add_link(system, link);
        system->linear_count++;
        return reduce_nonzero(system, link) && reduce_equations(system, link);
    }
    if (!reduce_equations(system, link))
        return false;
    system->focus = link.variable;
    if (equations_with(system, link.variable))
        return system_equate(system, link.poly);
    add_link(system, link);
    return true;
}

// The one unknown in p, or SIZE_MAX if there are more.
static size_t only_unknown(const PolySystem *system, const Poly *p) {
    size_t found = SIZE_MAX;
    for (size_t v = 0; v < p->ring->count; v++) {
        if (!p->degrees[v] || system->lifting->roles[v] == ROLE_CONSTANT)
            continue;
        if (found != SIZE_MAX || !is_unknown(system, v))
            return SIZE_MAX;
        found = v;
    }
    return found;
}

// Two irreducible polynomials in one variable share no root, unless they are the same.
static bool has_clash(const PolySystem *system) {
    const Poly **seen =
        ARENA_NEW(system->lifting->ring->arena, const Poly *, system->lifting->ring->count);
    for (size_t i = 0; i < system->equation_count; i++) {
        const Poly *p = system->equations[i].items[0];
        const size_t v = system->equations[i].count == 1 ? only_unknown(system, p) : SIZE_MAX;
        if (v == SIZE_MAX ||
            (!system->lifting->solver->generic && system_has_role(system, p, ROLE_CONSTANT)))
            continue;
        if (seen[v] && !poly_equal(seen[v], p))
            return true;
        seen[v] = p;
    }
    return false;
}

// Drops factors that are now known not to be 0, and equations that others imply.
static bool tidy(PolySystem *system) {
    const PolyList *old = system->equations;
    const size_t count = system->equation_count;
    Arena *arena = system->lifting->ring->arena;
    system->equations = ARENA_NEW(arena, PolyList, count);
    system->equation_count = 0;
    PolyList certain = {0};
    for (size_t i = 0; i < count; i++) {
        PolyList open = {ARENA_NEW(arena, const Poly *, old[i].count), 0};
        bool implied = false;
        for (size_t j = 0; j < old[i].count; j++) {
            implied |= poly_list_has(certain, old[i].items[j]);
            if (!factor_is_nonzero(system, old[i].items[j]))
                open.items[open.count++] = old[i].items[j];
        }
        if (open.count == 0)
            return false;
        if (open.count == 1 && !implied)
            ARENA_PUSH(arena, certain.items, certain.count, open.items[0]);
        if (!implied)
            system->equations[system->equation_count++] = open;
    }
    return !has_clash(system);
}

// A sum of terms of one sign is 0 only if each is. Returns whether there was such an equation.
static bool split_into_terms(PolySystem *system, bool *possible) {
    for (size_t i = 0; i < system->equation_count; i++) {
        const Poly *p = system->equations[i].items[0];
        bool strict = false;
        if (system->equations[i].count > 1 || poly_term_count(p) == 1 ||
            !has_one_sign(system, p, &strict))
            continue;
        remove_equation(system, i);
        for (size_t k = 0; k < poly_term_count(p) && *possible; k++)
            *possible = system_equate(system, poly_term(p, k));
        return true;
    }
    return false;
}

bool system_is_affine(const PolySystem *system, const Poly *p) {
    if (system_has_role(system, p, ROLE_KERNEL))
        return false;
    if (!system_has_role(system, p, ROLE_CONSTANT))
        return poly_total_degree(p) == 1;
    for (size_t v = 0; v < p->ring->count; v++)
        if (p->degrees[v] && is_unknown(system, v) &&
            (p->degrees[v] > 1 || !is_constant(system, poly_leading(p, v))))
            return false;
    return true;
}

typedef struct {
    size_t equation;
    Link link; // its `poly` is NULL if there is no choice
    double cost;
} Choice;

// Low degrees come first, then divisions that need no case split, then little fill-in.
static double cost_of(const PolySystem *system, Link link, bool affine) {
    const Poly *p = link.poly;
    const size_t v = link.variable;
    const bool is_state = p->ring->variables[v].atom->kind == EXPR_STATE;
    double cost = (double)poly_term_count(p) + is_state * FOR_A_STATE + PER_PLACE * (double)v;
    if (system->lifting->roles[v] == ROLE_SPARE)
        cost += SPARE_UNKNOWN;

    poly_charge(p->ring, COST_VISIT + COST_POLY_VARIABLE * (double)system->equation_count);
    slong highest = 0;
    for (size_t i = 0; i < system->equation_count; i++)
        if (system->equations[i].items[0] != p)
            highest += system->equations[i].items[0]->degrees[v];
    if (affine)
        return cost + PER_FILL_IN * (double)highest * (poly_term_count(p) > 1);
    if (p->degrees[v] > 1)
        return cost + PER_DEGREE * (double)(p->degrees[v] + highest) +
               (only_unknown(system, p) == v ? ONLY_UNKNOWN : 0);
    const Poly *lead = poly_leading(p, v);
    const double growth = (double)(highest * poly_total_degree(p));
    return cost + PER_FILL_IN * growth +
           (is_constant(system, lead) ? 0 : PER_TERM_OF_DIVISOR * (double)poly_term_count(lead));
}

static Choice choose(const PolySystem *system, bool affine) {
    const bool focused =
        !affine && system->focus != SIZE_MAX && equations_with(system, system->focus);
    Choice best = {.cost = INFINITY};
    for (size_t i = 0; i < system->equation_count; i++) {
        const Poly *p = system->equations[i].items[0];
        if (system->equations[i].count > 1 || (affine && !system_is_affine(system, p)))
            continue;
        for (size_t v = 0; v < p->ring->count; v++) {
            if (!p->degrees[v] || !is_unknown(system, v) || (focused && v != system->focus))
                continue;
            const double cost =
                focused ? (double)p->degrees[v] : cost_of(system, (Link){p, v}, affine);
            if (cost < best.cost)
                best = (Choice){i, {p, v}, cost};
        }
    }
    return best;
}

// The equation with the fewest factors among those with several, or the count.
static size_t equation_to_split(const PolySystem *system) {
    size_t best = system->equation_count;
    for (size_t i = 0; i < system->equation_count; i++)
        if (system->equations[i].count > 1 &&
            (best == system->equation_count ||
             system->equations[i].count < system->equations[best].count))
            best = i;
    return best;
}

// Solves the case in which the first factor is 0, and leaves the system as the other case.
static void split_factors(PolySystem *system, size_t which, Stage stage, SystemVisitor visit) {
    const PolyList factors = system->equations[which];
    remove_equation(system, which);
    PolySystem first = *system;
    add_equation(&first, (PolyList){factors.items, 1});
    system_decompose(first, stage, visit);
    system_exclude(system, factors.items[0]);
    add_equation(system, (PolyList){factors.items + 1, factors.count - 1});
}

static bool eliminate(PolySystem *system, Choice choice, Stage stage, SystemVisitor visit) {
    const Poly *p = choice.link.poly;
    const size_t v = choice.link.variable;
    const Poly *lead = poly_leading(p, v);
    remove_equation(system, choice.equation);
    if (!system_is_nonzero(system, lead)) {
        PolySystem degenerate = *system;
        const Poly *top = poly_mul(lead, poly_pow(poly_variable(p->ring, v), (ulong)p->degrees[v]));
        degenerate.focus = p->degrees[v] > 1 ? v : system->focus;
        if (system_equate(&degenerate, lead) && system_equate(&degenerate, poly_sub(p, top)))
            system_decompose(degenerate, stage, visit);
        system_exclude(system, lead);
    }
    return divide_by(system, choice.link);
}

// Takes one step. Returns false when the system is finished with.
static bool advance(PolySystem *system, Stage stage, SystemVisitor visit) {
    Lifting *lifting = system->lifting;
    bool possible = tidy(system);
    if (!possible || split_into_terms(system, &possible))
        return possible;
    Choice choice =
        stage == STAGE_FACTOR || lifting->has_kernels ? (Choice){0} : choose(system, true);
    const size_t several = equation_to_split(system);
    if (!choice.link.poly && several < system->equation_count) {
        split_factors(system, several, stage, visit);
        return true;
    }
    if (!choice.link.poly && stage == STAGE_TRIANGLE)
        choice = choose(system, false);
    if (choice.link.poly)
        return eliminate(system, choice, stage, visit);
    if (!lifting->ring->failed)
        visit(system);
    return false;
}

void system_decompose(PolySystem system, Stage stage, SystemVisitor visit) {
    Lifting *lifting = system.lifting;
    PolyRing *ring = lifting->ring;
    Arena *outer = ring->arena;
    ring->arena = arena_new();
    do
        ring->failed |= lifting->steps_left-- == 0 || ppm_budget_spent(ring->budget);
    while (!ring->failed && advance(&system, stage, visit));
    arena_free(ring->arena);
    ring->arena = outer;
}

const Poly *system_reduce(const PolySystem *system, const Poly *p, size_t count) {
    for (size_t i = 0; i < count; i++)
        p = poly_remainder(p, system->links[i].poly, system->links[i].variable);
    return p;
}
