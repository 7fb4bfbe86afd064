// The parts of the `sweep` command: the plan that its flags make, and its figure.
#pragma once

#include "runtime/output/figure/curves.h"
#include "runtime/output/figure/orbits.h"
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

// Curves or an orbit diagram over one name, and heat maps over two.
typedef struct {
    PpmFigure *figure;
    const PpmSweep *sweep;
    size_t axes[2], axis_count; // those that have more than one value
    PpmChoice choice;
    size_t runs, failures;

    PpmCurves curves;
    PpmOrbits orbits;
    unsigned *tallies; // of the runs in each cell of each heat map
} PpmSweepFigure;

// Fails with PPM_BAD_INPUT if the sweep cannot be drawn.
PpmStatus ppm_sweep_figure_start(PpmSweepFigure *drawn, PpmFigure *figure, const PpmSweep *sweep,
                                 const PpmArguments *arguments, PpmError *error);
void ppm_sweep_figure_add(PpmSweepFigure *drawn, size_t point, const PpmOutcome *outcome);
void ppm_sweep_figure_finish(PpmSweepFigure *drawn);
