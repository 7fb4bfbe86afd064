// Bifurcation diagrams and yield curves. What is stable is solid, and what is not is dashed.
#include "compiler/report/figures/figures.h"
#include "compiler/report/results/diagram_writers.h"
#include "runtime/core/error.h"
#include "runtime/output/figure/figure_text.h"

#include <math.h>

enum { MOST_NOTES = 12, LABEL_DIGITS = 4 };

// The last part of a branch that runs off to infinity, as a share of the parameter's range. It is
// drawn, but does not set the scale.
static const double RUNAWAY = 0.05;
static const double ROUNDED_ZERO = 1e-12; // as a share of that range too
static const double HEADROOM = 1.12;      // for the label of the greatest yield

typedef struct {
    const char *name;
    PpmPen pen;
    PpmColour colour; // of a curve of such points
} PointStyle;

static const PointStyle kinds[] = {
    [PPM_FOLD] = {"fold", PPM_PEN_SQUARE, PPM_VERMILION},
    [PPM_BRANCH_POINT] = {"branch point", PPM_PEN_DIAMOND, PPM_GREEN},
    [PPM_HOPF] = {"Hopf", PPM_PEN_DISC, PPM_BLUE},
    [PPM_FLIP] = {"flip", PPM_PEN_TRIANGLE, PPM_PURPLE},
    [PPM_TORUS] = {"torus", PPM_PEN_DISC, PPM_BLUE},
    [PPM_CORNER] = {"corner", PPM_PEN_CROSS, PPM_ORANGE},
    [PPM_CYCLE_FOLD] = {"fold of cycles", PPM_PEN_OPEN_SQUARE, PPM_VERMILION},
    [PPM_CYCLE_BRANCH] = {"branch of cycles", PPM_PEN_OPEN_DIAMOND, PPM_GREEN},
    [PPM_CYCLE_FLIP] = {"period doubling", PPM_PEN_OPEN_TRIANGLE, PPM_PURPLE},
    [PPM_CYCLE_TORUS] = {"torus", PPM_PEN_RING, PPM_BLUE},
    [PPM_CUSP] = {"cusp", PPM_PEN_TRIANGLE, PPM_BLACK},
    [PPM_BOGDANOV_TAKENS] = {"Bogdanov–Takens", PPM_PEN_SQUARE, PPM_BLACK},
    [PPM_BAUTIN] = {"Bautin", PPM_PEN_DIAMOND, PPM_BLACK},
    [PPM_YIELD_PEAK] = {"peak", PPM_PEN_WEDGE, PPM_BLACK},
};

const char *figure_point_name(PpmPointType type) {
    return kinds[type].name;
}

// A panel, and what it shows against the first parameter.
typedef struct {
    const Bifurcation *bifurcation;
    PpmFigure *figure;
    PpmPanel *panel;
    enum { SHOWS_STATE, SHOWS_YIELD, SHOWS_PARAMETER } shows;
    size_t state;
} DiagramPanel;

// Of a cycle, its greatest or its least value.
static PpmVertex vertex_of(const DiagramPanel *sheet, const PpmSample *sample, bool upper) {
    const double *state = !sample->low ? sample->state : upper ? sample->high : sample->low;
    return (PpmVertex){sample->params[0],
                       sheet->shows == SHOWS_PARAMETER ? sample->params[1]
                       : sheet->shows == SHOWS_YIELD   ? sample->yield
                                                       : state[sheet->state],
                       0};
}

static bool runs_away(const DiagramPanel *sheet, const PpmBranch *branch, const PpmSample *sample) {
    const BifurcationAxis *axis = sheet->bifurcation->options.axes;
    const PpmSample *ends[2] = {branch->samples, branch->samples + branch->sample_count - 1};
    for (size_t e = 0; e < 2; e++)
        if (branch->ends[e] == PPM_END_UNBOUNDED &&
            fabs(sample->params[0] - ends[e]->params[0]) <= RUNAWAY * (axis->high - axis->low))
            return true;
    return false;
}

