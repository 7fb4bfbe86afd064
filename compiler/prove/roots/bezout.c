// A proof by counting. Polynomials of degrees d1, ..., dn have at most d1*...*dn isolated complex
// roots, and nothing else if they have that many (Bézout). Homotopy continuation looks for them
// all, and the interval Newton method proves each. The tracking is only a guess: if any root is
// missing, nothing is claimed. Dense systems, which defeat bisection, have the full number; sparse
// ones mostly do not, and are given up as soon as paths diverge.
#include "compiler/algebra/costs.h"
#include "compiler/prove/roots/homotopy.h"
#include "compiler/prove/roots/tower.h"

#include <complex.h>

enum {
    MOST_PATHS = 5000,
    ROUNDS = 3,
    NEWTON_STEPS = 12,
    LOW_PRECISION = 160, // for the roots that are only counted
    HIGH_PRECISION = 2 * FIRST_PRECISION,
};

// Each round turns the twist by an angle that is no simple part of a circle, and takes more care.
static const double FIRST_TWIST = 0.9, FURTHER_TWIST = 1.3;
static const double FIRST_TOLERANCE = 1e-3, FURTHER_CARE = 9;

static void add_equation(Homotopy *h, const PolySystem *system, size_t which) {
    const Poly *p = system->equations[which].items[0];
    Arena *arena = p->ring->arena;
    arb_ptr values = constant_balls(p->ring, HIGH_PRECISION);
    for (size_t j = 0; j < h->n; j++)
        arb_one(values + j);
    const size_t first = h->term_count;
    double largest = 0;
    for (size_t k = 0; k < poly_term_count(p); k++) {
        arb_ptr value = balls_new(arena, 1);
        ball_of_poly(value, poly_term(p, k), values, HIGH_PRECISION);
        const HomotopyTerm term = {which, ball_middle(value), value,
                                   ARENA_NEW(arena, slong, p->ring->count)};
        poly_term_sign(p, k, term.powers);
        slong degree = 0;
        for (size_t j = 0; j < h->n; j++)
            degree += term.powers[j];
        h->products += (double)degree + (double)h->n;
        h->degrees[which] = FLINT_MAX(h->degrees[which], degree);
        largest = fmax(largest, fabs(term.coefficient));
        ARENA_PUSH(arena, h->terms, h->term_count, term);
    }
    for (size_t k = first; k < h->term_count; k++)
        h->terms[k].coefficient /= largest;
}

// The term at x, or its derivative by unknown `by` if that is less than n.
static void add_term(acb_t sum, const HomotopyTerm *term, acb_srcptr x, size_t n, size_t by,
                     slong precision) {
    acb_t product;
    acb_init(product);
    acb_set_arb(product, term->precise);
    acb_mul_si(product, product, by < n ? term->powers[by] : 1, precision);
    for (size_t j = 0; j < n; j++)
        for (slong power = j == by; power < term->powers[j]; power++)
            acb_mul(product, product, x + j, precision);
    acb_add(sum, sum, product, precision);
    acb_clear(product);
}

// Makes x into m - f(m)/J(x), where m is its middle. Returns false if J(x) may be singular.
static bool newton_image(const Homotopy *h, acb_ptr x, slong precision) {
    const slong n = (slong)h->n;
    acb_mat_t jacobian, step;
    acb_mat_init(jacobian, n, n), acb_mat_init(step, n, 1);
    const HomotopyTerm *const end = h->terms + h->term_count;
    for (const HomotopyTerm *term = h->terms; term < end; term++)
        for (slong j = 0; j < n; j++)
            if (term->powers[j])
                add_term(acb_mat_entry(jacobian, (slong)term->equation, j), term, x, h->n,
                         (size_t)j, precision);
    for (slong j = 0; j < n; j++)
        acb_get_mid(x + j, x + j);
    for (const HomotopyTerm *term = h->terms; term < end; term++)
        add_term(acb_mat_entry(step, (slong)term->equation, 0), term, x, h->n, h->n, precision);
    ppm_charge(h->context,
               cost_of_ball(precision) * (double)h->n * (h->products + (double)(h->n * h->n)));
    const bool solved = acb_mat_solve(step, jacobian, step, precision);
    for (slong j = 0; j < n && solved; j++)
        acb_sub(x + j, x + j, acb_mat_entry(step, j, 0), precision);
    acb_mat_clear(jacobian), acb_mat_clear(step);
    return solved;
}

