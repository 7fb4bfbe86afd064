// Curves of folds, branch points, Hopf points, flips and torus points in two parameters.
//
// To the equations of equilibrium is added g = 0, where [Δ w; vᵀ 0]·[q; g] = [0; 1]: a minimally
// augmented system (Govaerts, 2000). The unknowns are the states, both parameters, and ω.
#include <complex.h>
#include <math.h>
#include <string.h>

#include "runtime/stability/branch_tracer.h"

enum { DOUBLE_ZERO, DEGENERACY };

static const double UNBOUNDED = 1e6; // in ceilings; second derivatives give out before the rates do
static const double FADING = 1e-4;   // in floors
static const double EDGE_PRECISION = 1e-7; // in scales; below PPM_SAME_POINT
// In scales: the steps off a point of the curve, off a Bogdanov–Takens point along its folds, and
// along ω.
static const double OFF_POINT = 1e-4, OFF_DOUBLE_ZERO = 1e-3, OFF_ALONG_OMEGA = 0.1;
static const double OMEGA_FLOOR = 0.1; // `least_omega`, as a share of ω at the start
// In `least_omega`: a root is the critical one, and the frequency has died away.
static const double CRITICAL_ROOT = 1e-3, NO_FREQUENCY = 1e-9;

typedef struct {
    PpmTracer *tracer;
    PpmPointType type;
    PpmCurve curve;
    size_t omega;             // its index among the unknowns
    double least_omega;       // below which its changes are not judged relatively
    PpmComplex *row, *column; // the borders: near the conjugates of the scaled null vectors
    PpmComplex *matrix, *transposed;
} Locus;

static bool is_turning(const Locus *locus) {
    return locus->type == PPM_HOPF || locus->type == PPM_TORUS;
}

// Solves the bordered system, and its transpose, for the mode's vectors. g is left in right[n].
static bool solve_bordered(Locus *locus, const double *z) {
    PpmMode *mode = &locus->tracer->mode;
    const size_t n = mode->field->n, size = n + 1;
    PpmComplex *matrix = locus->matrix;
    mode->omega = z[locus->omega];
    ppm_field_linearise(mode->field, z);
    ppm_mode_matrix(mode, mode->omega, size, matrix);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            matrix[i * size + j] *= mode->scale[j] / mode->scale[i];
        matrix[i * size + n] = locus->column[i];
        matrix[n * size + i] = locus->row[i];
        mode->left[i] = mode->right[i] = 0;
    }
    matrix[n * size + n] = 0;
    mode->left[n] = mode->right[n] = 1;
    for (size_t at = 0; at < size * size; at++)
        locus->transposed[at] = matrix[at % size * size + at / size];
    ppm_charge(mode->field->budget.context, 2 * ppm_solve_work(size, 1, true));
    if (!ppm_solve_complex(size, matrix, 1, mode->right) ||
        !ppm_solve_complex(size, locus->transposed, 1, mode->left))
        return false;
    for (size_t i = 0; i < n; i++) {
        mode->right[i] *= mode->scale[i];
        mode->left[i] /= mode->scale[i];
    }
    return true;
}

// Fits the borders to the mode's vectors. A pair's vectors are turned to be as real as they can,
// and the borders are their real parts: then g is real at ω = 0, and Im g/ω is regular there.
static void fit_border(const Locus *locus, const PpmComplex *vector, bool left,
                       PpmComplex *border) {
    const PpmMode *mode = &locus->tracer->mode;
    const size_t n = mode->field->n;
    PpmComplex square = 0;
    double length = 0;
    for (size_t i = 0; i < n; i++) {
        border[i] = !mode->active[i] ? 0
                    : left           ? vector[i] * mode->scale[i]
                                     : vector[i] / mode->scale[i];
        square += border[i] * border[i];
        length = hypot(length, cabs(border[i]));
    }
    const PpmComplex turn =
        is_turning(locus) && square != 0 ? conj(csqrt(square / cabs(square))) : 1;
    for (size_t i = 0; i < n; i++)
        border[i] = creal(border[i] * turn) / length;
}

static void fit_borders(Locus *locus, const double *z) {
    const PpmMode *mode = &locus->tracer->mode;
    ppm_field_scale(mode->field, z, mode->scale);
    fit_border(locus, mode->right, false, locus->row);
    fit_border(locus, mode->left, true, locus->column);
}

