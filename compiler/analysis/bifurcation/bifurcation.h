// How a model's equilibria and cycles change with one or two parameters. doc/bifurcation.md gives
// the method.
#ifndef COMPILER_ANALYSIS_BIFURCATION_BIFURCATION_H
#define COMPILER_ANALYSIS_BIFURCATION_BIFURCATION_H

#include "compiler/model/model.h"
#include "runtime/core/context.h"
#include "runtime/stability/diagram.h"

typedef struct {
    size_t param; // its index in the model
    double low, high;
} BifurcationAxis;

enum { BIFURCATION_DEFAULT_SECONDS = 60 };

typedef struct {
    BifurcationAxis axes[2];
    size_t axis_count;
    bool cycles;      // with one axis, for flows without delay
    bool yield_peaks; // mark where the yield turns
} BifurcationOptions;

typedef struct {
    const char **items;
    size_t count;
} Sentences;

typedef struct {
    const Model *model;
    BifurcationOptions options;
    // With two axes the branches are curves, and the points are those of codimension two.
    PpmDiagram diagram;
    // The branches started from lists of equilibria that were proved complete, and all were
    // followed to their ends. Without this, the absence of a point shows little.
    bool finished;
    Sentences notes; // what was left out or could not be finished
} Bifurcation;

// Reads the value of --vary: NAME=LOW:HIGH, or NAME for the parameter's declared range.
PpmStatus bifurcation_read_axis(const Model *model, const char *text, BifurcationAxis *axis,
                                PpmError *error);

// The result lives in `arena` and the model's pool. Fails with PPM_BAD_INPUT, and an explanation,
// for a model that depends on t or has events.
PpmStatus bifurcation_find(Arena *arena, const Model *model, const BifurcationOptions *options,
                           PpmBudget budget, Bifurcation *result, PpmError *error);

// The findings in plain words, without the notes: "Coexistence is stable below tau = 4.018507 and
// oscillates above, with period 52.3."
Sentences bifurcation_sentences(Arena *arena, const Bifurcation *bifurcation);
// Who is present along a stretch: "coexistence", "extinction", "x alone", "x and y without z", or
// "the equilibrium" where the states are not populations.
const char *bifurcation_community(Arena *arena, const Model *model, const PpmBranch *branch,
                                  const PpmStretch *stretch);

#endif
