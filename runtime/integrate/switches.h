// The modes of the switches, and which of them the solution slides along.
#pragma once

#include "runtime/integrate/delays.h"

enum { PPM_MOST_SLIDES = 256 };

// Motion along a threshold, as a mix of the rates on its two sides (Filippov).
typedef struct {
    size_t index;        // of the switch
    double below, above; // its modes on the two sides
} PpmSlide;

typedef struct {
    const PpmProblem *problem;
    const PpmPath *path;
    PpmDelays *delays;
    double *mode;
    double *before;         // the modes of the last stretch
    double *values;         // and their magnitudes
    double *kept, *columns; // scratch, for modes and for two rows of columns

    PpmSlide *slides;
    size_t slide_count, slide_room;
    double *shares; // of the upper side, for each slide, at the last evaluation
} PpmSwitches;

PpmSwitches ppm_switches(const PpmPath *path, PpmDelays *delays);
void ppm_switches_start(PpmSwitches *switches);

// Sets each mode by the side that (t, y) is on, for the delayed values as they stand.
void ppm_switches_fall(PpmSwitches *switches, double t, const double *y);
// The same at path->t, with the delayed values that follow from the modes.
void ppm_switches_settle(PpmSwitches *switches);
// Whether the path is at the slide's threshold, or an instant past it at that speed.
bool ppm_switches_touch(PpmSwitches *switches, const PpmSlide *slide, double speed);
// The model's columns; while sliding, as the same mix as the last rates.
void ppm_switches_columns(PpmSwitches *switches, double t, const double *y, double *columns);
