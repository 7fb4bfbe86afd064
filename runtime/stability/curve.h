// Pseudo-arclength continuation of a curve F(z) = 0 with one more unknown than equations (Keller,
// 1977). Equilibria, cycles and two-parameter curves each fill in a PpmCurve.
//
// Lengths are measured with each unknown divided by its local scale, so no step size has units.
#pragma once

#include "runtime/core/doubles.h"
#include "runtime/core/workspace.h"
#include "runtime/stability/diagram.h"

enum { PPM_TESTS = 3 };

// In scales: points this close are one. It leaves room for what was located or extrapolated.
static const double PPM_SAME_POINT = 1e-6;

typedef struct {
    double *z, *tangent;
    int orientation;         // of F' bordered by the tangent; it changes where curves cross
    double tests[PPM_TESTS]; // whose zeros are located; NaN where there is none
    PpmSpectrum spectrum;    // whose crossings of the boundary are located; it may be empty
} PpmNode;

// With the row `normal` under F'(z): step solves for (−F, 0), and tangent for (0, 1).
typedef struct {
    const double *z, *scale, *normal;
    double *step, *tangent;
    int orientation;
    bool settled; // F is 0 to rounding
} PpmCurveNewton;

typedef struct {
    size_t test;                   // PPM_TESTS for an eigenvalue
    PpmEigenvalue value;           // that eigenvalue
    const PpmNode *before, *after; // close by, on each side
    bool abrupt;                   // the sign changes by a jump
    bool at_end;                   // of the range; there and just short of it, `before` is `after`
} PpmCurveEvent;

typedef struct {
    size_t index; // of an unknown
    double low, high;
} PpmRange;

typedef struct {
    bool (*solve)(void *context, PpmCurveNewton *newton);
    void (*scale)(void *context, const double *z, double *scale);
    // Functions that are positive inside the domain.
    void (*margins)(void *context, const double *z, double *margins);
    // Fills in the tests and, if asked, the spectrum.
    void (*measure)(void *context, PpmNode *node, bool spectrum);
    // Receives the nodes in order; `event` is NULL at a plain one. Returns the reason why the curve
    // ends there, or PPM_END_UNFINISHED to go on.
    PpmEnd (*visit)(void *context, const PpmNode *node, const PpmCurveEvent *event);
    // Optional: fits the equations to the node that the next step starts from, rewriting the node
    // if need be. Returns whether it must be corrected again.
    bool (*rebase)(void *context, PpmNode *node);
} PpmCurveMethods;

typedef struct {
    void *context;
    PpmCurveMethods methods;
    PpmBudget budget;        // once it is spent, no more nodes are visited
    PpmWorkspace *workspace; // likewise once it has failed
    double *room;            // from ppm_curve_room(), for one of the calls below at a time
    size_t size, capacity;   // the number of unknowns, which `rebase` may change, and its limit
    PpmRange ranges[2];
    size_t range_count, margin_count;
    bool discrete;    // eigenvalues are judged by their modulus
    bool can_close;   // it may come back to its start
    double precision; // to which the edge of the domain is sought
    size_t most_steps;
} PpmCurve;

double *ppm_curve_room(PpmWorkspace *workspace, size_t capacity, size_t margin_count);

// Follows the curve from `start`, a point near it inside the domain, on the side of `heading`. A
// NULL heading is any; `sign` is ±1. The last node visited may be extrapolated to an edge.
PpmEnd ppm_curve_follow(const PpmCurve *curve, const double *start, const double *heading,
                        int sign);

// Moves `z` a distance along `heading` (NULL: along the curve), and then across it onto the curve.
// This and the next spoil `z` if they fail.
bool ppm_curve_step_off(const PpmCurve *curve, double *z, const double *heading, double distance);
// Moves `z` onto the curve from afar, by the shortest Newton steps that keep it in the domain.
// The parameter's scale is multiplied by `stretch`: a small loop is found when it looks round.
bool ppm_curve_approach(const PpmCurve *curve, double *z, double stretch);
bool ppm_curve_is_inside(const PpmCurve *curve, const double *z);
// Whether `z` is on the samples' stretch of the curve.
bool ppm_curve_passes(const PpmCurve *curve, const PpmBranch *branch, const double *z);
