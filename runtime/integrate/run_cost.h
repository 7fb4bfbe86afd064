// What a run costs, worked out from its counts and the model's size. Nothing here reads a clock.
#ifndef RUNTIME_INTEGRATE_RUN_COST_H
#define RUNTIME_INTEGRATE_RUN_COST_H

#include "runtime/include/ppm.h"

#include <stdbool.h>

// In nanoseconds on libtcc, whichever engine did the work, with so many rows sampled.
double ppm_run_cost(const PpmModel *model, const PpmStats *stats, uint64_t rows);
// Whether the system compiler would repay its time over so many evaluations of the model.
bool ppm_compiling_pays(const PpmModel *model, double evaluations);

#endif
