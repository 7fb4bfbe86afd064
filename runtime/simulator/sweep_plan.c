// From the flags of `sweep` to a sweep that is ready to run.
#include "runtime/integrate/run.h"
#include "runtime/simulator/sweep_parts.h"

#include <sched.h>

enum {
    DEFAULT_POINTS = 101,
    MOST_THREADS = 1024,
    MOST_TANGENT_STATES = 100000,
    PILOT_STEPS = 20000
};
static const double MOST_POINTS = 1e10, MOST_SHARDS = 1e8; // whose product fits a size_t

// A lane saves about this many times what the scalar native code does.
static const double LANE_SAVING = 2;
// An evaluation with tangents costs about this many plain ones for each exponent.
static const double TANGENT_COST = 4;

const PpmFlag ppm_sweep_flags[] = {
    {"--vary", "NAME=LO:HI:N", "N values of a parameter or initial value; repeat for a grid"},
    {"--measure", "KIND", "final (default), range, orbit or lyapunov"},
    {"--transient", "T", "the start of each run that is not measured (default: half)"},
    {"--of", "STATE", "the state of an orbit diagram (default: the first)"},
    {"--exponents", "K", "how many Lyapunov exponents (default 1)"},
    {"--threads", "N", "default: every core"},
    {"--shard", "I/N", "run only part I of N of the grid"},
    {"--step", "DT", "the step of --method rk4"},
    {NULL, NULL, NULL},
};

static PpmStatus read_axis(PpmSweep *sweep, const char *text, PpmError *error) {
    const PpmModel *model = sweep->model;
    PpmVary vary;
    PpmAxis *axis = &sweep->axes[sweep->axis_count];
    if (ppm_read_vary(text, &vary, error) ||
        ppm_setting_find(model, vary.name, &axis->setting, error))
        return error->status;
    const PpmParam *param =
        axis->setting < model->param_count ? &model->params[axis->setting] : NULL;
    if (!vary.has_range &&
        !(param && param->has_range && fabs(param->high - param->low) < PPM_UNBOUNDED))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "`%s` has no finite range in the model; write --vary %s=LOW:HIGH:COUNT",
                        vary.name, vary.name);
    axis->low = vary.has_range ? vary.low : param->low;
    axis->high = vary.has_range ? vary.high : param->high;
    axis->count = vary.count ? vary.count : DEFAULT_POINTS;
    for (size_t a = 0; a < sweep->axis_count; a++)
        if (sweep->axes[a].setting == axis->setting)
            return ppm_fail(error, PPM_BAD_INPUT, "`%s` is varied twice", vary.name);
    sweep->axis_count++;
    return PPM_OK;
}

static PpmStatus read_grid(PpmSweep *sweep, const PpmArguments *arguments, PpmError *error) {
    double points = 1;
    for (const char *text; (text = ppm_argument_at(arguments, "--vary", sweep->axis_count));) {
        if (sweep->axis_count == PPM_MOST_AXES)
            return ppm_fail(error, PPM_BAD_INPUT, "at most %d names can be varied", PPM_MOST_AXES);
        if (read_axis(sweep, text, error))
            return error->status;
        points *= (double)sweep->axes[sweep->axis_count - 1].count;
    }
    if (!sweep->axis_count)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "`sweep` needs something to vary, as in --vary a=0:1:101");
    if (points > MOST_POINTS)
        return ppm_fail(error, PPM_BAD_INPUT, "the grid has %.3g points, and the limit is %g",
                        points, MOST_POINTS);
    sweep->end = (size_t)points;
    return PPM_OK;
}

static PpmStatus read_shard(PpmSweep *sweep, const char *text, PpmError *error) {
    const size_t slash = strcspn(text, "/"), total = sweep->end;
    double part = 0, parts = 0;
    if (!text[slash] || strchr(text + slash + 1, '/') || !ppm_read_number(text, slash, &part) ||
        !ppm_read_number(text + slash + 1, strlen(text + slash + 1), &parts) ||
        part != floor(part) || parts != floor(parts) || part < 1 || part > parts ||
        parts > MOST_SHARDS)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--shard needs I/N with I from 1 to N, such as 2/8, not `%.100s`", text);
    sweep->first = total * ((size_t)part - 1) / (size_t)parts;
    sweep->end = total * (size_t)part / (size_t)parts;
    return PPM_OK;
}

static PpmStatus read_orbit_state(PpmSweep *sweep, const char *name, PpmError *error) {
    if (ppm_setting_find(sweep->model, name, &sweep->of, error))
        return error->status;
    if (sweep->of < sweep->model->param_count)
        return ppm_fail(error, PPM_BAD_INPUT, "--of needs a state, and `%s` is a parameter", name);
    sweep->of -= sweep->model->param_count;
    return PPM_OK;
}

