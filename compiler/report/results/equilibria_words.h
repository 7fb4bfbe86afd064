// Plain words for what equilibria_find() returns, shared by the outputs that show it.
#ifndef COMPILER_REPORT_RESULTS_EQUILIBRIA_WORDS_H
#define COMPILER_REPORT_RESULTS_EQUILIBRIA_WORDS_H

#include "compiler/analysis/equilibria/equilibria.h"

// "stable focus", "unstable saddle" or "undefined".
const char *equilibrium_verdict(Arena *arena, const Equilibrium *point);
// "-0.038 ± 0.19i, -2": the first `most`, with a pair as one.
const char *equilibrium_eigenvalues(Arena *arena, const Equilibrium *point, size_t most);
// "a line", "a surface" and so on.
const char *family_noun(Arena *arena, const EquilibriumFamily *family);
// A sentence on the conserved totals, or NULL if there are none.
const char *equilibria_totals_sentence(Arena *arena, const Model *model, const Equilibria *found);
// A sentence on how many there are, and whether the list is proved complete.
const char *equilibria_summary(Arena *arena, const Equilibria *found);

#endif
