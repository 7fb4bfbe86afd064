// Notices when states that sank below the smallest double would have come back.
#pragma once

#include "runtime/integrate/path.h"

typedef struct {
    const PpmPath *path;
    double *past;          // the delayed values, which it overwrites
    double *shares;        // of each sunk state in their total; 0 for the others
    size_t count;          // that are sunk
    double depth, deepest; // the logarithm of their total, from where they sank
    double *y, *with, *without;
    bool reported;
} PpmUnderflow;

PpmUnderflow ppm_underflow(const PpmPath *path, double *past);
void ppm_underflow_start(PpmUnderflow *underflow);
// After each step. A state that is `rising` from 0 has not sunk.
void ppm_underflow_review(PpmUnderflow *underflow, const bool *rising);
