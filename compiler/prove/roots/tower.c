// Solves a chain from its last link to its first, in balls and where possible in fractions. A ball
// that holds 0 is settled by algebra, or else by more precision.
#include "compiler/prove/roots/tower.h"

#include "compiler/prove/roots/isolate.h"

typedef struct {
    const PolySystem *system;
    PolyRing *ring;
    slong precision;
    bool interior;
    arb_ptr values;     // by variable
    const Expr **exact; // by variable: a number, or NULL
    ChainPoints points;
} Climb;

static bool poly_vanishes(const Climb *climb, const Poly *p) {
    const Poly *known = poly_at(p, climb->exact);
    return poly_is_zero(known) ||
           poly_is_zero(
               poly_at(system_reduce(climb->system, p, climb->system->link_count), climb->exact));
}

static bool expression_vanishes(void *context, const Expr *e) {
    const Climb *climb = context;
    return poly_vanishes(climb, fraction_of(climb->ring, e).numerator);
}

static Verdict check_nonzero(const Climb *climb) {
    const PolyList nonzero = climb->system->nonzero;
    arb_ptr value = balls_new(climb->ring->arena, 1);
    Verdict verdict = VERDICT_YES;
    for (size_t i = 0; i < nonzero.count; i++) {
        // Those with kernels came from constraints, which are checked as they were written.
        if (system_has_role(climb->system, nonzero.items[i], ROLE_KERNEL))
            continue;
        ball_of_poly(value, nonzero.items[i], climb->values, climb->precision);
        if (arb_is_finite(value) && arb_contains_zero(value)) {
            if (poly_vanishes(climb, nonzero.items[i]))
                return VERDICT_NO;
            verdict = VERDICT_UNSURE;
        }
    }
    return verdict;
}

static void add_point(Climb *climb) {
    const Lifting *lifting = climb->system->lifting;
    const Candidate candidate = {climb->values,   climb->exact,        climb->precision,
                                 climb->interior, expression_vanishes, climb};
    Root root;
    const Verdict verdict =
        candidate_check(lifting->solver, lifting->problem, &candidate, climb->ring->arena, &root);
    const Verdict apart = verdict == VERDICT_NO ? verdict : check_nonzero(climb);
    if (apart == VERDICT_NO)
        return;
    climb->points.certain &= verdict == VERDICT_YES && apart == VERDICT_YES;
    if (root.values)
        ARENA_PUSH(climb->ring->arena, climb->points.items, climb->points.count, root);
}

static void set_exact(Climb *climb, size_t variable, const Expr *number) {
    BallPoint point = ball_point(climb->ring->arena, climb->ring->pool, climb->precision);
    climb->exact[variable] = number;
    arb_set(climb->values + variable, ball_evaluate(&point, number));
}

// Returns false if the link has no solution here, or a negative one that is not allowed.
static bool solve_linear(Climb *climb, Link link, const Poly *p) {
    const size_t v = link.variable;
    const Poly *lead = poly_coefficient(p, v, 1), *rest = poly_neg(poly_coefficient(p, v, 0));
    if (poly_is_zero(lead))
        return false;
    arb_ptr value = climb->values + v, divisor = balls_new(climb->ring->arena, 1);
    ball_of_poly(divisor, lead, climb->values, climb->precision);
    if (arb_contains_zero(divisor) && poly_vanishes(climb, poly_leading(link.poly, v)))
        return false;
    ball_of_poly(value, rest, climb->values, climb->precision);
    if (poly_is_number(lead) && poly_is_number(rest))
        set_exact(climb, v, poly_expr(poly_divide(rest, lead)));
    else if (arb_contains_zero(value) && poly_vanishes(climb, poly_coefficient(link.poly, v, 0)))
        set_exact(climb, v, expr_integer(climb->ring->pool, 0));
    else
        arb_div(value, value, divisor, climb->precision);
    return !climb->system->lifting->nonnegative[v] || !arb_is_negative(value);
}

// Solves the first `count` links, the others being solved.
static void climb_links(Climb *climb, size_t count) {
    if (count == 0) {
        add_point(climb);
        return;
    }
    const Link link = climb->system->links[count - 1];
    const size_t v = link.variable;
    const Poly *p = poly_at(link.poly, climb->exact);
    if (link.poly->degrees[v] == 1) {
        if (solve_linear(climb, link, p))
            climb_links(climb, count - 1);
        climb->exact[v] = NULL;
    } else if (p->degrees[v] == link.poly->degrees[v]) {
        const RealRoots roots = real_roots(
            p, v, climb->values, !climb->system->lifting->nonnegative[v], climb->precision);
        if (!roots.complete && poly_vanishes(climb, poly_leading(link.poly, v)))
            return;
        climb->points.certain &= roots.complete;
        for (size_t i = 0; i < roots.count && !climb->ring->failed; i++) {
            arb_set(climb->values + v, roots.items + i);
            climb_links(climb, count - 1);
        }
    }
}

ChainPoints chain_points(const PolySystem *system, const Expr *const *sample) {
    PolyRing *ring = system->lifting->ring;
    Climb climb = {.system = system, .ring = ring, .interior = sample != NULL};
    // A sample that is in doubt is not worth the effort, since another will do.
    const slong last = sample ? 4 * FIRST_PRECISION : LAST_PRECISION;
    for (slong precision = FIRST_PRECISION; precision <= last; precision *= 4) {
        climb.precision = precision;
        climb.values = constant_balls(ring, precision);
        climb.exact = ARENA_NEW(ring->arena, const Expr *, ring->count);
        climb.points = (ChainPoints){.certain = true};
        for (size_t v = 0; sample && v < ring->count; v++)
            if (sample[v])
                set_exact(&climb, v, sample[v]);
        climb_links(&climb, system->link_count);
        if (climb.points.certain || ring->failed)
            break;
    }
    return ring->failed ? (ChainPoints){0} : climb.points;
}
