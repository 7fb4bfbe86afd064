// Piecewise functions become their pieces, and transcendental ones new variables.
#include "compiler/prove/sign/relax.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/derive.h"
#include "compiler/prove/roots/piecewise.h"
#include "compiler/prove/roots/problem.h"

enum {
    HIGHEST_KEPT_ROOT = 20,             // a higher one would make polynomials of too high a degree
    MOST_SIDES = 12,                    // each may double the number of pieces
    LARGEST_BOUND = 1000 * 1000 * 1000, // fits a long anywhere
};

typedef struct {
    Region *region;
    Relaxation how;
} Relaxer;

static bool is_algebraic(const Region *region, const Expr *e) {
    if (!is_varying(e) || !e->count || e->kind == EXPR_SUM || e->kind == EXPR_PRODUCT)
        return true;
    if (e->kind != EXPR_POWER || e->args[1]->kind != EXPR_NUMBER)
        return false;
    const Expr *base = e->args[0], *exponent = e->args[1];
    return expr_is_integer(exponent) ||
           (!base->count && region_enclose(region, base).lo >= 0 &&
            mpz_cmp_ui(mpq_denref(exponent->number), HIGHEST_KEPT_ROOT) <= 0);
}

// The one argument that varies, if the node is smooth in it between any two of its values.
static const Expr *smooth_argument(const Region *region, const Expr *e) {
    if (e->kind == EXPR_CALL)
        return call_info(e)->has_poles || call_info(e)->smoothness != CALL_SMOOTH ? NULL
                                                                                  : e->args[0];
    if (e->kind != EXPR_POWER || (is_varying(e->args[0]) && is_varying(e->args[1])) ||
        !(region_enclose(region, e->args[0]).lo >= 0))
        return NULL;
    return e->args[is_varying(e->args[1])];
}

// log(g/g*) is (g - g*)/m for an m between the two, which is (g* + s*g)/(1 + s) for some s > 0.
static const Expr *log_slope(Region *region, const Expr *g, const Expr *centre) {
    ExprPool *pool = region->pool;
    const Expr *one = expr_integer(pool, 1);
    const Expr *s = region_add_symbol(region, INTERVAL_NONNEGATIVE, one);
    return expr_div(pool, expr_add(pool, one, s), expr_add(pool, centre, expr_mul(pool, s, g)));
}

static const Expr *mean_slope(Region *region, const Expr *e, const Expr *g, const Expr *centre) {
    ExprPool *pool = region->pool;
    Region wider = *region;
    const Expr *u = region_add_symbol(
        &wider, interval_hull(region_enclose(region, g), region_enclose(region, centre)), NULL);
    const Expr *slope = expr_derive(pool, expr_replace(pool, e, g, u), u);
    return region_add_symbol(region, region_enclose(&wider, slope), expr_integer(pool, 1));
}

// exp(|g|) is at least 1 + |g| + g^2/2, which shows how fast it outgrows a factor. NULL unless `e`
// is the exponential of something that keeps its sign.
static const Expr *relax_exponential(Region *region, const Expr *e) {
    ExprPool *pool = region->pool;
    if (!expr_calls(e, BUILTIN_EXP))
        return NULL;
    const Interval range = region_enclose(region, e->args[0]);
    const bool rises = range.lo >= 0;
    if (interval_is_bounded(range) || !(rises || range.hi <= 0))
        return NULL;
    const Expr *size = rises ? e->args[0] : expr_neg(pool, e->args[0]);
    const Expr *terms[] = {expr_integer(pool, 1), size,
                           expr_mul(pool, expr_fraction(pool, 1, 2), expr_mul(pool, size, size))};
    const Expr *factor =
        region_add_symbol(region, rises ? (Interval){1, INFINITY} : (Interval){0, 1}, NULL);
    return (rises ? expr_mul : expr_div)(pool, factor, expr_sum(pool, terms, 3));
}

