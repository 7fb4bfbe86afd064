// Dense linear algebra by LAPACK, for matrices stored by rows. Each function returns false when
// the matrix is singular or not finite, or when LAPACK does not converge. None takes memory from
// the heap, so running out of it is never mistaken for one of those.
#pragma once

#include "runtime/core/context.h"
#include "runtime/core/doubles.h"

typedef double _Complex PpmComplex;

double ppm_dot(size_t n, const double *a, const double *b);
double ppm_largest(size_t count, const double *values); // in magnitude

// Factors `a` in place, for the function that follows. `pivots` has room for n.
bool ppm_lu_factor(size_t n, double *a, int *pivots);
// Solves a x = b in place for `count` right sides, stored one after another.
void ppm_lu_solve(size_t n, const double *factors, const int *pivots, size_t count, double *b);

// The same in one call, which destroys `a`.
bool ppm_solve(size_t n, double *a, size_t count, double *b);
bool ppm_solve_complex(size_t n, PpmComplex *a, size_t count, PpmComplex *b);

// What those take on the reference machine, in nanoseconds, for callers to charge. These, and the
// numbers in this folder's other charges, are fitted to timings of models of 1 to 50 states.
double ppm_solve_work(size_t n, size_t count, bool is_complex);
double ppm_eigen_work(size_t n, bool is_complex, bool with_errors);
// LAPACK cannot be interrupted. So this charges such work beforehand, or else refuses it.
bool ppm_afford(PpmBudget budget, double work);

size_t ppm_eigen_room(size_t n); // the doubles that `room` must hold below
// Eigenvalues in no order, but that a pair is adjacent, its positive imaginary part first. Unless
// `errors` is NULL it gets first-order error bounds, which cover rounding and the absolute errors
// `entry_errors` (n × n, or NULL) in `a`.
bool ppm_eigenvalues(size_t n, const double *a, const double *entry_errors, PpmComplex *values,
                     double *errors, double *room);
// This destroys `a`.
bool ppm_eigenvalues_complex(size_t n, PpmComplex *a, PpmComplex *values, double *room);

// Vectors with a·right ≈ 0 and leftᵀ·a ≈ 0 (no conjugate), whose largest entry is 1, for a nearly
// singular `a`, which is destroyed.
bool ppm_null_vectors(size_t n, PpmComplex *a, PpmComplex *left, PpmComplex *right);
