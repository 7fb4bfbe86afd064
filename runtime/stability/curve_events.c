// Notices and locates the zeros of tests, and the crossings of eigenvalues, along a curve.
//
// Eigenvalues are watched by rank: the growth of the k-th most unstable is a continuous function,
// which is 0 only at a true crossing. So a neutral saddle goes unnoticed, as it should, and a Hopf
// point beside a fold has a function of its own. Those that stay on the boundary are passed over.
#include <math.h>

#include "runtime/core/bracket.h"
#include "runtime/stability/curve_walk.h"

// As shares of a step: how closely a zero is located, and when two have room for a node between.
static const double LOCATED = 1e-11, APART = 1e-4;
// As shares of a signal's size at a step's ends: it is 0; it all but vanishes; what is left of it
// after a search shows a jump.
static const double VANISHED = 1e-10, TOUCHING = 1e-4, JUMP = 1e-3;
static const double STRAYED = 0.3;     // in steps: a correction so long has found another curve
static const double NEAR_FOLD = 1e-3;  // in scales: a zero so near may be a fold on the range's end
static const double FLAT_ZERO = 0.03;  // in steps: and one so near may be of higher order
static const double STEADY_PAIR = 0.9; // the least share of its frequency kept over a step

static double separation(PpmEigenvalue a, PpmEigenvalue b) {
    return hypot(a.re - b.re, fabs(a.im) - fabs(b.im));
}

static PpmEigenvalue nearest(const PpmSpectrum *spectrum, PpmEigenvalue value) {
    PpmEigenvalue best = {NAN, NAN, NAN};
    for (size_t i = 0; i < spectrum->count; i++)
        if (!(separation(best, value) <= separation(spectrum->values[i], value)))
            best = spectrum->values[i];
    return best;
}

static PpmEigenvalue ranked(const PpmWalk *walk, const PpmNode *node, size_t rank) {
    for (size_t i = 0; i < node->spectrum.count; i++)
        if (ppm_side_of(node->spectrum.values[i], walk->curve->discrete) && rank-- == 0)
            return node->spectrum.values[i];
    return (PpmEigenvalue){NAN, NAN, NAN};
}

// Signals are numbered: the tests, then the eigenvalues by rank.
static double signal_at(const PpmWalk *walk, const PpmNode *node, size_t signal) {
    if (signal < PPM_TESTS)
        return node->tests[signal];
    return ppm_growth(ranked(walk, node, signal - PPM_TESTS), walk->curve->discrete);
}

static bool are_comparable(const PpmNode *a, const PpmNode *b) {
    return a->spectrum.marginal == b->spectrum.marginal && !a->spectrum.count == !b->spectrum.count;
}

// The signals worth watching between two nodes: up to the first rank that is stable at both.
static size_t signal_count(const PpmNode *a, const PpmNode *b) {
    const size_t most =
        a->spectrum.unstable > b->spectrum.unstable ? a->spectrum.unstable : b->spectrum.unstable;
    return PPM_TESTS + (are_comparable(a, b) ? most + 1 : 0);
}

static bool changes_sign(const PpmWalk *walk, size_t signal) {
    const PpmNode *a = &walk->here, *b = &walk->next;
    if (signal >= PPM_TESTS)
        return (signal - PPM_TESTS < a->spectrum.unstable) !=
               (signal - PPM_TESTS < b->spectrum.unstable);
    return !isnan(a->tests[signal]) && !isnan(b->tests[signal]) &&
           (a->tests[signal] > 0) != (b->tests[signal] > 0);
}

static bool one_turns_stable(const PpmWalk *walk, const PpmNode *from, const PpmNode *to) {
    for (size_t rank = 0; rank < from->spectrum.unstable; rank++) {
        const PpmEigenvalue then = nearest(&to->spectrum, ranked(walk, from, rank));
        if (ppm_side_of(then, walk->curve->discrete) < 0)
            return true;
    }
    return false;
}

PpmChange ppm_walk_change(const PpmWalk *walk) {
    const PpmNode *a = &walk->here, *b = &walk->next;
    if (!are_comparable(a, b))
        return PPM_INCOMPARABLE;
    if (one_turns_stable(walk, a, b) && one_turns_stable(walk, b, a))
        return PPM_HIDDEN_CHANGE;
    for (size_t signal = 0; signal < signal_count(a, b); signal++)
        if (changes_sign(walk, signal))
            return PPM_CHANGE;
    return PPM_NO_CHANGE;
}