static PpmLayer *stretch_layer(const DiagramPanel *sheet, const PpmBranch *branch,
                               PpmStability stability) {
    static const char *const titles[][3] = {
        [PPM_EQUILIBRIA] = {"stable", "unstable", "undecided"},
        [PPM_CYCLES] = {"stable cycle", "unstable cycle", "cycle, undecided"}};
    static const PpmColour colours[][3] = {[PPM_EQUILIBRIA] = {PPM_BLUE, PPM_VERMILION, PPM_BLACK},
                                           [PPM_CYCLES] = {PPM_GREEN, PPM_PURPLE, PPM_SKY}};
    static const PpmPen pens[] = {PPM_PEN_SOLID, PPM_PEN_DASHED, PPM_PEN_DOTTED};
    const size_t k = stability == PPM_STABLE ? 0 : stability == PPM_UNSTABLE ? 1 : 2;
    if (branch->kind != PPM_CURVE)
        return ppm_panel_layer(sheet->panel, pens[k], colours[branch->kind][k],
                               titles[branch->kind][k]);
    const PointStyle *kind = &kinds[branch->curve_of];
    if (stability == PPM_UNDEFINED && sheet->bifurcation->out_of_budget)
        return ppm_panel_layer(sheet->panel, PPM_PEN_DOTTED, kind->colour,
                               ppm_figure_text(sheet->figure, "%s, undecided", kind->name));
    return ppm_panel_layer(
        sheet->panel, pens[k != 0], kind->colour,
        ppm_figure_text(sheet->figure, "%s%s", kind->name, k ? ", of an unstable state" : ""));
}

static void add_stretch(const DiagramPanel *sheet, const PpmBranch *branch,
                        const PpmStretch *stretch) {
    const bool is_cycle = branch->kind == PPM_CYCLES;
    const PpmSample *first = branch->samples + stretch->first,
                    *last = branch->samples + stretch->last;
    PpmLayer *line = stretch_layer(sheet, branch, stretch->stability);
    for (int upper = 0; upper <= is_cycle; upper++) {
        for (const PpmSample *sample = first; sample <= last; sample++) {
            const PpmVertex vertex = vertex_of(sheet, sample, upper);
            ppm_layer_add(line, vertex);
            if (sheet->shows != SHOWS_PARAMETER && !runs_away(sheet, branch, sample))
                ppm_ruler_cover(&sheet->panel->y, vertex.y);
        }
        ppm_layer_break(line);
    }
    if (!is_cycle || stretch->stability != PPM_STABLE)
        return;
    PpmLayer *band = ppm_panel_layer(sheet->panel, PPM_PEN_BAND, PPM_GREEN, NULL);
    for (const PpmSample *sample = first; sample <= last; sample++)
        ppm_layer_add(band, (PpmVertex){sample->params[0], vertex_of(sheet, sample, false).y,
                                        vertex_of(sheet, sample, true).y});
}

static void add_mark(const DiagramPanel *sheet, const PpmSample *sample, PpmPen pen,
                     PpmColour colour, const char *title) {
    PpmLayer *layer = ppm_panel_layer(sheet->panel, pen, colour, title);
    for (int upper = 0; upper <= (sample->low != NULL); upper++) {
        ppm_layer_add(layer, vertex_of(sheet, sample, upper));
        ppm_ruler_cover(&sheet->panel->y, vertex_of(sheet, sample, upper).y);
    }
}

static void add_note(const DiagramPanel *sheet, const PpmSample *sample, const char *words) {
    const PpmVertex at = vertex_of(sheet, sample, true);
    ppm_panel_note(sheet->panel, at.x, at.y, words);
}

// With enough digits to tell values apart in a narrow range.
static const char *parameter_text(const DiagramPanel *sheet, size_t a, const PpmSample *sample) {
    const BifurcationAxis *axis = &sheet->bifurcation->options.axes[a];
    const double span = axis->high - axis->low, value = sample->params[a];
    return ppm_words_number(sheet->figure, fabs(value) < ROUNDED_ZERO * span ? 0 : value,
                            (int)fmax(LABEL_DIGITS, LABEL_DIGITS + log10(fabs(value) / span)));
}

static const char *point_label(const DiagramPanel *sheet, const PpmSample *at) {
    if (sheet->shows == SHOWS_PARAMETER)
        return ppm_figure_text(sheet->figure, "%s (%s, %s)", kinds[at->type].name,
                               parameter_text(sheet, 0, at), parameter_text(sheet, 1, at));
    return ppm_figure_text(sheet->figure, "%s at %s", kinds[at->type].name,
                           parameter_text(sheet, 0, at));
}

// Points at which stability changes are labelled first.
static void label_points(const DiagramPanel *sheet) {
    const PpmDiagram *diagram = &sheet->bifurcation->diagram;
    size_t notes = 0;
    for (int changes = 1; changes >= 0; changes--)
        for (size_t k = 0; k < diagram->point_count; k++)
            if (diagram->points[k].changes_stability == changes && notes++ < MOST_NOTES)
                add_note(sheet, &diagram->points[k].at, point_label(sheet, &diagram->points[k].at));
}

static void add_diagram(const DiagramPanel *sheet) {
    const PpmDiagram *diagram = &sheet->bifurcation->diagram;
    // Stable stretches go first, so that they open the key.
    for (int stable = 1; stable >= 0; stable--)
        for (const PpmBranch *branch = diagram->branches;
             branch < diagram->branches + diagram->branch_count; branch++)
            for (size_t k = 0; k < branch->stretch_count; k++)
                if ((branch->stretches[k].stability == PPM_STABLE) == stable)
                    add_stretch(sheet, branch, &branch->stretches[k]);
    for (size_t k = 0; k < diagram->point_count; k++) {
        const PpmSample *at = &diagram->points[k].at;
        add_mark(sheet, at, kinds[at->type].pen, PPM_BLACK, kinds[at->type].name);
    }
}

