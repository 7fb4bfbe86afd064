// Delayed values, and the breaks in smoothness that travel along the delays.
#pragma once

#include "runtime/integrate/path.h"

// The steps that delayed values are read from, for just the states that are read.
typedef struct {
    const size_t *states; // that are kept
    size_t width;         // how many
    int degree;           // the highest that a step may have
    double *records;      // from malloc
    size_t first, end, room;
} PpmHistory;

// A time at which derivative number `order` of the solution may jump.
typedef struct {
    double t;
    int order;
} PpmBreak;

enum { PPM_BREAK_JUMP, PPM_BREAK_KINK, PPM_BREAK_NONE = INT32_MAX };

// What one delay reads: the smooth piece between two breaks.
typedef struct {
    size_t first, end; // of its reads
    size_t passed;     // breaks at or before its time
    size_t noted;      // the same at the last restart
    double from, to;   // the piece
    size_t step;       // of the history, last read
    double own_share;  // of the present state in what it last read
} PpmReader;

typedef struct {
    const PpmProblem *problem;
    const PpmPath *path;
    double *past;        // for each read
    double *times;       // for each delay
    double *initial, *y; // scratch, for the model's `history` and for the present states
    size_t *slots;       // of each read's state in `history`
    PpmHistory history;
    PpmReader *readers;
    PpmBreak *breaks;
    size_t break_count, break_room;
    int deepest_order;  // that is followed
    double longest_lag; // infinite if one varies

    // A delay shorter than the step reads the step itself, from path->segment.
    double known_until;
    bool overlapped;
} PpmDelays;

// `degree` is the highest that a step's polynomial may have.
PpmDelays ppm_delays(const PpmPath *path, int degree);
void ppm_delays_free(PpmDelays *delays);
void ppm_delays_start(PpmDelays *delays);

// Fills the delayed values for the state z at time t, each from its locked piece.
void ppm_delays_read(PpmDelays *delays, double t, const double *z);
// The same with no piece locked, for columns and events.
void ppm_delays_read_freely(PpmDelays *delays, double t, const double *z);
// The rates of change of the values last read, given those of the states.
void ppm_delays_slopes(PpmDelays *delays, double t, const double *state_slopes, double *slopes);
// A lag that only touches 0 may come out negative by this much, from the error in the states.
double ppm_delays_doubt(const PpmDelays *delays);
// Fails if a delay, as last read at time t, looked into the future.
PpmStatus ppm_delays_check(const PpmDelays *delays, double t, bool only_in_rates);
// Adds the last step to the history.
PpmStatus ppm_delays_record(PpmDelays *delays);

// Locks each delay to the piece that it reads from path->t on.
void ppm_delays_settle(PpmDelays *delays);
// The order of the break at t = 0, where the history meets the initial values.
int ppm_breaks_first(PpmDelays *delays);
// Notes a break at path->t: of the given order, or of what the delays have just passed on.
PpmStatus ppm_breaks_note(PpmDelays *delays, int order);
// The next time at which a constant delay meets a break.
double ppm_breaks_next(const PpmDelays *delays);

// Keeps `segment` up to the time `cut`. Returns false if memory ran out.
bool ppm_history_add(PpmHistory *history, const PpmSegment *segment, double cut,
                     const bool *logged);
void ppm_history_forget_before(PpmHistory *history, double t);
// The step that holds t, looking first at `guess`. At a step's end, that is the next step, or with
// `from_left` the same one. There must be at least one.
size_t ppm_history_find(const PpmHistory *history, double t, bool from_left, size_t guess);
// The value at t, which may lie somewhat outside the step, of the kept state number `slot`.
double ppm_history_value(const PpmHistory *history, size_t step, size_t slot, double t);