bool ppm_walk_touches(const PpmWalk *walk) {
    for (size_t signal = 0; signal < signal_count(&walk->here, &walk->next); signal++)
        if (fabs(signal_at(walk, &walk->next, signal)) <
            TOUCHING * fabs(signal_at(walk, &walk->here, signal)))
            return true;
    return false;
}

static double zero_ahead(const PpmWalk *walk, size_t signal) {
    const double then = signal_at(walk, &walk->previous, signal);
    const double now = signal_at(walk, &walk->here, signal);
    const double distance = walk->behind * now / (then - now);
    return distance > 0 ? distance : INFINITY;
}

double ppm_walk_foresee(const PpmWalk *walk) {
    double least = INFINITY;
    for (size_t signal = 0; signal < signal_count(&walk->previous, &walk->here); signal++)
        least = fmin(least, zero_ahead(walk, signal));
    return least;
}

// Puts `probe` a fraction u of the way from `here` to `next`, by Hermite's cubic. Newton's method
// is singular where curves cross, so there the cubic is left to stand.
static void probe_at(PpmWalk *walk, double u, bool spectrum) {
    const PpmNode *a = &walk->here, *b = &walk->next;
    const size_t size = walk->curve->size;
    const double length = ppm_walk_distance(walk, a->z, b->z), v = 1 - u;
    for (size_t i = 0; i < size; i++)
        walk->spare[i] = a->z[i] + u * u * (1 + 2 * v) * (b->z[i] - a->z[i]) +
                         length * u * v * (v * a->tangent[i] - u * b->tangent[i]);
    PpmNode *probe = &walk->probe;
    ppm_copy(probe->z, walk->spare, size);
    ppm_walk_aim(walk, a->tangent);
    if (a->orientation != b->orientation || !ppm_walk_correct(walk, probe) ||
        ppm_walk_distance(walk, probe->z, walk->spare) > STRAYED * length) {
        ppm_copy(probe->z, walk->spare, size);
        if (!ppm_walk_linearise(walk, probe)) {
            ppm_copy(probe->tangent, a->tangent, size);
            probe->orientation = 0;
        }
    }
    ppm_walk_measure(walk, probe, spectrum);
}

// The eigenvalue behind a signal, at the probe, where it may itself be on the boundary.
static PpmEigenvalue probed_value(const PpmWalk *walk, size_t signal) {
    const size_t rank = signal - PPM_TESTS;
    const PpmSpectrum *spectrum = &walk->probe.spectrum;
    if (walk->here.spectrum.marginal == 0 && rank < spectrum->count)
        return spectrum->values[rank];
    if (are_comparable(&walk->here, &walk->probe))
        return ranked(walk, &walk->probe, rank);
    const bool from_unstable = rank < walk->here.spectrum.unstable;
    return nearest(spectrum, ranked(walk, from_unstable ? &walk->here : &walk->next, rank));
}

typedef struct {
    double fraction;
    PpmCurveEvent event;
} LocatedEvent;

static LocatedEvent locate(PpmWalk *walk, size_t signal) {
    const bool spectral = signal >= PPM_TESTS;
    PpmBracket bracket = {.ends = {0, 1}};
    double values[] = {signal_at(walk, &walk->here, signal), signal_at(walk, &walk->next, signal)};
    const double size = fmax(fabs(values[0]), fabs(values[1]));
    const bool starts_positive = values[0] > 0; // a root too stable to be listed is NaN
    LocatedEvent found = {
        0, {spectral ? PPM_TESTS : signal, {0, 0, 0}, &walk->here, &walk->next, false, false}};
    double value = NAN;
    while (bracket.ends[1] - bracket.ends[0] > LOCATED && !ppm_budget_spent(walk->curve->budget)) {
        found.fraction = ppm_bracket_guess(&bracket, values[0], values[1]);
        probe_at(walk, found.fraction, spectral);
        if (spectral && walk->probe.spectrum.out_of_budget)
            break;
        if (spectral)
            found.event.value = probed_value(walk, signal);
        value = spectral ? ppm_growth(found.event.value, walk->curve->discrete)
                         : walk->probe.tests[signal];
        if (fabs(value) <= VANISHED * size || (isnan(value) && !spectral))
            break;
        const bool side = (value > 0) != starts_positive;
        values[side] = value;
        ppm_bracket_move(&bracket, side, found.fraction);
    }
    found.event.abrupt =
        isnan(value) ? spectral : fabs(value) > fmax(JUMP * size, found.event.value.error);
    return found;
}

