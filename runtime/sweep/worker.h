// One thread of a sweep. It runs points one at a time, or feeds them to the lanes.
#ifndef RUNTIME_SWEEP_WORKER_H
#define RUNTIME_SWEEP_WORKER_H

#include "runtime/sweep/gauge.h"
#include "runtime/sweep/queue.h"

typedef struct {
    const PpmSweep *sweep;
    PpmQueue *queue;
    PpmWorkspace memory;
    PpmRun *run;
    PpmContext context; // its own, which only stops a run that the sweep could not pay for
    double allowance;   // in seconds of work
    PpmError error;
    PpmOutcome *outcome; // of the point being run
    PpmGauge gauge;
    double *z;
    struct PpmFeeder *feeder; // of the lanes, or NULL
} PpmWorker;

PpmStatus ppm_worker_open(PpmWorker *worker, const PpmSweep *sweep, PpmQueue *queue,
                          PpmError *error);
void ppm_worker_free(PpmWorker *worker);

// Starts worker->run at the ticket's point. If it cannot, fails the outcome and returns false.
bool ppm_worker_start(PpmWorker *worker, PpmTicket *ticket);
// Of the run just started.
double ppm_worker_transient(const PpmWorker *worker);
// Runs the ticket's point on the scalar path.
void ppm_worker_run(PpmWorker *worker, PpmTicket *ticket);
// Adds the exponents, largest first, from the final state of a tangent model.
void ppm_add_exponents(const PpmSweep *sweep, double *z, double duration, PpmOutcome *outcome);

struct PpmFeeder *ppm_feeder_new(PpmWorker *worker);
// Runs points in the lanes until the queue has none left.
void ppm_feeder_run(struct PpmFeeder *feeder);

#endif
