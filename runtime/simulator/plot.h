// The flags that ask for a figure, and the writing of its file.
#pragma once

#include "runtime/output/figure/figure.h"
#include "runtime/simulator/arguments.h"

extern const PpmFlag ppm_plot_flags[];  // --plot, --show and --log
extern const PpmFlag ppm_phase_flags[]; // --phase

// Checks those flags, and that the file can be written. Call it before the work. From then until
// the figure is saved, a reader that stops early, such as `head`, does not end the program.
PpmStatus ppm_plot_prepare(const PpmArguments *arguments, PpmError *error);

// Frees the figure, after drawing it into the file of --plot if `status` is PPM_OK. Returns the
// outcome. The lack of gnuplot is only a warning, so that the numbers are not lost with the figure.
PpmStatus ppm_plot_save(const PpmArguments *arguments, const char *program, PpmFigure *figure,
                        PpmStatus status, PpmError *error);
