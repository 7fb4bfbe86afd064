// Newton's method across a curve, and the ways of getting onto one.
#include <math.h>
#include <string.h>

#include "runtime/stability/curve_walk.h"
#include "runtime/stability/dense.h"

enum { MOST_CORRECTIONS = 12, MOST_APPROACHES = 50 };
// A step this short leaves an error near its square. Rounding may keep steps up to NOISY.
static const double CONVERGED = 1e-10, NOISY = 1e-7;

bool ppm_walk_open(PpmWalk *walk, const PpmCurve *curve, const double *z) {
    *walk = (PpmWalk){.curve = curve, .stride = INFINITY, .end = PPM_END_UNFINISHED};
    double **const vectors[] = {
        &walk->previous.z, &walk->previous.tangent, &walk->here.z,  &walk->here.tangent,
        &walk->next.z,     &walk->next.tangent,     &walk->probe.z, &walk->probe.tangent,
        &walk->scale,      &walk->normal,           &walk->step,    &walk->spare};
    const size_t count = sizeof vectors / sizeof *vectors;
    double *room =
        PPM_TAKE(&walk->workspace, double, 3 * curve->margin_count + count * curve->capacity);
    if (!room)
        return false;
    for (size_t i = 0; i < count; i++)
        *vectors[i] = room + i * curve->capacity;
    walk->margins = room + count * curve->capacity;
    walk->slack = walk->margins + 2 * curve->margin_count;
    memcpy(walk->here.z, z, curve->size * sizeof *z);
    curve->methods.scale(curve->context, z, walk->scale);
    return true;
}

