// What `ppm bifurcation` and `ppm harvest` share on the command line.
#ifndef COMPILER_CLI_DIAGRAM_FLAGS_H
#define COMPILER_CLI_DIAGRAM_FLAGS_H

#include "compiler/cli/command.h"
#include "compiler/report/results/diagram_tables.h"

extern const PpmFlag diagram_flags[];

// Reads the flags, with up to `most` occurrences of --vary.
PpmStatus diagram_read_flags(const Invocation *call, size_t most, BifurcationOptions *options,
                             DiagramWriter *writer);

#endif
