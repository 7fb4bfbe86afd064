// A diagram as tables, JSON and CSV.
#ifndef COMPILER_REPORT_RESULTS_DIAGRAM_TABLES_H
#define COMPILER_REPORT_RESULTS_DIAGRAM_TABLES_H

#include "compiler/analysis/bifurcation/bifurcation.h"
#include "runtime/output/json.h"

// What distinguishes a special point, such as "supercritical, period 52.2955"; may be empty.
const char *bifurcation_point_remark(Arena *arena, const PpmSpecialPoint *point);

// Each table is followed by an empty line, unless it has no rows. False if memory ran out.
bool bifurcation_write_points(Arena *arena, const Bifurcation *bifurcation, FILE *out);
bool bifurcation_write_ranges(Arena *arena, const Bifurcation *bifurcation, FILE *out);
void sentences_write(Sentences sentences, FILE *out);

// A row for each sample.
void bifurcation_write_csv(Arena *arena, const Bifurcation *bifurcation, FILE *out);

// These write members of an open object: of one sample, and of the whole diagram.
void bifurcation_json_sample(PpmJson *json, const Bifurcation *bifurcation,
                             const PpmSample *sample);
void bifurcation_json_diagram(Arena *arena, PpmJson *json, const Bifurcation *bifurcation,
                              Sentences summary);

#endif
