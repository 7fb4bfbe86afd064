// The preconditioned Gauss–Seidel step of Hansen and Sengupta (1981) in doubles, whose image inside
// the box proves that there is exactly one root; then Krawczyk's (1969) in balls.
#include "compiler/prove/roots/newton.h"

#include "compiler/algebra/costs.h"
#include "compiler/algebra/derive.h"
#include "compiler/algebra/poly/fraction.h"
#include "runtime/stability/dense.h"

#include <string.h>

enum { INFLATIONS = 4, TIGHTENINGS = 60 };

// A proof and its refinement take about this many inversions of the Jacobian.
static const double INVERSIONS_PER_ROOT = 10;
// A box is inflated by some tens of roundings, and by more than products lose in underflow.
static const double ROUNDING_MARGIN = 1e-14, UNDERFLOW_MARGIN = 1e-280;
// Tightening goes on while it gains this much in the logarithm of the mean width. Widths below a
// rounding, or this near 0, count for nothing.
static const double LEAST_GAIN = 0.3, ROUNDING_WIDTH = 1e-17, ZERO_WIDTH = 1e-40;

bool newton_is_affordable(size_t count, PpmBudget budget) {
    return INVERSIONS_PER_ROOT * PPM_NANOSECOND * ppm_solve_work(count, count, false) <
           ppm_budget_left(budget);
}

Newton *newton_new(Arena *arena, ExprPool *pool, ExprList equations, ExprList unknowns) {
    Newton *newton = ARENA_NEW(arena, Newton, 1);
    *newton = (Newton){.pool = pool, .equations = equations, .unknowns = unknowns};
    ExprMap memo = {.arena = arena};
    size_t count = 0;
    for (size_t row = 0; row < equations.count; row++) {
        const Gradient gradient =
            expr_gradient(pool, equations.items[row], USES_STATE | USES_SYMBOL, &memo);
        for (size_t i = 0; i < gradient.count; i++) {
            const Partial *partial = &gradient.items[i];
            ARENA_PUSH(arena, newton->slopes.items, newton->slopes.count, partial->derivative);
            ARENA_PUSH(arena, newton->entries, count,
                       (NewtonEntry){row, expr_list_find(unknowns, partial->variable)});
        }
    }
    const size_t n = unknowns.count, area = n * n;
    newton->values = tape_new(arena, pool, equations, unknowns);
    // The equations come along, since their being continuous is part of every proof.
    newton->jacobian =
        tape_new(arena, pool, expr_list_join(arena, newton->slopes, equations), unknowns);
    newton->centre = ARENA_NEW(arena, Interval, n);
    newton->residuals = ARENA_NEW(arena, Interval, equations.count);
    newton->row = ARENA_NEW(arena, Interval, n);
    newton->images = ARENA_NEW(arena, Interval, n);
    newton->trial = ARENA_NEW(arena, Interval, n);
    newton->factors = ARENA_NEW(arena, double, area);
    newton->inverse = ARENA_NEW(arena, double, area);
    newton->pivots = ARENA_NEW(arena, int, n);
    return newton;
}

bool box_contains(const Interval *outer, const Interval *inner, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (inner[i].lo < outer[i].lo || inner[i].hi > outer[i].hi)
            return false;
    return true;
}

// Whether the mean value theorem lets every equation be 0 in the box.
static bool may_hold(Newton *newton, const Interval *box) {
    ppm_charge(newton->values->context, 3.0 * COST_INTERVAL * (double)newton->slopes.count);
    for (size_t i = 0; i < newton->equations.count; i++)
        newton->residuals[i] = tape_result(newton->values, i);
    for (size_t k = 0; k < newton->slopes.count; k++) {
        const NewtonEntry at = newton->entries[k];
        const Interval offset = interval_sub(box[at.column], newton->centre[at.column]);
        newton->residuals[at.row] = interval_add(
            newton->residuals[at.row], interval_mul(tape_result(newton->jacobian, k), offset));
    }
    for (size_t i = 0; i < newton->equations.count; i++)
        if (!interval_has(newton->residuals[i], 0))
            return false;
    return true;
}

