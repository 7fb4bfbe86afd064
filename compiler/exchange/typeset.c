// Displays of equations and matrices. A table of patterns holds all that differs between markups.
#include "compiler/exchange/typeset.h"

#include "compiler/algebra/term.h"
#include "compiler/base/text.h"
#include "runtime/core/names.h"
#include "runtime/core/utf8_bytes.h"

#include <string.h>

// Widths are in characters of the model's own syntax.
enum { LARGEST_MATRIX = 10, WIDEST_MATRIX = 110, COLUMN_GAP = 4, WIDEST_LINE = 90 };

typedef struct {
    const char *(*expression)(Arena *arena, const Expr *e, const ExprNames *names);
    const char *(*name)(Arena *arena, const char *name);
    const char *display, *row, *next_row, *continued, *plus, *minus;
    const char *matrix, *matrix_row, *cell, *next_cell;
    const char *rate, *next, *history, *jacobian, *delayed_jacobian, *entry;
    const char *triggers[EVENT_WHEN + 1], *assignment, *next_assignment, *event;
} Patterns;

static const Patterns markups[] = {
    [TYPESET_LATEX] =
        {
            .expression = expr_latex,
            .name = name_latex,
            .display = "\\begin{align*}\n@\n\\end{align*}\n",
            .row = "@ &= @",
            .next_row = " \\\\\n",
            .continued = " \\\\\n&\\quad {}",
            .plus = " + ",
            .minus = " - ",
            .matrix = "\\begin{pmatrix}\n@\n\\end{pmatrix}",
            .matrix_row = "@",
            .cell = "@",
            .next_cell = " & ",
            .rate = "\\frac{d@}{dt}",
            .next = "@(t + 1)",
            .history = "@(t < 0)",
            .jacobian = "J",
            .delayed_jacobian = "J_{@}",
            .entry = "(@)_{@,\\,@}",
            .triggers[EVENT_AT] = "\\text{at } t = @",
            .triggers[EVENT_EVERY] = "\\text{every } @",
            .triggers[EVENT_WHEN] = "\\text{when } @",
            .assignment = "@ \\leftarrow @",
            .next_assignment = ",\\quad ",
            .event = "@ &: \\quad @",
        },
    [TYPESET_MATHML] =
        {
            .expression = expr_mathml,
            .name = name_mathml,
            .display = "<math display=\"block\"><mtable displaystyle=\"true\" "
                       "columnalign=\"right left\">\n@\n</mtable></math>\n",
            .row = "<mtr><mtd>@</mtd><mtd><mo>=</mo>@</mtd></mtr>",
            .next_row = "\n",
            .continued = "</mtd></mtr>\n<mtr><mtd></mtd><mtd><mspace width=\"1.5em\"></mspace>",
            .plus = "<mo>+</mo>",
            .minus = "<mo>−</mo>",
            .matrix = "<mrow><mo>(</mo><mtable>@</mtable><mo>)</mo></mrow>",
            .matrix_row = "<mtr>@</mtr>",
            .cell = "<mtd>@</mtd>",
            .next_cell = "",
            .rate = "<mfrac><mrow><mi>d</mi>@</mrow><mrow><mi>d</mi><mi>t</mi></mrow></mfrac>",
            .next = "@<mrow><mo>(</mo><mi>t</mi><mo>+</mo><mn>1</mn><mo>)</mo></mrow>",
            .history = "@<mrow><mo>(</mo><mi>t</mi><mo>&lt;</mo><mn>0</mn><mo>)</mo></mrow>",
            .jacobian = "<mi>J</mi>",
            .delayed_jacobian = "<msub><mi>J</mi>@</msub>",
            .entry = "<msub><mrow><mo>(</mo>@<mo>)</mo></mrow><mrow>@<mo>,</mo>@</mrow></msub>",
            .triggers[EVENT_AT] = "<mtext>at&#160;</mtext><mi>t</mi><mo>=</mo>@",
            .triggers[EVENT_EVERY] = "<mtext>every&#160;</mtext>@",
            .triggers[EVENT_WHEN] = "<mtext>when&#160;</mtext>@",
            .assignment = "@<mo>←</mo>@",
            .next_assignment = "<mo>,</mo>",
            .event = "<mtr><mtd>@</mtd><mtd><mo>:</mo>@</mtd></mtr>",
        },
};

typedef struct {
    Arena *arena;
    const Model *model;
    const Patterns *patterns;
    Text rows;
} Display;

