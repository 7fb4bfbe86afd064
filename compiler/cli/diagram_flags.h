// What `ppm bifurcation` and `ppm harvest` share on the command line.
#ifndef COMPILER_CLI_DIAGRAM_FLAGS_H
#define COMPILER_CLI_DIAGRAM_FLAGS_H

#include "compiler/analysis/bifurcation/harvest.h"
#include "compiler/cli/command.h"
#include "runtime/simulator/plot.h"

extern const PpmFlag diagram_flags[];

// Reads the flags, with up to `most` occurrences of --vary.
PpmStatus diagram_read_flags(const Invocation *call, size_t most, BifurcationOptions *options);
// Gives the refusal, or the figure and the output that the flags ask for. `harvest` may be NULL.
PpmStatus diagram_deliver(const Invocation *call, const Bifurcation *found, const Harvest *harvest);

#endif
