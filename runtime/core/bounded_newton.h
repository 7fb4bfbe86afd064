// Newton's method within bounds. The caller's linear algebra gives each step; this keeps it inside.
#pragma once

#include "runtime/core/context.h"

#include <stddef.h>

typedef enum { PPM_NO_STEP, PPM_NEXT_STEP, PPM_LAST_STEP } PpmNewtonStep;

typedef struct {
    size_t n;
    double *x, *step;
    int most_steps;
    PpmBudget budget;
    void *context;
    // Fills `step` at `x`, and says whether the method has converged once that is taken.
    PpmNewtonStep (*find_step)(void *context);

    // A box, or NULL. An unknown that would cover more than `reach` of its way to a wall stops
    // with `gap_left` of that way to go.
    const double *lower, *upper;
    double reach, gap_left;
    // A region of any shape, or NULL. A step is halved until it ends inside.
    bool (*is_inside)(void *context, const double *x);
    double *trial; // n of room, if there is a region
} PpmBoundedNewton;

// Whether it converged. `x` is left at the last point reached.
bool ppm_bounded_newton(const PpmBoundedNewton *newton);
