// Branch and prune over the whole domain. A box is narrowed by each equation and constraint, ruled
// out by its growth if it is unbounded, settled by Newton's method if it is small enough, and
// otherwise cut in two.
#include "compiler/algebra/builtin.h"
#include "compiler/algebra/costs.h"
#include "compiler/base/memory.h"
#include "compiler/prove/interval/growth.h"
#include "compiler/prove/roots/newton.h"
#include "runtime/core/workspace.h"

#include <stdlib.h>
#include <string.h>

enum {
    BRIEF_WORK = 2000000, // steps of tape
    MOST_STUCK = 3000,    // boxes; a curve of roots would make them without end
    MOST_CLUSTERS = 40,
    MOST_FAR_ROOTS = 16, // found by going ever further out; a periodic function has no last one
    FEW_UNKNOWNS = 4,
    NARROWINGS = 8,
};

// Beyond these sizes a few products overflow or underflow.
static const double FARTHEST = 1e100, NEAREST = 1e-250;
static const double FINEST = 1e-13;  // relative width, of some hundreds of roundings
static const double NEAR_ZERO = 0.1; // a side from 0 to below this is tried by orders of growth
// Narrowing or Newton's step is repeated if it took some side to this share of its width, and a
// proof is tried if Newton's image has the third, or is as fine as an image in doubles can be.
static const double NARROWED = 0.7, STEPPED = 0.25, PROMISING = 0.5, FINEST_IMAGE = 1e-9;
// Rounding blurs a double root by about 1e-8 and a triple one by more, so boxes that are this
// near, or within a few widths, belong together.
static const double CLUSTER_REACH = 1e-6, CLUSTER_WIDTHS = 4;
static const double STEEPEST = 1e150; // keeps a slope times a width finite
// In an unbounded box, a bounded side scores by its width over its size, which is taken to be at
// least the second. Cutting ends below the third, a relative width of 1%.
static const double BOUNDED_WEIGHT = 0.2, LEAST_SIZE = 1e-3, LEAST_SCORE = 2e-3;

typedef struct {
    Interval **items;
    size_t count, room;
} Boxes;

typedef struct {
    Solver *solver;
    const Problem *problem;
    Arena *arena;
    size_t n;
    Tape *tape; // the equations, the hints, then the constraints
    Interval *targets;

    bool periodic;
    Newton *newton;
    Boxes bounded, unbounded, spare; // a stack, a queue, and storage to use again
    size_t next_unbounded;
    Boxes regions;   // each holds just one root, which is recorded
    Boxes clusters;  // where double precision fails
    Boxes abandoned; // too far out to go on with
    size_t stuck;
    Interval *before, *region; // scratch, by unknown
    bool *small;
} BoxSearch;

static Interval *append(Boxes *boxes, Interval *box) {
    if (!PPM_RESERVE(boxes->items, boxes->room, boxes->count + 1))
        memory_exhausted();
    return boxes->items[boxes->count++] = box;
}

static Interval *push(BoxSearch *search, Boxes *boxes, const Interval *box) {
    Interval *copy = search->spare.count ? search->spare.items[--search->spare.count]
                                         : ARENA_NEW(search->arena, Interval, search->n);
    return append(boxes, memcpy(copy, box, search->n * sizeof *box));
}

static bool is_bounded(const BoxSearch *search, const Interval *box) {
    for (size_t i = 0; i < search->n; i++)
        if (!interval_is_bounded(box[i]))
            return false;
    return true;
}

// Whether some side has shrunk enough to be worth another round.
static bool has_shrunk(const BoxSearch *search, const Interval *box, double share) {
    for (size_t i = 0; i < search->n; i++)
        if (box[i].hi - box[i].lo < share * (search->before[i].hi - search->before[i].lo))
            return true;
    return false;
}

