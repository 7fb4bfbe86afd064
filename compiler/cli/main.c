// The frame around every command: find it, read its flags and its model, and deliver its result.
//
// This file is built twice. `ppm` leaves out the commands that need FLINT or LAPACK, whose loading
// takes longer than a whole small run, and hands those to `ppm-analysis`, which has them all.
#include "compiler/base/memory.h"
#include "compiler/base/text.h"
#include "compiler/cli/command.h"
#include "compiler/model/load.h"
#include "runtime/core/error.h"
#include "runtime/core/files.h"
#include "runtime/core/suggestion.h"
#include "runtime/include/ppm_version.h"
#include "runtime/output/sink.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

// In seconds: from a few operations to many years.
static const double LEAST_BUDGET = 1e-6, GREATEST_BUDGET = 1e9;

#define FRONT(command) command
#ifdef PPM_WITH_ANALYSIS
#include "compiler/algebra/poly/flint.h"
#define ANALYSIS(command) command
#else
#define ANALYSIS(command) NULL
#endif

static const struct {
    const char *name;
    const Command *command; // NULL if it is in the companion
} commands[] = {
#define COMMAND(name, program) {#name, program(&name##_command)},
#include "compiler/cli/commands.def"
#undef COMMAND
    {NULL, NULL},
};

// Returns only if it fails.
static PpmStatus hand_to_companion(Arena *arena, char **argv, PpmError *error) {
    char self[PATH_MAX] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) <= 0)
        snprintf(self, sizeof self, "%s", argv[0]);
    const char *slash = strrchr(self, '/');
    const int folder = slash ? (int)(slash - self + 1) : 0;
    execv(arena_format(arena, "%.*sppm-analysis", folder, self), argv);
    execv(arena_format(arena, "%.*s../libexec/ppm/ppm-analysis", folder, self), argv);
    return ppm_fail(error, PPM_FAILED,
                    "cannot start ppm-analysis, which belongs beside ppm or in ../libexec/ppm: %s",
                    strerror(errno));
}

static PpmStatus print_overview(Arena *arena, char **argv, PpmError *error) {
    for (size_t i = 0; commands[i].name; i++)
        if (!commands[i].command)
            return hand_to_companion(arena, argv, error);
    puts("ppm compiles a population model, then runs and analyses it.\n\n"
         "usage: ppm COMMAND MODEL [flags]\n");
    for (size_t i = 0; commands[i].command; i++) {
        const PpmUsage *usage = &commands[i].command->usage;
        printf("  %-12s %.*s\n  %-12s   ppm %s\n", usage->name, (int)strcspn(usage->summary, "\n"),
               usage->summary, "", usage->example);
    }
    puts("\n`ppm COMMAND --help` lists a command's flags. Exit status: 0 done, 1 a claim is not\n"
         "upheld, 2 bad model or usage, 3 the computation or the writing failed.");
    return PPM_OK;
}

static const Model *load(Arena *arena, const PpmArguments *arguments) {
    const char **settings = ARENA_NEW(arena, const char *, arguments->count + 1);
    size_t count = 0;
    while ((settings[count] = ppm_argument_at(arguments, "--set", count)))
        count++;
    const LoadOptions options = {.settings = settings,
                                 .setting_count = count,
                                 .no_harvest = ppm_argument(arguments, "--no-harvest"),
                                 .no_control = ppm_argument(arguments, "--no-control")};
    return model_load(arena, arguments->operand, &options, stderr);
}

static void print_warning(void *listener, const char *message) {
    (void)listener;
    fprintf(stderr, "ppm: warning: %s\n", message);
}

