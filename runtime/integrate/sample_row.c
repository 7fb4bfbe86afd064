// A row of output at a given time.
#include "runtime/core/error.h"
#include "runtime/integrate/failure.h"
#include "runtime/integrate/map.h"
#include "runtime/integrate/restart.h"
#include "runtime/integrate/run.h"

static void columns_at(const PpmRun *run, const PpmInput *input, double *columns) {
    run->model->column_values(input, columns);
}

// A map takes what is there to take at this step; a flow, what flows in while the state is held.
static PpmStatus ration(PpmRun *run, double t, const double *z, double *columns) {
    double *push = run->domain.push;
    if (run->model->is_map && ppm_map_next(run, t, z, push))
        return run->error->status;
    for (size_t i = 0; i < run->n; i++) {
        const double shortfall = run->model->is_map ? run->values.lower[i] - push[i]
                                 : run->domain.held[i] < 0 && !run->balance.fed[i] ? -push[i]
                                                                                   : 0;
        if (shortfall > 0)
            ppm_domain_ration(run, i, shortfall, columns);
    }
    return PPM_OK;
}

static bool has_harvest(const PpmModel *model) {
    for (size_t c = 0; c < model->column_count; c++)
        if (model->columns[c].kind == PPM_HARVEST)
            return true;
    return false;
}

static PpmStatus fill_columns(PpmRun *run, double t, const double *z, const double *y,
                              double *columns) {
    const PpmModel *model = run->model;
    const bool held = run->domain.held_count, sliding = run->switches.slide_count;
    if (held || sliding)
        ppm_flow_unheld(run, t, z, run->domain.push);
    ppm_delays_read_freely(run, t, z);
    for (size_t j = 0; j < model->delay_count; j++)
        if (ppm_delays_check(run, j, t))
            return run->error->status;
    if (sliding)
        ppm_slides_columns(run, t, y, columns);
    else
        ppm_call(run, model->column_values, t, y, columns);
    if (!ppm_all_finite(columns, model->column_count))
        ppm_limit_fill(run, columns_at, t, y, columns, model->column_count);
    for (size_t c = 0; c < model->column_count; c++)
        if (!isfinite(columns[c]))
            return ppm_fail_column(run, c, t, y);
    return (held || model->is_map) && has_harvest(model) ? ration(run, t, z, columns) : PPM_OK;
}

PpmStatus ppm_run_reach(PpmRun *run, double t, double *z) {
    const double slack = ppm_time_slack(t);
    while (run->t < t - slack)
        if (ppm_run_advance(run))
            return run->error->status;
    if (run->t > t + slack) {
        ppm_segment_state(&run->segment, t, z);
        return PPM_OK;
    }
    if (run->restart_due && ppm_restart(run))
        return run->error->status;
    ppm_copy(z, run->z, run->n);
    return PPM_OK;
}

PpmStatus ppm_run_states(PpmRun *run, double t, double *row) {
    double *z = run->row_z;
    if (ppm_run_reach(run, t, z))
        return run->error->status;
    for (size_t i = 0; i < run->n; i++) {
        if (!isfinite(z[i]))
            return ppm_fail_step(run, i);
        if (run->scale.logged[i])
            row[i] = ppm_domain_nearest(run, i, exp(z[i]));
        else
            row[i] = z[i] = ppm_domain_nearest(run, i, z[i]);
    }
    if (run->domain.held_count && run->balance.count) {
        ppm_delays_read(run, t, z);
        ppm_copy(row, ppm_balance_states(run, t, row), run->n);
    }
    return PPM_OK;
}

static PpmStatus sample(PpmRun *run, double t, double *row) {
    if (ppm_run_states(run, t, row))
        return run->error->status;
    return run->model->column_count ? fill_columns(run, t, run->row_z, row, row + run->n) : PPM_OK;
}

PpmStatus ppm_run_sample(PpmRun *run, double t, double *row, PpmError *error) {
    if (!run->running)
        return ppm_fail(error, PPM_BAD_INPUT, "the run has not been started");
    if (!(t >= run->sampled && t <= run->values.until))
        return ppm_fail(error, PPM_BAD_INPUT, "the time asked for must be from %g to %g, not %g",
                        run->sampled, run->values.until, t);
    run->error = error;
    run->sampled = t;
    run->rows++;
    run->running = sample(run, run->model->is_map ? floor(t) : t, row) == PPM_OK;
    return run->running ? PPM_OK : error->status;
}
