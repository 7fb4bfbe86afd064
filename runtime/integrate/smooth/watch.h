// Finds the first moment in a step at which a lock no longer fits.
#pragma once

#include "runtime/integrate/smooth/error_scale.h"
#include "runtime/integrate/smooth/flow.h"

// Each lock is a value that must stay in an interval.
typedef struct {
    const PpmProblem *problem;
    PpmPath *path;
    PpmFlow *flow;
    const PpmScale *scale;
    size_t first_delay, first_state, room; // places among the values
    size_t count;                          // which leaves out the states when none is near a bound
    double *low, *high;
    double *slack;   // rounding, by which a value may overstep
    double *samples; // the value at the step's start, and the search's stack
    double *z, *y, *slope;
    double longest_step; // that resolves the watched values
    unsigned stalls;     // crossings in a row that gained next to no time
    size_t crossed;      // the last value to leave its interval
    bool cut;            // it did so in the last step
} PpmWatch;

PpmWatch ppm_watch(PpmPath *path, PpmFlow *flow, const PpmScale *scale);
void ppm_watch_start(PpmWatch *watch);

// Examines the last step. If it finds a crossing, it moves the path back there.
PpmStatus ppm_watch_step(PpmWatch *watch);
// Whether it cut the step at a switch or a bound, and not where a delayed time met a break.
bool ppm_watch_found_kink(const PpmWatch *watch);
// The line to blame for the last crossing.
PpmPlace ppm_watch_place(const PpmWatch *watch);
