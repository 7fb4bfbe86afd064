// Ranges with a margin, and round ticks that do not crowd.
#include "runtime/output/figure/axis_range.h"

#include "runtime/output/figure/figure_text.h"

#include <math.h>

// The margin keeps lines and marks at the extremes clear of the frame.
static const double MARGIN = 0.04;
// Variation below this, relative, is the solver's error, and is drawn as the constant that it is.
static const double FLAT = 1e-6;
// A range that starts this near 0, for its height, starts at 0.
static const double NEAR_ZERO = 0.3;
// A range that was asked for is flat only to rounding.
static const double FLAT_IF_TIGHT = 1e-13;
static const double WIDEST_LOG_MARGIN = 14; // a factor of a million, which cannot overflow
static const double ROUND_SLACK = 1e-9;     // a round number that rounding has moved still counts
static const double LEAST_PLAIN = 1e-3, LEAST_WITH_POWER = 1e6; // labels, in size
// The least distance between ticks, in units of the font: side by side, up a tall axis, and up a
// short one.
static const double SPACING_ACROSS = 3.6, SPACING_TALL = 2.5, SPACING_SHORT = 1.7, TALL = 15;

static PpmView log_view(const PpmRuler *ruler) {
    if (ruler->low > ruler->high)
        return (PpmView){0.1, 10, true};
    const double span = log(ruler->high) - log(ruler->low);
    const double margin = span < FLAT    ? 2
                          : ruler->tight ? 1
                                         : exp(fmin(MARGIN * span, WIDEST_LOG_MARGIN));
    return (PpmView){ruler->low / margin, ruler->high * margin, true};
}

PpmView ppm_view(const PpmRuler *ruler) {
    if (ruler->log)
        return log_view(ruler);
    double low = ruler->low, high = ruler->high;
    const double size = fmax(fabs(low), fabs(high));
    if (low > high || size < PPM_LEAST_DRAWN) {
        low = 0;
        high = 1;
    } else if (high - low <= (ruler->tight ? FLAT_IF_TIGHT : FLAT) * size) {
        low -= size / 2;
        high += size / 2;
    } else if (!ruler->tight && low > 0 && low < NEAR_ZERO * high) {
        low = 0;
    }
    const double margin = ruler->tight ? 0 : MARGIN * (high - low);
    return (PpmView){low - margin, high + margin, false};
}

double ppm_view_share(PpmView view, double value) {
    if (view.log)
        return (log(value) - log(view.low)) / (log(view.high) - log(view.low));
    return (value - view.low) / (view.high - view.low);
}

double ppm_view_value(PpmView view, double share) {
    if (view.log)
        return exp(log(view.low) + share * (log(view.high) - log(view.low)));
    return view.low + share * (view.high - view.low);
}

// The round numbers 1, 2, 5, 10 and so on, of which number 0 is 1.
static double round_number(int rank) {
    static const double leading[] = {1, 2, 5};
    const int decade = (int)floor(rank / 3.0);
    return leading[rank - 3 * decade] * pow(10, decade);
}

static int rank_above(double value) {
    int rank = 3 * (int)floor(log10(value));
    while (round_number(rank) < value * (1 - ROUND_SLACK))
        rank++;
    return rank;
}

static void add_tick(PpmTicks *ticks, double value, const char *label) {
    if (ticks->count == PPM_MOST_TICKS)
        return;
    ticks->values[ticks->count] = fmin(fmax(value, ticks->view.low), ticks->view.high);
    ticks->labels[ticks->count++] = label;
    ticks->widest = fmax(ticks->widest, ppm_words_width(label));
}

// All labels of an axis have the same decimals and the same power of ten.
static const char *even_label(PpmFigure *figure, double value, double step, double largest) {
    const bool plain = largest >= LEAST_PLAIN && largest < LEAST_WITH_POWER;
    const int exponent = !plain ? (int)floor(log10(largest) + ROUND_SLACK) : 0;
    const int decimals = (int)fmax(0, exponent - floor(log10(step) + ROUND_SLACK));
    if (value == 0)
        return "0";
    const char *number = ppm_figure_text(figure, "%s%.*f", value < 0 ? "−" : "", decimals,
                                         fabs(value) / pow(10, exponent));
    return exponent ? ppm_words_power(figure, number, "×", exponent) : number;
}

static PpmTicks even_ticks(PpmFigure *figure, PpmView view, double step) {
    PpmTicks ticks = {.view = view};
    const double first = ceil(view.low / step - ROUND_SLACK),
                 last = floor(view.high / step + ROUND_SLACK);
    const double largest = fmax(fabs(first), fabs(last)) * step;
    for (int k = 0; k <= last - first && k < PPM_MOST_TICKS; k++) {
        const double value = (first + k) * step + 0.0;
        add_tick(&ticks, value, even_label(figure, value, step, fmax(largest, step)));
    }
    return ticks;
}

static PpmTicks decade_ticks(PpmFigure *figure, PpmView view, double most) {
    PpmTicks ticks = {.view = view};
    const double low = log10(view.low), high = log10(view.high);
    if (3 * (high - low) <= fmax(most, 4.5)) {
        for (int rank = rank_above(view.low); round_number(rank) <= view.high; rank++)
            add_tick(&ticks, round_number(rank), ppm_words_number(figure, round_number(rank), 1));
        return ticks;
    }
    const int step = (int)fmax(1, round_number(rank_above((high - low) / most)));
    const bool plain = low > -4 && high < 5;
    for (int decade = step * (int)ceil(low / step); decade <= high; decade += step)
        add_tick(&ticks, pow(10, decade),
                 plain || !decade ? ppm_words_number(figure, pow(10, decade), 1)
                                  : ppm_words_power(figure, "", "", decade));
    return ticks;
}

PpmTicks ppm_ticks(PpmFigure *figure, const PpmRuler *ruler, double length, bool side_by_side) {
    const PpmView view = ppm_view(ruler);
    const double upright = length > TALL ? SPACING_TALL : SPACING_SHORT;
    const double most = length / (side_by_side ? SPACING_ACROSS : upright),
                 span = view.high - view.low;
    if (view.log && view.high > 12 * view.low)
        return decade_ticks(figure, view, most);
    int rank = rank_above(fmax(span / most, ruler->whole ? 1 : 0));
    PpmTicks ticks = even_ticks(figure, view, round_number(rank));
    while (side_by_side && ticks.count > 2 &&
           ticks.widest + 1 > length * (1 - ppm_view_share(view, view.high - round_number(rank))))
        ticks = even_ticks(figure, view, round_number(++rank));
    return ticks.count < 2 && !ruler->whole ? even_ticks(figure, view, round_number(rank - 1))
                                            : ticks;
}
