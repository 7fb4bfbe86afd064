// The march along a curve. A step is as long as the curve's bending allows, and is shortened
//  - to land just past a zero that the last two nodes foretell, so that no narrow window is jumped;
//  - by halves, on a step that holds an event, until the event is closely bracketed;
//  - to approach an edge of the domain without crossing it, since the model may have no value
//    beyond; the end itself is then extrapolated.
#include <math.h>
#include <string.h>

#include "runtime/stability/curve_walk.h"

// Lengths, in scales. The shortest step is the precision to which a node is corrected.
static const double LONGEST = 0.1, FIRST = 0.003, SHORTEST = 1e-10;
static const double BLUR = 10 * SHORTEST; // what that precision may add up to
static const double NEAR_EDGE = 2e-4;     // from here, extrapolation will do
static const double STALLED_NEAR = 1e-4; // a march that fails this near a range's end has got there
static const double LOOK_AHEAD = 1e-3;   // the difference from which the margins' slopes are found
static const double STILL = 1e-12;       // a part of the tangent that is only rounding
// Bends, in radians. The least keeps a straight step from dividing by 0.
static const double USUAL_BEND = 0.12, GREATEST_BEND = 0.3, LEAST_BEND = 1e-7;
// Tangents meet at a corner if their cosine is below this; beyond it the curve must run straight.
static const double CORNER_COSINE = 0.999, STRAIGHT = 0.01;
static const double HOMEWARD_COSINE = 0.95; // allows the greatest bend

// Steps towards an event, as shares of what is known of its distance.
static const double HALF = 0.47;                               // avoids centres of symmetry
static const double PAST_BRACKET = 1.1, PAST_FORESEEN = 1.3;   // so as to land beyond it
static const double BEFORE_FORESEEN = 0.7, BEFORE_DOUBT = 0.6; // to try again short of it
static const double BEFORE_EDGE = 0.9, BLOCKED = 0.05; // the most and the least towards an edge
static const double STEADY = 0.25;                     // within this, two nodes foresee one zero
static const double LEAST_CREEP = 1e-3; // of a free step: a zero that never comes is crept past
// An event is bracketed to this fraction of a step. Where curves cross, only a cubic locates it.
enum { LEAVES = 64, LEAVES_AT_CROSSING = 256 };
enum { MOST_DOUBTS = 4, EASY_CORRECTIONS = 6, SHORTEST_LOOP = 8 };

typedef struct {
    double distance;
    const PpmRange *range; // NULL for a margin
    double bound;
} Edge;

typedef struct {
    PpmWalk walk;
    double length;        // the step that the bending allows
    double bracket, leaf; // an event lies within `bracket`, which is to be narrowed to `leaf`
    int doubts;           // steps in a row that gave an incomparable spectrum
    bool no_landing;      // a step straight to the end of a range has failed
    double foreseen;      // the distance to the next zero, by extrapolation
    bool steady;          // the node before foresaw the same
    Edge edge;
    size_t steps;
} March;

static void predict(const PpmWalk *walk, double length, double *z) {
    ppm_walk_move(walk, z, walk->here.z, length, walk->here.tangent);
}

// Fills in the margins at `here`, and returns those a distance away.
static const double *margins_beside(PpmWalk *walk, double distance, const double *direction) {
    const PpmCurve *curve = walk->curve;
    ppm_walk_move(walk, walk->spare, walk->here.z, distance, direction);
    curve->methods.margins(curve->context, walk->here.z, walk->margins);
    curve->methods.margins(curve->context, walk->spare, walk->margins + curve->margin_count);
    return walk->margins + curve->margin_count;
}

static Edge find_edge(PpmWalk *walk) {
    const PpmCurve *curve = walk->curve;
    Edge edge = {INFINITY, NULL, 0};
    for (size_t k = 0; k < curve->range_count; k++) {
        const PpmRange *range = &curve->ranges[k];
        const double speed = walk->here.tangent[range->index];
        const double bound = speed > 0 ? range->high : range->low;
        const double distance = fabs((bound - walk->here.z[range->index]) / speed);
        if (fabs(speed) > STILL * walk->scale[range->index] && distance < edge.distance)
            edge = (Edge){distance, range, bound};
    }
    const double *now = walk->margins, *then = margins_beside(walk, LOOK_AHEAD, walk->here.tangent);
    for (size_t k = 0; k < curve->margin_count; k++) {
        const double distance = LOOK_AHEAD * (now[k] + walk->slack[k]) / (now[k] - then[k]);
        if (then[k] < now[k] && distance < edge.distance * (1 - PPM_FORESIGHT))
            edge = (Edge){distance, NULL, 0};
    }
    return edge;
}

