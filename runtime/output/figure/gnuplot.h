// A figure as a gnuplot script that holds its own data and writes to standard output.
#pragma once

#include "runtime/output/figure/layout.h"

#include <stdio.h>

typedef enum { PPM_FORMAT_SVG, PPM_FORMAT_PNG, PPM_FORMAT_PDF, PPM_FORMAT_SCRIPT } PpmFormat;

void ppm_gnuplot_script(const PpmLayout *layout, PpmFormat format, FILE *out);
// Makes the whole of gnuplot's `svg` fit to publish. With an `inline_prefix`, the result is an
// element for an HTML page, whose ids start with that. Returns false if reading or writing failed.
bool ppm_svg_finish(const PpmLayout *layout, const char *inline_prefix, FILE *svg, FILE *out);

// The data blocks that the script plots: $p1 for the image of the first panel, and $p1_2 for its
// second layer. With `sparing`, vertices that would not show are left out.
void ppm_gnuplot_data(const PpmLayout *layout, bool sparing, FILE *out);
// Whether the layer has anything to draw, and so a block.
bool ppm_gnuplot_has_block(const PpmLayer *layer);
// gnuplot holds an image in single precision. Where that would not do for the colours' view, the
// block holds how far along the view each value lies.
bool ppm_gnuplot_holds_shares(PpmView colours);
// So do the blocks of a box on log scales, which gnuplot draws askew and without all its ticks.
bool ppm_gnuplot_box_holds_shares(const PpmFigure *figure);
