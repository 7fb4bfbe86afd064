// Newton's method across a curve, and the ways of getting onto one.
#include <math.h>
#include <string.h>

#include "runtime/core/bounded_newton.h"
#include "runtime/stability/curve_walk.h"

enum { MOST_CORRECTIONS = 12, MOST_APPROACHES = 50, WALK_VECTORS = 14 };
// A step this short leaves an error near its square. Rounding may keep steps up to NOISY.
static const double CONVERGED = 1e-10, NOISY = 1e-7;
// Among very short strides the error must be smaller still, or it would pass for a bend.
static const double ERROR_PER_STRIDE = 1e-3;
// In lengths of the chord between two samples: how far their arc can be from its middle, along it
// and across it.
static const double ARC_REACH = 0.6, ARC_BULGE = 0.2;

double *ppm_curve_room(PpmWorkspace *workspace, size_t capacity, size_t margin_count) {
    return PPM_TAKE(workspace, double, 3 * margin_count + WALK_VECTORS * capacity);
}

PpmWalk ppm_walk_from(const PpmCurve *curve, const double *z) {
    PpmWalk walk = {.curve = curve, .stride = INFINITY, .end = PPM_END_UNFINISHED};
    double **const vectors[WALK_VECTORS] = {
        &walk.previous.z, &walk.previous.tangent, &walk.here.z,  &walk.here.tangent,
        &walk.next.z,     &walk.next.tangent,     &walk.probe.z, &walk.probe.tangent,
        &walk.scale,      &walk.normal,           &walk.step,    &walk.spare,
        &walk.home,       &walk.last_estimate};
    for (size_t i = 0; i < WALK_VECTORS; i++)
        *vectors[i] = memset(curve->room + i * curve->capacity, 0, curve->capacity * sizeof *z);
    walk.slack =
        memset(curve->room + WALK_VECTORS * curve->capacity, 0, curve->margin_count * sizeof *z);
    walk.margins = walk.slack + curve->margin_count;
    ppm_copy(walk.here.z, z, curve->size);
    ppm_walk_rescale(&walk);
    ppm_charge(curve->budget.context, 300 + 10 * (double)curve->capacity);
    return walk;
}

double ppm_walk_dot(const PpmWalk *walk, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < walk->curve->size; i++)
        sum += a[i] / walk->scale[i] * (b[i] / walk->scale[i]);
    return sum;
}

double ppm_walk_distance(const PpmWalk *walk, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < walk->curve->size; i++) {
        const double difference = (a[i] - b[i]) / walk->scale[i];
        sum += difference * difference;
    }
    return sqrt(sum);
}

void ppm_walk_move(const PpmWalk *walk, double *to, const double *from, double distance,
                   const double *direction) {
    for (size_t i = 0; i < walk->curve->size; i++)
        to[i] = from[i] + distance * direction[i];
}

void ppm_walk_rescale(PpmWalk *walk) {
    walk->curve->methods.scale(walk->curve->context, walk->here.z, walk->scale);
}

void ppm_walk_normalise(const PpmWalk *walk, double *direction) {
    const double length = sqrt(ppm_walk_dot(walk, direction, direction));
    for (size_t i = 0; i < walk->curve->size; i++)
        direction[i] /= length;
}

void ppm_walk_aim(PpmWalk *walk, const double *direction) {
    for (size_t i = 0; i < walk->curve->size; i++)
        walk->normal[i] =
            (direction ? direction[i] / walk->scale[i] : sqrt((double)i + M_PI)) / walk->scale[i];
}

bool ppm_walk_linearise(PpmWalk *walk, PpmNode *node) {
    const PpmCurve *curve = walk->curve;
    PpmCurveNewton newton = {node->z,       walk->scale, walk->normal, walk->step,
                             node->tangent, 0,           false};
    ppm_charge(curve->budget.context, 400 + 45 * (double)curve->size);
    if (!curve->methods.solve(curve->context, &newton))
        return false;
    ppm_walk_normalise(walk, node->tangent);
    node->orientation = newton.orientation;
    walk->settled = newton.settled;
    return ppm_all_finite(walk->step, curve->size) && ppm_all_finite(node->tangent, curve->size);
}

int ppm_walk_correct(PpmWalk *walk, PpmNode *node) {
    const double allowed = ERROR_PER_STRIDE * walk->stride;
    double last = INFINITY;
    for (int count = 1; count <= MOST_CORRECTIONS; count++) {
        if (!ppm_walk_linearise(walk, node))
            return 0;
        const double length = sqrt(ppm_walk_dot(walk, walk->step, walk->step));
        if (walk->settled || (length > last / 2 && length < fmin(NOISY, allowed)))
            return count;
        if (count > 2 && length > last)
            return 0;
        ppm_walk_move(walk, node->z, node->z, 1, walk->step);
        if (length < fmin(CONVERGED, allowed))
            return count;
        last = length;
    }
    return 0;
}

bool ppm_walk_is_inside(PpmWalk *walk, const double *z) {
    const PpmCurve *curve = walk->curve;
    for (size_t k = 0; k < curve->range_count; k++) {
        const PpmRange *range = &curve->ranges[k];
        if (!(z[range->index] >= range->low && z[range->index] <= range->high))
            return false;
    }
    curve->methods.margins(curve->context, z, walk->margins);
    for (size_t k = 0; k < curve->margin_count; k++)
        if (walk->margins[k] < -walk->slack[k])
            return false;
    return true;
}

