// The limit of a 0/0 is found by moving whatever is 0 slightly off it. Two very near points in
// different directions must agree, which rules out x/(x + y). Two further ones must be closing in
// on the same value, which rules out a false 0 from cancellation, as in (1 - exp(-x))/x.
#include "runtime/integrate/rates.h"

enum { FAR, NEAR, VERY_NEAR, NEAREST };

static const double distances[PPM_LIMIT_PROBES] = {1e-4, 1e-7, 1e-50, 1e-70};

// Smaller values make products underflow, so they count as 0.
static const double NEGLIGIBLE = 1e-100;
// Between the two nearest points, a value that shrinks this much goes to 0, as x^0.1 does, and one
// that changes this little has arrived.
static const double VANISHING = 1e-2, AGREEING = 1e-10;
// Between the two furthest the gap to the limit must shrink this much, as x^0.1 does too, or be no
// more than cancellation leaves at the distance NEAR.
static const double CLOSING = 0.6, CANCELLED = 1e-8;

static double moved(const PpmPath *path, double value, size_t state, size_t variable, int probe) {
    if (!(fabs(value) <= NEGLIGIBLE))
        return value;
    const double reference = path->reference > 0 ? path->reference : 1;
    const double spread = fmod((double)(variable + 1) * (probe == NEAREST ? M_SQRT2 : M_E), 1);
    const bool downwards =
        path->problem->upper[state] <= 0 || (probe == NEAREST && path->problem->lower[state] < 0);
    return (downwards ? -1 : 1) * distances[probe] * (1 + spread) * reference;
}

static double limit_of(const double *probes, size_t stride) {
    const double far = probes[FAR * stride], near = probes[NEAR * stride];
    const double very_near = probes[VERY_NEAR * stride], nearest = probes[NEAREST * stride];
    double limit = NAN;
    if (fabs(nearest) <= VANISHING * fabs(very_near))
        limit = 0;
    else if (fabs(nearest - very_near) <= AGREEING * fabs(nearest))
        limit = nearest;
    const bool closing =
        fabs(near - limit) <= CLOSING * fabs(far - limit) + CANCELLED * fabs(limit);
    return closing && isfinite(far + near + very_near + nearest) ? limit : NAN;
}

void ppm_fill_limits(const PpmRates *rates, bool of_columns, double t, const double *y,
                     double *values) {
    const PpmModel *model = rates->problem->model;
    const size_t n = model->state_count, count = of_columns ? model->column_count : n;
    PpmInput input = rates->problem->input;
    input.y = rates->probed_y;
    input.past = rates->probed_past;
    for (int k = 0; k < PPM_LIMIT_PROBES; k++) {
        double *probe = rates->probes + (size_t)k * count;
        input.t = t == 0 ? distances[k] : t;
        for (size_t i = 0; i < n; i++)
            rates->probed_y[i] = moved(rates->path, y[i], i, i, k);
        for (size_t r = 0; r < model->read_count; r++)
            rates->probed_past[r] =
                moved(rates->path, rates->delays->past[r], model->reads[r].state, n + r, k);
        (of_columns ? model->column_values : model->rate)(&input, probe);
        if (!of_columns)
            ppm_rates_complete(rates, input.y, probe);
    }
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            values[i] = limit_of(rates->probes + i, count);
}
