// Quantities against time or a parameter, gathered in bounded memory however many values come.
#pragma once

#include "runtime/output/figure/choice.h"

typedef struct {
    PpmChoice choice;
    double start, end; // of x, in the order in which the values come
    bool log;
    bool ranges;    // each quantity comes as its least, greatest and mean value
    bool one_scale; // lines share a panel however their sizes differ
    bool beaded;    // each value gets a mark, if they are few

    size_t rows, used, added;
    double first, last; // of the x that have come
    double width;       // of a bucket, as a share of the whole
    struct PpmBucket *buckets;
} PpmCurves;

// Set the fields above the gap first. Returns false if memory ran out.
bool ppm_curves_start(PpmCurves *curves, PpmFigure *figure);
// `values` holds every quantity, chosen or not. NULL leaves a gap.
void ppm_curves_add(PpmCurves *curves, double x, const double *values);
// Adds panels: lines of like size together, and a heat map for each large array.
void ppm_curves_draw(PpmCurves *curves, PpmFigure *figure);
