// Nullclines by marching squares, with each crossing then located. Points are given as shares
// of the view, so the grid is even on a log scale too.
#include "compiler/report/figures/nullclines.h"

#include "runtime/core/bracket.h"

#include <math.h>

enum { CELLS = 150, ARROWS_ACROSS = 17, ARROWS_UP = 13 };

// The grid stays this far inside the domain, where a population's own factor is not yet 0.
static const double INSET = 1e-9;
static const double LOCATED = 1e-9; // of a cell's side: enough to tell a zero from a pole
// Arrows, as a share of the panel's height, and the panel's usual width for that height.
static const double ARROW_LENGTH = 0.04, ASPECT = 1.35;

typedef struct {
    double share[2];
} Spot;

static PpmVertex vertex_at(const PlaneField *field, Spot spot) {
    return (PpmVertex){ppm_view_value(field->views[0], spot.share[0]),
                       ppm_view_value(field->views[1], spot.share[1]), 0};
}

static double change_at(const PlaneField *field, size_t which, PpmVertex at) {
    double changes[2];
    field->change((const double[]){at.x, at.y}, changes);
    return changes[which];
}

// The point that is that far across the part of the view that lies in the domain.
static Spot in_domain(const PlaneField *field, double across, double up) {
    Spot spot = {{across, up}};
    for (size_t a = 0; a < 2; a++) {
        const PpmView view = field->views[a];
        const double low = ppm_view_share(view, fmax(field->lower[a], view.low)) + INSET;
        const double high = ppm_view_share(view, fmin(field->upper[a], view.high)) - INSET;
        spot.share[a] = low + spot.share[a] * (high - low);
    }
    return spot;
}

typedef struct {
    Spot spot;
    double value;
} GridNode;

static GridNode node_at(const PlaneField *field, size_t which, Spot spot) {
    return (GridNode){spot, change_at(field, which, vertex_at(field, spot))};
}

typedef struct {
    const PlaneField *field;
    size_t which;
    Spot from, to;
} CellSide;

static Spot spot_along(const CellSide *side, double u) {
    const double *from = side->from.share, *to = side->to.share;
    return (Spot){{from[0] + u * (to[0] - from[0]), from[1] + u * (to[1] - from[1])}};
}

static double change_along(const void *context, double u) {
    const CellSide *side = context;
    return node_at(side->field, side->which, spot_along(side, u)).value;
}

// A change of sign across a pole is no zero: the values there grow as the ends close in.
static bool find_crossing(const PlaneField *field, size_t which, GridNode a, GridNode b,
                          Spot *crossing) {
    if (isnan(a.value) || isnan(b.value) || (a.value > 0) == (b.value > 0))
        return false;
    const CellSide side = {field, which, a.spot, b.spot};
    PpmAbscissa ends[] = {{0, a.value}, {1, b.value}};
    *crossing = spot_along(&side, ppm_find_zero(change_along, &side, ends, LOCATED));
    return fabs(ends[0].value) + fabs(ends[1].value) <= 2 * (fabs(a.value) + fabs(b.value));
}

static void add_piece(PpmLayer *layer, PpmVertex from, PpmVertex to) {
    ppm_layer_add(layer, from);
    ppm_layer_add(layer, to);
    ppm_layer_break(layer);
}

// A bound of the domain on which the rate vanishes, as it does where a population is absent.
static void add_edge(const PlaneField *field, size_t which, size_t axis, double bound,
                     PpmLayer *layer) {
    if (bound < field->views[axis].low || bound > field->views[axis].high)
        return;
    PpmVertex ends[2];
    for (int k = 0; k <= CELLS; k++) {
        PpmVertex at = vertex_at(field, in_domain(field, (double)k / CELLS, (double)k / CELLS));
        *(axis ? &at.y : &at.x) = bound;
        if (change_at(field, which, at) != 0)
            return;
        ends[k > 0] = at;
    }
    add_piece(layer, ends[0], ends[1]);
}

void field_nullcline(const PlaneField *field, size_t which, PpmLayer *layer) {
    GridNode rows[2][CELLS + 1];
    for (int j = 0; j <= CELLS; j++) {
        GridNode *row = rows[j % 2];
        const GridNode *below = rows[(j + 1) % 2];
        for (int i = 0; i <= CELLS; i++)
            row[i] = node_at(field, which, in_domain(field, (double)i / CELLS, (double)j / CELLS));
        for (int i = 0; j > 0 && i < CELLS; i++) {
            const GridNode corners[] = {below[i], below[i + 1], row[i + 1], row[i], below[i]};
            Spot crossings[4];
            size_t count = 0;
            for (size_t side = 0; side < 4; side++)
                count += find_crossing(field, which, corners[side], corners[side + 1],
                                       &crossings[count]);
            for (size_t k = 0; k < count / 2; k++)
                add_piece(layer, vertex_at(field, crossings[k]),
                          vertex_at(field, crossings[k + count / 2]));
        }
    }
    for (size_t axis = 0; axis < 2; axis++) {
        add_edge(field, which, axis, field->lower[axis], layer);
        add_edge(field, which, axis, field->upper[axis], layer);
    }
}

void field_arrows(const PlaneField *field, PpmLayer *layer) {
    for (int k = 0; k < ARROWS_ACROSS * ARROWS_UP; k++) {
        const int column = k % ARROWS_ACROSS, row = k / ARROWS_ACROSS;
        const Spot middle =
            in_domain(field, (column + 0.5) / ARROWS_ACROSS, (row + 0.5) / ARROWS_UP);
        const PpmVertex at = vertex_at(field, middle);
        double pace[2];
        for (size_t a = 0; a < 2; a++) {
            const PpmView view = field->views[a];
            const double span = view.log ? (a ? at.y : at.x) * (log(view.high) - log(view.low))
                                         : view.high - view.low;
            pace[a] = change_at(field, a, at) / span;
        }
        const double speed = hypot(ASPECT * pace[0], pace[1]);
        if (!(speed > 0 && isfinite(speed)))
            continue;
        for (int end = -1; end <= 1; end += 2) {
            const double reach = end * ARROW_LENGTH / 2;
            ppm_layer_add(layer,
                          vertex_at(field, (Spot){{middle.share[0] + reach * (pace[0] / speed),
                                                   middle.share[1] + reach * (pace[1] / speed)}}));
        }
    }
}
