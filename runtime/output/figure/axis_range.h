// The stretch of values that an axis shows, and its ticks.
#pragma once

#include "runtime/output/figure/figure.h"

// Values smaller than this are drawn as 0: a share of them would underflow.
static const double PPM_LEAST_DRAWN = 1e-290;

typedef struct {
    double low, high; // low < high, whatever the ruler has met
    bool log;
} PpmView;

PpmView ppm_view(const PpmRuler *ruler);
// How far along the view a value lies, from 0 to 1; and the reverse.
double ppm_view_share(PpmView view, double value);
double ppm_view_value(PpmView view, double share);

enum { PPM_MOST_TICKS = 16 };

typedef struct {
    PpmView view;
    double values[PPM_MOST_TICKS];
    const char *labels[PPM_MOST_TICKS];
    size_t count;
    double widest; // of the labels
} PpmTicks;

// Round values whose labels fit along an axis. Lengths are in units of the font's size.
PpmTicks ppm_ticks(PpmFigure *figure, const PpmRuler *ruler, double length, bool side_by_side);
