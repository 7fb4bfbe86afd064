// Finds each note a place near its point. A coarse grid over the panel records what is drawn, and a
// note takes the nearest place that is clear, with a leader if that is far. One that finds no place
// is left out, since the key still names its mark.
#include "runtime/output/figure/figure_text.h"
#include "runtime/output/figure/layout.h"

#include <math.h>

enum { CELL = 3, COLUMNS = PPM_FIGURE_WIDTH / CELL + 1, ROWS = 120, DIRECTIONS = 16 };
enum { NEAREST = 8, FARTHEST = 110, STRIDE = 7, NEEDS_LEADER = 14, MARK_RADIUS = 6 };
enum { LONGEST_LINE = 4000 }; // one that runs far off the panel is sampled more thinly
enum { CLEAR, INKED, TAKEN };

typedef struct {
    PpmBox box;
    unsigned char cells[ROWS][COLUMNS];
} InkGrid;

static bool inside(PpmBox box, double x, double y) {
    return x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
}

// These return the highest mark that was there, and raise the cells to `mark`.
static unsigned char touch(InkGrid *sheet, double x, double y, unsigned char mark) {
    if (!inside(sheet->box, x, y))
        return CLEAR;
    unsigned char *cell = &sheet->cells[(size_t)((y - sheet->box.top) / CELL)][(size_t)(x / CELL)];
    const unsigned char before = *cell;
    *cell = mark > before ? mark : before;
    return before;
}

static unsigned char touch_box(InkGrid *sheet, PpmBox box, unsigned char mark) {
    unsigned char worst = CLEAR;
    for (int row = 0; (row - 1) * CELL < box.bottom - box.top; row++)
        for (int column = 0; (column - 1) * CELL < box.right - box.left; column++) {
            const unsigned char met = touch(sheet, fmin(box.left + column * CELL, box.right),
                                            fmin(box.top + row * CELL, box.bottom), mark);
            worst = met > worst ? met : worst;
        }
    return worst;
}

static unsigned char touch_line(InkGrid *sheet, PpmVertex a, PpmVertex b, unsigned char mark) {
    const double length = hypot(b.x - a.x, b.y - a.y);
    const int steps = isfinite(length) ? (int)fmin(length, LONGEST_LINE) + 1 : 0;
    unsigned char worst = CLEAR;
    for (int k = 0; steps && k <= steps; k++) {
        const unsigned char met =
            touch(sheet, a.x + (b.x - a.x) * k / steps, a.y + (b.y - a.y) * k / steps, mark);
        worst = met > worst ? met : worst;
    }
    return worst;
}

static PpmBox box_about(PpmVertex middle, double half_width, double half_height) {
    return (PpmBox){middle.x - half_width, middle.y - half_height, middle.x + half_width,
                    middle.y + half_height};
}

static void ink_layers(InkGrid *sheet, const PpmLayout *layout, size_t panel) {
    for (const PpmLayer *layer = layout->figure->panels[panel].layers; layer; layer = layer->next) {
        PpmVertex last = {NAN, NAN, 0};
        for (size_t i = 0; layer->pen > PPM_PEN_ARROWS && i < layer->count; i++) {
            const PpmVertex at = ppm_layout_pixel(layout, panel, layer->vertices[i]);
            if (layer->pen < PPM_PEN_DOTS)
                touch_line(sheet, last, at, INKED);
            else if (inside(sheet->box, at.x, at.y))
                touch_box(sheet, box_about(at, MARK_RADIUS - 2, MARK_RADIUS - 2), TAKEN);
            last = at;
        }
    }
}

static PpmVertex step_from(PpmVertex point, double angle, double distance) {
    return (PpmVertex){point.x + distance * cos(angle), point.y - distance * sin(angle), 0};
}

// Tries the place whose nearest edge or corner is `distance` from the point, in one direction.
static bool try_place(InkGrid *sheet, PpmLayout *layout, const PpmNote *note, PpmVertex point,
                      double angle, double distance) {
    const double half_width = ppm_words_width(note->words) * PPM_SMALL_FONT / 2 + 1;
    const double half_height = PPM_SMALL_FONT / 2.0 + 1;
    const PpmVertex from = step_from(point, angle, NEAREST), to = step_from(point, angle, distance);
    const PpmVertex middle = {to.x + half_width * fmax(-1, fmin(1, 2 * cos(angle))),
                              to.y - half_height * fmax(-1, fmin(1, 2 * sin(angle))), 0};
    const PpmBox box = box_about(middle, half_width, half_height);
    const bool led = distance > NEEDS_LEADER;
    if (!inside(sheet->box, box.left - 2, box.top - 2) ||
        !inside(sheet->box, box.right + 2, box.bottom + 2) || touch_box(sheet, box, CLEAR) ||
        (led && touch_line(sheet, from, to, CLEAR) == TAKEN))
        return false;
    touch_box(sheet, box_about(middle, half_width + CELL, half_height), TAKEN);
    ppm_layout_place(layout,
                     (PpmPlaced){PPM_PLACED_NOTE, middle.x, middle.y, .words = note->words});
    if (led) {
        touch_line(sheet, from, to, TAKEN);
        const PpmVertex start = step_from(point, angle, MARK_RADIUS);
        ppm_layout_place(
            layout, (PpmPlaced){PPM_PLACED_LEADER, start.x, start.y, .to_x = to.x, .to_y = to.y});
    }
    return true;
}

// Upper corners come first, as on a map.
static void place_note(InkGrid *sheet, PpmLayout *layout, const PpmNote *note, PpmVertex point) {
    static const int order[DIRECTIONS] = {2, 6, 14, 10, 4, 12, 0, 8, 1, 3, 5, 7, 15, 13, 11, 9};
    for (int distance = NEAREST + 2; distance <= FARTHEST; distance += STRIDE)
        for (size_t k = 0; k < DIRECTIONS; k++)
            if (try_place(sheet, layout, note, point, 2 * M_PI * order[k] / DIRECTIONS, distance))
                return;
}

void ppm_layout_notes(PpmLayout *layout, size_t panel) {
    const PpmNote *note = layout->figure->panels[panel].notes;
    if (!note)
        return;
    InkGrid sheet = {.box = layout->frames[panel].box};
    ink_layers(&sheet, layout, panel);
    for (; note; note = note->next) {
        const PpmVertex point = ppm_layout_pixel(layout, panel, (PpmVertex){note->x, note->y, 0});
        if (inside(sheet.box, point.x, point.y))
            place_note(&sheet, layout, note, point);
    }
}
