// The one style of all figures, in gnuplot's terms.
#ifndef RUNTIME_OUTPUT_FIGURE_STYLE_H
#define RUNTIME_OUTPUT_FIGURE_STYLE_H

#include "runtime/output/figure/axis_range.h"

#include <stdio.h>

typedef struct {
    double size;        // a line's width, or a mark's size
    const char *dashes; // or NULL
    int mark;           // the point type, or 0 for a line
    int backing;        // the point type that whitens the inside of an open mark, or 0
} PpmStroke;

typedef struct {
    const char *full, *tint; // such as "#0072b2", and a light shade of it for areas
} PpmShades;

extern const PpmStroke ppm_strokes[PPM_PEN_COUNT];
extern const PpmShades ppm_shades[PPM_GREY + 1];

// The settings that every figure shares.
void ppm_style_write(FILE *out);
void ppm_style_write_palette(PpmShading shading, PpmView view, FILE *out);

#endif
