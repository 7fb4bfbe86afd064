// The interface to generated code that advances a trajectory in each SIMD lane.
//
// A group is one vector's worth of lanes. Each of its arrays holds rows of `width` doubles, one a
// lane. Several groups go together so that the processor has independent work while it waits.
#ifndef RUNTIME_SWEEP_LANES_H
#define RUNTIME_SWEEP_LANES_H

#include "runtime/include/ppm_model.h"

enum { PPM_LANE_GROUPS = 4, PPM_LANE_ALIGNMENT = 64 };

// The runtime marks a lane fresh when it has changed its state.
enum { PPM_LANE_IDLE, PPM_LANE_FRESH, PPM_LANE_RUNNING, PPM_LANE_STOPPED, PPM_LANE_TROUBLED };

typedef struct {
    // One row each.
    double *status;
    double *t, *h, *stop;
    double *shortest, *longest; // of steps
    double *horizon;            // the end of the run
    double *evidence;           // of stiffness
    double *measuring;          // 1 if the dense output is wanted
    // A row for each state, tangents included.
    double *y, *slope, *floor, *lower, *upper;
    double *integral;   // over the time spent measuring
    double *low, *high; // a turning point between these is not reported
    double *p, *c;
} PpmLaneGroup;

// A step in which a state may turn.
typedef struct {
    unsigned group, lane, state;
    const double *terms; // of the dense output, `stride` apart
    unsigned long stride;
} PpmLaneTurn;

typedef struct {
    PpmLaneGroup groups[PPM_LANE_GROUPS];
    unsigned count; // of groups in use
    double rtol, atol;
    void (*turn)(void *context, const PpmLaneTurn *turn);
    void *context;
} PpmLaneBatch;

typedef struct PpmLanes {
    unsigned width;
    unsigned exponents; // tangent vectors that it carries
    unsigned measures;  // it can give the dense output
    unsigned constant_count;
    PpmFunction *constants; // for one lane
    // Steps until some lane has stopped or is troubled. What happens in a lane never depends on the
    // others, nor on which lane it is.
    void (*advance)(const PpmLaneBatch *batch);
} PpmLanes;

// Whether this processor can run lanes of that width.
int ppm_lanes_supported(unsigned width);

#endif
