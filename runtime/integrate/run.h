// One run of a model. ppm.h has the public half of this interface; start reading here.
//
// A run has three levels, and each knows only those below it.
//
//   The driver, run.c, has the one time loop. It asks for steps until the time wanted is reached,
//   charges the budget, and swaps in faster code when that would pay.
//
//   A stepper, stepper.h, is a kind of motion: smooth/smooth.c for differential equations, and
//   map.c. It moves the `path`, which is the solution so far of a `problem`.
//
//   The parts are what a stepper builds itself from. Any kind can use `delays`, `switches`, `rates`
//   and `events`; those in smooth/ serve only that kind. Each is given what it needs when made.
#pragma once

#include "runtime/integrate/stepper.h"

// As ppm_run_new, which chooses the stepper by the model.
PpmRun *ppm_run_with(const PpmStepper *stepper, const PpmModel *model, const PpmOptions *options,
                     PpmError *error);
// Charges all later work to the budget. Once that is spent, the next step fails.
void ppm_run_limit(PpmRun *run, PpmBudget budget);
// In nanoseconds, since the start; infinite once the budget is spent.
double ppm_run_charged(const PpmRun *run);

// For those who follow a run step by step. These keep their places for the life of the run.
const PpmPath *ppm_run_path(const PpmRun *run);
const void *ppm_run_stepper(const PpmRun *run);

// Takes one step. The run must not be at its end.
PpmStatus ppm_run_advance(PpmRun *run, PpmError *error);
// As ppm_run_sample, without the columns.
PpmStatus ppm_run_states(PpmRun *run, double t, double *states, PpmError *error);
// Advances so that a step ends at t, and fills `z` with the state after any events there.
PpmStatus ppm_run_pause(PpmRun *run, double t, double *z, PpmError *error);

// What a run costs follows from its counts and the model's size, never from a clock. This is in
// nanoseconds on libtcc, whichever engine did the work, with so many rows sampled.
double ppm_run_cost(const PpmModel *model, const PpmStats *stats, uint64_t rows);
// Whether the system compiler would repay its time over so many evaluations of the model.
bool ppm_compiling_pays(const PpmModel *model, double evaluations);