static void rule_axis(const Bifurcation *bifurcation, size_t a, PpmFigure *figure,
                      PpmRuler *ruler) {
    const BifurcationAxis *axis = &bifurcation->options.axes[a];
    const ModelParam *param = &bifurcation->model->params[axis->param];
    ruler->label = ppm_words_label(figure, param->name, param->text);
    ruler->tight = true;
    ppm_ruler_cover(ruler, axis->low);
    ppm_ruler_cover(ruler, axis->high);
}

static void start_figure(const Bifurcation *bifurcation, PpmFigure *figure) {
    figure->one_key = true;
    rule_axis(bifurcation, 0, figure, &figure->x);
    if (!bifurcation->diagram.branch_count)
        ppm_figure_remark(figure, "Nothing was found to follow in this range.");
    else if (!bifurcation->finished)
        ppm_figure_remark(figure, "Some branches may be missing or unfinished.");
}

static PpmStatus add_states(Arena *arena, const Bifurcation *bifurcation, FigureOptions options,
                            PpmFigure *figure, PpmError *error) {
    const Model *model = bifurcation->model;
    PpmQuantity *states = ARENA_NEW(arena, PpmQuantity, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        states[i] = (PpmQuantity){model->states[i].name, model->states[i].text, 0};
    PpmChoice choice = {.quantities = states, .quantity_count = model->state_count};
    if (ppm_choose(&choice, "--show", options.shown, error))
        return error->status;
    ppm_choice_narrow(&choice,
                      (options.shown ? PPM_MOST_PANELS : PPM_USUAL_PANELS) - figure->panel_count);
    ppm_choice_remark(&choice, figure);
    for (size_t k = 0; k < choice.count; k++) {
        PpmPanel *panel =
            ppm_figure_panel(figure, ppm_choice_label(&choice, k, figure), options.log);
        const DiagramPanel sheet = {bifurcation, figure, panel, SHOWS_STATE, choice.items[k].first};
        add_diagram(&sheet);
        if (k == 0)
            label_points(&sheet);
    }
    return PPM_OK;
}

PpmStatus figure_bifurcation(Arena *arena, const Bifurcation *bifurcation, FigureOptions options,
                             PpmFigure *figure, PpmError *error) {
    start_figure(bifurcation, figure);
    if (bifurcation->options.axis_count == 1)
        return add_states(arena, bifurcation, options, figure, error);
    if (options.shown || options.log)
        return ppm_fail(error, PPM_BAD_INPUT, "--show and --log do not apply to two parameters");
    const DiagramPanel sheet = {bifurcation, figure, ppm_figure_panel(figure, "", false),
                                SHOWS_PARAMETER, 0};
    figure->shape = PPM_SHAPE_TALL;
    rule_axis(bifurcation, 1, figure, &sheet.panel->y);
    add_diagram(&sheet);
    label_points(&sheet);
    return PPM_OK;
}

PpmStatus figure_harvest(Arena *arena, const Harvest *harvest, FigureOptions options,
                         PpmFigure *figure, PpmError *error) {
    const Bifurcation *bifurcation = &harvest->bifurcation;
    const DiagramPanel sheet = {bifurcation, figure, ppm_figure_panel(figure, "yield", options.log),
                                SHOWS_YIELD, 0};
    const char *name = axis_name(bifurcation, 0);
    start_figure(bifurcation, figure);
    add_diagram(&sheet);
    if (harvest->msy) {
        add_mark(&sheet, harvest->msy, PPM_PEN_WEDGE, PPM_GREEN,
                 !bifurcation->finished ? "greatest yield found"
                 : harvest->marginal    ? "maximum yield, at a marginal state"
                                        : "maximum sustainable yield");
        add_note(&sheet, harvest->msy,
                 ppm_figure_text(figure, "%s at " PPM_NAME("%s") " = %s",
                                 ppm_words_number(figure, harvest->msy->yield, LABEL_DIGITS), name,
                                 parameter_text(&sheet, 0, harvest->msy)));
    }
    if (harvest->collapse)
        add_note(&sheet, harvest->collapse,
                 ppm_figure_text(figure, "collapse at " PPM_NAME("%s") " = %s", name,
                                 parameter_text(&sheet, 0, harvest->collapse)));
    if (!options.log)
        ppm_ruler_cover(&sheet.panel->y, HEADROOM * sheet.panel->y.high);
    return add_states(arena, bifurcation, options, figure, error);
}
