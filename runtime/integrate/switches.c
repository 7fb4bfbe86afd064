#include "runtime/integrate/switches.h"

// While it slides, a value drifts off its threshold by some tolerances.
static const double DRIFT = 10;

PpmSwitches ppm_switches(const PpmPath *path, PpmDelays *delays) {
    PpmProblem *problem = path->problem;
    const PpmModel *model = problem->model;
    const size_t count = model->switch_count, columns = model->column_count;
    size_t room = 0;
    for (size_t k = 0; k < count && room < PPM_MOST_SLIDES; k++)
        room += model->switches[k].in_rates && model->switches[k].kind != PPM_KINK;
    const PpmSwitches switches = {.problem = problem,
                                  .path = path,
                                  .delays = delays,
                                  .mode = ppm_numbers(problem, count),
                                  .before = ppm_numbers(problem, count),
                                  .values = ppm_numbers(problem, 2 * count),
                                  .kept = ppm_numbers(problem, count),
                                  .columns = ppm_numbers(problem, 2 * columns),
                                  .slides = PPM_TAKE(problem->memory, PpmSlide, room),
                                  .slide_room = room,
                                  .shares = ppm_numbers(problem, room)};
    problem->input.mode = switches.mode;
    return switches;
}

void ppm_switches_start(PpmSwitches *switches) {
    switches->slide_count = 0;
    memset(switches->mode, 0, switches->problem->model->switch_count * sizeof(double));
}

// One pass settles the switches that depend on no unsettled one. Returns true if any changed.
static bool fall_once(PpmSwitches *switches, double t, const double *y) {
    const PpmModel *model = switches->problem->model;
    bool changed = false;
    ppm_call(switches->problem, model->switch_values, t, y, switches->values);
    for (size_t k = 0; k < model->switch_count; k++) {
        const double value = switches->values[k];
        if (isnan(value))
            continue;
        const bool staircase = model->switches[k].kind == PPM_STAIRCASE;
        const double mode = staircase ? floor(value) : (value > 0) - (value < 0);
        changed |= mode != switches->mode[k];
        switches->mode[k] = mode;
    }
    return changed;
}

void ppm_switches_fall(PpmSwitches *switches, double t, const double *y) {
    for (unsigned left = switches->problem->model->switch_count; left && fall_once(switches, t, y);)
        left--;
}

void ppm_switches_settle(PpmSwitches *switches) {
    const unsigned count = switches->problem->model->switch_count;
    const double *y = ppm_path_now(switches->path);
    bool changed = true;
    for (unsigned pass = 0; changed && pass <= count; pass++) {
        ppm_delays_settle(switches->delays);
        changed = count && fall_once(switches, switches->path->t, y);
    }
}

bool ppm_switches_touch(PpmSwitches *switches, const PpmSlide *slide, double speed) {
    const PpmProblem *problem = switches->problem;
    const PpmModel *model = problem->model;
    const PpmPath *path = switches->path;
    ppm_call(problem, model->switch_values, path->t, ppm_path_now(path), switches->values);
    const double threshold = model->switches[slide->index].kind == PPM_STAIRCASE ? slide->above : 0;
    return fabs(switches->values[slide->index] - threshold) <=
           DRIFT * problem->options.rtol * switches->values[model->switch_count + slide->index] +
               fabs(speed) * ppm_path_instant(path);
}

void ppm_switches_columns(PpmSwitches *switches, double t, const double *y, double *columns) {
    const PpmProblem *problem = switches->problem;
    const PpmModel *model = problem->model;
    double *below = switches->columns, *above = below + model->column_count;
    ppm_call(problem, switches->slide_count ? model->sliding_columns : model->column_values, t, y,
             columns);
    ppm_copy(below, columns, model->column_count);
    for (size_t s = 0; s < switches->slide_count; s++) {
        const PpmSlide *slide = &switches->slides[s];
        switches->mode[slide->index] = slide->above;
        ppm_call(problem, model->sliding_columns, t, y, above);
        switches->mode[slide->index] = slide->below;
        for (size_t c = 0; c < model->column_count; c++)
            columns[c] += switches->shares[s] * (above[c] - below[c]);
    }
}
