// Diagrams and yields as tables, JSON and CSV.
#ifndef COMPILER_REPORT_RESULTS_DIAGRAM_TABLES_H
#define COMPILER_REPORT_RESULTS_DIAGRAM_TABLES_H

#include "compiler/report/results/diagram_words.h"

typedef struct {
    Arena *arena;
    bool json, csv;       // with neither, tables and sentences
    FILE *out, *messages; // the second gets the notes that a CSV has no room for
    PpmError *error;
} DiagramWriter;

PpmStatus bifurcation_write(const DiagramWriter *writer, const Bifurcation *bifurcation);
PpmStatus harvest_write(const DiagramWriter *writer, const Harvest *harvest);

// What distinguishes a special point, such as "supercritical, period 52.2955"; may be empty.
const char *bifurcation_point_remark(Arena *arena, const PpmSpecialPoint *point);

// A state at a sample, or a cycle's extremes with `between` them.
const char *sample_state_text(Arena *arena, const PpmSample *sample, size_t state,
                              const char *between);

#endif