static bool rebase(void *context, PpmNode *node) {
    if (solve_bordered(context, node->z))
        fit_borders(context, node->z);
    return false;
}

static bool solve(void *context, PpmCurveNewton *newton) {
    Locus *locus = context;
    PpmTracer *tracer = locus->tracer;
    PpmField *field = &tracer->field;
    const size_t n = field->n, size = field->width + 1;
    const double omega = newton->z[locus->omega];
    if (!ppm_field_equations(field, size, tracer->matrix, newton) ||
        !solve_bordered(locus, newton->z))
        return false;
    const PpmComplex g = tracer->mode.right[n];
    double *real = tracer->matrix + n * size, *imaginary = real + size;
    for (size_t j = 0; j < field->width; j++) {
        const PpmComplex slope =
            j < n && field->pinned[j] ? 0 : -ppm_mode_sensitivity(&tracer->mode, newton->z, j);
        real[j] = creal(slope);
        imaginary[j] = is_turning(locus) ? cimag(slope) : 0;
    }
    newton->settled = false;
    newton->step[n] = creal(g);
    newton->step[n + 1] = is_turning(locus) ? cimag(g) : 0;
    imaginary[locus->omega] = 1;
    if (is_turning(locus)) { // Newton's method on Im g/ω, to which the folds are no solution
        const PpmComplex slope = -I * ppm_mode_slope(&tracer->mode);
        real[locus->omega] = creal(slope);
        imaginary[locus->omega] =
            cimag(slope) - cimag(g) / (field->system->discrete ? tan(omega) : omega);
    }
    return ppm_tracer_solve(tracer, size, newton);
}

static void scale(void *context, const double *z, double *scales) {
    const Locus *locus = context;
    ppm_field_scale(&locus->tracer->field, z, scales);
    scales[locus->omega] = 2 * fmax(fabs(z[locus->omega]), locus->least_omega);
}

static void margins(void *context, const double *z, double *values) {
    const Locus *locus = context;
    const PpmSystem *system = locus->tracer->field.system;
    ppm_field_margins(&locus->tracer->field, z, values);
    values[system->margin_count] = is_turning(locus) ? z[locus->omega] : 1;
    values[system->margin_count + 1] = locus->type == PPM_TORUS ? M_PI - z[locus->omega] : 1;
}

// Populations that invade have no double zero, but two that invade at once would seem to.
static bool can_have_double_zero(const Locus *locus) {
    const PpmSystem *system = locus->tracer->field.system;
    bool signed_state = false;
    for (size_t i = 0; i < system->n; i++)
        signed_state |= locus->tracer->mode.active[i] && !system->positive[i];
    return !system->discrete &&
           (locus->type == PPM_FOLD || (locus->type == PPM_BRANCH_POINT && signed_state));
}

// Whether a population all but vanishes at z, or a parameter does at the end of its range. Rates
// vanish with them, so that eigenvalues and coefficients are 0 for no deeper reason.
static bool is_fading(const PpmField *field, const double *z) {
    for (size_t i = 0; i < field->width; i++) {
        const PpmRange *range = i < field->n ? NULL : &field->ranges[i - field->n];
        const bool bounded = range ? range->low == 0 || range->high == 0
                                   : field->system->positive[i] && !field->pinned[i];
        if (bounded && fabs(z[i]) < FADING * field->floors[i])
            return true;
    }
    return false;
}

static void measure(void *context, PpmNode *node, bool spectrum) {
    (void)spectrum;
    Locus *locus = context;
    PpmMode *mode = &locus->tracer->mode;
    if (!solve_bordered(locus, node->z))
        return;
    if (can_have_double_zero(locus))
        node->tests[DOUBLE_ZERO] = creal(ppm_mode_slope(mode));
    if (locus->type == PPM_FOLD)
        node->tests[DEGENERACY] = ppm_mode_quadratic(mode, node->z);
    if (locus->type == PPM_HOPF) {
        const double lyapunov = ppm_mode_lyapunov(mode, node->z);
        node->tests[DEGENERACY] = lyapunov != 0 ? lyapunov : NAN;
    }
}

