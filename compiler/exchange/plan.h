// What ppm's runtime does for a model, written into its formulas, so that a plain solver does the
// same: states are held in their domains, roots never see a rounding error below 0, and 0/0 has its
// limit. Each guard is left out where the formula and the parameters' signs show that it is idle.
#pragma once

#include "compiler/model/model.h"

// An absolute tolerance that leaves only the relative one.
#define PLAN_RELATIVE_ONLY 1e-200

typedef struct {
    const Model *model;
    Arena *arena;
    ExprPoint start;
    ExprMap guarded;

    // One for each state; those that are in terms of others' initial values are written out.
    const Expr **initial, **history, **rates;
    const Expr **free_rates; // before they are held at a bound
    double *tolerances;      // absolute

    const Expr **columns;
    ModelEvent *events;
    ExprList conditions; // of the `when`s among them
    bool is_smooth;      // the guarded rates have no switch and no delay
    bool starts_stiff;
    bool has_switches; // in the rates, or a `when`
} ExportPlan;

ExportPlan plan_new(Arena *arena, const Model *model);

// The times, in parameters, at which a comparison of t in the rates changes.
ExprList plan_switch_times(const ExportPlan *plan);
// One for each comparison in the `when`s: it changes as the margin turns positive or stops being
// so.
ExprList plan_margins(const ExportPlan *plan);
// The first delay that is not constant, or NULL.
const ModelDelay *plan_varying_delay(const ExportPlan *plan);
// The least of the positive constant delays, or infinity.
double plan_shortest_lag(const ExportPlan *plan);
