// The model as linear feedback sees it: values and derivatives near a target.
#pragma once

#include "compiler/analysis/control/control.h"
#include "compiler/model/jacobian.h"
#include "compiler/model/meaning.h"
#include "compiler/prove/sign/region.h"

typedef struct {
    Arena *arena;
    const Model *model;
    size_t n;
    Controller *result;
    ModelMeaning meaning;
    Region domain;
    Jacobian jacobian;
    double *point; // the target
} Plant;

// The Jacobians at the point, the present one first, and then their sum. Each is n × n, by rows.
double *plant_matrices(const Plant *plant);
// The size against which a state's errors are measured.
double plant_scale(const Plant *plant, size_t state);
// Returns false, as each step of the design returns whether the next can follow.
bool plant_refuse(const Plant *plant, ControlOutcome outcome, size_t state);
// The same where a search has found nothing, which shows nothing if the budget cut it short.
bool plant_give_up(const Plant *plant, ControlOutcome outcome, size_t state);
// As ppm_afford(), and records a refusal.
bool plant_afford(const Plant *plant, double work);

// target.c: moves the point to where the states without inputs are at rest, and fills in the
// target.
bool hold_target(Plant *plant);
// feedback.c: fills in the gains and the rate.
bool design_feedback(const Plant *plant);

// riccati.c: for x' = a x + diag(inputs) u, or the like map, the K of the feedback u = -K x that
// minimises the integral or sum of |x|^2 + |u|^2. All are n × n. NULL if no feedback makes it
// stable.
double *regulator_gains(Arena *arena, size_t n, const double *a, const double *inputs,
                        bool discrete);
