// From branches to a diagram: where branches end on one another, their stretches, and the list of
// points, in which one that lies on several branches appears once.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/stability/branch_tracer.h"

// How far apart two findings of one point may be: located, and extrapolated to an edge.
static const double SAME = 1e-7, SAME_AT_EDGE = 1e-4;
static const double SAME_PERIOD = 1e-5; // relative; collocation gives a period less closely
// Marks this close have no stretch between them, and those this near a branch point echo it.
static const double ONE_MARK = 1e-9, ECHO = 1e-6;
// Each branch is compared with all the others, which may run over the budget by this share of it,
// or by these seconds. The branches that are left then are dropped, as their ends are not judged.
static const double CONCLUDING_SHARE = 0.25, LEAST_CONCLUDING = 0.05;

static bool is_extrapolated(const PpmBranch *branch, size_t index) {
    const PpmEnd end = branch->ends[index > 0];
    return (index == 0 || index + 1 == branch->sample_count) &&
           (end == PPM_END_DOMAIN || end == PPM_END_FREQUENCY);
}

static bool is_near_face(const PpmField *field, const PpmBranch *branch, const double *z) {
    for (size_t i = 0; i < field->n; i++)
        if (branch->pinned[i] && fabs(z[i]) > field->floors[i])
            return false;
    return true;
}

const PpmSample *ppm_tracer_twin(const PpmTracer *tracer, const double *z, PpmPointType type) {
    const PpmSample *twin = NULL;
    double least = SAME_AT_EDGE;
    for (size_t b = 0; b < tracer->diagram.branch_count; b++) {
        const PpmBranch *branch = &tracer->diagram.branches[b];
        const size_t count = is_near_face(&tracer->field, branch, z) ? branch->sample_count : 0;
        for (size_t i = 0; i < count; i++) {
            const PpmSample *sample = &branch->samples[i];
            if (sample->type == type && sample->place != z && !is_extrapolated(branch, i) &&
                ppm_field_separation(&tracer->field, sample->place, z) < least) {
                least = ppm_field_separation(&tracer->field, sample->place, z);
                twin = sample;
            }
        }
    }
    return twin;
}

static bool lies_on_another(PpmTracer *tracer, const PpmBranch *own, const double *z) {
    PpmField *field = &tracer->field;
    if (!ppm_field_call(field, field->system->rates, z, field->rates, field->n))
        return false;
    for (size_t b = 0; b < tracer->diagram.branch_count; b++) {
        const PpmBranch *branch = &tracer->diagram.branches[b];
        memcpy(field->pinned, branch->pinned, field->n * sizeof *field->pinned);
        if (branch != own && branch->kind == PPM_EQUILIBRIA && is_near_face(field, branch, z) &&
            ppm_curve_passes(&tracer->curve, branch, z))
            return true;
    }
    return false;
}

static void move_to(PpmSample *sample, const PpmSample *target) {
    sample->type = target->type;
    memcpy(sample->params, target->params, sizeof sample->params);
    sample->state = target->state;
    sample->yield = target->yield;
    sample->place = target->place;
}

// Whether z, the end of a branch, is on an invariant face that the branch is not on.
static bool reaches_face(PpmField *field, const PpmBranch *branch, const double *z) {
    ppm_field_pin(field, z, NULL);
    for (size_t i = 0; i < field->n; i++)
        if (field->pinned[i] && !branch->pinned[i])
            return true;
    return false;
}

// An end of equilibria on an invariant face is a branch point. At the end of the range, where a
// rate may simply have vanished, another branch must be seen to pass.
static void judge_end(PpmTracer *tracer, const PpmBranch *branch, PpmSample *end, bool at_edge) {
    PpmField *field = &tracer->field;
    const PpmRange *range = tracer->curve.ranges;
    double *z = memcpy(tracer->start, end->place, field->width * sizeof *z);
    ppm_field_tidy(field, z, PPM_LEFT_AT_EDGE);
    const bool on_face = reaches_face(field, branch, z);
    const bool within = z[range->index] > range->low && z[range->index] < range->high;
    if (!at_edge && !on_face)
        return;
    tracer->branch = (PpmBranch){0};
    PpmSample *tidied = ppm_tracer_sample(tracer, z, 0);
    if (!tidied)
        return;
    tidied->type =
        (on_face && within) || lies_on_another(tracer, branch, z) ? PPM_BRANCH_POINT : end->type;
    move_to(end, tidied);
}

