// Decides where to look: all equilibria at several values seed the branches in one parameter, and
// the special points along several lines seed the curves in two.
#include "compiler/analysis/bifurcation/bifurcation.h"

#include "compiler/base/memory.h"
#include "runtime/stability/branch_tracer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_VALUES = 16,  // on one axis: the spread ones, the small ones and two by the edges
    MOST_SMALL = 6,    // values towards 0
    MOST_GAPS = 12,    // between branch points, that get seeds of their own
    PLANE_STRIDE = 3,  // of the crossings of the lines, one in this many gets seeds
    ROUNDED_DIGITS = 4 // of a seed's parameter, below the size of its range
};

// Of the work allowed for all searches for equilibria: for the first, and at least for each other.
static const double FIRST_SHARE = 0.375, LEAST_SHARE = 0.0375;
// The first search shows what is usual. One that takes far longer is unlikely ever to finish.
static const double USUAL_MULTIPLE = 10;
// At an end of the range a model is often degenerate, so the search gets less of its allowance.
static const double END_SHARE = 1.0 / 3;

// Fractions of a range. They are uneven, to miss the round values where special points tend to lie.
static const double UNEVEN[] = {0.5137, 0.2371, 0.7649, 0.1093, 0.8821, 0.3767, 0.6311};
static const double OFF_CENTRE = 0.4873, BY_THE_EDGE = 0.0013, OFF_STEP = 0.213;
// Small values go down from where the spread ones end, by this many decades.
static const double SMALL_TOP = 0.1, DECADES_APART = 0.9;
// Branch points that are closer than this, relative, have no gap between them worth seeding.
static const double NARROWEST_GAP = 1e-6;

typedef struct {
    Arena *arena;
    Bifurcation *result;
    ModelMeaning meaning;
    PpmSystem system;
    PpmWorkspace *workspace;
    PpmRange ranges[2];
    double *initial; // the model's initial state and parameters, as a point z
    const double **seeds;
    size_t seed_count;
    PpmBudget budget;
    // Seconds of work on equilibria: allowed in all, spent so far, and allowed to the next search.
    double seeding, spent, allowance;
} DiagramSearch;

typedef struct {
    double items[MOST_VALUES];
    size_t count;
} AxisValues;

// A short decimal near `value`, which keeps exact arithmetic quick.
static double rounded(double value, double span) {
    const int exponent = (int)floor(log10(span)) - ROUNDED_DIGITS;
    const double unit = pow(10, abs(exponent));
    return exponent < 0 ? round(value * unit) / unit : round(value / unit) * unit;
}

// Values spread over the range; then, where it spans orders of magnitude, some towards 0.
static AxisValues inner_values(const PpmRange *range, double floor) {
    const double span = range->high - range->low;
    const double far = range->high > -range->low ? range->high : range->low;
    AxisValues values = {0};
    for (size_t i = 0; i < sizeof UNEVEN / sizeof *UNEVEN; i++)
        values.items[values.count++] = rounded(range->low + UNEVEN[i] * span, span);
    const double orders = log10(SMALL_TOP * fabs(far) / floor);
    const int count = (int)fmin(fmax(orders / DECADES_APART, 0), MOST_SMALL);
    for (int i = 1; i <= count; i++) {
        const double value = SMALL_TOP * far * pow(10, -orders * (i - OFF_STEP) / count);
        if (value > range->low && value < range->high)
            values.items[values.count++] = rounded(value, fabs(value));
    }
    return values;
}

static void add_seed(DiagramSearch *search, const Equilibrium *point, const double params[2]) {
    const size_t n = search->system.n;
    double *z = ARENA_NEW(search->arena, double, n + 2);
    for (size_t j = 0; j < n; j++) {
        const size_t i = search->meaning.independent.items[j]->index;
        const bool may_be_zero = point->bounds[i].lo <= 0 && point->bounds[i].hi >= 0;
        z[j] = may_be_zero ? 0 : point->state[i];
    }
    memcpy(z + n, params, 2 * sizeof *z);
    ARENA_PUSH(search->arena, search->seeds, search->seed_count, z);
}

