// The commands that ppm and standalone simulators share.
#pragma once

#include "runtime/core/context.h"
#include "runtime/include/ppm.h"
#include "runtime/simulator/arguments.h"
#include "runtime/simulator/plot.h"
#include "runtime/simulator/run_figure.h"
#include "runtime/sweep/lanes.h"
#include "runtime/sweep/transport.h"

typedef struct {
    unsigned exponents;
    bool measures;
} PpmLaneNeed;

// A compiled model, and the program that it is in.
typedef struct {
    const PpmModel *model;
    const char *program; // for messages
    bool has_settings;   // --set was applied when the model was compiled
    const PpmModel *(*recompile)(void *context, PpmNeed need); // or NULL
    const PpmLanes *(*lanes)(void *context, PpmLaneNeed need); // which may give NULL
    void *context;
    const PpmTransport *transport; // NULL for a single process
    PpmBudget budget;              // for the runs, which fail once it is spent; unlimited if left 0
} PpmHost;

// Under MPI, the ranks after the first only take their share of a sweep, and print nothing.
static inline bool ppm_host_leads(const PpmHost *host) {
    return !host->transport || host->transport->rank == 0;
}

// Those that choose how to integrate: --until, --rtol, --atol, --method and --engine, and --digits.
extern const PpmFlag ppm_solver_flags[];

typedef enum { PPM_ENGINE_AUTO, PPM_ENGINE_TCC, PPM_ENGINE_NATIVE } PpmEngine;

typedef struct {
    PpmOptions options;
    PpmEngine engine;
    int digits;
} PpmSolverChoice;

// Reads those flags, and --step.
PpmStatus ppm_solver_read(const PpmArguments *arguments, PpmSolverChoice *choice, PpmError *error);
// Gives a run the values of --set, unless the host has.
PpmStatus ppm_apply_settings(const PpmHost *host, const PpmArguments *arguments, PpmRun *run,
                             PpmError *error);

extern const PpmFlag ppm_run_flags[];

#define PPM_RUN_USAGE(operand, example)                                                      \
    {                                                                                        \
        "run", operand, "Integrates the model and prints its trajectory as CSV.", example, { \
            ppm_solver_flags, ppm_run_flags, ppm_plot_flags, ppm_phase_flags                 \
        }                                                                                    \
    }

PpmStatus ppm_run_command(const PpmHost *host, const PpmArguments *arguments, FILE *out,
                          PpmError *error);
// Its work: one run, whose rows go to `out` and whose figure goes in `drawn`. Either may be NULL.
// If the run fails on its way, the figure has its panels and shows how far it got.
PpmStatus ppm_run_perform(const PpmHost *host, const PpmArguments *arguments, FILE *out,
                          PpmRunFigure *drawn, PpmError *error);

extern const PpmFlag ppm_sweep_flags[];

#define PPM_SWEEP_USAGE(operand, example)                                                        \
    {                                                                                            \
        "sweep", operand,                                                                        \
            "Runs the model over a grid of values and prints a measure of each run.", example, { \
            ppm_sweep_flags, ppm_solver_flags, ppm_plot_flags                                    \
        }                                                                                        \
    }

PpmStatus ppm_sweep_command(const PpmHost *host, const PpmArguments *arguments, FILE *out,
                            PpmError *error);
// Its work, likewise.
PpmStatus ppm_sweep_perform(const PpmHost *host, const PpmArguments *arguments, FILE *out,
                            PpmFigure *figure, PpmError *error);
