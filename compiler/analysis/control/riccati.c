// Solves the algebraic Riccati equation from the stable deflating subspace of a pencil, which an
// ordered generalised Schur form gives (Arnold and Laub, 1984).
#include "compiler/analysis/control/plant.h"

#include "runtime/stability/dense.h"

#include <lapacke.h>

static lapack_logical is_decaying(const double *re, const double *im, const double *scale) {
    (void)im;
    return *re * *scale < 0;
}

static lapack_logical is_shrinking(const double *re, const double *im, const double *scale) {
    return hypot(*re, *im) < fabs(*scale);
}

// With G = B B': ([A, -G; -I, -A'], I) for a flow, and ([A, 0; -I, I], [I, G; 0, A']) for a map.
static void fill_pencil(size_t n, const double *a, const double *inputs, bool discrete,
                        double *left, double *right) {
    const size_t width = 2 * n;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            left[i * width + j] = a[i * n + j];
            (discrete ? right : left)[(n + i) * width + n + j] = (discrete ? 1 : -1) * a[j * n + i];
        }
        (discrete ? right : left)[i * width + n + i] = (discrete ? 1 : -1) * inputs[i] * inputs[i];
        (discrete ? left : right)[(n + i) * width + n + i] = 1;
        left[(n + i) * width + i] = -1;
        right[i * width + i] = 1;
    }
}

// The symmetric solution P.
static double *solve_riccati(Arena *arena, size_t n, const double *a, const double *inputs,
                             bool discrete) {
    const size_t width = 2 * n;
    const int order = (int)width;
    double *left = ARENA_NEW(arena, double, width *width);
    double *right = ARENA_NEW(arena, double, width *width);
    double *basis = ARENA_NEW(arena, double, width *width);
    double *values = ARENA_NEW(arena, double, 3 * width);
    int stable = 0;
    fill_pencil(n, a, inputs, discrete, left, right);
    if (LAPACKE_dgges(LAPACK_ROW_MAJOR, 'N', 'V', 'S', discrete ? is_shrinking : is_decaying, order,
                      left, order, right, order, &stable, values, values + width,
                      values + 2 * width, NULL, order, basis, order) ||
        (size_t)stable != n)
        return NULL;
    // P times the upper half of the basis is the lower half, row by row.
    double *upper = ARENA_NEW(arena, double, n *n), *p = ARENA_NEW(arena, double, n *n);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            upper[j * n + i] = basis[i * width + j];
            p[i * n + j] = basis[(n + i) * width + j];
        }
    return ppm_solve(n, upper, n, p) ? p : NULL;
}

// (I + B' P B)^-1 B' P A
static double *discrete_gains(Arena *arena, size_t n, const double *a, const double *inputs,
                              const double *p) {
    double *cost = ARENA_NEW(arena, double, n *n), *columns = ARENA_NEW(arena, double, n *n);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            cost[i * n + j] = (i == j) + inputs[i] * p[i * n + j] * inputs[j];
            for (size_t k = 0; k < n; k++)
                columns[j * n + i] += inputs[i] * p[i * n + k] * a[k * n + j];
        }
    if (!ppm_solve(n, cost, n, columns))
        return NULL;
    double *gains = ARENA_NEW(arena, double, n *n);
    for (size_t i = 0; i < n * n; i++)
        gains[i] = columns[i % n * n + i / n];
    return gains;
}

double *regulator_gains(Arena *arena, size_t n, const double *a, const double *inputs,
                        bool discrete) {
    double *p = ppm_all_finite(a, n * n) ? solve_riccati(arena, n, a, inputs, discrete) : NULL;
    if (p && discrete)
        return discrete_gains(arena, n, a, inputs, p);
    for (size_t i = 0; p && i < n * n; i++)
        p[i] *= inputs[i / n];
    return p;
}
