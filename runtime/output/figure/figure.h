// What a figure shows, apart from how it is drawn: panels one above another that share their x
// axis, each with layers of lines and marks.
//
// Building never fails halfway. If memory runs out, additions are ignored and drawing reports it.
#pragma once

#include "runtime/core/workspace.h"

typedef enum {
    PPM_BLUE,
    PPM_VERMILION,
    PPM_GREEN,
    PPM_PURPLE,
    PPM_ORANGE,
    PPM_SKY,
    PPM_BLACK,
    PPM_GREY,
} PpmColour;

enum { PPM_SERIES_COLOURS = PPM_GREY };

// Layers are drawn in this order.
typedef enum {
    PPM_PEN_BAND,   // fills from y to z
    PPM_PEN_ARROWS, // the vertices are tails and heads in turn
    PPM_PEN_RULE,
    PPM_PEN_DASHED,
    PPM_PEN_DOTTED,
    PPM_PEN_SOLID,
    PPM_PEN_FINE,
    PPM_PEN_DOTS,
    PPM_PEN_BEADS,
    PPM_PEN_CROSS,
    PPM_PEN_RING,
    PPM_PEN_OPEN_SQUARE,
    PPM_PEN_OPEN_DIAMOND,
    PPM_PEN_OPEN_TRIANGLE,
    PPM_PEN_DISC,
    PPM_PEN_SQUARE,
    PPM_PEN_DIAMOND,
    PPM_PEN_TRIANGLE,
    PPM_PEN_WEDGE,
    PPM_PEN_COUNT,
} PpmPen;

// One that cannot be drawn, such as NaN, breaks a line.
typedef struct {
    double x, y, z;
} PpmVertex;

typedef struct PpmLayer {
    struct PpmLayer *next;
    struct PpmPanel *panel;
    PpmPen pen;
    PpmColour colour;
    const char *title; // for the key, or NULL
    PpmVertex *vertices;
    size_t count, room;
} PpmLayer;

// Words about a point, which are put near it where they cover least.
typedef struct PpmNote {
    struct PpmNote *next;
    double x, y;
    const char *words;
} PpmNote;

// An axis, and the values that it must take in.
typedef struct {
    const char *label;
    double low, high; // low > high while there are none
    bool log;
    bool tight;   // it ends at those values, without a margin
    bool whole;   // its ticks are whole numbers
    bool dropped; // a log scale met a value of 0 or less
} PpmRuler;

typedef enum {
    PPM_SHADE_SEQUENTIAL,
    PPM_SHADE_DIVERGING, // about 0
    PPM_SHADE_INK,       // from 0 to 1, without a colour bar
} PpmShading;

// Cells that fill a panel, by rows from the bottom. NaN marks one that has no value.
typedef struct {
    size_t columns, rows;
    double *cells;
    PpmShading shading;
} PpmImage;

typedef struct PpmPanel {
    struct PpmFigure *figure;
    PpmRuler y, z; // z is the third axis, or the colours of the image
    PpmLayer *layers, *last_layer;
    PpmNote *notes;
    PpmImage image;
} PpmPanel;

typedef enum {
    PPM_SHAPE_WIDE,
    PPM_SHAPE_TALL,
    PPM_SHAPE_SQUARE, // its ranges are equal, so that a circle is round
    PPM_SHAPE_BOX,    // one panel in three dimensions
} PpmShape;

enum { PPM_USUAL_PANELS = 4, PPM_MOST_PANELS = 6 };

// Start with ppm_figure(), and do not move it. Text is as in figure_text.h, and is not copied.
typedef struct PpmFigure {
    PpmWorkspace memory;
    const char *title, *footnote; // or NULL
    PpmShape shape;
    bool one_key; // above the first panel, rather than one above each
    PpmRuler x;
    PpmPanel panels[PPM_MOST_PANELS];
    size_t panel_count;
} PpmFigure;

PpmFigure ppm_figure(const char *title);
void ppm_figure_free(PpmFigure *figure);

const char *ppm_figure_text(PpmFigure *figure, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
// Adds a sentence to the footnote.
void ppm_figure_remark(PpmFigure *figure, const char *sentence);

// There must be room for another.
PpmPanel *ppm_figure_panel(PpmFigure *figure, const char *label, bool log);
PpmLayer *ppm_panel_layer(PpmPanel *panel, PpmPen pen, PpmColour colour, const char *title);
// Earlier notes get the better places.
void ppm_panel_note(PpmPanel *panel, double x, double y, const char *words);
// Returns the cells, all NaN; or NULL.
double *ppm_panel_image(PpmPanel *panel, size_t columns, size_t rows, PpmShading shading);
// A thin line across the panel, whose range along it must be known by now.
void ppm_panel_rule(PpmPanel *panel, bool upright, double at);

// These leave the ranges alone, so what lies outside them is cut off.
void ppm_layer_add(PpmLayer *layer, PpmVertex vertex);
void ppm_layer_break(PpmLayer *layer);
// This widens them.
void ppm_layer_plot(PpmLayer *layer, PpmVertex vertex);

bool ppm_ruler_accepts(const PpmRuler *ruler, double value);
void ppm_ruler_cover(PpmRuler *ruler, double value);
