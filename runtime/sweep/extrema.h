// Follows one run after its transient, for the measures `range` and `orbit`.
//
// It is given, in order, points between which each state is monotonic. The least and greatest of
// them are the range, and their peaks are the orbit.
#pragma once

#include "runtime/core/workspace.h"
#include "runtime/sweep/sweep.h"

typedef struct {
    const PpmSweep *sweep;
    PpmOutcome *outcome;
    double *least, *most, *integral; // for each state
    // For the orbit of a flow: which way it is going, its furthest point that way, and its latest.
    int direction;
    double furthest, latest;
    size_t merge_at;
} PpmExtrema;

PpmExtrema ppm_extrema(const PpmSweep *sweep, PpmWorkspace *memory);
void ppm_extrema_start(PpmExtrema *extrema, PpmOutcome *outcome);
bool ppm_extrema_follows(const PpmExtrema *extrema, size_t state);
void ppm_extrema_point(PpmExtrema *extrema, size_t state, double value);

// One state's dense output over the part of a step from `from` to `to`, which are fractions of it.
typedef struct {
    const double *terms;
    size_t stride;
    int degree;
    double from, to;
    bool logged;
    double lower, upper;
} PpmArc;

// Takes in the arc's ends and turning points.
void ppm_extrema_arc(PpmExtrema *extrema, size_t state, const PpmArc *arc);
// The integral of the arc over the fraction of the step.
double ppm_arc_integral(const PpmArc *arc);

void ppm_extrema_finish(PpmExtrema *extrema, double duration);
