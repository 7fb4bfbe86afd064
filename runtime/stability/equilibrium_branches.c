// Branches of equilibria in one parameter: their equations, their special points, and the ways
// from one branch to the next.
#include <complex.h>
#include <math.h>
#include <string.h>

#include "runtime/stability/branch_tracer.h"

enum { TURN, CROSSING, YIELD };
enum { SCATTERED = 48, SCATTERED_ON_FACES = 8 };
enum { MOST_TRIES = 20000 }; // steps along a branch, which usually takes a few hundred
// In ceilings: where a branch is taken to be unbounded, and how far out one is looked for.
static const double UNBOUNDED = 1e8, FARTHEST_START = 1e4;
// In floors: a state this small is put to 0 in a seed, and spoils a start that Newton's method
// found.
static const double ABSENT = 1e-8, SINKING = 1e-6;
// As shares of the range: a value is on its end, and has moved beyond rounding.
static const double ON_END = 1e-9, MOVED = 1e-14;
static const double UPRIGHT = 1e-3;  // the parameter's part in a tangent that is beside a fold
static const double PARALLEL = 1e-6; // the squared sine below which a mode runs along its branch
// In scales: the first step off a branch point, which shrinks if it fails; those off the end of the
// range; and that off a face's branch point.
static const double OFF_CROSSING = 0.02, OFF_END[] = {1e-3, 1e-6}, OFF_FACE = 0.01;
static const double EDGE_PRECISION = 1e-8; // in scales; far below PPM_SAME_POINT

static bool solve(void *context, PpmCurveNewton *newton) {
    PpmTracer *tracer = context;
    const size_t n = tracer->field.n, size = tracer->field.width;
    if (!ppm_field_equations(&tracer->field, size, tracer->matrix, newton))
        return false;
    tracer->matrix[n * size + (tracer->axis == n ? n + 1 : n)] = 1;
    newton->step[n] = 0;
    return ppm_tracer_solve(tracer, size, newton);
}

static void scale(void *context, const double *z, double *scales) {
    ppm_field_scale(&((PpmTracer *)context)->field, z, scales);
}

static void margins(void *context, const double *z, double *values) {
    ppm_field_margins(&((PpmTracer *)context)->field, z, values);
}

// Whether the yield rises or falls with the parameter, from −1 to 1. Where there is none it counts
// as rising, so that the place where it runs out is located too.
static double yield_slope(PpmField *field, const PpmNode *node, size_t axis) {
    const double *yield = ppm_field_observe(field, node->z) + field->system->state_count;
    double slope = 0, size = 0;
    for (size_t i = 0; i < field->width; i++)
        if (node->tangent[i] != 0) {
            slope += yield[i + 1] * node->tangent[i];
            size += fabs(yield[i + 1] * node->tangent[i]);
        }
    if (size == 0 && *yield == 0)
        return 1;
    return fabs(slope) > PPM_ROUNDING * size
               ? copysign(1, node->tangent[axis]) * slope / (size + fabs(*yield))
               : NAN;
}

static void measure(void *context, PpmNode *node, bool spectrum) {
    PpmTracer *tracer = context;
    const size_t axis = tracer->axis;
    const double param_scale = ppm_field_scale_of(&tracer->field, node->z, axis);
    if (fabs(node->tangent[axis]) > PPM_ROUNDING * param_scale)
        node->tests[TURN] = node->tangent[axis] / param_scale;
    node->tests[CROSSING] = node->orientation;
    if (tracer->yield_peaks)
        node->tests[YIELD] = yield_slope(&tracer->field, node, axis);
    if (spectrum)
        ppm_field_spectrum(&tracer->field, node->z, tracer->wanted, &node->spectrum);
}

// The modes that grow without oscillating.
static size_t count_growing(const PpmField *field, const PpmSpectrum *spectrum) {
    size_t count = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        const PpmEigenvalue value = spectrum->values[i];
        count += value.im == 0 && value.re - value.error > field->system->discrete;
    }
    return count;
}

