// Where everything in a figure goes. Lengths are in pixels of the SVG, from the top left corner.
#pragma once

#include "runtime/output/figure/axis_range.h"

// Small enough to be read when shrunk to a phone, or to one column of a journal.
enum { PPM_FIGURE_WIDTH = 520, PPM_FONT = 14, PPM_SMALL_FONT = 12, PPM_KEY_SAMPLE = 26 };
// The angles in degrees from which a box is seen, as in gnuplot's `set view`.
enum { PPM_BOX_TILT = 62, PPM_BOX_TURN = 35 };

typedef struct {
    double left, top, right, bottom;
} PpmBox;

typedef enum {
    PPM_PLACED_TITLE,
    PPM_PLACED_LABEL,   // centred
    PPM_PLACED_UPRIGHT, // centred, and read from below
    PPM_PLACED_ENTRY,   // of the key, with its layer's sample to the left
    PPM_PLACED_NOTE,    // centred
    PPM_PLACED_FOOTNOTE,
    PPM_PLACED_LEADER, // a line from a note to its point
} PpmPlacedKind;

typedef struct PpmPlaced {
    PpmPlacedKind kind;
    double x, y;
    const char *words;
    const PpmLayer *layer;
    double to_x, to_y;
    struct PpmPlaced *next;
} PpmPlaced;

typedef struct {
    PpmBox box, bar; // the panel, and its colour bar if it has one
    PpmTicks y, z;
} PpmFrame;

typedef struct {
    PpmFigure *figure;
    double height;
    PpmTicks x;
    PpmFrame frames[PPM_MOST_PANELS];
    PpmPlaced *placed, *last;
} PpmLayout;

// The layout lives in the figure's memory.
PpmLayout ppm_layout(PpmFigure *figure);
void ppm_layout_place(PpmLayout *layout, PpmPlaced placed);
// Places a panel's notes, once its frame is known.
void ppm_layout_notes(PpmLayout *layout, size_t panel);

bool ppm_layout_has_bar(const PpmPanel *panel);
// Where a vertex of a flat panel falls; NaN if it cannot be drawn.
PpmVertex ppm_layout_pixel(const PpmLayout *layout, size_t panel, PpmVertex vertex);
