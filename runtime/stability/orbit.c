// The piecewise polynomial: its values, the flow along it, and the choice of its mesh.
#include <math.h>
#include <string.h>

#include "runtime/stability/collocation.h"

// The length of an interval, in radians of a sine wave that would be as hard to follow.
static const double FINENESS = 0.33;
// A mesh is kept until an interval is this much too long. A share of the mean density is added
// everywhere, so that no quiet part of the orbit is left bare.
static const double TOO_COARSE = 1.3, EVEN_DENSITY = 0.25;
static const double RAREST = 1e-100; // in floors: a rate per head has long since reached its limit

// The polynomial that is 1 at point l of an interval and 0 at the others, with the factor that
// vanishes at point `derived` replaced by its slope.
static double cardinal(size_t l, double u, size_t derived) {
    static const double scales[PPM_DEGREE + 1] = {1. / 24, -1. / 6, 1. / 4, -1. / 6, 1. / 24};
    double product = scales[l];
#pragma GCC unroll 5
    for (size_t i = 0; i <= PPM_DEGREE; i++)
        if (i != l)
            product *= i == derived ? PPM_DEGREE : PPM_DEGREE * u - (double)i;
    return product;
}

static void tabulate(PpmOrbit *orbit) {
    for (size_t k = 0; k < PPM_DEGREE; k++) {
        const double outer = k == 0 || k == 3 ? 1 : -1;
        orbit->gauss[k] = 0.5 + (k < 2 ? -0.5 : 0.5) * sqrt((3 + outer * 2 * sqrt(1.2)) / 7);
        orbit->weights[k] = (18 - outer * sqrt(30)) / 72;
        for (size_t l = 0; l <= PPM_DEGREE; l++) {
            orbit->values[k][l] = cardinal(l, orbit->gauss[k], l);
            for (size_t i = 0; i <= PPM_DEGREE; i++)
                orbit->slopes[k][l] += i != l ? cardinal(l, orbit->gauss[k], i) : 0;
        }
    }
}

size_t ppm_orbit_size(const PpmOrbit *orbit, size_t intervals) {
    return PPM_ORBIT_POINTS + intervals * PPM_DEGREE * orbit->n;
}

void ppm_orbit_init(PpmOrbit *orbit, PpmField *field, PpmWorkspace *workspace) {
    const size_t n = field->n, side = (PPM_DEGREE + 2) * n + 4;
    *orbit = (PpmOrbit){.field = field, .n = n};
    const size_t capacity = ppm_orbit_size(orbit, PPM_MOST_INTERVALS);
    orbit->mesh = PPM_TAKE(workspace, double, PPM_MOST_INTERVALS + 1);
    orbit->logged = PPM_TAKE(workspace, bool, n);
    orbit->units = PPM_TAKE(workspace, double, n);
    orbit->reference = PPM_TAKE(workspace, double, capacity);
    orbit->place = PPM_TAKE(workspace, double, n + 3);
    orbit->rates = PPM_TAKE(workspace, double, n);
    orbit->jacobian = PPM_TAKE(workspace, double, (n + 1) * n);
    orbit->blocks = PPM_TAKE(workspace, double, (PPM_MOST_INTERVALS + 1) * side * side);
    orbit->spare = PPM_TAKE(workspace, double, capacity);
    tabulate(orbit);
}

const double *ppm_orbit_point(const PpmOrbit *orbit, const double *z, size_t point) {
    while (point >= orbit->intervals * PPM_DEGREE)
        point -= orbit->intervals * PPM_DEGREE;
    return z + PPM_ORBIT_POINTS + point * orbit->n;
}

static void interpolate(const PpmOrbit *orbit, const double *z, size_t interval, double u,
                        double *y) {
    ppm_charge(orbit->field->budget.context, 90 + 25 * (double)orbit->n);
    memset(y, 0, orbit->n * sizeof *y);
#pragma GCC unroll 5
    for (size_t l = 0; l <= PPM_DEGREE; l++) {
        const double weight = cardinal(l, u, l);
        const double *point = ppm_orbit_point(orbit, z, interval * PPM_DEGREE + l);
        for (size_t i = 0; i < orbit->n; i++)
            y[i] += weight * point[i];
    }
}

void ppm_orbit_go(PpmOrbit *orbit, const double *z, size_t interval, double u) {
    interpolate(orbit, z, interval, u, orbit->place);
    for (size_t i = 0; i < orbit->n; i++)
        orbit->place[i] = orbit->logged[i] ? exp(orbit->place[i]) : orbit->place[i];
    orbit->place[orbit->n] = z[PPM_ORBIT_PARAM];
    orbit->place[orbit->n + 1] = orbit->field->ranges[1].low;
}

// Returns the interval that holds a time, and turns the time into a fraction of it.
static size_t find_interval(const PpmOrbit *orbit, double *time) {
    size_t low = 0, high = orbit->intervals;
    while (high - low > 1)
        *(orbit->mesh[(low + high) / 2] <= *time ? &low : &high) = (low + high) / 2;
    *time = (*time - orbit->mesh[low]) / (orbit->mesh[high] - orbit->mesh[low]);
    return low;
}

void ppm_orbit_go_to_time(PpmOrbit *orbit, const double *z, double time) {
    time -= floor(time);
    const size_t interval = find_interval(orbit, &time);
    ppm_orbit_go(orbit, z, interval, time);
}

