// The parts that follow equilibria through a parameter: bifurcations, the critical delay, the
// yield.
#include "compiler/report/figures/figures.h"
#include "compiler/report/part.h"
#include "compiler/report/results/diagram_writers.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_ROWS = 30 };
enum { ORBIT_RUNS = 840, EXPONENT_RUNS = 400, MAP_STEPS = 1000, DELAY_RUNS = 41 };
enum { PERIODS_SHOWN = 24, PERIODS_SETTLED = 60 };

// The runs either side of a critical delay are this far from it, relative.
static const double BESIDE = 0.12;

static const char *vary_flag(const Part *part) {
    return arena_format(part->arena, "--vary %s", shell_word(part->arena, part_range(part)));
}

static const char *name_html(const Part *part) {
    return html_name(part->arena, part->model->params[part->axis.param].name);
}

static void add_notes(Part *part, const Bifurcation *bifurcation) {
    part->wants_more = bifurcation->unproved;
    part_notes(part, bifurcation_notes(bifurcation));
    if (!bifurcation->finished)
        part_finding(part, "The diagram may be incomplete.");
}

// Until a result replaces it, the part holds its command, for the reader whom it may fail.
static void show_command_meanwhile(Part *part, const char *command) {
    part_command(part, command, vary_flag(part));
    part_publish(part);
}

static PpmStatus find(Part *part, bool cycles, Bifurcation *bifurcation) {
    const BifurcationOptions options = {.axes = {part->axis}, .axis_count = 1, .cycles = cycles};
    if (!cycles)
        show_command_meanwhile(part, "bifurcation");
    *bifurcation = bifurcation_find(part->arena, part->model, options, part->budget);
    return bifurcation_refusal(bifurcation, &part->error);
}

// A diagram that the budget cut short is shown, but its part is incomplete.
static PpmStatus outcome(const Bifurcation *bifurcation, PpmStatus drawing) {
    return bifurcation->out_of_budget ? PPM_FAILED : drawing;
}

// Replaces what the part held. `remark`, which may be NULL, opens its findings.
static PpmStatus add_diagram(Part *part, const Bifurcation *bifurcation, const char *remark) {
    const bool cycles = bifurcation->options.cycles;
    part_clear(part);
    if (remark)
        part_finding(part, remark);
    part_sentences(part, bifurcation_sentences(bifurcation));
    part_table(part, diagram_points_table(bifurcation, true), MOST_ROWS,
               bifurcation->diagram.point_count, false);
    add_notes(part, bifurcation);
    if (!bifurcation->diagram.branch_count) {
        part_command(part, "bifurcation", vary_flag(part));
        return outcome(bifurcation, PPM_OK);
    }
    PpmFigure figure = ppm_figure(NULL);
    const PpmStatus status =
        figure_bifurcation(part->arena, bifurcation, (FigureOptions){0}, &figure, &part->error);
    part_figure(part, &figure,
                arena_format(part->arena, "Equilibria%s against %s.",
                             cycles ? ", and the extremes of cycles," : "", name_html(part)),
                "bifurcation",
                arena_format(part->arena, "%s%s", vary_flag(part), cycles ? " --cycles" : ""));
    return outcome(bifurcation, status);
}

// The first such point, or NULL.
static const PpmSpecialPoint *hopf_point(const Bifurcation *bifurcation, bool changing_stability) {
    const PpmDiagram *diagram = &bifurcation->diagram;
    for (size_t k = 0; k < diagram->point_count; k++)
        if (diagram->points[k].at.type == PPM_HOPF &&
            (diagram->points[k].changes_stability || !changing_stability))
            return &diagram->points[k];
    return NULL;
}

// What a map does where no fixed point is stable is seen only by running it.
static PpmStatus add_orbits(Part *part) {
    if (part_sweep(part, "orbit", ORBIT_RUNS, MAP_STEPS,
                   "The values that the map visits in the long run."))
        return part->error.status;
    if (part->model->delay_count)
        return PPM_OK;
    return part_sweep(part, "lyapunov", EXPONENT_RUNS, 2 * MAP_STEPS,
                      "The largest Lyapunov exponent. Where it is above 0, nearby orbits part.");
}

// Cycles can take far longer, so the diagram without them stands unless they are all followed.
PpmStatus write_bifurcation(Part *part) {
    Bifurcation bifurcation;
    if (find(part, false, &bifurcation) || add_diagram(part, &bifurcation, NULL))
        return PPM_FAILED;
    if (part->model->is_map)
        return add_orbits(part);
    if (part->model->delay_count || !hopf_point(&bifurcation, false))
        return PPM_OK;
    if (find(part, true, &bifurcation) || bifurcation.out_of_budget)
        return PPM_FAILED;
    return add_diagram(part, &bifurcation, NULL);
}

static double rounded(Arena *arena, double value, int digits) {
    return strtod(arena_format(arena, "%.*g", digits, value), NULL);
}

static PpmStatus add_run_beside(Part *part, const PpmSample *hopf, bool above) {
    Arena *arena = part->arena;
    const Model *model = part->model;
    const double delay = rounded(arena, hopf->params[0] * (above ? 1 + BESIDE : 1 - BESIDE), 2);
    const double until = rounded(arena, PERIODS_SHOWN * hopf->period, 1);
    const char *setting = arena_format(arena, "%s=%g", model->params[part->axis.param].name, delay);
    return part_run(part,
                    model_with(model, expr_leaf(model->pool, EXPR_PARAM, part->axis.param),
                               expr_double(model->pool, delay)),
                    arena_format(arena, "--set %s", shell_word(arena, setting)),
                    (const char *[]){"--until",
                                     arena_format(arena, "%g", fmax(until, part_run_length(part))),
                                     NULL},
                    arena_format(arena, "%s the critical delay, at %s = %g.",
                                 above ? "Above" : "Below", name_html(part), delay),
                    NULL);
}

PpmStatus write_delay(Part *part) {
    Arena *arena = part->arena;
    Bifurcation bifurcation;
    if (find(part, false, &bifurcation))
        return PPM_FAILED;
    const PpmSpecialPoint *critical = hopf_point(&bifurcation, true);
    const char *none =
        arena_format(arena, "None was found from %g to %g.", part->axis.low, part->axis.high);
    const PpmStatus status = add_diagram(part, &bifurcation, critical ? NULL : none);
    if (status || !critical)
        return status;
    const double settled = rounded(arena, PERIODS_SETTLED * critical->at.period, 1);
    if (part_sweep(part, "range", DELAY_RUNS, settled,
                   "The size of the oscillations, from runs. Near the critical delay they are slow "
                   "to settle.") ||
        add_run_beside(part, &critical->at, false))
        return part->error.status;
    return add_run_beside(part, &critical->at, true);
}

PpmStatus write_yield(Part *part) {
    show_command_meanwhile(part, "harvest");
    const BifurcationOptions options = {.axes = {part->axis}, .axis_count = 1};
    const Harvest harvest = harvest_find(part->arena, part->model, options, part->budget);
    if (bifurcation_refusal(&harvest.bifurcation, &part->error))
        return part->error.status;
    part_clear(part);
    part_sentences(part, harvest_sentences(&harvest));
    add_notes(part, &harvest.bifurcation);
    PpmFigure figure = ppm_figure(NULL);
    const PpmStatus status =
        figure_harvest(part->arena, &harvest, (FigureOptions){0}, &figure, &part->error);
    part_figure(part, &figure,
                arena_format(part->arena,
                             "The yield and the populations at equilibrium, against %s.",
                             name_html(part)),
                "harvest", vary_flag(part));
    return outcome(&harvest.bifurcation, status);
}
