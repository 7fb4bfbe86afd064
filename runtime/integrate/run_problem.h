// What is fixed for a whole run: the model, the options, and the values that follow from them.
#pragma once

#include "runtime/core/context.h"
#include "runtime/core/doubles.h"
#include "runtime/core/error.h"
#include "runtime/core/workspace.h"
#include "runtime/include/ppm.h"

#include <float.h>
#include <math.h>

// The rounding of a result of a few operations, of a sum such as a step, and of a time or a share
// that has been through both. All are relative.
static const double PPM_FEW_ROUNDINGS = 4 * DBL_EPSILON, PPM_SUM_ROUNDING = 16 * DBL_EPSILON,
                    PPM_MANY_ROUNDINGS = 64 * DBL_EPSILON;
// The errors of steps add up, so a state is trusted only to this many times the tolerance.
static const double PPM_ERROR_GROWTH = 100;
// A share of the run that is taken to be brief, until steps have shown the model's own time scale.
static const double PPM_BRIEF_SHARE = 1e-6;

typedef struct {
    const PpmModel *model; // a recompilation replaces it
    size_t n;              // states
    PpmOptions options;
    PpmWorkspace *memory;
    PpmContext warnings; // only to pass them on
    PpmInput input;      // the delays and the switches point it at their own arrays

    double *settings;                   // the parameters, then the initial values; NaN if not set
    double *p, *initial;                // what those come to, likewise in one array
    double *times, *lags, *event_times; // the last two point into the first
    double *lower, *upper, *constants, *scratch;
    double until;
    double smallest; // size of an initial value that is not 0; 0 if there is none
    bool asked[PPM_NEED_JACOBIAN + 1];
} PpmProblem;

PpmProblem ppm_problem(const PpmModel *model, PpmOptions options, PpmWorkspace *memory);
PpmStatus ppm_problem_set(PpmProblem *problem, const char *name, double value, PpmError *error);
// Works out everything from the settings, and checks it.
PpmStatus ppm_problem_prepare(PpmProblem *problem, PpmError *error);
// Goes over to a descriptor that meets the need, if one can be had. It asks only once.
PpmStatus ppm_problem_recompile(PpmProblem *problem, PpmNeed need, PpmError *error);
// The place in `settings` of a parameter or of an initial value, written x or x(0).
PpmStatus ppm_setting_find(const PpmModel *model, const char *name, size_t *index, PpmError *error);
const char *ppm_setting_name(const PpmModel *model, size_t index);

static inline double *ppm_numbers(const PpmProblem *problem, size_t count) {
    return PPM_TAKE(problem->memory, double, count);
}

// The value nearest to y in the domain of state i.
static inline double ppm_inside(const PpmProblem *problem, size_t i, double y) {
    return ppm_lesser(ppm_greater(y, problem->lower[i]), problem->upper[i]);
}

// Calls a generated function, with the delayed values and modes as they stand.
static inline void ppm_call(const PpmProblem *problem, PpmFunction *function, double t,
                            const double *y, double *out) {
    PpmInput input = problem->input;
    input.t = t;
    input.y = y;
    function(&input, out);
}
