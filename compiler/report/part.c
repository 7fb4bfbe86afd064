// The pieces that sections are made of.
#include "compiler/report/part.h"

#include "runtime/output/figure/draw.h"

#include <stdlib.h>

// Figures that follow one another stand side by side, where the page is wide enough.
static void enter_figures(Part *part, bool wanted) {
    if (wanted != part->in_figures)
        text_add(&part->body, wanted ? "<div class=\"figures\">\n" : "</div>\n");
    part->in_figures = wanted;
}

void part_clear(Part *part) {
    part->body = part->findings = (Text){.arena = part->arena};
    part->in_figures = false;
}

void part_add(Part *part, const char *format, ...) {
    enter_figures(part, false);
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&part->body, format, arguments);
    va_end(arguments);
}

void part_note(Part *part, const char *text) {
    part_add(part, "<p class=\"note\">%s</p>\n", html_escape(part->arena, text));
}

void part_notes(Part *part, Sentences notes) {
    for (size_t i = 0; i < notes.count; i++)
        part_note(part, notes.items[i]);
}

void part_table(Part *part, ResultTable table, size_t most, size_t total, bool prose) {
    const size_t n = table.columns, count = table.count / n > most ? (most + 1) * n : table.count;
    bool *filled = ARENA_NEW(part->arena, bool, n);
    if (count == n)
        return;
    for (size_t i = n; i < count; i++)
        filled[i % n] |= *table.cells[i] != 0;
    part_add(part, "<div class=\"wide\"><table>\n");
    for (size_t i = 0; i < count; i++) {
        const bool last = i % n == n - 1;
        const char *tag = i < n ? "th" : prose && last ? "td" : "td class=\"value\"";
        if (filled[i % n])
            part_add(part, "%s<%s>%s</%.2s>", i % n ? "" : "<tr>", tag, table.cells[i], tag);
        part_add(part, "%s", last ? "</tr>\n" : "");
    }
    part_add(part, "</table>\n");
    if (total > most)
        part_note(part, arena_format(part->arena, "And %zu more.", total - most));
    part_add(part, "</div>\n");
}

void part_problem(Part *part, const char *text) {
    part_add(part, "<p class=\"problem\">%s</p>\n", html_escape(part->arena, text));
}

void part_finding(Part *part, const char *sentence) {
    text_format(&part->findings, " %s", html_escape(part->arena, sentence));
}

void part_sentences(Part *part, Sentences sentences) {
    for (size_t i = 0; i < sentences.count; i++) {
        part_finding(part, sentences.items[i]);
        part_add(part, "%s%s%s", i ? " " : "<p>", html_escape(part->arena, sentences.items[i]),
                 i + 1 == sentences.count ? "</p>\n" : "");
    }
}

static const char *command_html(const Part *part, const char *command, const char *flags) {
    const char *line = arena_format(part->arena, "ppm %s %s%s%s", command, part->model_words,
                                    *flags ? " " : "", flags);
    return arena_format(part->arena, "<code class=\"command\">%s</code>\n",
                        html_escape(part->arena, line));
}

void part_command(Part *part, const char *command, const char *flags) {
    part_add(part, "%s", command_html(part, command, flags));
}

static void add_picture(Part *part, PpmFigure *figure) {
    PpmDrawing drawing = {
        .format = PPM_FORMAT_SVG,
        .inline_prefix = arena_format(part->arena, "f%zu-%zu-", part->number, ++part->figures)};
    PpmError error = {.message = "out of memory"};
    char *svg = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&svg, &length);
    const bool drawn = stream && ppm_figure_draw(figure, &drawing, stream, &error) == PPM_OK;
    if (stream && fclose(stream) == 0 && drawn)
        text_add_bytes(&part->body, svg, length);
    else
        text_format(&part->body, "<p class=\"problem\">Not drawn: %s.</p>\n",
                    html_escape(part->arena, error.message));
    part->lacks_gnuplot |= drawing.lacks_gnuplot;
    free(svg);
}

void part_figure(Part *part, PpmFigure *figure, const char *caption, const char *command,
                 const char *flags) {
    enter_figures(part, true);
    text_add(&part->body, "<figure>\n");
    add_picture(part, figure);
    ppm_figure_free(figure);
    const char *plotting =
        arena_format(part->arena, "%s%s--plot figure.svg", flags, *flags ? " " : "");
    text_format(&part->body, "<figcaption>%s\n%s</figcaption></figure>\n", caption,
                command_html(part, command, plotting));
    part_publish(part);
}

const char *part_range(const Part *part) {
    return arena_format(part->arena, "%s=%.15g:%.15g", part->model->params[part->axis.param].name,
                        part->axis.low, part->axis.high);
}
