// `claim bounded`: W' + eta*W <= mu. A numerical search proposes eta and mu, and they are then
// proved.
#include "compiler/analysis/claims/claim_check.h"

#include "compiler/prove/sign/prove.h"
#include "compiler/prove/sign/sample.h"
#include "compiler/prove/sign/terms.h"

enum {
    ETA_COUNT = 66, // three to a decade, from 10 down to 2e-21
    STARTS = 8,     // of the descents that estimate a minimum
    MOST_PROOFS = 4,
};

// A descent that gets this deep is taken to have no end.
static const double BOTTOMLESS = 1e90;
// One that gets this near 0 is taken to end on it.
static const double AS_GOOD_AS_ZERO = 1e-30;
// Of a unit in the third digit: so much may be rounding, in a number that has just three.
static const double DIGIT_ROUNDING = 1e-9;
// These lift a number past its own rounding: a factor, and a term for where it has underflowed.
static const double LIFT_FACTOR = 1.001, LIFT_TERM = 1e-100;
// A smaller eta means slower convergence, so it must bring the bound down to this part.
static const double WORTHWHILE = 0.95;
// An estimated depth may fall short, and a looser bound is easier to prove.
static const struct {
    double times, plus;
} MARGINS[] = {{1, 0}, {1.1, 0}, {2, 1}, {1e4, 1e4}, {1e12, 1e12}};

// -(W' + eta*W), or something below it, in parts that are bounded below one by one.
typedef struct {
    const Expr *eta;
    Separation split;
    double *depths; // by part: how far below 0 it seems to go
    double *lowest; // by axis: where that is
    double mu;      // infinite if a part seems to have no bound
} BoundProposal;

static const Expr *decimal(ExprPool *pool, long digits, long exponent) {
    const Expr *unit = expr_pow(pool, expr_integer(pool, 10), expr_integer(pool, exponent));
    return expr_mul(pool, expr_integer(pool, digits), unit);
}

// The next number above with three digits.
static const Expr *rounded_up(ExprPool *pool, double x) {
    if (x <= 0)
        return expr_integer(pool, 0);
    const double exponent = floor(log10(x)) - 2;
    return decimal(pool, (long)ceil(x / pow(10, exponent) - DIGIT_ROUNDING), (long)exponent);
}

static BoundProposal estimate(const Region *region, const Expr *eta, ExprList terms) {
    BoundProposal proposal = {eta, separate(region, terms), NULL,
                              ARENA_NEW(region->arena, double, region->count), 0};
    const ExprList parts = proposal.split.parts;
    proposal.depths = ARENA_NEW(region->arena, double, parts.count);
    proposal.mu = -constant_value(proposal.split.constant);
    for (size_t i = 0; i < parts.count && isfinite(proposal.mu); i++) {
        Sampler sampler = sampler_new(region, parts.items[i]);
        double *point = sampler_point(&sampler);
        const double least = sampler_minimum(&sampler, point, STARTS);
        for (size_t j = 0; j < sampler.axes.count; j++)
            proposal.lowest[sampler.axes.items[j]] = point[sampler.axes.items[j]];
        proposal.depths[i] = least < -BOTTOMLESS || isinf(least) ? INFINITY : fmax(-least, 0);
        proposal.mu += proposal.depths[i];
    }
    return proposal;
}

// As on paper, the losses that couple the states are dropped, unless the bound needs them.
static BoundProposal propose(const ClaimCheck *check, const Expr *change, const Expr *eta) {
    const Region *region = &check->region;
    ExprPool *pool = region->pool;
    const ExprList terms = terms_of(
        region, expr_neg(pool, expr_add(pool, change, expr_mul(pool, eta, check->function))));
    const ExprList lesser = terms_without_gains(region, terms);
    const BoundProposal uncoupled = estimate(region, eta, lesser);
    return isfinite(uncoupled.mu) || lesser.count == terms.count ? uncoupled
                                                                 : estimate(region, eta, terms);
}

// A proved bound on how far below 0 the part goes, or NULL.
static const Expr *prove_depth(const Region *region, const Expr *part, double depth) {
    for (size_t i = 0; i < sizeof MARGINS / sizeof *MARGINS; i++) {
        const Expr *bound = rounded_up(region->pool, depth * MARGINS[i].times + MARGINS[i].plus);
        const Region hurried = region_sharing_budget(*region, i ? SHARE_STEP : SHARE_QUICK);
        if ((i ? prove_nonnegative : prove_by_algebra)(&hurried,
                                                       expr_add(region->pool, part, bound)))
            return bound;
    }
    return NULL;
}