void newton_middle_jacobian(const Newton *newton, double *matrix, bool transposed) {
    const size_t n = newton->unknowns.count;
    memset(matrix, 0, n * n * sizeof *matrix);
    for (size_t k = 0; k < newton->slopes.count; k++) {
        const NewtonEntry at = newton->entries[k];
        matrix[transposed ? at.column * n + at.row : at.row * n + at.column] =
            interval_middle(tape_result(newton->jacobian, k));
    }
}

// Inverts the middle of the Jacobian. The transpose is factored, so the solutions are rows.
static bool precondition(Newton *newton) {
    const size_t n = newton->unknowns.count;
    newton_middle_jacobian(newton, newton->factors, true);
    memset(newton->inverse, 0, n * n * sizeof(double));
    for (size_t i = 0; i < n; i++)
        newton->inverse[i * n + i] = 1;
    // This is always followed by the products of the inverse with the Jacobian and with a vector.
    ppm_charge(newton->values->context,
               ppm_solve_work(n, n, false) +
                   2.0 * COST_INTERVAL * (double)(n * (newton->slopes.count + 2 * n)));
    if (!ppm_lu_factor(n, newton->factors, newton->pivots))
        return false;
    ppm_lu_solve(n, newton->factors, newton->pivots, n, newton->inverse);
    return ppm_all_finite(newton->inverse, n * n);
}

// Row i of the preconditioned Jacobian.
static const Interval *preconditioned_row(Newton *newton, size_t i) {
    const size_t n = newton->unknowns.count;
    const double *weights = newton->inverse + i * n;
    Interval *row = memset(newton->row, 0, n * sizeof *row);
    for (size_t k = 0; k < newton->slopes.count; k++) {
        const NewtonEntry at = newton->entries[k];
        row[at.column] =
            interval_add(row[at.column], interval_mul(interval_point(weights[at.row]),
                                                      tape_result(newton->jacobian, k)));
    }
    return row;
}

// What row i of the preconditioned system says of unknown i.
static Interval gauss_seidel(Newton *newton, const Interval *box, size_t i) {
    const size_t n = newton->unknowns.count;
    const Interval *row = preconditioned_row(newton, i);
    Interval sum = interval_point(0);
    for (size_t j = 0; j < n; j++)
        sum = interval_add(sum, interval_mul(interval_point(newton->inverse[i * n + j]),
                                             tape_result(newton->values, j)));
    for (size_t j = 0; j < n; j++)
        if (j != i)
            sum = interval_add(sum, interval_mul(row[j], interval_sub(box[j], newton->centre[j])));
    const Interval within =
        interval_has(row[i], 0) ? interval_sub(box[i], newton->centre[i]) : INTERVAL_REAL;
    const Interval image =
        interval_add(newton->centre[i], interval_solve(interval_neg(sum), row[i], within));
    // With a pivot that may be 0, the image may narrow the box but proves nothing.
    newton->images[i] = interval_has(row[i], 0) ? INTERVAL_REAL : image;
    return image;
}

NewtonOutcome newton_step(Newton *newton, Interval *box) {
    const size_t n = newton->unknowns.count;
    for (size_t i = 0; i < n; i++) {
        newton->centre[i] = interval_point(interval_middle(box[i]));
        newton->images[i] = INTERVAL_REAL;
    }
    if (!tape_enclose(newton->jacobian, box))
        return NEWTON_OPEN;
    tape_enclose(newton->values, newton->centre);
    if (!may_hold(newton, box))
        return NEWTON_NONE;
    if (newton->equations.count != n || !precondition(newton))
        return NEWTON_OPEN;
    bool inside = true;
    for (size_t i = 0; i < n; i++) {
        const Interval image = gauss_seidel(newton, box, i);
        inside &= box[i].lo < newton->images[i].lo && newton->images[i].hi < box[i].hi;
        box[i] = interval_meet(box[i], image);
        if (interval_is_empty(box[i]))
            return NEWTON_NONE;
    }
    return inside ? NEWTON_ONE : NEWTON_OPEN;
}

static Interval inflated(Interval a) {
    const double margin =
        (a.hi - a.lo) / 2 + ROUNDING_MARGIN * interval_magnitude(a) + UNDERFLOW_MARGIN;
    return (Interval){a.lo - margin, a.hi + margin};
}

