// The ways in which `ppm equilibria` prints its answer.
#ifndef COMPILER_REPORT_RESULTS_EQUILIBRIA_WRITERS_H
#define COMPILER_REPORT_RESULTS_EQUILIBRIA_WRITERS_H

#include "compiler/cli/command.h"
#include "compiler/report/results/equilibria_words.h"

// Returns false if memory ran out.
bool equilibria_print_text(const Invocation *call, const Equilibria *found, bool symbolic);
void equilibria_print_json(const Invocation *call, const Equilibria *found, bool symbolic);
void equilibria_print_latex(const Invocation *call, const Equilibria *found);

#endif
