// What a model means: the facts about its solutions that every analysis starts from.
//
// They come in steps, so that a caller pays only for what it reads, and `ppm` links without FLINT:
// meaning_of(), then meaning_find_totals(), then meaning_reduce(). A new fact is a new member.
#pragma once

#include "compiler/model/model.h"

// What keeps a model's equations from deciding where it can rest.
typedef struct {
    enum { OBSTACLE_NONE, OBSTACLE_NO_VALUE, OBSTACLE_EVENTS, OBSTACLE_FORCING } kind;
    size_t state; // the first whose rate has no value, or depends on t
} RestObstacle;

// A sum of states that never changes. Each total has weight 1 on its own `pivot` and 0 on the
// pivots of the others, so the pivots can be eliminated at sight.
typedef struct {
    size_t pivot;
    const double *weights;         // by state
    double level;                  // its value at the initial state
    const Expr *sum, *exact_level; // the same two exactly
    // For showing: the sum plus multiples of the others, to have no negative weights if it can.
    const Expr *shown_sum;
    double shown_level;
} ConservedTotal;

// They live as long as the model's pool.
typedef struct {
    ConservedTotal *items;
    size_t count;
    // Why there may be more. A result that rests on the totals must pass this on.
    enum { TOTALS_ALL_FOUND, TOTALS_OUT_OF_BUDGET, TOTALS_TOO_LARGE } shortfall;
} ConservedTotals;

// Each parameter is replaced by its exact value, but for the free ones, which stay symbols. A fact
// then holds whatever their values.
typedef struct {
    Arena *arena;
    const Model *model;
    ExprMap *bindings, *initial; // for expr_substitute(): of the parameters, and of the states
    const Expr **rates;          // by state; of a map, the next values
    const Expr **lower, **upper; // by state: the domain, NULL where it has no end
    unsigned uses;               // all that the rates use
    RestObstacle obstacle;

    ConservedTotals totals;

    // The motion on the totals' levels, where each total determines one state.
    ExprList independent, motion; // the other states, and their rates in those alone
    ExprList delayed;             // the delayed values in the motion
    const Expr **values;          // by state, in the independent ones
} ModelMeaning;

ModelMeaning meaning_of(Arena *arena, const Model *model, ExprList free);
void meaning_find_totals(ModelMeaning *meaning, PpmBudget budget);
// Pivots are simplest to remove. For work in doubles, `gently` removes instead the states that
// suffer least from being differences.
void meaning_reduce(ModelMeaning *meaning, bool gently);

const Expr *meaning_bind(const ModelMeaning *meaning, const Expr *e);
// What is 0 while the state does not move: its rate, or a map's step.
const Expr *meaning_change(const ModelMeaning *meaning, size_t state);
// Whether the state's rate is 0 wherever the state has been 0, so that it can die out for good.
bool meaning_vanishes(const ModelMeaning *meaning, size_t state);

// These are quick for a model of any size.

// Events or forcing. A model with neither is autonomous.
RestObstacle model_driving(const Model *model, ExprList free);
bool model_has_delayed_rates(const Model *model);
typedef enum { COLUMNS_ABSENT, COLUMNS_OFF, COLUMNS_ON } ColumnUse;
ColumnUse model_column_use(const Model *model, ColumnKind kind);
