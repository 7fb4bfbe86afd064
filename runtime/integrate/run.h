// The inside of a run. Each part below belongs to the file of its name.
//
// A run alternates between smooth stretches and restarts. Within a stretch everything that could
// break smoothness is locked: the switches' modes, the states held at bounds, the piece of the past
// that each delay reads. A stepper takes a step, `watch` finds the first moment in it at which a
// lock no longer fits, the step is cut there, and `restart` runs the events and locks anew.
#ifndef RUNTIME_INTEGRATE_RUN_H
#define RUNTIME_INTEGRATE_RUN_H

#include "runtime/core/context.h"
#include "runtime/core/doubles.h"
#include "runtime/core/workspace.h"
#include "runtime/include/ppm.h"
#include "runtime/integrate/balance.h"
#include "runtime/integrate/delays.h"
#include "runtime/integrate/domain.h"
#include "runtime/integrate/error_scale.h"
#include "runtime/integrate/events.h"
#include "runtime/integrate/explicit.h"
#include "runtime/integrate/flow.h"
#include "runtime/integrate/limit.h"
#include "runtime/integrate/pace.h"
#include "runtime/integrate/run_cost.h"
#include "runtime/integrate/segment.h"
#include "runtime/integrate/stiff.h"
#include "runtime/integrate/switches.h"
#include "runtime/integrate/underflow.h"
#include "runtime/integrate/values.h"
#include "runtime/integrate/watch.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef enum { PPM_RESTART_NONE, PPM_RESTART_STOP, PPM_RESTART_CROSSING } PpmRestart;

struct PpmRun {
    const PpmModel *model;
    PpmOptions options;
    PpmWorkspace memory;
    PpmStats stats;
    PpmError *error; // of the call in progress
    bool running;    // started, and not failed since
    size_t n;        // states
    PpmInput input;  // points at the arrays of the parts

    double t;
    double *z;          // the state at t: y, or log y where `scale` says so
    double *y;          // scratch for the same in the model's terms
    PpmSegment segment; // the last step, which was cut at t

    PpmRestart restart_due; // at t
    double *row_z;          // scratch for a row
    double pause;           // a time at which to restart, if it is still ahead
    double sampled;         // the time last asked for

    PpmBudget budget;
    uint64_t rows;
    double charged; // since the start, in nanoseconds

    PpmValues values;
    PpmScale scale;
    PpmUnderflow underflow;
    PpmFlow flow;
    PpmLimit limit;
    PpmDomain domain;
    PpmBalance balance;
    PpmSwitches switches;
    PpmDelays delays;
    PpmEvents events;
    PpmWatch watch;
    PpmExplicit rk;
    PpmStiff *stiff; // made when first needed
    PpmPace pace;
};

// Charges all later work to the budget. Once that is spent, the next step fails.
void ppm_run_limit(PpmRun *run, PpmBudget budget);
// Takes one step, after any restart that is due. The run must not be at its end.
PpmStatus ppm_run_advance(PpmRun *run);
// Advances as far as t, and fills `z` there; at an event, that is the state after it.
PpmStatus ppm_run_reach(PpmRun *run, double t, double *z);
// The same for the states as the user sees them.
PpmStatus ppm_run_states(PpmRun *run, double t, double *row);

void ppm_run_warn(const PpmRun *run, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Times closer than this are the same time.
static inline double ppm_time_slack(double t) {
    return 64 * DBL_EPSILON * fabs(t);
}

// Calls a generated function, with the delayed values and modes as they stand.
static inline void ppm_call(const PpmRun *run, PpmFunction *function, double t, const double *y,
                            double *out) {
    PpmInput input = run->input;
    input.t = t;
    input.y = y;
    function(&input, out);
}

#endif
