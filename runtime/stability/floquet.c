// Floquet multipliers. The linearised flow is integrated over each interval of the mesh, and
// restricted to the planes across the orbit. So the trivial multiplier never appears, and how well
// the flow's own direction is carried along tells the error of the others.
#include <float.h>
#include <math.h>
#include <string.h>

#include "runtime/stability/collocation.h"
#include "runtime/stability/dense.h"

enum { MOST_SUBSTEPS = 12 };
static const double SUBSTEP = 1.5;      // in radians or e-foldings of the fastest perturbation
static const double RESCALED = 1e50;    // vectors are kept between this and its inverse
static const double GREATEST_LOG = 500; // of their size, which leaves room for that factor
static const double GREATEST_EXP = 600; // of a lone multiplier
// Relative errors of a multiplier: the least, that of the orbit itself; and the most in a plane.
static const double ORBIT_ERROR = 1e-9, PLANAR_ERROR = 1e-5;
static const double CARRIED_ROUNDING = 64 * DBL_EPSILON; // gathered in going round

typedef struct {
    PpmOrbit *orbit;
    const double *z;
    double *vectors;        // n of them: a basis across the orbit, and last the flow's direction
    double *system, *sides; // of one collocation step
    double *mirror;
    double log_size;   // taken out of the vectors across, against overflow
    double divergence; // its integral
    double defect;
} FloquetTransport;

// One collocation step from the fraction `from` of an interval.
static bool carry(FloquetTransport *t, size_t interval, double from, double fraction) {
    PpmOrbit *orbit = t->orbit;
    const size_t n = orbit->n, size = PPM_DEGREE * n;
    const double span = fraction * exp(t->z[PPM_ORBIT_LOG_PERIOD]) *
                        (orbit->mesh[interval + 1] - orbit->mesh[interval]);
    for (size_t k = 0; k < PPM_DEGREE; k++) {
        ppm_orbit_go(orbit, t->z, interval, from + fraction * orbit->gauss[k]);
        if (!ppm_orbit_evaluate(orbit, true))
            return false;
        for (size_t i = 0; i < n; i++) {
            const double *slopes = orbit->jacobian + i * (n + 1);
            t->divergence += span * orbit->weights[k] * slopes[i];
            for (size_t column = 0; column < size; column++) {
                const size_t l = column / n + 1, j = column % n;
                t->system[(k * n + i) * size + column] =
                    (i == j ? orbit->slopes[k][l] : 0) - span * orbit->values[k][l] * slopes[j];
            }
            for (size_t v = 0; v < n; v++)
                t->sides[v * size + k * n + i] =
                    span * orbit->values[k][0] * ppm_dot(n, slopes, t->vectors + v * n) -
                    orbit->slopes[k][0] * t->vectors[v * n + i];
        }
    }
    ppm_charge(orbit->field->budget.context,
               ppm_solve_work(size, n, false) + (double)(8 * size * size));
    if (ppm_budget_spent(orbit->field->budget) || !ppm_solve(size, t->system, n, t->sides))
        return false;
    for (size_t v = 0; v < n; v++)
        ppm_copy(t->vectors + v * n, t->sides + (v + 1) * size - n, n);
    return true;
}

// The mesh follows the orbit, but a perturbation may grow or decay much faster than that.
static bool cross_interval(FloquetTransport *t, size_t interval) {
    const PpmOrbit *orbit = t->orbit;
    const size_t n = orbit->n;
    double square = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            square += fabs(orbit->jacobian[i * (n + 1) + j] * orbit->jacobian[j * (n + 1) + i]);
    const double span = ppm_orbit_span(orbit, t->z, interval);
    const size_t substeps = (size_t)fmin(1 + span * sqrt(square) / SUBSTEP, MOST_SUBSTEPS);
    for (size_t k = 0; k < substeps; k++)
        if (!carry(t, interval, (double)k / (double)substeps, 1 / (double)substeps))
            return false;
    return true;
}

