// How a model's equilibria and cycles change with one or two parameters. doc/bifurcation.md gives
// the method.
#pragma once

#include "compiler/analysis/equilibria/equilibria.h"
#include "runtime/stability/diagram.h"
#include "runtime/stability/parametric_system.h"

typedef struct {
    size_t param; // its index in the model
    double low, high;
} BifurcationAxis;

// The commands' budget, and the share of it that they keep for following branches.
enum { BIFURCATION_DEFAULT_SECONDS = 60 };
#define BIFURCATION_FOLLOWING_SHARE (52.0 / 60)

// Relative: one point, as located from two branches, agrees with itself this well.
#define SAME_POINT 1e-7

// The kernels hold dense Jacobians, whose compiling takes too long beyond this.
enum { BIFURCATION_MOST_STATES = 200 };

typedef struct {
    BifurcationAxis axes[2];
    size_t axis_count;
    bool cycles;            // with one axis, for flows without delay
    bool yield_peaks;       // mark where the yield turns
    double following_share; // of the budget: the searches for equilibria may not use it
} BifurcationOptions;

// Why there is no diagram.
typedef struct {
    enum {
        DIAGRAM_NOT_REFUSED,
        DIAGRAM_SAME_AXES,
        DIAGRAM_CYCLES_IN_PLANE,
        DIAGRAM_CYCLES_NEED_FLOW, // without delay
        DIAGRAM_NO_HARVEST,
        DIAGRAM_HARVESTS_OFF,
        DIAGRAM_NO_REST, // by `obstacle`
        DIAGRAM_TOO_MANY_STATES,
        DIAGRAM_NOTHING_MOVES,
        DIAGRAM_MOVING_DELAY,   // the delay of `time` changes with t
        DIAGRAM_VARYING_STEPS,  // it is a map's, and would have to vary
        DIAGRAM_NEGATIVE_DELAY, // it is so somewhere in the range
        DIAGRAM_TOO_LARGE,      // the derivatives overflowed the pool
        DIAGRAM_FAILED,         // the compiler gave `failure`
    } kind;
    RestObstacle obstacle;
    const Expr *time;
    PpmError failure;
} DiagramRefusal;

typedef struct {
    Arena *arena; // in which it lives, and its words too
    const Model *model;
    BifurcationOptions options;
    DiagramRefusal refusal;
    // With two axes the branches are curves, and the points are those of codimension two.
    PpmDiagram diagram;
    ConservedTotals totals;            // everything here is on their levels
    const EquilibriumFamily *families; // the first that were met; none is followed
    size_t family_count;

    // No total is missing, each branch was followed to its ends with all its crossings, and none of
    // the three below applies. Without this, the absence of a point shows little.
    bool finished;
    bool unproved;          // a list of equilibria to start from was not proved complete
    const double *dead_end; // the parameters at a point from which nothing could be followed
    bool out_of_budget;
} Bifurcation;

// The result lives in `arena` and the model's pool.
Bifurcation bifurcation_find(Arena *arena, const Model *model, BifurcationOptions options,
                             PpmBudget budget);
// Its first step, which gives the descriptor that the continuation works through. The meaning is
// reduced, and its free parameters are the axes. Returns false with a refusal.
bool compile_parametric(const ModelMeaning *meaning, const BifurcationOptions *options,
                        PpmSystem *system, DiagramRefusal *refusal);

typedef struct {
    const PpmBranch *branch;
    const PpmStretch *stretch;
    const PpmSample *low, *high; // the ends at which the first parameter is least and greatest
} DiagramSpan;

typedef LIST_OF(DiagramSpan) DiagramSpans;

DiagramSpan stretch_span(const PpmBranch *branch, const PpmStretch *stretch);
DiagramSpans diagram_spans(Arena *arena, const PpmDiagram *diagram);
// Whether it has too many unstable roots for their crossings to be listed.
bool span_is_unresolved(DiagramSpan span);
