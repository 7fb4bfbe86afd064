// The x axis is cut into buckets narrower than a pixel, and each keeps only the least and the
// greatest value of each row, with their places. A line through those looks the same as one through
// every value: no peak is lost, and a fast oscillation becomes a band rather than a false slow one.
// The buckets start narrow and merge in pairs, so a run that stops early still has enough.
#include "runtime/output/figure/curves.h"

#include "runtime/output/figure/axis_range.h"
#include "runtime/output/figure/figure_text.h"

#include <math.h>

enum { BUCKETS = 1024, MERGES = 16, MOST_ARRAY_ROWS = 160, MAP_COLUMNS = 256, MOST_BEADS = 121 };
enum { MANY_TURNS = 60 };
static const double ALMOST_ALL = 1 - 1e-12; // keeps the last x in the last bucket
static const double LEAST_TURN = 1e-8; // a product of relative changes: less is the solver's noise

typedef struct PpmBucket {
    double low, low_x, high, high_x;
    double floor, ceiling; // of the ranges
    bool filled, broken;
} Bucket;

static size_t rows_of(PpmChosen item) {
    return item.count < MOST_ARRAY_ROWS ? item.count : MOST_ARRAY_ROWS;
}

static Bucket *bucket_at(const PpmCurves *curves, size_t b, size_t row) {
    return &curves->buckets[b * curves->rows + row];
}

static bool is_empty(const Bucket *bucket) {
    return !bucket->filled && !bucket->broken;
}

bool ppm_curves_start(PpmCurves *curves, PpmFigure *figure) {
    PpmChoice *choice = &curves->choice;
    size_t kept = 0, arrays = 0;
    for (size_t i = 0; i < choice->count; i++)
        if (choice->items[i].count == 1 || ++arrays <= PPM_USUAL_PANELS) {
            curves->rows += rows_of(choice->items[i]);
            choice->items[kept++] = choice->items[i];
        }
    choice->partial |= kept < choice->count;
    choice->count = kept;
    curves->width = ldexp(1.0 / BUCKETS, -MERGES);
    curves->buckets = PPM_TAKE(&figure->memory, Bucket, BUCKETS * curves->rows);
    return curves->buckets;
}

static void absorb(Bucket *into, Bucket from) {
    from.broken |= into->broken;
    if (into->filled && !from.filled)
        return;
    if (into->filled) {
        if (into->low <= from.low) {
            from.low = into->low;
            from.low_x = into->low_x;
        }
        if (into->high > from.high) {
            from.high = into->high;
            from.high_x = into->high_x;
        }
        from.floor = into->floor < from.floor ? into->floor : from.floor;
        from.ceiling = into->ceiling > from.ceiling ? into->ceiling : from.ceiling;
    }
    *into = from;
}

static void merge_pairs(PpmCurves *curves) {
    for (size_t b = 1; b < curves->used; b++)
        for (size_t row = 0; row < curves->rows; row++) {
            absorb(bucket_at(curves, b / 2, row), *bucket_at(curves, b, row));
            *bucket_at(curves, b, row) = (Bucket){0};
        }
    curves->used = (curves->used + 1) / 2;
    curves->width *= 2;
}

// A row of a long array is the mean of some neighbouring elements.
static Bucket read_row(const PpmCurves *curves, PpmChosen item, size_t row, double x,
                       const double *values) {
    const size_t first = item.first + row * item.count / rows_of(item);
    const size_t end = item.first + (row + 1) * item.count / rows_of(item);
    if (!values)
        return (Bucket){.broken = true};
    double mean = 0;
    for (size_t i = first; i < end; i++)
        mean += values[curves->ranges ? 3 * i + 2 : i] / (double)(end - first);
    if (!isfinite(mean))
        return (Bucket){.broken = true};
    const double *range = curves->ranges ? values + 3 * first : (const double[]){mean, mean};
    return (Bucket){mean, x, mean, x, range[0], range[1], true, false};
}

// How far along x lies, from 0 to just below 1.
static double share_of(const PpmCurves *curves, double x) {
    const double span = curves->end - curves->start;
    return span != 0 ? fmin(fmax((x - curves->start) / span, 0), ALMOST_ALL) : 0;
}

void ppm_curves_add(PpmCurves *curves, double x, const double *values) {
    const double share = share_of(curves, x);
    while (share >= curves->width * BUCKETS)
        merge_pairs(curves);
    const size_t b = (size_t)(share / curves->width);
    curves->used = b < curves->used ? curves->used : b + 1;
    curves->first = curves->added++ ? curves->first : x;
    curves->last = x;
    Bucket *bucket = bucket_at(curves, b, 0);
    for (size_t i = 0; i < curves->choice.count; i++) {
        const PpmChosen item = curves->choice.items[i];
        for (size_t row = 0; row < rows_of(item); row++)
            absorb(bucket++, read_row(curves, item, row, x, values));
    }
}