#define FILL(display, pattern, ...) \
    PATTERN_FILL((display)->arena, (display)->patterns->pattern, __VA_ARGS__)

static const char *math(const Display *display, const Expr *e) {
    return display->patterns->expression(display->arena, e, &display->model->names);
}

static const char *state_name(const Display *display, size_t state) {
    return display->patterns->name(display->arena, display->model->states[state].name);
}

static size_t width(const Display *display, const Expr *e) {
    return strlen(expr_text(display->arena, e, &display->model->names));
}

static void add_row(Display *display, const char *row) {
    text_add(&display->rows, display->rows.length ? display->patterns->next_row : "");
    text_add(&display->rows, row);
}

// A long sum goes over several lines, what is added before what is taken away.
static const char *broken(const Display *display, const Expr *e) {
    if (e->kind != EXPR_SUM || width(display, e) <= WIDEST_LINE)
        return math(display, e);
    Text text = {.arena = display->arena};
    size_t column = 0;
    for (int subtracted = 0; subtracted < 2; subtracted++) {
        for (size_t i = 0; i < e->count; i++) {
            if (expr_is_negated(e->args[i]) != subtracted)
                continue;
            const size_t length = width(display, e->args[i]) + 3;
            if (column && column + length > WIDEST_LINE) {
                text_add(&text, display->patterns->continued);
                column = 0;
            }
            column += length;
            if (!subtracted && text.length)
                text_add(&text, display->patterns->plus);
            text_add(&text, math(display, e->args[i]));
        }
    }
    return text_string(&text);
}

static void add_equations(Display *display) {
    const Model *model = display->model;
    const Patterns *patterns = display->patterns;
    Text *effects = ARENA_NEW(display->arena, Text, model->state_count);
    for (size_t i = 0; i < model->column_count; i++) {
        const ModelColumn *column = &model->columns[i];
        if (column->kind == COLUMN_OUTPUT)
            continue;
        effects[column->state].arena = display->arena;
        text_format(&effects[column->state], "%s%s",
                    column->kind == COLUMN_HARVEST ? patterns->minus : patterns->plus,
                    patterns->name(display->arena, column->name));
    }
    for (size_t i = 0; i < model->state_count; i++) {
        const char *name = state_name(display, i);
        const char *left = model->is_map ? FILL(display, next, name) : FILL(display, rate, name);
        const char *right =
            arena_format(display->arena, "%s%s", broken(display, model->states[i].written),
                         text_string(&effects[i]));
        add_row(display, FILL(display, row, left, right));
    }
}

static void add_event(Display *display, const ModelEvent *event) {
    const char *opening = FILL(display, triggers[event->kind], math(display, event->trigger));
    Text changes = {.arena = display->arena};
    for (size_t i = 0; i < event->assignment_count; i++) {
        const ModelAssignment *change = &event->assignments[i];
        text_add(&changes, i ? display->patterns->next_assignment : "");
        text_add(&changes, FILL(display, assignment, state_name(display, change->state),
                                math(display, change->value)));
    }
    add_row(display, FILL(display, event, opening, text_string(&changes)));
}

const char *typeset_equations(Arena *arena, const Model *model, Markup markup) {
    Display display = {arena, model, &markups[markup], {.arena = arena}};
    add_equations(&display);
    for (size_t i = 0; i < model->column_count; i++)
        add_row(&display, FILL(&display, row, display.patterns->name(arena, model->columns[i].name),
                               broken(&display, model->columns[i].value)));
    for (size_t i = 0; i < model->state_count; i++)
        if (model->states[i].history)
            add_row(&display, FILL(&display, row, FILL(&display, history, state_name(&display, i)),
                                   math(&display, model->states[i].history)));
    for (size_t i = 0; i < model->event_count; i++)
        add_event(&display, &model->events[i]);
    return FILL(&display, display, text_string(&display.rows));
}

static bool fits_page(const Display *display, const Jacobian *jacobian, size_t which) {
    if (jacobian->size > LARGEST_MATRIX)
        return false;
    const JacobianMatrix *matrix = &jacobian->matrices[which];
    size_t widest[LARGEST_MATRIX] = {0}, total = COLUMN_GAP * jacobian->size;
    for (size_t i = 0; i < matrix->count; i++) {
        const size_t length = width(display, matrix->entries[i].value);
        size_t *column = &widest[matrix->entries[i].column];
        total += length > *column ? length - *column : 0;
        *column = length > *column ? length : *column;
    }
    return total <= WIDEST_MATRIX;
}

