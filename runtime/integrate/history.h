// The steps that delayed values are read from, for just the states that are read.
#ifndef RUNTIME_INTEGRATE_HISTORY_H
#define RUNTIME_INTEGRATE_HISTORY_H

#include "runtime/integrate/segment.h"

typedef struct {
    const size_t *states; // that are kept
    size_t width;         // how many
    int degree;           // the highest that a step may have
    double *records;      // from malloc
    size_t first, end, room;
} PpmHistory;

// Keeps `segment` up to the time `cut`. Returns false if memory ran out.
bool ppm_history_add(PpmHistory *history, const PpmSegment *segment, double cut,
                     const bool *logged);
void ppm_history_forget_before(PpmHistory *history, double t);

// The step that holds t, looking first at `guess`. At a step's end, that is the next step, or with
// `from_left` the same one. There must be at least one.
size_t ppm_history_find(const PpmHistory *history, double t, bool from_left, size_t guess);
// The value at t, which may lie somewhat outside the step, of the kept state number `slot`.
double ppm_history_value(const PpmHistory *history, size_t step, size_t slot, double t);

#endif
