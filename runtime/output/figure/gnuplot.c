// Writes the commands of a gnuplot script, in the one style of all figures. The layout has fixed
// every position, so gnuplot only draws, and all formats come out alike.
#include "runtime/output/figure/gnuplot.h"

#include "runtime/output/figure/figure_text.h"

#include <math.h>

enum { PNG_SCALE = 3, PIXELS_PER_INCH = 100 };
static const char WHITE[] = "#ffffff";
static const double END_CLEARANCE = 1e-6; // keeps the stops of a palette apart

typedef struct {
    double size;        // a line's width, or a mark's size
    const char *dashes; // or NULL
    int mark;           // the point type, or 0 for a line
    int backing;        // the point type that whitens the inside of an open mark, or 0
} PenStroke;

typedef struct {
    const char *full, *tint; // such as "#0072b2", and a light shade of it for areas
} ColourShades;

// Lines take the colours of Okabe and Ito, and heat maps those of viridis; both can be told apart
// with any common form of colour blindness. Stability is shown by dashes and fills as well.
static const ColourShades colour_shades[] = {
    [PPM_BLUE] = {"#0072b2", "#cce3f0"},   [PPM_VERMILION] = {"#d55e00", "#f7dfcc"},
    [PPM_GREEN] = {"#009e73", "#d6efe9"},  [PPM_PURPLE] = {"#cc79a7", "#f5e4ed"},
    [PPM_ORANGE] = {"#e69f00", "#faeccc"}, [PPM_SKY] = {"#56b4e9", "#ddf0fb"},
    [PPM_BLACK] = {"#1a1a1a", "#d9d9d9"},  [PPM_GREY] = {"#8c8c8c", "#f0f0f0"},
};

