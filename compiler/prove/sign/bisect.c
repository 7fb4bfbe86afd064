// Bisects until the bounds on each box settle the sign. No bisection can do that around a zero, so
// there the derivatives are bounded instead.
#include "compiler/prove/sign/bisect.h"

#include "compiler/algebra/derive.h"
#include "compiler/prove/interval/growth.h"

// Around a zero bisection never ends, so it gives up after the first number of boxes, or with a
// large budget after the second for each second of that.
static const double LEAST_BOXES = 400000, BOXES_PER_SECOND = 80000;
enum { MOST_DEPTH = 400, MOST_CURVED = 200, SHRINKINGS = 40 };

// By Cholesky's method, for every symmetric matrix within the bounds. It overwrites them.
static bool is_positive_definite(size_t n, Interval *a) {
    for (size_t k = 0; k < n; k++) {
        if (!(a[k * n + k].lo > 0) || interval_is_empty(a[k * n + k]))
            return false;
        const Interval inverse = interval_inverse(a[k * n + k]);
        for (size_t i = k + 1; i < n; i++)
            for (size_t j = k + 1; j <= i; j++) {
                const Interval product = i == j ? interval_power(a[i * n + k], 2)
                                                : interval_mul(a[i * n + k], a[j * n + k]);
                a[i * n + j] = interval_sub(a[i * n + j], interval_mul(product, inverse));
            }
    }
    return true;
}

// What must hold throughout the box: e rises away from each bound on which the centre lies with a
// slope, and is convex in the other variables.
typedef struct {
    // e, the inward slopes, the lower triangle of the Hessian, and last the other slopes, which
    // need only be continuous.
    ExprList checks;
    size_t slope_count, curved_count;
} Shape;

static bool find_shape_of(const Region *region, const Expr *e, Shape *shape) {
    ExprPool *pool = region->pool;
    const AxisList axes = region_axes_in(region, e);
    ExprList curved = {0}, slopes = {0};
    ARENA_PUSH(region->arena, shape->checks.items, shape->checks.count, e);
    for (size_t i = 0; i < axes.count && axes.count <= MOST_CURVED; i++) {
        const Axis *axis = &region->axes[axes.items[i]];
        const Expr *slope = expr_derive(pool, e, axis->variable);
        const int sign = constant_sign(region, region_at_centre(region, slope));
        const Expr *bound = sign > 0 ? axis->lower : axis->upper;
        if (!axis->centre || sign == SIGN_UNKNOWN || ppm_budget_spent(region->budget) ||
            (sign && (!bound || constant_sign(region, expr_sub(pool, bound, axis->centre)))))
            return false;
        if (sign) {
            ARENA_PUSH(region->arena, shape->checks.items, shape->checks.count,
                       expr_mul(pool, expr_integer(pool, sign), slope));
            continue;
        }
        ARENA_PUSH(region->arena, curved.items, curved.count, axis->variable);
        ARENA_PUSH(region->arena, slopes.items, slopes.count, slope);
    }
    shape->slope_count = shape->checks.count - 1;
    shape->curved_count = curved.count;
    for (size_t i = 0; i < curved.count && !ppm_budget_spent(region->budget); i++)
        for (size_t j = 0; j <= i; j++)
            ARENA_PUSH(region->arena, shape->checks.items, shape->checks.count,
                       expr_derive(pool, slopes.items[i], curved.items[j]));
    for (size_t i = 0; i < slopes.count; i++)
        ARENA_PUSH(region->arena, shape->checks.items, shape->checks.count, slopes.items[i]);
    return axes.count <= MOST_CURVED && !ppm_budget_spent(region->budget);
}

static bool has_shape(const Shape *shape, Tape *tape, const Interval *box, Interval *hessian) {
    if (!tape_enclose(tape, box))
        return false;
    size_t next = 1;
    for (; next <= shape->slope_count; next++)
        if (!(tape_result(tape, next).lo > 0))
            return false;
    for (size_t i = 0; i < shape->curved_count; i++)
        for (size_t j = 0; j <= i; j++)
            hessian[i * shape->curved_count + j] = tape_result(tape, next++);
    return is_positive_definite(shape->curved_count, hessian);
}

// Tries the whole region, and then that many ever smaller boxes.
static const Interval *find_box(const Region *region, const Expr *e, int shrinkings) {
    Shape shape = {0};
    if (constant_sign(region, region_at_centre(region, e)) != 0 ||
        !find_shape_of(region, e, &shape))
        return NULL;
    Tape *tape = tape_new(region->arena, region->pool, shape.checks,
                          region_variables(region->arena, region));
    Interval *hessian = ARENA_NEW(region->arena, Interval, shape.curved_count * shape.curved_count);
    Interval *box = ARENA_NEW(region->arena, Interval, region->count);
    const AxisList axes = region_axes_in(region, e);
    for (size_t i = 0; i < region->count; i++)
        box[i] = region->axes[i].range;
    for (int k = 0; k <= shrinkings && !ppm_budget_spent(region->budget); k++) {
        for (size_t i = 0; i < axes.count && k; i++) {
            const Axis *axis = &region->axes[axes.items[i]];
            const Interval centre = region_enclose(region, axis->centre);
            const double radius = ldexp(axis->typical, -k);
            box[axes.items[i]] =
                interval_meet(axis->range, interval_add(centre, (Interval){-radius, radius}));
        }
        if (has_shape(&shape, tape, box, hessian))
            return box;
    }
    return NULL;
}

