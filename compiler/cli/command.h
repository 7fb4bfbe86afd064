// What a command is given, and the commands there are.
#pragma once

#include "compiler/backend/engine.h"
#include "compiler/model/model.h"
#include "runtime/core/context.h"
#include "runtime/simulator/arguments.h"

typedef struct {
    Arena *arena;
    const PpmArguments *arguments;
    const Model *model; // with --set, --no-harvest and --no-control applied
    PpmBudget budget;   // as --budget gives it
    FILE *out;          // standard output or -o, which is put in place if the command succeeds
    PpmError *error;    // printed on failure, unless its message is empty
} Invocation;

typedef struct {
    PpmUsage usage;
    PpmStatus (*run)(const Invocation *call);
    double default_budget; // in seconds; the frame reads --budget if the command lists it
    bool reads_own_input;  // the operand is not a model, so `model` is NULL
} Command;

// Each is listed in commands.def, and defined in the file of its name or of the one it builds on.
#define COMMAND(name, program) extern const Command name##_command;
#include "compiler/cli/commands.def"
#undef COMMAND
// What `ppm run` becomes with --phase.
extern const Command portrait_command;

// Compiles the model as --engine asks. Returns NULL on failure.
const Engine *run_engine(const Invocation *call);
