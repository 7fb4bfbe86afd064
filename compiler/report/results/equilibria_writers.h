// The ways in which `ppm equilibria` prints its answer.
#ifndef COMPILER_REPORT_RESULTS_EQUILIBRIA_WRITERS_H
#define COMPILER_REPORT_RESULTS_EQUILIBRIA_WRITERS_H

#include "compiler/report/results/equilibria_words.h"

typedef struct {
    Arena *arena;
    const Model *model;
    FILE *out;
} EquilibriaWriter;

// The page shows only the first few states.
enum { EQUILIBRIA_STATES_ON_PAGE = 6 };
ResultTable equilibria_table(Arena *arena, const Equilibria *found, bool for_page);

// Returns false if memory ran out.
bool equilibria_print_text(const EquilibriaWriter *writer, const Equilibria *found);
void equilibria_print_json(const EquilibriaWriter *writer, const Equilibria *found);
void equilibria_print_latex(const EquilibriaWriter *writer, const Equilibria *found);

#endif
