// Random points over many orders of magnitude, and a pattern search that moves by ratios.
#include "compiler/prove/sign/sample.h"

#include "compiler/algebra/costs.h"
#include "compiler/algebra/evaluate.h"

#include <string.h>

enum { SWEEPS = 120, DRAWS_PER_START = 16, WIDEST_DECADES = 14 };
// Strides are in the logarithm. One that helps is doubled, and one that does not turns and shrinks,
// until it is near the root of the rounding error, which is as well as a minimum can be placed.
static const double FIRST_STRIDE = 0.5, LONGEST_STRIDE = 4, TURNING = -0.6, LAST_STRIDE = 1e-7;
static const double BOTTOMLESS = -1e100; // going lower would only overflow

bool axis_has_inside(const Axis *axis, double x) {
    return axis->range.lo < x && x < axis->range.hi;
}

// A point inside, `distance` from the lower end if there is one and the range is wide enough.
static double from_end(const Axis *axis, double distance, bool upper) {
    const Interval range = axis->range;
    const double width = range.hi - range.lo;
    if (isfinite(width) && distance >= width)
        distance = width * distance / (distance + width);
    if (isfinite(range.hi) && (upper || isinf(range.lo)))
        return range.hi - distance;
    return isfinite(range.lo) ? range.lo + distance : upper ? -distance : distance;
}

Sampler sampler_new(const Region *region, const Expr *e) {
    size_t states = 1;
    double *centre = ARENA_NEW(region->arena, double, region->count);
    for (size_t i = 0; i < region->count; i++) {
        const Axis *axis = &region->axes[i];
        states = axis->variable->index >= states ? axis->variable->index + 1 : states;
        centre[i] = axis->centre ? constant_value(axis->centre) : NAN;
        if (!axis_has_inside(axis, centre[i]))
            centre[i] = axis_is_fixed(axis) ? constant_value(axis->lower)
                                            : from_end(axis, axis->typical, false);
    }
    return (Sampler){region,
                     e,
                     region_axes_in(region, e),
                     centre,
                     ARENA_NEW(region->arena, double, states),
                     COST_SAMPLE * (double)expr_nodes(region->arena, &e, 1).count,
                     0x9E3779B97F4A7C15U};
}

double *sampler_point(const Sampler *sampler) {
    return arena_copy(sampler->region->arena, sampler->centre, sampler->region->count,
                      sizeof(double));
}

double sampler_value(Sampler *sampler, const double *point) {
    ppm_charge(sampler->region->budget.context, sampler->cost);
    ExprPoint at = {.states = sampler->states};
    for (size_t i = 0; i < sampler->axes.count; i++) {
        const size_t k = sampler->axes.items[i];
        const Axis *axis = &sampler->region->axes[k];
        if (!axis_has_inside(axis, point[k]))
            return INFINITY;
        *(axis->variable->kind == EXPR_TIME ? &at.time : &sampler->states[axis->variable->index]) =
            point[k];
    }
    const double value = expr_evaluate(sampler->e, &at);
    return isnan(value) ? INFINITY : value;
}

// Marsaglia's xorshift.
size_t sampler_choose(Sampler *sampler, size_t count) {
    sampler->random ^= sampler->random << 13;
    sampler->random ^= sampler->random >> 7;
    sampler->random ^= sampler->random << 17;
    return (size_t)(sampler->random >> 11) % count;
}

void sample_round(Sampler *sampler, double *point) {
    static const double multiples[] = {1, 2, 0.5, 3, 5, 0.1, 10, 0.2};
    for (size_t i = 0; i < sampler->axes.count; i++) {
        const size_t k = sampler->axes.items[i];
        const Axis *axis = &sampler->region->axes[k];
        const double size =
            pow(10, round(log10(axis->typical))) *
            multiples[sampler_choose(sampler, sizeof multiples / sizeof *multiples)];
        point[k] = sampler_choose(sampler, 5) ? from_end(axis, size, sampler_choose(sampler, 2))
                                              : sampler->centre[k];
    }
}

