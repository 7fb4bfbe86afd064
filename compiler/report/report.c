// Decides which parts suit a model, and puts the page together.
#include "compiler/report/report.h"

#include "compiler/report/part.h"
#include "runtime/include/ppm_version.h"
#include "runtime/output/figure/draw.h"

#include <math.h>

enum { MOST_DIAGRAMS = 24, MOST_UNRANGED_DELAYS = 3 };

// A delay or an effort that has no range is varied from 0 to this many times its value.
static const double ASSUMED_REACH = 4;

typedef struct {
    Arena *arena;
    const Model *model;
    const char *model_words;
    ExprPoint start;
    Part *parts;
    size_t count;
    size_t restating; // the first parts, which only restate the model
    size_t undrawn;   // parameters with a range that got no diagram
} PagePlan;

static Part *add_part(PagePlan *plan, const char *heading, const char *topic,
                      PpmStatus (*write)(Part *)) {
    ARENA_PUSH(plan->arena, plan->parts, plan->count,
               (Part){.arena = plan->arena,
                      .model = plan->model,
                      .model_words = plan->model_words,
                      .heading = heading,
                      .topic = topic,
                      .write = write,
                      .number = plan->count + 1,
                      .wants_more = true});
    return &plan->parts[plan->count - 1];
}

static void add_varying(PagePlan *plan, const char *opening, BifurcationAxis axis,
                        PpmStatus (*write)(Part *)) {
    const char *name = plan->model->params[axis.param].name;
    add_part(plan, arena_format(plan->arena, "%s %s", opening, html_name(plan->arena, name)),
             arena_format(plan->arena, "varying %s", name), write)
        ->axis = axis;
}

static const Expr *param_node(const Model *model, size_t param) {
    return expr_leaf(model->pool, EXPR_PARAM, param);
}

static bool has_branches(const Model *model, size_t param) {
    return !model_driving(model, (ExprList){(const Expr *[]){param_node(model, param)}, 1}).kind;
}

static bool depends_on(const Model *model, const Expr *e, size_t param) {
    return expr_contains(model_inline_derived(model, e), param_node(model, param));
}

// A map's delays are whole numbers, so none is critical.
static bool is_delay(const Model *model, size_t param) {
    for (size_t k = 0; !model->is_map && k < model->delay_count; k++)
        if (model->delays[k].in_rates &&
            !(model->delays[k].lag->uses & (USES_STATE | USES_DELAYED)) &&
            depends_on(model, model->delays[k].lag, param))
            return true;
    return false;
}

static bool is_effort(const Model *model, size_t param) {
    for (size_t c = 0; c < model->column_count; c++)
        if (model->columns[c].kind == COLUMN_HARVEST &&
            depends_on(model, model->columns[c].value, param))
            return true;
    return false;
}

static bool declared_axis(const PagePlan *plan, size_t p, BifurcationAxis *axis) {
    const ModelParam *param = &plan->model->params[p];
    if (!param->low || !param->high)
        return false;
    *axis = (BifurcationAxis){p, expr_evaluate(param->low, &plan->start),
                              expr_evaluate(param->high, &plan->start)};
    return isfinite(axis->high - axis->low) && axis->low < axis->high;
}

static BifurcationAxis assumed_axis(const PagePlan *plan, size_t param) {
    const double value = plan->start.params[param];
    return (BifurcationAxis){param, 0, ASSUMED_REACH * (value > 0 ? value : 1)};
}

static void add_diagrams(PagePlan *plan) {
    const Model *model = plan->model;
    size_t diagrams = 0, delays = 0;
    for (size_t p = 0; p < model->param_count; p++) {
        BifurcationAxis axis;
        if (!declared_axis(plan, p, &axis)) {
            if (delays < MOST_UNRANGED_DELAYS && is_delay(model, p) && has_branches(model, p))
                add_varying(plan, "The critical delay", assumed_axis(plan, p), write_delay);
            delays += delays < MOST_UNRANGED_DELAYS && is_delay(model, p);
        } else if (diagrams++ >= MOST_DIAGRAMS) {
            plan->undrawn++;
        } else if (!has_branches(model, p)) {
            add_varying(plan, "Long-run behaviour against", axis, write_sweep);
        } else if (is_delay(model, p)) {
            add_varying(plan, "The critical delay", axis, write_delay);
        } else {
            add_varying(plan, "Bifurcations in", axis, write_bifurcation);
        }
    }
}