// A transcendental term is bounded most tightly near the centre, so that goes where it matters.
static Region centred_near(Region region, const double *lowest) {
    Axis *axes = arena_copy(region.arena, region.axes, region.count, sizeof *axes);
    for (size_t i = 0; i < region.count; i++) {
        const Expr *size =
            rounded_up(region.pool, fabs(lowest[i]) > AS_GOOD_AS_ZERO ? fabs(lowest[i]) : 0);
        const Expr *centre = lowest[i] < 0 ? expr_neg(region.pool, size) : size;
        axes[i].centre = axis_has_inside(&axes[i], centre->value) ? centre : NULL;
    }
    region.axes = axes;
    return region;
}

// Whether `e` is never negative on the faces of the region along the axes from `first` on.
static bool prove_on_faces(const Region *region, const Expr *e, size_t first) {
    for (size_t i = 2 * first; i < 2 * region->count && e->uses & USES_SWITCH; i++) {
        const Axis *axis = &region->axes[i / 2];
        const Expr *bound = i % 2 ? axis->upper : axis->lower;
        const Expr *face = bound ? expr_replace(region->pool, e, axis->variable, bound) : e;
        if (face != e && face->kind != EXPR_UNDEFINED &&
            !(prove_nonnegative(region, face) && prove_on_faces(region, face, i / 2 + 1)))
            return false;
    }
    return true;
}

// Returns mu, or NULL.
static const Expr *prove_proposal(const ClaimCheck *check, const Expr *change,
                                  const BoundProposal *proposal) {
    const Region region =
        centred_near(region_sharing_budget(check->region, SHARE_STEP), proposal->lowest);
    ExprPool *pool = region.pool;
    const Expr *sum = expr_neg(pool, proposal->split.constant);
    for (size_t i = 0; i < proposal->split.parts.count; i++) {
        const Expr *depth =
            prove_depth(&region, proposal->split.parts.items[i], proposal->depths[i]);
        if (!depth)
            return NULL;
        sum = expr_add(pool, sum, depth);
    }
    const Expr *mu = rounded_up(pool, constant_value(sum));
    const int spare = constant_sign(&region, expr_sub(pool, mu, sum));
    if (spare != 0 && spare != 1)
        mu = rounded_up(pool, LIFT_FACTOR * constant_value(sum) + LIFT_TERM);
    const Expr *room =
        expr_sub(pool, mu, expr_add(pool, change, expr_mul(pool, proposal->eta, check->function)));
    const Jumps jumps = jumps_of(check, &room, 1);
    return !jumps || (jumps == JUMPS_ACROSS && prove_on_faces(&check->region, room, 0)) ? mu : NULL;
}

// The proposal from `*next` on at which mu/eta, the bound on W, stops improving.
static BoundProposal best_proposal(const ClaimCheck *check, const Expr *change, int *next) {
    static const long digits[] = {10, 5, 2};
    BoundProposal best = {.mu = INFINITY};
    for (; *next < ETA_COUNT && !ppm_budget_spent(check->region.budget); ++*next) {
        const Expr *eta = decimal(check->region.pool, digits[*next % 3], -*next / 3);
        const BoundProposal proposal = propose(check, change, eta);
        if (best.eta && isfinite(best.mu) &&
            !(fmax(proposal.mu, 0) / eta->value < WORTHWHILE * best.mu / best.eta->value))
            break;
        best = proposal;
    }
    return best;
}

bool judge_bounded(ClaimCheck *check) {
    const Expr *change = along_solutions(check, check->function, check->meaning.rates);
    show_derivative(check, change, NULL);
    const ExprList terms = terms_of(&check->region, change);
    change = expr_sum(check->region.pool, terms.items, terms.count);
    if (!check_no_escape(check, change))
        return false;
    // After each proof that fails, eta skips one more decade.
    for (int next = 0, proofs = 0; proofs < MOST_PROOFS; proofs++, next += 3 * proofs) {
        const BoundProposal proposal = best_proposal(check, change, &next);
        if (!proposal.eta || !isfinite(proposal.mu))
            break;
        const Expr *mu = prove_proposal(check, change, &proposal);
        if (mu)
            return CONCLUDE(check, FINDING_W_BOUNDED, .eta = proposal.eta, .mu = mu);
    }
    return CONCLUDE(check, FINDING_W_BOUND_OPEN);
}
