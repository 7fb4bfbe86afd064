// What `ppm bifurcation` and `ppm harvest` share on the command line.
#ifndef COMPILER_CLI_DIAGRAM_FLAGS_H
#define COMPILER_CLI_DIAGRAM_FLAGS_H

#include "compiler/analysis/bifurcation/bifurcation.h"
#include "compiler/cli/command.h"

extern const PpmFlag diagram_flags[];

// Reads up to `most` occurrences of --vary, and checks the choice of format.
PpmStatus diagram_read_flags(const Invocation *call, size_t most, BifurcationOptions *options);
// Writes the CSV, with the notes on standard error.
void diagram_write_csv(const Invocation *call, const Bifurcation *bifurcation);

#endif
