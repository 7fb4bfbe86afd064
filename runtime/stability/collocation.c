// Newton's equations for a collocated orbit, solved one interval at a time.
//
// An interval's block has the rows: n carried over, which tie its first point to the orbit's first;
// its own collocation equations; and the two dense ones, for the phase and the normal. Its columns
// are its own points, which are eliminated; the next interval's first point; the orbit's first
// point; the parameter and the period; and the two right sides.
#include "runtime/stability/collocation.h"

#include "runtime/core/gauss.h"

#include <math.h>
#include <string.h>

typedef struct {
    size_t own;                // columns that are eliminated
    size_t first, extra, side; // where the other groups of columns start
    size_t columns, rows;
} BlockLayout;

static BlockLayout layout_of(size_t n) {
    const size_t own = PPM_DEGREE * n;
    return (BlockLayout){own, own + n, own + 2 * n, own + 2 * n + 2, own + 2 * n + 4, own + n + 2};
}

static double *block_of(const PpmOrbit *orbit, const BlockLayout *at, size_t interval) {
    return orbit->blocks + interval * at->rows * at->columns;
}

// y′ − period·f(y) = 0 at Gauss point k. A pinned state has y = 0 instead.
static bool collocate(PpmOrbit *orbit, const BlockLayout *at, const PpmCurveNewton *newton,
                      size_t interval, size_t k) {
    const size_t n = orbit->n;
    const double span = ppm_orbit_span(orbit, newton->z, interval);
    ppm_orbit_go(orbit, newton->z, interval, orbit->gauss[k]);
    if (!ppm_orbit_evaluate(orbit, false))
        return false;
    for (size_t i = 0; i < n; i++) {
        double *row = block_of(orbit, at, interval) + (n + k * n + i) * at->columns;
        const double *slopes = orbit->jacobian + i * (n + 1);
        const double origin = ppm_orbit_point(orbit, newton->z, interval * PPM_DEGREE)[i];
        if (orbit->field->pinned[i]) {
            row[(k + 1) * n + i] = 1;
            continue;
        }
        row[at->side] = span * orbit->rates[i];
        for (size_t l = 0; l <= PPM_DEGREE; l++) {
            for (size_t j = 0; j < n; j++)
                row[l * n + j] = -span * slopes[j] * orbit->values[k][l];
            row[l * n + i] += orbit->slopes[k][l];
            const double value = ppm_orbit_point(orbit, newton->z, interval * PPM_DEGREE + l)[i];
            row[at->side] -= orbit->slopes[k][l] * (value - origin) / orbit->units[i];
        }
        row[at->extra + PPM_ORBIT_PARAM] = -span * slopes[n] * newton->scale[PPM_ORBIT_PARAM];
        row[at->extra + PPM_ORBIT_LOG_PERIOD] =
            -span * orbit->rates[i] * newton->scale[PPM_ORBIT_LOG_PERIOD];
    }
    return true;
}

// The phase is fixed by making the change from the reference orbit orthogonal to its motion.
static void add_dense_rows(const PpmOrbit *orbit, const BlockLayout *at,
                           const PpmCurveNewton *newton, size_t interval) {
    const size_t n = orbit->n, points = orbit->intervals * PPM_DEGREE;
    double *phase = block_of(orbit, at, interval) + (at->rows - 2) * at->columns,
           *normal = phase + at->columns;
    for (size_t column = 0; column < at->own; column++) {
        const size_t point = interval * PPM_DEGREE + column / n, i = column % n;
        const size_t index = PPM_ORBIT_POINTS + point * n + i;
        if (orbit->field->pinned[i])
            continue;
        const double motion = (ppm_orbit_point(orbit, orbit->reference, point + 1)[i] -
                               ppm_orbit_point(orbit, orbit->reference, point + points - 1)[i]) /
                              orbit->units[i];
        phase[column] += motion;
        phase[at->side] -= motion * (newton->z[index] - orbit->reference[index]) / orbit->units[i];
        normal[column] += newton->normal[index] * orbit->units[i];
    }
}

