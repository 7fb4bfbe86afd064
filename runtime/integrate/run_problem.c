#include "runtime/integrate/run_problem.h"

#include "runtime/core/suggestion.h"

static const double DEFAULT_RTOL = 1e-8;

static size_t setting_count(const PpmModel *model) {
    return (size_t)model->param_count + model->state_count;
}

PpmProblem ppm_problem(const PpmModel *model, PpmOptions options, PpmWorkspace *memory) {
    const size_t n = model->state_count, count = setting_count(model);
    const size_t times = (size_t)1 + model->delay_count + model->event_count;
    options.rtol = options.rtol > 0 ? fmax(options.rtol, PPM_FEW_ROUNDINGS) : DEFAULT_RTOL;
    PpmProblem problem = {model,
                          n,
                          options,
                          memory,
                          .warnings = {.warn = options.warn, .listener = options.context},
                          .settings = PPM_TAKE(memory, double, count),
                          .p = PPM_TAKE(memory, double, count),
                          .times = PPM_TAKE(memory, double, times),
                          .lower = PPM_TAKE(memory, double, n),
                          .upper = PPM_TAKE(memory, double, n),
                          .constants = PPM_TAKE(memory, double, model->constant_count),
                          .scratch = PPM_TAKE(memory, double, count + n)};
    if (memory->failed)
        return problem;
    problem.initial = problem.p + model->param_count;
    problem.lags = problem.times + 1;
    problem.event_times = problem.lags + model->delay_count;
    problem.input = (PpmInput){.p = problem.p, .c = problem.constants, .model = model};
    for (size_t i = 0; i < count; i++)
        problem.settings[i] = NAN;
    return problem;
}

const char *ppm_setting_name(const PpmModel *model, size_t index) {
    return index < model->param_count ? model->params[index].name
                                      : model->states[index - model->param_count].name;
}

// Whether `name` is that of setting `index`, or, if `arrays`, of the array that holds it.
static bool is_named(const PpmModel *model, size_t index, const char *name, bool arrays) {
    size_t length = strlen(name);
    if (index >= model->param_count && length > 3 && !strcmp(name + length - 3, "(0)"))
        length -= 3;
    const char *own = ppm_setting_name(model, index);
    for (size_t i = 0; i < length; i++)
        if (name[i] != ' ' && name[i] != *own++)
            return false;
    return !*own || (arrays && *own == '[');
}

static PpmStatus unknown_name(const PpmModel *model, const char *name, PpmError *error) {
    PpmSuggestion spelling = {.word = name};
    for (size_t i = 0; i < setting_count(model); i++)
        ppm_suggestion_offer(&spelling, ppm_setting_name(model, i));
    ppm_fail(error, PPM_BAD_INPUT, "the model has no parameter or state `%.200s`", name);
    if (spelling.nearest)
        ppm_fail_more(error, "; did you mean `%s`?", spelling.nearest);
    return PPM_BAD_INPUT;
}

PpmStatus ppm_setting_find(const PpmModel *model, const char *name, size_t *index,
                           PpmError *error) {
    for (*index = 0; *index < setting_count(model); ++*index)
        if (is_named(model, *index, name, false))
            return PPM_OK;
    return unknown_name(model, name, error);
}

PpmStatus ppm_problem_set(PpmProblem *problem, const char *name, double value, PpmError *error) {
    if (isnan(value))
        return ppm_fail(error, PPM_BAD_INPUT, "the value for `%.200s` is not a number", name);
    bool found = false;
    for (size_t i = 0; i < setting_count(problem->model); i++) {
        if (is_named(problem->model, i, name, true)) {
            problem->settings[i] = value;
            found = true;
        }
    }
    return found ? PPM_OK : unknown_name(problem->model, name, error);
}

static bool follows_others(const PpmProblem *problem, size_t index) {
    const PpmModel *model = problem->model;
    return isnan(problem->settings[index]) &&
           (index < model->param_count ? model->params[index].derived
                                       : model->states[index - model->param_count].derived);
}

static void fill_values(PpmProblem *problem) {
    const PpmModel *model = problem->model;
    double *values = problem->p, *derived = problem->scratch;
    for (size_t i = 0; i < setting_count(model); i++)
        values[i] = !isnan(problem->settings[i]) ? problem->settings[i]
                    : i < model->param_count     ? model->params[i].value
                                                 : model->states[i - model->param_count].initial;
    // Definitions are not circular, so each pass settles at least one more.
    for (bool changed = model->defaults; changed;) {
        ppm_call(problem, model->defaults, 0, problem->initial, derived);
        changed = false;
        for (size_t i = 0; i < setting_count(model); i++) {
            if (!follows_others(problem, i) || (isnan(values[i]) && isnan(derived[i])))
                continue;
            changed |= values[i] != derived[i];
            values[i] = derived[i];
        }
    }
}