// An end that was extrapolated to an edge moves to the exact point on the branch that it meets.
static void settle_end(PpmTracer *tracer, PpmBranch *branch, size_t side) {
    PpmSample *end = ppm_branch_end(branch, side);
    const bool equilibria = branch->kind == PPM_EQUILIBRIA,
               at_edge = branch->ends[side] == PPM_END_DOMAIN;
    const PpmSample *twin = NULL;
    if (end->type == PPM_BOGDANOV_TAKENS && branch->curve_of == PPM_HOPF)
        twin = ppm_tracer_twin(tracer, end->place, PPM_BOGDANOV_TAKENS);
    else if (equilibria && (at_edge || end->type == PPM_FOLD))
        twin = ppm_tracer_twin(tracer, end->place, PPM_BRANCH_POINT);
    if (twin)
        move_to(end, twin);
    else if (equilibria && (at_edge || branch->ends[side] == PPM_END_RANGE))
        judge_end(tracer, branch, end, at_edge);
}

static bool are_within(const PpmTracer *tracer, const PpmSample *a, const PpmSample *b,
                       double distance) {
    return ppm_field_separation(&tracer->field, a->place, b->place) < distance;
}

static bool is_cut_short(const PpmTracer *tracer) {
    return tracer->field.out_of_budget || ppm_budget_spent(tracer->field.budget);
}

// The stretch that starts at `first`. Its plain samples give its stability; where that changes
// with no special point to mark it, the stretch ends too. In work that was `cut` short such a
// change may lie anywhere in its step, which becomes an undefined stretch of its own.
static PpmStretch stretch_from(const PpmBranch *branch, size_t first, PpmStretch last, bool cut) {
    PpmStretch stretch = {first, first, last.stability, last.unstable, last.viable};
    bool known = false;
    for (size_t i = first; i < branch->sample_count; i++) {
        const PpmSample *sample = &branch->samples[i];
        const bool unjudged = sample->stability == PPM_UNDEFINED;
        const bool outermost = (i == 0 || i + 1 == branch->sample_count) &&
                               !(cut && (unjudged || branch->ends[i > 0] == PPM_END_UNFINISHED));
        const bool plain = sample->type == PPM_REGULAR;
        const bool differs =
            stretch.stability != sample->stability || stretch.unstable != sample->unstable;
        if (cut && known && (plain || unjudged) && sample->stability != stretch.stability &&
            sample->stability != PPM_MARGINAL)
            return i > first + 1 ? stretch : (PpmStretch){first, i, PPM_UNDEFINED, 0, false};
        stretch.last = i;
        if (i > first && (ppm_sample_divides(sample) || (known && plain && differs)))
            break;
        if (!known && plain && !(outermost && branch->sample_count > 2)) {
            stretch = (PpmStretch){first, i, sample->stability, sample->unstable, sample->viable};
            known = true;
        }
    }
    return stretch;
}

static void divide(PpmTracer *tracer, PpmBranch *branch) {
    PpmStretch stretch = {0, 0, branch->samples[0].stability, branch->samples[0].unstable,
                          branch->samples[0].viable};
    branch->stretches = PPM_TAKE(tracer->workspace, PpmStretch, branch->sample_count);
    branch->stretch_count = 0;
    while (branch->stretches && stretch.last + 1 < branch->sample_count) {
        stretch = stretch_from(branch, stretch.last, stretch, is_cut_short(tracer));
        const PpmSample *first = &branch->samples[stretch.first];
        if (stretch.last > stretch.first + 1 || !are_within(tracer, first, first + 1, ONE_MARK))
            branch->stretches[branch->stretch_count++] = stretch;
    }
}

static bool is_counted(const PpmStretch *stretch) {
    return stretch->stability != PPM_UNSTABLE || stretch->unstable > 0;
}

// What the stretches on each side of a sample say of it.
static PpmSpecialPoint describe(const PpmTracer *tracer, size_t b, size_t index) {
    const PpmBranch *branch = &tracer->diagram.branches[b];
    PpmSpecialPoint point = {.at = branch->samples[index], .branch = b};
    const PpmStretch *before = NULL, *after = NULL;
    for (size_t k = 0; k < branch->stretch_count && !after; k++)
        *(branch->stretches[k].last <= index ? &before : &after) = &branch->stretches[k];
    const bool seam = after && index == 0 && branch->ends[0] == PPM_END_CLOSED;
    before = seam ? &branch->stretches[branch->stretch_count - 1] : before;
    const bool cut = is_cut_short(tracer), inner = before && after;
    const bool blind =
        inner ? cut && (before->stability == PPM_UNDEFINED || after->stability == PPM_UNDEFINED)
              : branch->ends[before != NULL] == PPM_END_UNFINISHED;
    point.unsettled = blind || (cut && point.at.type == PPM_BRANCH_POINT);
    if (!inner || blind || branch->kind == PPM_CURVE)
        return point;
    point.changes_stability = (before->stability == PPM_STABLE) != (after->stability == PPM_STABLE);
    const double rise = branch->samples[index + 1].params[0] - point.at.params[0];
    const double fall =
        point.at.params[0] - branch->samples[seam ? branch->sample_count - 2 : index - 1].params[0];
    if (rise * fall >= 0 && before->unstable != after->unstable && point.at.type != PPM_FOLD &&
        point.at.type != PPM_CYCLE_FOLD && is_counted(before) && is_counted(after))
        point.direction = (after->unstable > before->unstable) == (rise + fall > 0) ? 1 : -1;
    return point;
}