void ppm_walk_measure(const PpmWalk *walk, PpmNode *node, bool spectrum) {
    ppm_spectrum_free(&node->spectrum);
    node->spectrum.stability = PPM_UNDEFINED;
    for (size_t k = 0; k < PPM_TESTS; k++)
        node->tests[k] = NAN;
    walk->curve->methods.measure(walk->curve->context, node, spectrum);
}

void ppm_walk_visit(PpmWalk *walk, const PpmNode *node, const PpmCurveEvent *event) {
    const PpmCurve *curve = walk->curve;
    walk->stopped |= curve->workspace->failed || ppm_budget_spent(curve->budget);
    if (!walk->stopped)
        walk->end = curve->methods.visit(curve->context, node, event);
    walk->stopped |= walk->end != PPM_END_UNFINISHED;
}

bool ppm_curve_step_off(const PpmCurve *curve, double *z, const double *heading, double distance) {
    PpmWalk walk = ppm_walk_from(curve, z);
    PpmNode node = {.z = z, .tangent = walk.here.tangent};
    ppm_walk_aim(&walk, NULL);
    if (heading)
        ppm_copy(node.tangent, heading, curve->size);
    else if (!ppm_walk_linearise(&walk, &node))
        return false;
    ppm_walk_normalise(&walk, node.tangent);
    ppm_walk_move(&walk, z, z, distance, node.tangent);
    ppm_walk_aim(&walk, node.tangent);
    return ppm_walk_correct(&walk, &node) > 0;
}

typedef struct {
    PpmWalk walk;
    double stretch;
} CurveApproach;

// The shortest step onto the linearised curve, cut to one scale.
static PpmNewtonStep step_towards_curve(void *context) {
    CurveApproach *approach = context;
    PpmWalk *walk = &approach->walk;
    const double *tangent = walk->here.tangent;
    double *param_scale = &walk->scale[walk->curve->ranges[0].index];
    ppm_walk_rescale(walk);
    ppm_walk_aim(walk, NULL);
    if (!ppm_walk_linearise(walk, &walk->here))
        return PPM_NO_STEP;
    *param_scale *= approach->stretch;
    const double along =
        ppm_walk_dot(walk, walk->step, tangent) / ppm_walk_dot(walk, tangent, tangent);
    *param_scale /= approach->stretch;
    ppm_walk_move(walk, walk->step, walk->step, -along, tangent);
    const double length = sqrt(ppm_walk_dot(walk, walk->step, walk->step));
    for (size_t i = 0; length > 1 && i < walk->curve->size; i++)
        walk->step[i] /= length;
    return length <= CONVERGED ? PPM_LAST_STEP : PPM_NEXT_STEP;
}

static bool approach_is_inside(void *context, const double *z) {
    return ppm_walk_is_inside(&((CurveApproach *)context)->walk, z);
}

bool ppm_curve_approach(const PpmCurve *curve, double *z, double stretch) {
    CurveApproach approach = {ppm_walk_from(curve, z), stretch};
    approach.walk.here.z = z;
    return ppm_bounded_newton(&(PpmBoundedNewton){
        curve->size, z, approach.walk.step, MOST_APPROACHES, curve->budget, &approach,
        step_towards_curve, .is_inside = approach_is_inside, .trial = approach.walk.spare});
}

bool ppm_curve_is_inside(const PpmCurve *curve, const double *z) {
    PpmWalk walk = ppm_walk_from(curve, z);
    return ppm_walk_is_inside(&walk, z);
}

// Whether `here` is on the arc between two neighbouring samples. If it is near their chord, the
// foot of the perpendicular is corrected onto the arc.
static bool is_on_arc(PpmWalk *walk, const double *from, const double *to) {
    double *chord = walk->spare, *foot = walk->probe.z;
    ppm_walk_move(walk, chord, to, -1, from);
    ppm_walk_move(walk, foot, walk->here.z, -1, from);
    const double length = sqrt(ppm_walk_dot(walk, chord, chord));
    if (!(length > 0 && length < 1))
        return ppm_walk_distance(walk, from, walk->here.z) <= PPM_SAME_POINT;
    const double along = ppm_walk_dot(walk, foot, chord) / length;
    if (fabs(along - length / 2) > ARC_REACH * length + PPM_SAME_POINT)
        return false;
    ppm_walk_move(walk, foot, from, along / length, chord);
    const double offset = ppm_walk_distance(walk, foot, walk->here.z);
    if (offset <= PPM_SAME_POINT || offset > ARC_BULGE * length)
        return offset <= PPM_SAME_POINT;
    ppm_walk_aim(walk, chord);
    return ppm_walk_correct(walk, &walk->probe) &&
           ppm_walk_distance(walk, foot, walk->here.z) <= PPM_SAME_POINT;
}

bool ppm_curve_passes(const PpmCurve *curve, const PpmBranch *branch, const double *z) {
    PpmWalk walk = ppm_walk_from(curve, z);
    ppm_charge(curve->budget.context, (double)(branch->sample_count * (25 + 8 * curve->size)));
    for (size_t i = 0; i < branch->sample_count; i++)
        if (is_on_arc(&walk, branch->samples[i ? i - 1 : 0].place, branch->samples[i].place))
            return true;
    return false;
}
