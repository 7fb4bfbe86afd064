// What `ppm run` shares with the phase portrait.
#ifndef COMPILER_CLI_CMD_RUN_H
#define COMPILER_CLI_CMD_RUN_H

#include "compiler/backend/engine.h"
#include "compiler/cli/command.h"

// Compiles the model as --engine asks. Returns NULL on failure.
const Engine *run_engine(const Invocation *call);

// What `ppm run` becomes with --phase.
extern const Command portrait_command;

#endif
