// The tables list what a reader looks for; JSON and CSV hold every sample.
#include "compiler/report/results/diagram_writers.h"

#include "compiler/report/figures/figures.h"
#include "compiler/report/results/equilibria_writers.h"
#include "runtime/output/csv.h"

#include <math.h>
#include <string.h>

// With more states than these, a table leaves them all out.
enum { MOST_STATE_COLUMNS = 8, MOST_ON_PAGE = 6 };

// What distinguishes a special point, such as "supercritical, period 52.2955"; may be empty.
static const char *point_remark(Arena *arena, const PpmSpecialPoint *point) {
    const PpmSample *at = &point->at;
    Text text = {.arena = arena};
    if (at->criticality && at->type != PPM_BAUTIN)
        list_add(&text, "%s", ppm_criticality_name(at->criticality));
    if (isfinite(at->period))
        list_add(&text, "period %.6g", at->period);
    if (point->direction && at->type != PPM_BRANCH_POINT)
        list_add(&text, point->direction > 0 ? "destabilising" : "stabilising");
    return text_string(&text);
}

ResultTable diagram_points_table(const Bifurcation *bifurcation, bool for_page) {
    Arena *arena = bifurcation->arena;
    const Model *model = bifurcation->model;
    const size_t axes = bifurcation->options.axis_count, yields = bifurcation->options.yield_peaks;
    const size_t most = for_page ? MOST_ON_PAGE : MOST_STATE_COLUMNS;
    const size_t states = model->state_count <= most ? model->state_count : 0;
    ResultTable table = {arena, for_page, .columns = 2 + axes + yields + states};
    table_add(&table, for_page ? "Point" : "point");
    for (size_t a = 0; a < axes + yields; a++)
        table_add_name(&table, a < axes ? axis_name(bifurcation, a) : "yield");
    for (size_t i = 0; i < states; i++)
        table_add_name(&table, model->states[i].name);
    table_add(&table, "");
    for (size_t k = 0; k < bifurcation->diagram.point_count; k++) {
        const PpmSample *at = &bifurcation->diagram.points[k].at;
        table_add(&table, (for_page ? figure_point_name : ppm_point_name)(at->type));
        for (size_t a = 0; a < axes; a++)
            table_add(&table, axis_value(bifurcation, a, at->params[a]));
        if (yields)
            table_add(&table, arena_format(arena, "%.7g", at->yield + 0.0));
        for (size_t i = 0; i < states; i++)
            if (at->low && at->low[i] < at->high[i])
                table_add(&table, arena_format(arena, for_page ? "%.4g to %.4g" : "%.4g..%.4g",
                                               at->low[i], at->high[i]));
            else
                table_add(&table, arena_format(arena, "%.7g", at->state[i] + 0.0));
        table_add(&table, point_remark(arena, &bifurcation->diagram.points[k]));
    }
    return table;
}

static const char *place_text(const Bifurcation *bifurcation, const PpmSample *sample) {
    Text text = {.arena = bifurcation->arena};
    for (size_t a = 0; a < bifurcation->options.axis_count; a++)
        list_add(&text, "%s", axis_value(bifurcation, a, sample->params[a]));
    return text_string(&text);
}

static void add_range(ResultTable *table, const Bifurcation *bifurcation, size_t b,
                      const PpmStretch *stretch) {
    Arena *arena = bifurcation->arena;
    const PpmBranch *branch = &bifurcation->diagram.branches[b];
    const DiagramSpan span = stretch_span(branch, stretch);
    const char *community = bifurcation_community(bifurcation, span);
    table_add(table, arena_format(arena, "%zu", b + 1));
    if (branch->kind == PPM_EQUILIBRIA)
        table_add(table, community);
    else if (strcmp(community, "the equilibrium") == 0)
        table_add(table, ppm_branch_name(branch));
    else
        table_add(table, arena_format(arena, "%s (%s)", ppm_branch_name(branch), community));
    table_add(table, place_text(bifurcation, span.low));
    table_add(table, place_text(bifurcation, span.high));
    const bool borders = branch->kind == PPM_CURVE && stretch->stability == PPM_STABLE;
    table_add(table, borders ? "changes here" : ppm_stability_name(stretch->stability));
}

static double rise(const PpmBranch *branch, size_t from, size_t to) {
    return branch->samples[to].params[0] - branch->samples[from].params[0];
}

// A row joins stretches of like stability, for as long as the parameter keeps its direction.
static ResultTable ranges_table(const Bifurcation *bifurcation) {
    const PpmDiagram *diagram = &bifurcation->diagram;
    const bool plane = bifurcation->options.axis_count == 2;
    const char *from = arena_format(bifurcation->arena, "from %s%s%s", axis_name(bifurcation, 0),
                                    plane ? ", " : "", plane ? axis_name(bifurcation, 1) : "");
    ResultTable table = {bifurcation->arena, .columns = 5};
    const char *const headings[] = {plane ? "curve" : "branch", "", from, "to", "stability"};
    for (size_t i = 0; i < table.columns; i++)
        table_add(&table, headings[i]);
    for (size_t b = 0; b < diagram->branch_count; b++) {
        const PpmBranch *branch = &diagram->branches[b];
        for (size_t k = 0; k < branch->stretch_count; k++) {
            PpmStretch row = branch->stretches[k];
            while (k + 1 < branch->stretch_count &&
                   branch->stretches[k + 1].stability == row.stability &&
                   (plane || rise(branch, row.first, row.last) *
                                     rise(branch, row.last, branch->stretches[k + 1].last) >=
                                 0))
                row.last = branch->stretches[++k].last;
            add_range(&table, bifurcation, b, &row);
        }
    }
    return table;
}

