// --plot for the commands that need the analyses.
#ifndef COMPILER_CLI_PLOT_RESULTS_H
#define COMPILER_CLI_PLOT_RESULTS_H

#include "compiler/analysis/bifurcation/harvest.h"
#include "compiler/analysis/equilibria/equilibria.h"
#include "compiler/cli/command.h"
#include "runtime/simulator/plot.h"

// Each does nothing without --plot. Call ppm_plot_prepare() before the work.
PpmStatus plot_equilibria(const Invocation *call, const Equilibria *found);
PpmStatus plot_bifurcation(const Invocation *call, const Bifurcation *bifurcation);
PpmStatus plot_harvest(const Invocation *call, const Harvest *harvest);

// What `ppm run` becomes with --phase.
extern const Command portrait_command;

#endif
