// Refutes `claim bounded` by a curve in s >= 1, on which each coordinate stays put, grows as a
// power of s, or nears a bound as one. Two values in double precision screen a curve, and limits
// decide.
#include "compiler/analysis/claims/claim_check.h"

#include "compiler/algebra/costs.h"
#include "compiler/prove/roots/problem.h"
#include "compiler/prove/sign/sample.h"

enum { RANDOM_CURVES = 4000, MOST_LIMITS = 150, HIGHEST_POWER = 3, WIDEST_DECADES = 8 };

// The two values of s: large enough for the leading terms to prevail, and not to overflow.
static const double NEAR = 1e6, FAR = 1e12;
// What changes by these factors between them has not settled. Even a logarithm doubles.
static const double GROWN = 1.5, SHRUNK = 0.7;

// The coordinate base + size*s^power, where a NULL base is 0.
typedef struct {
    const Expr *base;
    double size;
    int power;
} Course;

typedef struct {
    const Region *region;
    const Expr *w, *change;
    Course *courses; // by axis
    double *values;
} Chase;

// The kind of a limit along the curve, and the sign with which it is approached.
static LimitKind limit_along(const Region *region, const Expr *e, Point curve, int *sign) {
    const Approach approach = region_approach(region);
    const Expr *small = expr_leaf(region->pool, EXPR_SYMBOL, SYMBOL_SMALL);
    const Expr *along = expr_replace(region->pool, region_at(region, e, curve), small,
                                     expr_pow(region->pool, small, expr_integer(region->pool, -1)));
    const Limit limit = expr_limit(&approach, along);
    *sign = limit.coefficient ? constant_sign(region, limit.coefficient) : SIGN_UNKNOWN;
    return along->kind == EXPR_UNDEFINED || (limit.kind != LIMIT_ZERO && abs(*sign) != 1)
               ? LIMIT_UNKNOWN
               : limit.kind;
}

// W tends to infinity and W'/W to nothing negative, or W' does and W/W' to nothing negative.
static bool escapes(const Chase *chase, Point curve) {
    const Region *region = chase->region;
    const Expr *pair[] = {chase->w, chase->change};
    for (int i = 0; i < 2; i++) {
        int sign = 0;
        if (limit_along(region, pair[i], curve, &sign) != LIMIT_INFINITE || sign != 1)
            continue;
        const LimitKind ratio =
            limit_along(region, expr_div(region->pool, pair[!i], pair[i]), curve, &sign);
        if (ratio == LIMIT_ZERO || (ratio != LIMIT_UNKNOWN && sign == 1))
            return true;
    }
    return false;
}

static void evaluate_at(const Chase *chase, double s, double *w, double *change) {
    const Region *region = chase->region;
    for (size_t i = 0; i < region->count; i++) {
        const Course course = chase->courses[i];
        chase->values[i] =
            (course.base ? constant_value(course.base) : 0) + course.size * pow(s, course.power);
    }
    const ExprPoint point = {.time = chase->values[region->count - 1], .states = chase->values};
    *w = expr_evaluate(chase->w, &point);
    *change = expr_evaluate(chase->change, &point);
}

static bool looks_promising(const Chase *chase) {
    double w[2], change[2];
    evaluate_at(chase, NEAR, &w[0], &change[0]);
    evaluate_at(chase, FAR, &w[1], &change[1]);
    if (change[1] > GROWN * fabs(change[0]))
        return true;
    return w[1] > GROWN * fabs(w[0]) &&
           (change[1] >= 0 || fabs(change[1] / w[1]) < SHRUNK * fabs(change[0] / w[0]));
}

static Point curve_of(const Chase *chase) {
    const Region *region = chase->region;
    ExprPool *pool = region->pool;
    Point curve = ARENA_NEW(region->arena, const Expr *, region->count);
    for (size_t i = 0; i < region->count; i++) {
        const Course course = chase->courses[i];
        curve[i] = expr_mul(pool, expr_double(pool, course.size),
                            expr_pow(pool, expr_leaf(pool, EXPR_SYMBOL, SYMBOL_SMALL),
                                     expr_integer(pool, course.power)));
        curve[i] = course.base ? expr_add(pool, course.base, curve[i]) : curve[i];
    }
    return curve;
}