static PpmStatus carry_out(Arena *arena, const Command *command, const PpmArguments *arguments,
                           PpmError *error) {
    const char *path = ppm_argument(arguments, "-o");
    if (ppm_same_file(path, arguments->operand))
        return ppm_fail(error, PPM_BAD_INPUT, "-o %s would overwrite the model itself", path);
    double seconds = command->default_budget;
    if (ppm_argument_number(arguments, "--budget", LEAST_BUDGET, GREATEST_BUDGET, &seconds, error))
        return error->status;
    PpmContext context = {.warn = print_warning};
    Invocation call = {.arena = arena,
                       .arguments = arguments,
                       .budget = ppm_budget(&context, seconds),
                       .error = error};
    if (!command->reads_own_input) {
        call.model = load(arena, arguments);
        if (!call.model)
            return PPM_BAD_INPUT;
        expr_pool_bill(call.model->pool, &context);
    }
    PpmSink sink;
    if (ppm_sink_open(&sink, path, error))
        return error->status;
    call.out = sink.file;
    return ppm_sink_close(&sink, command->run(&call), error);
}

static PpmStatus unknown_command(const char *word, PpmError *error) {
    PpmSuggestion spelling = {.word = word};
    for (size_t i = 0; commands[i].name; i++)
        ppm_suggestion_offer(&spelling, commands[i].name);
    ppm_fail(error, PPM_BAD_INPUT, "there is no command `%.200s`; ", word);
    if (spelling.nearest)
        ppm_fail_more(error, "did you mean `%s`?", spelling.nearest);
    else if (access(word, R_OK) == 0)
        ppm_fail_more(error, "to run that model, write: ppm run %.200s", word);
    else
        ppm_fail_more(error, "`ppm --help` lists them");
    return PPM_BAD_INPUT;
}

static PpmStatus dispatch(Arena *arena, int argc, char **argv, PpmError *error) {
    if (argc < 2)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "usage: ppm COMMAND MODEL [flags]; `ppm --help` lists the commands");
    const bool help =
        !strcmp(argv[1], "help") || !strcmp(argv[1], "--help") || !strcmp(argv[1], "-h");
    if (help && argc == 2)
        return print_overview(arena, argv, error);
    if (!strcmp(argv[1], "--version")) {
        puts("ppm " PPM_VERSION);
        return PPM_OK;
    }
    const char *name = argv[help ? 2 : 1];
    size_t i = 0;
    while (commands[i].name && strcmp(commands[i].name, name) != 0)
        i++;
    if (!commands[i].name)
        return unknown_command(name, error);
    const Command *command = commands[i].command;
    if (!command)
        return hand_to_companion(arena, argv, error);
    PpmArguments arguments;
    if (!help &&
        ppm_arguments_parse(&arguments, &command->usage, argv + 2, (size_t)argc - 2, error))
        return error->status;
    if (help || ppm_argument(&arguments, "--help")) {
        ppm_usage_print(&command->usage, "ppm", stdout);
        return PPM_OK;
    }
    // A phase portrait marks the equilibria, which only the companion can find.
    if (command == &run_command && ppm_argument(&arguments, "--phase"))
        command = ANALYSIS(&portrait_command);
    return command ? carry_out(arena, command, &arguments, error)
                   : hand_to_companion(arena, argv, error);
}

static void *resize_for_gmp(void *memory, size_t old_bytes, size_t bytes) {
    (void)old_bytes;
    return memory_resize(memory, bytes);
}

int main(int argc, char **argv) {
    // Left to themselves, these libraries abort when memory runs out. MPFR uses GMP's functions.
    mp_set_memory_functions(memory_new, resize_for_gmp, NULL);
#ifdef PPM_WITH_ANALYSIS
    __flint_set_memory_functions(memory_new, memory_zeroed, memory_resize, free);
#endif
    signal(SIGXFSZ, SIG_IGN); // a limit on file size is then a write error like any other
    ARENA_SCRATCH(arena);
    PpmError error = {0};
    const PpmStatus status = dispatch(arena, argc, argv, &error);
    if (status != PPM_OK && error.message[0])
        fprintf(stderr, "ppm: %s\n", error.message);
    return (int)status;
}
