// The flags that `run` and `sweep` share, and --set in a standalone simulator.
#include "runtime/core/error.h"
#include "runtime/simulator/simulator.h"

#include <float.h>
#include <string.h>

// A tighter tolerance is below rounding, and a looser one leaves no digit. A longer run would
// overflow.
static const double LEAST_RTOL = 1e-15, MOST_RTOL = 0.1, LONGEST_RUN = 1e300;

const PpmFlag ppm_solver_flags[] = {
    {"--until", "T", "the length of a run (default: the model's `until`, or 100)"},
    {"--rtol", "R", "relative error allowed in a step (default 1e-8)"},
    {"--atol", "A", "absolute error allowed beside it (default: none)"},
    {"--method", "NAME", "auto, rk8, rk5, bdf, or rk4 with fixed steps of --step"},
    {"--engine", "NAME", "auto, tcc (compiles at once) or native (runs faster)"},
    {"--digits", "N", "significant digits printed (default 12)"},
    {NULL, NULL, NULL},
};

PpmStatus ppm_solver_read(const PpmArguments *arguments, PpmSolverChoice *choice, PpmError *error) {
    static const char *const methods[] = {"auto", "rk4", "rk5", "rk8", "bdf", NULL};
    static const char *const engines[] = {"auto", "tcc", "native", NULL};
    PpmOptions options = {0};
    size_t method = PPM_AUTO, engine = PPM_ENGINE_AUTO, digits = 12;
    if (ppm_argument_number(arguments, "--until", DBL_MIN, LONGEST_RUN, &options.until, error) ||
        ppm_argument_number(arguments, "--step", DBL_MIN, DBL_MAX, &options.step, error) ||
        ppm_argument_number(arguments, "--rtol", LEAST_RTOL, MOST_RTOL, &options.rtol, error) ||
        ppm_argument_number(arguments, "--atol", 0, DBL_MAX, &options.atol, error) ||
        ppm_argument_choice(arguments, "--method", methods, &method, error) ||
        ppm_argument_choice(arguments, "--engine", engines, &engine, error) ||
        ppm_argument_count(arguments, "--digits", 1, DBL_DECIMAL_DIG, &digits, error))
        return error->status;
    options.method = (PpmMethod)method;
    *choice = (PpmSolverChoice){options, (PpmEngine)engine, (int)digits};
    return PPM_OK;
}

// A comma within brackets, as in a[1,2], does not end an item.
static size_t item_length(const char *list) {
    size_t length = 0;
    for (int depth = 0; list[length] && (depth > 0 || list[length] != ','); length++)
        depth += (list[length] == '[') - (list[length] == ']');
    return length;
}

static PpmStatus apply_item(PpmRun *run, const char *item, size_t length, PpmError *error) {
    char name[256];
    double value = 0;
    const size_t equals = strcspn(item, "=");
    if (equals >= length || equals >= sizeof name ||
        !ppm_read_number(item + equals + 1, length - equals - 1, &value))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--set needs NAME=NUMBER, with a point in decimals, not `%.*s`",
                        length < sizeof name ? (int)length : (int)sizeof name, item);
    snprintf(name, sizeof name, "%.*s", (int)equals, item);
    return ppm_run_set(run, name, value, error);
}

PpmStatus ppm_apply_settings(const PpmHost *host, const PpmArguments *arguments, PpmRun *run,
                             PpmError *error) {
    const char *list = NULL;
    for (size_t i = 0; !host->has_settings && (list = ppm_argument_at(arguments, "--set", i));
         i++) {
        do {
            const size_t length = item_length(list);
            if (apply_item(run, list, length, error))
                return error->status;
            list += length;
        } while (*list++);
    }
    return PPM_OK;
}