void diagram_print_text(const Bifurcation *bifurcation, const Harvest *harvest, FILE *out) {
    table_write(diagram_points_table(bifurcation, false), "\n", out);
    table_write(ranges_table(bifurcation), "\n", out);
    sentences_write(harvest ? harvest_sentences(harvest) : bifurcation_sentences(bifurcation), out);
    sentences_write(bifurcation_notes(bifurcation), out);
}

// The header if `sample` is NULL.
static void write_row(PpmCsv *csv, const Bifurcation *bifurcation, const PpmSample *sample) {
    const Model *model = bifurcation->model;
    const struct {
        const char *name;
        bool wanted;
        double value;
    } extras[] = {{"yield", model_column_use(model, COLUMN_HARVEST) != COLUMNS_ABSENT,
                   sample ? sample->yield : 0},
                  {"period", true, sample ? sample->period : 0}};
    for (size_t a = 0; a < bifurcation->options.axis_count; a++)
        sample ? ppm_csv_number(csv, sample->params[a])
               : ppm_csv_text(csv, axis_name(bifurcation, a));
    for (size_t i = 0; i < model->state_count; i++)
        sample ? ppm_csv_number(csv, sample->state[i]) : ppm_csv_text(csv, model->states[i].name);
    for (size_t e = 0; e < sizeof extras / sizeof *extras; e++)
        if (extras[e].wanted)
            sample ? ppm_csv_number(csv, extras[e].value) : ppm_csv_text(csv, extras[e].name);
    for (size_t e = 0; bifurcation->options.cycles && e < 2 * model->state_count; e++)
        if (sample)
            ppm_csv_number(csv, sample->low ? (e % 2 ? sample->high : sample->low)[e / 2] : NAN);
        else
            ppm_csv_text(csv, arena_format(bifurcation->arena, "%s_%s", model->states[e / 2].name,
                                           e % 2 ? "max" : "min"));
    ppm_csv_text(csv, sample ? ppm_stability_name(sample->stability) : "stability");
    ppm_csv_text(csv, sample ? ppm_point_name(sample->type) : "point");
    ppm_csv_end_row(csv);
}

void diagram_print_csv(const Bifurcation *bifurcation, FILE *out, FILE *messages) {
    PpmCsv csv = {.out = out, .digits = 12};
    ppm_csv_text(&csv, "branch");
    ppm_csv_text(&csv, "kind");
    write_row(&csv, bifurcation, NULL);
    for (size_t b = 0; b < bifurcation->diagram.branch_count; b++) {
        const PpmBranch *branch = &bifurcation->diagram.branches[b];
        for (size_t i = 0; i < branch->sample_count; i++) {
            ppm_csv_number(&csv, (double)(b + 1));
            ppm_csv_text(&csv, ppm_branch_name(branch));
            write_row(&csv, bifurcation, &branch->samples[i]);
        }
    }
    sentences_write(bifurcation_notes(bifurcation), messages);
}

static void json_params(PpmJson *json, const char *key, const Bifurcation *bifurcation,
                        const PpmSample *sample) {
    const size_t axes = bifurcation->options.axis_count;
    const char *const names[] = {axis_name(bifurcation, 0), axis_name(bifurcation, axes - 1)};
    ppm_json_named(json, key, names, sample->params, axes);
}

static void json_if_finite(PpmJson *json, const char *key, double value) {
    if (isfinite(value))
        ppm_json_number(json, key, value);
}

// The members of an open object.
static void json_sample(PpmJson *json, const Bifurcation *bifurcation, const PpmSample *sample) {
    const Model *model = bifurcation->model;
    if (sample->type != PPM_REGULAR)
        ppm_json_string(json, "type", ppm_point_name(sample->type));
    json_params(json, "params", bifurcation, sample);
    ppm_json_named(json, "state", model->names.states, sample->state, model->state_count);
    if (model_column_use(model, COLUMN_HARVEST) != COLUMNS_ABSENT)
        ppm_json_number(json, "yield", sample->yield);
    json_if_finite(json, "omega", sample->omega);
    json_if_finite(json, "period", sample->period);
    json_if_finite(json, "lyapunov", sample->lyapunov);
    if (sample->criticality || sample->type == PPM_HOPF)
        ppm_json_string(json, "criticality", ppm_criticality_name(sample->criticality));
    if (!sample->low)
        return;
    ppm_json_named(json, "min", model->names.states, sample->low, model->state_count);
    ppm_json_named(json, "max", model->names.states, sample->high, model->state_count);
    eigenvalues_json(json, "multipliers", sample->multipliers, sample->multiplier_count);
}