// Takes the flow's direction at a mesh point as the last vector, and out of the others.
static bool realign(FloquetTransport *t, size_t interval, bool compare) {
    PpmOrbit *orbit = t->orbit;
    const size_t n = orbit->n;
    double *along = t->vectors + (n - 1) * n, miss = 0;
    ppm_orbit_go(orbit, t->z, interval, 0);
    if (!ppm_orbit_evaluate(orbit, true))
        return false;
    const double square = ppm_dot(n, orbit->rates, orbit->rates);
    for (size_t i = 0; i < n; i++) {
        miss += (along[i] - orbit->rates[i]) * (along[i] - orbit->rates[i]);
        along[i] = orbit->rates[i];
    }
    t->defect += compare ? fmin(sqrt(miss / square), 1) : 0;
    for (double *vector = t->vectors; vector < along; vector += n) {
        const double overlap = ppm_dot(n, vector, along) / square;
        for (size_t i = 0; i < n; i++)
            vector[i] -= overlap * along[i];
    }
    const double size = ppm_largest((n - 1) * n, t->vectors);
    if (size > RESCALED || (size > 0 && size < 1 / RESCALED)) {
        t->log_size += log(size);
        for (size_t at = 0; at < (n - 1) * n; at++)
            t->vectors[at] /= size;
    }
    return square > 0;
}

// An orthonormal basis across the flow, from Householder's reflection. It leaves the axes of
// pinned states as they are.
static void choose_basis(size_t n, const double *flow, double *mirror, double *basis) {
    size_t lead = 0;
    for (size_t i = 0; i < n; i++) {
        mirror[i] = flow[i];
        lead = fabs(flow[i]) > fabs(flow[lead]) ? i : lead;
    }
    mirror[lead] += copysign(sqrt(ppm_dot(n, flow, flow)), flow[lead]);
    const double square = ppm_dot(n, mirror, mirror);
    for (size_t v = 0; v + 1 < n; v++) {
        const size_t axis = v + (v >= lead);
        for (size_t i = 0; i < n; i++)
            basis[v * n + i] = (i == axis) - 2 * mirror[axis] * mirror[i] / square;
    }
}

static bool go_round(FloquetTransport *t, double *basis) {
    const size_t n = t->orbit->n;
    if (!realign(t, 0, false))
        return false;
    choose_basis(n, t->orbit->rates, t->mirror, basis);
    ppm_copy(t->vectors, basis, (n - 1) * n);
    for (size_t j = 0; j < t->orbit->intervals; j++)
        if (!cross_interval(t, j) || !realign(t, (j + 1) % t->orbit->intervals, true))
            return false;
    return true;
}

static void find_multipliers(const FloquetTransport *t, const double *basis,
                             PpmSpectrum *spectrum) {
    const size_t n = t->orbit->n, order = n - 1, area = order * order;
    double *monodromy = t->system, *errors = monodromy + area,
           uncertainty = ORBIT_ERROR + t->defect;
    const double size = exp(fmin(t->log_size, GREATEST_LOG));
    for (size_t at = 0; at < area; at++)
        monodromy[at] = size * ppm_dot(n, basis + at / order * n, t->vectors + at % order * n);
    if (n == 2) { // Liouville's formula, which holds up even beside a saddle
        monodromy[0] = exp(fmin(t->divergence, GREATEST_EXP));
        uncertainty = fmin(uncertainty, PLANAR_ERROR);
    }
    for (size_t at = 0; at < area; at++)
        errors[at] = n > 2 && monodromy[at] != 0
                         ? CARRIED_ROUNDING * size * ppm_largest(n, t->vectors + at % order * n)
                         : 0;
    const PpmLinearisation map = {
        .n = order, .discrete = true, .jacobian = monodromy, .jacobian_errors = errors};
    PpmSpectrum found;
    PpmError error;
    if (ppm_spectrum(&map, t->orbit->field->budget, &found, &error) || !found.resolved) {
        t->orbit->field->out_of_budget |= found.out_of_budget;
        t->orbit->field->workspace->failed |= found.out_of_memory;
        ppm_spectrum_free(&found);
        return;
    }
    for (size_t i = 0; i < found.count; i++) {
        const double modulus = hypot(found.values[i].re, found.values[i].im);
        found.values[i].error +=
            modulus * (modulus < 1 ? expm1(uncertainty) : -expm1(-uncertainty));
    }
    ppm_spectrum_judge(&found, true);
    *spectrum = found;
}

void ppm_orbit_multipliers(PpmOrbit *orbit, const double *z, PpmSpectrum *spectrum) {
    const size_t n = orbit->n, area = n * n;
    FloquetTransport t = {orbit, z, .vectors = memset(orbit->blocks, 0, area * sizeof *z)};
    double *basis = t.vectors + area;
    t.mirror = basis + area;
    t.sides = t.mirror + n;
    t.system = t.sides + PPM_DEGREE * area;
    if (go_round(&t, basis))
        find_multipliers(&t, basis, spectrum);
}