// An item, and the panel that it goes in.
typedef struct {
    size_t row, panel;
    double size; // its greatest magnitude
    unsigned group;
    bool is_array;
    bool is_solid; // it oscillates so fast that it would hide what lay under it
} PanelMember;

static PanelMember member_of(const PpmCurves *curves, size_t item, size_t row) {
    const PpmChosen chosen = curves->choice.items[item];
    PanelMember member = {.row = row,
                          .group = curves->choice.quantities[chosen.first].group,
                          .is_array = chosen.count > 1};
    for (size_t b = 0; b < curves->used; b++) {
        const Bucket *bucket = bucket_at(curves, b, row);
        member.size = fmax(member.size, fmax(fabs(bucket->floor), fabs(bucket->ceiling)));
    }
    size_t swings = 0;
    for (size_t b = 0; b < curves->used; b++)
        swings +=
            bucket_at(curves, b, row)->high - bucket_at(curves, b, row)->low > member.size / 4;
    member.is_solid = swings > BUCKETS / 8;
    return member;
}

static bool can_join(const PanelMember *members, size_t newcomer, size_t panel, double ratio) {
    const PanelMember *a = &members[newcomer];
    size_t lines = 0;
    for (const PanelMember *b = members; b < a; b++) {
        if (b->panel != panel)
            continue;
        const double small = fmin(a->size, b->size), large = fmax(a->size, b->size);
        if (a->is_array || b->is_array || a->group != b->group || ++lines == PPM_MOST_LINES ||
            ((a->is_solid || b->is_solid) && isfinite(ratio)) ||
            (small > 0 && large > ratio * small))
            return false;
    }
    return true;
}

// Lines share a panel if none is more than `ratio` times another. Returns the number of panels.
static size_t share_panels(PanelMember *members, size_t count, double ratio) {
    size_t panels = 0;
    for (size_t i = 0; i < count; i++) {
        members[i].panel = 0;
        while (!can_join(members, i, members[i].panel, ratio))
            members[i].panel++;
        panels += members[i].panel == panels;
    }
    return panels;
}

static void draw_band(const PpmCurves *curves, PpmPanel *panel, size_t row, PpmColour colour) {
    PpmLayer *band = ppm_panel_layer(panel, PPM_PEN_BAND, colour, NULL);
    PpmLayer *floor = ppm_panel_layer(panel, PPM_PEN_RULE, colour, NULL);
    PpmLayer *ceiling = ppm_panel_layer(panel, PPM_PEN_RULE, colour, NULL);
    for (size_t b = 0; b < curves->used; b++) {
        const Bucket *bucket = bucket_at(curves, b, row);
        if (is_empty(bucket))
            continue;
        const double x = bucket->filled ? bucket->low_x : NAN;
        ppm_layer_add(floor, (PpmVertex){x, bucket->floor, 0});
        ppm_layer_add(ceiling, (PpmVertex){x, bucket->ceiling, 0});
        if (bucket->filled)
            ppm_layer_plot(band, (PpmVertex){x, bucket->floor, bucket->ceiling});
        else
            ppm_layer_break(band);
    }
}

static size_t count_turns(const PpmLayer *line) {
    size_t turns = 0;
    for (const PpmVertex *v = line->vertices;
         line->count > 2 && v + 2 < line->vertices + line->count; v++)
        turns += (v[1].y - v[0].y) * (v[2].y - v[1].y) < -LEAST_TURN * v[1].y * v[1].y;
    return turns;
}

static void draw_line(const PpmCurves *curves, PpmPanel *panel, size_t row, PpmColour colour,
                      const char *title) {
    PpmLayer *line = ppm_panel_layer(panel, PPM_PEN_SOLID, colour, title);
    for (size_t b = 0; b < curves->used; b++) {
        const Bucket *bucket = bucket_at(curves, b, row);
        const PpmVertex low = {bucket->low_x, bucket->low, 0};
        const PpmVertex high = {bucket->high_x, bucket->high, 0};
        const bool rising = (low.x < high.x) == (curves->start < curves->end);
        if (bucket->filled)
            ppm_layer_plot(line, rising ? low : high);
        if (bucket->filled && (low.x != high.x || low.y != high.y))
            ppm_layer_plot(line, rising ? high : low);
        if (!bucket->filled && bucket->broken)
            ppm_layer_break(line);
    }
    if (!line)
        return;
    const bool beaded = curves->beaded && curves->added <= MOST_BEADS;
    if (beaded || count_turns(line) > MANY_TURNS)
        line->pen = PPM_PEN_FINE;
    PpmLayer *beads = beaded ? ppm_panel_layer(panel, PPM_PEN_BEADS, colour, NULL) : NULL;
    for (size_t i = 0; beads && i < line->count; i++)
        ppm_layer_add(beads, line->vertices[i]);
}

