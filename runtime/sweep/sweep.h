// Many runs of one model over a grid, each reduced to a few numbers.
#pragma once

#include "runtime/core/context.h"
#include "runtime/include/ppm.h"
#include "runtime/sweep/lanes.h"
#include "runtime/sweep/transport.h"

#include <stddef.h>

typedef enum { PPM_FINAL, PPM_RANGE, PPM_ORBIT, PPM_LYAPUNOV } PpmMeasure;

enum { PPM_MOST_AXES = 16 };

typedef struct {
    size_t setting; // see ppm_setting_find
    double low, high;
    size_t count;
} PpmAxis;

typedef struct {
    const PpmModel *model;
    const PpmLanes *lanes; // or NULL
    PpmOptions options;
    const double *settings; // common to all runs, as in PpmProblem
    PpmAxis axes[PPM_MOST_AXES];
    size_t axis_count;

    PpmMeasure measure;
    double transient; // negative for half of each run
    size_t of;        // the state of an orbit diagram
    size_t exponents;

    // The points to run are first, first + stride and so on, below `end`.
    size_t first, end, stride;
    size_t threads;
    // The runs are charged in grid order, so the threads do not change where it runs out. The
    // lanes count no work, and are for unlimited sweeps.
    PpmBudget budget;
} PpmSweep;

// The value on axis `which` at a point of the grid; the last axis varies fastest.
double ppm_sweep_value(const PpmSweep *sweep, size_t point, size_t which);
// Puts the values of all axes in their places among the settings.
void ppm_sweep_place(const PpmSweep *sweep, size_t point, double *settings);
// The numbers in a row of the measure. An orbit has any number of rows.
size_t ppm_sweep_width(const PpmSweep *sweep);

typedef struct {
    double *values;
    size_t count, room;
    bool failed;
    char *note; // why it failed, or its first warning; or NULL
} PpmOutcome;

void ppm_outcome_clear(PpmOutcome *outcome);
void ppm_outcome_free(PpmOutcome *outcome);
// Appends `count` numbers, or fails the outcome if memory runs out.
void ppm_outcome_add(PpmOutcome *outcome, const double *values, size_t count);
// Both keep only the message's first line.
void ppm_outcome_fail(PpmOutcome *outcome, const char *message);
void ppm_outcome_warn(PpmOutcome *outcome, const char *message);

// The outcomes come in grid order, in bursts, on the calling thread. `pause` follows each burst.
// Either may return false to stop the sweep.
typedef struct {
    bool (*take)(void *context, size_t point, const PpmOutcome *outcome);
    bool (*pause)(void *context);
    void *context;
} PpmConsumer;

PpmStatus ppm_sweep(const PpmSweep *sweep, const PpmConsumer *consumer, PpmError *error);
// The same over several processes. Only rank 0's consumer is called.
PpmStatus ppm_cluster_sweep(const PpmTransport *transport, const PpmSweep *sweep,
                            const PpmConsumer *consumer, PpmError *error);