static bool are_one(const PpmTracer *tracer, const PpmSample *a, const PpmSample *b) {
    const PpmRange *range = &tracer->field.ranges[0];
    const bool on_end = a->params[0] == range->low || a->params[0] == range->high;
    return a->type == b->type && !(fabs(a->period - b->period) > SAME_PERIOD * fabs(a->period)) &&
           are_within(tracer, a, b, a->low || on_end ? SAME_AT_EDGE : SAME);
}

static void list_point(PpmTracer *tracer, PpmSpecialPoint point) {
    PpmDiagram *diagram = &tracer->diagram;
    size_t at = 0;
    for (size_t k = 0; k < diagram->point_count; k++) {
        PpmSpecialPoint *known = &diagram->points[k];
        if (are_one(tracer, &known->at, &point.at)) {
            known->changes_stability |= point.changes_stability;
            known->unsettled |= point.unsettled;
            known->direction = known->direction ? known->direction : point.direction;
            return;
        }
        at += known->at.params[0] <= point.at.params[0];
    }
    PpmSpecialPoint *points = diagram->points;
    memmove(points + at + 1, points + at, (diagram->point_count++ - at) * sizeof *points);
    points[at] = point;
}

static bool is_echo(const PpmTracer *tracer, const PpmSample *sample, const PpmSample *crossing) {
    return (sample->type == PPM_REGULAR || sample->type == PPM_FOLD) &&
           are_within(tracer, sample, crossing, ECHO);
}

// Close to a branch point, rounding can make a curve seem to turn or an eigenvalue to change sign.
static void drop_echoes(const PpmTracer *tracer, PpmBranch *branch) {
    PpmSample *samples = branch->samples;
    size_t kept = 0;
    for (size_t i = 0; i < branch->sample_count; i++) {
        const bool crossing = samples[i].type == PPM_BRANCH_POINT;
        while (crossing && kept > 1 && is_echo(tracer, &samples[kept - 1], &samples[i]))
            kept--;
        const bool after_crossing = kept > 0 && samples[kept - 1].type == PPM_BRANCH_POINT;
        if (!after_crossing || i + 1 == branch->sample_count ||
            !is_echo(tracer, &samples[i], &samples[kept - 1]))
            samples[kept++] = samples[i];
    }
    branch->sample_count = kept;
}

// A pitchfork is located better along the branch that goes straight through it.
static void settle_pitchforks(const PpmTracer *tracer, PpmBranch *branch) {
    for (size_t i = 1; i + 1 < branch->sample_count; i++) {
        PpmSample *sample = &branch->samples[i];
        const double value = sample->params[0];
        if (sample->type != PPM_BRANCH_POINT ||
            (sample[-1].params[0] - value) * (sample[1].params[0] - value) <= 0)
            continue;
        const PpmSample *twin = ppm_tracer_twin(tracer, sample->place, PPM_BRANCH_POINT);
        if (twin)
            move_to(sample, twin);
    }
}

void ppm_tracer_conclude(PpmTracer *tracer) {
    PpmDiagram *diagram = &tracer->diagram;
    size_t most_points = 2 * diagram->branch_count; // an end may become one
    for (size_t b = 0; b < diagram->branch_count; b++)
        for (size_t i = 0; i < diagram->branches[b].sample_count; i++)
            most_points += ppm_sample_divides(&diagram->branches[b].samples[i]);
    diagram->points = PPM_TAKE(tracer->workspace, PpmSpecialPoint, most_points);
    diagram->point_count = 0;
    PpmBudget grace = tracer->field.budget;
    grace.until += fmax(CONCLUDING_SHARE * tracer->field.seconds, LEAST_CONCLUDING);
    for (size_t b = 0; diagram->points && b < diagram->branch_count; b++) {
        if (ppm_budget_spent(grace)) {
            tracer->field.out_of_budget = true;
            diagram->branch_count = b;
            break;
        }
        PpmBranch *branch = &diagram->branches[b];
        settle_end(tracer, branch, 0);
        settle_end(tracer, branch, 1);
        drop_echoes(tracer, branch);
        settle_pitchforks(tracer, branch);
        divide(tracer, branch);
        for (size_t i = 0; i < branch->sample_count; i++)
            if (ppm_sample_divides(&branch->samples[i]) &&
                !(branch->kind == PPM_CYCLES && branch->samples[i].type == PPM_HOPF))
                list_point(tracer, describe(tracer, b, i));
    }
    free(tracer->samples);
    tracer->samples = NULL;
    tracer->sample_room = 0;
}