static bool is_viable(PpmField *field, const PpmNode *node) {
    const PpmSpectrum *spectrum = &node->spectrum;
    if (spectrum->stability != PPM_UNSTABLE)
        return spectrum->stability != PPM_UNDEFINED;
    if (count_growing(field, spectrum) % 2)
        return false;
    ppm_field_linearise(field, node->z);
    return !ppm_field_is_invaded(field);
}

static double frequency(const PpmTracer *tracer, PpmEigenvalue value) {
    return tracer->field.system->discrete ? atan2(fabs(value.im), value.re) : fabs(value.im);
}

// An absent population that can already invade may have further, oscillating modes. They would take
// it below 0, so their crossings give rise to nothing in the domain.
static bool swings_below_zero(PpmTracer *tracer, const PpmNode *node, double omega) {
    const PpmField *field = &tracer->field;
    if (count_growing(field, &node->spectrum) == 0 || !ppm_mode_find(&tracer->mode, node->z, omega))
        return false;
    for (size_t i = 0; i < field->n; i++)
        if (tracer->mode.excited[i] && field->pinned[i] && field->system->positive[i])
            return true;
    return false;
}

static PpmPointType classify_eigenvalue(PpmTracer *tracer, const PpmNode *node,
                                        const PpmCurveEvent *event) {
    const PpmNode *before = event->before, *after = event->after;
    const bool discrete = tracer->field.system->discrete;
    const bool turns = before->tests[TURN] * after->tests[TURN] < 0;
    if (event->abrupt && turns)
        return PPM_FOLD;
    if (event->abrupt)
        return (before->spectrum.unstable > 0) != (after->spectrum.unstable > 0) ? PPM_CORNER
                                                                                 : PPM_REGULAR;
    const double omega = frequency(tracer, event->value);
    if (omega > 0 && swings_below_zero(tracer, node, omega))
        return PPM_REGULAR;
    if (event->value.im != 0)
        return discrete ? PPM_TORUS : PPM_HOPF;
    if (discrete && event->value.re < 0)
        return PPM_FLIP;
    // Within the face, the other tests have told a fold from a branch point.
    const bool told = turns || before->orientation != after->orientation;
    const bool transverse = ppm_mode_find(&tracer->mode, node->z, 0) && tracer->mode.transverse;
    if (!transverse && before == after && !(fabs(before->tests[TURN]) > UPRIGHT))
        return PPM_FOLD; // extrapolated, at the end of the range
    return transverse || !told ? PPM_BRANCH_POINT : PPM_REGULAR;
}

static PpmPointType classify(PpmTracer *tracer, const PpmNode *node, const PpmCurveEvent *event) {
    switch (event->test) {
    case TURN: // the side branch of a pitchfork turns too
        return event->before->orientation == event->after->orientation ? PPM_FOLD : PPM_REGULAR;
    case CROSSING:
        return PPM_BRANCH_POINT;
    case YIELD:
        return event->before->tests[TURN] * event->after->tests[TURN] < 0 ? PPM_REGULAR
                                                                          : PPM_YIELD_PEAK;
    default:
        return classify_eigenvalue(tracer, node, event);
    }
}

static bool is_at_end(const PpmTracer *tracer, const double *z) {
    const PpmRange *range = tracer->curve.ranges;
    const double value = z[range->index];
    return fmin(value - range->low, range->high - value) <=
           ON_END * fmin(tracer->field.floors[range->index], range->high - range->low);
}

// Several tests may vanish together at the end of the range, which then gets one sample.
static bool is_news(PpmTracer *tracer, const PpmNode *node, const PpmCurveEvent *event,
                    PpmPointType type) {
    PpmBranch *branch = &tracer->branch;
    if (event->abrupt) // the yield's slope jumps at every fold, which has a sample of its own
        return !is_at_end(tracer, node->z) && !(event->test == YIELD && type == PPM_REGULAR);
    if (!event->at_end)
        return type != PPM_REGULAR;
    const PpmSample *last = ppm_branch_end(branch, true);
    if (last->place[tracer->axis] != node->z[tracer->axis])
        return true;
    if (ppm_sample_divides(last))
        return false;
    branch->sample_count--;
    return true;
}

