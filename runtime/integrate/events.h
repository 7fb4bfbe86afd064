// Events: `at`, `every` and `when`.
#pragma once

#include "runtime/integrate/switches.h"

typedef struct {
    double fired;   // how many times
    double last;    // time of firing
    unsigned hasty; // firings in a row with next to no time between
    bool holds;     // the condition of a `when`
    bool due;
} PpmEventState;

typedef struct {
    const PpmProblem *problem;
    PpmPath *path;
    PpmDelays *delays;
    PpmSwitches *switches;
    PpmEventState *states;
    double *conditions, *actions;
    double next; // the time of the next `at` or `every`
} PpmEvents;

PpmEvents ppm_events(PpmPath *path, PpmDelays *delays, PpmSwitches *switches);
void ppm_events_start(PpmEvents *events);
// Runs the events that are due at path->t, in file order, and then any that those make due.
PpmStatus ppm_events_run(PpmEvents *events);
