// The tables list what a reader looks for; JSON and CSV hold every sample.
#include "compiler/report/results/diagram_tables.h"

#include "runtime/core/error.h"
#include "runtime/output/csv.h"
#include "runtime/output/table.h"

#include <math.h>
#include <string.h>

enum { MOST_STATE_COLUMNS = 8 };

static void add_remark(Text *text, const char *remark) {
    if (remark)
        text_format(text, "%s%s", text->length ? ", " : "", remark);
}

const char *bifurcation_point_remark(Arena *arena, const PpmSpecialPoint *point) {
    const PpmSample *at = &point->at;
    Text text = {.arena = arena};
    if (at->type != PPM_BAUTIN)
        add_remark(&text, ppm_criticality_name(at->criticality));
    if (isfinite(at->period))
        add_remark(&text, arena_format(arena, "period %.6g", at->period));
    if (point->direction && at->type != PPM_BRANCH_POINT)
        add_remark(&text, point->direction > 0 ? "destabilising" : "stabilising");
    return text_string(&text);
}

const char *sample_state_text(Arena *arena, const PpmSample *sample, size_t state,
                              const char *between) {
    if (sample->low && sample->low[state] < sample->high[state])
        return arena_format(arena, "%.4g%s%.4g", sample->low[state], between, sample->high[state]);
    return arena_format(arena, "%.7g", sample->state[state] + 0.0);
}

// False if memory ran out.
static bool finish_table(PpmTable *table, FILE *out) {
    const bool whole = ppm_table_print(table, out);
    putc('\n', out);
    return whole;
}

static bool write_points(Arena *arena, const Bifurcation *bifurcation, FILE *out) {
    const Model *model = bifurcation->model;
    const size_t axes = bifurcation->options.axis_count, yields = bifurcation->options.yield_peaks;
    const size_t states = model->state_count <= MOST_STATE_COLUMNS ? model->state_count : 0;
    if (bifurcation->diagram.point_count == 0)
        return true;
    PpmTable table = {.columns = 2 + axes + yields + states};
    ppm_table_cell(&table, "point");
    for (size_t a = 0; a < axes; a++)
        ppm_table_cell(&table, "%s", axis_name(bifurcation, a));
    if (yields)
        ppm_table_cell(&table, "yield");
    for (size_t i = 0; i <= states; i++)
        ppm_table_cell(&table, "%s", i < states ? model->states[i].name : "");
    for (size_t k = 0; k < bifurcation->diagram.point_count; k++) {
        const PpmSpecialPoint *point = &bifurcation->diagram.points[k];
        ppm_table_cell(&table, "%s", ppm_point_name(point->at.type));
        for (size_t a = 0; a < axes; a++)
            ppm_table_cell(&table, "%s", axis_value(arena, bifurcation, a, point->at.params[a]));
        if (yields)
            ppm_table_cell(&table, "%.7g", point->at.yield + 0.0);
        for (size_t i = 0; i < states; i++)
            ppm_table_cell(&table, "%s", sample_state_text(arena, &point->at, i, ".."));
        ppm_table_cell(&table, "%s", bifurcation_point_remark(arena, point));
    }
    return finish_table(&table, out);
}

static const char *place_text(Arena *arena, const Bifurcation *bifurcation,
                              const PpmSample *sample) {
    const char *first = axis_value(arena, bifurcation, 0, sample->params[0]);
    if (bifurcation->options.axis_count == 1)
        return first;
    return arena_format(arena, "%s, %s", first,
                        axis_value(arena, bifurcation, 1, sample->params[1]));
}

