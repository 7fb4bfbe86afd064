#include "runtime/integrate/rates.h"

PpmRates ppm_rates(const PpmPath *path, PpmDelays *delays, PpmSwitches *switches) {
    const PpmProblem *problem = path->problem;
    const PpmModel *model = problem->model;
    const size_t n = problem->n;
    PpmRates rates = {problem,
                      path,
                      delays,
                      switches,
                      .per_capita = PPM_TAKE(problem->memory, size_t, n),
                      .inside = ppm_numbers(problem, n),
                      .spare = ppm_numbers(problem, n + model->term_count),
                      .probed_y = ppm_numbers(problem, n),
                      .probed_past = ppm_numbers(problem, model->read_count),
                      .probes = ppm_numbers(problem, PPM_LIMIT_PROBES * (n + model->column_count)),
                      .failed_y = ppm_numbers(problem, n)};
    for (size_t i = 0; rates.per_capita && i < n; i++)
        if (model->states[i].per_capita)
            rates.per_capita[rates.per_capita_count++] = i;
    return rates;
}

static bool fill_from_inside(const PpmRates *rates, double t, double *slope) {
    ppm_rates_at(rates, t, rates->inside, rates->spare);
    for (size_t i = 0; i < rates->problem->n; i++)
        if (!isfinite(slope[i]))
            slope[i] = rates->spare[i];
    return ppm_all_finite(slope, rates->problem->n);
}

// A trial stage may lie outside the domain, or past a switch whose locked branch has no value
// there. Then the nearest point inside, and the branch that applies, stand in.
bool ppm_rates_mend(PpmRates *rates, double t, const double *y, double *slope) {
    const PpmProblem *problem = rates->problem;
    PpmSwitches *switches = rates->switches;
    if (!ppm_all_finite(y, problem->n))
        return false;
    for (size_t i = 0; i < problem->n; i++)
        rates->inside[i] = ppm_inside(problem, i, y[i]);
    if (fill_from_inside(rates, t, slope))
        return true;
    ppm_copy(switches->kept, switches->mode, problem->model->switch_count);
    ppm_switches_fall(switches, t, rates->inside);
    if (!fill_from_inside(rates, t, slope))
        ppm_fill_limits(rates, false, t, rates->inside, slope);
    ppm_copy(switches->mode, switches->kept, problem->model->switch_count);
    if (ppm_all_finite(slope, problem->n))
        return true;
    rates->failed = true;
    rates->failed_t = t;
    ppm_copy(rates->failed_y, rates->inside, problem->n);
    return false;
}

// The first of the values that is not finite, or `count`.
static size_t first_gap(const double *values, size_t count) {
    size_t i = 0;
    while (i < count && isfinite(values[i]))
        i++;
    return i;
}

// A delayed value that has none takes the blame from the term.
static PpmStatus no_value(const PpmRates *rates, const char *what, PpmTerm term, double t,
                          const double *y, size_t focus) {
    const PpmModel *model = rates->problem->model;
    const size_t r = first_gap(rates->delays->past, model->read_count);
    if (r < model->read_count) {
        const PpmDelay *delay = &model->delays[model->reads[r].delay];
        const bool timeless = isnan(rates->delays->times[model->reads[r].delay]);
        focus = model->reads[r].state;
        what = timeless ? "the delay " : "the history of ";
        term = (PpmTerm){timeless ? delay->text : model->states[focus].name, delay->place};
    }
    return ppm_fail_near(rates->path, term.place, t, y, focus, "%s`%s` has no finite value", what,
                         term.name);
}

PpmStatus ppm_rates_fail(PpmRates *rates, double t, const double *y) {
    const PpmProblem *problem = rates->problem;
    const PpmModel *model = problem->model;
    ppm_switches_fall(rates->switches, t, y);
    ppm_call(problem, model->rate, t, y, rates->spare);
    size_t i = first_gap(rates->spare, problem->n);
    if (i == problem->n) // the per-capita rate had a value, but its product overflowed
        for (size_t j = i = 0; j < problem->n; j++)
            i = fabs(y[j]) > fabs(y[i]) ? j : i;
    if (model->term_values) {
        ppm_call(problem, model->term_values, t, y, rates->spare);
        const size_t term = first_gap(rates->spare, model->term_count);
        if (term < model->term_count)
            return no_value(rates, "", model->terms[term], t, y, i);
    }
    return no_value(rates, model->is_map ? "the next step of " : "the rate of ",
                    (PpmTerm){model->states[i].name, model->states[i].place}, t, y, i);
}

PpmStatus ppm_rates_columns(PpmRates *rates, double t, const double *z, const double *y,
                            double *columns) {
    const PpmModel *model = rates->problem->model;
    ppm_delays_read_freely(rates->delays, t, z);
    if (ppm_delays_check(rates->delays, t, false))
        return PPM_FAILED;
    ppm_switches_columns(rates->switches, t, y, columns);
    if (ppm_all_finite(columns, model->column_count))
        return PPM_OK;
    ppm_fill_limits(rates, true, t, y, columns);
    const size_t c = first_gap(columns, model->column_count);
    if (c == model->column_count)
        return PPM_OK;
    return no_value(rates, "", (PpmTerm){model->columns[c].name, model->columns[c].place}, t, y, 0);
}

static bool takes_from(const PpmColumn *column, size_t i, double value) {
    return column->kind == PPM_HARVEST && column->state == i && value > 0;
}

void ppm_ration_harvests(const PpmModel *model, size_t i, double shortfall, double *columns) {
    double wanted = 0;
    for (size_t c = 0; shortfall > 0 && c < model->column_count; c++)
        if (takes_from(&model->columns[c], i, columns[c]))
            wanted += columns[c];
    for (size_t c = 0; wanted > 0 && c < model->column_count; c++)
        if (takes_from(&model->columns[c], i, columns[c]))
            columns[c] *= fmax(wanted - shortfall, 0) / wanted;
}