static bool narrow(BoxSearch *search, Interval *box) {
    const Problem *problem = search->problem;
    const size_t first = search->tape->result_count - problem->constraint_count;
    for (int round = 0; round < NARROWINGS; round++) {
        memcpy(search->before, box, search->n * sizeof *box);
        if (!tape_narrow(search->tape, search->targets, box))
            return false;
        if (!has_shrunk(search, box, NARROWED))
            break;
    }
    for (size_t i = 0; i < problem->constraint_count; i++)
        if (problem->constraints[i].need != NEED_NONNEGATIVE &&
            interval_magnitude(tape_result(search->tape, first + i)) == 0)
            return false;
    return true;
}

// Whether the box is ruled out both where the marked unknowns are all 0, and near there.
static bool is_ruled_out_near(BoxSearch *search, const Interval *box, const bool *small) {
    Interval *corner = search->region;
    for (size_t i = 0; i < search->n; i++)
        corner[i] = small[i] ? interval_point(0) : box[i];
    return !narrow(search, corner) &&
           tape_excludes_near_zero(search->tape, search->targets, box, small);
}

static bool is_near_zero(Interval a) {
    return a.lo == 0 && a.hi > 0 && a.hi < NEAR_ZERO;
}

static bool is_ruled_out_at_ends(BoxSearch *search, const Interval *box) {
    bool *small = search->small;
    size_t count = 0;
    for (size_t i = 0; i < search->n; i++)
        count += small[i] = is_near_zero(box[i]);
    if (count && is_ruled_out_near(search, box, small))
        return true;
    // A root at the origin is often singular, but growth can show that it is alone.
    if (count == search->n && !search->solver->regular_only &&
        tape_excludes_near_zero(search->tape, search->targets, box, small) &&
        solve_at_origin(search->solver, search->problem))
        return true;
    for (size_t i = 0; i < search->n && count > 1 && search->n <= FEW_UNKNOWNS; i++) {
        for (size_t j = 0; j < search->n; j++)
            small[j] = j == i;
        if (is_near_zero(box[i]) && is_ruled_out_near(search, box, small))
            return true;
    }
    return tape_excludes_far(search->tape, search->targets, box);
}

static bool is_known(const BoxSearch *search, const Interval *box) {
    ppm_charge(search->tape->context, COST_POLY_VARIABLE * (double)search->regions.count);
    for (size_t i = 0; i < search->regions.count; i++)
        if (box_contains(search->regions.items[i], box, search->n))
            return true;
    return false;
}

// Whether the box is shown to hold at most one root, which is then recorded.
static bool settle(BoxSearch *search, Interval *box) {
    if (!newton_certify(search->newton, box, search->region))
        return false;
    const bool known = is_known(search, box);
    push(search, &search->regions, search->region);
    if (!known)
        newton_accept(search->solver, search->problem, search->newton, box, search->region);
    return true;
}

static bool can_split(Interval a) {
    return a.hi - a.lo > FINEST * interval_magnitude(a) && interval_magnitude(a) > NEAREST;
}

// Whether rounding hides the equations' signs all across the box, so that cutting it is futile.
static bool is_noise(BoxSearch *search, const Interval *box) {
    // Three places that are no simple fractions, where a root is unlikely to lie.
    static const double shares[] = {0.381966, 0.9270510, 0.0729490};
    for (size_t k = 0; k < 3; k++) {
        for (size_t i = 0; i < search->n; i++)
            search->region[i] = interval_point(box[i].lo + shares[k] * (box[i].hi - box[i].lo));
        tape_enclose(search->newton->values, search->region);
        for (size_t i = 0; i < search->problem->equations.count; i++)
            if (!interval_has(tape_result(search->newton->values, i), 0))
                return false;
    }
    return true;
}

