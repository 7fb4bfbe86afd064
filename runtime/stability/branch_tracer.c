// Records branches as they are followed.
#include "runtime/stability/branch_tracer.h"

#include <math.h>
#include <string.h>

// In ceilings: a curve that stalls so far out has run into rounding on its way to infinity.
static const double STALLED_FAR = 1e3;
// A curve along which no parameter changes by this share is a family of equilibria, and no branch.
static const double FAMILY_DRIFT = 1e-11;
enum { FEWEST_IF_STUCK = 8 }; // samples: fewer, stuck at both ends, are noise at a degenerate point

bool ppm_tracer_init(PpmTracer *tracer, const PpmSystem *system, const PpmRange ranges[2],
                     const double usual[2], PpmBudget budget, PpmWorkspace *workspace) {
    const size_t size = system->n + 3, area = size * size;
    *tracer = (PpmTracer){.workspace = workspace,
                          .axis = system->n + (ranges[0].low == ranges[0].high),
                          .diagram.branches = PPM_TAKE(workspace, PpmBranch, PPM_MOST_BRANCHES),
                          .matrix = PPM_TAKE(workspace, double, area),
                          .start = PPM_TAKE(workspace, double, size),
                          .heading = PPM_TAKE(workspace, double, size),
                          .pivots = PPM_TAKE(workspace, int, size)};
    ppm_field_init(&tracer->field, system, ranges, usual, budget, workspace);
    tracer->mode = ppm_mode(&tracer->field);
    tracer->curve = ppm_equilibrium_curve(tracer);
    return !workspace->failed;
}

// LAPACK sees the transpose and so pivots within rows, whose scales then do not matter.
bool ppm_tracer_solve(PpmTracer *tracer, size_t size, PpmCurveNewton *newton) {
    double *matrix = tracer->matrix;
    ppm_charge(tracer->field.budget.context, ppm_solve_work(size, 2, false));
    ppm_copy(matrix + (size - 1) * size, newton->normal, size);
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < size; j++)
            matrix[i * size + j] *= newton->scale[j];
        newton->step[i] = i + 1 < size ? -newton->step[i] : 0;
        newton->tangent[i] = i + 1 == size;
    }
    if (!ppm_lu_factor(size, matrix, tracer->pivots))
        return false;
    ppm_lu_solve(size, matrix, tracer->pivots, 1, newton->step);
    ppm_lu_solve(size, matrix, tracer->pivots, 1, newton->tangent);
    newton->orientation = 1;
    for (size_t i = 0; i < size; i++) {
        if ((matrix[i * size + i] < 0) != (tracer->pivots[i] != (int)i + 1))
            newton->orientation = -newton->orientation;
        newton->step[i] *= newton->scale[i];
        newton->tangent[i] *= newton->scale[i];
    }
    return true;
}

PpmSample *ppm_tracer_sample(PpmTracer *tracer, const double *z, double omega) {
    PpmField *field = &tracer->field;
    PpmBranch *branch = &tracer->branch;
    const size_t states = field->system->state_count;
    double *place = PPM_TAKE(tracer->workspace, double, field->width + 1 + states);
    tracer->workspace->failed |=
        !PPM_RESERVE(tracer->samples, tracer->sample_room, branch->sample_count + 1);
    if (tracer->workspace->failed)
        return NULL;
    double *state = place + field->width + 1;
    ppm_copy(place, z, field->width);
    ppm_field_tidy(field, place, PPM_ROUNDING);
    place[field->width] = omega;
    const double *observed = ppm_field_observe(field, place);
    ppm_copy(state, observed, states);
    branch->samples = tracer->samples;
    PpmSample *sample = &branch->samples[branch->sample_count++];
    *sample = (PpmSample){.params = {z[field->n], z[field->n + 1]},
                          .state = state,
                          .yield = observed[states],
                          .stability = PPM_UNDEFINED,
                          .omega = omega > 0 ? omega : NAN,
                          .period = omega > 0 ? 2 * M_PI / omega : NAN,
                          .lyapunov = NAN,
                          .place = place};
    return sample;
}

void ppm_sample_set_lyapunov(PpmSample *sample, double lyapunov) {
    sample->lyapunov = lyapunov;
    if (isfinite(lyapunov))
        sample->criticality = lyapunov < 0   ? PPM_SUPERCRITICAL
                              : lyapunov > 0 ? PPM_SUBCRITICAL
                                             : PPM_CRITICAL;
}