// With no range to go by, the effort is taken to be the last parameter that only harvests use.
static void add_yields(PagePlan *plan) {
    const Model *model = plan->model;
    size_t yields = 0;
    BifurcationAxis axis;
    for (size_t p = 0; p < model->param_count && yields < MOST_DIAGRAMS; p++)
        if (declared_axis(plan, p, &axis) && is_effort(model, p) && has_branches(model, p)) {
            add_varying(plan, "Yield against", axis, write_yield);
            yields++;
        }
    for (size_t p = model->param_count; !yields && p-- > 0;) {
        bool suits = is_effort(model, p) && has_branches(model, p);
        for (size_t i = 0; suits && i < model->state_count; i++)
            suits = !depends_on(model, model->states[i].written, p);
        if (suits) {
            add_varying(plan, "Yield against", assumed_axis(plan, p), write_yield);
            yields++;
        }
    }
}

static void make_plan(PagePlan *plan) {
    const Model *model = plan->model;
    add_part(plan, "Equations", "the equations", write_typeset_equations);
    add_part(plan, "Jacobian", "the Jacobian", write_jacobians);
    add_part(plan, "Parameters and initial values", "the parameters", write_value_tables);
    plan->restating = plan->count;
    if (!model_driving(model, (ExprList){0}).kind)
        add_part(plan, "Equilibria", "equilibria", write_equilibria);
    add_part(plan, "Trajectories", "trajectories", write_trajectories);
    add_diagrams(plan);
    add_yields(plan);
    if (model_column_use(model, COLUMN_CONTROL) == COLUMNS_ON)
        add_part(plan, "With and without control", "control", write_control);
    if (model->claim_count)
        add_part(plan, "Claims", "the claims", write_claims);
}

static void write_head(const PagePlan *plan, FILE *out) {
    const Model *model = plan->model;
    const char *title = html_escape(plan->arena, model->title ? model->title : model->file);
    fprintf(out,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" "
            "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n"
            "<title>%s</title>\n<style>\n%s</style>\n</head>\n<body>\n<header><h1>%s</h1>\n",
            title, html_style, title);
    fprintf(
        out,
        "<p>A %s-time model with %zu state%s and %zu parameter%s: <code>%s</code></p></header>\n",
        model->is_map ? "discrete" : "continuous", model->state_count,
        model->state_count == 1 ? "" : "s", model->param_count, model->param_count == 1 ? "" : "s",
        html_escape(plan->arena, plan->model_words));
}

static void write_findings(const PagePlan *plan, FILE *out) {
    fputs("<section id=\"findings\"><h2>Findings</h2>\n<ul>\n", out);
    for (const Part *part = plan->parts; part < plan->parts + plan->count; part++)
        if (part->findings.length)
            fprintf(out, "<li><a href=\"#part%zu\">%s.</a>%s</li>\n", part->number, part->heading,
                    text_string(&part->findings));
    if (plan->undrawn)
        fprintf(
            out,
            "<li>Only the first %d parameters with a range are varied; %zu more are not.</li>\n",
            MOST_DIAGRAMS, plan->undrawn);
    fputs("</ul></section>\n<nav>", out);
    for (const Part *part = plan->parts; part < plan->parts + plan->count; part++)
        if (part->body.length)
            fprintf(out, "<a href=\"#part%zu\">%s</a>\n", part->number, part->heading);
    fputs("</nav>\n", out);
}

// The model as the commands in the page must name it, to get the same results.
static const char *model_words(Arena *arena, const PpmArguments *arguments) {
    Text words = {.arena = arena};
    text_add(&words, shell_word(arena, arguments->operand));
    const char *setting = NULL;
    for (size_t i = 0; (setting = ppm_argument_at(arguments, "--set", i)); i++)
        text_format(&words, " --set %s", shell_word(arena, setting));
    text_add(&words, ppm_argument(arguments, "--no-harvest") ? " --no-harvest" : "");
    text_add(&words, ppm_argument(arguments, "--no-control") ? " --no-control" : "");
    return text_string(&words);
}

void report_write(Arena *arena, const Model *model, const PpmArguments *arguments, PpmBudget budget,
                  FILE *out, FILE *messages) {
    const double most = ppm_budget_left(budget);
    PagePlan plan = {arena, model, model_words(arena, arguments), .start = model_start(model)};
    make_plan(&plan);
    parts_run(plan.parts, plan.count, plan.count - plan.restating, most, messages);
    write_head(&plan, out);
    fputs("<main>\n", out);
    write_findings(&plan, out);
    bool lacks_gnuplot = false;
    for (const Part *part = plan.parts; part < plan.parts + plan.count; part++) {
        lacks_gnuplot |= part->lacks_gnuplot;
        if (part->body.length)
            fprintf(out, "<section id=\"part%zu\"><h2>%s</h2>\n%s</section>\n", part->number,
                    part->heading, text_string(&part->body));
    }
    fputs("</main>\n<footer>Written by ppm " PPM_VERSION
          ". The command beside each result reproduces it.</footer>\n</body>\n</html>\n",
          out);
    if (lacks_gnuplot)
        fputs("ppm: warning: the report has no figures, because " PPM_GNUPLOT_MISSING "\n",
              messages);
}
