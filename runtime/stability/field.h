// Evaluates a PpmSystem on one face of its domain. States that are 0 and stay so are pinned: their
// equations are set aside, so that branches within a face and across it never meet in one system.
#pragma once

#include "runtime/stability/curve.h"
#include "runtime/stability/parametric_system.h"

// As shares of an unknown's scale or floor: what is only rounding, and what is left of a state
// that was extrapolated to 0.
static const double PPM_ROUNDING = 1e-13, PPM_LEFT_AT_EDGE = 1e-7;
// A floor is about this many times smaller than the least typical value.
enum { PPM_FLOORS_PER_SIZE = 30 };

typedef struct {
    const PpmSystem *system;
    PpmBudget budget;
    double seconds;          // all that the budget held at first
    bool out_of_budget;      // a spectrum or a branch was given up for needing more
    PpmWorkspace *workspace; // whose `failed` also records the failures of passing allocations
    size_t n, width;         // width is n + 2
    size_t direction_size;   // see parametric_system.h
    PpmRange ranges[2];
    double *floors;   // by unknown: the size below which its changes are not judged relatively
    double *ceilings; // by state: the largest size expected
    double *lowest, *highest; // by state: the extremes of the typical points
    bool *pinned;

    double *rates, *roundings, *slopes;            // from ppm_field_rates()
    double *matrices, *errors, *lags, *lag_slopes; // from ppm_field_linearise()
    double *observed;                              // from ppm_field_observe()
    double *inputs, *moved;
} PpmField;

// `usual` holds the parameters' own values, which hint at their scales.
void ppm_field_init(PpmField *field, const PpmSystem *system, const PpmRange ranges[2],
                    const double usual[2], PpmBudget budget, PpmWorkspace *workspace);
// Sets the states' floors and ceilings from `count` typical points, or else from `fallback`.
void ppm_field_calibrate(PpmField *field, const double *const *points, size_t count,
                         const double *fallback);
void ppm_field_scale(const PpmField *field, const double *z, double *scale);
double ppm_field_scale_of(const PpmField *field, const double *z, size_t i);
// The largest relative difference in any unknown.
double ppm_field_separation(const PpmField *field, const double *a, const double *b);
// How many times its ceiling the largest state is.
double ppm_field_excess(const PpmField *field, const double *z);

// Pins the largest invariant set of states that are 0 in z and not `excited` (which may be NULL).
void ppm_field_pin(PpmField *field, const double *z, const bool *excited);
// Rounds to 0 the states that are negligible beside their floors.
void ppm_field_tidy(const PpmField *field, double *z, double tolerance);

// Each returns whether the results are finite.
bool ppm_field_rates(PpmField *field, const double *z);
bool ppm_field_linearise(PpmField *field, const double *z);
// Calls a kernel whose first input is z and whose others are in place in field->inputs.
bool ppm_field_call(PpmField *field, PpmCountedKernel kernel, const double *z, double *outputs,
                    size_t count);
void ppm_field_margins(const PpmField *field, const double *z, double *margins);
const double *ppm_field_observe(PpmField *field, const double *z);

// Fills the first n rows of a Newton system with `size` columns, and their residuals.
bool ppm_field_equations(PpmField *field, size_t size, double *matrix, PpmCurveNewton *newton);

// Leaves `spectrum` empty if there is none, or too many roots are unstable. With delays it lists at
// least `wanted` roots.
void ppm_field_spectrum(PpmField *field, const double *z, size_t wanted, PpmSpectrum *spectrum);
// Whether something pinned would grow, at the point last linearised.
bool ppm_field_is_invaded(PpmField *field);