// The middle of the values in buckets `first` to `last`, or if there are none of the nearest.
static double value_about(const PpmCurves *curves, size_t row, size_t first, size_t last) {
    Bucket whole = {0};
    for (size_t b = first; b <= last && b < curves->used; b++)
        absorb(&whole, *bucket_at(curves, b, row));
    for (size_t away = 1; is_empty(&whole) && away < curves->used; away++) {
        if (away <= first && first - away < curves->used)
            absorb(&whole, *bucket_at(curves, first - away, row));
        if (is_empty(&whole) && last + away < curves->used)
            absorb(&whole, *bucket_at(curves, last + away, row));
    }
    return whole.filled ? whole.low / 2 + whole.high / 2 : NAN;
}

static void draw_array(const PpmCurves *curves, PpmFigure *figure, size_t item, size_t first_row) {
    const PpmChosen chosen = curves->choice.items[item];
    const size_t rows = rows_of(chosen);
    PpmPanel *panel = ppm_figure_panel(figure, "element", false);
    double *cells = ppm_panel_image(panel, MAP_COLUMNS, rows, PPM_SHADE_SEQUENTIAL);
    panel->y.whole = true;
    ppm_ruler_cover(&panel->y, 0.5);
    ppm_ruler_cover(&panel->y, (double)chosen.count + 0.5);
    panel->z.label = ppm_choice_label(&curves->choice, item, figure);
    panel->z.log = curves->log;
    const PpmView view = ppm_view(&figure->x);
    for (size_t c = 0; cells && c < MAP_COLUMNS; c++) {
        const double left = ppm_view_value(view, (double)c / MAP_COLUMNS);
        const double right = ppm_view_value(view, (double)(c + 1) / MAP_COLUMNS);
        if (right < fmin(curves->first, curves->last) || left > fmax(curves->first, curves->last))
            continue; // another shard has this part of a sweep
        const size_t a = (size_t)(share_of(curves, left) / curves->width);
        const size_t b = (size_t)(share_of(curves, right) / curves->width);
        for (size_t row = 0; row < rows; row++) {
            const double value = value_about(curves, first_row + row, a < b ? a : b, a < b ? b : a);
            cells[row * MAP_COLUMNS + c] = value;
            ppm_ruler_cover(&panel->z, value);
        }
    }
}

static void draw_panel(const PpmCurves *curves, PpmFigure *figure, const PanelMember *members,
                       size_t number, size_t *colours) {
    const PpmChoice *choice = &curves->choice;
    size_t items[PPM_MOST_LINES], count = 0;
    for (size_t i = 0; i < choice->count; i++)
        if (members[i].panel == number && count < PPM_MOST_LINES)
            items[count++] = i;
    if (count && members[items[0]].is_array) {
        draw_array(curves, figure, items[0], members[items[0]].row);
        return;
    }
    PpmPanel *panel = ppm_figure_panel(figure, "", curves->log);
    for (size_t k = 0; k < count; k++) {
        const size_t item = items[k];
        const char *label = ppm_choice_label(choice, item, figure);
        const PpmColour colour = (PpmColour)((*colours)++ % PPM_SERIES_COLOURS);
        panel->y.label =
            count == 1
                ? label
                : ppm_figure_text(figure, "%s%s" PPM_NAME("%s"), panel->y.label, k ? ", " : "",
                                  choice->quantities[choice->items[item].first].name);
        if (curves->ranges)
            draw_band(curves, panel, members[item].row, colour);
        draw_line(curves, panel, members[item].row, colour, count == 1 ? NULL : label);
    }
}

void ppm_curves_draw(PpmCurves *curves, PpmFigure *figure) {
    static const double ratios[] = {10, 1000, INFINITY};
    PpmChoice *choice = &curves->choice;
    PanelMember members[PPM_MOST_CHOSEN];
    for (size_t i = 0, row = 0; i < choice->count; row += rows_of(choice->items[i++]))
        members[i] = member_of(curves, i, row);
    size_t panels = PPM_MOST_CHOSEN, colours = 0;
    for (size_t k = curves->log || curves->one_scale ? 2 : 0; k < 3 && panels > PPM_USUAL_PANELS;
         k++)
        panels = share_panels(members, choice->count, ratios[k]);
    choice->partial |= panels > PPM_MOST_PANELS;
    figure->x.tight = true;
    if (curves->added) {
        ppm_ruler_cover(&figure->x, curves->first);
        ppm_ruler_cover(&figure->x, curves->last);
    }
    for (size_t p = 0; p < panels && p < PPM_MOST_PANELS; p++)
        draw_panel(curves, figure, members, p, &colours);
    ppm_choice_remark(choice, figure);
}