static bool are_close(const BoxSearch *search, const Interval *a, const Interval *b) {
    for (size_t i = 0; i < search->n; i++) {
        const double reach = CLUSTER_WIDTHS * (a[i].hi - a[i].lo + b[i].hi - b[i].lo) +
                             CLUSTER_REACH * interval_magnitude(a[i]) + NEAREST;
        if (a[i].lo > b[i].hi + reach || b[i].lo > a[i].hi + reach)
            return false;
    }
    return true;
}

static void add_to_cluster(BoxSearch *search, const Interval *box) {
    Boxes *clusters = &search->clusters;
    Interval *merged = push(search, clusters, box);
    for (size_t k = clusters->count - 1; k-- > 0;) {
        if (!are_close(search, clusters->items[k], merged))
            continue;
        for (size_t i = 0; i < search->n; i++)
            merged[i] = interval_hull(merged[i], clusters->items[k][i]);
        clusters->items[k] = clusters->items[--clusters->count];
    }
    search->stuck++;
}

// The side whose width spreads the equations most, each equation counting alike; n if none can be
// cut. It reads the Jacobian that Newton's step left.
static size_t side_by_smear(const BoxSearch *search, const Interval *box) {
    const Newton *newton = search->newton;
    Interval *totals = newton->residuals, *scores = search->region;
    memset(totals, 0, newton->equations.count * sizeof *totals);
    memset(scores, 0, search->n * sizeof *scores);
    for (int pass = 0; pass < 2; pass++)
        for (size_t k = 0; k < newton->slopes.count; k++) {
            const NewtonEntry at = newton->entries[k];
            const double smear =
                fmin(interval_magnitude(tape_result(newton->jacobian, k)), STEEPEST) *
                (box[at.column].hi - box[at.column].lo);
            if (pass == 0 && smear > 0)
                totals[at.row].hi += smear;
            else if (smear > 0)
                scores[at.column].hi += smear / totals[at.row].hi;
        }
    size_t best = search->n;
    for (size_t i = 0; i < search->n; i++)
        if (can_split(box[i]) && (best == search->n || scores[i].hi > scores[best].hi))
            best = i;
    return best;
}

// For an unbounded box: an unbounded side is pushed out until it is far beyond the bounded ones,
// which are meanwhile cut as finely as it is far.
static size_t side_by_reach(const BoxSearch *search, const Interval *box) {
    size_t best = search->n;
    double highest = 0;
    for (size_t i = 0; i < search->n; i++) {
        const double least = fmax(fmax(box[i].lo, -box[i].hi), 0), width = box[i].hi - box[i].lo;
        double score = 1 / (1 + log2(1 + least));
        if (isinf(width) && least > FARTHEST)
            score = 0;
        else if (!isinf(width))
            score = can_split(box[i])
                        ? BOUNDED_WEIGHT * width / (interval_magnitude(box[i]) + LEAST_SIZE)
                        : 0;
        if (score > highest)
            highest = score, best = i;
    }
    return highest > LEAST_SCORE ? best : search->n;
}

static void split(BoxSearch *search, Interval *box, size_t side) {
    const Interval whole = box[side];
    double cut = interval_split_point(whole);
    // The roots of a periodic function are met a few at a time, not in ever larger batches.
    if (search->periodic && isinf(whole.hi - whole.lo) && search->regions.count > 4)
        cut = isinf(whole.hi) ? fmin(cut, 2 * fabs(whole.lo) + 2)
                              : fmax(cut, -2 * fabs(whole.hi) - 2);
    for (int half = 0; half < 2; half++) {
        box[side] = half ? (Interval){whole.lo, cut} : (Interval){cut, whole.hi};
        push(search, is_bounded(search, box) ? &search->bounded : &search->unbounded, box);
    }
}