static void tighten(Newton *newton, Interval *box) {
    double before = INFINITY;
    for (int step = 0; step < TIGHTENINGS; step++) {
        double width = 0;
        for (size_t i = 0; i < newton->unknowns.count; i++)
            width += log(box[i].hi - box[i].lo + ROUNDING_WIDTH * interval_magnitude(box[i]) +
                         ZERO_WIDTH);
        if (width > before - LEAST_GAIN * (double)newton->unknowns.count)
            return;
        before = width;
        newton_step(newton, box);
    }
}

bool newton_certify(Newton *newton, Interval *box, Interval *region) {
    const size_t n = newton->unknowns.count;
    Interval *trial = memcpy(newton->trial, box, n * sizeof *box);
    for (int round = 0; round < INFLATIONS; round++) {
        for (size_t i = 0; i < n; i++) {
            region[i] = trial[i] = inflated(interval_hull(trial[i], box[i]));
            if (!interval_is_bounded(region[i]))
                return false;
        }
        if (newton_step(newton, trial) == NEWTON_ONE) {
            memcpy(box, trial, n * sizeof *box);
            tighten(newton, box);
            return true;
        }
        memcpy(trial, newton->images, n * sizeof *box);
    }
    return false;
}

// Krawczyk's operator m - Y*f(m) + (I - Y*J)*(x - m), with Y and J fixed by a tight box of doubles.
// Each step gains nearly as many bits as a double has.
typedef struct {
    const Newton *newton;
    arb_ptr inverse, spread; // Y, and intervals around 0 that hold I - Y*J
} Refiner;

static Refiner refiner_new(Arena *arena, Newton *newton, const Interval *box) {
    const size_t n = newton->unknowns.count;
    if (!tape_enclose(newton->jacobian, box) || !precondition(newton))
        return (Refiner){0};
    const Refiner refiner = {newton, balls_new(arena, n * n), balls_new(arena, n * n)};
    for (size_t i = 0; i < n; i++) {
        const Interval *row = preconditioned_row(newton, i);
        for (size_t j = 0; j < n; j++) {
            arb_set_d(refiner.inverse + i * n + j, newton->inverse[i * n + j]);
            mag_set_d(arb_radref(refiner.spread + i * n + j),
                      interval_magnitude(interval_sub(interval_point(i == j), row[j])));
        }
    }
    return refiner;
}

// One step from balls that hold the root to others that do. Returns whether another is worth it.
static bool refine(const Refiner *refiner, arb_ptr x, slong precision) {
    const Newton *newton = refiner->newton;
    const slong n = (slong)newton->unknowns.count;
    ARENA_SCRATCH(arena);
    BallPoint point = ball_point(arena, newton->pool, precision);
    arb_ptr centre = balls_new(arena, 3 * (size_t)n + 1), offsets = centre + n,
            values = offsets + n, next = values + n;
    for (slong i = 0; i < n; i++) {
        arb_get_mid_arb(centre + i, x + i);
        mag_set(arb_radref(offsets + i), arb_radref(x + i));
        ball_give(&point, newton->unknowns.items[i], centre + i);
    }
    for (slong i = 0; i < n; i++)
        arb_set(values + i, ball_evaluate(&point, newton->equations.items[i]));
    ppm_charge(point.context, cost_of_ball(precision) * (double)(n * n + 4 * n) / 2);
    bool gained = false;
    for (slong i = 0; i < n; i++) {
        arb_dot(next, centre + i, 1, refiner->inverse + i * n, 1, values, 1, n, precision);
        arb_dot(next, next, 0, refiner->spread + i * n, 1, offsets, 1, n, precision);
        if (!arb_is_finite(next) || mag_cmp(arb_radref(next), arb_radref(x + i)) >= 0)
            continue;
        const double bits = mag_get_d_log2_approx(arb_radref(next));
        gained |= bits < mag_get_d_log2_approx(arb_radref(x + i)) - 1 &&
                  bits > (double)(-2 * precision) && arb_rel_accuracy_bits(next) < precision - 64;
        arb_set(x + i, next);
    }
    return gained;
}

