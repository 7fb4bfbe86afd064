// Feedback that makes a target stable. doc/claims.md gives the methods.
#ifndef COMPILER_ANALYSIS_CONTROL_CONTROL_H
#define COMPILER_ANALYSIS_CONTROL_CONTROL_H

#include "compiler/model/model.h"
#include "runtime/core/context.h"
#include "runtime/include/ppm_error.h"

enum { CONTROL_DEFAULT_SECONDS = 5 };

typedef struct {
    const Expr *const *target; // by state, in parameters; NULL where it is left to the design
    const bool *actuated;      // by state
    double rate;               // of decay; 0 to leave it to the design
} ControlRequest;

typedef struct {
    const Expr **target; // by state, in parameters
    const bool *actuated;
    double rate; // of the cancelling law; for linear feedback, of the slowest mode near the target

    // For linear feedback: the input on state i falls by gains[i*n + j] for each unit by which
    // state j exceeds its target. NULL for the law that cancels the dynamics.
    const double *gains;
    bool adjusted; // the target was completed or moved, so that the inputs can hold it
    bool exact;    // it is an equilibrium exactly, not just to rounding
} Controller;

// Fails with PPM_BAD_INPUT, and an explanation, if the target cannot be held or cannot be made
// stable.
PpmStatus control_design(Arena *arena, const Model *model, const ControlRequest *request,
                         PpmBudget budget, Controller *controller, PpmError *error);

// The text of a variant of the model, as the flags have changed it, with the feedback and a claim.
PpmStatus control_variant(Arena *arena, const Model *model, const Controller *controller,
                          const char **text, PpmError *error);

#endif