static void examine_bounded(BoxSearch *search, Interval *box) {
    if (is_known(search, box))
        return;
    memcpy(search->before, box, search->n * sizeof *box);
    const NewtonOutcome outcome = newton_step(search->newton, box);
    if (outcome == NEWTON_NONE)
        return;
    // The step's images tell whether a slightly larger box might hold a proof.
    bool promising = search->problem->equations.count == search->n;
    for (size_t i = 0; i < search->n; i++) {
        const Interval image = search->newton->images[i], old = search->before[i];
        promising &=
            image.hi - image.lo <= PROMISING * (old.hi - old.lo) +
                                       FINEST_IMAGE * (interval_magnitude(old) + !can_split(old));
    }
    const size_t side = side_by_smear(search, box);
    if (promising && settle(search, box))
        return;
    if (side == search->n || is_noise(search, box))
        add_to_cluster(search, box);
    else if (outcome == NEWTON_ONE || has_shrunk(search, box, STEPPED))
        push(search, &search->bounded, box);
    else
        split(search, box, side);
}

static void examine(BoxSearch *search, Interval *box) {
    if (!narrow(search, box) || is_ruled_out_at_ends(search, box))
        return;
    if (is_bounded(search, box)) {
        examine_bounded(search, box);
        return;
    }
    const size_t side = side_by_reach(search, box);
    if (side == search->n || (search->periodic && search->regions.count > MOST_FAR_ROOTS))
        push(search, &search->abandoned, box);
    else
        split(search, box, side);
}

static bool is_periodic(const Tape *tape) {
    for (size_t i = 0; i < tape->step_count; i++) {
        const Expr *node = tape->steps[i].node;
        if (call_info(node)->period > 0)
            return true;
    }
    return false;
}

static BoxSearch search_new(Arena *arena, Solver *solver, const Problem *problem) {
    const size_t n = problem->unknowns.count;
    BoxSearch search = {.solver = solver, .problem = problem, .arena = arena, .n = n};
    const ExprList zeros =
        expr_list_join(arena, problem->equations, problem_hints(arena, solver, problem));
    const ExprList all = expr_list_join(arena, zeros, problem_constraint_values(arena, problem));
    search.targets = ARENA_NEW(arena, Interval, all.count);
    for (size_t i = 0; i < problem->constraint_count; i++)
        search.targets[zeros.count + i] = need_bounds(problem->constraints[i].need);
    search.tape = tape_new(arena, solver->pool, all, problem->unknowns);
    search.periodic = is_periodic(search.tape);
    search.newton = newton_new(arena, solver->pool, problem->equations, problem->unknowns);
    for (size_t i = 0; i < n; i++) {
        const Expr *root = solver_radical(solver, problem->unknowns.items[i]);
        const long order = root ? lround(1 / root->args[1]->value) : 1;
        search.tape->roots[i] = 360 % order ? 1 : (int)order;
    }
    search.small = ARENA_NEW(arena, bool, n);
    search.before = ARENA_NEW(arena, Interval, n);
    search.region = ARENA_NEW(arena, Interval, n);
    return search;
}

static void add_gaps(const BoxSearch *search, GapReason reason, Boxes boxes, size_t first) {
    // Boxes on opposite sides of 0 are kept apart, so that a gap does not cover the middle.
    for (int side = 0; side < 2; side++) {
        Interval *hull = NULL;
        for (size_t k = first; k < boxes.count; k++) {
            if ((boxes.items[k][0].hi > 0) != side)
                continue;
            hull = hull ? hull : boxes.items[k];
            for (size_t i = 0; i < search->n; i++)
                hull[i] = interval_hull(hull[i], boxes.items[k][i]);
        }
        if (hull)
            solver_add_gap(search->solver, reason, search->problem, hull);
    }
}

static bool may_go_on(const BoxSearch *search) {
    const size_t work = search->tape->work + search->newton->jacobian->work;
    return (search->solver->patient || work < BRIEF_WORK) &&
           !ppm_budget_spent(search->solver->budget);
}