static PpmEnd visit(void *context, const PpmNode *node, const PpmCurveEvent *event) {
    PpmTracer *tracer = context;
    const PpmPointType type = event ? classify(tracer, node, event) : PPM_REGULAR;
    if (event && !is_news(tracer, node, event, type))
        return PPM_END_UNFINISHED;
    const bool turning = type == PPM_HOPF || type == PPM_TORUS;
    PpmSample *sample =
        ppm_tracer_sample(tracer, node->z, turning ? frequency(tracer, event->value) : 0);
    if (!sample)
        return PPM_END_UNFINISHED;
    sample->type = type;
    sample->stability = node->spectrum.stability;
    sample->unstable = node->spectrum.unstable;
    sample->viable = is_viable(&tracer->field, node);
    if ((turning || type == PPM_FLIP) &&
        ppm_mode_find(&tracer->mode, node->z, frequency(tracer, event->value)))
        ppm_sample_set_lyapunov(sample, ppm_mode_lyapunov(&tracer->mode, node->z));
    tracer->wanted = node->spectrum.unstable + node->spectrum.marginal + 1;
    return ppm_field_excess(&tracer->field, node->z) < UNBOUNDED ? PPM_END_UNFINISHED
                                                                 : PPM_END_UNBOUNDED;
}

PpmCurve ppm_equilibrium_curve(PpmTracer *tracer) {
    const PpmField *field = &tracer->field;
    const size_t margin_count = field->system->margin_count;
    return (PpmCurve){.context = tracer,
                      .budget = field->budget,
                      .workspace = field->workspace,
                      .room = ppm_curve_room(field->workspace, field->width + 1, margin_count + 2),
                      .size = field->width,
                      .capacity = field->width,
                      .ranges = {field->ranges[tracer->axis - field->n]},
                      .range_count = 1,
                      .margin_count = margin_count,
                      .discrete = field->system->discrete,
                      .can_close = true,
                      .precision = EDGE_PRECISION,
                      .most_steps = MOST_TRIES,
                      .methods = {solve, scale, margins, measure, visit, NULL}};
}

// Follows the branch through tracer->start. Returns whether it is now known.
static bool trace_start(PpmTracer *tracer) {
    ppm_field_tidy(&tracer->field, tracer->start, ABSENT);
    ppm_field_pin(&tracer->field, tracer->start, NULL);
    return ppm_trace_both_ways(tracer, &tracer->curve, PPM_REGULAR);
}

// Sets tracer->heading to the part of the critical mode that is across the branch.
static bool aim_across(PpmTracer *tracer, const PpmBranch *branch, size_t index) {
    const PpmField *field = &tracer->field;
    const PpmMode *mode = &tracer->mode;
    const double *from = branch->samples[index - (index > 0)].place;
    const double *to = branch->samples[index + (index + 1 < branch->sample_count)].place;
    double overlap = 0, chord_square = 0, mode_square = 0;
    for (size_t i = 0; i < field->width; i++) {
        tracer->heading[i] = i < field->n ? creal(mode->right[i]) : 0;
        const double along = (to[i] - from[i]) / mode->scale[i],
                     part = tracer->heading[i] / mode->scale[i];
        overlap += along * part;
        chord_square += along * along;
        mode_square += part * part;
    }
    for (size_t i = 0; i < field->width; i++)
        tracer->heading[i] -= overlap / chord_square * (to[i] - from[i]);
    return overlap * overlap < (1 - PARALLEL) * chord_square * mode_square;
}