static void json_branch(PpmJson *json, const Bifurcation *bifurcation, const PpmBranch *branch) {
    ppm_json_object(json, NULL);
    ppm_json_string(json, "kind", ppm_branch_name(branch));
    ppm_json_array(json, "ends");
    ppm_json_string(json, NULL, ppm_end_name(branch->ends[0]));
    ppm_json_string(json, NULL, ppm_end_name(branch->ends[1]));
    ppm_json_end_array(json);
    if (branch->ends[1] == PPM_END_PERIOD)
        ppm_json_number(json, "limit", branch->limit);
    ppm_json_array(json, "ranges");
    for (size_t k = 0; k < branch->stretch_count; k++) {
        const DiagramSpan span = stretch_span(branch, &branch->stretches[k]);
        ppm_json_object(json, NULL);
        json_params(json, "from", bifurcation, span.low);
        json_params(json, "to", bifurcation, span.high);
        ppm_json_string(json, "stability", ppm_stability_name(span.stretch->stability));
        ppm_json_string(json, "community", bifurcation_community(bifurcation, span));
        ppm_json_end_object(json);
    }
    ppm_json_end_array(json);
    ppm_json_array(json, "samples");
    for (size_t i = 0; i < branch->sample_count; i++) {
        const PpmSample *sample = &branch->samples[i];
        const bool uncounted =
            !bifurcation->finished && !sample->unstable &&
            (sample->stability == PPM_UNSTABLE || sample->stability == PPM_UNDEFINED);
        ppm_json_object(json, NULL);
        json_sample(json, bifurcation, sample);
        ppm_json_string(json, "stability", ppm_stability_name(sample->stability));
        ppm_json_number(json, "unstable", uncounted ? NAN : (double)sample->unstable);
        ppm_json_end_object(json);
    }
    ppm_json_end_array(json);
    ppm_json_end_object(json);
}

// Null if there is no sample.
static void json_landmark(PpmJson *json, const char *key, const Harvest *harvest,
                          const PpmSample *sample, bool is_msy) {
    static const char *const limits[] = {[YIELD_PEAK] = "peak",
                                         [YIELD_STABILITY] = "stability",
                                         [YIELD_RANGE] = "range",
                                         [YIELD_UNFINISHED] = "unfinished"};
    if (!sample) {
        ppm_json_string(json, key, NULL);
        return;
    }
    ppm_json_object(json, key);
    json_sample(json, &harvest->bifurcation, sample);
    if (is_msy) {
        ppm_json_string(json, "limit", limits[harvest->limit]);
        ppm_json_bool(json, "marginal", harvest->marginal);
    }
    ppm_json_end_object(json);
}

static void json_harvest(PpmJson *json, const Harvest *harvest) {
    const Model *model = harvest->bifurcation.model;
    json_landmark(json, "msy", harvest, harvest->cut_short ? NULL : harvest->msy, true);
    if (harvest->cut_short)
        json_landmark(json, "best_found", harvest, harvest->msy, false);
    json_landmark(json, "collapse", harvest, harvest->collapse, false);
    json_landmark(json, "last_stable", harvest, harvest->last_stable, false);
    ppm_json_object(json, "lost");
    for (size_t i = 0; i < model->state_count; i++)
        json_landmark(json, model->states[i].name, harvest, harvest->lost[i], false);
    ppm_json_end_object(json);
}

void diagram_print_json(const Bifurcation *bifurcation, const Harvest *harvest, FILE *out) {
    PpmJson *json = &(PpmJson){.out = out};
    ppm_json_object(json, NULL);
    if (harvest)
        json_harvest(json, harvest);
    const PpmDiagram *diagram = &bifurcation->diagram;
    ppm_json_array(json, "points");
    for (size_t k = 0; k < diagram->point_count; k++) {
        const PpmSpecialPoint *point = &diagram->points[k];
        ppm_json_object(json, NULL);
        json_sample(json, bifurcation, &point->at);
        ppm_json_number(json, "branch", (double)(point->branch + 1));
        if (point->direction)
            ppm_json_string(json, "direction",
                            point->direction > 0 ? "destabilising" : "stabilising");
        if (bifurcation->options.axis_count == 1 && point->unsettled && !point->changes_stability)
            ppm_json_string(json, "changes_stability", NULL);
        else if (bifurcation->options.axis_count == 1)
            ppm_json_bool(json, "changes_stability", point->changes_stability);
        ppm_json_end_object(json);
    }
    ppm_json_end_array(json);
    sentences_json(json, "summary",
                   harvest ? harvest_sentences(harvest) : bifurcation_sentences(bifurcation));
    sentences_json(json, "notes", bifurcation_notes(bifurcation));
    ppm_json_bool(json, "finished", bifurcation->finished);
    ppm_json_array(json, "branches");
    for (size_t b = 0; b < diagram->branch_count; b++)
        json_branch(json, bifurcation, &diagram->branches[b]);
    ppm_json_end_array(json);
    ppm_json_end_object(json);
}