// A curve that runs along an edge may cross it by rounding, ten times over.
static void allow_slack(PpmWalk *walk) {
    const double *now = walk->margins, *moved = margins_beside(walk, SHORTEST, walk->scale);
    for (size_t k = 0; k < walk->curve->margin_count; k++)
        if (fabs(now[k]) <= fabs(moved[k] - now[k]))
            walk->slack[k] = 10 * fabs(moved[k] - now[k]);
}

static double nearer_bound(const PpmRange *range, double value) {
    return value - range->low < range->high - value ? range->low : range->high;
}

// An end that `visit` has given stands.
static void end_walk(PpmWalk *walk, PpmEnd end) {
    walk->end = walk->stopped ? walk->end : end;
    walk->stopped = true;
}

// Visits the end of the curve, extrapolated to the edge ahead.
static void finish_at_edge(March *march) {
    PpmWalk *walk = &march->walk;
    const PpmCurve *curve = walk->curve;
    predict(walk, march->edge.distance, walk->probe.z);
    for (size_t k = 0; k < curve->range_count; k++) {
        const PpmRange *range = &curve->ranges[k];
        double *value = &walk->probe.z[range->index];
        const double bound = nearer_bound(range, *value);
        if (fabs(*value - bound) < PPM_ON_BOUND * walk->scale[range->index] ||
            range == march->edge.range)
            *value = bound;
    }
    if (!march->edge.range ||
        !ppm_walk_visit_last_events(walk, march->edge.distance, march->edge.range->index)) {
        PpmNode end = walk->here;
        end.z = walk->probe.z;
        ppm_walk_visit(walk, &end, NULL);
    }
    end_walk(walk, march->edge.range ? PPM_END_RANGE : PPM_END_DOMAIN);
}

// Whether two nodes in a row agree on where the curve meets the edge. Extrapolation errs by the
// square of the distance.
static bool has_arrived(March *march) {
    PpmWalk *walk = &march->walk;
    const double distance = march->edge.distance, precision = walk->curve->precision;
    if (!(distance < LONGEST))
        return false;
    predict(walk, distance, walk->spare);
    const double change = ppm_walk_distance(walk, walk->spare, walk->last_estimate);
    ppm_copy(walk->last_estimate, walk->spare, walk->curve->size);
    const bool event_first = march->edge.range && march->foreseen < (1 - PPM_FORESIGHT) * distance;
    return distance < 0.1 * precision ||
           (change < precision && distance < 0.1 * sqrt(precision) && !event_first);
}

// Finds `next`. Returns how much the curve bends on the way, or infinity for failure.
static double attempt(March *march, double length, bool landing) {
    PpmWalk *walk = &march->walk;
    const size_t size = walk->curve->size;
    PpmNode *next = &walk->next;
    predict(walk, length, next->z);
    ppm_walk_aim(walk, walk->here.tangent);
    if (landing) {
        const size_t index = march->edge.range->index;
        const double entry = walk->normal[index];
        memset(walk->normal, 0, size * sizeof *walk->normal);
        walk->normal[index] = entry;
        next->z[index] = march->edge.bound;
    }
    walk->stride = length;
    const int corrections = ppm_walk_correct(walk, next);
    walk->stride = INFINITY;
    if (corrections && landing)
        next->z[march->edge.range->index] = march->edge.bound;
    if (!corrections || !ppm_walk_is_inside(walk, next->z))
        return INFINITY;
    predict(walk, length, walk->spare);
    const double drift = ppm_walk_distance(walk, walk->spare, next->z) / (length + BLUR);
    const double bend = fmax(2 * drift, ppm_walk_distance(walk, walk->here.tangent, next->tangent));
    if (bend > GREATEST_BEND)
        return INFINITY;
    ppm_walk_measure(walk, next, true);
    return corrections > EASY_CORRECTIONS ? fmax(bend, USUAL_BEND) : bend;
}

// Makes `next` the present node.
static void advance(March *march) {
    PpmWalk *walk = &march->walk;
    const PpmCurve *curve = walk->curve;
    const PpmNode spare = walk->previous;
    walk->previous = walk->here;
    walk->here = walk->next;
    walk->next = spare;
    ppm_walk_visit(walk, &walk->here, NULL);
    ppm_walk_rescale(walk);
    walk->behind = ppm_walk_distance(walk, walk->previous.z, walk->here.z);
    if (curve->methods.rebase && curve->methods.rebase(curve->context, &walk->here)) {
        ppm_walk_rescale(walk);
        ppm_walk_aim(walk, walk->here.tangent);
        walk->stopped |= !ppm_walk_correct(walk, &walk->here);
    }
    ppm_walk_normalise(walk, walk->here.tangent);
    march->doubts = 0;
    march->steps++;
    march->edge = find_edge(walk);
    const double expected = march->foreseen - walk->behind;
    march->foreseen = ppm_walk_foresee(walk);
    march->steady = fabs(march->foreseen - expected) < STEADY * march->foreseen;
}