// Moves x to a root, and makes it a box that is proved to hold one. The box that is tested has
// equal real and imaginary radii, so from a real x it is its own conjugate, and its one root real.
static bool certify(const Homotopy *h, acb_ptr x, slong precision) {
    const slong n = (slong)h->n;
    acb_ptr box = _acb_vec_init(n);
    bool proved = false, solved = true;
    for (int step = 0; step < NEWTON_STEPS && solved && !proved; step++) {
        for (slong j = 0; j < n; j++) {
            acb_get_mid(x + j, x + j);
            mag_set_ui_2exp_si(arb_radref(acb_realref(x + j)), 1, -precision / 2);
            mag_set_ui_2exp_si(arb_radref(acb_imagref(x + j)), 1, -precision / 2);
        }
        _acb_vec_set(box, x, n);
        proved = solved = newton_image(h, x, precision);
        for (slong j = 0; j < n; j++)
            proved = proved && acb_contains_interior(box + j, x + j);
    }
    _acb_vec_clear(box, n);
    return proved;
}

// Records a real root. Returns false if it cannot be told whether it meets the constraints.
static bool add_real_root(const PolySystem *system, const Problem *problem, acb_srcptr x) {
    const Lifting *lifting = system->lifting;
    Arena *arena = lifting->ring->arena;
    const size_t n = problem->unknowns.count;
    arb_ptr values = balls_new(arena, n);
    const Expr **exact = ARENA_NEW(arena, const Expr *, lifting->ring->count);
    bool rational = true;
    for (size_t j = 0; j < n; j++) {
        arb_set(values + j, acb_realref(x + j));
        rational = rational && (exact[j] = ball_guess(problem->pool, values + j));
    }
    for (size_t i = 0; i < n; i++)
        rational = rational && poly_is_zero(poly_at(system->equations[i].items[0], exact));
    for (size_t j = 0; j < n; j++)
        exact[j] = rational ? exact[j] : NULL;
    Root root;
    const Candidate candidate = {values, exact, .precision = HIGH_PRECISION};
    if (candidate_check(lifting->solver, problem, &candidate, arena, &root) == VERDICT_UNSURE)
        return false;
    solver_add_root(lifting->solver, root);
    return true;
}

// Whether the guess leads to a root other than the `count` before x, where it is left.
static bool is_new_root(const Homotopy *h, const PpmComplex *guess, acb_ptr x, size_t count) {
    for (size_t j = 0; j < h->n; j++)
        acb_set_d_d(x + j, creal(guess[j]), cimag(guess[j]));
    if (!certify(h, x, LOW_PRECISION))
        return false;
    bool may_be_real = true;
    for (size_t j = 0; j < h->n; j++)
        may_be_real &= arb_contains_zero(acb_imagref(x + j)) != 0;
    for (size_t j = 0; j < h->n && may_be_real; j++)
        arb_zero(acb_imagref(x + j));
    if (may_be_real && !certify(h, x, HIGH_PRECISION))
        return false;
    for (size_t j = 0; j < h->n && may_be_real; j++)
        arb_zero(acb_imagref(x + j));
    ppm_charge(h->context, COST_BALL * (double)count);
    for (acb_srcptr old = x - count * h->n; old < x; old += h->n) {
        size_t j = 0;
        while (j < h->n && acb_overlaps(old + j, x + j))
            j++;
        if (j == h->n)
            return false;
    }
    return true;
}

static bool count_all(const PolySystem *system, const Problem *problem, Homotopy *h, size_t paths) {
    acb_ptr roots = _acb_vec_init((slong)(paths * h->n));
    size_t count = 0, lost = 0;
    bool going = true;
    for (size_t k = 0; k < ROUNDS * paths && count < paths && going; k++) {
        const size_t round = k / paths;
        h->twist = cexp(I * (FIRST_TWIST + FURTHER_TWIST * (double)round));
        h->tolerance = FIRST_TOLERANCE / (1 + FURTHER_CARE * (double)round);
        PpmComplex guess[HOMOTOPY_UNKNOWNS];
        acb_ptr x = roots + count * h->n;
        const bool arrived = homotopy_follow(h, k % paths, guess);
        if (arrived && is_new_root(h, guess, x, count)) {
            going = !_acb_vec_is_real(x, (slong)h->n) || add_real_root(system, problem, x);
            count += going;
        }
        lost += !arrived;
        going &= lost <= 2 + count / 8 && !ppm_budget_spent(system->lifting->solver->budget);
    }
    _acb_vec_clear(roots, (slong)(paths * h->n));
    return count == paths;
}

void system_count_roots(const PolySystem *system) {
    const Lifting *lifting = system->lifting;
    const Problem problem = system_problem(system);
    Homotopy h = {.context = lifting->ring->budget.context, .n = problem.unknowns.count};
    const bool suitable =
        !lifting->has_kernels && system->equation_count == h.n && h.n <= HOMOTOPY_UNKNOWNS;
    double paths = 1;
    for (size_t i = 0; i < h.n && suitable; i++) {
        add_equation(&h, system, i);
        paths *= (double)h.degrees[i];
    }
    if (!suitable || paths > MOST_PATHS || lifting->ring->failed ||
        !count_all(system, &problem, &h, (size_t)paths))
        solver_add_gap(lifting->solver, GAP_SIZE, &problem, NULL);
}