// Follows what crosses a branch point. Returns whether some curve does, other than a family of
// equilibria at this one value of the parameter.
static bool switch_at(PpmTracer *tracer, const PpmBranch *branch, size_t index) {
    PpmField *field = &tracer->field;
    const double *z = branch->samples[index].place;
    const size_t axis = tracer->axis;
    bool crossed = false;
    for (int sign = -1; sign <= 1; sign += 2)
        for (int tries = 0; tries < 3; tries++) {
            memcpy(field->pinned, branch->pinned, field->n * sizeof *field->pinned);
            if (!ppm_mode_find(&tracer->mode, z, 0) || !aim_across(tracer, branch, index))
                return false;
            const double span = tracer->mode.scale[axis];
            ppm_field_pin(field, z, tracer->mode.excited);
            ppm_copy(tracer->start, z, field->width);
            if (!ppm_curve_step_off(&tracer->curve, tracer->start, tracer->heading,
                                    sign * OFF_CROSSING / pow(30, tries)))
                continue;
            if (fabs(tracer->start[axis] - z[axis]) <= PPM_ROUNDING * fmax(span, fabs(z[axis])))
                break;
            crossed = true;
            if (trace_start(tracer))
                break;
        }
    return crossed;
}

// Where a range ends at 0, an eigenvalue often vanishes just because a rate does. That is not
// counted as a branch point.
static void explore(PpmTracer *tracer) {
    while (tracer->explored < tracer->diagram.branch_count) {
        const PpmBranch *branch = &tracer->diagram.branches[tracer->explored++];
        for (size_t i = 0; i < branch->sample_count; i++) {
            PpmSample *sample = &branch->samples[i];
            if (sample->type == PPM_BRANCH_POINT && !switch_at(tracer, branch, i) &&
                is_at_end(tracer, sample->place) && sample->place[tracer->axis] == 0)
                sample->type = PPM_REGULAR;
        }
    }
}

// A fold on the end of the range, whose branch lies wholly outside.
static bool keep_lone_fold(PpmTracer *tracer, const double *z) {
    tracer->branch = (PpmBranch){.kind = PPM_EQUILIBRIA};
    PpmSample *sample = ppm_tracer_sample(tracer, z, 0);
    if (!sample)
        return false;
    sample->type = PPM_FOLD;
    sample->stability = PPM_MARGINAL;
    return ppm_tracer_keep(tracer);
}

// A seed on the end of the range may be a special point, so the branch is started beside it.
static bool trace_from_end(PpmTracer *tracer, const double *z) {
    const PpmRange *range = tracer->curve.ranges;
    bool known = false;
    int outside = 0;
    for (int tries = 0; tries < 4 && !(known && tries == 2); tries++) {
        ppm_copy(tracer->start, z, tracer->field.width);
        ppm_field_pin(&tracer->field, z, NULL);
        if (!ppm_curve_step_off(&tracer->curve, tracer->start, NULL,
                                (tries % 2 ? 1 : -1) * OFF_END[tries / 2]))
            continue;
        const double value = tracer->start[range->index];
        if (value > range->low && value < range->high)
            known |= trace_start(tracer);
        else if (tries < 2 && fabs(value - z[range->index]) > MOVED * (range->high - range->low))
            outside++;
    }
    return known || (outside == 2 && keep_lone_fold(tracer, z));
}

bool ppm_trace_equilibria(PpmTracer *tracer, const double *z) {
    ppm_copy(tracer->start, z, tracer->field.width);
    const bool known = is_at_end(tracer, z) ? trace_from_end(tracer, z) : trace_start(tracer);
    explore(tracer);
    return known;
}

// Whether tracer->start is a sound equilibrium: neither one of a family nor sinking into a face.
static bool is_sound(PpmTracer *tracer) {
    PpmField *field = &tracer->field;
    for (size_t i = 0; i < field->n; i++)
        if (!field->pinned[i] && field->system->positive[i] &&
            tracer->start[i] < SINKING * field->floors[i])
            return false;
    PpmSpectrum spectrum;
    ppm_field_spectrum(field, tracer->start, 0, &spectrum);
    bool sound = spectrum.stability != PPM_UNDEFINED &&
                 ppm_field_excess(field, tracer->start) < FARTHEST_START;
    for (size_t i = 0; i < spectrum.count; i++) {
        const PpmEigenvalue value = spectrum.values[i];
        sound &=
            hypot(value.re - field->system->discrete, value.im) > PPM_CLEAR_OF_ERROR * value.error;
    }
    ppm_spectrum_free(&spectrum);
    return sound;
}