// Where a min, max, abs or if switches, the curve has a corner. The piece beyond has its own
// tangent, and goes on in the one of two senses in which that tangent still holds.
static bool round_corner(March *march) {
    PpmWalk *walk = &march->walk;
    PpmNode *beyond = &walk->probe, *next = &walk->next;
    const double hop = PPM_SAME_POINT;
    predict(walk, 40 * SHORTEST, beyond->z); // well past the steps that failed
    ppm_walk_aim(walk, NULL);
    if (!ppm_walk_linearise(walk, beyond) ||
        fabs(ppm_walk_dot(walk, beyond->tangent, walk->here.tangent)) > CORNER_COSINE)
        return false;
    for (int sense = 0; sense < 2; sense++) {
        for (size_t i = 0; i < walk->curve->size; i++)
            beyond->tangent[i] = -beyond->tangent[i];
        ppm_walk_move(walk, next->z, beyond->z, hop, beyond->tangent);
        ppm_walk_aim(walk, beyond->tangent);
        if (!ppm_walk_correct(walk, next) || !ppm_walk_is_inside(walk, next->z) ||
            ppm_walk_distance(walk, next->z, beyond->z) > 2 * hop ||
            ppm_walk_distance(walk, next->tangent, beyond->tangent) > STRAIGHT)
            continue;
        ppm_walk_measure(walk, next, true);
        const PpmCurveEvent corner = {PPM_TESTS, {0, 0, 0}, &walk->here, next, true, false};
        const bool judged = !walk->here.spectrum.out_of_budget && !next->spectrum.out_of_budget;
        ppm_walk_visit(walk, &walk->here, judged ? &corner : NULL);
        advance(march);
        walk->behind = march->bracket = 0;
        march->foreseen = INFINITY;
        march->length = 100 * hop; // short, since another corner may be near
        return true;
    }
    return false;
}

// The distance to the start, if the curve is heading for it; otherwise infinity.
static double distance_home(March *march) {
    PpmWalk *walk = &march->walk;
    if (march->steps < SHORTEST_LOOP || !walk->curve->can_close)
        return INFINITY;
    ppm_walk_move(walk, walk->spare, walk->home, -1, walk->here.z);
    const double along = ppm_walk_dot(walk, walk->spare, walk->here.tangent);
    const double distance = ppm_walk_distance(walk, walk->home, walk->here.z);
    return along > HOMEWARD_COSINE * distance && along > SHORTEST ? along : INFINITY;
}

static double plan(const March *march) {
    if (march->bracket > march->leaf)
        return fmin(march->length, HALF * march->bracket);
    if (march->bracket > 0)
        return fmin(march->length, PAST_BRACKET * march->bracket);
    return fmin(march->length, fmax(PAST_FORESEEN * march->foreseen, LEAST_CREEP * march->length));
}

// Decides whether the step to `next` may stand, and if so visits its events.
static bool pass_events(March *march, double length) {
    PpmWalk *walk = &march->walk;
    const PpmChange change = ppm_walk_change(walk);
    // A zero that was steadily coming and has not come betrays a jump to a nearby curve.
    if (change == PPM_NO_CHANGE && march->steady && length > march->foreseen &&
        march->foreseen > BLUR) {
        march->length = BEFORE_FORESEEN * march->foreseen;
        return false;
    }
    if (change == PPM_NO_CHANGE) {
        march->bracket = fmax(march->bracket - length, 0);
        return true;
    }
    if (change == PPM_INCOMPARABLE && march->doubts++ < MOST_DOUBTS && length > PPM_SAME_POINT) {
        march->length = BEFORE_DOUBT * length;
        return false;
    }
    if (march->bracket == 0)
        march->leaf =
            march->length /
            (walk->here.orientation == walk->next.orientation ? LEAVES : LEAVES_AT_CROSSING);
    if (change == PPM_HIDDEN_CHANGE)
        march->leaf = fmin(march->leaf, fmax(length / 2, PPM_SAME_POINT));
    if (change != PPM_INCOMPARABLE && length > 1.2 * march->leaf) { // above PAST_BRACKET
        march->bracket = length;
        return false;
    }
    ppm_walk_visit_events(walk);
    march->bracket = 0;
    return true;
}

