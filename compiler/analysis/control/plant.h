// The model as linear feedback sees it: values and derivatives near a target.
#ifndef COMPILER_ANALYSIS_CONTROL_PLANT_H
#define COMPILER_ANALYSIS_CONTROL_PLANT_H

#include "compiler/analysis/control/control.h"
#include "compiler/model/jacobian.h"
#include "compiler/prove/sign/region.h"

typedef struct {
    Arena *arena;
    const Model *model;
    size_t n;
    const bool *actuated;
    Region domain;
    const Expr **rates; // with the parameters' values written in
    Jacobian jacobian;
    double *point; // the target
} Plant;

// The Jacobians at the point, the present one first, and then their sum. Each is n × n, by rows.
double *plant_matrices(const Plant *plant);
// The size against which a state's errors are measured.
double plant_scale(const Plant *plant, size_t state);
// "x = 1, y = 2".
const char *plant_point_text(const Plant *plant);

// target.c: moves the point to where the states without inputs are at rest, and fills in the
// controller's target.
PpmStatus hold_target(Plant *plant, Controller *controller, PpmError *error);
// feedback.c: fills in the gains and the rate.
PpmStatus design_feedback(const Plant *plant, Controller *controller, PpmError *error);

#endif