void sample_wide(Sampler *sampler, double *point, double decades) {
    for (size_t i = 0; i < sampler->axes.count; i++) {
        const size_t k = sampler->axes.items[i];
        const Axis *axis = &sampler->region->axes[k];
        const double exponent = decades * ((double)sampler_choose(sampler, 2001) / 1000 - 1);
        const double size = axis->typical * pow(10, exponent);
        const bool upper = sampler_choose(sampler, 2);
        point[k] = sampler->centre[k] + (upper ? size : -size);
        if (sampler_choose(sampler, 3) || !axis_has_inside(axis, point[k]))
            point[k] = from_end(axis, size, upper);
    }
}

// A step that multiplies the distance from the nearer bound by e^stride.
static double stepped(const Axis *axis, double x, double stride) {
    const double above = x - axis->range.lo, below = axis->range.hi - x;
    if (isinf(above) && isinf(below))
        return axis->typical * sinh(asinh(x / axis->typical) + stride);
    return above <= below ? axis->range.lo + above * exp(stride)
                          : axis->range.hi - below * exp(-stride);
}

// Tries every axis with its own stride. Returns the longest stride that is left.
static double sweep_axes(Sampler *sampler, double *point, double *strides, double *value) {
    double longest = 0;
    for (size_t i = 0; i < sampler->axes.count; i++) {
        const size_t k = sampler->axes.items[i];
        const double old = point[k];
        point[k] = stepped(&sampler->region->axes[k], old, strides[i]);
        const double trial = sampler_value(sampler, point);
        if (trial < *value) {
            *value = trial;
            strides[i] = fmax(fmin(2 * strides[i], LONGEST_STRIDE), -LONGEST_STRIDE);
        } else {
            point[k] = old;
            strides[i] *= TURNING;
        }
        longest = fmax(longest, fabs(strides[i]));
    }
    return longest;
}

// Repeats the move that led from `before` to the point, for as long as that helps.
static void extrapolate(Sampler *sampler, double *point, double *before, double *value) {
    const size_t n = sampler->region->count;
    for (int repeat = 0; repeat < 8; repeat++) {
        for (size_t k = 0; k < n; k++)
            before[k] = point[k] + 2 * (point[k] - before[k]);
        const double trial = sampler_value(sampler, before);
        if (!(trial < *value))
            return;
        *value = trial;
        for (size_t k = 0; k < n; k++) {
            const double old = point[k];
            point[k] = before[k];
            before[k] = old;
        }
    }
}

double sampler_descend(Sampler *sampler, double *point) {
    const Region *region = sampler->region;
    double *strides = ARENA_NEW(region->arena, double, sampler->axes.count);
    double *before = sampler_point(sampler), value = sampler_value(sampler, point);
    for (size_t i = 0; i < sampler->axes.count; i++)
        strides[i] = FIRST_STRIDE;
    for (int sweep = 0; sweep < SWEEPS && !ppm_budget_spent(region->budget); sweep++) {
        if (sweep % 4 == 0)
            memcpy(before, point, region->count * sizeof *point);
        if (sweep_axes(sampler, point, strides, &value) < LAST_STRIDE || value < BOTTOMLESS)
            break;
        if (sweep % 4 == 3)
            extrapolate(sampler, point, before, &value);
    }
    return value;
}

double sampler_minimum(Sampler *sampler, double *point, size_t starts) {
    const size_t bytes = sampler->region->count * sizeof *point;
    double *start = sampler_point(sampler), *draw = sampler_point(sampler), least = INFINITY;
    for (size_t i = 0; i < starts && least > BOTTOMLESS; i++) {
        double best = INFINITY;
        for (int j = 0; j < DRAWS_PER_START; j++) {
            sample_wide(sampler, draw, 0.5 + WIDEST_DECADES * pow((double)i / (double)starts, 2));
            const double value = sampler_value(sampler, draw);
            if (value < best) {
                best = value;
                memcpy(start, draw, bytes);
            }
        }
        const double value = sampler_descend(sampler, start);
        if (value < least) {
            least = value;
            memcpy(point, start, bytes);
        }
    }
    return least;
}
