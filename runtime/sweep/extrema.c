#include "runtime/sweep/extrema.h"

#include "runtime/core/bracket.h"
#include "runtime/core/doubles.h"
#include "runtime/integrate/rk_step.h"

#include <math.h>
#include <stdlib.h>

enum { FIRST_MERGE = 4096, MOST_ORBIT_VALUES = 1000000, SLOPE_SAMPLES = 4 };

// Values of an orbit that agree to this share are one: a hundred times the default tolerance.
static const double SAME_VALUE = 1e-6;
// A reversal counts once it is this many tolerances, or at the most this share of the value.
static const double NOISE = 10, MOST_NOISE = 1e-3;
// A turning point is bracketed to this share of a step. The chord squares that, and the value,
// which is flat there, squares it again.
static const double TURN_WIDTH = 1e-4;
// A logarithm is integrated in pieces over which it changes by about 1.
static const double BULGE_SWING = 8, MOST_PIECES = 1000;

PpmExtrema ppm_extrema(const PpmSweep *sweep, PpmWorkspace *memory) {
    const size_t n = sweep->model->state_count;
    return (PpmExtrema){.sweep = sweep,
                        .least = PPM_TAKE(memory, double, n),
                        .most = PPM_TAKE(memory, double, n),
                        .integral = PPM_TAKE(memory, double, n)};
}

void ppm_extrema_start(PpmExtrema *extrema, PpmOutcome *outcome) {
    extrema->outcome = outcome;
    extrema->direction = 0;
    extrema->furthest = NAN;
    extrema->merge_at = FIRST_MERGE;
    for (size_t i = 0; i < extrema->sweep->model->state_count; i++) {
        extrema->least[i] = INFINITY;
        extrema->most[i] = -INFINITY;
        extrema->integral[i] = 0;
    }
}

bool ppm_extrema_follows(const PpmExtrema *extrema, size_t state) {
    return extrema->sweep->measure == PPM_RANGE || state == extrema->sweep->of;
}

static int ascending(const void *a, const void *b) {
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static void merge(PpmOutcome *outcome) {
    double *values = outcome->values;
    if (!outcome->count)
        return;
    qsort(values, outcome->count, sizeof *values, ascending);
    size_t kept = 1;
    for (size_t k = 1; k < outcome->count; k++)
        if (values[k] - values[kept - 1] >
            SAME_VALUE * fmax(fabs(values[k]), fabs(values[kept - 1])))
            values[kept++] = values[k];
    outcome->count = kept;
}

static void visit(PpmExtrema *extrema, double value) {
    PpmOutcome *outcome = extrema->outcome;
    ppm_outcome_add(outcome, &value, 1);
    if (outcome->count < extrema->merge_at)
        return;
    merge(outcome);
    extrema->merge_at = 2 * outcome->count + FIRST_MERGE;
    if (outcome->count > MOST_ORBIT_VALUES)
        ppm_outcome_fail(outcome, "the orbit has more than a million distinct values; shorten it");
}

static void follow_peaks(PpmExtrema *extrema, double value) {
    const PpmOptions *options = &extrema->sweep->options;
    const double change = value - extrema->furthest;
    const double noise =
        fmin(NOISE * options->rtol, MOST_NOISE) * fabs(extrema->furthest) + options->atol;
    extrema->latest = value;
    if (isnan(change) || change * extrema->direction > 0) {
        extrema->furthest = value;
    } else if (fabs(change) > noise) {
        if (extrema->direction > 0)
            visit(extrema, extrema->furthest);
        extrema->direction = change > 0 ? 1 : -1;
        extrema->furthest = value;
    }
}

void ppm_extrema_point(PpmExtrema *extrema, size_t state, double value) {
    if (extrema->sweep->measure == PPM_RANGE) {
        extrema->least[state] = ppm_lesser(extrema->least[state], value);
        extrema->most[state] = ppm_greater(extrema->most[state], value);
    } else if (state == extrema->sweep->of && extrema->sweep->model->is_map) {
        visit(extrema, value);
    } else if (state == extrema->sweep->of) {
        follow_peaks(extrema, value);
    }
}

static double value_at(const PpmArc *arc, double s) {
    const double z = rk_interpolate(arc->terms, arc->stride, arc->degree, s);
    const double y = arc->logged ? exp(z) : z;
    return y < arc->lower ? arc->lower : y > arc->upper ? arc->upper : y;
}

static double slope_at(const void *context, double s) {
    const PpmArc *arc = context;
    double value = arc->terms[(size_t)arc->degree * arc->stride], slope = 0;
    for (int f = arc->degree - 1; f >= 0; f--) {
        slope = f % 2 ? (1 - s) * slope - value : s * slope + value;
        value = arc->terms[(size_t)f * arc->stride] + (f % 2 ? 1 - s : s) * value;
    }
    return slope;
}

void ppm_extrema_arc(PpmExtrema *extrema, size_t state, const PpmArc *arc) {
    ppm_extrema_point(extrema, state, value_at(arc, arc->from));
    if (RK_MAY_TURN(fabs(arc->terms[arc->stride]),
                    rk_bulge(arc->terms, arc->stride, arc->degree))) {
        PpmAbscissa last = {arc->from, slope_at(arc, arc->from)};
        for (int k = 1; k <= SLOPE_SAMPLES; k++) {
            const double s = arc->from + (arc->to - arc->from) * k / SLOPE_SAMPLES;
            PpmAbscissa ends[] = {last, {s, slope_at(arc, s)}};
            last = ends[1];
            if ((ends[0].value > 0) != (last.value > 0))
                ppm_extrema_point(extrema, state,
                                  value_at(arc, ppm_find_zero(slope_at, arc, ends, TURN_WIDTH)));
        }
    }
    ppm_extrema_point(extrema, state, value_at(arc, arc->to));
}

// Gauss's four points are exact for the polynomial.
double ppm_arc_integral(const PpmArc *arc) {
    static const double nodes[] = {0.069431844202973712, 0.33000947820757187, 0.66999052179242813,
                                   0.93056815579702629};
    static const double weights[] = {0.17392742256872693, 0.32607257743127307, 0.32607257743127307,
                                     0.17392742256872693};
    const double swing = arc->logged
                             ? fabs(arc->terms[arc->stride]) +
                                   BULGE_SWING * rk_bulge(arc->terms, arc->stride, arc->degree)
                             : 0;
    const int pieces = 1 + (int)fmin(swing, MOST_PIECES);
    const double width = (arc->to - arc->from) / pieces;
    double sum = 0;
    for (int piece = 0; piece < pieces; piece++)
        for (size_t k = 0; k < 4; k++)
            sum += weights[k] * value_at(arc, arc->from + (piece + nodes[k]) * width);
    return sum * width;
}

void ppm_extrema_finish(PpmExtrema *extrema, double duration) {
    PpmOutcome *outcome = extrema->outcome;
    if (extrema->sweep->measure == PPM_ORBIT) {
        // A flow with no peaks has come to rest, or is on its way there.
        if (!outcome->count)
            visit(extrema, extrema->latest);
        merge(outcome);
        return;
    }
    for (size_t i = 0; i < extrema->sweep->model->state_count; i++) {
        const double least = extrema->least[i], most = extrema->most[i];
        const double mean = fmin(fmax(extrema->integral[i] / duration, least), most);
        ppm_outcome_add(outcome, (double[]){least, most, mean}, 3);
    }
}