// Bounds all the unknowns at once if it can, which spares cutting each of them in turn.
static void bound_box(BoxSearch *search, Interval *box) {
    static const double reaches[] = {4, 64, 1e4, 1e9, 1e18};
    for (size_t k = 0; k < sizeof reaches / sizeof *reaches && !is_bounded(search, box); k++) {
        if (!may_go_on(search) ||
            !tape_excludes_beyond(search->tape, search->targets, box, reaches[k]))
            continue;
        for (size_t i = 0; i < search->n; i++)
            if (!interval_is_bounded(box[i]))
                box[i] = interval_meet(box[i], (Interval){-reaches[k], reaches[k]});
    }
}

static void search_box(Solver *solver, const Problem *problem, const Interval *whole) {
    ARENA_SCRATCH(arena);
    BoxSearch search = search_new(arena, solver, problem);
    bound_box(&search, push(&search, &search.unbounded, whole));
    Interval *box = ARENA_NEW(arena, Interval, search.n);
    GapReason reason = GAP_BUDGET;
    while (may_go_on(&search)) {
        if (search.stuck > MOST_STUCK || search.clusters.count > MOST_CLUSTERS)
            reason = GAP_SINGULAR;
        if (reason != GAP_BUDGET ||
            (!search.bounded.count && search.next_unbounded == search.unbounded.count))
            break;
        Interval *next = search.bounded.count ? search.bounded.items[--search.bounded.count]
                                              : search.unbounded.items[search.next_unbounded++];
        memcpy(box, next, search.n * sizeof *box);
        append(&search.spare, next);
        examine(&search, box);
    }
    for (size_t k = 0; k < search.clusters.count; k++)
        if (!solver->regular_only && !is_known(&search, search.clusters.items[k]))
            solve_cluster(solver, problem, search.clusters.items[k]);
    add_gaps(&search, reason, search.bounded, 0);
    add_gaps(&search, reason, search.unbounded, search.next_unbounded);
    add_gaps(&search, GAP_UNBOUNDED, search.abandoned, 0);
    const Boxes lists[] = {search.bounded, search.unbounded, search.spare,
                           search.regions, search.clusters,  search.abandoned};
    for (size_t k = 0; k < sizeof lists / sizeof *lists; k++)
        free(lists[k].items);
}

// With fewer equations than unknowns: fixes the extra ones and looks for a regular root strictly
// within the constraints, through which a family must then pass.
static bool find_family(Solver *solver, const Problem *problem) {
    static const long guesses[][2] = {{1, 1}, {1, 2}, {1, 10}, {10, 1}, {1, 100}, {1000, 1}};
    const size_t n = problem->unknowns.count, extra = n - problem->equations.count;
    for (size_t k = 0; k < n * sizeof guesses / sizeof *guesses; k++) {
        Problem slice = *problem;
        for (size_t i = 0; i < problem->constraint_count; i++) {
            const Expr *value = problem->constraints[i].value;
            if (expr_varies(value))
                slice = problem_requiring(slice, (Constraint){value, NEED_NONZERO, false});
        }
        for (size_t i = 0; i < extra; i++)
            slice = problem_replacing(
                slice, problem->unknowns.items[(k + i) % n],
                expr_fraction(solver->pool, guesses[k / n][0], guesses[k / n][1]));
        Solver trial = solver_new(solver->arena, solver->pool, solver->state_count, solver->budget);
        trial.regular_only = true;
        solve_by_search(&trial, &slice);
        if (trial.root_count) {
            solver_add_family(solver, problem, extra, trial.roots[0]);
            return true;
        }
    }
    return false;
}

void solve_by_search(Solver *solver, const Problem *problem) {
    const Interval *box = problem_box(problem);
    const size_t n = problem->unknowns.count;
    if (!box || solver_gives_up(solver, problem))
        return;
    if (n == 0 || !newton_is_affordable(n, solver->budget))
        solver_add_gap(solver, n ? GAP_BUDGET : GAP_SIZE, problem, box);
    else if (problem->equations.count >= n || !find_family(solver, problem))
        search_box(solver, problem, box);
}