static void fill_bounds(PpmProblem *problem) {
    const PpmModel *model = problem->model;
    double *pairs = problem->scratch;
    for (size_t i = 0; i < problem->n; i++) {
        pairs[2 * i] = model->states[i].lower;
        pairs[2 * i + 1] = model->states[i].upper;
    }
    if (model->bounds)
        model->bounds(&problem->input, pairs);
    for (size_t i = 0; i < problem->n; i++) {
        problem->lower[i] = pairs[2 * i] <= -PPM_UNBOUNDED ? -INFINITY : pairs[2 * i];
        problem->upper[i] = pairs[2 * i + 1] >= PPM_UNBOUNDED ? INFINITY : pairs[2 * i + 1];
    }
}

static PpmStatus check_start(const PpmProblem *problem, PpmError *error) {
    const PpmModel *model = problem->model;
    for (size_t i = 0; i < setting_count(model); i++)
        if (i < model->param_count ? isnan(problem->p[i]) : !isfinite(problem->p[i]))
            return ppm_fail(error, PPM_BAD_INPUT, "`%s` has no value with these settings",
                            ppm_setting_name(model, i));
    for (size_t i = 0; i < problem->n; i++)
        if (!(problem->initial[i] >= problem->lower[i] && problem->initial[i] <= problem->upper[i]))
            return ppm_fail(error, PPM_BAD_INPUT, "`%s` starts at %g, outside its domain [%g, %g]",
                            model->states[i].name, problem->initial[i], problem->lower[i],
                            problem->upper[i]);
    if (!(problem->until > 0 && isfinite(problem->until)))
        return ppm_fail(error, PPM_BAD_INPUT, "the run's length must be above 0, not %g",
                        problem->until);
    return PPM_OK;
}

static PpmStatus check_times(const PpmProblem *problem, PpmError *error) {
    const PpmModel *model = problem->model;
    for (size_t j = 0; j < model->delay_count; j++) {
        const PpmDelay *delay = &model->delays[j];
        const double lag = problem->lags[j];
        const char *fault = !isfinite(lag) ? "has no finite value"
                            : lag < 0      ? "is negative, which looks into the future"
                            : model->is_map && lag != floor(lag) ? "is not a whole number of steps"
                                                                 : NULL;
        if (delay->constant && fault)
            return ppm_fail(error, PPM_BAD_INPUT, "%s:%u: the delay `%s` %s", delay->place.file,
                            delay->place.line, delay->text, fault);
    }
    for (size_t e = 0; e < model->event_count; e++) {
        const PpmEvent *event = &model->events[e];
        const double time = problem->event_times[e];
        if (event->kind == PPM_EVERY ? !(time > 0) : event->kind == PPM_AT && isnan(time))
            return ppm_fail(error, PPM_BAD_INPUT, "%s:%u: this event's %s", event->place.file,
                            event->place.line,
                            event->kind == PPM_AT ? "time has no value" : "period must be above 0");
    }
    return PPM_OK;
}

PpmStatus ppm_problem_prepare(PpmProblem *problem, PpmError *error) {
    const PpmModel *model = problem->model;
    fill_values(problem);
    fill_bounds(problem);
    model->times(&problem->input, problem->times);
    model->constants(&problem->input, problem->constants);
    problem->until = problem->options.until > 0 ? problem->options.until : problem->times[0];
    problem->smallest = 0;
    for (size_t i = 0; i < problem->n; i++) {
        const double size = fabs(problem->initial[i]);
        if (size > 0 && (problem->smallest == 0 || size < problem->smallest))
            problem->smallest = size;
    }
    const PpmStatus status = check_start(problem, error);
    if (model->is_map)
        problem->until = floor(problem->until);
    return status ? status : check_times(problem, error);
}

PpmStatus ppm_problem_recompile(PpmProblem *problem, PpmNeed need, PpmError *error) {
    const PpmOptions *options = &problem->options;
    const bool may_ask = options->recompile && !problem->asked[need];
    const PpmModel *model = may_ask ? options->recompile(options->context, need) : NULL;
    problem->asked[need] = true;
    if (!model)
        return PPM_OK;
    double *constants = ppm_numbers(problem, model->constant_count);
    if (!constants)
        return ppm_out_of_memory(error);
    model->constants(&problem->input, constants);
    problem->input.c = problem->constants = constants;
    problem->input.model = problem->model = model;
    return PPM_OK;
}