static PpmStatus read_measure(PpmSweep *sweep, const PpmArguments *arguments, PpmError *error) {
    static const char *const measures[] = {"final", "range", "orbit", "lyapunov", NULL};
    const char *of = ppm_argument(arguments, "--of");
    size_t measure = PPM_FINAL;
    if (ppm_argument_choice(arguments, "--measure", measures, &measure, error) ||
        ppm_argument_number(arguments, "--transient", 0, DBL_MAX, &sweep->transient, error) ||
        ppm_argument_count(arguments, "--exponents", 1, sweep->model->state_count,
                           &sweep->exponents, error) ||
        (of && read_orbit_state(sweep, of, error)))
        return error->status;
    sweep->measure = (PpmMeasure)measure;
    if (of && measure != PPM_ORBIT)
        return ppm_fail(error, PPM_BAD_INPUT, "--of goes with --measure orbit");
    if (ppm_argument(arguments, "--exponents") && measure != PPM_LYAPUNOV)
        return ppm_fail(error, PPM_BAD_INPUT, "--exponents goes with --measure lyapunov");
    return PPM_OK;
}

static PpmStatus check_exponents(const PpmSweep *sweep, PpmError *error) {
    const PpmModel *model = sweep->model;
    if (model->read_count)
        return ppm_fail(error, PPM_BAD_INPUT,
                        "%s:%u: Lyapunov exponents are not computed for a model with delays",
                        model->delays[0].place.file, model->delays[0].place.line);
    if (!model->jacobian || model->state_count * sweep->exponents > MOST_TANGENT_STATES)
        return ppm_fail(error, PPM_BAD_INPUT, "the model is too large for %zu Lyapunov exponents",
                        sweep->exponents);
    return PPM_OK;
}

static size_t core_count(void) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : (size_t)CPU_COUNT(&allowed);
}

// Evaluations in the whole grid, going by the start of its middle run. It depends on neither the
// shard nor the threads, so all parts of a sweep choose the same engine.
static double forecast(PpmSweepPlan *plan, size_t points) {
    const PpmSweep *sweep = &plan->sweep;
    const PpmPath *path = ppm_run_path(plan->base);
    PpmError ignored = {0};
    ppm_sweep_place(sweep, points / 2, path->problem->settings);
    bool going = !ppm_run_start(plan->base, &ignored);
    while (going && path->t < path->problem->until && path->steps < PILOT_STEPS)
        going = !ppm_run_advance(plan->base, &ignored);
    const double rest = going && path->t > 0 ? path->problem->until / path->t : 1;
    const double tangents =
        sweep->measure == PPM_LYAPUNOV ? TANGENT_COST * (double)sweep->exponents : 1;
    return (double)path->stats.evaluations * rest * tangents * (double)points;
}

static void choose_engine(const PpmHost *host, PpmSweepPlan *plan, PpmEngine engine,
                          size_t points) {
    PpmSweep *sweep = &plan->sweep;
    if (host->recompile && engine != PPM_ENGINE_NATIVE &&
        (engine == PPM_ENGINE_TCC ||
         !ppm_compiling_pays(sweep->model, LANE_SAVING * forecast(plan, points))))
        return;
    const PpmLaneNeed need = {sweep->measure == PPM_LYAPUNOV ? (unsigned)sweep->exponents : 0,
                              sweep->measure == PPM_RANGE || sweep->measure == PPM_ORBIT};
    const PpmMethod method = sweep->options.method;
    if (!sweep->budget.context && (method == PPM_AUTO || method == PPM_RK8))
        sweep->lanes = host->lanes(host->context, need);
    const PpmModel *faster =
        sweep->lanes || !host->recompile ? NULL : host->recompile(host->context, PPM_NEED_SPEED);
    if (faster)
        sweep->model = faster;
}

static PpmStatus check_transient(const PpmSweepPlan *plan, PpmError *error) {
    PpmError ignored = {0};
    if (plan->sweep.measure == PPM_FINAL || ppm_run_start(plan->base, &ignored) ||
        plan->sweep.transient < ppm_run_until(plan->base))
        return PPM_OK;
    return ppm_fail(
        error, PPM_BAD_INPUT,
        "--transient %g leaves nothing of a run of length %g; --until includes the transient",
        plan->sweep.transient, ppm_run_until(plan->base));
}

PpmStatus ppm_sweep_plan(const PpmHost *host, const PpmArguments *arguments, PpmSweepPlan *plan,
                         PpmError *error) {
    PpmSolverChoice choice;
    PpmSweep *sweep = &plan->sweep;
    *plan = (PpmSweepPlan){.sweep = {.model = host->model,
                                     .budget = host->budget,
                                     .transient = -1,
                                     .exponents = 1,
                                     .stride = 1,
                                     .threads = core_count()}};
    if (ppm_solver_read(arguments, &choice, error) || read_grid(sweep, arguments, error) ||
        read_measure(sweep, arguments, error) ||
        ppm_argument_count(arguments, "--threads", 1, MOST_THREADS, &sweep->threads, error) ||
        (sweep->measure == PPM_LYAPUNOV && check_exponents(sweep, error)))
        return error->status;
    const size_t points = sweep->end;
    const char *shard = ppm_argument(arguments, "--shard");
    plan->digits = choice.digits;
    plan->base = ppm_run_new(sweep->model, &choice.options, error);
    if (!plan->base || (shard && read_shard(sweep, shard, error)) ||
        ppm_apply_settings(host, arguments, plan->base, error) || check_transient(plan, error))
        return error->status;
    sweep->options = ppm_run_path(plan->base)->problem->options;
    sweep->settings = ppm_run_path(plan->base)->problem->settings;
    choose_engine(host, plan, choice.engine, points);
    return PPM_OK;
}
