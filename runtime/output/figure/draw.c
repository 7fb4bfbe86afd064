// The script and the picture pass through files that have no names, so no text of the user's is
// ever part of a command.
#include "runtime/output/figure/draw.h"

#include "runtime/core/error.h"
#include "runtime/core/files.h"
#include "runtime/core/process.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { SCRIPT, PICTURE, MESSAGES, FILE_COUNT };

PpmStatus ppm_format_of(const char *path, PpmFormat *format, PpmError *error) {
    static const char *const extensions[] = {[PPM_FORMAT_SVG] = ".svg",
                                             [PPM_FORMAT_PNG] = ".png",
                                             [PPM_FORMAT_PDF] = ".pdf",
                                             [PPM_FORMAT_SCRIPT] = ".gp"};
    const char *dot = strrchr(path, '.');
    for (*format = 0; dot && *format <= PPM_FORMAT_SCRIPT; ++*format)
        if (!strcasecmp(dot, extensions[*format]))
            return PPM_OK;
    return ppm_fail(error, PPM_BAD_INPUT,
                    "--plot needs a file that ends in .svg, .png, .pdf or .gp, not `%.200s`", path);
}

static PpmStatus cannot_buffer(PpmError *error) {
    return ppm_fail(error, PPM_FAILED, "cannot write the figure: %s", strerror(errno));
}

static PpmStatus gnuplot_failed(FILE *messages, PpmError *error) {
    char line[400], last[400] = "it gave no reason";
    for (fseek(messages, 0, SEEK_SET); fgets(line, sizeof line, messages);)
        if (line[strspn(line, " \t\n")])
            snprintf(last, sizeof last, "%s", line + strspn(line, " \t"));
    return ppm_fail(
        error, PPM_FAILED,
        "gnuplot could not draw the figure: %.*s; if it is old, note that ppm needs version 5.2 "
        "or later, with the cairo terminals",
        (int)strcspn(last, "\n"), last);
}

static PpmStatus run_gnuplot(const PpmLayout *layout, PpmDrawing *drawing, FILE *const *files,
                             FILE *out, PpmError *error) {
    // A user's ~/.gnuplot would change the style. gnuplot reads a named file several times faster
    // than its standard input, which it does not buffer.
    const char *const command[] = {"gnuplot", "--default-settings",
                                   access("/dev/fd", X_OK) == 0 ? "/dev/fd/0" : NULL, NULL};
    ppm_gnuplot_script(layout, drawing->format, files[SCRIPT]);
    if (fflush(files[SCRIPT]) || ferror(files[SCRIPT]) || fseek(files[SCRIPT], 0, SEEK_SET))
        return cannot_buffer(error);
    const int status = ppm_process_run(command, files[SCRIPT], files[PICTURE], files[MESSAGES]);
    drawing->lacks_gnuplot = status == PPM_PROCESS_MISSING;
    if (drawing->lacks_gnuplot)
        return ppm_fail(error, PPM_FAILED, PPM_GNUPLOT_MISSING);
    if (status != 0 || fseek(files[PICTURE], 0, SEEK_END) || ftell(files[PICTURE]) == 0)
        return gnuplot_failed(files[MESSAGES], error);
    const bool copied = drawing->format == PPM_FORMAT_SVG
                            ? ppm_svg_finish(layout, drawing->inline_prefix, files[PICTURE], out)
                            : ppm_copy_file(files[PICTURE], out);
    return copied ? PPM_OK : cannot_buffer(error);
}

PpmStatus ppm_figure_draw(PpmFigure *figure, PpmDrawing *drawing, FILE *out, PpmError *error) {
    const PpmLayout layout = ppm_layout(figure);
    if (figure->memory.failed)
        return ppm_out_of_memory(error);
    if (drawing->format == PPM_FORMAT_SCRIPT) {
        ppm_gnuplot_script(&layout, drawing->format, out);
        return PPM_OK;
    }
    FILE *files[FILE_COUNT] = {tmpfile(), tmpfile(), tmpfile()};
    const PpmStatus status = files[SCRIPT] && files[PICTURE] && files[MESSAGES]
                                 ? run_gnuplot(&layout, drawing, files, out, error)
                                 : cannot_buffer(error);
    for (size_t i = 0; i < FILE_COUNT; i++)
        if (files[i])
            fclose(files[i]);
    return status;
}
