// LAPACK stores by columns, so it sees the transpose of our matrices. The calls below allow for
// that instead of copying.
#include "runtime/stability/dense.h"

#include <alloca.h>
#include <complex.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>

// Work space for each row: what LAPACK needs, and what its blocked routines want for large orders.
enum { LEAST_WORK = 4, BLOCKED_WORK = 132, LARGEST_UNBLOCKED = 64 };
// The rounding of the QR algorithm, relative to the matrix's norm.
static const double QR_ROUNDING = 4 * DBL_EPSILON;
static const double HARMLESS_OVERRUN = 0.01; // seconds: too brief to be noticed

// Pivots go on the stack: there are only n, beside a matrix of n × n that already fits in memory.
#define PIVOTS(n) ((int *)alloca(((n) + 1) * sizeof(int)))

double ppm_solve_work(size_t n, size_t count, bool is_complex) {
    const double order = (double)n, sides = (double)count;
    return 250 + 80 * order + order * order * (order / 3 + sides + 4) * (is_complex ? 3 : 1.4);
}

double ppm_eigen_work(size_t n, bool is_complex, bool with_errors) {
    const double order = (double)n;
    return 1500 + order * order * (order + 40) * (is_complex ? 22 : with_errors ? 17 : 7);
}

bool ppm_afford(PpmBudget budget, double work) {
    if (work * PPM_NANOSECOND > fmax(ppm_budget_left(budget), HARMLESS_OVERRUN))
        return false;
    ppm_charge(budget.context, work);
    return true;
}

double ppm_dot(size_t n, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

double ppm_largest(size_t count, const double *values) {
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        if (fabs(values[i]) > largest)
            largest = fabs(values[i]);
    return largest;
}

static bool all_finite_complex(size_t count, const PpmComplex *values) {
    return ppm_all_finite((const double *)values, 2 * count);
}

bool ppm_lu_factor(size_t n, double *a, int *pivots) {
    const int order = (int)n;
    return n == 0 || (ppm_all_finite(a, n * n) &&
                      LAPACKE_dgetf2_work(LAPACK_COL_MAJOR, order, order, a, order, pivots) == 0);
}

void ppm_lu_solve(size_t n, const double *factors, const int *pivots, size_t count, double *b) {
    const int order = (int)n;
    if (n > 0)
        LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'T', order, (int)count, factors, order, pivots, b,
                            order);
}

bool ppm_solve(size_t n, double *a, size_t count, double *b) {
    int *pivots = PIVOTS(n);
    if (!ppm_lu_factor(n, a, pivots))
        return false;
    ppm_lu_solve(n, a, pivots, count, b);
    return ppm_all_finite(b, n * count);
}

bool ppm_solve_complex(size_t n, PpmComplex *a, size_t count, PpmComplex *b) {
    const int order = (int)n;
    int *pivots = PIVOTS(n);
    const bool regular = n > 0 && all_finite_complex(n * n, a) &&
                         LAPACKE_zgetf2_work(LAPACK_COL_MAJOR, order, order, a, order, pivots) == 0;
    if (regular)
        LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'T', order, (int)count, a, order, pivots, b, order);
    return regular && all_finite_complex(n * count, b);
}

// Entry i of eigenvector k, from LAPACK's packing of a pair into two real columns.
static PpmComplex vector_entry(size_t n, const double *vectors, const double *imaginary, size_t k,
                               size_t i) {
    if (imaginary[k] == 0)
        return vectors[k * n + i];
    const size_t first = imaginary[k] > 0 ? k : k - 1;
    return vectors[first * n + i] + I * vectors[(first + 1) * n + i];
}

// |y|ᵀ E |x| / |y* x|: how far errors E in the entries move eigenvalue k.
static double entry_effect(size_t n, const double *entry_errors, const double *left,
                           const double *right, const double *imaginary, size_t k, double *sizes) {
    PpmComplex product = 0;
    for (size_t i = 0; i < n; i++) {
        const PpmComplex y = vector_entry(n, left, imaginary, k, i);
        product += conj(y) * vector_entry(n, right, imaginary, k, i);
        sizes[i] = cabs(y);
    }
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum +=
            cabs(vector_entry(n, right, imaginary, k, i)) * ppm_dot(n, entry_errors + i * n, sizes);
    return sum > 0 ? sum / cabs(product) : 0;
}

