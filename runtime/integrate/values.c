#include "runtime/core/error.h"
#include "runtime/core/suggestion.h"
#include "runtime/integrate/run.h"

void ppm_values_allocate(PpmRun *run) {
    const PpmModel *model = run->model;
    PpmValues *values = &run->values;
    const size_t count = model->param_count + run->n;
    values->settings = PPM_TAKE(&run->memory, double, count);
    values->scratch = PPM_TAKE(&run->memory, double, count + run->n);
    values->p = PPM_TAKE(&run->memory, double, model->param_count);
    values->initial = PPM_TAKE(&run->memory, double, run->n);
    values->lower = PPM_TAKE(&run->memory, double, run->n);
    values->upper = PPM_TAKE(&run->memory, double, run->n);
    values->constants = PPM_TAKE(&run->memory, double, model->constant_count);
    values->times =
        PPM_TAKE(&run->memory, double, (size_t)1 + model->delay_count + model->event_count);
    if (run->memory.failed)
        return;

    values->lags = values->times + 1;
    values->event_times = values->lags + model->delay_count;
    for (size_t i = 0; i < count; i++)
        values->settings[i] = NAN;
    run->input.model = model;
    run->input.p = values->p;
    run->input.c = values->constants;
}

static const char *name_at(const PpmModel *model, size_t index) {
    return index < model->param_count ? model->params[index].name
                                      : model->states[index - model->param_count].name;
}

// Whether `name` is that of setting `index`, or, if `arrays`, of the array that holds it.
static bool is_named(const PpmModel *model, size_t index, const char *name, bool arrays) {
    size_t length = strlen(name);
    if (index >= model->param_count && length > 3 && !strcmp(name + length - 3, "(0)"))
        length -= 3;
    const char *own = name_at(model, index);
    for (size_t i = 0; i < length; i++)
        if (name[i] != ' ' && name[i] != *own++)
            return false;
    return !*own || (arrays && *own == '[');
}

static PpmStatus unknown_name(const PpmModel *model, const char *name, PpmError *error) {
    PpmSuggestion spelling = {.word = name};
    for (size_t i = 0; i < (size_t)model->param_count + model->state_count; i++)
        ppm_suggestion_offer(&spelling, name_at(model, i));
    ppm_fail(error, PPM_BAD_INPUT, "the model has no parameter or state `%.200s`", name);
    if (spelling.nearest)
        ppm_fail_more(error, "; did you mean `%s`?", spelling.nearest);
    return PPM_BAD_INPUT;
}

PpmStatus ppm_values_find(const PpmModel *model, const char *name, size_t *index, PpmError *error) {
    for (*index = 0; *index < (size_t)model->param_count + model->state_count; ++*index)
        if (is_named(model, *index, name, false))
            return PPM_OK;
    return unknown_name(model, name, error);
}

PpmStatus ppm_run_set(PpmRun *run, const char *name, double value, PpmError *error) {
    if (isnan(value))
        return ppm_fail(error, PPM_BAD_INPUT, "the value for `%.200s` is not a number", name);
    bool found = false;
    for (size_t i = 0; i < run->model->param_count + run->n; i++) {
        if (is_named(run->model, i, name, true)) {
            run->values.settings[i] = value;
            found = true;
        }
    }
    return found ? PPM_OK : unknown_name(run->model, name, error);
}

static double *value_at(const PpmRun *run, size_t index) {
    const size_t params = run->model->param_count;
    return index < params ? &run->values.p[index] : &run->values.initial[index - params];
}

static bool follows_others(const PpmRun *run, size_t index) {
    const PpmModel *model = run->model;
    return isnan(run->values.settings[index]) &&
           (index < model->param_count ? model->params[index].derived
                                       : model->states[index - model->param_count].derived);
}

// Definitions are not circular, so each pass settles at least one more.
static void derive_defaults(PpmRun *run) {
    const PpmValues *values = &run->values;
    for (bool changed = run->model->defaults; changed;) {
        ppm_call(run, run->model->defaults, 0, values->initial, values->scratch);
        changed = false;
        for (size_t i = 0; i < run->model->param_count + run->n; i++) {
            double *value = value_at(run, i);
            if (!follows_others(run, i) || (isnan(*value) && isnan(values->scratch[i])))
                continue;
            changed |= *value != values->scratch[i];
            *value = values->scratch[i];
        }
    }
}

