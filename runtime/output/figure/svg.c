// gnuplot names every picture "Gnuplot", gives each line a tooltip, and uses the same ids in all.
// This puts a description for screen readers in their place. It goes a line at a time: gnuplot
// keeps each text on a line of its own, so a user's words are never taken for markup.
#include "runtime/output/figure/figure_text.h"
#include "runtime/output/figure/gnuplot.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *from, *to;
    bool prefixed; // `to` is followed by the prefix
} Rewrite;

static const Rewrite in_text[] = {
    {"]]>", "]]&gt;", false},
    {"<tspan font-family=\"Arial\" ", "<tspan", false},
    {"<text>", "<text xml:space=\"preserve\">", false},
    {NULL, NULL, false},
};

static const Rewrite in_markup[] = {
    {" id='", " id='", true},
    {" id=\"", " id=\"", true},
    {"href='#", "href='#", true},
    {"url(#", "url(#", true},
    {"stroke-width='0.190'", "stroke-width='0.3'", false}, // the outline of an open mark
    {"<image ", "<image style='image-rendering:pixelated' ", false},
    {"font-family=\"Arial\"", "font-family=\"Arial,Helvetica,sans-serif\"", false},
    {NULL, NULL, false},
};

static void write_rewritten(const char *line, const Rewrite *rewrites, const char *prefix,
                            FILE *out) {
    while (*line) {
        const Rewrite *rewrite = rewrites;
        while (rewrite->from && (*line != *rewrite->from ||
                                 strncmp(line, rewrite->from, strlen(rewrite->from)) != 0))
            rewrite++;
        if (rewrite->from) {
            fprintf(out, "%s%s", rewrite->to, rewrite->prefixed ? prefix : "");
            line += strlen(rewrite->from);
        } else {
            putc(*line++, out);
        }
    }
}

static void describe(const PpmLayout *layout, FILE *out) {
    const PpmFigure *figure = layout->figure;
    for (size_t p = 0; p < figure->panel_count; p++) {
        fputs(p ? "; " : "", out);
        ppm_words_xml(figure->panels[p].y.label, out);
    }
    fputs(" against ", out);
    ppm_words_xml(figure->x.label, out);
    const char *separator = ". Key: ";
    for (const PpmPlaced *placed = layout->placed; placed; placed = placed->next)
        if (placed->kind == PPM_PLACED_ENTRY) {
            fputs(separator, out);
            ppm_words_xml(placed->words, out);
            separator = "; ";
        }
}

static void write_opening(const PpmLayout *layout, bool is_inline, FILE *out) {
    fprintf(out, "%s<svg%s role=\"img\" width=\"%d\" height=\"%g\" viewBox=\"0 0 %d %g\">\n",
            is_inline ? "" : "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n",
            is_inline ? ""
                      : " xmlns=\"http://www.w3.org/2000/svg\""
                        " xmlns:xlink=\"http://www.w3.org/1999/xlink\"",
            PPM_FIGURE_WIDTH, layout->height, PPM_FIGURE_WIDTH, layout->height);
    if (layout->figure->title) {
        fputs("<title>", out);
        ppm_words_xml(layout->figure->title, out);
        fputs("</title>\n", out);
    }
    fputs("<desc>", out);
    describe(layout, out);
    fputs(".</desc>\n", out);
}

static void cut_tooltip(char *line) {
    char *start = strstr(line, "<title>");
    const char *end = start ? strstr(start, "</title>") : NULL;
    if (end)
        memmove(start, end + strlen("</title>"), strlen(end) - strlen("</title>") + 1);
}

bool ppm_svg_finish(const PpmLayout *layout, const char *inline_prefix, FILE *svg, FILE *out) {
    char *line = NULL;
    size_t room = 0;
    bool in_body = false;
    write_opening(layout, inline_prefix, out);
    for (fseek(svg, 0, SEEK_SET); getline(&line, &room, svg) > 0;) {
        in_body |= !strncmp(line, "<g", 2);
        cut_tooltip(line);
        if (in_body)
            write_rewritten(line + strspn(line, "\t"), strstr(line, "<text") ? in_text : in_markup,
                            inline_prefix ? inline_prefix : "", out);
    }
    free(line);
    return in_body && !ferror(svg) && !ferror(out);
}