static bool is_second_of_pair(const PpmWalk *walk, size_t signal) {
    return signal > PPM_TESTS && changes_sign(walk, signal - 1) &&
           ranked(walk, &walk->here, signal - PPM_TESTS).im < 0 &&
           ranked(walk, &walk->next, signal - PPM_TESTS).im < 0;
}

void ppm_walk_visit_events(PpmWalk *walk) {
    const size_t signals = signal_count(&walk->here, &walk->next);
    LocatedEvent *found = PPM_TAKE(walk->curve->workspace, LocatedEvent, signals);
    size_t count = 0;
    for (size_t signal = 0; found && signal < signals; signal++) {
        if (!changes_sign(walk, signal) || is_second_of_pair(walk, signal))
            continue;
        const LocatedEvent one = locate(walk, signal);
        if (signal >= PPM_TESTS && walk->probe.spectrum.out_of_budget)
            continue;
        size_t i = count++;
        for (; i > 0 && found[i - 1].fraction > one.fraction; i--)
            found[i] = found[i - 1];
        found[i] = one;
    }
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && found[i].fraction - found[i - 1].fraction > APART) {
            probe_at(walk, (found[i].fraction + found[i - 1].fraction) / 2, true);
            ppm_walk_visit(walk, &walk->probe, NULL);
        }
        probe_at(walk, found[i].fraction, true);
        ppm_walk_visit(walk, &walk->probe, &found[i].event);
    }
}

// The eigenvalue behind a signal, extrapolated by `distance`. It is NaN for a pair whose frequency
// dies away too, which is no Hopf point.
static PpmEigenvalue value_ahead(const PpmWalk *walk, size_t signal, double distance) {
    const PpmEigenvalue then = ranked(walk, &walk->previous, signal - PPM_TESTS);
    const PpmEigenvalue now = ranked(walk, &walk->here, signal - PPM_TESTS);
    const double share = distance / walk->behind;
    if (now.im < 0 || now.im < STEADY_PAIR * then.im)
        return (PpmEigenvalue){NAN, NAN, NAN};
    return (PpmEigenvalue){now.re + share * (now.re - then.re), now.im + share * (now.im - then.im),
                           now.error};
}

bool ppm_walk_visit_last_events(PpmWalk *walk, double gap, size_t param) {
    const double speed = fabs(walk->here.tangent[param]) / walk->scale[param];
    bool any_at_end = false;
    for (size_t signal = 0; signal < signal_count(&walk->previous, &walk->here); signal++) {
        const double distance = zero_ahead(walk, signal);
        // Towards a fold on the end the parameter hardly moves, and the zero lies at twice the gap.
        const bool touching = distance < NEAR_FOLD && (distance - gap) * speed < PPM_ON_BOUND;
        if (distance > (1 + PPM_FORESIGHT) * gap && !touching)
            continue;
        // Where a rate is 0 at the end, a zero of higher order seems to lie nearer than it does.
        const bool flat = walk->probe.z[param] == 0 && distance < FLAT_ZERO * walk->behind;
        PpmCurveEvent event = {.test = signal < PPM_TESTS ? signal : PPM_TESTS,
                               .before = &walk->here,
                               .after = &walk->here,
                               .at_end = distance > (1 - PPM_FORESIGHT) * gap || flat};
        if (signal >= PPM_TESTS)
            event.value = value_ahead(walk, signal, distance);
        if (isnan(event.value.re))
            continue;
        PpmNode node = walk->here;
        node.z = event.at_end && distance < 1.5 * gap ? walk->probe.z : walk->spare;
        ppm_walk_move(walk, walk->spare, walk->here.z, distance, walk->here.tangent);
        if (event.at_end)
            walk->spare[param] = walk->probe.z[param];
        ppm_walk_visit(walk, &node, &event);
        any_at_end |= event.at_end;
    }
    return any_at_end;
}