// Adds the sides that keep `e` between the whole numbers around a range.
static void keep_within(Region *region, const Expr *e, Interval range) {
    for (int side = -1; side <= 1; side += 2) {
        const double bound = side < 0 ? floor(range.lo) : ceil(range.hi);
        if (!(fabs(bound) < LARGEST_BOUND) || !(range.lo < range.hi))
            continue;
        const Expr *gap = expr_sub(region->pool, e, expr_integer(region->pool, (long)bound));
        region->sides = expr_list_with(region->arena, region->sides,
                                       side < 0 ? gap : expr_neg(region->pool, gap));
    }
}

static const Expr *relax_rule(void *context, const Expr *e) {
    const Relaxer *relaxer = context;
    Region *region = relaxer->region;
    ExprPool *pool = region->pool;
    if (is_algebraic(region, e))
        return e;
    const Expr *exponential = relaxer->how == RELAX_RANGE ? relax_exponential(region, e) : NULL;
    if (exponential)
        return exponential;
    const Expr *level = region_tidy(region, region_at_centre(region, e));
    if (is_varying(level) || !isfinite(constant_value(level)))
        level = NULL;
    const Expr *g = relaxer->how == RELAX_SLOPE && level ? smooth_argument(region, e) : NULL;
    const Expr *centre = g ? region_at_centre(region, g) : NULL;
    if (!g || is_varying(centre))
        return region_add_symbol(region, region_enclose(region, e), level);
    const bool is_log = expr_calls(e, BUILTIN_LOG);
    const Expr *slope = is_log ? log_slope(region, g, centre) : mean_slope(region, e, g, centre);
    const Expr *line = expr_add(pool, level, expr_mul(pool, slope, expr_sub(pool, g, centre)));
    if (!is_log)
        keep_within(region, line, region_enclose(region, e));
    return line;
}

const Expr *relax(Region *region, const Expr *e, Relaxation how) {
    Relaxer relaxer = {region, how};
    ExprMap memo = {.arena = region->arena};
    const ExprList sides = region->sides;
    region->sides = (ExprList){0};
    for (size_t i = 0; i < sides.count; i++) {
        const Expr *side = expr_rewrite(region->pool, region_tidy(region, sides.items[i]),
                                        relax_rule, &relaxer, &memo);
        region->sides = expr_list_with(region->arena, region->sides, side);
    }
    return expr_rewrite(region->pool, region_tidy(region, e), relax_rule, &relaxer, &memo);
}

static bool is_side(const Region *region, const Expr *e) {
    return expr_list_find(region->sides, e) < region->sides.count;
}

static bool visit_side(const Region *region, const Expr *side, const Expr *e, PieceVisit visit,
                       void *context) {
    if (region_enclose(region, side).hi <= 0 || is_side(region, expr_neg(region->pool, side)))
        return true;
    Region piece = *region;
    if (!is_side(region, side) && !(region_enclose(region, side).lo >= 0))
        piece.sides = expr_list_with(region->arena, region->sides, side);
    return for_each_piece(&piece, e, visit, context);
}

bool for_each_piece(const Region *region, const Expr *e, PieceVisit visit, void *context) {
    ExprPool *pool = region->pool;
    const Expr *node = switch_within(e);
    if (region->sides.count > MOST_SIDES || ppm_budget_spent(region->budget))
        return false;
    if (!node)
        return visit(context, region, e);
    const Switch choice = switch_of(pool, node);
    if (!choice.test) {
        Region wider = *region;
        const Expr *stair = region_add_symbol(&wider, region_enclose(region, node), NULL);
        return for_each_piece(&wider, expr_replace(pool, e, node, stair), visit, context);
    }
    if (region_vanishes(region, choice.test))
        return for_each_piece(region, expr_replace(pool, e, node, choice.outcomes[1]), visit,
                              context);
    return visit_side(region, expr_neg(pool, choice.test),
                      expr_replace(pool, e, node, choice.outcomes[0]), visit, context) &&
           visit_side(region, choice.test, expr_replace(pool, e, node, choice.outcomes[2]), visit,
                      context);
}