// The stability that the eigenvalues other than the critical ones give.
static void judge_the_rest(Locus *locus, const double *z, PpmSample *sample) {
    PpmField *field = &locus->tracer->field;
    const bool discrete = field->system->discrete;
    const PpmComplex critical = discrete ? cexp(I * z[locus->omega]) : I * z[locus->omega];
    PpmSpectrum spectrum;
    ppm_field_spectrum(field, z, 0, &spectrum);
    for (int twin = 0; twin <= is_turning(locus); twin++) {
        PpmEigenvalue *nearest = NULL;
        double least = INFINITY;
        for (size_t i = 0; i < spectrum.count; i++) {
            const PpmEigenvalue value = spectrum.values[i];
            const double distance = cabs(value.re + I * fabs(value.im) - critical);
            if (distance < least) {
                least = distance;
                nearest = &spectrum.values[i];
            }
        }
        if (nearest &&
            (field->system->delay_count == 0 ||
             least < CRITICAL_ROOT * locus->least_omega + PPM_CLEAR_OF_ERROR * nearest->error))
            nearest->re = nearest->im = NAN;
    }
    for (size_t i = 0; i < spectrum.count; i++)
        sample->unstable += ppm_side_of(spectrum.values[i], discrete) > 0;
    if (spectrum.stability != PPM_UNDEFINED)
        sample->stability = sample->unstable || !spectrum.resolved ? PPM_UNSTABLE : PPM_STABLE;
    ppm_spectrum_free(&spectrum);
}

static PpmEnd visit(void *context, const PpmNode *node, const PpmCurveEvent *event) {
    Locus *locus = context;
    PpmTracer *tracer = locus->tracer;
    if (event && event->abrupt) // a pole, or a corner
        return PPM_END_UNFINISHED;
    if (event && is_fading(&tracer->field, node->z))
        event = NULL;
    PpmSample *sample = ppm_tracer_sample(tracer, node->z, node->z[locus->omega]);
    if (!sample)
        return PPM_END_UNFINISHED;
    if (!is_turning(locus))
        sample->omega = sample->period = NAN;
    judge_the_rest(locus, node->z, sample);
    if (event && event->test == DOUBLE_ZERO)
        sample->type = PPM_BOGDANOV_TAKENS;
    else if (event && !event->at_end)
        sample->type = locus->type == PPM_FOLD ? PPM_CUSP : PPM_BAUTIN;
    if (locus->type == PPM_HOPF)
        ppm_sample_set_lyapunov(sample, event ? 0 : node->tests[DEGENERACY]);
    return ppm_field_excess(&tracer->field, node->z) < UNBOUNDED ? PPM_END_UNFINISHED
                                                                 : PPM_END_UNBOUNDED;
}

// Sets up the locus of that type at z, on the face of z. Returns false if it has no such curve.
static bool open_locus(Locus *locus, PpmTracer *tracer, PpmPointType type, const double *z,
                       double omega) {
    PpmField *field = &tracer->field;
    PpmMode *mode = &tracer->mode;
    const size_t n = field->n, area = (n + 1) * (n + 1);
    *locus = (Locus){.tracer = tracer,
                     .type = type,
                     .omega = field->width,
                     .least_omega = omega > 0 ? OMEGA_FLOOR * omega : 1,
                     .row = PPM_TAKE(tracer->workspace, PpmComplex, n),
                     .column = PPM_TAKE(tracer->workspace, PpmComplex, n),
                     .matrix = PPM_TAKE(tracer->workspace, PpmComplex, area),
                     .transposed = PPM_TAKE(tracer->workspace, PpmComplex, area)};
    ppm_field_pin(field, z, NULL);
    if (tracer->workspace->failed || !ppm_mode_find(mode, z, omega))
        return false;
    locus->curve = tracer->curve;
    locus->curve.context = locus;
    locus->curve.methods = (PpmCurveMethods){solve, scale, margins, measure, visit, rebase};
    locus->curve.size = locus->curve.capacity = field->width + 1;
    memcpy(locus->curve.ranges, field->ranges, sizeof field->ranges);
    locus->curve.range_count = 2;
    locus->curve.margin_count += 2;
    locus->curve.precision = EDGE_PRECISION;
    // At a branch point, only the invaders count.
    for (size_t i = 0; i < n && type == PPM_BRANCH_POINT; i++)
        mode->active[i] = field->pinned[i] && mode->excited[i];
    fit_borders(locus, z);
    return type != PPM_BRANCH_POINT || mode->transverse;
}