static void fill_bounds(PpmRun *run) {
    const PpmModel *model = run->model;
    double *pairs = run->values.scratch;
    for (size_t i = 0; i < run->n; i++) {
        pairs[2 * i] = model->states[i].lower;
        pairs[2 * i + 1] = model->states[i].upper;
    }
    if (model->bounds)
        model->bounds(&run->input, pairs);
    for (size_t i = 0; i < run->n; i++) {
        run->values.lower[i] = pairs[2 * i] <= -PPM_UNBOUNDED ? -INFINITY : pairs[2 * i];
        run->values.upper[i] = pairs[2 * i + 1] >= PPM_UNBOUNDED ? INFINITY : pairs[2 * i + 1];
    }
}

static void fill(PpmRun *run) {
    const PpmModel *model = run->model;
    PpmValues *values = &run->values;
    for (size_t i = 0; i < model->param_count; i++)
        values->p[i] = model->params[i].value;
    for (size_t i = 0; i < run->n; i++)
        values->initial[i] = model->states[i].initial;
    for (size_t i = 0; i < model->param_count + run->n; i++)
        if (!isnan(values->settings[i]))
            *value_at(run, i) = values->settings[i];
    derive_defaults(run);
    fill_bounds(run);
    model->times(&run->input, values->times);
    model->constants(&run->input, values->constants);
    values->until = run->options.until > 0 ? run->options.until : values->times[0];
}

static PpmStatus check_start(const PpmRun *run) {
    const PpmModel *model = run->model;
    const PpmValues *values = &run->values;
    for (size_t i = 0; i < model->param_count + run->n; i++)
        if (i < model->param_count ? isnan(values->p[i]) : !isfinite(*value_at(run, i)))
            return ppm_fail(run->error, PPM_BAD_INPUT, "`%s` has no value with these settings",
                            name_at(model, i));
    for (size_t i = 0; i < run->n; i++)
        if (!(values->initial[i] >= values->lower[i] && values->initial[i] <= values->upper[i]))
            return ppm_fail(run->error, PPM_BAD_INPUT,
                            "`%s` starts at %g, outside its domain [%g, %g]", model->states[i].name,
                            values->initial[i], values->lower[i], values->upper[i]);
    if (!(values->until > 0 && isfinite(values->until)))
        return ppm_fail(run->error, PPM_BAD_INPUT, "the run's length must be above 0, not %g",
                        values->until);
    return PPM_OK;
}

static PpmStatus check_times(const PpmRun *run) {
    const PpmModel *model = run->model;
    for (size_t j = 0; j < model->delay_count; j++) {
        const PpmDelay *delay = &model->delays[j];
        const double lag = run->values.lags[j];
        const char *fault = !isfinite(lag) ? "has no finite value"
                            : lag < 0      ? "is negative, which looks into the future"
                            : model->is_map && lag != floor(lag) ? "is not a whole number of steps"
                                                                 : NULL;
        if (delay->constant && fault)
            return ppm_fail(run->error, PPM_BAD_INPUT, "%s:%u: the delay `%s` %s",
                            delay->place.file, delay->place.line, delay->text, fault);
    }
    for (size_t e = 0; e < model->event_count; e++) {
        const PpmEvent *event = &model->events[e];
        const double time = run->values.event_times[e];
        if (event->kind == PPM_EVERY ? !(time > 0) : event->kind == PPM_AT && isnan(time))
            return ppm_fail(run->error, PPM_BAD_INPUT, "%s:%u: this event's %s", event->place.file,
                            event->place.line,
                            event->kind == PPM_AT ? "time has no value" : "period must be above 0");
    }
    return PPM_OK;
}

PpmStatus ppm_values_prepare(PpmRun *run) {
    fill(run);
    const PpmStatus status = check_start(run);
    if (run->model->is_map)
        run->values.until = floor(run->values.until);
    return status ? status : check_times(run);
}

PpmStatus ppm_values_adopt(PpmRun *run, const PpmModel *model) {
    double *constants = PPM_TAKE(&run->memory, double, model->constant_count);
    if (!constants)
        return ppm_out_of_memory(run->error);
    model->constants(&run->input, constants);
    run->input.c = run->values.constants = constants;
    run->input.model = run->model = model;
    return PPM_OK;
}
