// The figure of a run: time series, or with --phase a trajectory in a plane or a box.
#pragma once

#include "runtime/include/ppm.h"
#include "runtime/output/figure/curves.h"
#include "runtime/output/figure/track.h"
#include "runtime/simulator/arguments.h"

// Start with `PpmRunFigure drawn = {.figure = ppm_figure(title)};`.
typedef struct {
    PpmFigure figure;
    PpmChoice choice; // of the states and then the columns; with --phase, the axes
    bool is_phase;
    double t, *row;                                   // the latest sample
    double row_t;                                     // the time of the table's latest row
    double low[PPM_MOST_LINES], high[PPM_MOST_LINES]; // of the first states, in the last quarter

    PpmCurves curves;
    PpmTrack track;
} PpmRunFigure;

// The run must have been started.
PpmStatus ppm_run_figure_start(PpmRunFigure *drawn, PpmRun *run, const PpmArguments *arguments,
                               PpmError *error);
// Follows the run up to, but not including, time t.
PpmStatus ppm_run_figure_follow(PpmRunFigure *drawn, PpmRun *run, double t, PpmError *error);
// Takes in the last row, if the run got there, and completes the figure.
void ppm_run_figure_finish(PpmRunFigure *drawn, PpmRun *run);

// The states and then the columns, in the figure's memory; or NULL.
PpmQuantity *ppm_quantities(PpmFigure *figure, const PpmModel *model);
