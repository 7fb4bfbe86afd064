// A bifurcation diagram: branches, sampled finely enough to draw, and their special points.
#pragma once

#include "runtime/stability/spectrum.h"

typedef enum {
    PPM_REGULAR, // no special point
    PPM_FOLD,
    PPM_BRANCH_POINT,
    PPM_HOPF,
    PPM_FLIP,
    PPM_TORUS,
    PPM_CORNER, // stability changes abruptly, where a min, max, abs or if switches
    PPM_CYCLE_FOLD,
    PPM_CYCLE_BRANCH,
    PPM_CYCLE_FLIP,
    PPM_CYCLE_TORUS,
    PPM_CUSP,
    PPM_BOGDANOV_TAKENS,
    PPM_BAUTIN,
    PPM_YIELD_PEAK, // marks samples only, and only when asked for
} PpmPointType;

typedef enum {
    PPM_NO_CRITICALITY, // the type has none, or it could not be computed
    PPM_SUPERCRITICAL,
    PPM_SUBCRITICAL,
    PPM_CRITICAL, // the first Lyapunov coefficient is 0, to rounding: "degenerate"
} PpmCriticality;

// A number that does not apply is NaN.
typedef struct {
    PpmPointType type;
    double params[2];
    const double *state; // of a cycle: its mean over time
    double yield;        // the sum of the harvests, at an equilibrium
    // At a special point it is marginal or unstable; to colour a branch, use its stretches. On a
    // two-parameter curve it leaves out the critical eigenvalues, so that PPM_STABLE marks the
    // parts that border a stable region.
    PpmStability stability;
    size_t unstable; // how many eigenvalues, roots or multipliers
    // The populations can stay at or oscillate about it: it is no saddle, and nothing invades it.
    bool viable;
    double omega;    // at Hopf and torus points; for a map, the angle turned in a step
    double period;   // of a cycle; 2π/omega at a Hopf or torus point
    double lyapunov; // the first Lyapunov coefficient, at Hopf, flip and torus points
    PpmCriticality criticality;
    const double *low, *high;         // a cycle's extremes, by state; otherwise NULL
    const PpmEigenvalue *multipliers; // a cycle's, by falling modulus, without the trivial 1
    size_t multiplier_count;
    const double *place; // for the continuation: the independent states, the parameters and omega
} PpmSample;

typedef enum {
    PPM_END_RANGE,      // a parameter reached the end of its range
    PPM_END_DOMAIN,     // a state reached the edge of its domain
    PPM_END_CLOSED,     // the branch is a loop
    PPM_END_UNBOUNDED,  // a state grows without bound
    PPM_END_HOPF,       // cycles shrink to an equilibrium
    PPM_END_PERIOD,     // the period grows without bound
    PPM_END_FREQUENCY,  // the critical pair of eigenvalues becomes real
    PPM_END_UNFINISHED, // it could not be followed further
} PpmEnd;

// The samples first..last of a branch, both included: from one special point or end to the next.
typedef struct {
    size_t first, last;
    PpmStability stability;
    size_t unstable;
    bool viable;
} PpmStretch;

typedef enum { PPM_EQUILIBRIA, PPM_CYCLES, PPM_CURVE } PpmBranchKind;

typedef struct {
    PpmBranchKind kind;
    PpmPointType curve_of; // what a two-parameter PPM_CURVE consists of
    PpmSample *samples;    // in order along the branch, with its special points among them
    PpmStretch *stretches;
    size_t sample_count, stretch_count;
    PpmEnd ends[2]; // at the first and the last sample
    double limit;   // with PPM_END_PERIOD: the parameter's value at which the period is infinite
    const bool *pinned; // for the continuation: the independent states that stay at 0
} PpmBranch;

typedef struct {
    PpmSample at;
    size_t branch; // one that it lies on
    // As the first parameter rises, eigenvalues leave (+1) or enter (−1) the stable side; 0 at a
    // fold and wherever there is no such direction.
    int direction;
    bool changes_stability; // some branch through it is stable on one side only
    bool unsettled;         // a side was not followed or not judged, so that may be so unseen
} PpmSpecialPoint;

enum { PPM_MOST_BRANCHES = 4096 }; // the faces of twelve species

typedef struct {
    PpmBranch *branches;
    PpmSpecialPoint *points; // each once, by rising first parameter
    size_t branch_count, point_count;
    bool truncated; // there were more branches than that
} PpmDiagram;

// "fold", "cycle-flip", "bogdanov-takens"; "" for PPM_REGULAR.
const char *ppm_point_name(PpmPointType type);
// "supercritical", "subcritical", "degenerate", or NULL.
const char *ppm_criticality_name(PpmCriticality criticality);
// "equilibria", "cycles", or for a curve the name of its points.
const char *ppm_branch_name(const PpmBranch *branch);
// One word, such as "range" or "unfinished".
const char *ppm_end_name(PpmEnd end);

// Whether the branch was left unfinished at that sample.
static inline bool ppm_is_loose_end(const PpmBranch *branch, const PpmSample *sample) {
    return (sample == branch->samples && branch->ends[0] == PPM_END_UNFINISHED) ||
           (sample == &branch->samples[branch->sample_count - 1] &&
            branch->ends[1] == PPM_END_UNFINISHED);
}