// What is met at an end of the range is not remarked on.
static void gather(DiagramSearch *search, double first, double second, bool at_end) {
    Bifurcation *result = search->result;
    const Model *model = result->model;
    const double params[] = {first, second}, left = ppm_budget_left(search->budget);
    if (search->spent > fmin(search->seeding, left) || left == 0) {
        result->unproved = true;
        return;
    }
    for (size_t a = 0; a < result->options.axis_count; a++)
        model = model_with(model, expr_leaf(model->pool, EXPR_PARAM, result->options.axes[a].param),
                           expr_double(model->pool, a ? second : first));
    const double allowed = fmin(search->allowance * (at_end ? END_SHARE : 1), left / 2);
    const Equilibria found =
        equilibria_find(search->arena, model, (EquilibriaOptions){.skip_stability = true},
                        ppm_budget_part(search->budget, allowed));
    const double spent = left - ppm_budget_left(search->budget);
    if (search->spent == 0)
        search->allowance =
            LEAST_SHARE * search->seeding + (found.complete ? USUAL_MULTIPLE * spent : 0);
    search->spent += spent;
    result->unproved |= !at_end && !found.complete;
    for (size_t i = 0; i < found.point_count; i++)
        add_seed(search, &found.points[i], params);
    if (!at_end && !result->family_count) {
        result->families = found.families;
        result->family_count = found.family_count;
    }
}

static bool open_tracer(const DiagramSearch *search, PpmTracer *tracer, const PpmRange ranges[2]) {
    const PpmSystem *system = &search->system;
    const bool open = ppm_tracer_init(tracer, system, ranges, search->initial + system->n,
                                      search->budget, search->workspace);
    tracer->yield_peaks = search->result->options.yield_peaks;
    return open;
}

static void calibrate(const DiagramSearch *search, PpmTracer *tracer) {
    ppm_field_calibrate(&tracer->field, search->seeds, search->seed_count, search->initial);
}

// Follows the seeds from `first` on that lie on the tracer's line.
static void follow_seeds(DiagramSearch *search, PpmTracer *tracer, size_t first) {
    const size_t axis = tracer->axis - tracer->field.n;
    const PpmRange *along = &tracer->field.ranges[axis], *across = &tracer->field.ranges[!axis];
    for (size_t i = first; i < search->seed_count; i++) {
        const double *z = search->seeds[i];
        if (z[across->index] == across->low && !ppm_trace_equilibria(tracer, z) &&
            z[along->index] > along->low && z[along->index] < along->high)
            search->result->dead_end = z + tracer->field.n;
    }
}

static void scatter(const DiagramSearch *search, PpmTracer *tracer) {
    const size_t n = tracer->field.n;
    double *z = arena_copy(search->arena, search->initial, n + 2, sizeof *z);
    for (size_t a = 0; a < 2; a++)
        z[n + a] = tracer->field.ranges[a].low +
                   OFF_CENTRE * (tracer->field.ranges[a].high - tracer->field.ranges[a].low);
    ppm_trace_scattered(tracer, z);
    ppm_tracer_conclude(tracer);
}

// Several branches may leave a branch point at once, where there is symmetry. So each gap between
// branch points gets seeds of its own.
static void gather_in_gaps(DiagramSearch *search, const PpmDiagram *diagram,
                           const AxisValues *values) {
    double low = search->ranges[0].low;
    for (size_t k = 0, used = 0; k <= diagram->point_count && used < MOST_GAPS; k++) {
        if (k < diagram->point_count && diagram->points[k].at.type != PPM_BRANCH_POINT)
            continue;
        const double high =
            k < diagram->point_count ? diagram->points[k].at.params[0] : search->ranges[0].high;
        bool seeded = high - low <= NARROWEST_GAP * fmax(fabs(high), search->ranges[0].high - low);
        for (size_t i = 0; i < values->count; i++)
            seeded |= values->items[i] > low && values->items[i] < high;
        if (!seeded)
            gather(search, rounded(low + OFF_CENTRE * (high - low), high - low), 0, false);
        used += !seeded;
        low = high;
    }
}

