// Decides where to look: all equilibria at several values seed the branches in one parameter, and
// the special points along several lines seed the curves in two.
#include "compiler/analysis/bifurcation/bifurcation.h"

#include "compiler/analysis/bifurcation/compile_parametric.h"
#include "compiler/report/results/diagram_words.h"
#include "runtime/core/context.h"
#include "runtime/core/error.h"
#include "runtime/simulator/arguments.h"
#include "runtime/stability/branch_tracer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VALUES = 16, MOST_GAPS = 12 };
// Seconds for the searches for equilibria: for the first, at least for each later one, and in all.
static const double SECONDS_FIRST = 3, SECONDS_LEAST = 0.3, SECONDS_IN_ALL = 8;

typedef struct {
    Arena *arena;
    Bifurcation *result;
    CompiledSystem compiled;
    PpmWorkspace *workspace;
    PpmRange ranges[2];
    double *initial; // the model's initial state and parameters, as a point z
    const double **seeds;
    size_t seed_count;
    PpmBudget budget;
    double seconds, allowance; // spent on equilibria so far, and granted to the next search
    bool unproved, families;
    const double *lost; // a seed from which no branch could be started
} Search;

typedef struct {
    double items[MOST_VALUES];
    size_t count;
} Values;

static PpmStatus find_param(const Model *model, const char *name, size_t *param, PpmError *error) {
    const Expr *found = model_find(model, name);
    if (found && found->kind == EXPR_PARAM) {
        *param = found->index;
        return PPM_OK;
    }
    if (found)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--vary %s: this is a state, and only a parameter can be varied here",
                        name);
    ppm_fail(error, PPM_BAD_INPUT, "--vary %s: the model has no such parameter", name);
    const char *nearest = model_nearest_name(model, name);
    if (nearest)
        ppm_fail_more(error, "; did you mean `%s`?", nearest);
    return PPM_BAD_INPUT;
}

PpmStatus bifurcation_read_axis(const Model *model, const char *text, BifurcationAxis *axis,
                                PpmError *error) {
    PpmVary vary;
    if (ppm_read_vary(text, &vary, error) || find_param(model, vary.name, &axis->param, error))
        return error->status;
    const ModelParam *param = &model->params[axis->param];
    if (!vary.has_range && (vary.count > 0 || !param->low || !param->high))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--vary %.200s needs a range: write --vary %s=LOW:HIGH%s", text, vary.name,
                        vary.count ? "" : ", or declare the parameter `in [LOW, HIGH]`");
    if (!vary.has_range) {
        const ExprPoint start = model_start(model);
        vary.low = expr_evaluate(param->low, &start);
        vary.high = expr_evaluate(param->high, &start);
    }
    axis->low = fmin(vary.low, vary.high);
    axis->high = fmax(vary.low, vary.high);
    if (!isfinite(vary.high - vary.low))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--vary %.200s: the range is not finite; write --vary %s=LOW:HIGH", text,
                        vary.name);
    if (axis->high - axis->low <= 1e-10 * fabs(axis->high))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--vary %.200s: the range is empty, or too narrow to follow", text);
    return PPM_OK;
}

// A short decimal near `value`, which keeps exact arithmetic quick.
static double rounded(double value, double span) {
    const int exponent = (int)floor(log10(span)) - 4;
    const double unit = pow(10, abs(exponent));
    return exponent < 0 ? round(value * unit) / unit : round(value / unit) * unit;
}

// Uneven fractions, which miss the round values where special points tend to lie; then, where the
// range spans orders of magnitude, some values towards 0.
static Values inner_values(const PpmRange *range, double floor) {
    static const double fractions[] = {0.5137, 0.2371, 0.7649, 0.1093, 0.8821, 0.3767, 0.6311};
    const double span = range->high - range->low;
    const double far = range->high > -range->low ? range->high : range->low;
    Values values = {0};
    for (size_t i = 0; i < sizeof fractions / sizeof *fractions; i++)
        values.items[values.count++] = rounded(range->low + fractions[i] * span, span);
    const double orders = log10(0.1 * fabs(far) / floor);
    const int count = (int)fmin(fmax(orders / 0.9, 0), 6);
    for (int i = 1; i <= count; i++) {
        const double value = 0.1 * far * pow(10, -orders * (i - 0.213) / count);
        if (value > range->low && value < range->high)
            values.items[values.count++] = rounded(value, fabs(value));
    }
    return values;
}