static void add_range(Arena *arena, PpmTable *table, const Bifurcation *bifurcation, size_t b,
                      const PpmStretch *stretch) {
    const PpmBranch *branch = &bifurcation->diagram.branches[b];
    const DiagramSpan span = stretch_span(branch, stretch);
    const char *community = bifurcation_community(arena, bifurcation->model, span);
    ppm_table_cell(table, "%zu", b + 1);
    if (branch->kind == PPM_EQUILIBRIA)
        ppm_table_cell(table, "%s", community);
    else if (strcmp(community, "the equilibrium") == 0)
        ppm_table_cell(table, "%s", ppm_branch_name(branch));
    else
        ppm_table_cell(table, "%s (%s)", ppm_branch_name(branch), community);
    ppm_table_cell(table, "%s", place_text(arena, bifurcation, span.low));
    ppm_table_cell(table, "%s", place_text(arena, bifurcation, span.high));
    const bool borders = branch->kind == PPM_CURVE && stretch->stability == PPM_STABLE;
    ppm_table_cell(table, "%s", borders ? "changes here" : ppm_stability_name(stretch->stability));
}

static double rise(const PpmBranch *branch, size_t from, size_t to) {
    return branch->samples[to].params[0] - branch->samples[from].params[0];
}

// A row joins stretches of like stability, for as long as the parameter keeps its direction.
static bool write_ranges(Arena *arena, const Bifurcation *bifurcation, FILE *out) {
    const PpmDiagram *diagram = &bifurcation->diagram;
    const bool plane = bifurcation->options.axis_count == 2;
    const char *axes =
        plane ? arena_format(arena, "%s, %s", axis_name(bifurcation, 0), axis_name(bifurcation, 1))
              : axis_name(bifurcation, 0);
    if (diagram->branch_count == 0)
        return true;
    PpmTable table = {.columns = 5};
    const char *const headings[] = {plane ? "curve" : "branch", "",
                                    arena_format(arena, "from %s", axes), "to", "stability"};
    for (size_t i = 0; i < table.columns; i++)
        ppm_table_cell(&table, "%s", headings[i]);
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
            add_range(arena, &table, bifurcation, b, &row);
        }
    }
    return finish_table(&table, out);
}

// The header if `sample` is NULL.
static void write_row(Arena *arena, PpmCsv *csv, const Bifurcation *bifurcation,
                      const PpmSample *sample) {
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
            ppm_csv_text(csv, arena_format(arena, "%s_%s", model->states[e / 2].name,
                                           e % 2 ? "max" : "min"));
    ppm_csv_text(csv, sample ? ppm_stability_name(sample->stability) : "stability");
    ppm_csv_text(csv, sample ? ppm_point_name(sample->type) : "point");
    ppm_csv_end_row(csv);
}

static void write_samples(Arena *arena, const Bifurcation *bifurcation, FILE *out) {
    PpmCsv csv = {.out = out, .digits = 12};
    ppm_csv_text(&csv, "branch");
    ppm_csv_text(&csv, "kind");
    write_row(arena, &csv, bifurcation, NULL);
    for (size_t b = 0; b < bifurcation->diagram.branch_count; b++) {
        const PpmBranch *branch = &bifurcation->diagram.branches[b];
        for (size_t i = 0; i < branch->sample_count; i++) {
            ppm_csv_number(&csv, (double)(b + 1));
            ppm_csv_text(&csv, ppm_branch_name(branch));
            write_row(arena, &csv, bifurcation, &branch->samples[i]);
        }
    }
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
    ppm_json_array(json, "multipliers");
    for (size_t i = 0; i < sample->multiplier_count; i++)
        ppm_json_numbers(json, NULL,
                         (double[]){sample->multipliers[i].re, sample->multipliers[i].im}, 2);
    ppm_json_end_array(json);
}

static void json_branch(Arena *arena, PpmJson *json, const Bifurcation *bifurcation,
                        const PpmBranch *branch) {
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
        ppm_json_string(json, "community", bifurcation_community(arena, bifurcation->model, span));
        ppm_json_end_object(json);
    }
    ppm_json_end_array(json);
    ppm_json_array(json, "samples");
    for (size_t i = 0; i < branch->sample_count; i++) {
        ppm_json_object(json, NULL);
        json_sample(json, bifurcation, &branch->samples[i]);
        ppm_json_string(json, "stability", ppm_stability_name(branch->samples[i].stability));
        ppm_json_number(json, "unstable", (double)branch->samples[i].unstable);
        ppm_json_end_object(json);
    }
    ppm_json_end_array(json);
    ppm_json_end_object(json);
}