static void search_line(DiagramSearch *search, PpmTracer *tracer) {
    const AxisValues values =
        inner_values(&search->ranges[0], tracer->field.floors[tracer->field.n]);
    for (size_t i = 0; i < values.count; i++)
        gather(search, values.items[i], 0, false);
    calibrate(search, tracer); // not by the ends, where a state may be all but 0
    const size_t inner = search->seed_count;
    gather(search, search->ranges[0].low, 0, true);
    gather(search, search->ranges[0].high, 0, true);
    if (inner == 0)
        calibrate(search, tracer);
    follow_seeds(search, tracer, 0);
    ppm_tracer_conclude(tracer);
    const size_t followed = search->seed_count;
    gather_in_gaps(search, &tracer->diagram, &values);
    follow_seeds(search, tracer, followed);
    scatter(search, tracer);
    if (search->result->options.cycles)
        ppm_trace_cycles(tracer);
}

// Follows the curves through the special points on the line where parameter `fixed` is `value`.
static void cross_plane(DiagramSearch *search, PpmTracer *plane, size_t fixed, double value) {
    PpmRange ranges[] = {search->ranges[0], search->ranges[1]};
    ranges[fixed].low = ranges[fixed].high = value;
    PpmTracer line;
    if (!open_tracer(search, &line, ranges))
        return;
    calibrate(search, &line);
    follow_seeds(search, &line, 0);
    scatter(search, &line);
    plane->diagram.truncated |= line.diagram.truncated;
    plane->field.out_of_budget |= line.field.out_of_budget;
    for (size_t k = 0; k < line.diagram.point_count; k++) {
        const PpmSample *point = &line.diagram.points[k].at;
        const PpmRange *along = &ranges[!fixed];
        if (point->type == PPM_CORNER || point->place[along->index] == along->low ||
            point->place[along->index] == along->high)
            continue;
        if (!ppm_trace_locus(plane, point) && point->type != PPM_BRANCH_POINT)
            search->result->dead_end = point->place + line.field.n;
    }
}

static void search_plane(DiagramSearch *search, PpmTracer *tracer) {
    AxisValues lines[2];
    for (size_t a = 0; a < 2; a++) {
        const PpmRange *range = &search->ranges[a];
        const double span = range->high - range->low;
        lines[a] = inner_values(range, tracer->field.floors[range->index]);
        lines[a].items[lines[a].count++] = rounded(range->low + BY_THE_EDGE * span, span / 10);
        lines[a].items[lines[a].count++] = rounded(range->high - BY_THE_EDGE * span, span / 10);
    }
    for (size_t i = 0; i < lines[0].count; i++)
        for (size_t j = i % PLANE_STRIDE; j < lines[1].count; j += PLANE_STRIDE)
            gather(search, lines[0].items[i], lines[1].items[j], false);
    calibrate(search, tracer);
    for (size_t a = 0; a < 2; a++)
        for (size_t i = 0; i < lines[a].count; i++)
            cross_plane(search, tracer, a, lines[a].items[i]);
}

DiagramSpan stretch_span(const PpmBranch *branch, const PpmStretch *stretch) {
    const PpmSample *first = &branch->samples[stretch->first],
                    *last = &branch->samples[stretch->last];
    const bool rises = first->params[0] <= last->params[0];
    return (DiagramSpan){branch, stretch, rises ? first : last, rises ? last : first};
}

DiagramSpans diagram_spans(Arena *arena, const PpmDiagram *diagram) {
    DiagramSpans spans = {0};
    for (size_t b = 0; b < diagram->branch_count; b++)
        for (size_t k = 0; k < diagram->branches[b].stretch_count; k++)
            ARENA_PUSH(arena, spans.items, spans.count,
                       stretch_span(&diagram->branches[b], &diagram->branches[b].stretches[k]));
    return spans;
}

bool span_is_unresolved(DiagramSpan span) {
    return span.branch->kind == PPM_EQUILIBRIA && span.stretch->stability == PPM_UNSTABLE &&
           span.stretch->unstable == 0;
}

static bool is_followed(const PpmBranch *branch) {
    for (size_t k = 0; k < branch->stretch_count; k++)
        if (span_is_unresolved(stretch_span(branch, &branch->stretches[k])))
            return false;
    return branch->ends[0] != PPM_END_UNFINISHED && branch->ends[1] != PPM_END_UNFINISHED;
}

