// Phrases shared by the sentences, notes and tables about a diagram.
#ifndef COMPILER_REPORT_RESULTS_DIAGRAM_WORDS_H
#define COMPILER_REPORT_RESULTS_DIAGRAM_WORDS_H

#include "compiler/analysis/bifurcation/bifurcation.h"

// Adds a sentence, unless it has been said.
void say(Arena *arena, Sentences *sentences, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

const char *axis_name(const Bifurcation *bifurcation, size_t axis);
// A parameter's value, to seven digits or as many more as a narrow range needs.
const char *axis_value(Arena *arena, const Bifurcation *bifurcation, size_t axis, double value);
// "tau = 4.018507", or "a = 1, b = 2".
const char *params_text(Arena *arena, const Bifurcation *bifurcation, const double *params);
// "branch of equilibria", "curve of Hopf points".
const char *branch_noun(const PpmBranch *branch);

// The ends of a stretch at which the first parameter is least and greatest.
const PpmSample *stretch_end(const PpmBranch *branch, const PpmStretch *stretch, bool upper);
const PpmSample *stretch_middle(const PpmBranch *branch, const PpmStretch *stretch);

#endif
