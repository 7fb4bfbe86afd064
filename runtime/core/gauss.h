// Gaussian elimination, for matrices stored by rows with their right sides as further columns. It
// serves simulators, which have no LAPACK, and eliminations that stop part of the way.
#pragma once

#include <stddef.h>

// Takes row k from the rows below it, so as to clear column k there. The zeros are not written.
static inline void ppm_eliminate_column(double *matrix, size_t rows, size_t columns, size_t k) {
    const double *pivot = matrix + k * columns;
    for (size_t i = k + 1; i < rows; i++) {
        double *row = matrix + i * columns;
        const double factor = row[k] / pivot[k];
        for (size_t j = k + 1; factor != 0 && j < columns; j++)
            row[j] -= factor * pivot[j];
    }
}

// Clears the first `count` columns, with the largest pivots among the first `candidates` rows.
// Returns the sign of the product of pivots and exchanges, or 0 if a pivot is 0 or NaN.
int ppm_eliminate(double *matrix, size_t rows, size_t columns, size_t count, size_t candidates);

// Then solves for x[0..count), given x[count..known), with column `side` as the right side. An
// unknown whose pivot is 0 comes out as 0.
void ppm_substitute(const double *matrix, size_t columns, size_t count, size_t known, size_t side,
                    double *x);
