// Prints a sweep as CSV. Interrupts are held while rows are on their way out, so that Ctrl-C leaves
// whole rows.
#include "runtime/core/files.h"
#include "runtime/integrate/run_problem.h"
#include "runtime/output/csv.h"
#include "runtime/output/progress.h"
#include "runtime/simulator/sweep_parts.h"

#include <unistd.h>

typedef struct {
    size_t count;
    char first[sizeof(PpmError)];
} NoteTally;

typedef struct {
    const PpmSweep *sweep;
    PpmCsv csv;            // whose `out` is NULL if there is only the figure
    PpmSweepFigure *drawn; // or NULL
    PpmProgress progress;
    bool on_screen, writing;
    sigset_t signals;
    size_t done;
    NoteTally failures, warnings;
} SweepPrinter;

static void write_name(SweepPrinter *printer, const char *name, const char *ending) {
    char text[1024];
    snprintf(text, sizeof text, "%s%s", name, ending);
    ppm_csv_text(&printer->csv, text);
}

static void write_header(SweepPrinter *printer) {
    const PpmSweep *sweep = printer->sweep;
    const PpmModel *model = sweep->model;
    for (size_t a = 0; a < sweep->axis_count; a++) {
        const size_t setting = sweep->axes[a].setting;
        write_name(printer, ppm_setting_name(model, setting),
                   setting < model->param_count ? "" : "(0)");
    }
    for (size_t k = 0; k < ppm_sweep_width(sweep); k++) {
        static const char *const endings[] = {"_min", "_max", "_mean"};
        char number[32];
        snprintf(number, sizeof number, "%zu", k + 1);
        if (sweep->measure == PPM_LYAPUNOV)
            write_name(printer, "lyapunov", number);
        else if (sweep->measure == PPM_RANGE)
            write_name(printer, model->states[k / 3].name, endings[k % 3]);
        else
            write_name(printer, model->states[sweep->measure == PPM_ORBIT ? sweep->of : k].name,
                       "");
    }
    ppm_csv_text(&printer->csv, "status");
    ppm_csv_end_row(&printer->csv);
}

static bool has_output(const SweepPrinter *printer) {
    return printer->csv.out && !ferror(printer->csv.out);
}

static void start_writing(SweepPrinter *printer) {
    if (printer->writing)
        return;
    printer->signals = ppm_hold_interrupts();
    printer->writing = true;
    if (printer->on_screen)
        ppm_progress_erase(&printer->progress);
}

static bool stop_writing(void *context) {
    SweepPrinter *printer = context;
    if (printer->writing) {
        fflush(printer->csv.out);
        ppm_release_interrupts(&printer->signals);
    }
    printer->writing = false;
    ppm_progress_show(&printer->progress, printer->done);
    return printer->drawn || has_output(printer);
}

static void write_row(SweepPrinter *printer, size_t point, const double *values,
                      const char *status) {
    const PpmSweep *sweep = printer->sweep;
    for (size_t a = 0; a < sweep->axis_count; a++)
        ppm_csv_number(&printer->csv, ppm_sweep_value(sweep, point, a));
    for (size_t k = 0, width = ppm_sweep_width(sweep); k < width; k++) {
        if (values && values[k] == -INFINITY)
            ppm_csv_text(&printer->csv, "-inf");
        else
            ppm_csv_number(&printer->csv, values ? values[k] : NAN);
    }
    ppm_csv_text(&printer->csv, status);
    ppm_csv_end_row(&printer->csv);
}

static void count_in(NoteTally *tally, const char *note) {
    if (tally->count++ == 0)
        snprintf(tally->first, sizeof tally->first, "%s", note);
}

static bool write_outcome(void *context, size_t point, const PpmOutcome *outcome) {
    SweepPrinter *printer = context;
    const char *note = outcome->note ? outcome->note : "out of memory";
    if (outcome->failed || outcome->note)
        count_in(outcome->failed ? &printer->failures : &printer->warnings, note);
    printer->done++;
    if (printer->drawn)
        ppm_sweep_figure_add(printer->drawn, point, outcome);
    if (!has_output(printer))
        return true;
    start_writing(printer);
    if (outcome->failed)
        write_row(printer, point, NULL, note);
    for (size_t k = 0; k < outcome->count; k += ppm_sweep_width(printer->sweep))
        write_row(printer, point, outcome->values + k, "ok");
    return true;
}

static PpmStatus print_sweep(const PpmHost *host, const PpmSweepPlan *plan, FILE *out,
                             PpmSweepFigure *drawn, PpmError *error) {
    const PpmSweep *sweep = &plan->sweep;
    SweepPrinter printer = {.sweep = sweep,
                            .csv = {.out = out, .digits = plan->digits},
                            .drawn = drawn,
                            .progress = ppm_progress_start(sweep->end - sweep->first),
                            .on_screen = out && isatty(fileno(out))};
    const PpmConsumer consumer = {write_outcome, stop_writing, &printer};
    if (out && ppm_host_leads(host)) {
        start_writing(&printer);
        write_header(&printer);
        stop_writing(&printer);
    }
    const PpmStatus status = host->transport
                                 ? ppm_cluster_sweep(host->transport, sweep, &consumer, error)
                                 : ppm_sweep(sweep, &consumer, error);
    ppm_progress_erase(&printer.progress);
    if (printer.warnings.count)
        fprintf(stderr, "%s: warning: %zu of %zu runs gave warnings; the first: %s\n",
                host->program, printer.warnings.count, printer.done, printer.warnings.first);
    if (printer.failures.count)
        fprintf(stderr, "%s: %zu of %zu runs failed; the first: %s\n", host->program,
                printer.failures.count, printer.done, printer.failures.first);
    return status;
}

PpmStatus ppm_sweep_perform(const PpmHost *host, const PpmArguments *arguments, FILE *out,
                            PpmFigure *figure, PpmError *error) {
    PpmSweepPlan plan;
    PpmSweepFigure drawn;
    const bool failed =
        ppm_sweep_plan(host, arguments, &plan, error) ||
        (figure && ppm_sweep_figure_start(&drawn, figure, &plan.sweep, arguments, error)) ||
        print_sweep(host, &plan, out, figure ? &drawn : NULL, error);
    if (figure && !failed)
        ppm_sweep_figure_finish(&drawn);
    ppm_run_free(plan.base);
    return failed ? error->status : PPM_OK;
}

PpmStatus ppm_sweep_command(const PpmHost *host, const PpmArguments *arguments, FILE *out,
                            PpmError *error) {
    // Every rank makes the checks, so that all of them stop or none does.
    if (ppm_plot_prepare(arguments, error))
        return error->status;
    PpmFigure figure = ppm_figure(host->model->title);
    const PpmStatus status = ppm_sweep_perform(
        host, arguments, out, ppm_argument(arguments, "--plot") ? &figure : NULL, error);
    if (ppm_host_leads(host))
        return ppm_plot_save(arguments, host->program, &figure, status, error);
    ppm_figure_free(&figure);
    return status;
}
