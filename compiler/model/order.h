// The order in which parameters and initial values can be worked out.
#pragma once

#include "compiler/model/model.h"

typedef struct {
    ExprList variables; // each after those that its definition or initial value uses
    ExprList *circles;  // each the variables along one circular definition
    size_t circle_count;
} Order;

// A parameter's definition, or a state's initial value.
const Expr *variable_definition(const Model *model, const Expr *variable);
// The variables that the roots depend on, directly or through definitions.
Order order_under(Arena *arena, const Model *model, const Expr *const *roots, size_t count);
// Every parameter, and then every state.
Order order_all(const Model *model);