// Whether the root has the guessed coordinates: with them fixed, some equations must vanish, and
// the rest must have a root in the region, which holds no other.
static bool confirm(const Solver *solver, const Newton *newton, const Expr *const *guesses,
                    const Interval *box, const Interval *region, Arena *arena) {
    const size_t n = newton->unknowns.count;
    ExprMap fixed = {.arena = arena};
    ExprList unknowns = {0}, equations = {0};
    Interval *rest = ARENA_NEW(arena, Interval, 3 * n), *outer = rest + n, *inner = outer + n;
    for (size_t i = 0; i < n; i++) {
        if (guesses[i]) {
            expr_map_put(&fixed, newton->unknowns.items[i], guesses[i]);
            const Interval guess = interval_rational(guesses[i]->number);
            if (!box_contains(region + i, &guess, 1))
                return false;
            continue;
        }
        rest[unknowns.count] = box[i];
        outer[unknowns.count] = region[i];
        ARENA_PUSH(arena, unknowns.items, unknowns.count, newton->unknowns.items[i]);
    }
    for (size_t i = 0; i < n && unknowns.count < n; i++) {
        const Expr *left = expr_substitute(solver->pool, newton->equations.items[i], &fixed);
        if (!expr_vanishes(solver->pool, left, solver->budget))
            ARENA_PUSH(arena, equations.items, equations.count, left);
    }
    if (equations.count != unknowns.count)
        return false;
    return unknowns.count == 0 ||
           (newton_certify(newton_new(arena, solver->pool, equations, unknowns), rest, inner) &&
            box_contains(outer, rest, unknowns.count));
}

// The coordinates that are shown to be fractions, which are also put into `x`.
static const Expr **exact_coordinates(const Solver *solver, const Newton *newton, arb_ptr x,
                                      const Interval *box, const Interval *region,
                                      BallPoint *point) {
    const size_t n = newton->unknowns.count;
    const Expr **guesses = ARENA_NEW(point->arena, const Expr *, n);
    for (size_t i = 0; i < n; i++)
        guesses[i] = ball_guess(solver->pool, x + i);
    bool confirmed = confirm(solver, newton, guesses, box, region, point->arena);
    for (size_t i = 0; i < n && !confirmed; i++)
        guesses[i] = guesses[i] && expr_is(guesses[i], 0) ? guesses[i] : NULL;
    confirmed = confirmed || confirm(solver, newton, guesses, box, region, point->arena);
    for (size_t i = 0; i < n; i++) {
        guesses[i] = confirmed ? guesses[i] : NULL;
        if (guesses[i])
            arb_set(x + i, ball_evaluate(point, guesses[i]));
    }
    return guesses;
}

void newton_accept(Solver *solver, const Problem *problem, Newton *newton, const Interval *box,
                   const Interval *region) {
    const size_t n = newton->unknowns.count;
    ARENA_SCRATCH(arena);
    arb_ptr x = balls_new(arena, n);
    for (size_t i = 0; i < n; i++)
        ball_set_interval(x + i, box[i]);
    // The balls reach a little beyond the box, and the Jacobian must be bounded on all of them.
    Interval *hull = ARENA_NEW(arena, Interval, n);
    for (size_t i = 0; i < n; i++)
        hull[i] = ball_interval(x + i);
    const Refiner refiner = refiner_new(arena, newton, hull);
    Verdict verdict = VERDICT_UNSURE;
    Root root = {0};
    for (slong precision = FIRST_PRECISION; precision <= LAST_PRECISION; precision *= 4) {
        for (slong step = 0; step < precision / 2 && refiner.newton; step++)
            if (!refine(&refiner, x, precision) || (step > 16 && ppm_budget_spent(solver->budget)))
                break;
        BallPoint point = ball_point(arena, newton->pool, precision);
        const Candidate candidate = {x, exact_coordinates(solver, newton, x, box, region, &point),
                                     .precision = precision};
        verdict = candidate_check(solver, problem, &candidate, arena, &root);
        if (verdict != VERDICT_UNSURE || ppm_budget_spent(solver->budget))
            break;
    }
    solver_add_root(solver, root);
    if (verdict == VERDICT_UNSURE)
        solver_add_gap(solver, GAP_SINGULAR, problem, box);
}
