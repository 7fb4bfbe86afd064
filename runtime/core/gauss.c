#include "runtime/core/gauss.h"

#include <math.h>

int ppm_eliminate(double *matrix, size_t rows, size_t columns, size_t count, size_t candidates) {
    int sign = 1;
    for (size_t k = 0; k < count; k++) {
        double *pivot = matrix + k * columns, *best = pivot;
        for (size_t i = k + 1; i < candidates; i++)
            if (fabs(matrix[i * columns + k]) > fabs(best[k]))
                best = matrix + i * columns;
        for (size_t j = k; best != pivot && j < columns; j++) {
            const double entry = pivot[j];
            pivot[j] = best[j];
            best[j] = entry;
        }
        sign *= (best == pivot ? 1 : -1) * ((pivot[k] > 0) - (pivot[k] < 0));
        if (pivot[k] != 0)
            ppm_eliminate_column(matrix, rows, columns, k);
    }
    return sign;
}

void ppm_substitute(const double *matrix, size_t columns, size_t count, size_t known, size_t side,
                    double *x) {
    for (size_t k = count; k-- > 0;) {
        const double *row = matrix + k * columns;
        double sum = row[side];
        for (size_t j = k + 1; j < known; j++)
            sum -= row[j] * x[j];
        x[k] = row[k] != 0 ? sum / row[k] : 0;
    }
}