static size_t lapack_room(size_t n) {
    return n * (n > LARGEST_UNBLOCKED ? BLOCKED_WORK : LEAST_WORK);
}

size_t ppm_eigen_room(size_t n) {
    return n * (3 * n + 5) + lapack_room(n);
}

bool ppm_eigenvalues(size_t n, const double *a, const double *entry_errors, PpmComplex *values,
                     double *errors, double *room) {
    const size_t area = n * n;
    double *copy = room, *left = copy + area, *right = left + area, *real = right + area,
           *imaginary = real + n;
    double *scale = imaginary + n, *condition = scale + n, *spare = condition + n, norm = 0;
    ppm_copy(copy, a, area);
    const char vectors = errors ? 'V' : 'N';
    int order = (int)n, low = 0, high = 0;
    const bool done =
        n == 0 || (ppm_all_finite(a, area) &&
                   LAPACKE_dgeevx_work(LAPACK_COL_MAJOR, 'B', vectors, vectors, errors ? 'E' : 'N',
                                       order, copy, order, real, imaginary, left, order, right,
                                       order, &low, &high, scale, &norm, condition, spare,
                                       spare + n, (int)lapack_room(n), NULL) == 0);
    for (size_t k = 0; done && k < n; k++) {
        values[k] = real[k] + I * imaginary[k];
        if (errors)
            errors[k] = QR_ROUNDING * norm / fmax(condition[k], DBL_EPSILON);
        if (errors && entry_errors)
            errors[k] += entry_effect(n, entry_errors, left, right, imaginary, k, spare);
    }
    return done;
}

bool ppm_eigenvalues_complex(size_t n, PpmComplex *a, PpmComplex *values, double *room) {
    bool real = true;
    for (size_t i = 0; i < n * n && real; i++)
        real = cimag(a[i]) == 0;
    if (real) { // which is several times quicker
        double *parts = (double *)a;
        for (size_t i = 0; i < n * n; i++)
            parts[i] = parts[2 * i];
        return ppm_eigenvalues(n, parts, NULL, values, NULL, room);
    }
    const int order = (int)n;
    return all_finite_complex(n * n, a) &&
           LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'N', order, a, order, values, NULL, 1, NULL, 1,
                              (PpmComplex *)(room + 2 * n), (int)lapack_room(n) / 2, room) == 0;
}

// Inverse iteration, which unlike singular values does not mistake a slow mode for the null one.
static void iterate_inverse(size_t n, const PpmComplex *factors, const int *pivots, char transpose,
                            PpmComplex *vector) {
    const int order = (int)n;
    for (size_t i = 0; i < n; i++)
        vector[i] = sqrt((double)i + M_PI);
    for (int round = 0; round < 3; round++) {
        LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, transpose, order, 1, factors, order, pivots, vector,
                            order);
        PpmComplex largest = 0;
        for (size_t i = 0; i < n; i++)
            if (cabs(vector[i]) > cabs(largest))
                largest = vector[i];
        for (size_t i = 0; i < n; i++)
            vector[i] /= largest;
    }
}

bool ppm_null_vectors(size_t n, PpmComplex *a, PpmComplex *left, PpmComplex *right) {
    int *pivots = PIVOTS(n);
    if (n == 0 || !all_finite_complex(n * n, a))
        return false;
    const double size = ppm_largest(2 * n * n, (const double *)a);
    LAPACKE_zgetf2_work(LAPACK_COL_MAJOR, (int)n, (int)n, a, (int)n, pivots);
    for (size_t i = 0; i < n; i++)
        if (a[i * n + i] == 0)
            a[i * n + i] = DBL_EPSILON * DBL_EPSILON * (size > 0 ? size : 1);
    iterate_inverse(n, a, pivots, 'N', left);
    iterate_inverse(n, a, pivots, 'T', right);
    return all_finite_complex(n, left) && all_finite_complex(n, right);
}
