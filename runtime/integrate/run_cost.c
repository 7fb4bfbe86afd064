// What a run costs. The constants are nanoseconds, fitted to runs of 1 to 400 states on a 2 GHz
// core.
#include "runtime/integrate/run.h"

// An evaluation, with its share of the step's own arithmetic.
static const double EVALUATION = 35, EACH_STATE = 12, EACH_OPERATION = 1.5, EACH_READ = 100;
// A look at the solution within a step: for a row, or for the switches in each step and crossing.
static const double LOOK = 150, EACH_SWITCH = 30, LOOKS_IN_STEP = 5, LOOKS_IN_CROSSING = 20;
// A step of CVODE: its vectors, its linear solves, and its share of a factorisation.
static const double STIFF_STEP = 5000, STIFF_STATE = 430, STIFF_ENTRY = 8, STIFF_FILL = 0.1;
// What the system compiler costs, and what an evaluation then saves, for each operation too.
static const double COMPILE_COST = 5e8, COMPILE_COST_EACH = 5e5, SAVING = 15, SAVING_EACH = 0.7;

double ppm_run_cost(const PpmModel *model, const PpmStats *stats, uint64_t rows) {
    const double n = model->state_count, entries = model->entry_count;
    const double evaluation =
        EVALUATION + EACH_STATE * n + EACH_OPERATION * model->cost + EACH_READ * model->read_count;
    const double look = LOOK + evaluation + EACH_SWITCH * model->switch_count;
    const double stiff_step =
        STIFF_STEP + STIFF_STATE * n + (STIFF_ENTRY + STIFF_FILL * entries / n) * entries;
    double looks = (double)rows + LOOKS_IN_CROSSING * (double)stats->crossings;
    for (int method = PPM_RK4; model->switch_count && method < PPM_METHOD_COUNT; method++)
        looks += LOOKS_IN_STEP * (double)stats->steps[method];
    return evaluation * (double)stats->evaluations + look * looks +
           stiff_step * (double)stats->steps[PPM_BDF];
}

bool ppm_compiling_pays(const PpmModel *model, double evaluations) {
    return evaluations * (SAVING + SAVING_EACH * model->cost) >
           COMPILE_COST + COMPILE_COST_EACH * model->cost;
}
