#include "runtime/integrate/smooth/flow.h"

#include <stdlib.h>

typedef struct PpmRarity {
    double log;
    size_t state;
} Rarity;

// Natural logarithms: of 1e-130, where lifting starts; of the widest gap that it keeps; of 1e-143,
// below which a square underflows; and of 1e-287.
static const double LIFT_FROM = -300, WIDEST_GAP = 30, VERY_RARE = -330, UNDERFLOWING = -660;

PpmFlow ppm_flow(PpmPath *path, PpmRates *rates, PpmHolds *holds) {
    PpmProblem *problem = path->problem;
    const size_t n = problem->n, slides = rates->switches->slide_room;
    const PpmFlow flow = {problem,
                          path,
                          rates,
                          rates->delays,
                          rates->switches,
                          holds,
                          .y = ppm_numbers(problem, n),
                          .lifted = ppm_numbers(problem, n),
                          .spare = ppm_numbers(problem, n),
                          .rarities = PPM_TAKE(problem->memory, Rarity, n),
                          .motion = ppm_numbers(problem, n),
                          .tangent = ppm_numbers(problem, n + problem->model->read_count),
                          .speeds = ppm_numbers(problem, problem->model->switch_count),
                          .changes = ppm_numbers(problem, slides * n),
                          .system = ppm_numbers(problem, slides * (slides + 1))};
    problem->input.tangent = flow.tangent;
    return flow;
}

static int commoner_first(const void *a, const void *b) {
    const double first = ((const Rarity *)a)->log, second = ((const Rarity *)b)->log;
    return (first < second) - (first > second);
}

// A per-capita rate such as y/(x + y) needs the ratios of populations that underflow. They are
// lifted into range, with their order and any ratio that could matter kept.
static void redo_rarest(PpmFlow *flow, double t, const double *z, const double *y, double *slope) {
    const bool *logged = flow->path->logged;
    size_t count = 0;
    for (size_t i = 0; i < flow->problem->n; i++)
        if (logged[i] ? z[i] < LIFT_FROM : y[i] > 0 && y[i] < exp(LIFT_FROM))
            flow->rarities[count++] = (Rarity){logged[i] ? z[i] : log(y[i]), i};
    qsort(flow->rarities, count, sizeof(Rarity), commoner_first);
    if (!count || flow->rarities[count - 1].log > (count > 1 ? VERY_RARE : UNDERFLOWING))
        return;
    ppm_copy(flow->lifted, y, flow->problem->n);
    double previous = LIFT_FROM, lifted = LIFT_FROM;
    for (size_t k = 0; k < count; k++) {
        lifted -= fmin(previous - flow->rarities[k].log, WIDEST_GAP);
        previous = flow->rarities[k].log;
        flow->lifted[flow->rarities[k].state] = exp(lifted);
    }
    ppm_rates_at(flow->rates, t, flow->lifted, flow->spare);
    for (size_t i = 0; i < flow->problem->n; i++)
        if (logged[i])
            slope[i] = flow->spare[i];
}

void ppm_flow_in_modes(PpmFlow *flow, double t, const double *z, double *slope) {
    const PpmHolds *holds = flow->holds;
    const double *y = ppm_path_states(flow->path, z, flow->y);
    const bool balanced = holds->count && holds->steep_count;
    if (balanced)
        y = ppm_balance_states(flow->holds, t, y);
    ppm_rates_at(flow->rates, t, y, slope);
    for (size_t i = 0; balanced && i < flow->problem->n; i++)
        slope[i] = holds->fed[i] ? holds->pushes[i] : slope[i];
    if (flow->path->logged_count && flow->problem->model->has_ratios)
        redo_rarest(flow, t, z, y, slope);
    if (!ppm_all_finite(slope, flow->problem->n))
        ppm_rates_mend(flow->rates, t, y, slope);
}

void ppm_flow_unheld(PpmFlow *flow, double t, const double *z, double *slope) {
    if (flow->problem->model->read_count)
        ppm_delays_read(flow->delays, t, z);
    if (flow->switches->slide_count)
        ppm_slides_rate(flow, t, z, slope);
    else
        ppm_flow_in_modes(flow, t, z, slope);
}

void ppm_flow_plain_rate(void *context, double t, const double *y, double *slope) {
    const PpmFlow *flow = context;
    flow->path->stats.evaluations++;
    if (flow->problem->model->read_count)
        ppm_delays_read(flow->delays, t, y);
    ppm_rates_at(flow->rates, t, y, slope);
    if (!ppm_all_finite(slope, flow->problem->n))
        ppm_rates_mend(flow->rates, t, y, slope);
}

void ppm_flow_rate(void *context, double t, const double *z, double *slope) {
    PpmFlow *flow = context;
    flow->path->stats.evaluations++;
    ppm_flow_unheld(flow, t, z, slope);
    if (flow->holds->count)
        ppm_holds_apply(flow->holds, slope);
}
