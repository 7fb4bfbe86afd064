// States that are drained faster than time can resolve.
//
// In x' = y - sqrt(x), as y dies away, x turns stiff without limit. Once such a state's whole stock
// is turned over in next to no time, it is held at 0 as far as the methods go, and the rates see
// it at the value where its drain balances its inflow. This is only for states marked `steep`.
#include "runtime/core/bounded_newton.h"
#include "runtime/integrate/smooth/holds.h"

// Times of turnover, as fractions of t. The gaps keep a state from going in and out.
static const double NOTICED = 1e-11, HELD = 1e-10, RELEASED = 1e-9;
// An inflow whose balance would underflow, and a drain that matches its inflow to rounding.
static const double NEGLIGIBLE = 1e-270, BALANCED = 1e-14;

enum { MOST_ROUNDS = 40 };

static double rate_at(PpmHolds *holds, double t, size_t i, double value) {
    holds->y[i] = value;
    ppm_call(holds->problem, holds->problem->model->rate, t, holds->y, holds->rates);
    return holds->rates[i];
}

// The drain is close to a power of the state, so Newton's method works on their logarithms, with
// the power taken from the last two points. `excess` is the logarithm of drain over inflow.
typedef struct {
    PpmHolds *holds;
    size_t state;
    double t, inflow, log_y, excess, power, stride;
} BalanceSearch;

static PpmNewtonStep find_stride(void *context) {
    BalanceSearch *search = context;
    if (!(fabs(search->excess) > BALANCED))
        return PPM_NO_STEP;
    search->stride = -search->excess / search->power;
    if (search->log_y + search->stride >= log(DBL_MIN))
        return PPM_NEXT_STEP;
    search->log_y = -INFINITY;
    return PPM_NO_STEP;
}

// Too far down, the drain is lost in the rounding of the inflow.
static bool shows_drain(void *context, const double *log_y) {
    BalanceSearch *search = context;
    const double rate = rate_at(search->holds, search->t, search->state, exp(*log_y));
    const double excess = log1p(-rate / search->inflow);
    if (!isfinite(excess))
        return false;
    const double power = (excess - search->excess) / (*log_y - search->log_y);
    search->power = power > 0 ? power : search->power;
    search->excess = excess;
    return true;
}

static double find_balance(PpmHolds *holds, double t, size_t i, double inflow, double above) {
    BalanceSearch search = {holds, i, t, inflow, log(above), log1p(-holds->pushes[i] / inflow),
                            1,     0};
    ppm_bounded_newton(&(PpmBoundedNewton){1, &search.log_y, &search.stride, MOST_ROUNDS,
                                           .context = &search, .find_step = find_stride,
                                           .is_inside = shows_drain, .trial = &(double){0}});
    return exp(search.log_y);
}

static void balance_state(PpmHolds *holds, double t, size_t i, double turnover) {
    const double inflow = rate_at(holds, t, i, 0), most = turnover * t * inflow;
    holds->fed[i] = inflow > 0;
    if (inflow >= NEGLIGIBLE) {
        holds->pushes[i] = rate_at(holds, t, i, most);
        holds->y[i] = holds->pushes[i] < 0 ? find_balance(holds, t, i, inflow, most) : most;
    } else if (holds->fed[i]) {
        holds->pushes[i] = -NEGLIGIBLE;
    }
}

const double *ppm_balance_states(PpmHolds *holds, double t, const double *y) {
    for (size_t i = 0; i < holds->problem->n; i++)
        holds->y[i] = ppm_inside(holds->problem, i, y[i]);
    for (size_t k = 0; k < holds->steep_count; k++) {
        const size_t i = holds->steep[k];
        holds->fed[i] = false;
        if (holds->side[i] < 0)
            balance_state(holds, t, i, RELEASED);
    }
    for (size_t i = 0; i < holds->problem->n; i++)
        holds->y[i] = holds->fed[i] ? holds->y[i] : y[i];
    return holds->y;
}

// Whether state i, and its balance too, are turned over within that fraction of t. It leaves the
// balance in holds->y.
static bool is_drained(PpmHolds *holds, size_t i, double turnover) {
    const PpmPath *path = holds->path;
    if (path->z[i] > turnover * path->t * holds->terms[i] && path->z[i] > 0)
        return false;
    ppm_copy(holds->y, ppm_path_now(path), holds->problem->n);
    balance_state(holds, path->t, i, turnover);
    const bool drained = holds->fed[i] && holds->pushes[i] < 0;
    holds->fed[i] = false;
    return drained;
}

bool ppm_balance_is_due(PpmHolds *holds) {
    for (size_t k = 0; k < holds->steep_count; k++)
        if (!holds->side[holds->steep[k]] && is_drained(holds, holds->steep[k], NOTICED))
            return true;
    return false;
}

void ppm_balance_settle(PpmHolds *holds) {
    double *z = holds->path->z;
    for (size_t k = 0; k < holds->steep_count; k++) {
        const size_t i = holds->steep[k];
        const bool was_held = holds->side[i] < 0 && z[i] == 0; // an event may have moved it
        holds->fed[i] = false;
        if (is_drained(holds, i, was_held ? RELEASED : HELD)) {
            z[i] = 0;
            holds->since[i] = holds->path->t;
            holds->count++;
            holds->side[i] = -1;
        } else {
            z[i] = was_held ? holds->y[i] : z[i];
            holds->side[i] = 0;
        }
    }
}
