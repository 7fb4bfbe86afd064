// Lays a figure out from the top: title, then each panel under its key, then the x label and the
// footnote. Every text has room of its own, so none can cover another or the data.
#include "runtime/output/figure/layout.h"

#include "runtime/output/figure/figure_text.h"

#include <math.h>
#include <string.h>

enum { EDGE = 8, LINE = 17, GAP = 12, BAR = 14, MOST_LINES = 3, MOST_ENTRIES = 24 };
static const double BOLD_WIDTH = 1.08;

void ppm_layout_place(PpmLayout *layout, PpmPlaced placed) {
    PpmPlaced *copy = PPM_TAKE(&layout->figure->memory, PpmPlaced, 1);
    if (!copy)
        return;
    *copy = placed;
    *(layout->placed ? &layout->last->next : &layout->placed) = copy;
    layout->last = copy;
}

bool ppm_layout_has_bar(const PpmPanel *panel) {
    return panel->image.cells && panel->image.shading != PPM_SHADE_INK;
}

PpmVertex ppm_layout_pixel(const PpmLayout *layout, size_t panel, PpmVertex vertex) {
    const PpmFrame *frame = &layout->frames[panel];
    const PpmBox box = frame->box;
    if (!ppm_ruler_accepts(&layout->figure->x, vertex.x) ||
        !ppm_ruler_accepts(&layout->figure->panels[panel].y, vertex.y))
        return (PpmVertex){NAN, NAN, 0};
    return (PpmVertex){
        box.left + (box.right - box.left) * ppm_view_share(layout->x.view, vertex.x),
        box.bottom - (box.bottom - box.top) * ppm_view_share(frame->y.view, vertex.y), 0};
}

static double panel_height(const PpmFigure *figure) {
    if (figure->panel_count > 1)
        return figure->panel_count == 2 ? 160 : 125;
    return figure->shape == PPM_SHAPE_WIDE ? 250 : figure->shape == PPM_SHAPE_BOX ? 400 : 330;
}

// Puts lines of text below what is there.
static void stack(PpmLayout *layout, PpmPlacedKind kind, const char *words, double x,
                  double width) {
    const char *lines[MOST_LINES + 1];
    const bool small = kind == PPM_PLACED_FOOTNOTE;
    const size_t count =
        ppm_words_wrap(layout->figure, words, width / (small ? PPM_SMALL_FONT : PPM_FONT), lines,
                       small ? MOST_LINES + 1 : MOST_LINES - 1);
    for (size_t i = 0; i < count; i++) {
        ppm_layout_place(layout,
                         (PpmPlaced){kind, x, layout->height + LINE / 2.0, .words = lines[i]});
        layout->height += small ? LINE - 2 : LINE;
    }
    layout->height += count ? 4 : 0;
}

static size_t upright_lines(PpmFigure *figure, const char *words, const char **lines) {
    return ppm_words_wrap(figure, words, (panel_height(figure) + GAP / 2.0) / PPM_FONT, lines,
                          MOST_LINES);
}

// Puts an upright label beside a box, on the side of `x` given by `direction`.
static void place_upright(PpmLayout *layout, const char *words, PpmBox box, double x,
                          double direction) {
    const char *lines[MOST_LINES];
    const size_t count = upright_lines(layout->figure, words, lines);
    for (size_t i = 0; i < count; i++) {
        const double along = (double)(direction > 0 ? i : count - 1 - i) + 0.5;
        ppm_layout_place(layout, (PpmPlaced){PPM_PLACED_UPRIGHT, x + direction * along * LINE,
                                             (box.top + box.bottom) / 2, .words = lines[i]});
    }
}

// The titled layers of some panels, each title once.
static size_t key_entries(const PpmPanel *panels, size_t panel_count, const PpmLayer **entries) {
    size_t count = 0;
    for (size_t p = 0; p < panel_count; p++)
        for (const PpmLayer *layer = panels[p].layers; layer; layer = layer->next) {
            bool wanted = layer->title && layer->count && count < MOST_ENTRIES;
            for (size_t i = 0; wanted && i < count; i++)
                wanted = strcmp(entries[i]->title, layer->title) != 0;
            if (wanted)
                entries[count++] = layer;
        }
    return count;
}

static void place_key(PpmLayout *layout, size_t panel, double left) {
    PpmFigure *figure = layout->figure;
    const PpmLayer *entries[MOST_ENTRIES];
    const size_t panels = !figure->one_key ? 1 : panel ? 0 : figure->panel_count;
    const size_t count = key_entries(&figure->panels[panel], panels, entries);
    const double right = PPM_FIGURE_WIDTH - EDGE;
    double x = left;
    for (size_t i = 0; i < count; i++) {
        const double sample = entries[i]->pen >= PPM_PEN_DOTS ? 16 : PPM_KEY_SAMPLE + 6;
        const char *words = "";
        ppm_words_wrap(figure, entries[i]->title, (right - left - sample) / PPM_FONT, &words, 1);
        const double width = sample + PPM_FONT * ppm_words_width(words);
        if (x > left && x + width > right) {
            x = left;
            layout->height += LINE + 1;
        }
        ppm_layout_place(layout,
                         (PpmPlaced){PPM_PLACED_ENTRY, x + sample, layout->height + LINE / 2.0,
                                     words, .layer = entries[i]});
        x += width + GAP;
    }
    layout->height += count ? LINE + 6 : 0;
}

// The room that the ticks and labels of all panels take, on the left and on the right.
typedef struct {
    double ticks, labels;
} Gutter;

static void widen(Gutter *side, PpmFigure *figure, const PpmRuler *ruler, const PpmTicks *ticks) {
    const char *lines[MOST_LINES];
    side->ticks = fmax(side->ticks, ticks->widest * PPM_FONT + GAP + 5);
    side->labels = fmax(side->labels, LINE * (double)upright_lines(figure, ruler->label, lines));
}

