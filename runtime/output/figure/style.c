// Lines take the colours of Okabe and Ito, and heat maps those of viridis; both can be told apart
// with any common form of colour blindness. Stability is shown by dashes and fills as well.
#include "runtime/output/figure/style.h"

#include <math.h>

static const double END_CLEARANCE = 1e-6; // keeps the stops of a palette apart

const PpmShades ppm_shades[] = {
    [PPM_BLUE] = {"#0072b2", "#cce3f0"},   [PPM_VERMILION] = {"#d55e00", "#f7dfcc"},
    [PPM_GREEN] = {"#009e73", "#d6efe9"},  [PPM_PURPLE] = {"#cc79a7", "#f5e4ed"},
    [PPM_ORANGE] = {"#e69f00", "#faeccc"}, [PPM_SKY] = {"#56b4e9", "#ddf0fb"},
    [PPM_BLACK] = {"#1a1a1a", "#d9d9d9"},  [PPM_GREY] = {"#8c8c8c", "#f0f0f0"},
};

const PpmStroke ppm_strokes[PPM_PEN_COUNT] = {
    [PPM_PEN_BAND] = {9, NULL, 0, 0},
    [PPM_PEN_ARROWS] = {0.7, NULL, 0, 0},
    [PPM_PEN_RULE] = {0.9, NULL, 0, 0},
    [PPM_PEN_DASHED] = {1.6, "(5,5)", 0, 0},
    [PPM_PEN_DOTTED] = {2, "(1,4)", 0, 0},
    [PPM_PEN_SOLID] = {1.8, NULL, 0, 0},
    [PPM_PEN_FINE] = {0.9, NULL, 0, 0},
    [PPM_PEN_DOTS] = {0.2, NULL, 7, 0},
    [PPM_PEN_BEADS] = {0.45, NULL, 7, 0},
    [PPM_PEN_CROSS] = {0.8, NULL, 2, 0},
    [PPM_PEN_RING] = {0.85, NULL, 6, 7},
    [PPM_PEN_OPEN_SQUARE] = {0.75, NULL, 4, 5},
    [PPM_PEN_OPEN_DIAMOND] = {0.9, NULL, 12, 13},
    [PPM_PEN_OPEN_TRIANGLE] = {0.8, NULL, 8, 9},
    [PPM_PEN_DISC] = {0.85, NULL, 7, 0},
    [PPM_PEN_SQUARE] = {0.7, NULL, 5, 0},
    [PPM_PEN_DIAMOND] = {0.9, NULL, 13, 0},
    [PPM_PEN_TRIANGLE] = {0.85, NULL, 9, 0},
    [PPM_PEN_WEDGE] = {0.85, NULL, 11, 0},
};

void ppm_style_write(FILE *out) {
    fputs("unset key\n"
          "set border 3 back linecolor rgb '#444444' linewidth 1\n"
          "set tics out nomirror scale 0.45,0 textcolor rgb '#1a1a1a'\n"
          "set xtics offset 0,0.3\n"
          "set ytics offset 0.45,0\n"
          "set cbtics offset -0.45,0\n"
          "set clip two\n"
          "set zero 0\n",
          out);
}

void ppm_style_write_palette(PpmShading shading, PpmView view, FILE *out) {
    const double zero = fmin(fmax(ppm_view_share(view, 0), END_CLEARANCE), 1 - END_CLEARANCE);
    if (shading == PPM_SHADE_INK)
        fputs("set palette defined (0 '#ffffff', 0.6 '#0072b2', 1 '#003a5c')\n", out);
    else if (shading == PPM_SHADE_DIVERGING)
        fprintf(out,
                "set palette defined (0 '#003a5c', %g '#0072b2', %g '#ffffff', %g '#e69f00', "
                "1 '#a33c00')\n",
                zero / 2, zero, (1 + zero) / 2);
    else
        fputs("set palette defined (0 '#440154', 1 '#46327e', 2 '#365c8d', 3 '#277f8e', "
              "4 '#1fa187', 5 '#4ac16d', 6 '#a0da39', 7 '#fde725')\n",
              out);
}