static bool accepts(const Model *model, const BifurcationOptions *options,
                    DiagramRefusal *refusal) {
    const ColumnUse harvests = model_column_use(model, COLUMN_HARVEST);
    if (options->axis_count == 2 && options->axes[0].param == options->axes[1].param)
        refusal->kind = DIAGRAM_SAME_AXES;
    else if (options->cycles && options->axis_count == 2)
        refusal->kind = DIAGRAM_CYCLES_IN_PLANE;
    else if (options->cycles && (model->is_map || model_has_delayed_rates(model)))
        refusal->kind = DIAGRAM_CYCLES_NEED_FLOW;
    else if (options->yield_peaks && harvests != COLUMNS_ON)
        refusal->kind = harvests == COLUMNS_OFF ? DIAGRAM_HARVESTS_OFF : DIAGRAM_NO_HARVEST;
    else if (refusal->obstacle.kind)
        refusal->kind = DIAGRAM_NO_REST;
    else if (model->state_count > BIFURCATION_MOST_STATES)
        refusal->kind = DIAGRAM_TOO_MANY_STATES;
    return !refusal->kind;
}

// Returns false, having recorded why, if the model cannot be continued.
static bool prepare(DiagramSearch *search) {
    Bifurcation *result = search->result;
    const Model *model = result->model;
    const BifurcationOptions *options = &result->options;
    const Expr *varied[2] = {0};
    for (size_t a = 0; a < options->axis_count; a++)
        varied[a] = expr_leaf(model->pool, EXPR_PARAM, options->axes[a].param);
    search->meaning = meaning_of(search->arena, model, (ExprList){varied, options->axis_count});
    result->refusal.obstacle = search->meaning.obstacle;
    if (!accepts(model, options, &result->refusal))
        return false;
    meaning_find_totals(&search->meaning, search->budget);
    meaning_reduce(&search->meaning, true);
    result->totals = search->meaning.totals;
    if (!compile_parametric(&search->meaning, options, &search->system, &result->refusal))
        return false;
    const size_t n = search->system.n;
    const ExprPoint start = model_start(model);
    search->initial = ARENA_NEW(search->arena, double, n + 2);
    for (size_t j = 0; j < n; j++)
        search->initial[j] = start.states[search->meaning.independent.items[j]->index];
    search->ranges[1].index = n + 1;
    for (size_t a = 0; a < options->axis_count; a++) {
        search->ranges[a] = (PpmRange){n + a, options->axes[a].low, options->axes[a].high};
        search->initial[n + a] = start.params[options->axes[a].param];
    }
    return true;
}

static void release(void *workspace) {
    ppm_workspace_free(workspace);
}

Bifurcation bifurcation_find(Arena *arena, const Model *model, BifurcationOptions options,
                             PpmBudget budget) {
    Bifurcation result = {arena, model, .options = options};
    const double seeding = (1 - options.following_share) * ppm_budget_left(budget);
    DiagramSearch search = {.arena = arena,
                            .result = &result,
                            .budget = budget,
                            .seeding = seeding,
                            .allowance = FIRST_SHARE * seeding,
                            .workspace = ARENA_NEW(arena, PpmWorkspace, 1)};
    arena_defer(arena, release, search.workspace);
    if (!prepare(&search))
        return result;
    PpmTracer tracer;
    if (open_tracer(&search, &tracer, search.ranges)) {
        (options.axis_count == 1 ? search_line : search_plane)(&search, &tracer);
        ppm_tracer_conclude(&tracer);
    }
    if (search.workspace->failed)
        memory_exhausted();
    result.diagram = tracer.diagram;
    result.out_of_budget = ppm_budget_spent(budget) || tracer.field.out_of_budget;
    result.finished = !result.unproved && !result.dead_end && !result.out_of_budget &&
                      !result.totals.shortfall && !result.diagram.truncated;
    for (size_t b = 0; b < result.diagram.branch_count; b++)
        result.finished &= is_followed(&result.diagram.branches[b]);
    return result;
}
