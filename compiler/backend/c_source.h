// A model as one self-contained C file: its descriptor, or its SIMD lanes for a sweep.
#pragma once

#include "compiler/backend/system.h"
#include "runtime/include/ppm_error.h"
#include "runtime/simulator/simulator.h"

typedef struct {
    const char *symbol; // the descriptor's name
    bool jacobian;      // unless it is too large
    bool native;        // for the system compiler: long functions are cut into pieces
    bool fused;         // with the explicit steps, if the model is small enough to gain
} SourceOptions;

typedef struct {
    const char *text; // NULL on failure
    size_t cost;      // operations in all of its functions
} CSource;

CSource c_source(const System *system, const SourceOptions *options, PpmError *error);

// Defines a PpmLanes named `symbol`. The text is NULL if lanes do not suit the model: a map, or one
// with delays, events or switches, or a large one.
CSource lane_source(const System *system, PpmLaneNeed need, const char *symbol);
// What the system compiler needs for that, beside a choice of processor.
#define LANE_FLAGS "-ffp-contract=fast"