static const PenStroke pen_strokes[PPM_PEN_COUNT] = {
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

typedef struct {
    const PpmLayout *layout;
    FILE *out;
    size_t clauses; // of the plot command so far
} ScriptWriter;

// The scales make text, lines and marks the same size, for the figure's width, on each terminal.
static void write_terminal(const PpmLayout *layout, PpmFormat format, FILE *out) {
    const int width = PPM_FIGURE_WIDTH, height = (int)layout->height;
    if (format == PPM_FORMAT_PNG)
        fprintf(out,
                "set terminal pngcairo size %d,%d fontscale %g linewidth %d pointscale %g "
                "dashlength 2.6",
                PNG_SCALE * width, PNG_SCALE * height, 0.75 * PNG_SCALE, PNG_SCALE,
                1.7 * PNG_SCALE);
    else if (format == PPM_FORMAT_PDF)
        fprintf(out,
                "set terminal pdfcairo size %gin,%gin fontscale 0.54 linewidth 1.44 "
                "pointscale 1.2 dashlength 2.4",
                (double)width / PIXELS_PER_INCH, (double)height / PIXELS_PER_INCH);
    else
        fprintf(out, "set terminal svg size %d,%d dashlength 1.4", width, height);
    fprintf(out, " enhanced rounded font 'Arial,%d' background '%s'\n", PPM_FONT, WHITE);
}

static void write_place(const ScriptWriter *writer, const char *word, double x, double y) {
    fprintf(writer->out, " %s screen %.4f,%.4f", word, x / PPM_FIGURE_WIDTH,
            1 - y / writer->layout->height);
}

static void write_style(PenStroke stroke, const char *colour, FILE *out) {
    const double outline = stroke.size < 0.5 ? 0.1 : 1.4; // a dot has next to none
    if (stroke.mark)
        fprintf(out, " pointtype %d pointsize %g", stroke.mark, stroke.size);
    fprintf(out, " linecolor rgb '%s' linewidth %g", colour, stroke.mark ? outline : stroke.size);
    if (stroke.dashes)
        fprintf(out, " dashtype %s", stroke.dashes);
}

static void write_sample(const ScriptWriter *writer, const PpmPlaced *entry) {
    const PpmLayer *layer = entry->layer;
    const PenStroke stroke = pen_strokes[layer->pen];
    const bool is_band = layer->pen == PPM_PEN_BAND;
    const char *colour =
        is_band ? colour_shades[layer->colour].tint : colour_shades[layer->colour].full;
    if (stroke.mark) {
        fputs("set label ''", writer->out);
        write_place(writer, "at", entry->x - 10, entry->y);
        fputs(" point", writer->out);
    } else {
        const double inset = is_band ? stroke.size / 2 : 0;
        fputs("set arrow", writer->out);
        write_place(writer, "from", entry->x - 6 - PPM_KEY_SAMPLE + inset, entry->y);
        write_place(writer, "to", entry->x - 6 - inset, entry->y);
        fputs(" nohead", writer->out);
    }
    write_style(stroke, colour, writer->out);
    putc('\n', writer->out);
}

static void write_placed(const ScriptWriter *writer, const PpmPlaced *placed) {
    static const char *const manners[] = {
        [PPM_PLACED_TITLE] = "left font 'Arial Bold'",
        [PPM_PLACED_LABEL] = "center",
        [PPM_PLACED_UPRIGHT] = "center rotate by 90",
        [PPM_PLACED_ENTRY] = "left",
        [PPM_PLACED_NOTE] = "center",
        [PPM_PLACED_FOOTNOTE] = "left textcolor rgb '#555555'",
    };
    FILE *out = writer->out;
    if (placed->kind == PPM_PLACED_LEADER) {
        fputs("set arrow", out);
        write_place(writer, "from", placed->x, placed->y);
        write_place(writer, "to", placed->to_x, placed->to_y);
        fputs(" nohead front linecolor rgb '#555555' linewidth 0.7\n", out);
        return;
    }
    fputs("set label ", out);
    ppm_words_quote(placed->words, out);
    write_place(writer, "at", placed->x, placed->y);
    fprintf(out, " front %s", manners[placed->kind]);
    if (placed->kind == PPM_PLACED_NOTE || placed->kind == PPM_PLACED_FOOTNOTE)
        fprintf(out, " font ',%d'", PPM_SMALL_FONT);
    putc('\n', out);
    if (placed->layer)
        write_sample(writer, placed);
}

// With `as_shares`, the data tell how far along the view they lie, so the ticks must too.
static void write_axis(const char *name, PpmTicks ticks, bool as_shares, bool labelled, FILE *out) {
    const PpmView view = as_shares ? (PpmView){0, 1, false} : ticks.view;
    fprintf(out, "set %srange [%.17g:%.17g]\n%s logscale %s\nset %stics (", name, view.low,
            view.high, view.log ? "set" : "unset", name, name);
    for (size_t i = 0; i < ticks.count; i++) {
        fputs(i ? ", " : "", out);
        ppm_words_quote(labelled ? ticks.labels[i] : "", out);
        fprintf(out, " %.17g",
                as_shares ? ppm_view_share(ticks.view, ticks.values[i]) : ticks.values[i]);
    }
    fputs(")\n", out);
}

static void start_clause(ScriptWriter *writer, size_t panel, size_t layer, const char *manner) {
    const char *command = writer->layout->figure->shape == PPM_SHAPE_BOX ? "splot" : "plot";
    fprintf(writer->out, "%s $p%zu", writer->clauses++ ? ", \\\n    " : command, panel + 1);
    if (layer)
        fprintf(writer->out, "_%zu", layer);
    fprintf(writer->out, " %s", manner);
}

static void write_clauses(ScriptWriter *writer, size_t panel, size_t number,
                          const PpmLayer *layer) {
    const PenStroke stroke = pen_strokes[layer->pen];
    const char *colour = colour_shades[layer->colour].full;
    FILE *out = writer->out;
    if (layer->pen == PPM_PEN_BAND) {
        start_clause(writer, panel, number, "using 1:2:3 with filledcurves");
        fprintf(out, " fillstyle transparent solid 0.17 noborder linecolor rgb '%s'", colour);
        return;
    }
    const char *manner = layer->pen == PPM_PEN_ARROWS
                             ? "using 1:2:($3-$1):($4-$2) with vectors size screen 0.008,25 fixed"
                         : stroke.mark ? "with points"
                                       : "with lines";
    // White goes under an open mark, and under dashes: those that coincide would otherwise fill one
    // another's gaps, and pass for a solid line.
    if (stroke.backing || stroke.dashes) {
        start_clause(writer, panel, number, manner);
        write_style((PenStroke){stroke.size + (stroke.dashes ? 0.2 : 0), .mark = stroke.backing},
                    WHITE, out);
    }
    start_clause(writer, panel, number, manner);
    write_style(stroke, colour, out);
}

static void write_palette(PpmShading shading, PpmView view, FILE *out) {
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

// The cells are counted on the second axes, so that they fill the panel on any scale.
static void write_image_settings(const ScriptWriter *writer, const PpmPanel *panel,
                                 const PpmFrame *frame) {
    const PpmImage *image = &panel->image;
    const PpmBox bar = frame->bar;
    FILE *out = writer->out;
    fprintf(out, "set border 3 front\nset x2range [-0.5:%zu.5]\nset y2range [-0.5:%zu.5]\n",
            image->columns > 1 ? image->columns - 1 : 1, image->rows > 1 ? image->rows - 1 : 1);
    write_axis("cb", frame->z, ppm_gnuplot_holds_shares(frame->z.view), true, out);
    write_palette(image->shading, frame->z.view, out);
    if (!ppm_layout_has_bar(panel))
        return;
    fputs("set colorbox vertical user noborder", out);
    write_place(writer, "origin", bar.left, bar.bottom);
    write_place(writer, "size", bar.right - bar.left,
                writer->layout->height - (bar.bottom - bar.top));
    fputs("\nset object 1 rectangle from graph 0,0 to graph 1,1 behind fillcolor rgb '#bbbbbb' "
          "fillstyle solid noborder\n",
          out);
}

static void write_frame(const ScriptWriter *writer, size_t p) {
    const PpmLayout *layout = writer->layout;
    const PpmFrame *frame = &layout->frames[p];
    const PpmBox box = frame->box;
    FILE *out = writer->out;
    const bool as_shares = ppm_gnuplot_box_holds_shares(layout->figure);
    write_axis("x", layout->x, as_shares, p + 1 == layout->figure->panel_count, out);
    write_axis("y", frame->y, as_shares, true, out);
    if (layout->figure->shape == PPM_SHAPE_BOX) {
        write_axis("z", frame->z, as_shares, true, out);
        fprintf(
            out,
            "set origin %.4f,%.4f\nset size %.4f,%.4f\nset view %d,%d,1.02,1.32\nset xyplane 0\n"
            "set border 31\nset grid xtics ytics ztics linetype 1 linewidth 0.5 linecolor rgb "
            "'#dddddd'\n"
            "set xtics offset %.2f,-0.3\nset ytics left offset 0.2,-0.1\n",
            box.left / PPM_FIGURE_WIDTH, 1 - box.bottom / layout->height,
            (box.right - box.left) / PPM_FIGURE_WIDTH, (box.bottom - box.top) / layout->height,
            PPM_BOX_TILT, PPM_BOX_TURN, -0.55 * layout->x.widest);
        return;
    }
    fprintf(out,
            "set lmargin at screen %.4f; set rmargin at screen %.4f\n"
            "set tmargin at screen %.4f; set bmargin at screen %.4f\n"
            "unset colorbox; unset object\n",
            box.left / PPM_FIGURE_WIDTH, box.right / PPM_FIGURE_WIDTH, 1 - box.top / layout->height,
            1 - box.bottom / layout->height);
}

static void write_panel(ScriptWriter *writer, size_t p) {
    const PpmLayout *layout = writer->layout;
    const PpmPanel *panel = &layout->figure->panels[p];
    writer->clauses = 0;
    if (panel->image.cells) {
        write_image_settings(writer, panel, &layout->frames[p]);
        start_clause(writer, p, 0, "matrix axes x2y2 with image");
    }
    for (PpmPen pen = 0; pen < PPM_PEN_COUNT; pen++) {
        size_t number = 1;
        for (const PpmLayer *layer = panel->layers; layer; layer = layer->next, number++)
            if (layer->pen == pen && ppm_gnuplot_has_block(layer))
                write_clauses(writer, p, number, layer);
    }
    if (!writer->clauses)
        fputs(layout->figure->shape == PPM_SHAPE_BOX ? "splot NaN" : "plot NaN", writer->out);
    putc('\n', writer->out);
}

void ppm_gnuplot_script(const PpmLayout *layout, PpmFormat format, FILE *out) {
    ScriptWriter writer = {.layout = layout, .out = out};
    if (format == PPM_FORMAT_SCRIPT) {
        fputs("# Draw this with `gnuplot FILE.gp > FILE.svg`. The commands follow the data.\n"
              "# For PNG or PDF, use one of these terminals instead:\n# ",
              out);
        write_terminal(layout, PPM_FORMAT_PNG, out);
        fputs("# ", out);
        write_terminal(layout, PPM_FORMAT_PDF, out);
    }
    fputs("set encoding utf8\n", out);
    write_terminal(layout, format, out);
    putc('\n', out);
    ppm_gnuplot_data(layout, format != PPM_FORMAT_SCRIPT, out);
    fputs("\nunset key\n"
          "set border 3 back linecolor rgb '#444444' linewidth 1\n"
          "set tics out nomirror scale 0.45,0 textcolor rgb '#1a1a1a'\n"
          "set xtics offset 0,0.3\n"
          "set ytics offset 0.45,0\n"
          "set cbtics offset -0.45,0\n"
          "set clip two\n"
          "set zero 0\n"
          "set multiplot\n",
          out);
    for (size_t p = 0; p < layout->figure->panel_count; p++) {
        fprintf(out, "\n# Panel %zu\n", p + 1);
        write_frame(&writer, p);
        // With the last panel, so that the text is drawn once and over everything.
        if (p + 1 == layout->figure->panel_count)
            for (const PpmPlaced *placed = layout->placed; placed; placed = placed->next)
                write_placed(&writer, placed);
        write_panel(&writer, p);
    }
    fputs("unset multiplot\n", out);
}
