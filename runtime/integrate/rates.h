// The model's rates and columns at a point. Where one has no value it is mended, or else explained.
#pragma once

#include "runtime/integrate/switches.h"

typedef struct {
    const PpmProblem *problem;
    const PpmPath *path;
    PpmDelays *delays;
    PpmSwitches *switches;
    size_t *per_capita, per_capita_count; // the states that have such a rate
    double *inside, *spare;
    double *probed_y, *probed_past, *probes; // for a limit
    // The last evaluation that could not be mended, if `failed`.
    bool failed;
    double failed_t, *failed_y;
} PpmRates;

PpmRates ppm_rates(const PpmPath *path, PpmDelays *delays, PpmSwitches *switches);

// Makes what the model's `rate` gave at y into the rates of z.
static inline void ppm_rates_complete(const PpmRates *rates, const double *y, double *slope) {
    for (size_t k = 0; k < rates->per_capita_count; k++) {
        const size_t i = rates->per_capita[k];
        if (!rates->path->logged[i])
            slope[i] *= y[i];
    }
}

// The rates of z, with the delayed values and the modes as they stand.
static inline void ppm_rates_at(const PpmRates *rates, double t, const double *y, double *slope) {
    ppm_call(rates->problem, rates->problem->model->rate, t, y, slope);
    ppm_rates_complete(rates, y, slope);
}

// Finds values for those of them that are not finite. Returns false if it cannot.
bool ppm_rates_mend(PpmRates *rates, double t, const double *y, double *slope);
// Fails, naming the innermost term that has no value at (t, y).
PpmStatus ppm_rates_fail(PpmRates *rates, double t, const double *y);

// The columns at the point (t, z), whose states are y.
PpmStatus ppm_rates_columns(PpmRates *rates, double t, const double *z, const double *y,
                            double *columns);
// If `shortfall` is above 0, cuts the harvests of state i by that much in all.
void ppm_ration_harvests(const PpmModel *model, size_t i, double shortfall, double *columns);

enum { PPM_LIMIT_PROBES = 4 };
// Replaces each rate, or each column, that is not finite by its limit from inside the domain, where
// there is one.
void ppm_fill_limits(const PpmRates *rates, bool of_columns, double t, const double *y,
                     double *values);
