// The first time at which any of several smooth values leaves its interval.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { PPM_CROSSING_DEPTH = 48, PPM_CROSSING_ROWS = PPM_CROSSING_DEPTH + 5 };
enum { PPM_SPAN_GROWTH = 3 }; // at the most

typedef struct {
    size_t count;
    const double *low, *high; // a NaN counts as inside
    const double *noise;      // wiggles this small are not followed
    size_t limiting;          // the first so many values limit the next step
    void (*sample)(void *context, double t, double *values);
    void *context;
    double *rows;      // PPM_CROSSING_ROWS of `count`; the first holds the values at the start
    double resolution; // in time
} PpmCrossingSearch;

typedef struct {
    bool found;
    double t;      // just past the crossing
    size_t index;  // of a value that is outside there
    double growth; // by which the span may be multiplied and still resolve the values
} PpmCrossing;

PpmCrossing ppm_find_crossing(const PpmCrossingSearch *search, double start, double end);