static void add_seed(Search *search, const Equilibrium *point, const double params[2]) {
    const size_t n = search->compiled.system.n;
    double *z = ARENA_NEW(search->arena, double, n + 2);
    for (size_t j = 0; j < n; j++) {
        const size_t i = search->compiled.kept[j];
        const bool may_be_zero = point->low && point->low[i] <= 0 && point->high[i] >= 0;
        z[j] = may_be_zero ? 0 : point->state[i];
    }
    memcpy(z + n, params, 2 * sizeof *z);
    ARENA_PUSH(search->arena, search->seeds, search->seed_count, z);
}

static const Model *model_at(const Model *model, const BifurcationAxis *axis, double value) {
    return model_with(model, expr_leaf(model->pool, EXPR_PARAM, axis->param),
                      expr_double(model->pool, value));
}

// At an end of the range a model is often degenerate, so what is met there is not remarked on.
static void gather(Search *search, double first, double second, bool at_end) {
    const BifurcationOptions *options = &search->result->options;
    const Model *model = search->result->model;
    const double params[] = {first, second}, left = ppm_budget_left(search->budget);
    if (search->seconds > fmin(SECONDS_IN_ALL, left) || left == 0) {
        search->unproved = true;
        return;
    }
    model = model_at(model, &options->axes[0], first);
    if (options->axis_count == 2)
        model = model_at(model, &options->axes[1], second);
    const PpmBudget part =
        ppm_budget_part(search->budget, fmin(search->allowance / (at_end ? 3 : 1), left / 2));
    const EquilibriaOptions wish = {.skip_stability = true};
    Equilibria found;
    PpmError error;
    if (equilibria_find(search->arena, model, &wish, part, &found, &error) != PPM_OK)
        found = (Equilibria){0};
    const double spent = left - ppm_budget_left(search->budget);
    // The first search shows what is usual. One that takes far longer is unlikely ever to finish.
    if (search->seconds == 0)
        search->allowance = SECONDS_LEAST + (found.complete ? 10 * spent : 0);
    search->seconds += spent;
    search->unproved |= !at_end && !found.complete;
    for (size_t i = 0; i < found.point_count; i++)
        add_seed(search, &found.points[i], params);
    for (size_t i = 0; !at_end && !search->families && i < found.family_count; i++)
        say(search->arena, &search->result->notes, "The family of equilibria %s is not followed.",
            found.families[i].description);
    search->families |= !at_end && found.family_count > 0;
}

static bool open_survey(const Search *search, PpmTracer *survey, const PpmRange ranges[2]) {
    const PpmSystem *system = &search->compiled.system;
    const bool open = ppm_tracer_init(survey, system, ranges, search->initial + system->n,
                                      search->budget, search->workspace);
    survey->yield_peaks = search->result->options.yield_peaks;
    return open;
}

static void calibrate(const Search *search, PpmTracer *survey) {
    ppm_field_calibrate(&survey->field, search->seeds, search->seed_count, search->initial);
}

// Follows the seeds from `first` on that lie on the survey's line.
static void follow_seeds(Search *search, PpmTracer *survey, size_t first) {
    const size_t axis = ppm_tracer_axis(survey) - survey->field.n;
    const PpmRange *along = &survey->field.ranges[axis], *across = &survey->field.ranges[!axis];
    for (size_t i = first; i < search->seed_count; i++) {
        const double *z = search->seeds[i];
        if (z[across->index] == across->low && !ppm_trace_equilibria(survey, z) &&
            z[along->index] > along->low && z[along->index] < along->high)
            search->lost = z;
    }
}

static void scatter(const Search *search, PpmTracer *survey) {
    const size_t n = survey->field.n;
    double *z = arena_copy(search->arena, search->initial, n + 2, sizeof *z);
    for (size_t a = 0; a < 2; a++)
        z[n + a] = survey->field.ranges[a].low +
                   0.4873 * (survey->field.ranges[a].high - survey->field.ranges[a].low);
    ppm_trace_scattered(survey, z);
    ppm_tracer_conclude(survey);
}

