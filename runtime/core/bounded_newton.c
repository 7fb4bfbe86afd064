#include "runtime/core/bounded_newton.h"

#include "runtime/core/doubles.h"

#include <math.h>

// A step that must be cut further than this starts on the region's edge and leads out of it.
enum { MOST_STEP_HALVINGS = 7 };

static double moved_in_box(const PpmBoundedNewton *newton, size_t i, double step) {
    const double x = newton->x[i], next = x + step;
    if (!newton->lower)
        return next;
    const double wall = step < 0 ? newton->lower[i] : newton->upper[i];
    const bool too_far = next < newton->lower[i] || next > newton->upper[i] ||
                         (newton->reach < 1 && fabs(step) > newton->reach * fabs(wall - x));
    return too_far && isfinite(wall) ? wall + (x - wall) * newton->gap_left : next;
}

static bool step_inside(const PpmBoundedNewton *newton) {
    double *end = newton->is_inside ? newton->trial : newton->x;
    for (int halvings = 0; halvings <= MOST_STEP_HALVINGS; halvings++) {
        for (size_t i = 0; i < newton->n; i++)
            end[i] = moved_in_box(newton, i, newton->step[i] / (1 << halvings));
        if (!newton->is_inside)
            return true;
        if (newton->is_inside(newton->context, end)) {
            ppm_copy(newton->x, end, newton->n);
            return true;
        }
    }
    return false;
}

bool ppm_bounded_newton(const PpmBoundedNewton *newton) {
    for (int k = 0; k < newton->most_steps && !ppm_budget_spent(newton->budget); k++) {
        const PpmNewtonStep kind = newton->find_step(newton->context);
        if (kind == PPM_NO_STEP || !ppm_all_finite(newton->step, newton->n) || !step_inside(newton))
            return false;
        if (kind == PPM_LAST_STEP)
            return true;
    }
    return false;
}
