// While sliding, the rates are those with every slide on its lower side, plus a share of the change
// that each makes on its upper side. The shares are those that keep every threshold's value still.
#include "runtime/core/gauss.h"
#include "runtime/integrate/smooth/flow.h"

// Fills flow->speeds with how fast each switch's value moves if z moves at `slope`.
static void measure_speeds(PpmFlow *flow, double t, const double *z, const double *slope) {
    const PpmProblem *problem = flow->problem;
    const double *y = ppm_path_states(flow->path, z, flow->y);
    for (size_t i = 0; i < problem->n; i++)
        flow->tangent[i] = flow->path->logged[i] ? y[i] * slope[i] : slope[i];
    if (flow->holds->count)
        ppm_holds_apply(flow->holds, flow->tangent);
    ppm_delays_slopes(flow->delays, t, flow->tangent, flow->tangent + problem->n);
    ppm_call(problem, problem->model->switch_slopes, t, y, flow->speeds);
}

void ppm_slides_rate(PpmFlow *flow, double t, const double *z, double *slope) {
    PpmSwitches *switches = flow->switches;
    const size_t m = switches->slide_count, width = m + 1, n = flow->problem->n;
    for (size_t s = 0; s < m; s++)
        switches->mode[switches->slides[s].index] = switches->slides[s].below;
    ppm_flow_in_modes(flow, t, z, slope);
    measure_speeds(flow, t, z, slope);
    for (size_t r = 0; r < m; r++)
        flow->system[r * width + m] = -flow->speeds[switches->slides[r].index];
    for (size_t s = 0; s < m; s++) {
        const PpmSlide *slide = &switches->slides[s];
        double *change = flow->changes + s * n;
        switches->mode[slide->index] = slide->above;
        ppm_flow_in_modes(flow, t, z, change);
        switches->mode[slide->index] = slide->below;
        measure_speeds(flow, t, z, change);
        for (size_t r = 0; r < m; r++)
            flow->system[r * width + s] =
                flow->speeds[switches->slides[r].index] + flow->system[r * width + m];
        for (size_t i = 0; i < n; i++)
            change[i] -= slope[i];
    }
    ppm_eliminate(flow->system, m, width, m, m);
    ppm_substitute(flow->system, width, m, m, m, switches->shares);
    for (size_t s = 0; s < m; s++)
        for (size_t i = 0; i < n; i++)
            slope[i] += switches->shares[s] * flow->changes[s * n + i];
}

// How fast switch k's value moves in the given mode, with the present slides going on.
static double speed_in_mode(PpmFlow *flow, size_t k, double mode) {
    const double kept = flow->switches->mode[k];
    flow->switches->mode[k] = mode;
    ppm_flow_unheld(flow, flow->path->t, flow->path->z, flow->motion);
    measure_speeds(flow, flow->path->t, flow->path->z, flow->motion);
    flow->switches->mode[k] = kept;
    return flow->speeds[k];
}

// 0 if both sides push towards the threshold; otherwise the side that the motion leaves by.
static int way_out(PpmFlow *flow, const PpmSlide *slide) {
    if (!(speed_in_mode(flow, slide->index, slide->above) < 0))
        return 1;
    return speed_in_mode(flow, slide->index, slide->below) > 0 ? 0 : -1;
}

static void end_slides(PpmFlow *flow) {
    PpmSwitches *switches = flow->switches;
    for (size_t s = switches->slide_count; s-- > 0;) {
        const PpmSlide slide = switches->slides[s];
        switches->slides[s] = switches->slides[--switches->slide_count];
        const int side = way_out(flow, &slide);
        if (side == 0)
            switches->slides[switches->slide_count++] = slide;
        switches->mode[slide.index] = side > 0 ? slide.above : slide.below;
        switches->before[slide.index] = switches->mode[slide.index];
    }
}

// Whether switch k has just come to a threshold, and if so which.
static bool at_threshold(const PpmSwitches *switches, size_t k, PpmSlide *slide) {
    const double mode = switches->mode[k], before = switches->before[k];
    const PpmSwitch *description = &switches->problem->model->switches[k];
    if (!description->in_rates || description->kind == PPM_KINK)
        return false;
    if (description->kind == PPM_STAIRCASE) {
        *slide = (PpmSlide){k, fmin(mode, before), fmax(mode, before)};
        return fabs(mode - before) == 1;
    }
    *slide = (PpmSlide){k, -1, 1};
    return mode == 0 || mode != before;
}

// A switch that changed because something jumped does not touch its threshold.
PpmStatus ppm_slides_settle(PpmFlow *flow) {
    PpmSwitches *switches = flow->switches;
    end_slides(flow);
    for (size_t k = 0; k < flow->problem->model->switch_count; k++) {
        PpmSlide slide;
        if (!at_threshold(switches, k, &slide) || way_out(flow, &slide) != 0 ||
            !ppm_switches_touch(switches, &slide, speed_in_mode(flow, k, switches->before[k])))
            continue;
        if (switches->slide_count == switches->slide_room) {
            const PpmPlace place = flow->problem->model->switches[k].place;
            return ppm_fail(flow->path->error, PPM_FAILED,
                            "%s:%u: at t = %.7g the solution slides along more than %d thresholds "
                            "at once; smooth them, with tanh for example",
                            place.file, place.line, flow->path->t, PPM_MOST_SLIDES);
        }
        switches->slides[switches->slide_count++] = slide;
        switches->mode[k] = slide.below;
    }
    return PPM_OK;
}
