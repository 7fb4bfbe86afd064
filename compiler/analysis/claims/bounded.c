// `claim bounded`: W' + eta*W <= mu. A numerical search proposes eta and mu, and they are then
// proved.
#include "compiler/analysis/claims/trial.h"

#include "compiler/analysis/claims/escape.h"
#include "compiler/base/text.h"
#include "compiler/prove/sign/prove.h"
#include "compiler/prove/sign/sample.h"
#include "compiler/prove/sign/terms.h"

enum { LARGEST_DECADE = 1, ETA_COUNT = 66, STARTS = 8, MOST_PROOFS = 4, WITNESS_AT = 1000000 };

// -(W' + eta*W), or something below it, in parts that are bounded below one by one.
typedef struct {
    const Expr *eta;
    Separation split;
    double *depths; // by part: how far below 0 it seems to go
    double *lowest; // by axis: where that is
    double mu;      // infinite if a part seems to have no bound
} Proposal;

// 10, 5, 2, 1, 0.5 and so on.
static const Expr *eta_number(ExprPool *pool, int which) {
    static const long divisors[] = {1, 2, 5};
    return expr_div(
        pool,
        expr_pow(pool, expr_integer(pool, 10), expr_integer(pool, LARGEST_DECADE - which / 3)),
        expr_integer(pool, divisors[which % 3]));
}

// The next number above with three digits.
static const Expr *rounded_up(ExprPool *pool, double x) {
    if (x <= 0)
        return expr_integer(pool, 0);
    const double exponent = floor(log10(x)) - 2;
    return expr_mul(pool, expr_integer(pool, (long)ceil(x / pow(10, exponent) - 1e-9)),
                    expr_pow(pool, expr_integer(pool, 10), expr_integer(pool, (long)exponent)));
}

static Proposal estimate(const Region *region, const Expr *eta, ExprList terms) {
    Proposal proposal = {eta, separate(region, terms), NULL,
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
        proposal.depths[i] = least < -1e90 || isinf(least) ? INFINITY : fmax(-least, 0);
        proposal.mu += proposal.depths[i];
    }
    return proposal;
}

// As on paper, the losses that couple the states are dropped, unless the bound needs them.
static Proposal propose(const Trial *trial, const Expr *change, const Expr *eta) {
    const Region *region = &trial->region;
    ExprPool *pool = region->pool;
    const ExprList terms = terms_of(
        region, expr_neg(pool, expr_add(pool, change, expr_mul(pool, eta, trial->function))));
    const ExprList lesser = terms_without_gains(region, terms);
    const Proposal uncoupled = estimate(region, eta, lesser);
    return isfinite(uncoupled.mu) || lesser.count == terms.count ? uncoupled
                                                                 : estimate(region, eta, terms);
}

// A proved bound on how far below 0 the part goes, or NULL. The estimate may fall short.
static const Expr *prove_depth(const Region *region, const Expr *part, double depth) {
    static const struct {
        double times, plus;
    } margins[] = {{1, 0}, {1.1, 0}, {2, 1}, {1e4, 1e4}, {1e12, 1e12}};
    for (size_t i = 0; i < sizeof margins / sizeof *margins; i++) {
        const Expr *bound = rounded_up(region->pool, depth * margins[i].times + margins[i].plus);
        const Region hurried = region_sharing_time(*region, i ? 0.4 : 0.2);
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
        const Expr *size = rounded_up(region.pool, fabs(lowest[i]) > 1e-30 ? fabs(lowest[i]) : 0);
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

static bool prove_across_jumps(const Trial *trial, const Expr *change, const Expr *eta,
                               const Expr *mu) {
    ExprPool *pool = trial->region.pool;
    const Expr *room =
        expr_sub(pool, mu, expr_add(pool, change, expr_mul(pool, eta, trial->function)));
    const Jumps jumps = jumps_of(trial, &room, 1);
    return jumps == JUMPS_NONE ||
           (jumps == JUMPS_ACROSS && prove_on_faces(&trial->region, room, 0));
}

static bool prove_proposal(const Trial *trial, const Expr *change, const Proposal *proposal) {
    const Region region = centred_near(region_sharing_time(trial->region, 0.6), proposal->lowest);
    ExprPool *pool = region.pool;
    const Expr *sum = expr_neg(pool, proposal->split.constant);
    for (size_t i = 0; i < proposal->split.parts.count; i++) {
        const Expr *depth =
            prove_depth(&region, proposal->split.parts.items[i], proposal->depths[i]);
        if (!depth)
            return false;
        sum = expr_add(pool, sum, depth);
    }
    const Expr *mu = rounded_up(pool, constant_value(sum));
    const int spare = constant_sign(&region, expr_sub(pool, mu, sum));
    if (spare != 0 && spare != 1)
        mu = rounded_up(pool, 1.001 * constant_value(sum) + 1e-100);
    if (!prove_across_jumps(trial, change, proposal->eta, mu))
        return false;
    trial->result->eta = proposal->eta;
    trial->result->mu = mu;
    conclude(trial, CLAIM_HOLDS,
             "W' + eta*W <= mu throughout the domain with eta = %s and mu = %s, so in the long run "
             "W is at most %s",
             trial_text(trial, proposal->eta), trial_text(trial, mu),
             trial_text(trial, expr_div(pool, mu, proposal->eta)));
    return true;
}

// The proposal from `*next` on at which mu/eta, the bound on W, stops improving.
static Proposal best_proposal(const Trial *trial, const Expr *change, int *next) {
    Proposal best = {.mu = INFINITY};
    for (; *next < ETA_COUNT && !ppm_budget_spent(trial->region.budget); ++*next) {
        const Proposal proposal = propose(trial, change, eta_number(trial->region.pool, *next));
        if (best.eta && isfinite(best.mu) &&
            !(fmax(proposal.mu, 0) / proposal.eta->value < 0.95 * best.mu / best.eta->value))
            break;
        best = proposal;
    }
    return best;
}

static bool refute(const Trial *trial, const Expr *change) {
    const Region region = region_sharing_time(trial->region, 0.3);
    const Escape escape = find_escape(&region, trial->function, change);
    if (!escape.curve)
        return false;
    const char *letter = "s";
    while (model_find(trial->model, letter))
        letter = arena_format(region.arena, "%s_", letter);
    Model named = *trial->model;
    named.names.symbols = &letter;
    Trial teller = *trial;
    teller.model = &named;
    conclude(trial, CLAIM_FAILS,
             "for every eta > 0, W' + eta*W grows without bound along %s as %s grows",
             point_text(&teller, escape.curve), letter);
    for (size_t i = 0; i < region.count; i++)
        escape.curve[i] = expr_replace(region.pool, escape.curve[i], escape.symbol,
                                       expr_integer(region.pool, WITNESS_AT));
    trial->result->counterexample = named_point(trial, escape.curve);
    return true;
}

void judge_bounded(Trial *trial) {
    const Expr *change = along_solutions(trial, trial->function, trial->rates);
    show_derivative(trial, "W'", change, named_change(trial));
    const ExprList terms = terms_of(&trial->region, change);
    change = expr_sum(trial->region.pool, terms.items, terms.count);
    if (refute(trial, change))
        return;
    for (int next = 0, proofs = 0; proofs < MOST_PROOFS; proofs++, next += 3 * proofs) {
        const Proposal proposal = best_proposal(trial, change, &next);
        if (!proposal.eta || !isfinite(proposal.mu))
            break;
        if (prove_proposal(trial, change, &proposal))
            return;
    }
    leave_open(trial, "W' + eta*W has an upper bound for some eta > 0");
}
