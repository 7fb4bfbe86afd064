// A periodic orbit as a piecewise polynomial that satisfies the flow at Gauss points (de Boor and
// Swartz, 1973), on a mesh of [0, 1] that adapts to it.
//
// The unknowns are the parameter, the logarithm of the period, and the coordinates at PPM_DEGREE
// evenly spaced points of each interval. A population whose rate vanishes with it has its logarithm
// as coordinate, so that a cycle may take it to 1e-100 and back.
#pragma once

#include "runtime/stability/field.h"

enum { PPM_DEGREE = 4, PPM_FEWEST_INTERVALS = 20, PPM_MOST_INTERVALS = 400 };
enum { PPM_ORBIT_PARAM, PPM_ORBIT_LOG_PERIOD, PPM_ORBIT_POINTS };

typedef struct {
    PpmField *field; // whose first parameter varies
    size_t n, intervals;
    double *mesh; // intervals + 1 times
    bool *logged;
    double *units;     // by coordinate: its scale
    double *reference; // the orbit that fixes the phase

    // At each Gauss point: where it is, its weight, and the values and slopes of the polynomials
    // that are 1 at one of the interval's points.
    double gauss[PPM_DEGREE], weights[PPM_DEGREE];
    double values[PPM_DEGREE][PPM_DEGREE + 1], slopes[PPM_DEGREE][PPM_DEGREE + 1];

    double *place;            // a point, as the field's z
    double *rates, *jacobian; // there, in units: n, and n × (n + 1) with the parameter last
    double *blocks, *spare;   // scratch, for solving and for the multipliers
} PpmOrbit;

void ppm_orbit_init(PpmOrbit *orbit, PpmField *field, PpmWorkspace *workspace);
size_t ppm_orbit_size(const PpmOrbit *orbit, size_t intervals);
// An interval's share of the period, counted round the orbit; and the time that it takes.
double ppm_orbit_width(const PpmOrbit *orbit, size_t interval);
double ppm_orbit_span(const PpmOrbit *orbit, const double *z, size_t interval);
// The coordinates at point number `point`, counted round the orbit.
const double *ppm_orbit_point(const PpmOrbit *orbit, const double *z, size_t point);

// Moves `place` to a fraction u of an interval; or to a time, taken modulo 1.
void ppm_orbit_go(PpmOrbit *orbit, const double *z, size_t interval, double u);
void ppm_orbit_go_to_time(PpmOrbit *orbit, const double *z, double time);
// Fills `rates` and `jacobian` there. The pinned states' own block is left 0 unless `transverse`.
bool ppm_orbit_evaluate(PpmOrbit *orbit, bool transverse);

bool ppm_orbit_solve(PpmOrbit *orbit, PpmCurveNewton *newton);
// Moves the node to a new mesh if this one no longer suits it.
void ppm_orbit_adapt(PpmOrbit *orbit, PpmNode *node);
// The Floquet multipliers, without the trivial one. Leaves `spectrum` alone on failure.
void ppm_orbit_multipliers(PpmOrbit *orbit, const double *z, PpmSpectrum *spectrum);