bool ppm_tracer_keep(PpmTracer *tracer) {
    PpmDiagram *diagram = &tracer->diagram;
    PpmBranch branch = tracer->branch;
    PpmSample *samples = PPM_TAKE(tracer->workspace, PpmSample, branch.sample_count);
    bool *pinned = PPM_TAKE(tracer->workspace, bool, tracer->field.n);
    diagram->truncated |= diagram->branch_count == PPM_MOST_BRANCHES;
    if (tracer->workspace->failed || diagram->truncated)
        return diagram->truncated;
    branch.samples = memcpy(samples, branch.samples, branch.sample_count * sizeof *samples);
    branch.pinned = memcpy(pinned, tracer->field.pinned, tracer->field.n * sizeof *pinned);
    diagram->branches[diagram->branch_count++] = branch;
    return true;
}

static void reverse_samples(PpmSample *samples, size_t count) {
    for (size_t i = 0; i < count / 2; i++) {
        const PpmSample sample = samples[i];
        samples[i] = samples[count - 1 - i];
        samples[count - 1 - i] = sample;
    }
}

static void reverse(PpmBranch *branch) {
    reverse_samples(branch->samples, branch->sample_count);
    const PpmEnd end = branch->ends[0];
    branch->ends[0] = branch->ends[1];
    branch->ends[1] = end;
}

// Makes a loop start and end at a special point, so that the seam splits no stretch.
static void rotate(PpmBranch *branch) {
    const size_t count = branch->sample_count - 1;
    size_t first = 0;
    while (first < count && !ppm_sample_divides(&branch->samples[first]))
        first++;
    reverse_samples(branch->samples, first);
    reverse_samples(branch->samples + first, count - first);
    reverse_samples(branch->samples, count);
    branch->samples[count] = branch->samples[0];
}

static PpmEnd follow(PpmTracer *tracer, const PpmCurve *curve, int sign) {
    const PpmBranch *branch = &tracer->branch;
    tracer->wanted = 1;
    const PpmEnd end = ppm_curve_follow(curve, tracer->start, NULL, sign);
    if (end == PPM_END_UNFINISHED && branch->sample_count > 0 && !ppm_budget_spent(curve->budget) &&
        ppm_field_excess(&tracer->field, ppm_branch_end(branch, true)->place) > STALLED_FAR)
        return PPM_END_UNBOUNDED;
    return end;
}

static bool moves(const PpmField *field, const PpmBranch *branch) {
    for (size_t i = 1; i < branch->sample_count; i++)
        for (size_t a = 0; a < 2; a++) {
            const double first = branch->samples[0].params[a];
            if (fabs(branch->samples[i].params[a] - first) >
                FAMILY_DRIFT * fmax(fabs(first), field->floors[field->n + a]))
                return true;
        }
    return false;
}

bool ppm_trace_both_ways(PpmTracer *tracer, const PpmCurve *curve, PpmPointType curve_of) {
    if (tracer->diagram.truncated || ppm_budget_spent(tracer->field.budget) ||
        ppm_tracer_knows(tracer, curve, curve_of))
        return true;
    PpmBranch *branch = &tracer->branch;
    *branch = (PpmBranch){.kind = curve_of ? PPM_CURVE : PPM_EQUILIBRIA, .curve_of = curve_of};
    branch->ends[0] = branch->ends[1] = follow(tracer, curve, 1);
    if (branch->sample_count == 0)
        return false;
    if (branch->ends[0] == PPM_END_CLOSED) {
        rotate(branch);
    } else {
        reverse(branch);
        branch->sample_count--; // the start, which comes again
        branch->ends[1] = follow(tracer, curve, -1);
    }
    const bool stuck =
        branch->ends[0] == PPM_END_UNFINISHED && branch->ends[1] == PPM_END_UNFINISHED;
    if (branch->sample_count < (stuck ? FEWEST_IF_STUCK : 2) || !moves(&tracer->field, branch))
        return false;
    if (branch->samples[0].place[tracer->axis] > ppm_branch_end(branch, true)->place[tracer->axis])
        reverse(branch);
    return ppm_tracer_keep(tracer);
}

bool ppm_tracer_knows(const PpmTracer *tracer, const PpmCurve *curve, PpmPointType curve_of) {
    for (size_t b = 0; b < tracer->diagram.branch_count; b++) {
        const PpmBranch *branch = &tracer->diagram.branches[b];
        if (branch->kind != PPM_CYCLES && branch->curve_of == curve_of &&
            memcmp(branch->pinned, tracer->field.pinned, tracer->field.n * sizeof(bool)) == 0 &&
            ppm_curve_passes(curve, branch, tracer->start))
            return true;
    }
    return false;
}
