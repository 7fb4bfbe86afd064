// Draws a figure, with gnuplot as a child process.
#pragma once

#include "runtime/include/ppm_error.h"
#include "runtime/output/figure/gnuplot.h"

#define PPM_GNUPLOT_MISSING "gnuplot was not found; install it with `sudo apt install gnuplot-nox`"

typedef struct {
    PpmFormat format;
    // For an SVG that goes inside a page: what its ids start with, so that they are its own.
    const char *inline_prefix;
    bool lacks_gnuplot; // set if that is why drawing failed
} PpmDrawing;

// Fails with PPM_BAD_INPUT for an unknown extension.
PpmStatus ppm_format_of(const char *path, PpmFormat *format, PpmError *error);
PpmStatus ppm_figure_draw(PpmFigure *figure, PpmDrawing *drawing, FILE *out, PpmError *error);