// Several branches may leave a branch point at once, where there is symmetry. So each gap between
// branch points gets seeds of its own.
static void gather_in_gaps(Search *search, const PpmDiagram *diagram, const Values *values) {
    double low = search->ranges[0].low;
    for (size_t k = 0, used = 0; k <= diagram->point_count && used < MOST_GAPS; k++) {
        if (k < diagram->point_count && diagram->points[k].at.type != PPM_BRANCH_POINT)
            continue;
        const double high =
            k < diagram->point_count ? diagram->points[k].at.params[0] : search->ranges[0].high;
        bool seeded = high - low <= 1e-6 * fmax(fabs(high), search->ranges[0].high - low);
        for (size_t i = 0; i < values->count; i++)
            seeded |= values->items[i] > low && values->items[i] < high;
        if (!seeded)
            gather(search, rounded(low + 0.4873 * (high - low), high - low), 0, false);
        used += !seeded;
        low = high;
    }
}

static void search_line(Search *search, PpmTracer *survey) {
    const Values values = inner_values(&search->ranges[0], survey->field.floors[survey->field.n]);
    for (size_t i = 0; i < values.count; i++)
        gather(search, values.items[i], 0, false);
    calibrate(search, survey); // not by the ends, where a state may be all but 0
    const size_t inner = search->seed_count;
    gather(search, search->ranges[0].low, 0, true);
    gather(search, search->ranges[0].high, 0, true);
    if (inner == 0)
        calibrate(search, survey);
    follow_seeds(search, survey, 0);
    ppm_tracer_conclude(survey);
    const size_t followed = search->seed_count;
    gather_in_gaps(search, &survey->diagram, &values);
    follow_seeds(search, survey, followed);
    scatter(search, survey);
    if (search->result->options.cycles)
        ppm_trace_cycles(survey);
}

// Follows the curves through the special points on the line where parameter `fixed` is `value`.
static void cross_plane(Search *search, PpmTracer *plane, size_t fixed, double value) {
    PpmRange ranges[] = {search->ranges[0], search->ranges[1]};
    ranges[fixed].low = ranges[fixed].high = value;
    PpmTracer line;
    if (!open_survey(search, &line, ranges))
        return;
    calibrate(search, &line);
    follow_seeds(search, &line, 0);
    scatter(search, &line);
    for (size_t k = 0; k < line.diagram.point_count; k++) {
        const PpmSample *point = &line.diagram.points[k].at;
        const PpmRange *along = &ranges[!fixed];
        if (point->type == PPM_CORNER || point->place[along->index] == along->low ||
            point->place[along->index] == along->high)
            continue;
        if (!ppm_trace_locus(plane, point) && point->type != PPM_BRANCH_POINT)
            search->lost = point->place;
    }
}

static void search_plane(Search *search, PpmTracer *survey) {
    Values lines[2];
    for (size_t a = 0; a < 2; a++) {
        const PpmRange *range = &search->ranges[a];
        const double span = range->high - range->low;
        lines[a] = inner_values(range, survey->field.floors[range->index]);
        lines[a].items[lines[a].count++] = rounded(range->low + 0.0013 * span, span / 10);
        lines[a].items[lines[a].count++] = rounded(range->high - 0.0013 * span, span / 10);
    }
    for (size_t i = 0; i < lines[0].count; i++)
        for (size_t j = i % 3; j < lines[1].count; j += 3)
            gather(search, lines[0].items[i], lines[1].items[j], false);
    calibrate(search, survey);
    for (size_t a = 0; a < 2; a++)
        for (size_t i = 0; i < lines[a].count; i++)
            cross_plane(search, survey, a, lines[a].items[i]);
}

static void note_branch(Search *search, const PpmBranch *branch) {
    Bifurcation *result = search->result;
    for (size_t side = 0; side < 2; side++)
        if (branch->ends[side] == PPM_END_UNFINISHED) {
            result->finished = false;
            say(search->arena, &result->notes, "A %s could not be followed past %s.",
                branch_noun(branch),
                params_text(search->arena, result,
                            branch->samples[side ? branch->sample_count - 1 : 0].params));
        }
    for (size_t k = 0; k < branch->stretch_count && branch->kind == PPM_EQUILIBRIA; k++) {
        const PpmStretch *stretch = &branch->stretches[k];
        if (stretch->stability != PPM_UNSTABLE || stretch->unstable > 0)
            continue;
        result->finished = false;
        say(search->arena, &result->notes,
            "From %s a branch has too many unstable roots for their crossings to be listed.",
            params_text(search->arena, result, stretch_end(branch, stretch, false)->params));
    }
    for (size_t k = 1; k < branch->stretch_count && branch->kind != PPM_CURVE; k++) {
        const PpmStretch *before = &branch->stretches[k - 1], *after = before + 1;
        if (branch->samples[after->first].type == PPM_REGULAR &&
            branch->samples[before->last].type == PPM_REGULAR &&
            (before->stability == PPM_STABLE) != (after->stability == PPM_STABLE))
            say(search->arena, &result->notes,
                "A %s goes from %s to %s near %s, at no point that could be located.",
                branch_noun(branch), ppm_stability_name(before->stability),
                ppm_stability_name(after->stability),
                params_text(search->arena, result, branch->samples[after->first].params));
    }
}

