// Diagrams and yields as tables, JSON and CSV.
#ifndef COMPILER_REPORT_RESULTS_DIAGRAM_TABLES_H
#define COMPILER_REPORT_RESULTS_DIAGRAM_TABLES_H

#include "compiler/report/results/diagram_words.h"

ResultTable diagram_points_table(Arena *arena, const Bifurcation *bifurcation, bool for_page);

// `harvest` may be NULL. The first returns false if memory ran out.
bool diagram_print_text(Arena *arena, const Bifurcation *bifurcation, const Harvest *harvest,
                        FILE *out);
void diagram_print_json(Arena *arena, const Bifurcation *bifurcation, const Harvest *harvest,
                        FILE *out);
// A row for each sample. The notes go to `messages`.
void diagram_print_csv(Arena *arena, const Bifurcation *bifurcation, FILE *out, FILE *messages);

#endif