// A course that starts at a bound, if there is one, and keeps within the range.
static Course course_within(const Axis *axis, bool from_above, double size, int power) {
    const double width = axis->range.hi - axis->range.lo;
    if (isfinite(width)) {
        size = fmin(size, pow(10, floor(log10(width / 2))));
        power = power > 0 ? -power : power;
    }
    if (axis->upper && (from_above || !axis->lower))
        return (Course){axis->upper, -size, power};
    return (Course){axis->lower, from_above && !axis->lower ? -size : size, power};
}

// One coordinate moves, while the others rest on their bounds or near them.
static void choose_simple(Chase *chase, size_t which) {
    const size_t n = chase->region->count, moving = which % n, variant = which / n;
    for (size_t i = 0; i < n; i++) {
        const bool flipped = i == moving && variant & 2;
        chase->courses[i] = course_within(&chase->region->axes[i], flipped,
                                          i == moving || variant & 1, i == moving);
    }
}

static void choose_at_random(Chase *chase, Sampler *sampler, size_t round) {
    static const double digits[] = {1, 2, 5};
    static const int powers[] = {0, 0, 0, 1, 1, 2, HIGHEST_POWER, -1};
    const size_t decades = 1 + round * WIDEST_DECADES / RANDOM_CURVES;
    for (size_t i = 0; i < chase->region->count; i++) {
        const Axis *axis = &chase->region->axes[i];
        const double exponent = floor(log10(axis->typical)) - (double)decades +
                                (double)sampler_choose(sampler, 2 * decades + 1);
        const size_t kind = sampler_choose(sampler, sizeof powers / sizeof *powers);
        const double size = kind ? digits[sampler_choose(sampler, 3)] * pow(10, exponent) : 0;
        chase->courses[i] = course_within(axis, sampler_choose(sampler, 2), size, powers[kind]);
    }
}

// The finding has the curve as its `other`, and as the counterexample a far point on it.
static bool refute_along(const ClaimCheck *check, Point curve) {
    ExprPool *pool = check->region.pool;
    Point far = ARENA_NEW(check->region.arena, const Expr *, check->region.count);
    for (size_t i = 0; i < check->region.count; i++)
        far[i] = expr_replace(pool, curve[i], expr_leaf(pool, EXPR_SYMBOL, SYMBOL_SMALL),
                              expr_double(pool, NEAR));
    return CONCLUDE(check, FINDING_W_ESCAPES, .at = far, .other = curve);
}

bool check_no_escape(const ClaimCheck *check, const Expr *change) {
    const Region region = region_sharing_budget(check->region, SHARE_QUICK);
    const size_t n = region.count, simple = 4 * n;
    const Expr *pair[] = {check->function, change};
    const size_t visits = 2 * (expr_nodes(region.arena, pair, 2).count + n); // to screen a curve
    Chase chase = {&region, check->function, change, ARENA_NEW(region.arena, Course, n),
                   ARENA_NEW(region.arena, double, n)};
    Sampler sampler = sampler_new(&region, chase.w);
    for (size_t i = 0, limits = 0; i < simple + RANDOM_CURVES; i++) {
        if (limits > MOST_LIMITS || ppm_budget_spent(region.budget))
            break;
        if (i < simple)
            choose_simple(&chase, i);
        else
            choose_at_random(&chase, &sampler, i - simple);
        ppm_charge(region.budget.context, COST_VISIT * (double)visits);
        Point curve = looks_promising(&chase) ? curve_of(&chase) : NULL;
        limits += curve != NULL;
        if (curve && escapes(&chase, curve))
            return refute_along(check, curve);
    }
    return true;
}