void ppm_walk_close(PpmWalk *walk) {
    ppm_spectrum_free(&walk->previous.spectrum);
    ppm_spectrum_free(&walk->here.spectrum);
    ppm_spectrum_free(&walk->next.spectrum);
    ppm_spectrum_free(&walk->probe.spectrum);
    ppm_workspace_free(&walk->workspace);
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

static bool linearise(PpmWalk *walk, PpmNode *node, bool *settled) {
    const PpmCurve *curve = walk->curve;
    PpmNewton newton = {node->z, walk->scale, walk->normal, walk->step, node->tangent, 0, false};
    if (!curve->methods.solve(curve->context, &newton))
        return false;
    ppm_walk_normalise(walk, node->tangent);
    node->orientation = newton.orientation;
    *settled = newton.settled;
    return ppm_all_finite(walk->step, curve->size) && ppm_all_finite(node->tangent, curve->size);
}

bool ppm_walk_linearise(PpmWalk *walk, PpmNode *node) {
    bool settled = false;
    return linearise(walk, node, &settled);
}

int ppm_walk_correct(PpmWalk *walk, PpmNode *node) {
    double last = INFINITY;
    for (int count = 1; count <= MOST_CORRECTIONS; count++) {
        bool settled = false;
        if (!linearise(walk, node, &settled))
            return 0;
        const double length = sqrt(ppm_walk_dot(walk, walk->step, walk->step));
        if (settled || (length > last / 2 && length < fmin(NOISY, 1e-3 * walk->stride)))
            return count;
        if (count > 2 && length > last)
            return 0;
        for (size_t i = 0; i < walk->curve->size; i++)
            node->z[i] += walk->step[i];
        if (length < fmin(CONVERGED, 1e-3 * walk->stride))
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

void ppm_walk_visit(PpmWalk *walk, const PpmNode *node, const PpmEvent *event) {
    if (!walk->stopped)
        walk->stopped = !walk->curve->methods.visit(walk->curve->context, node, event, &walk->end);
}

static bool step_off(PpmWalk *walk, const double *heading, double distance) {
    PpmNode *node = &walk->here;
    ppm_walk_aim(walk, NULL);
    if (heading)
        memcpy(node->tangent, heading, walk->curve->size * sizeof *heading);
    else if (!ppm_walk_linearise(walk, node))
        return false;
    ppm_walk_normalise(walk, node->tangent);
    for (size_t i = 0; i < walk->curve->size; i++)
        node->z[i] += distance * node->tangent[i];
    ppm_walk_aim(walk, node->tangent);
    return ppm_walk_correct(walk, node) > 0;
}

bool ppm_curve_step_off(const PpmCurve *curve, double *z, const double *heading, double distance) {
    PpmWalk walk;
    const bool done = ppm_walk_open(&walk, curve, z) && step_off(&walk, heading, distance);
    if (done)
        memcpy(z, walk.here.z, curve->size * sizeof *z);
    ppm_walk_close(&walk);
    return done;
}

// Takes as much of walk->step as stays inside, and returns the length of the whole.
static double take_damped_step(PpmWalk *walk, double stretch) {
    const size_t size = walk->curve->size, param = walk->curve->ranges[0].index;
    const double *tangent = walk->here.tangent;
    walk->scale[param] *= stretch;
    const double along =
        ppm_walk_dot(walk, walk->step, tangent) / ppm_walk_dot(walk, tangent, tangent);
    walk->scale[param] /= stretch;
    for (size_t i = 0; i < size; i++)
        walk->step[i] -= along * tangent[i];
    const double length = sqrt(ppm_walk_dot(walk, walk->step, walk->step));
    for (int halvings = 0; halvings < 8; halvings++) {
        for (size_t i = 0; i < size; i++)
            walk->spare[i] = walk->here.z[i] + ldexp(walk->step[i], -halvings) / fmax(length, 1);
        if (ppm_walk_is_inside(walk, walk->spare)) {
            memcpy(walk->here.z, walk->spare, size * sizeof *walk->spare);
            return length;
        }
    }
    return NAN;
}

bool ppm_curve_approach(const PpmCurve *curve, double *z, double stretch) {
    PpmWalk walk;
    double length = ppm_walk_open(&walk, curve, z) ? INFINITY : NAN;
    for (int i = 0; i < MOST_APPROACHES && length > CONVERGED; i++) {
        curve->methods.scale(curve->context, walk.here.z, walk.scale);
        ppm_walk_aim(&walk, NULL);
        length = ppm_walk_linearise(&walk, &walk.here) ? take_damped_step(&walk, stretch) : NAN;
    }
    if (length <= CONVERGED)
        memcpy(z, walk.here.z, curve->size * sizeof *z);
    ppm_walk_close(&walk);
    return length <= CONVERGED;
}

bool ppm_curve_is_inside(const PpmCurve *curve, const double *z) {
    PpmWalk walk;
    const bool inside = ppm_walk_open(&walk, curve, z) && ppm_walk_is_inside(&walk, z);
    ppm_walk_close(&walk);
    return inside;
}

// Whether `here` is on the arc between two neighbouring samples. If it is near their chord, the
// foot of the perpendicular is corrected onto the arc.
static bool is_on_arc(PpmWalk *walk, const double *from, const double *to, double tolerance) {
    const size_t size = walk->curve->size;
    double *chord = walk->spare, *foot = walk->probe.z;
    for (size_t i = 0; i < size; i++) {
        chord[i] = to[i] - from[i];
        foot[i] = walk->here.z[i] - from[i];
    }
    const double length = sqrt(ppm_walk_dot(walk, chord, chord));
    if (!(length > 0 && length < 1))
        return ppm_walk_distance(walk, from, walk->here.z) <= tolerance;
    const double along = ppm_walk_dot(walk, foot, chord) / length;
    if (fabs(along - length / 2) > 0.6 * length + tolerance)
        return false;
    for (size_t i = 0; i < size; i++)
        foot[i] = from[i] + along / length * chord[i];
    const double offset = ppm_walk_distance(walk, foot, walk->here.z);
    if (offset <= tolerance || offset > 0.2 * length)
        return offset <= tolerance;
    ppm_walk_aim(walk, chord);
    return ppm_walk_correct(walk, &walk->probe) &&
           ppm_walk_distance(walk, foot, walk->here.z) <= tolerance;
}

bool ppm_curve_passes(const PpmCurve *curve, const PpmBranch *branch, const double *z,
                      double tolerance) {
    PpmWalk walk;
    const bool open = ppm_walk_open(&walk, curve, z);
    bool passes = false;
    for (size_t i = 0; open && !passes && i < branch->sample_count; i++)
        passes = is_on_arc(&walk, branch->samples[i ? i - 1 : 0].place, branch->samples[i].place,
                           tolerance);
    ppm_walk_close(&walk);
    return passes;
}

// LAPACK sees the transpose and so pivots within rows, whose scales then do not matter.
bool ppm_curve_solve_dense(size_t size, double *matrix, int *pivots, PpmNewton *newton) {
    memcpy(matrix + (size - 1) * size, newton->normal, size * sizeof *matrix);
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < size; j++)
            matrix[i * size + j] *= newton->scale[j];
        newton->step[i] = i + 1 < size ? -newton->step[i] : 0;
        newton->tangent[i] = i + 1 == size;
    }
    if (!ppm_lu_factor(size, matrix, pivots))
        return false;
    ppm_lu_solve(size, matrix, pivots, 1, newton->step);
    ppm_lu_solve(size, matrix, pivots, 1, newton->tangent);
    newton->orientation = ppm_lu_sign(size, matrix, pivots);
    for (size_t i = 0; i < size; i++) {
        newton->step[i] *= newton->scale[i];
        newton->tangent[i] *= newton->scale[i];
    }
    return true;
}
