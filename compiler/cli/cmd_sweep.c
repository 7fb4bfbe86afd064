// `ppm sweep`: compiles the model for the sweep command that simulators share.
#include "compiler/cli/command.h"

static PpmStatus sweep(const Invocation *call) {
    PpmSolverChoice choice;
    if (ppm_solver_read(call->arguments, &choice, call->error))
        return call->error->status;
    const Engine *engine = engine_for_sweep(call->model, choice.engine, stderr, call->error);
    if (!engine)
        return call->error->status;
    return ppm_sweep_command(&engine->host, call->arguments, call->out, call->error);
}

const Command sweep_command = {
    .usage = PPM_SWEEP_USAGE("MODEL", "sweep food-chain.ppm --vary b1=2:3:101 --measure range"),
    .run = sweep,
};