bool ppm_orbit_evaluate(PpmOrbit *orbit, bool transverse) {
    PpmField *field = orbit->field;
    const size_t n = orbit->n;
    double *x = orbit->place;
    for (size_t i = 0; i < n; i++)
        x[i] = orbit->logged[i] ? fmax(x[i], RAREST * field->floors[i]) : x[i];
    ppm_charge(field->budget.context, (double)(8 * n * (n + 2)));
    transverse = transverse && memchr(field->pinned, true, n);
    if (transverse)
        ppm_field_linearise(field, x);
    if (!ppm_field_rates(field, x))
        return false;
    for (size_t i = 0; i < n; i++) {
        const double unit = orbit->units[i] * (orbit->logged[i] ? x[i] : 1);
        double *row = orbit->jacobian + i * (n + 1);
        orbit->rates[i] = field->pinned[i] ? 0 : field->rates[i] / unit;
        for (size_t j = 0; j < n; j++) {
            const bool across = transverse && field->pinned[i] && field->pinned[j];
            const double slope =
                across ? field->matrices[i * n + j] : field->slopes[i * field->width + j];
            row[j] = slope * (orbit->units[j] * (orbit->logged[j] ? x[j] : 1) / unit);
        }
        row[i] -= orbit->logged[i] ? field->rates[i] / x[i] : 0;
        row[n] = field->slopes[i * field->width + n] / unit;
    }
    return true;
}

double ppm_orbit_width(const PpmOrbit *orbit, size_t interval) {
    interval %= orbit->intervals;
    return orbit->mesh[interval + 1] - orbit->mesh[interval];
}

double ppm_orbit_span(const PpmOrbit *orbit, const double *z, size_t interval) {
    return exp(z[PPM_ORBIT_LOG_PERIOD]) * ppm_orbit_width(orbit, interval);
}

// The highest derivative of coordinate i, which is constant on an interval.
static double top_derivative(const PpmOrbit *orbit, const double *z, size_t interval, size_t i) {
    static const double differences[PPM_DEGREE + 1] = {1, -4, 6, -4, 1};
    double sum = 0;
    for (size_t l = 0; l <= PPM_DEGREE; l++)
        sum += differences[l] * ppm_orbit_point(orbit, z, interval * PPM_DEGREE + l)[i];
    return sum * pow(PPM_DEGREE / ppm_orbit_width(orbit, interval), PPM_DEGREE);
}

// The error on an interval goes as (width × density)^5, where the fifth derivative is estimated
// from the jumps of the fourth. Returns the integral of the density.
static double find_density(const PpmOrbit *orbit, const double *z, double *density) {
    const size_t count = orbit->intervals;
    double total = 0;
    memset(density, 0, count * sizeof *density);
    for (size_t j = 0; j < count; j++) {
        double jump = 0;
        for (size_t i = 0; i < orbit->n; i++)
            jump = fmax(jump,
                        fabs(top_derivative(orbit, z, j + 1, i) - top_derivative(orbit, z, j, i)) /
                            (orbit->logged[i] ? 1 : orbit->units[i]));
        const double share =
            pow(2 * jump / (ppm_orbit_width(orbit, j) + ppm_orbit_width(orbit, j + 1)), 0.2) / 2;
        density[j] += share;
        density[(j + 1) % count] += share;
    }
    for (size_t j = 0; j < count; j++)
        total += density[j] * ppm_orbit_width(orbit, j);
    for (size_t j = 0; j < count; j++)
        density[j] += EVEN_DENSITY * total;
    return (1 + EVEN_DENSITY) * total;
}

static void resample(PpmOrbit *orbit, double *z, const double *mesh, size_t intervals) {
    for (size_t point = 0; point < intervals * PPM_DEGREE; point++) {
        const size_t j = point / PPM_DEGREE;
        double time = mesh[j] + (mesh[j + 1] - mesh[j]) * (double)(point % PPM_DEGREE) / PPM_DEGREE;
        const size_t interval = find_interval(orbit, &time);
        interpolate(orbit, z, interval, time, orbit->spare + point * orbit->n);
    }
    ppm_copy(z + PPM_ORBIT_POINTS, orbit->spare, intervals * PPM_DEGREE * orbit->n);
}

void ppm_orbit_adapt(PpmOrbit *orbit, PpmNode *node) {
    double density[PPM_MOST_INTERVALS], mesh[PPM_MOST_INTERVALS + 1] = {0}, coarsest = 0;
    const double total = find_density(orbit, node->z, density);
    const size_t intervals =
        (size_t)fmin(fmax(total / FINENESS, PPM_FEWEST_INTERVALS), PPM_MOST_INTERVALS);
    for (size_t j = 0; j < orbit->intervals; j++)
        coarsest = fmax(coarsest, density[j] * ppm_orbit_width(orbit, j));
    if (!(total > 0 && isfinite(total)) ||
        (coarsest < TOO_COARSE * fmax(FINENESS, total / (double)intervals) &&
         orbit->intervals < 2 * intervals))
        return;
    double passed = 0;
    for (size_t k = 1, j = 0; k < intervals; k++) {
        const double goal = total * (double)k / (double)intervals;
        for (; j + 1 < orbit->intervals && passed + density[j] * ppm_orbit_width(orbit, j) < goal;
             j++)
            passed += density[j] * ppm_orbit_width(orbit, j);
        mesh[k] = orbit->mesh[j] + (goal - passed) / density[j];
    }
    mesh[intervals] = 1;
    resample(orbit, node->z, mesh, intervals);
    resample(orbit, node->tangent, mesh, intervals);
    memcpy(orbit->mesh, mesh, sizeof mesh);
    orbit->intervals = intervals;
}
