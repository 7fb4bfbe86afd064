// One thread of a sweep. It runs points one at a time, or feeds them to the lanes.
#pragma once

#include "runtime/integrate/run.h"
#include "runtime/sweep/extrema.h"
#include "runtime/sweep/queue.h"

typedef struct {
    const PpmSweep *sweep;
    PpmQueue *queue;
    pthread_t thread;
    PpmWorkspace memory;
    PpmRun *run;
    const PpmPath *path; // of that run
    PpmContext context;  // its own, which only stops a run that the sweep could not pay for
    double allowance;    // in seconds of work
    PpmError error;
    PpmOutcome *outcome; // of the point being run
    double transient;    // the same
    PpmExtrema extrema;
    double *z;
    struct PpmFeeder *feeder; // of the lanes, or NULL
} PpmWorker;

// Free its run and its memory whether or not this succeeds.
PpmStatus ppm_worker_open(PpmWorker *worker, PpmQueue *queue, PpmError *error);
// Runs points until the queue has none left.
void *ppm_worker_main(void *context);

// Starts worker->run at the ticket's point. If it cannot, fails the outcome and returns false.
bool ppm_worker_start(PpmWorker *worker, PpmTicket *ticket);
// Runs the ticket's point on the scalar path, and returns the ticket to the queue.
void ppm_worker_run(PpmWorker *worker, PpmTicket *ticket);
// Adds the exponents, largest first, from the final state of a tangent model.
void ppm_add_exponents(const PpmSweep *sweep, double *z, double duration, PpmOutcome *outcome);

struct PpmFeeder *ppm_feeder_new(PpmWorker *worker);
// Runs points in the lanes until the queue has none left.
void ppm_feeder_run(struct PpmFeeder *feeder);