static const char *whole_matrix(const Display *display, const Jacobian *jacobian, size_t which) {
    const Expr **entries = jacobian_dense(display->model->pool, jacobian, which);
    Text rows = {.arena = display->arena};
    for (size_t i = 0; i < jacobian->size; i++) {
        Text cells = {.arena = display->arena};
        for (size_t j = 0; j < jacobian->size; j++) {
            text_add(&cells, j ? display->patterns->next_cell : "");
            text_add(&cells, FILL(display, cell, math(display, entries[i * jacobian->size + j])));
        }
        text_add(&rows, i ? display->patterns->next_row : "");
        text_add(&rows, FILL(display, matrix_row, text_string(&cells)));
    }
    return FILL(display, matrix, text_string(&rows));
}

const char *typeset_jacobian(Arena *arena, const Model *model, const Jacobian *jacobian,
                             Markup markup) {
    Display display = {arena, model, &markups[markup], {.arena = arena}};
    for (size_t i = 0; i < jacobian->matrix_count; i++) {
        const JacobianMatrix *matrix = &jacobian->matrices[i];
        const char *name = matrix->lag
                               ? FILL(&display, delayed_jacobian, math(&display, matrix->lag))
                               : display.patterns->jacobian;
        if (fits_page(&display, jacobian, i)) {
            add_row(&display, FILL(&display, row, name, whole_matrix(&display, jacobian, i)));
            continue;
        }
        if (!matrix->count)
            add_row(&display,
                    FILL(&display, row, name, math(&display, expr_integer(model->pool, 0))));
        for (const JacobianEntry *entry = matrix->entries; entry < matrix->entries + matrix->count;
             entry++) {
            const char *left = FILL(&display, entry, name, state_name(&display, entry->row),
                                    state_name(&display, entry->column));
            add_row(&display, FILL(&display, row, left, broken(&display, entry->value)));
        }
    }
    return FILL(&display, display, text_string(&display.rows));
}

// A user's words stay words. What pdflatex has no glyph for becomes a question mark.
static const char *latex_words(Arena *arena, const char *words) {
    Text text = {.arena = arena};
    for (const char *c = words; *c;) {
        const unsigned char byte = (unsigned char)*c;
        size_t length = 1;
        while (ppm_utf8_is_continuation(c[length]))
            length++;
        if (ppm_greek_prefix(c))
            text_format(&text, "$%s$", ppm_greek_prefix(c)->latex);
        else if (strchr("#$%&_{}\\^~<>|\"", *c))
            text_format(&text, "\\symbol{%d}", *c);
        else if (byte == 0xc3 || (byte >= ' ' && byte < 0x7f))
            text_add_bytes(&text, c, length);
        else
            text_add(&text, strncmp(c, "–", length) == 0 ? "--" : "?");
        c += length;
    }
    return text_string(&text);
}

static void add_value(Display *display, const char *left, const Expr *value, const char *words) {
    const char *row = FILL(display, row, left, math(display, value));
    add_row(display, words ? arena_format(display->arena, "%s && \\text{%s}", row,
                                          latex_words(display->arena, words))
                           : row);
}

const char *typeset_document(Arena *arena, const Model *model, const Jacobian *jacobian) {
    Display values = {arena, model, &markups[TYPESET_LATEX], {.arena = arena}};
    for (size_t i = 0; i < model->state_count; i++)
        add_value(&values, arena_format(arena, "%s(0)", state_name(&values, i)),
                  model->states[i].initial, model->states[i].text);
    for (size_t i = 0; i < model->param_count; i++)
        add_value(&values, name_latex(arena, model->params[i].name), model->params[i].definition,
                  model->params[i].text);
    return arena_format(arena,
                        "\\documentclass{article}\n\\usepackage[T1]{fontenc}\n"
                        "\\usepackage{amsmath}\n\\allowdisplaybreaks\n\\begin{document}\n\n"
                        "\\section*{%s}\n%s\n\\subsection*{Initial values and parameters}\n%s\n"
                        "\\subsection*{Jacobian}\n%s\n\\end{document}\n",
                        latex_words(arena, model->title ? model->title : "Equations"),
                        typeset_equations(arena, model, TYPESET_LATEX),
                        FILL(&values, display, text_string(&values.rows)),
                        typeset_jacobian(arena, model, jacobian, TYPESET_LATEX));
}
