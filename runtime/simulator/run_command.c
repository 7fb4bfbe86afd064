// Prints a run as CSV, and feeds its figure on the way.
#include "runtime/integrate/run.h"
#include "runtime/output/csv.h"
#include "runtime/simulator/simulator.h"

#include <inttypes.h>
#include <stdlib.h>

enum { DEFAULT_INTERVALS = 1000 };
static const double MOST_ROWS = 1e10;

const PpmFlag ppm_run_flags[] = {
    {"--step", "DT", "time between rows (default: 1,001 rows; for a map, 1)"},
    {"--stats", NULL, "report the methods that ran and their work"},
    {NULL, NULL, NULL},
};

static void warn(void *host, const char *message) {
    fprintf(stderr, "%s: warning: %s\n", ((const PpmHost *)host)->program, message);
}

static const PpmModel *recompile(void *context, PpmNeed need) {
    const PpmHost *host = context;
    return host->recompile ? host->recompile(host->context, need) : NULL;
}

// The times of the rows: multiples of `step`, and last `until`.
typedef struct {
    double step, until;
    uint64_t intervals;
} RowTimes;

static PpmStatus make_grid(const PpmModel *model, double step, double until, RowTimes *grid,
                           PpmError *error) {
    if (step == 0)
        step = model->is_map ? 1 : until / DEFAULT_INTERVALS;
    if (model->is_map && step != floor(step))
        return ppm_fail(error, PPM_BAD_INPUT, "a map moves in whole steps, so --step cannot be %g",
                        step);
    const double intervals = ceil(until / step * (1 - PPM_SUM_ROUNDING));
    if (intervals > MOST_ROWS)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "that would print %.3g rows, and the limit is %g; raise --step", intervals,
                        MOST_ROWS);
    *grid = (RowTimes){step, until, until > 0 ? (uint64_t)fmax(intervals, 1) : 0};
    return PPM_OK;
}

static void write_header(const PpmModel *model, PpmCsv *csv) {
    ppm_csv_text(csv, "t");
    for (size_t i = 0; i < model->state_count; i++)
        ppm_csv_text(csv, model->states[i].name);
    for (size_t c = 0; c < model->column_count; c++)
        ppm_csv_text(csv, model->columns[c].name);
    ppm_csv_end_row(csv);
}

static bool is_writing(const PpmCsv *csv) {
    return csv->out && !ferror(csv->out);
}

// Stops early if nothing is left to write to; whoever opened the output reports that.
static PpmStatus write_rows(PpmRun *run, const PpmModel *model, RowTimes grid, PpmCsv *csv,
                            PpmRunFigure *drawn, PpmError *error) {
    const size_t width = (size_t)model->state_count + model->column_count;
    double *row = malloc(width * sizeof *row);
    PpmStatus status = row ? PPM_OK : ppm_out_of_memory(error);
    for (uint64_t k = 0; row && !status && k <= grid.intervals && (drawn || is_writing(csv)); k++) {
        k = is_writing(csv) ? k : grid.intervals;
        const double t = k < grid.intervals ? (double)k * grid.step : grid.until;
        status = drawn ? ppm_run_figure_follow(drawn, run, t, error) : PPM_OK;
        status = status ? status : ppm_run_sample(run, t, row, error);
        if (status || !is_writing(csv))
            continue;
        if (k == 0)
            write_header(model, csv);
        ppm_csv_number(csv, t);
        for (size_t i = 0; i < width; i++)
            ppm_csv_number(csv, row[i]);
        ppm_csv_end_row(csv);
    }
    free(row);
    if (drawn)
        ppm_run_figure_finish(drawn, run);
    return status;
}

static void print_stats(const PpmModel *model, PpmStats stats) {
    static const char *const names[PPM_METHOD_COUNT] = {"map", "rk4", "rk5 (Dormand-Prince)",
                                                        "rk8 (DOP853)", "bdf (CVODE, stiff)"};
    fprintf(stderr, "engine: %s\n", model->is_native ? "native" : "tcc");
    for (size_t m = 0; m < PPM_METHOD_COUNT; m++)
        if (stats.steps[m])
            fprintf(stderr, "%s: %" PRIu64 " steps\n", names[m], stats.steps[m]);
    fprintf(stderr,
            "rejected explicit steps: %" PRIu64 "\nevaluations: %" PRIu64 "\njacobians: %" PRIu64
            "\ncrossings: %" PRIu64 "\nevents: %" PRIu64 "\n",
            stats.rejected, stats.evaluations, stats.jacobians, stats.crossings, stats.events);
}

PpmStatus ppm_run_perform(const PpmHost *host, const PpmArguments *arguments, FILE *out,
                          PpmRunFigure *drawn, PpmError *error) {
    PpmSolverChoice choice;
    if (ppm_solver_read(arguments, &choice, error))
        return error->status;
    choice.options.warn = warn;
    choice.options.recompile = recompile;
    choice.options.context = (void *)host;
    PpmRun *run = ppm_run_new(host->model, &choice.options, error);
    if (!run)
        return error->status;
    ppm_run_limit(run, host->budget);
    RowTimes grid = {0};
    PpmCsv csv = {.out = out, .digits = choice.digits};
    const bool failed =
        ppm_apply_settings(host, arguments, run, error) || ppm_run_start(run, error) ||
        make_grid(host->model, choice.options.step, ppm_run_until(run), &grid, error) ||
        (drawn && ppm_run_figure_start(drawn, run, arguments, error)) ||
        write_rows(run, host->model, grid, &csv, drawn, error);
    if (ppm_argument(arguments, "--stats"))
        print_stats(ppm_run_path(run)->problem->model, ppm_run_stats(run));
    ppm_run_free(run);
    return failed ? error->status : PPM_OK;
}

PpmStatus ppm_run_command(const PpmHost *host, const PpmArguments *arguments, FILE *out,
                          PpmError *error) {
    if (ppm_plot_prepare(arguments, error))
        return error->status;
    PpmRunFigure drawn = {.figure = ppm_figure(host->model->title)};
    const PpmStatus status = ppm_run_perform(
        host, arguments, out, ppm_argument(arguments, "--plot") ? &drawn : NULL, error);
    return ppm_plot_save(arguments, host->program, &drawn.figure, status, error);
}
