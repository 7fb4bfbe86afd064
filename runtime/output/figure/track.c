// A long trajectory mostly goes over its own ink. When it has too many vertices, it is drawn on a
// grid finer than the line is wide, and the pieces that ink no new cell are dropped. Those that
// stay are pieces of the true trajectory, so no chord cuts across it.
#include "runtime/output/figure/track.h"

#include "runtime/output/figure/layout.h"

#include <math.h>
#include <string.h>

enum { FINEST_GRID = 900, HELD = 1 << 17, DRAWN_IN_LINES = 36000, DRAWN_AS_DOTS = 6000 };
enum { FEW_VERTICES = 6000, FEW_DOTS = 300 };

bool ppm_track_start(PpmTrack *track, PpmFigure *figure, bool dotted) {
    *track = (PpmTrack){
        .layer = ppm_panel_layer(figure->panels, dotted ? PPM_PEN_DOTS : PPM_PEN_FINE, PPM_BLACK,
                                 "trajectory"),
        .inked = PPM_TAKE(&figure->memory, unsigned char, (size_t)FINEST_GRID *FINEST_GRID),
        .grid = FINEST_GRID};
    return !figure->memory.failed;
}

// Where a vertex is seen, from 0 to 1 each way.
static PpmVertex seen_at(const PpmView views[3], bool is_box, PpmVertex vertex) {
    const double x = ppm_view_share(views[0], vertex.x), y = ppm_view_share(views[1], vertex.y);
    if (!is_box)
        return (PpmVertex){x, y, 0};
    const double turn = PPM_BOX_TURN * M_PI / 180, tilt = PPM_BOX_TILT * M_PI / 180;
    const double across = x * cos(turn) + y * sin(turn), away = (1 - x) * sin(turn) + y * cos(turn);
    const double up = away * cos(tilt) + ppm_view_share(views[2], vertex.z) * sin(tilt);
    const double side = cos(turn) + sin(turn);
    return (PpmVertex){across / side, up / (side * cos(tilt) + sin(tilt)), 0};
}

static bool is_seen(PpmVertex at) {
    return at.x >= 0 && at.x < 1 && at.y >= 0 && at.y < 1;
}

// Inks the cells from a to b, and tells whether any was blank.
static bool ink(const PpmTrack *track, PpmVertex a, PpmVertex b) {
    const double grid = (double)track->grid;
    const int steps = (int)(grid * fmax(fabs(b.x - a.x), fabs(b.y - a.y))) + 1;
    bool fresh = false;
    for (int k = 0; k <= steps; k++) {
        const size_t column = (size_t)((grid - 1) * (a.x + (b.x - a.x) * k / steps));
        const size_t row = (size_t)((grid - 1) * (a.y + (b.y - a.y) * k / steps));
        fresh |= !track->inked[row * track->grid + column];
        track->inked[row * track->grid + column] = 1;
    }
    return fresh;
}

// Works in place: a vertex is only ever written at or before the place that it was read from.
static void drop_overdrawn(PpmTrack *track) {
    const PpmPanel *panel = track->layer->panel;
    const PpmFigure *figure = panel->figure;
    const PpmView views[3] = {ppm_view(&figure->x), ppm_view(&panel->y), ppm_view(&panel->z)};
    const bool is_box = figure->shape == PPM_SHAPE_BOX, dotted = track->layer->pen == PPM_PEN_DOTS;
    const PpmVertex gap = {NAN, NAN, NAN};
    PpmVertex *vertices = track->layer->vertices, before = gap, before_seen = gap;
    size_t kept = 0, last_kept = 0;
    memset(track->inked, 0, track->grid * track->grid);
    for (size_t i = 0, count = track->layer->count; i < count; i++) {
        const PpmVertex vertex = vertices[i], seen = seen_at(views, is_box, vertex);
        if (dotted && is_seen(seen) && ink(track, seen, seen)) {
            vertices[kept++] = vertex;
        } else if (!dotted && is_seen(seen) && is_seen(before_seen) &&
                   (ink(track, before_seen, seen) || i + 1 == count)) {
            // A single piece that was not needed is cheaper to keep than to skip.
            if (kept && last_kept + 2 < i)
                vertices[kept++] = gap;
            if (!kept || last_kept + 1 < i)
                vertices[kept++] = before;
            vertices[kept++] = vertex;
            last_kept = i;
        }
        before = vertex;
        before_seen = seen;
    }
    track->layer->count = kept;
}

static void thin(PpmTrack *track, size_t most) {
    for (drop_overdrawn(track); track->layer->count > most; drop_overdrawn(track))
        track->grid = track->grid * 4 / 5;
}

void ppm_track_add(PpmTrack *track, PpmVertex vertex) {
    if (track->layer->count == HELD)
        thin(track, HELD / 2);
    ppm_layer_plot(track->layer, vertex);
}

void ppm_track_finish(PpmTrack *track) {
    PpmLayer *layer = track->layer;
    const bool dotted = layer->pen == PPM_PEN_DOTS;
    if (dotted || layer->count > FEW_VERTICES)
        thin(track, dotted ? DRAWN_AS_DOTS : DRAWN_IN_LINES);
    if (dotted && layer->count <= FEW_DOTS)
        layer->pen = PPM_PEN_BEADS;
}