static void json_diagram(Arena *arena, PpmJson *json, const Bifurcation *bifurcation,
                         Sentences summary) {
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
        if (bifurcation->options.axis_count == 1)
            ppm_json_bool(json, "changes_stability", point->changes_stability);
        ppm_json_end_object(json);
    }
    ppm_json_end_array(json);
    sentences_json(json, "summary", summary);
    sentences_json(json, "notes", bifurcation_notes(arena, bifurcation));
    ppm_json_bool(json, "finished", bifurcation->finished);
    ppm_json_array(json, "branches");
    for (size_t b = 0; b < diagram->branch_count; b++)
        json_branch(arena, json, bifurcation, &diagram->branches[b]);
    ppm_json_end_array(json);
}

// Writes null, or opens the sample's object and returns true.
static bool open_sample(PpmJson *json, const char *key, const Harvest *harvest,
                        const PpmSample *sample) {
    if (!sample) {
        ppm_json_string(json, key, NULL);
        return false;
    }
    ppm_json_object(json, key);
    json_sample(json, &harvest->bifurcation, sample);
    return true;
}

static void json_harvest(PpmJson *json, const Harvest *harvest) {
    static const char *const limits[] = {
        [YIELD_PEAK] = "peak", [YIELD_STABILITY] = "stability", [YIELD_RANGE] = "range"};
    const Model *model = harvest->bifurcation.model;
    if (open_sample(json, "msy", harvest, harvest->msy)) {
        ppm_json_string(json, "limit", limits[harvest->limit]);
        ppm_json_bool(json, "marginal", harvest->marginal);
        ppm_json_end_object(json);
    }
    if (open_sample(json, "collapse", harvest, harvest->collapse))
        ppm_json_end_object(json);
    if (open_sample(json, "last_stable", harvest, harvest->last_stable))
        ppm_json_end_object(json);
    ppm_json_object(json, "lost");
    for (size_t i = 0; i < model->state_count; i++)
        if (open_sample(json, model->states[i].name, harvest, harvest->lost[i]))
            ppm_json_end_object(json);
    ppm_json_end_object(json);
}

// `harvest` may be NULL.
static PpmStatus write_diagram(const DiagramWriter *writer, const Bifurcation *bifurcation,
                               const Harvest *harvest) {
    Arena *arena = writer->arena;
    const Sentences summary =
        harvest ? harvest_sentences(arena, harvest) : bifurcation_sentences(arena, bifurcation);
    if (writer->json) {
        PpmJson json = {.out = writer->out};
        ppm_json_object(&json, NULL);
        if (harvest)
            json_harvest(&json, harvest);
        json_diagram(arena, &json, bifurcation, summary);
        ppm_json_end_object(&json);
        return PPM_OK;
    }
    if (writer->csv)
        write_samples(arena, bifurcation, writer->out);
    else if (write_points(arena, bifurcation, writer->out) &&
             write_ranges(arena, bifurcation, writer->out))
        sentences_write(summary, writer->out);
    else
        return ppm_out_of_memory(writer->error);
    sentences_write(bifurcation_notes(arena, bifurcation),
                    writer->csv ? writer->messages : writer->out);
    return PPM_OK;
}

PpmStatus bifurcation_write(const DiagramWriter *writer, const Bifurcation *bifurcation) {
    return write_diagram(writer, bifurcation, NULL);
}

PpmStatus harvest_write(const DiagramWriter *writer, const Harvest *harvest) {
    return write_diagram(writer, &harvest->bifurcation, harvest);
}
