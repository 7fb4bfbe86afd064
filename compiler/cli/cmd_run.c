// `ppm run`: compiles the model for the run command that simulators share.
#include "compiler/cli/command.h"

const Engine *run_engine(const Invocation *call) {
    PpmSolverChoice choice;
    if (ppm_solver_read(call->arguments, &choice, call->error))
        return NULL;
    return engine_start(call->model, choice.engine, stderr, call->error);
}

static PpmStatus run(const Invocation *call) {
    const Engine *engine = run_engine(call);
    if (!engine)
        return call->error->status;
    return ppm_run_command(&engine->host, call->arguments, call->out, call->error);
}

const Command run_command = {
    .usage = PPM_RUN_USAGE("MODEL", "run herd.ppm --until 100 --step 10 --set g1=0.5"),
    .run = run,
};
