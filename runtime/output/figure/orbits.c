// A few points are drawn as dots. Many are counted into a grid and drawn as an image, whose size
// does not depend on their number. Each run has one unit of weight to share among its points, so a
// cycle is a dark line and chaos a cloud that shows its density.
#include "runtime/output/figure/orbits.h"

#include "runtime/output/figure/axis_range.h"

#include <math.h>
#include <string.h>

enum { MOST_DOTS = 4000, FEW_RUNS = 130, COLUMNS = 840, ROWS = 500, LEVELS = 4096, DOT = 3 };
static const double NARROWEST = 1e-9; // of the levels' range, relative: each still differs
static const double HEAVY = 0.04;     // of a run's weight, as in a cycle of 25 points or fewer

// The levels of a column that hold any weight lie from `first` to before `end`.
typedef struct PpmLevels {
    size_t first, end;
} Levels;

bool ppm_orbits_start(PpmOrbits *orbits, PpmFigure *figure, size_t runs) {
    const size_t columns = runs < COLUMNS ? runs : COLUMNS;
    *orbits = (PpmOrbits){.dots = ppm_panel_layer(figure->panels, PPM_PEN_DOTS, PPM_BLUE, NULL),
                          .runs = runs,
                          .columns = columns,
                          .weights = PPM_TAKE(&figure->memory, float, columns *LEVELS),
                          .spare = PPM_TAKE(&figure->memory, float, LEVELS),
                          .used = PPM_TAKE(&figure->memory, Levels, columns)};
    return !figure->memory.failed;
}

static void add_weight(PpmOrbits *orbits, size_t column, double height, float weight) {
    const size_t level = (size_t)fmin(fmax((height - orbits->base) / orbits->step, 0), LEVELS - 1);
    Levels *used = &orbits->used[column];
    orbits->weights[column * LEVELS + level] += weight;
    used->first = used->end && used->first < level ? used->first : level;
    used->end = used->end > level ? used->end : level + 1;
}

// The heights are not known beforehand. When one falls outside the levels, those are spread over
// twice the range so far, which happens only as often as that range doubles.
static void make_room(PpmOrbits *orbits, double low, double high) {
    if (orbits->step > 0 && low >= orbits->base && high < orbits->base + LEVELS * orbits->step)
        return;
    const double base = orbits->base, step = orbits->step;
    const double span = fmax(high - low, fmax(NARROWEST * fabs(high), PPM_LEAST_DRAWN));
    // Powers of two, so that each old level falls within one new level.
    orbits->step = fmax(exp2(ceil(log2(2 * span / LEVELS))), step);
    orbits->base = orbits->step * floor((low / 2 + high / 2) / orbits->step - LEVELS / 2.0);
    for (size_t c = 0; c < orbits->columns; c++) {
        const Levels old = orbits->used[c];
        float *weights = orbits->weights + c * LEVELS + old.first;
        memcpy(orbits->spare, weights, (old.end - old.first) * sizeof *weights);
        memset(weights, 0, (old.end - old.first) * sizeof *weights);
        orbits->used[c] = (Levels){0};
        for (size_t level = old.first; level < old.end; level++)
            add_weight(orbits, c, base + ((double)level + 0.5) * step,
                       orbits->spare[level - old.first]);
    }
}

void ppm_orbits_add(PpmOrbits *orbits, double x, const double *values, size_t count) {
    PpmPanel *panel = orbits->dots->panel;
    PpmRuler *ruler = &panel->y;
    const double share = ppm_view_share(ppm_view(&panel->figure->x), x),
                 last = (double)(orbits->columns - 1);
    const size_t column = (size_t)fmin(fmax(round(share * last), 0), last);
    const float weight = (float)orbits->columns / (float)orbits->runs / (float)count;
    for (size_t i = 0; i < count; i++)
        ppm_ruler_cover(ruler, values[i]);
    if (ruler->low > ruler->high)
        return;
    make_room(orbits, ruler->log ? log(ruler->low) : ruler->low,
              ruler->log ? log(ruler->high) : ruler->high);
    for (size_t i = 0; i < count; i++) {
        if (!ppm_ruler_accepts(ruler, values[i]))
            continue;
        add_weight(orbits, column, ruler->log ? log(values[i]) : values[i], weight);
        if (orbits->points++ < MOST_DOTS)
            ppm_layer_add(orbits->dots, (PpmVertex){x, values[i], 0});
    }
}

// A cell as heavy as the average in a cloud that fills the panel is about half dark. The few shades
// keep the image small.
static double darkness(double weight) {
    return weight > 0 ? round(10 * fmin(1, 0.12 + 0.3 * sqrt(weight * ROWS))) / 10 : 0;
}

// Heavy cells spread a row up and down, so that the line of a cycle is not a hair.
static void shade_column(const PpmOrbits *orbits, size_t c, PpmView view, double shades[ROWS]) {
    double weights[ROWS] = {0};
    for (size_t level = orbits->used[c].first; level < orbits->used[c].end; level++) {
        const float weight = orbits->weights[c * LEVELS + level];
        if (weight == 0)
            continue;
        const double height = orbits->base + ((double)level + 0.5) * orbits->step;
        const double share = ppm_view_share(view, view.log ? exp(height) : height);
        weights[(size_t)fmin(fmax(share * ROWS, 0), ROWS - 1)] += weight;
    }
    for (size_t row = 0; row < ROWS; row++) {
        const double beside =
            fmax(row ? weights[row - 1] : 0, row + 1 < ROWS ? weights[row + 1] : 0);
        shades[row] = darkness(beside > HEAVY ? fmax(beside, weights[row]) : weights[row]);
    }
}

void ppm_orbits_finish(PpmOrbits *orbits) {
    PpmPanel *panel = orbits->dots->panel;
    if (orbits->points <= MOST_DOTS) {
        if (orbits->points <= FEW_RUNS)
            orbits->dots->pen = PPM_PEN_BEADS;
        return;
    }
    const PpmView view = ppm_view(&panel->y);
    double *cells = ppm_panel_image(panel, COLUMNS, ROWS, PPM_SHADE_INK);
    orbits->dots->count = 0;
    panel->y.low = view.low;
    panel->y.high = view.high;
    ppm_ruler_cover(&panel->z, 0);
    ppm_ruler_cover(&panel->z, 1);
    // Each column of the image shows the nearest run, unless that is further than a dot is wide.
    const double apart = orbits->columns > 1 ? (COLUMNS - 1.0) / (double)(orbits->columns - 1) : 0;
    double shades[ROWS];
    for (size_t x = 0; cells && x < COLUMNS; x++) {
        const double nearest = apart > 0 ? round((double)x / apart) : 0;
        const bool is_near =
            fabs((double)x - (apart > 0 ? nearest * apart : COLUMNS / 2.0)) <= DOT / 2.0;
        shade_column(orbits, (size_t)nearest, view, shades);
        for (size_t row = 0; row < ROWS; row++)
            cells[row * COLUMNS + x] = is_near ? shades[row] : 0;
    }
}
