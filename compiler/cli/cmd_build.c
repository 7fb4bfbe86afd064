// `ppm build`: a standalone simulator.
#include "compiler/backend/build_standalone.h"
#include "compiler/cli/command.h"
#include "runtime/core/error.h"

#include <sys/stat.h>

static const PpmFlag flags[] = {
    {"--mpi", NULL, "share sweeps among the ranks of mpirun; needs mpicc"},
    {NULL, NULL, NULL},
};

// Whoever may read it may run it.
static void make_executable(FILE *file) {
    struct stat status;
    if (file != stdout && !fstat(fileno(file), &status) && S_ISREG(status.st_mode))
        fchmod(fileno(file), (status.st_mode | (status.st_mode & 0444) >> 2) & 0777);
}

static PpmStatus build(const Invocation *call) {
    if (!ppm_argument(call->arguments, "-o"))
        return ppm_fail(call->error, PPM_BAD_INPUT,
                        "`build` needs a name for the program, as in: -o sim");
    make_executable(call->out);
    return standalone_build(call->model, ppm_argument(call->arguments, "--mpi"), call->out,
                            call->error);
}

const Command build_command = {
    .usage = {"build",
              "MODEL",
              "Builds a standalone simulator.\n"
              "It needs only the system's C library. Values given with --set become its defaults.",
              "build herd.ppm -o sim",
              {flags}},
    .run = build,
};