// Where a rate vanishes at the end of the range, the equations may fail just short of it.
static void give_up(PpmWalk *walk) {
    for (size_t k = 0; k < walk->curve->range_count; k++) {
        const PpmRange *range = &walk->curve->ranges[k];
        const double value = walk->here.z[range->index];
        if (fabs(value - nearer_bound(range, value)) < STALLED_NEAR * walk->scale[range->index])
            walk->end = PPM_END_RANGE;
    }
    walk->stopped = true;
}

static void recover(March *march, double length) {
    march->length = length / 2;
    if (march->edge.distance < NEAR_EDGE && march->length < BLOCKED * march->edge.distance)
        finish_at_edge(march);
    else if (march->length < SHORTEST && !round_corner(march))
        give_up(&march->walk);
}

static void take_step(March *march) {
    PpmWalk *walk = &march->walk;
    const double home = distance_home(march), gap = march->edge.distance;
    double length = fmin(plan(march), home);
    const bool landing = length >= gap && march->edge.range && !march->no_landing;
    length = landing ? gap : fmin(length, BEFORE_EDGE * gap);
    const double bend = attempt(march, length, landing);
    const bool doubtful = isfinite(bend) && ppm_walk_change(walk) == PPM_INCOMPARABLE;
    if (landing && (isinf(bend) || doubtful || ppm_walk_touches(walk))) {
        march->no_landing = true;
        return;
    }
    // On the very edge, eigenvalues that vanish there change sign by rounding.
    const bool noisy =
        isfinite(bend) && gap < PPM_SAME_POINT && ppm_walk_change(walk) != PPM_NO_CHANGE;
    if (isinf(bend) || noisy || (doubtful && gap < NEAR_EDGE)) {
        recover(march, length);
        return;
    }
    if (!pass_events(march, length))
        return;
    march->length =
        fmin(fmin(LONGEST, 2 * march->length), length * USUAL_BEND / (bend + LEAST_BEND));
    march->length = fmax(march->length, length / 2);
    const bool closed =
        length == home && ppm_walk_distance(walk, walk->next.z, walk->home) < PPM_SAME_POINT;
    advance(march);
    march->no_landing &= march->edge.distance < LONGEST;
    if (landing || closed)
        end_walk(walk, closed ? PPM_END_CLOSED : PPM_END_RANGE);
    else if (!walk->stopped && has_arrived(march))
        finish_at_edge(march);
}

static bool begin(March *march, const double *heading, int sign) {
    PpmWalk *walk = &march->walk;
    const PpmCurve *curve = walk->curve;
    if (heading)
        ppm_copy(walk->here.tangent, heading, curve->size);
    if (curve->methods.rebase)
        curve->methods.rebase(curve->context, &walk->here);
    ppm_walk_rescale(walk);
    ppm_walk_aim(walk, heading ? walk->here.tangent : NULL);
    if (!ppm_walk_linearise(walk, &walk->here))
        return false;
    for (size_t i = 0; i < curve->size; i++)
        walk->spare[i] = sign * walk->here.tangent[i];
    ppm_walk_aim(walk, walk->spare);
    if (!ppm_walk_correct(walk, &walk->here))
        return false;
    allow_slack(walk);
    if (!ppm_walk_is_inside(walk, walk->here.z))
        return false;
    ppm_copy(walk->home, walk->here.z, curve->size);
    ppm_walk_measure(walk, &walk->here, true);
    ppm_walk_visit(walk, &walk->here, NULL);
    march->edge = find_edge(walk);
    return true;
}

PpmEnd ppm_curve_follow(const PpmCurve *curve, const double *start, const double *heading,
                        int sign) {
    March march = {ppm_walk_from(curve, start), .length = FIRST, .foreseen = INFINITY};
    if (!ppm_budget_spent(curve->budget) && begin(&march, heading, sign))
        for (size_t tries = 0; !march.walk.stopped && tries < curve->most_steps; tries++) {
            take_step(&march);
            march.walk.stopped |= ppm_budget_spent(curve->budget);
        }
    ppm_spectrum_free(&march.walk.previous.spectrum);
    ppm_spectrum_free(&march.walk.here.spectrum);
    ppm_spectrum_free(&march.walk.next.spectrum);
    ppm_spectrum_free(&march.walk.probe.spectrum);
    return ppm_budget_spent(curve->budget) ? PPM_END_UNFINISHED : march.walk.end;
}