const Interval *strict_minimum_box(const Region *region, const Expr *e) {
    return find_box(region, e, SHRINKINGS);
}

bool prove_convex(const Region *region, ExprList terms) {
    for (size_t i = 0; i < terms.count; i++)
        if (region_axes_in(region, terms.items[i]).count > 2)
            return false;
    return find_box(region, expr_sum(region->pool, terms.items, terms.count), 0);
}

// A zero that bisection cannot get past lies at the centre, or else most often in the corner.
static const Interval *corner_box(const Region *region, const Expr *e) {
    Region cornered = *region;
    Axis *axes = arena_copy(region->arena, region->axes, region->count, sizeof *axes);
    for (size_t i = 0; i < region->count; i++)
        axes[i].centre = axes[i].lower;
    cornered.axes = axes;
    return strict_minimum_box(&cornered, e);
}

typedef struct {
    const Region *region;
    Tape *tape;
    AxisList axes;
    const Interval *cores[2]; // where the sign is known already, or NULL
    Interval *box, *middle;
    bool *open_at_zero; // by axis
    bool strictly;
    double boxes_left;
} Bisection;

static bool is_within(const Bisection *work, const Interval *core) {
    for (size_t i = 0; core && i < work->axes.count; i++) {
        const size_t k = work->axes.items[i];
        if (work->box[k].lo < core[k].lo || work->box[k].hi > core[k].hi)
            return false;
    }
    return core;
}

static bool is_settled(const Bisection *work) {
    static const Interval wrong = {-INFINITY, 0};
    if (is_within(work, work->cores[0]) || is_within(work, work->cores[1]))
        return true;
    tape_enclose(work->tape, work->box);
    const double least = tape_result(work->tape, 0).lo;
    return least > 0 || (least == 0 && !work->strictly) ||
           tape_excludes_far(work->tape, &wrong, work->box) ||
           (!work->strictly &&
            tape_excludes_near_zero(work->tape, &wrong, work->box, work->open_at_zero));
}

// Whether the value is negative at a point of the box, which is then kept as a hint.
static bool is_refuted(const Bisection *work) {
    const Region *region = work->region;
    for (size_t i = 0; i < region->count; i++)
        work->middle[i] = interval_point(interval_split_point(work->box[i]));
    tape_enclose(work->tape, work->middle);
    const Interval value = tape_result(work->tape, 0);
    if (value.hi >= 0 || interval_is_empty(value))
        return false;
    Point point = ARENA_NEW(region->arena, const Expr *, region->count);
    for (size_t i = 0; i < work->axes.count; i++)
        point[work->axes.items[i]] =
            expr_double(region->pool, work->middle[work->axes.items[i]].lo);
    region_hint(region, point);
    return true;
}

static bool bisect(Bisection *work, size_t depth) {
    if (is_settled(work))
        return true;
    if (depth == MOST_DEPTH || work->boxes_left-- <= 0 || is_refuted(work) ||
        ppm_budget_spent(work->region->budget))
        return false;
    Interval *side = &work->box[work->axes.items[depth % work->axes.count]];
    const Interval whole = *side;
    const double cut = interval_split_point(whole);
    if (!(whole.lo < cut && cut < whole.hi))
        return bisect(work, depth + 1);
    *side = (Interval){whole.lo, cut};
    bool proved = bisect(work, depth + 1);
    *side = (Interval){cut, whole.hi};
    proved = proved && bisect(work, depth + 1);
    *side = whole;
    return proved;
}

bool prove_by_bisection(const Region *region, const Expr *e, bool strictly) {
    Bisection work = {
        .region = region,
        .tape = tape_new(region->arena, region->pool, (ExprList){&e, 1},
                         region_variables(region->arena, region)),
        .axes = region_axes_in(region, e),
        .cores = {strict_minimum_box(region, e), strictly ? NULL : corner_box(region, e)},
        .box = ARENA_NEW(region->arena, Interval, region->count),
        .middle = ARENA_NEW(region->arena, Interval, region->count),
        .open_at_zero = ARENA_NEW(region->arena, bool, region->count),
        .strictly = strictly,
        .boxes_left = fmax(LEAST_BOXES, BOXES_PER_SECOND * ppm_budget_left(region->budget))};
    // An axis that does not occur would only hinder the bounds at the far ends.
    for (size_t i = 0; i < region->count; i++)
        work.box[i] = interval_point(1);
    for (size_t i = 0; i < work.axes.count; i++) {
        const size_t k = work.axes.items[i];
        work.box[k] = region->axes[k].range;
        work.open_at_zero[k] = work.box[k].lo >= 0;
    }
    return work.axes.count && work.axes.count <= MOST_BISECTED && bisect(&work, 0);
}
