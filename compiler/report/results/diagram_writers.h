// Diagrams and yields as tables, JSON and CSV; and the words that all outputs share.
#pragma once

#include "compiler/analysis/bifurcation/harvest.h"
#include "compiler/report/results/sentences.h"

// `harvest` may be NULL.
void diagram_print_text(const Bifurcation *bifurcation, const Harvest *harvest, FILE *out);
void diagram_print_json(const Bifurcation *bifurcation, const Harvest *harvest, FILE *out);
// A row for each sample. The notes go to `messages`.
void diagram_print_csv(const Bifurcation *bifurcation, FILE *out, FILE *messages);
ResultTable diagram_points_table(const Bifurcation *bifurcation, bool for_page);

// Explains why there is no diagram; PPM_OK if there is one.
PpmStatus bifurcation_refusal(const Bifurcation *bifurcation, PpmError *error);
// The findings: "Coexistence is stable below tau = 4.018507 and oscillates above, with
// period 52.3."
Sentences bifurcation_sentences(const Bifurcation *bifurcation);
Sentences harvest_sentences(const Harvest *harvest);
// What was left out or could not be finished.
Sentences bifurcation_notes(const Bifurcation *bifurcation);

const char *axis_name(const Bifurcation *bifurcation, size_t axis);
// A parameter's value, to seven digits or as many more as a narrow range needs.
const char *axis_value(const Bifurcation *bifurcation, size_t axis, double value);
// "tau = 4.018507", or "a = 1, b = 2".
const char *axes_text(const Bifurcation *bifurcation, const double *params);
// Who is present along a stretch: "coexistence", "extinction", "x alone", "x and y without z", or
// "the equilibrium" where the states are not populations.
const char *bifurcation_community(const Bifurcation *bifurcation, DiagramSpan span);
