// The making of a diagram. Set up a tracer and calibrate its field; add branches from seeds; then
// conclude. All memory comes from one workspace, whose `failed` tells whether it ran out.
#pragma once

#include "runtime/stability/critical_mode.h"

typedef struct {
    PpmWorkspace *workspace;
    PpmField field;
    PpmMode mode;
    PpmCurve curve; // of equilibria
    size_t axis;    // the index in z of the parameter that varies along it
    PpmDiagram diagram;
    bool yield_peaks;

    PpmBranch branch;   // the one being followed
    PpmSample *samples; // its samples, on the heap until the tracer concludes
    size_t sample_room;
    size_t explored;                  // branches whose branch points have been tried
    size_t wanted;                    // how many characteristic roots to ask for
    double *matrix, *start, *heading; // for n + 3 unknowns
    int *pivots;
} PpmTracer;

// A parameter is held fixed by giving it a range of no width. Once the budget is spent, no branch
// is followed further.
bool ppm_tracer_init(PpmTracer *tracer, const PpmSystem *system, const PpmRange ranges[2],
                     const double usual[2], PpmBudget budget, PpmWorkspace *workspace);

// Follows the branch through an isolated equilibrium, unless it is known, and those that branch
// off it. Returns false if it could not be started.
bool ppm_trace_equilibria(PpmTracer *tracer, const double *z);
// Looks for further branches by Newton's method from points scattered over states and parameter,
// starting at z. This finds isolas that lie between the seeds.
void ppm_trace_scattered(PpmTracer *tracer, const double *z);
// Follows the cycles born at the Hopf points.
void ppm_trace_cycles(PpmTracer *tracer);
// In two parameters: follows the curve through a special point, unless it is known, and those that
// meet it at Bogdanov–Takens points. Returns false if it could not be started.
bool ppm_trace_locus(PpmTracer *tracer, const PpmSample *point);

// Divides the branches into stretches and lists the points. More branches may be added later, but
// this must come last.
void ppm_tracer_conclude(PpmTracer *tracer);

// For the functions above.

enum { PPM_CLEAR_OF_ERROR = 100 }; // an eigenvalue may be a value that is within so many errors

// Adds a plain sample at z to the branch being followed; NULL if memory ran out.
PpmSample *ppm_tracer_sample(PpmTracer *tracer, const double *z, double omega);
void ppm_sample_set_lyapunov(PpmSample *sample, double lyapunov);
// Follows a curve both ways from tracer->start, on the field's face, and adds it to the diagram,
// unless it is known. Returns false if it could not be started.
bool ppm_trace_both_ways(PpmTracer *tracer, const PpmCurve *curve, PpmPointType curve_of);
// Adds the branch being followed to the diagram, or marks that truncated. False if memory ran out.
bool ppm_tracer_keep(PpmTracer *tracer);
// Whether tracer->start lies on a known branch of this kind and face.
bool ppm_tracer_knows(const PpmTracer *tracer, const PpmCurve *curve, PpmPointType curve_of);
// The nearest other point of that type that was located, not extrapolated; NULL if none is near.
const PpmSample *ppm_tracer_twin(const PpmTracer *tracer, const double *z, PpmPointType type);
// For tracer->curve. Its room also does for a curve in two parameters.
PpmCurve ppm_equilibrium_curve(PpmTracer *tracer);

// Finishes a curve's `solve`. The first size − 1 rows of tracer->matrix hold F', and newton->step
// holds F; both are overwritten.
bool ppm_tracer_solve(PpmTracer *tracer, size_t size, PpmCurveNewton *newton);

static inline PpmSample *ppm_branch_end(const PpmBranch *branch, bool last) {
    return &branch->samples[last ? branch->sample_count - 1 : 0];
}

// Whether a sample is a special point, at which stretches end.
static inline bool ppm_sample_divides(const PpmSample *sample) {
    return sample->type != PPM_REGULAR && sample->type != PPM_YIELD_PEAK;
}
