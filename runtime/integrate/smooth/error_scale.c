// The error in a state is measured against the state's own size, however small, because a rare
// population may recover. Three things keep that affordable: a state that rises from exactly 0 has
// a floor until it has left 0 well behind; no state is asked for more than rounding in its rate
// allows; and one with a per-capita rate is carried as its logarithm once it is very rare, which
// also takes it far below the smallest double.
#include "runtime/integrate/smooth/error_scale.h"

#include "runtime/integrate/rk_step.h"

// As fractions of the sizes in the model.
static const double RISING_FLOOR = 1e-20, STEEP_FLOOR = 1e-60;

// As fractions of a state's peak. The gaps keep the changes, each a restart, rare.
static const double MUST_LOG = 1e-30, MAY_LOG = 1e-12, MUST_NOT_LOG = 1e-4;
static const double NEAR_UNDERFLOW = 1e-200; // a lower peak is taken to be this
// The rounding of t counts once it is this share of the error allowed in a step, and only for a
// state that is still this small beside its usual size.
static const double CLOCK_MATTERS = 1e-3, SETTING_OUT = 1e-6;

PpmScale ppm_scale(PpmPath *path, const double *sunk) {
    const PpmProblem *problem = path->problem;
    return (PpmScale){problem,
                      path,
                      sunk,
                      .peak = ppm_numbers(problem, problem->n),
                      .floor = ppm_numbers(problem, problem->n),
                      .rising = PPM_TAKE(problem->memory, bool, problem->n),
                      .terms = ppm_numbers(problem, problem->n)};
}

void ppm_scale_start(PpmScale *scale) {
    scale->largest = 0;
    for (size_t i = 0; i < scale->problem->n; i++) {
        scale->peak[i] = scale->terms[i] = 0;
        scale->rising[i] = false;
    }
    ppm_scale_update(scale);
}

double ppm_scale_typical(const PpmScale *scale, size_t i) {
    return ppm_greater(scale->peak[i], scale->problem->smallest > 0 ? scale->problem->smallest : 1);
}

static bool can_log(const PpmScale *scale, size_t i) {
    return scale->problem->model->states[i].per_capita && scale->path->z[i] > 0 &&
           scale->problem->options.method != PPM_RK4;
}

static bool below(const PpmScale *scale, size_t i, double y, double fraction) {
    return y < fraction * ppm_greater(scale->peak[i], NEAR_UNDERFLOW);
}

bool ppm_scale_update(PpmScale *scale) {
    const PpmProblem *problem = scale->problem;
    PpmPath *path = scale->path;
    const size_t n = problem->n;
    const double *y = ppm_path_now(path);
    bool outdated = false;
    for (size_t i = 0; i < n; i++) {
        scale->peak[i] = ppm_greater(scale->peak[i], fabs(y[i]));
        scale->largest = ppm_greater(scale->largest, scale->peak[i]);
        if (path->logged[i])
            outdated |= !below(scale, i, y[i], MUST_NOT_LOG) && !path->implicit;
        else
            outdated |= below(scale, i, y[i], MUST_LOG) && can_log(scale, i);
    }
    path->reference = problem->smallest > 0 ? problem->smallest : scale->largest;
    for (size_t i = 0; i < n; i++) {
        // A steep state may come to rest far below the floor of the others.
        const double floor = (problem->model->states[i].steep ? STEEP_FLOOR : RISING_FLOOR) *
                             ppm_greater(path->reference, scale->peak[i]);
        const bool at_zero = y[i] == 0 && scale->sunk[i] == 0;
        scale->rising[i] = at_zero || (scale->rising[i] && fabs(y[i]) < floor);
        scale->floor[i] = scale->rising[i] ? floor : 0;
    }
    for (size_t i = n - problem->model->tangent_count; i < n; i++)
        scale->floor[i] = 1;
    if (problem->model->magnitude)
        ppm_call(problem, problem->model->magnitude, path->t, y, scale->terms);
    return outdated;
}

void ppm_scale_choose(PpmScale *scale) {
    PpmPath *path = scale->path;
    for (size_t i = 0; i < scale->problem->n; i++) {
        if (path->logged[i] && !below(scale, i, exp(path->z[i]), MAY_LOG)) {
            ppm_path_assign(path, i, exp(path->z[i]));
        } else if (!path->logged[i] && can_log(scale, i) && below(scale, i, path->z[i], MAY_LOG)) {
            path->logged[i] = true;
            path->logged_count++;
            path->z[i] = log(path->z[i]);
        }
    }
}

double ppm_scale_slack(const PpmScale *scale, size_t i, double h) {
    const PpmOptions *options = &scale->problem->options;
    const double terms = scale->terms[i] < INFINITY ? scale->terms[i] : 0;
    return rk_slack(options->rtol, options->atol, scale->floor[i], h, terms);
}

// A state that sets out from 0 late in a run is known no better than the rounding of t allows.
static inline double clock_slack(const PpmScale *scale, size_t i, double end, double h) {
    const double rounding = PPM_FEW_ROUNDINGS * scale->path->t;
    if (rounding < CLOCK_MATTERS * scale->problem->options.rtol * h ||
        scale->problem->model->states[i].per_capita ||
        fabs(end) > SETTING_OUT * ppm_scale_typical(scale, i))
        return 0;
    return fabs(end - scale->path->z[i]) * (h > rounding ? rounding / h : 1);
}

void ppm_scale_tolerances(const PpmScale *scale, const double *end, double h, const double *damping,
                          double rtol, double *out) {
    // When everything starts from 0, only the step itself tells what is small.
    double first_floor = 0;
    for (size_t i = 0; scale->largest == 0 && i < scale->problem->n; i++)
        first_floor = ppm_greater(first_floor, RISING_FLOOR * fabs(end[i]));
    for (size_t i = 0; i < scale->problem->n; i++) {
        const double size = ppm_greater(fabs(scale->path->z[i]), fabs(end[i]));
        const double memory = damping ? ppm_lesser(h, 1 / damping[i]) : h;
        out[i] = scale->path->logged[i]
                     ? rtol + PPM_SUM_ROUNDING * size
                     : rtol * (size + first_floor) + ppm_scale_slack(scale, i, memory) +
                           clock_slack(scale, i, end[i], h);
    }
}
