// Feedback that makes a target stable. doc/claims.md gives the methods.
#pragma once

#include "compiler/model/model.h"
#include "runtime/core/context.h"

enum { CONTROL_DEFAULT_SECONDS = 5, CONTROL_MOST_FEEDBACK_STATES = 300 };

typedef enum {
    CONTROL_DESIGNED,
    CONTROL_OUT_OF_BUDGET, // which says nothing about the model
    CONTROL_HAS_EVENTS,
    CONTROL_TOO_MANY_STATES,
    CONTROL_DELAY_VARIES,
    CONTROL_NONE_FOR_DELAYS,
    CONTROL_GAINS_TOO_LARGE,
    CONTROL_MODE_PERSISTS, // the inputs cannot reach it, and it does not decay
    CONTROL_MODE_TOO_SLOW, // or not at the rate requested
    // The rest concern one state, or its equation.
    CONTROL_TARGET_MISSING,
    CONTROL_TARGET_NOT_FINITE,
    CONTROL_TARGET_OUTSIDE,
    CONTROL_IS_FORCED,
    CONTROL_NO_VALUE,
    CONTROL_NO_DERIVATIVE,
    CONTROL_NOT_AT_REST,
} ControlOutcome;

typedef struct {
    const Model *model;
    const Expr **target; // by state, in parameters
    const bool *actuated;
    double rate; // of the cancelling law; for linear feedback, of the slowest mode near the target
    ControlOutcome outcome;

    // For linear feedback: the input on state i falls by gains[i*n + j] for each unit by which
    // state j exceeds its target. NULL for the law that cancels the dynamics.
    const double *gains;
    bool adjusted;  // the target was completed or moved, so that the inputs can hold it
    bool exact;     // it is an equilibrium exactly, not just to rounding
    bool cut_short; // the budget left some gains untried, or unjudged

    // What a refusal rests on.
    size_t state;
    double low, high, change;       // its domain, and its change in unit time
    const double *point, *holdable; // the target, and NULL or a point that the inputs can hold
    double re, im;                  // the eigenvalue of a mode
    const bool *in_mode;            // by state
} Controller;

// `target` is in parameters, and NULL for a state that is left to the design; so is a `rate` of 0.
// The result lives in `arena` and the model's pool.
Controller control_design(Arena *arena, const Model *model, const Expr **target,
                          const bool *actuated, double rate, PpmBudget budget);
