// Building a figure's description.
#include "runtime/output/figure/figure.h"

#include "runtime/output/figure/axis_range.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

// gnuplot's own arithmetic overflows a little beyond these.
static const double LARGEST = 1e300, SMALLEST = 1e-300;

static PpmRuler empty_ruler(const char *label, bool log) {
    return (PpmRuler){.label = label, .low = INFINITY, .high = -INFINITY, .log = log};
}

PpmFigure ppm_figure(const char *title) {
    return (PpmFigure){.title = title, .x = empty_ruler("", false)};
}

void ppm_figure_free(PpmFigure *figure) {
    for (; figure->panel_count > 0; figure->panel_count--)
        for (PpmLayer *layer = figure->panels[figure->panel_count - 1].layers; layer;
             layer = layer->next)
            free(layer->vertices);
    ppm_workspace_free(&figure->memory);
}

const char *ppm_figure_text(PpmFigure *figure, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t room = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = PPM_TAKE(&figure->memory, char, room);
    if (!text)
        return "";
    va_start(arguments, format);
    vsnprintf(text, room, format, arguments);
    va_end(arguments);
    return text;
}

void ppm_figure_remark(PpmFigure *figure, const char *sentence) {
    figure->footnote =
        figure->footnote ? ppm_figure_text(figure, "%s %s", figure->footnote, sentence) : sentence;
}

PpmPanel *ppm_figure_panel(PpmFigure *figure, const char *label, bool log) {
    PpmPanel *panel = &figure->panels[figure->panel_count++];
    *panel = (PpmPanel){figure, .y = empty_ruler(label, log), .z = empty_ruler("", false)};
    return panel;
}

PpmLayer *ppm_panel_layer(PpmPanel *panel, PpmPen pen, PpmColour colour, const char *title) {
    PpmLayer *layer = PPM_TAKE(&panel->figure->memory, PpmLayer, 1);
    if (!layer)
        return NULL;
    *layer = (PpmLayer){.panel = panel, .pen = pen, .colour = colour, .title = title};
    *(panel->layers ? &panel->last_layer->next : &panel->layers) = layer;
    panel->last_layer = layer;
    return layer;
}

void ppm_panel_note(PpmPanel *panel, double x, double y, const char *words) {
    PpmNote **end = &panel->notes;
    while (*end)
        end = &(*end)->next;
    *end = PPM_TAKE(&panel->figure->memory, PpmNote, 1);
    if (*end)
        **end = (PpmNote){.x = x, .y = y, .words = words};
}

double *ppm_panel_image(PpmPanel *panel, size_t columns, size_t rows, PpmShading shading) {
    double *cells = PPM_TAKE(&panel->figure->memory, double, columns *rows);
    for (size_t i = 0; cells && i < columns * rows; i++)
        cells[i] = NAN;
    panel->image = (PpmImage){columns, rows, cells, shading};
    panel->figure->x.tight = panel->y.tight = panel->z.tight = true;
    return cells;
}

void ppm_panel_rule(PpmPanel *panel, bool upright, double at) {
    const PpmView along = ppm_view(upright ? &panel->y : &panel->figure->x);
    PpmLayer *layer = ppm_panel_layer(panel, PPM_PEN_RULE, PPM_GREY, NULL);
    ppm_layer_add(layer, (PpmVertex){upright ? at : along.low, upright ? along.low : at, 0});
    ppm_layer_add(layer, (PpmVertex){upright ? at : along.high, upright ? along.high : at, 0});
}

void ppm_layer_add(PpmLayer *layer, PpmVertex vertex) {
    if (layer && PPM_RESERVE(layer->vertices, layer->room, layer->count + 1))
        layer->vertices[layer->count++] = vertex;
    else if (layer)
        layer->panel->figure->memory.failed = true;
}

void ppm_layer_break(PpmLayer *layer) {
    ppm_layer_add(layer, (PpmVertex){NAN, NAN, NAN});
}

void ppm_layer_plot(PpmLayer *layer, PpmVertex vertex) {
    if (!layer)
        return;
    PpmPanel *panel = layer->panel;
    ppm_ruler_cover(&panel->figure->x, vertex.x);
    ppm_ruler_cover(&panel->y, vertex.y);
    if (panel->figure->shape == PPM_SHAPE_BOX)
        ppm_ruler_cover(&panel->z, vertex.z);
    else if (layer->pen == PPM_PEN_BAND)
        ppm_ruler_cover(&panel->y, vertex.z);
    ppm_layer_add(layer, vertex);
}

bool ppm_ruler_accepts(const PpmRuler *ruler, double value) {
    return fabs(value) <= LARGEST && (!ruler->log || value >= SMALLEST);
}

void ppm_ruler_cover(PpmRuler *ruler, double value) {
    ruler->dropped |= ruler->log && value <= 0;
    if (!ppm_ruler_accepts(ruler, value))
        return;
    ruler->low = value < ruler->low ? value : ruler->low;
    ruler->high = value > ruler->high ? value : ruler->high;
}
