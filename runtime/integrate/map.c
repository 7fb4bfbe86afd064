// The stepper for discrete-time maps.
#include "runtime/integrate/events.h"
#include "runtime/integrate/rates.h"
#include "runtime/integrate/stepper.h"
#include "runtime/integrate/tangent.h"

typedef struct {
    PpmPath *path;
    PpmDelays delays;
    PpmSwitches switches;
    PpmRates rates;
    PpmEvents events;
    double *next;
    bool has_harvest;
} MapStepper;

static void init(void *self, PpmPath *path) {
    MapStepper *map = self;
    const PpmModel *model = path->problem->model;
    map->path = path;
    map->delays = ppm_delays(path, 0);
    map->switches = ppm_switches(path, &map->delays);
    map->rates = ppm_rates(path, &map->delays, &map->switches);
    map->events = ppm_events(path, &map->delays, &map->switches);
    map->next = ppm_numbers(path->problem, model->state_count);
    for (size_t c = 0; c < model->column_count; c++)
        map->has_harvest |= model->columns[c].kind == PPM_HARVEST;
}

static void release(void *self) {
    ppm_delays_free(&((MapStepper *)self)->delays);
}

static void start(void *self) {
    MapStepper *map = self;
    ppm_delays_start(&map->delays);
    ppm_switches_start(&map->switches);
    ppm_events_start(&map->events);
}

static PpmStatus restart(void *self) {
    return ppm_events_run(&((MapStepper *)self)->events);
}

// Finds the state after (t, y), before it is moved into the domain.
static PpmStatus find_next(MapStepper *map, double t, const double *y) {
    const PpmProblem *problem = map->path->problem;
    if (problem->model->read_count)
        ppm_delays_read_freely(&map->delays, t, y);
    ppm_call(problem, problem->model->rate, t, y, map->next);
    if (ppm_all_finite(map->next, problem->n) || ppm_rates_mend(&map->rates, t, y, map->next))
        return PPM_OK;
    return ppm_rates_fail(&map->rates, t, y);
}

static PpmStatus step(void *self, double stop) {
    MapStepper *map = self;
    PpmPath *path = map->path;
    const PpmModel *model = path->problem->model;
    (void)stop; // which is whole, like every time here
    if (find_next(map, path->t, path->z))
        return PPM_FAILED;
    path->segment.t = path->t++;
    path->segment.h = 1;
    for (size_t i = 0; i < model->state_count; i++) {
        path->segment.terms[i] = path->z[i];
        const double inside = ppm_inside(path->problem, i, map->next[i]);
        if (fabs(inside - map->next[i]) > PPM_SUM_ROUNDING * fabs(path->z[i]))
            ppm_path_push_out(path, i, map->next[i], path->t, "");
        path->z[i] = inside;
    }
    if (model->tangent_count)
        ppm_tangents_normalise(model, path->z);
    path->stats.steps[PPM_AUTO]++;
    path->stats.evaluations++;
    path->restart_due = model->event_count;
    return ppm_delays_record(&map->delays);
}

// A harvest takes what is there to take at this step.
static PpmStatus row(void *self, double t, double *z, double *states, double *columns) {
    MapStepper *map = self;
    const PpmProblem *problem = map->path->problem;
    ppm_copy(states, z, problem->n);
    if (!columns)
        return PPM_OK;
    if (ppm_rates_columns(&map->rates, t, z, z, columns) ||
        (map->has_harvest && find_next(map, t, z)))
        return PPM_FAILED;
    for (size_t i = 0; map->has_harvest && i < problem->n; i++)
        ppm_ration_harvests(problem->model, i, problem->lower[i] - map->next[i], columns);
    return PPM_OK;
}

const PpmStepper ppm_map_stepper = {sizeof(MapStepper), init, release, start, restart, step, row};
