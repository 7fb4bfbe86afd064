// A model in the form that the time loop needs: smooth rates with their switches locked, a table of
// the delayed values, and what can be seen of each rate's structure.
#pragma once

#include "compiler/model/model.h"
#include "runtime/include/ppm_model.h"

typedef struct {
    const Expr *value; // in the modes of the switches inside it
    PpmSwitchKind kind;
    bool in_rates, guarded;
    Place place;
    const Expr *magnitude; // of the value
} SystemSwitch;

typedef struct {
    const Expr *lag;
    const Expr *time; // locked; NULL if the lag is constant
    bool in_rates;    // or in the condition of an event
    Place place;
} SystemDelay;

typedef struct {
    const Expr *value;
    size_t delay;
    size_t number; // its place among the reads
} SystemRead;

typedef struct {
    const Model *model;
    const Expr **rates;           // locked; divided by the state where `per_capita`
    bool *per_capita, *steep;     // see PpmState
    const Expr **magnitudes;      // of the rates; NULL where rounding cannot matter
    const Expr **conditions;      // for each event; NULL unless it is a `when`
    const Expr **sliding_columns; // in the modes of the switches that the rates have
    ModelTerm *terms;             // the model's own, and then the harvests and controls
    SystemSwitch *switches;
    SystemDelay *delays;
    SystemRead *reads;
    size_t term_count, switch_count, delay_count, read_count;
    ExprMap read_of; // from a delayed value to its SystemRead
} System;

System *system_new(const Model *model);
// A step of that, in locking.c. It fills the switches, and locks the rates, conditions, sliding
// columns and delayed times, which it is given as they are in the model.
void lock_system(System *system);

typedef struct {
    PpmEntry *entries;
    const Expr **values;
    size_t count; // at least 1
} SystemJacobian;

// The derivatives of `rates` by the states and the delayed values.
SystemJacobian system_jacobian(const System *system);

// The symbols of a system: the mode of switch k, and entry k of the tangent.
const Expr *system_mode(const System *system, size_t k);
const Expr *system_tangent(const System *system, size_t k);
static inline bool symbol_is_mode(const Expr *symbol) {
    return symbol->index % 2 == 0;
}
static inline size_t symbol_number(const Expr *symbol) {
    return symbol->index / 2;
}
