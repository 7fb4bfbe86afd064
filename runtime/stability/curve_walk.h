// What the parts of the continuation share: the state of one walk along a curve.
#pragma once

#include "runtime/stability/curve.h"

typedef struct {
    const PpmCurve *curve;
    PpmNode previous, here, next, probe;
    double *scale, *normal, *step, *spare; // the scale is that at `here`
    double *home, *last_estimate;          // the start; the edge as seen from `previous`
    double *margins, *slack;               // two sets of margins; how far each may go below 0
    double behind;                         // the distance from `previous`; 0 if there is none
    double stride;                         // the length of the step being tried
    bool settled;                          // the equations held to rounding when last linearised
    bool stopped;                          // no more nodes are visited
    PpmEnd end;
} PpmWalk;

// A distance found by extrapolation is trusted to this share of itself.
static const double PPM_FORESIGHT = 1e-3;
// In scales: a parameter this near the end of its range is on it.
static const double PPM_ON_BOUND = 1e-8;

// corrector.c

// Puts `here` at z. Whoever then measures nodes must free their spectra.
PpmWalk ppm_walk_from(const PpmCurve *curve, const double *z);
double ppm_walk_dot(const PpmWalk *walk, const double *a, const double *b);
double ppm_walk_distance(const PpmWalk *walk, const double *a, const double *b);
// to = from + distance × direction
void ppm_walk_move(const PpmWalk *walk, double *to, const double *from, double distance,
                   const double *direction);
void ppm_walk_normalise(const PpmWalk *walk, double *direction);
void ppm_walk_rescale(PpmWalk *walk); // to `here`
// Makes corrections run across `direction`; NULL gives one in general position.
void ppm_walk_aim(PpmWalk *walk, const double *direction);
// Finds the node's tangent and orientation, and leaves Newton's step in walk->step.
bool ppm_walk_linearise(PpmWalk *walk, PpmNode *node);
// Returns the number of Newton steps taken, or 0 for failure.
int ppm_walk_correct(PpmWalk *walk, PpmNode *node);
bool ppm_walk_is_inside(PpmWalk *walk, const double *z);
void ppm_walk_measure(const PpmWalk *walk, PpmNode *node, bool spectrum);
void ppm_walk_visit(PpmWalk *walk, const PpmNode *node, const PpmCurveEvent *event);

// curve_events.c

typedef enum {
    PPM_NO_CHANGE,
    PPM_CHANGE,        // a test or an eigenvalue changes sign
    PPM_HIDDEN_CHANGE, // eigenvalues seem to cross both ways, which may cancel in the count
    PPM_INCOMPARABLE,  // the number that are on the boundary differs
} PpmChange;

// From `here` to `next`.
PpmChange ppm_walk_change(const PpmWalk *walk);
// Whether something all but vanishes at `next`.
bool ppm_walk_touches(const PpmWalk *walk);
// The distance to the first zero ahead, by extrapolation from `previous`; or infinity.
double ppm_walk_foresee(const PpmWalk *walk);
// Locates and visits the events between `here` and `next`, which must be close.
void ppm_walk_visit_events(PpmWalk *walk);
// Visits the events in the last `gap` before `probe`, where the unknown `param` reaches the end of
// its range. Returns whether one is at the end.
bool ppm_walk_visit_last_events(PpmWalk *walk, double gap, size_t param);
