// The data blocks of a gnuplot script.
#include "runtime/output/figure/gnuplot.h"
#include "runtime/output/number_text.h"

#include <math.h>

enum { DIGITS = 15, CELL_DIGITS = 8, LONGEST_SHORTCUT = 48 };
static const double UNSEEN = 0.06; // pixels
// What single precision holds with room to spare: sizes, and a range as a share of its size.
static const double LEAST_SINGLE = 1e-30, GREATEST_SINGLE = 1e30, NARROWEST_SINGLE = 1e-4;

static void write_number(double value, int digits, char after, FILE *out) {
    char text[PPM_NUMBER_BYTES];
    fwrite(text, 1, ppm_number_text(text, value, digits), out);
    putc(after, out);
}

static bool is_drawable(const PpmLayer *layer, size_t i) {
    const PpmPanel *panel = layer->panel;
    const PpmFigure *figure = panel->figure;
    const PpmVertex vertex = layer->vertices[i];
    return ppm_ruler_accepts(&figure->x, vertex.x) && ppm_ruler_accepts(&panel->y, vertex.y) &&
           (layer->pen != PPM_PEN_BAND || ppm_ruler_accepts(&panel->y, vertex.z)) &&
           (figure->shape != PPM_SHAPE_BOX || ppm_ruler_accepts(&panel->z, vertex.z));
}

bool ppm_gnuplot_has_block(const PpmLayer *layer) {
    for (size_t i = 0; i < layer->count; i++)
        if (is_drawable(layer, i))
            return true;
    return false;
}

static bool near_segment(PpmVertex point, PpmVertex a, PpmVertex b) {
    const double dx = b.x - a.x, dy = b.y - a.y, px = point.x - a.x, py = point.y - a.y;
    const double along = fmin(fmax((px * dx + py * dy) / (dx * dx + dy * dy), 0), 1);
    const double off_x = px - along * dx, off_y = py - along * dy;
    return off_x * off_x + off_y * off_y <= UNSEEN * UNSEEN;
}

// The furthest vertex that a straight line from vertex `first` can go to with no visible change.
static size_t shortcut(const PpmLayout *layout, size_t p, const PpmLayer *layer, size_t first) {
    PpmVertex pixels[LONGEST_SHORTCUT];
    size_t count = 0;
    for (; count < LONGEST_SHORTCUT && first + count < layer->count; count++) {
        pixels[count] = ppm_layout_pixel(layout, p, layer->vertices[first + count]);
        for (size_t k = 1; k < count; k++)
            if (isnan(pixels[count].x) || !near_segment(pixels[k], pixels[0], pixels[count]))
                return first + count - 1;
    }
    return first + (count > 1 ? count - 1 : 1);
}

bool ppm_gnuplot_box_holds_shares(const PpmFigure *figure) {
    return figure->shape == PPM_SHAPE_BOX && figure->x.log;
}

static PpmVertex as_written(const PpmLayout *layout, PpmVertex vertex) {
    if (!ppm_gnuplot_box_holds_shares(layout->figure))
        return vertex;
    return (PpmVertex){ppm_view_share(layout->x.view, vertex.x),
                       ppm_view_share(layout->frames->y.view, vertex.y),
                       ppm_view_share(layout->frames->z.view, vertex.z)};
}

static void write_layer(const PpmLayout *layout, size_t p, const PpmLayer *layer, bool sparing,
                        FILE *out) {
    const bool is_box = layout->figure->shape == PPM_SHAPE_BOX;
    const bool is_line = layer->pen > PPM_PEN_ARROWS && layer->pen < PPM_PEN_DOTS;
    const bool has_z = is_box || layer->pen == PPM_PEN_BAND;
    bool in_line = false;
    for (size_t i = 0; i < layer->count;) {
        const PpmVertex vertex = as_written(layout, layer->vertices[i]);
        const bool drawable = is_drawable(layer, i);
        if (drawable) {
            const bool is_tail = layer->pen == PPM_PEN_ARROWS && i % 2 == 0;
            write_number(vertex.x, DIGITS, ' ', out);
            write_number(vertex.y, DIGITS, has_z || is_tail ? ' ' : '\n', out);
            if (has_z)
                write_number(vertex.z, DIGITS, '\n', out);
        } else if (in_line) {
            // After one empty line, splot would join the pieces into a mesh.
            fputs(is_box ? "\n\n" : "\n", out);
        }
        in_line = drawable;
        i = drawable && sparing && is_line && !is_box ? shortcut(layout, p, layer, i) : i + 1;
    }
}

bool ppm_gnuplot_holds_shares(PpmView colours) {
    const double size = fmax(fabs(colours.low), fabs(colours.high));
    return colours.log || size < LEAST_SINGLE || size > GREATEST_SINGLE ||
           colours.high - colours.low < NARROWEST_SINGLE * size;
}

static void write_image(const PpmPanel *panel, PpmView colours, FILE *out) {
    const bool as_shares = ppm_gnuplot_holds_shares(colours);
    const PpmImage *image = &panel->image;
    // gnuplot needs two cells each way to know their size.
    const size_t columns = image->columns > 1 ? image->columns : 2;
    const size_t rows = image->rows > 1 ? image->rows : 2;
    for (size_t row = 0; row < rows; row++)
        for (size_t column = 0; column < columns; column++) {
            const double cell =
                image->cells[row % image->rows * image->columns + column % image->columns];
            const char after = column + 1 < columns ? ' ' : '\n';
            if (cell == 0 && !as_shares)
                fputs(after == ' ' ? "0 " : "0\n", out);
            else if (ppm_ruler_accepts(&panel->z, cell))
                write_number(as_shares ? ppm_view_share(colours, cell) : cell, CELL_DIGITS, after,
                             out);
            else
                fprintf(out, "NaN%c", after);
        }
}

void ppm_gnuplot_data(const PpmLayout *layout, bool sparing, FILE *out) {
    for (size_t p = 0; p < layout->figure->panel_count; p++) {
        const PpmPanel *panel = &layout->figure->panels[p];
        if (panel->image.cells) {
            fprintf(out, "$p%zu << END\n", p + 1);
            write_image(panel, layout->frames[p].z.view, out);
            fputs("END\n", out);
        }
        size_t number = 1;
        for (const PpmLayer *layer = panel->layers; layer; layer = layer->next, number++) {
            if (!ppm_gnuplot_has_block(layer))
                continue;
            fprintf(out, "$p%zu_%zu << END\n", p + 1, number);
            write_layer(layout, p, layer, sparing, out);
            fputs("END\n", out);
        }
    }
}
