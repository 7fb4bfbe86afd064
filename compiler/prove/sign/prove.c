// The methods of proof, in the order in which they are tried.
#include "compiler/prove/sign/prove.h"

#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"
#include "compiler/prove/sign/bisect.h"
#include "compiler/prove/sign/polynomial.h"
#include "compiler/prove/sign/relax.h"
#include "compiler/prove/sign/terms.h"

// The shares of what is left of the budget that go to a method when others are to follow: the
// likeliest one, one of two, one of several, and a mere preparation.
static const double MAIN_SHARE = 0.7, EVEN_SHARE = 0.5, SHORTCUT_SHARE = 0.4, TIDYING_SHARE = 0.2;

typedef bool (*ProofMethod)(const Region *region, const Expr *e);

static bool is_plainly_nonnegative(const Region *region, const Expr *e) {
    const int sign = constant_sign(region, e);
    return sign == 0 || sign == 1 || (is_varying(e) && region_enclose(region, e).lo >= 0);
}

static bool prove_relaxed(const Region *region, const Expr *e) {
    Region ranged = region_sharing_budget(*region, MAIN_SHARE), sloped = *region;
    const Expr *by_range = relax(&ranged, e, RELAX_RANGE);
    if (prove_polynomial(&ranged, by_range))
        return true;
    const Expr *by_slope = relax(&sloped, e, RELAX_SLOPE);
    return by_slope != by_range && prove_polynomial(&sloped, by_slope);
}

static bool prove_parts(const Region *region, Separation split, ProofMethod method) {
    if (!is_plainly_nonnegative(region, split.constant))
        return false;
    for (size_t i = 0; i < split.parts.count; i++)
        if (!is_plainly_nonnegative(region, split.parts.items[i]) &&
            !method(region, split.parts.items[i]))
            return false;
    return true;
}

static bool prove_smooth(void *context, const Region *region, const Expr *e) {
    (void)context;
    if (is_plainly_nonnegative(region, e))
        return true;
    const Region hurried = region_sharing_budget(*region, SHORTCUT_SHARE);
    const ExprList terms = terms_of(region, e);
    const Separation split = separate(region, terms);
    if (split.parts.count != 1 && prove_parts(&hurried, split, prove_relaxed))
        return true;
    if (prove_convex(&hurried, terms))
        return true;
    const Separation lesser = separate(region, terms_uncoupled(&hurried, terms));
    if (lesser.parts.count != split.parts.count && prove_parts(&hurried, lesser, prove_relaxed))
        return true;
    return prove_relaxed(region, e);
}

bool prove_by_algebra(const Region *region, const Expr *e) {
    return e->kind != EXPR_UNDEFINED && for_each_piece(region, e, prove_smooth, NULL) &&
           !expr_pool_overflowed(region->pool);
}

// Without its factors of plain sign, which are often 0 on the boundary.
static const Expr *essential_factor(const Region *region, const Expr *e) {
    ExprPool *pool = region->pool;
    const Expr *factored = expr_factored(pool, region_tidy(region, e),
                                         ppm_budget_share(region->budget, TIDYING_SHARE));
    const ExprSlice factors = expr_operands(&factored, EXPR_PRODUCT);
    const Expr *rest = expr_integer(pool, 1);
    bool dropped_zero = false;
    for (size_t i = 0; i < factors.count; i++) {
        const Interval bounds = region_enclose(region, factors.items[i]);
        if (bounds.lo >= 0 || bounds.hi <= 0)
            dropped_zero |= interval_has(bounds, 0);
        if (!(bounds.lo >= 0))
            rest = bounds.hi <= 0 ? expr_neg(pool, rest)
                                  : expr_mul(pool, rest, expr_simplify(pool, factors.items[i]));
    }
    return dropped_zero ? rest : e;
}

static bool prove_by_intervals(const Region *region, const Expr *e) {
    if (region_axes_in(region, e).count > MOST_BISECTED)
        return false;
    const Expr *essential = essential_factor(region, e);
    const Region hurried = region_sharing_budget(*region, EVEN_SHARE);
    return (essential != e && prove_by_bisection(&hurried, essential, false)) ||
           prove_by_bisection(region, e, false);
}

bool prove_nonnegative(const Region *region, const Expr *e) {
    const Region first = region_sharing_budget(*region, MAIN_SHARE);
    const size_t hints = region->hints->count;
    if (prove_by_algebra(&first, e))
        return true;
    // For a rational expression a hint is nearly always a counterexample.
    if (e->kind == EXPR_UNDEFINED || (region->hints->count > hints && is_rational(region, e)))
        return false;
    const Separation split = separate(region, terms_of(region, e));
    const Region hurried = region_sharing_budget(*region, EVEN_SHARE);
    return ((split.parts.count > 1 && prove_parts(&hurried, split, prove_by_intervals)) ||
            prove_by_intervals(region, e)) &&
           !expr_pool_overflowed(region->pool);
}