// Chooses the ticks, and returns the left and right edges of the panels.
static PpmBox measure(PpmLayout *layout, Gutter *left, Gutter *right) {
    PpmFigure *figure = layout->figure;
    const double height = panel_height(figure);
    for (size_t p = 0; p < figure->panel_count; p++) {
        const PpmPanel *panel = &figure->panels[p];
        PpmFrame *frame = &layout->frames[p];
        frame->y = ppm_ticks(figure, &panel->y, height / PPM_FONT, false);
        frame->z = ppm_ticks(figure, &panel->z, height / PPM_FONT, false);
        widen(left, figure, &panel->y, &frame->y);
        if (ppm_layout_has_bar(panel))
            widen(right, figure, &panel->z, &frame->z);
    }
    PpmBox box = {.left = EDGE + left->labels + left->ticks,
                  .right = PPM_FIGURE_WIDTH - EDGE - right->labels - right->ticks -
                           (right->ticks > 0 ? GAP + BAR : 0)};
    if (figure->shape == PPM_SHAPE_SQUARE)
        box.right = box.left + height;
    layout->x = ppm_ticks(figure, &figure->x, (box.right - box.left - GAP) / PPM_FONT, true);
    box.right = fmin(box.right, PPM_FIGURE_WIDTH - 4 - layout->x.widest * PPM_FONT / 2);
    return box;
}

static void place_panels(PpmLayout *layout) {
    PpmFigure *figure = layout->figure;
    Gutter left = {0}, right = {0};
    PpmBox box = measure(layout, &left, &right);
    stack(layout, PPM_PLACED_TITLE, figure->title, box.left,
          (PPM_FIGURE_WIDTH - EDGE - box.left) / BOLD_WIDTH);
    for (size_t p = 0; p < figure->panel_count; p++) {
        const PpmPanel *panel = &figure->panels[p];
        place_key(layout, p, box.left);
        box.top = layout->height + 2;
        box.bottom = box.top + panel_height(figure);
        layout->frames[p].box = box;
        layout->frames[p].bar =
            (PpmBox){box.right + GAP, box.top, box.right + GAP + BAR, box.bottom};
        place_upright(layout, panel->y.label, box, box.left - left.ticks, -1);
        if (ppm_layout_has_bar(panel))
            place_upright(layout, panel->z.label, box, box.right + GAP + BAR + right.ticks, 1);
        ppm_layout_notes(layout, p);
        layout->height = box.bottom + GAP + 2;
    }
    layout->height += LINE - 2;
    stack(layout, PPM_PLACED_LABEL, figure->x.label, (box.left + box.right) / 2,
          box.right - box.left);
}

// gnuplot puts the ticks of a box; its labels go where those leave room, at the fixed angle of
// view.
static void place_box(PpmLayout *layout) {
    enum { SIDE = 12 }; // of the box, in units of the font's size
    PpmFigure *figure = layout->figure;
    const PpmPanel *panel = figure->panels;
    PpmFrame *frame = layout->frames;
    layout->x = ppm_ticks(figure, &figure->x, 1.3 * SIDE, true);
    frame->y = ppm_ticks(figure, &panel->y, 0.9 * SIDE, false);
    frame->z = ppm_ticks(figure, &panel->z, SIDE, false);
    stack(layout, PPM_PLACED_TITLE, figure->title, EDGE,
          (PPM_FIGURE_WIDTH - 2 * EDGE) / BOLD_WIDTH);
    place_key(layout, 0, EDGE);
    const double top = layout->height, height = panel_height(figure);
    // The box leaves room for short tick labels, and narrows for longer ones.
    frame->box =
        (PpmBox){fmax(EDGE, frame->z.widest * PPM_FONT - 45), top,
                 PPM_FIGURE_WIDTH + fmin(EDGE, 36 - frame->y.widest * PPM_FONT), top + height};
    // The labels go where the ends of the axes fall.
    enum { Z_WIDTH = 150, Z_AT = 80, X_WIDTH = 220, X_AT = 135, Y_WIDTH = 170, Y_AT = 430 };
    const double z_end = top + 0.19 * height, foot = top + 0.95 * height;
    const int z_lines = ppm_words_width(panel->z.label) * PPM_FONT > Z_WIDTH ? 2 : 1;
    layout->height = z_end - z_lines * LINE - GAP;
    stack(layout, PPM_PLACED_LABEL, panel->z.label, Z_AT, Z_WIDTH);
    layout->height = foot;
    stack(layout, PPM_PLACED_LABEL, figure->x.label, X_AT, X_WIDTH);
    const double below = layout->height;
    layout->height = foot;
    stack(layout, PPM_PLACED_LABEL, panel->y.label, Y_AT, Y_WIDTH);
    layout->height = fmax(below, layout->height);
}

PpmLayout ppm_layout(PpmFigure *figure) {
    PpmLayout layout = {.figure = figure, .height = EDGE};
    if (figure->shape == PPM_SHAPE_BOX)
        place_box(&layout);
    else
        place_panels(&layout);
    bool dropped = figure->x.dropped;
    for (size_t p = 0; p < figure->panel_count; p++)
        dropped |= figure->panels[p].y.dropped || figure->panels[p].z.dropped;
    stack(&layout, PPM_PLACED_FOOTNOTE,
          ppm_figure_text(figure, "%s%s", dropped ? "The log scale leaves out 0 and below. " : "",
                          figure->footnote ? figure->footnote : ""),
          EDGE, PPM_FIGURE_WIDTH - 2 * EDGE);
    layout.height = ceil(layout.height + 4);
    return layout;
}
