// From the flags of `sweep` to a sweep that is ready to run.
#ifndef RUNTIME_SIMULATOR_SWEEP_PLAN_H
#define RUNTIME_SIMULATOR_SWEEP_PLAN_H

#include "runtime/simulator/simulator.h"
#include "runtime/sweep/sweep.h"

typedef struct {
    PpmSweep sweep;
    int digits;
    PpmRun *base; // holds the settings
} PpmSweepPlan;

// The threads cannot ask for a Jacobian later, so the host's model should have it. Free `base`
// whether or not this succeeds.
PpmStatus ppm_sweep_plan(const PpmHost *host, const PpmArguments *arguments, PpmSweepPlan *plan,
                         PpmError *error);

#endif