// Starts an interval's block with the n + 2 rows that are left of the one before.
static void carry_over(const PpmOrbit *orbit, const BlockLayout *at, const PpmCurveNewton *newton,
                       size_t interval) {
    const size_t n = orbit->n;
    double *block = block_of(orbit, at, interval);
    memset(block, 0, at->rows * at->columns * sizeof *block);
    for (size_t i = 0; i < n + 2; i++) {
        double *row = block + (i < n ? i : at->own + i) * at->columns;
        if (interval > 0) {
            const double *left = block_of(orbit, at, interval - 1) + (at->own + i) * at->columns;
            ppm_copy(row, left + at->own, n);
            ppm_copy(row + at->first, left + at->first, (n + 4));
        } else if (i < n) {
            row[i] = 1;
            row[at->first + i] = -1;
        } else if (i == n + 1) {
            for (size_t j = 0; j < PPM_ORBIT_POINTS; j++)
                row[at->extra + j] = newton->normal[j] * newton->scale[j];
            row[at->side + 1] = 1;
        }
    }
}

// Closes the orbit: its last point is its first. This leaves n + 2 equations, in the last block.
static int close_orbit(const PpmOrbit *orbit, const BlockLayout *at) {
    const size_t n = orbit->n;
    double *closed = block_of(orbit, at, orbit->intervals);
    for (size_t i = 0; i < n + 2; i++) {
        const double *left =
            block_of(orbit, at, orbit->intervals - 1) + (at->own + i) * at->columns;
        for (size_t j = 0; j < n + 4; j++)
            closed[i * (n + 4) + j] = left[at->first + j] + (j < n ? left[at->own + j] : 0);
    }
    return ppm_eliminate(closed, n + 2, n + 4, n + 2, n + 2);
}

static void solve_backwards(const PpmOrbit *orbit, const BlockLayout *at, const double *scale,
                            size_t side, double *result) {
    const size_t n = orbit->n;
    double *x = orbit->spare;
    ppm_substitute(block_of(orbit, at, orbit->intervals), n + 4, n + 2, n + 2, n + 2 + side,
                   x + at->first);
    ppm_copy(x, x + at->first, n);
    for (size_t j = 0; j < PPM_ORBIT_POINTS; j++)
        result[j] = x[at->extra + j] * scale[j];
    for (size_t interval = orbit->intervals; interval-- > 0;) {
        ppm_copy(x + at->own, x, n);
        ppm_substitute(block_of(orbit, at, interval), at->columns, at->own, at->side,
                       at->side + side, x);
        for (size_t column = 0; column < at->own; column++)
            result[PPM_ORBIT_POINTS + interval * at->own + column] =
                x[column] * orbit->units[column % n];
    }
}

bool ppm_orbit_solve(PpmOrbit *orbit, PpmCurveNewton *newton) {
    const BlockLayout at = layout_of(orbit->n);
    const PpmBudget budget = orbit->field->budget;
    int sign = 1;
    for (size_t interval = 0; interval < orbit->intervals && sign; interval++) {
        ppm_charge(budget.context,
                   400 + (double)(at.rows * at.columns) * (7 + 0.4 * (double)at.own));
        if (ppm_budget_spent(budget))
            return false;
        carry_over(orbit, &at, newton, interval);
        add_dense_rows(orbit, &at, newton, interval);
        for (size_t k = 0; k < PPM_DEGREE; k++)
            if (!collocate(orbit, &at, newton, interval, k))
                return false;
        sign *=
            ppm_eliminate(block_of(orbit, &at, interval), at.rows, at.columns, at.own, at.rows - 2);
    }
    newton->orientation = sign ? sign * close_orbit(orbit, &at) : 0;
    if (!newton->orientation)
        return false;
    solve_backwards(orbit, &at, newton->scale, 0, newton->step);
    solve_backwards(orbit, &at, newton->scale, 1, newton->tangent);
    return true;
}
