// A span is halved until each value either keeps well clear of its limits or runs nearly straight,
// so that a visit outside is found even if it starts and ends between two samples. The first span
// that ends outside is then narrowed by the Illinois method.
#include "runtime/integrate/smooth/crossing.h"

#include "runtime/core/bracket.h"

#include <math.h>
#include <string.h>

// Off the middle, so that the samples do not fall in step with a period.
static const double SPLIT = 0.4703;
// A value runs nearly straight if it changes this many times as much as it bends, and keeps well
// clear if it stays this many bends away.
static const double STRAIGHT = 16, CLEAR = 3;
// The next span should bend by this share of the room that the values have.
static const double AIMED_BEND = 0.05, LEAST_GROWTH = 0.5;
enum { MOST_SAMPLES = 2000, SHORTEST_SPAN = 8 }; // the second in resolutions

typedef struct {
    double t;
    double *values;
} Glance;

typedef struct {
    const PpmCrossingSearch *search;
    int samples;
    PpmCrossing result;
} CrossingScan;

static Glance take(CrossingScan *scan, double t, size_t row) {
    const PpmCrossingSearch *search = scan->search;
    const Glance sample = {t, search->rows + row * search->count};
    search->sample(search->context, t, sample.values);
    scan->samples++;
    return sample;
}

// Negative outside.
static double clearance(const PpmCrossingSearch *search, size_t k, double value) {
    const double above = value - search->low[k], below = search->high[k] - value;
    return above < below ? above : below;
}

static size_t first_outside(const PpmCrossingSearch *search, Glance sample) {
    size_t k = 0;
    while (k < search->count && !(clearance(search, k, sample.values[k]) < 0))
        k++;
    return k;
}

static double bend_of(const PpmCrossingSearch *search, size_t k, Glance a, Glance middle,
                      Glance b) {
    const double chord = a.values[k] + SPLIT * (b.values[k] - a.values[k]);
    return fabs(middle.values[k] - chord) - search->noise[k];
}

static bool is_resolved(const PpmCrossingSearch *search, Glance a, Glance middle, Glance b) {
    for (size_t k = 0; k < search->count; k++) {
        const double bend = bend_of(search, k, a, middle, b);
        if (!(bend > 0 && STRAIGHT * bend > fabs(b.values[k] - a.values[k])))
            continue;
        const double nearest =
            fmin(clearance(search, k, a.values[k]),
                 fmin(clearance(search, k, middle.values[k]), clearance(search, k, b.values[k])));
        if (nearest < CLEAR * bend)
            return false;
    }
    return true;
}

static void limit_growth(CrossingScan *scan, Glance a, Glance middle, Glance b) {
    const PpmCrossingSearch *search = scan->search;
    for (size_t k = 0; k < search->limiting; k++) {
        const double bend = bend_of(search, k, a, middle, b);
        if (!(bend > 0))
            continue;
        const double room = fmax(fabs(clearance(search, k, a.values[k])),
                                 fmax(fabs(clearance(search, k, middle.values[k])),
                                      fabs(clearance(search, k, b.values[k]))));
        scan->result.growth =
            fmin(scan->result.growth, fmax(LEAST_GROWTH, sqrt(AIMED_BEND * room / bend)));
    }
}

// The earliest of the guesses for the values that end outside.
static double next_guess(const PpmCrossingSearch *search, const PpmBracket *bracket, Glance a,
                         Glance b) {
    double first = b.t;
    for (size_t k = 0; k < search->count; k++) {
        if (!(clearance(search, k, b.values[k]) < 0))
            continue;
        const double limit = b.values[k] < search->low[k] ? search->low[k] : search->high[k];
        first = fmin(first, ppm_bracket_guess(bracket, a.values[k] - limit, b.values[k] - limit));
    }
    return fmin(fmax(first, a.t + search->resolution), b.t - search->resolution);
}

static void narrow(CrossingScan *scan, Glance a, Glance b) {
    const PpmCrossingSearch *search = scan->search;
    PpmBracket bracket = {.ends = {a.t, b.t}};
    while (b.t - a.t > 2 * search->resolution) {
        const Glance trial = take(scan, next_guess(search, &bracket, a, b), PPM_CROSSING_ROWS - 1);
        const bool outside = first_outside(search, trial) < search->count;
        Glance *moved = outside ? &b : &a;
        moved->t = trial.t;
        memcpy(moved->values, trial.values, search->count * sizeof(double));
        ppm_bracket_move(&bracket, outside, trial.t);
    }
    scan->result.found = true;
    scan->result.t = b.t;
    scan->result.index = first_outside(search, b);
}

// `a` is inside. The first level is always halved, which makes five samples the least.
static void examine(CrossingScan *scan, Glance a, Glance b, size_t depth) {
    const PpmCrossingSearch *search = scan->search;
    const Glance middle = take(scan, a.t + SPLIT * (b.t - a.t), depth + 2);
    if (depth == 1)
        limit_growth(scan, a, middle, b);
    const bool exhausted = depth == PPM_CROSSING_DEPTH || scan->samples > MOST_SAMPLES ||
                           b.t - a.t < SHORTEST_SPAN * search->resolution;
    if (!exhausted && (depth == 0 || !is_resolved(search, a, middle, b))) {
        examine(scan, a, middle, depth + 1);
        if (!scan->result.found)
            examine(scan, middle, b, depth + 1);
    } else if (first_outside(search, middle) < search->count) {
        narrow(scan, a, middle);
    } else if (first_outside(search, b) < search->count) {
        narrow(scan, middle, b);
    }
}

PpmCrossing ppm_find_crossing(const PpmCrossingSearch *search, double start, double end) {
    CrossingScan scan = {.search = search, .result = {.growth = PPM_SPAN_GROWTH}};
    examine(&scan, (Glance){start, search->rows}, take(&scan, end, 1), 0);
    return scan.result;
}
