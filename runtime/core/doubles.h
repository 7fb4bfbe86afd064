// Small operations on doubles and their arrays, inline because inner loops use them.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline void ppm_copy(double *to, const double *from, size_t count) {
    memcpy(to, from, count * sizeof *to);
}

// These ignore a NaN in `b`. Unlike fmin and fmax they compile to one instruction.
static inline double ppm_lesser(double a, double b) {
    return b < a ? b : a;
}

static inline double ppm_greater(double a, double b) {
    return b > a ? b : a;
}

// Only the exponent of an infinity or a NaN carries into the top bit. This form vectorises.
static inline bool ppm_all_finite(const double *values, size_t count) {
    const uint64_t unit = (uint64_t)1 << 52;
    uint64_t carries = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &values[i], sizeof bits);
        carries |= (bits & 0x7ff * unit) + unit;
    }
    return !(carries >> 63);
}
