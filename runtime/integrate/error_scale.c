// The error in a state is measured against the state's own size, however small, because a rare
// population may recover. Three things keep that affordable: a state that rises from exactly 0 has
// a floor until it has left 0 well behind; no state is asked for more than rounding in its rate
// allows; and one with a per-capita rate is carried as its logarithm once it is very rare, which
// also takes it far below the smallest double.
#include "runtime/integrate/run.h"

static const double RISING_FLOOR = 1e-20, STEEP_FLOOR = 1e-60;

// As fractions of a state's peak. The gaps keep the changes, each a restart, rare.
static const double MUST_LOG = 1e-30, MAY_LOG = 1e-12, MUST_NOT_LOG = 1e-4;
static const double NEAR_UNDERFLOW = 1e-200;

void ppm_scale_allocate(PpmRun *run) {
    PpmScale *scale = &run->scale;
    scale->peak = PPM_TAKE(&run->memory, double, run->n);
    scale->floor = PPM_TAKE(&run->memory, double, run->n);
    scale->terms = PPM_TAKE(&run->memory, double, run->n);
    scale->rising = PPM_TAKE(&run->memory, bool, run->n);
    scale->logged = PPM_TAKE(&run->memory, bool, run->n);
}

void ppm_scale_start(PpmRun *run) {
    PpmScale *scale = &run->scale;
    scale->smallest = scale->largest = 0;
    scale->logged_count = 0;
    for (size_t i = 0; i < run->n; i++) {
        const double size = fabs(run->z[i]);
        if (size > 0 && (scale->smallest == 0 || size < scale->smallest))
            scale->smallest = size;
        scale->peak[i] = scale->terms[i] = 0;
        scale->rising[i] = scale->logged[i] = false;
    }
    ppm_scale_update(run);
}

double ppm_scale_reference(const PpmRun *run) {
    return run->scale.smallest > 0 ? run->scale.smallest : run->scale.largest;
}

double ppm_scale_typical(const PpmRun *run, size_t i) {
    return ppm_greater(run->scale.peak[i], run->scale.smallest > 0 ? run->scale.smallest : 1);
}

static bool can_log(const PpmRun *run, size_t i) {
    return run->model->states[i].per_capita && run->z[i] > 0 && run->options.method != PPM_RK4;
}

static bool below(const PpmRun *run, size_t i, double y, double fraction) {
    return y < fraction * ppm_greater(run->scale.peak[i], NEAR_UNDERFLOW);
}

bool ppm_scale_update(PpmRun *run) {
    PpmScale *scale = &run->scale;
    const double *y = ppm_scale_states(run, run->z, run->y);
    bool outdated = false;
    for (size_t i = 0; i < run->n; i++) {
        scale->peak[i] = ppm_greater(scale->peak[i], fabs(y[i]));
        scale->largest = ppm_greater(scale->largest, scale->peak[i]);
        if (scale->logged[i])
            outdated |= !below(run, i, y[i], MUST_NOT_LOG) && !run->pace.stiff;
        else
            outdated |= below(run, i, y[i], MUST_LOG) && can_log(run, i);
    }
    const double reference = ppm_scale_reference(run);
    for (size_t i = 0; i < run->n; i++) {
        // A steep state may come to rest far below the floor of the others.
        const double floor = (run->model->states[i].steep ? STEEP_FLOOR : RISING_FLOOR) *
                             ppm_greater(reference, scale->peak[i]);
        const bool at_zero = y[i] == 0 && run->underflow.shares[i] == 0;
        scale->rising[i] = at_zero || (scale->rising[i] && fabs(y[i]) < floor);
        scale->floor[i] = scale->rising[i] ? floor : 0;
    }
    for (size_t i = run->n - run->model->tangent_count; i < run->n; i++)
        scale->floor[i] = 1;
    if (run->model->magnitude)
        ppm_call(run, run->model->magnitude, run->t, y, scale->terms);
    return outdated;
}

void ppm_scale_assign(PpmRun *run, size_t i, double y) {
    run->scale.logged_count -= run->scale.logged[i];
    run->scale.logged[i] = false;
    run->z[i] = y;
}

void ppm_scale_choose(PpmRun *run) {
    PpmScale *scale = &run->scale;
    for (size_t i = 0; i < run->n; i++) {
        if (scale->logged[i] && !below(run, i, exp(run->z[i]), MAY_LOG)) {
            ppm_scale_assign(run, i, exp(run->z[i]));
        } else if (!scale->logged[i] && can_log(run, i) && below(run, i, run->z[i], MAY_LOG)) {
            scale->logged[i] = true;
            scale->logged_count++;
            run->z[i] = log(run->z[i]);
        }
    }
}

const double *ppm_scale_states(const PpmRun *run, const double *z, double *y) {
    if (!run->scale.logged_count)
        return z;
    for (size_t i = 0; i < run->n; i++)
        y[i] = run->scale.logged[i] ? exp(z[i]) : z[i];
    return y;
}

static inline double slack(const PpmRun *run, size_t i, double h) {
    const double terms = run->scale.terms[i] < INFINITY ? run->scale.terms[i] : 0;
    return rk_slack(run->options.rtol, run->options.atol, run->scale.floor[i], h, terms);
}

double ppm_scale_slack(const PpmRun *run, size_t i, double h) {
    return slack(run, i, h);
}

// A state that sets out from 0 late in a run is known no better than the rounding of t allows.
static inline double clock_slack(const PpmRun *run, size_t i, double end, double h) {
    const double rounding = 4 * DBL_EPSILON * run->t;
    if (rounding < 1e-3 * run->options.rtol * h || run->model->states[i].per_capita ||
        fabs(end) > 1e-6 * ppm_scale_typical(run, i))
        return 0;
    return fabs(end - run->z[i]) * (h > rounding ? rounding / h : 1);
}

void ppm_scale_tolerances(const PpmRun *run, const double *end, double h, const double *damping,
                          double rtol, double *out) {
    // When everything starts from 0, only the step itself tells what is small.
    double first_floor = 0;
    for (size_t i = 0; run->scale.largest == 0 && i < run->n; i++)
        first_floor = ppm_greater(first_floor, RISING_FLOOR * fabs(end[i]));
    for (size_t i = 0; i < run->n; i++) {
        const double size = ppm_greater(fabs(run->z[i]), fabs(end[i]));
        const double memory = damping ? ppm_lesser(h, 1 / damping[i]) : h;
        out[i] = run->scale.logged[i] ? rtol + 16 * DBL_EPSILON * size
                                      : rtol * (size + first_floor) + slack(run, i, memory) +
                                            clock_slack(run, i, end[i], h);
    }
}
