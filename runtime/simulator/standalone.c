// The program around the model in a standalone simulator.
#include "runtime/simulator/standalone.h"

#include "runtime/core/error.h"
#include "runtime/output/number_text.h"
#include "runtime/output/sink.h"
#include "runtime/output/table.h"
#include "runtime/simulator/simulator.h"

#include <signal.h>
#include <string.h>

// A model with more than this many of a kind is an array, whose start shows the pattern.
enum { MOST_LISTED = 200 };

typedef struct {
    PpmUsage usage;
    PpmStatus (*run)(const PpmHost *host, const PpmArguments *arguments, FILE *out,
                     PpmError *error);
} SimulatorCommand;

static const SimulatorCommand commands[] = {
    {PPM_RUN_USAGE(NULL, "run --until 100 --step 10"), ppm_run_command},
    {PPM_SWEEP_USAGE(NULL, "sweep --vary NAME=0:1:101 --measure range"), ppm_sweep_command},
};

enum { COMMAND_COUNT = sizeof commands / sizeof *commands };

static void add_row(PpmTable *table, const char *name, double value, bool derived,
                    const char *text) {
    char number[PPM_NUMBER_BYTES];
    ppm_number_text(number, value, 12);
    ppm_table_cell(table, "%s", name);
    ppm_table_cell(table, "%s%s", number, derived ? " (follows others)" : "");
    ppm_table_cell(table, "%s", text ? text : "");
}

static void print_list(const char *heading, PpmTable *table, size_t count) {
    if (count)
        printf("\n%s:\n", heading);
    ppm_table_print(table, stdout);
    if (count > MOST_LISTED)
        printf("  and %zu more\n", count - MOST_LISTED);
}

static void print_help(const PpmModel *model, const char *program) {
    printf("%s\nA simulator built by ppm %s.\n\nusage: %s COMMAND [flags]\n\n",
           model->title ? model->title : program, PPM_VERSION, program);
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        const PpmUsage *usage = &commands[i].usage;
        printf("  %-6s %.*s\n           %s %s\n", usage->name, (int)strcspn(usage->summary, "\n"),
               usage->summary, program, usage->example);
    }
    PpmTable table = {.columns = 3, .indent = "  "};
    for (size_t i = 0; i < model->state_count && i < MOST_LISTED; i++) {
        const PpmState *state = &model->states[i];
        add_row(&table, state->name, state->initial, state->derived, state->text);
    }
    print_list("States, with their initial values", &table, model->state_count);
    for (size_t i = 0; i < model->param_count && i < MOST_LISTED; i++) {
        const PpmParam *param = &model->params[i];
        add_row(&table, param->name, param->value, param->derived, param->text);
    }
    print_list("Parameters", &table, model->param_count);
    printf("\nChange either with --set NAME=VALUE. `%s COMMAND --help` lists the flags.\n",
           program);
}

static const PpmLanes *find_lanes(void *context, PpmLaneNeed need) {
    const PpmVariant *variant = context;
    for (size_t i = 0; i < PPM_VARIANT_LANES; i++) {
        const PpmLanes *lanes = variant->lanes[i];
        if (lanes && lanes->exponents == need.exponents && lanes->measures >= need.measures &&
            ppm_lanes_supported(lanes->width))
            return lanes;
    }
    return NULL;
}

static PpmStatus carry_out(const PpmVariant variants[4], const PpmHost *host,
                           const SimulatorCommand *command, char *const *words, size_t count,
                           PpmError *error) {
    PpmArguments arguments;
    if (ppm_arguments_parse(&arguments, &command->usage, words, count, error))
        return error->status;
    const bool help = ppm_argument(&arguments, "--help");
    if (!ppm_host_leads(host) && (help || command->run != ppm_sweep_command))
        return PPM_OK;
    if (help) {
        ppm_usage_print(&command->usage, host->program, stdout);
        return PPM_OK;
    }
    PpmVariant variant = variants[(ppm_argument(&arguments, "--no-harvest") ? 1 : 0) +
                                  (ppm_argument(&arguments, "--no-control") ? 2 : 0)];
    PpmHost chosen = *host;
    chosen.model = variant.model;
    chosen.context = &variant;
    PpmSink sink;
    if (ppm_sink_open(&sink, ppm_host_leads(host) ? ppm_argument(&arguments, "-o") : NULL, error))
        return error->status;
    return ppm_sink_close(&sink, command->run(&chosen, &arguments, sink.file, error), error);
}

static PpmStatus dispatch(const PpmVariant variants[4], const PpmHost *host, int argc, char **argv,
                          PpmError *error) {
    const char *word = argc > 1 ? argv[1] : "";
    if (!strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help")) {
        if (ppm_host_leads(host))
            print_help(variants[0].model, host->program);
        return PPM_OK;
    }
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (!strcmp(word, commands[i].usage.name))
            return carry_out(variants, host, &commands[i], argv + 2, (size_t)argc - 2, error);
    return ppm_fail(error, PPM_BAD_INPUT, "give a command, as in `%s run`; --help lists them",
                    host->program);
}

int ppm_standalone_main(const PpmVariant variants[4], const PpmTransport *transport, int argc,
                        char **argv) {
    signal(SIGXFSZ, SIG_IGN); // a limit on file size is then a write error like any other
    PpmHost host = {
        .program = argc > 0 ? argv[0] : "simulator", .lanes = find_lanes, .transport = transport};
    PpmError error = {0};
    const PpmStatus status = dispatch(variants, &host, argc, argv, &error);
    if (status != PPM_OK && error.message[0] && (ppm_host_leads(&host) || status != PPM_BAD_INPUT))
        fprintf(stderr, "%s: %s\n", host.program, error.message);
    return (int)status;
}