static void try_start(PpmTracer *tracer, double stretch) {
    if (ppm_curve_approach(&tracer->curve, tracer->start, stretch) &&
        !is_at_end(tracer, tracer->start) &&
        !ppm_tracer_knows(tracer, &tracer->curve, PPM_REGULAR) && is_sound(tracer) &&
        trace_start(tracer))
        explore(tracer);
}

// Point number `which` of a sequence that fills the box evenly (Kronecker's, by irrational steps).
static void try_scattered(PpmTracer *tracer, const double *z, size_t which, const bool *face) {
    PpmField *field = &tracer->field;
    for (size_t i = 0; i < field->width; i++) {
        const double turns = (double)(which + 1) * sqrt(M_PI * (double)i + 2),
                     u = turns - floor(turns);
        if (i >= field->n) {
            const PpmRange *range = &field->ranges[i - field->n];
            tracer->start[i] = range->low + u * (range->high - range->low);
            continue;
        }
        const double least = field->floors[i], most = 8 * field->ceilings[i];
        const bool negative = !field->system->positive[i] && fmod(7 * u, 1) < 0.5; // at any size
        const double size = which == 0 && z[i] != 0 ? z[i] : least * pow(most / least, u);
        field->pinned[i] = face && face[i];
        tracer->start[i] = field->pinned[i] ? 0 : negative && which > 0 ? -size : size;
    }
    // The parameter's scale is stretched by 3⁻⁴ to 3⁴ in turn, starting from 1.
    try_start(tracer, pow(3, (double)((which + 4) % 9) - 4));
}

// A branch that ends on a face meets an equilibrium of that face.
static void try_face_at_end(PpmTracer *tracer, size_t b, size_t side) {
    const PpmBranch *branch = &tracer->diagram.branches[b];
    if (branch->ends[side] != PPM_END_DOMAIN)
        return;
    ppm_copy(tracer->start, ppm_branch_end(branch, side)->place, tracer->field.width);
    ppm_field_tidy(&tracer->field, tracer->start, PPM_LEFT_AT_EDGE);
    ppm_field_pin(&tracer->field, tracer->start, NULL);
    if (memcmp(branch->pinned, tracer->field.pinned, tracer->field.n * sizeof(bool)) != 0 &&
        ppm_curve_step_off(&tracer->curve, tracer->start, NULL, OFF_FACE))
        try_start(tracer, 1);
}

static void try_origin(PpmTracer *tracer, const double *z) {
    const size_t n = tracer->field.n;
    memset(tracer->start, 0, n * sizeof *z);
    ppm_copy(tracer->start + n, z + n, 2);
    ppm_field_pin(&tracer->field, tracer->start, NULL);
    if (!memchr(tracer->field.pinned, false, n) && trace_start(tracer))
        explore(tracer);
}

void ppm_trace_scattered(PpmTracer *tracer, const double *z) {
    const size_t n = tracer->field.n;
    try_origin(tracer, z);
    for (size_t which = 0; which < SCATTERED; which++)
        try_scattered(tracer, z, which, NULL);
    for (size_t b = 0; b < tracer->diagram.branch_count; b++) {
        const bool *face = tracer->diagram.branches[b].pinned;
        const bool proper = memchr(face, true, n) && memchr(face, false, n);
        for (size_t k = 0; proper && k < SCATTERED_ON_FACES; k++)
            try_scattered(tracer, z, b * SCATTERED_ON_FACES + k, face);
        try_face_at_end(tracer, b, 0);
        try_face_at_end(tracer, b, 1);
    }
}
