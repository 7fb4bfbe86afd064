// The parts that are made of runs and sweeps. They stay on libtcc, so that a part starts no
// compiler, whose work would not be counted.
#include "compiler/backend/engine.h"
#include "compiler/report/figures/figures.h"
#include "compiler/report/part.h"

#include <ctype.h>
#include <string.h>

enum { MOST_IN_PORTRAIT = 6, MOST_CONTROLS = 6, SWEEP_POINTS = 61, SWEEP_LENGTHS = 4, DIGITS = 3 };
enum { MOST_TOLD = 4 };

// Of the part's budget, for the equilibria that a portrait marks.
static const double PORTRAIT_SHARE = 0.25;

static const PpmUsage run_usage = PPM_RUN_USAGE(NULL, ""), sweep_usage = PPM_SWEEP_USAGE(NULL, "");

// Reads the words as the command would, and gives them as a shell would need them.
static PpmStatus read_words(Part *part, const PpmUsage *usage, const char *settings,
                            const char *const *words, PpmArguments *arguments, const char **flags) {
    Text shown = {.arena = part->arena};
    size_t count = 0;
    text_add(&shown, settings);
    for (; words[count]; count++)
        text_format(&shown, "%s%s", shown.length ? " " : "", shell_word(part->arena, words[count]));
    *flags = text_string(&shown);
    return ppm_arguments_parse(arguments, usage,
                               arena_copy(part->arena, words, count + 1, sizeof *words), count,
                               &part->error);
}

// A range stays true of a chaotic run, whose last values mean nothing.
static const char *ending_of(const Part *part, const PpmRunFigure *drawn) {
    Arena *arena = part->arena;
    const size_t states = part->model->state_count, count = states < MOST_TOLD ? states : MOST_TOLD;
    Text text = {.arena = arena};
    text_format(&text, "in the last quarter of a run of length %.7g, ", drawn->t);
    for (size_t i = 0; i < count; i++) {
        const char *low = arena_format(arena, "%.*g", DIGITS, drawn->low[i] + 0.0);
        const char *high = arena_format(arena, "%.*g", DIGITS, drawn->high[i] + 0.0);
        text_format(&text, "%s%s ", list_joint(i, count), part->model->states[i].name);
        if (strcmp(low, high) == 0)
            text_format(&text, "stays at %s", low);
        else
            text_format(&text, "ranges from %s to %s", low, high);
    }
    return text_string(&text);
}

PpmStatus part_run(Part *part, const Model *model, const char *settings, const char *const *words,
                   const char *caption, const char **ending) {
    PpmArguments arguments;
    const char *flags = NULL;
    Engine *engine = engine_start(model, PPM_ENGINE_TCC, NULL, &part->error);
    if (!engine || read_words(part, &run_usage, settings, words, &arguments, &flags))
        return part->error.status;
    engine->host.budget = part->budget;
    PpmRunFigure drawn = {.figure = ppm_figure(NULL)};
    const PpmStatus status = ppm_run_perform(&engine->host, &arguments, NULL, &drawn, &part->error);
    if (status == PPM_OK && ending)
        *ending = ending_of(part, &drawn);
    if (status == PPM_OK && drawn.is_phase) {
        const Equilibria found =
            equilibria_find(part->arena, model, (EquilibriaOptions){0},
                            ppm_budget_part(part->budget, PORTRAIT_SHARE * part->seconds));
        figure_portrait(&found, &drawn);
    }
    if (drawn.t > 0 && drawn.figure.panel_count) {
        part_figure(part, &drawn.figure,
                    status ? arena_format(part->arena, "%s The run stopped early.", caption)
                           : caption,
                    "run", flags);
    } else {
        ppm_figure_free(&drawn.figure);
        part_command(part, "run", flags);
    }
    return status;
}

PpmStatus part_sweep(Part *part, const char *measure, size_t points, double until,
                     const char *caption) {
    const char *const words[] = {
        "--vary",    arena_format(part->arena, "%s:%zu", part_range(part), points),
        "--measure", measure,
        "--until",   arena_format(part->arena, "%g", until),
        "--engine",  "tcc",
        NULL};
    PpmArguments arguments;
    const char *flags = NULL;
    Engine *engine = engine_for_sweep(part->model, PPM_ENGINE_TCC, NULL, &part->error);
    if (!engine || read_words(part, &sweep_usage, "", words, &arguments, &flags))
        return part->error.status;
    engine->host.budget = part->budget;
    PpmFigure figure = ppm_figure(NULL);
    if (ppm_sweep_perform(&engine->host, &arguments, NULL, &figure, &part->error)) {
        ppm_figure_free(&figure);
        part_command(part, "sweep", flags);
        return part->error.status;
    }
    part_figure(part, &figure, caption, "sweep", flags);
    return PPM_OK;
}

static PpmStatus add_portrait(Part *part) {
    const Model *model = part->model;
    if (model->state_count < 2 || model->state_count > MOST_IN_PORTRAIT)
        return PPM_OK;
    const bool is_plane = model->state_count == 2;
    const char *axes =
        arena_format(part->arena, "%s,%s%s%s", model->states[0].name, model->states[1].name,
                     is_plane ? "" : ",", is_plane ? "" : model->states[2].name);
    return part_run(part, model, "", (const char *[]){"--phase", axes, NULL},
                    is_plane ? "The same run in the phase plane." : "The same run in phase space.",
                    NULL);
}

PpmStatus write_trajectories(Part *part) {
    const char *ending = "the run ends";
    if (part_run(part, part->model, "", (const char *[]){NULL}, "The run from the initial values.",
                 &ending))
        return part->error.status;
    part_finding(part, arena_format(part->arena, "%c%s.", toupper(*ending), ending + 1));
    return add_portrait(part);
}

// A failure of one run is the point of the comparison, as when a model blows up without feedback.
static PpmStatus add_compared(Part *part, const Model *model, const char *settings,
                              const char *subject) {
    const char *ending = NULL;
    if (part_run(part, model, settings, (const char *[]){NULL},
                 arena_format(part->arena, "%s.", subject), &ending) == PPM_OK) {
        part_finding(part, arena_format(part->arena, "%s, %s.", subject, ending));
        return PPM_OK;
    }
    if (ppm_budget_spent(part->budget))
        return PPM_FAILED;
    part_finding(part, arena_format(part->arena, "%s, the run fails before its end.", subject));
    part_problem(part, part->error.message);
    part->error = (PpmError){0};
    return PPM_OK;
}

PpmStatus write_control(Part *part) {
    const Model *model = part->model;
    if (add_compared(part, model_without(model, COLUMN_CONTROL), "--no-control",
                     "Without control") ||
        add_compared(part, model, "", "With control"))
        return PPM_FAILED;
    Text names = {.arena = part->arena};
    for (size_t c = 0, count = 0; c < model->column_count; c++)
        if (model->columns[c].kind == COLUMN_CONTROL && count++ < MOST_CONTROLS)
            text_format(&names, "%s%s", names.length ? "," : "", model->columns[c].name);
    return part_run(part, model, "", (const char *[]){"--show", text_string(&names), NULL},
                    "The control that this takes.", NULL);
}

double part_run_length(const Part *part) {
    const ExprPoint start = model_start(part->model);
    return expr_evaluate(part->model->until, &start);
}

PpmStatus write_sweep(Part *part) {
    part_note(part,
              "With events or forcing there are no equilibria to follow, so this shows runs.");
    part_publish(part);
    return part_sweep(part, "range", SWEEP_POINTS, SWEEP_LENGTHS * part_run_length(part),
                      "Each state over the second half of a long run.");
}