static void write_notes(Search *search) {
    Bifurcation *result = search->result;
    const ConservedTotals *totals = &search->compiled.totals;
    const bool late = ppm_budget_spent(search->budget);
    result->finished = !search->unproved && !search->lost && !late;
    for (size_t k = 0; k < totals->count; k++)
        say(search->arena, &result->notes,
            "%s is conserved; everything here is at its initial level, %s.",
            expr_text(search->arena, totals->items[k].sum, &result->model->names),
            expr_text(search->arena, totals->items[k].exact_level, &result->model->names));
    if (search->unproved)
        say(search->arena, &result->notes,
            "The equilibria that the branches start from were not proved to be all, so a branch "
            "may be missing.");
    if (search->lost && !late)
        say(search->arena, &result->notes,
            "Nothing could be followed from a degenerate point at %s.",
            params_text(search->arena, result, search->lost + search->compiled.system.n));
    for (size_t b = 0; b < result->diagram.branch_count; b++)
        note_branch(search, &result->diagram.branches[b]);
    if (late)
        say(search->arena, &result->notes,
            "The time budget ran out, so branches and points may be missing.");
}

static PpmStatus check_options(const Model *model, const BifurcationOptions *options,
                               PpmError *error) {
    bool delayed = false;
    for (size_t k = 0; k < model->delay_count; k++)
        delayed |= model->delays[k].in_rates;
    if (options->axis_count == 2 && options->axes[0].param == options->axes[1].param)
        return ppm_fail(error, PPM_BAD_INPUT, "%s is varied twice",
                        model->params[options->axes[0].param].name);
    if (options->cycles && options->axis_count == 2)
        return ppm_fail(error, PPM_BAD_INPUT, "--cycles follows one parameter, not two");
    if (options->cycles && (model->is_map || delayed))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--cycles is for flows without delay; `ppm sweep --measure orbit` shows "
                        "the cycles of %s",
                        model->is_map ? "a map" : "a delayed model");
    return PPM_OK;
}

static void release(void *workspace) {
    ppm_workspace_free(workspace);
}

PpmStatus bifurcation_find(Arena *arena, const Model *model, const BifurcationOptions *options,
                           PpmBudget budget, Bifurcation *result, PpmError *error) {
    *result = (Bifurcation){.model = model, .options = *options};
    Search search = {.arena = arena,
                     .result = result,
                     .budget = budget,
                     .allowance = SECONDS_FIRST,
                     .workspace = ARENA_NEW(arena, PpmWorkspace, 1)};
    arena_defer(arena, release, search.workspace);
    if (check_options(model, options, error) ||
        system_compile(arena, model, options, budget, &search.compiled, error))
        return error->status;
    const size_t n = search.compiled.system.n;
    const ExprPoint start = model_start(model);
    search.initial = ARENA_NEW(arena, double, n + 2);
    for (size_t j = 0; j < n; j++)
        search.initial[j] = start.states[search.compiled.kept[j]];
    search.ranges[1].index = n + 1;
    for (size_t a = 0; a < options->axis_count; a++) {
        search.ranges[a] = (PpmRange){n + a, options->axes[a].low, options->axes[a].high};
        search.initial[n + a] = start.params[options->axes[a].param];
    }
    PpmTracer survey;
    if (!open_survey(&search, &survey, search.ranges))
        return ppm_out_of_memory(error);
    (options->axis_count == 1 ? search_line : search_plane)(&search, &survey);
    ppm_tracer_conclude(&survey);
    if (search.workspace->failed)
        return ppm_out_of_memory(error);
    result->diagram = survey.diagram;
    write_notes(&search);
    return PPM_OK;
}