// Where the frequency has died away, a Hopf curve has met a Bogdanov–Takens point.
static void name_ends(const Locus *locus, PpmBranch *branch) {
    for (size_t side = 0; side < 2 && is_turning(locus); side++) {
        PpmSample *end = ppm_branch_end(branch, side);
        const double omega = end->place[locus->omega];
        if (branch->ends[side] != PPM_END_DOMAIN ||
            fmin(omega, locus->type == PPM_TORUS ? M_PI - omega : omega) >
                NO_FREQUENCY * locus->least_omega)
            continue;
        branch->ends[side] = PPM_END_FREQUENCY;
        end->omega = end->period = end->lyapunov = NAN;
        end->criticality = PPM_NO_CRITICALITY;
        if (locus->type == PPM_HOPF && !is_fading(&locus->tracer->field, end->place))
            end->type = PPM_BOGDANOV_TAKENS;
    }
}

// Follows the locus from a little way off z, on whichever side is inside.
static bool trace(Locus *locus, const double *z, double omega, const double *heading,
                  double distance) {
    PpmTracer *tracer = locus->tracer;
    for (int sign = 1; sign >= -1; sign -= 2) {
        ppm_copy(tracer->start, z, tracer->field.width);
        tracer->start[locus->omega] = omega;
        if (!ppm_curve_step_off(&locus->curve, tracer->start, heading, sign * distance) ||
            !ppm_curve_is_inside(&locus->curve, tracer->start))
            continue;
        const size_t count = tracer->diagram.branch_count;
        const bool known = ppm_trace_both_ways(tracer, &locus->curve, locus->type);
        if (tracer->diagram.branch_count > count)
            name_ends(locus, &tracer->diagram.branches[count]);
        return known;
    }
    return false;
}

// The Hopf curve leaves a Bogdanov–Takens point straight along ω, whose scale is not known. Ever
// smaller shares of the fastest rate are tried.
static void leave_double_zero(PpmTracer *tracer, const double *z) {
    PpmField *field = &tracer->field;
    Locus locus;
    if (!open_locus(&locus, tracer, PPM_HOPF, z, 0))
        return;
    double rate = 0;
    for (size_t at = 0; at < field->n * field->n * (field->system->delay_count + 1); at++)
        rate = fmax(rate, fabs(field->matrices[at]) * tracer->mode.scale[at % field->n] /
                              tracer->mode.scale[at / field->n % field->n]);
    memset(tracer->heading, 0, locus.curve.size * sizeof *tracer->heading);
    tracer->heading[locus.omega] = 1;
    for (int tries = 1; tries <= 4; tries++) {
        locus.least_omega = rate / pow(20, tries);
        if (trace(&locus, z, 0, tracer->heading, OFF_ALONG_OMEGA))
            return;
    }
}

static void explore(PpmTracer *tracer) {
    while (tracer->explored < tracer->diagram.branch_count) {
        const PpmBranch *branch = &tracer->diagram.branches[tracer->explored++];
        for (size_t i = 0; i < branch->sample_count; i++) {
            const double *z = branch->samples[i].place;
            Locus locus;
            if (branch->samples[i].type != PPM_BOGDANOV_TAKENS)
                continue;
            if (branch->curve_of != PPM_HOPF)
                leave_double_zero(tracer, z);
            else if (!ppm_tracer_twin(tracer, z, PPM_BOGDANOV_TAKENS) &&
                     (open_locus(&locus, tracer, PPM_BRANCH_POINT, z, 0) ||
                      open_locus(&locus, tracer, PPM_FOLD, z, 0)))
                trace(&locus, z, 0, NULL, OFF_DOUBLE_ZERO);
        }
    }
}

bool ppm_trace_locus(PpmTracer *tracer, const PpmSample *point) {
    const double omega = point->type == PPM_FLIP ? M_PI : point->place[tracer->field.width];
    Locus locus;
    const bool known = open_locus(&locus, tracer, point->type, point->place, omega) &&
                       trace(&locus, point->place, omega, NULL, OFF_POINT);
    explore(tracer);
    return known;
}
