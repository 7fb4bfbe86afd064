// What equilibria_find() returns, as text, LaTeX and JSON; and the words that all outputs share.
#pragma once

#include "compiler/analysis/equilibria/equilibria.h"
#include "compiler/report/results/sentences.h"

typedef struct {
    Arena *arena;
    const Model *model;
    FILE *out;
    PpmJson json; // which writes there too
} EquilibriaWriter;

void equilibria_print_text(const EquilibriaWriter *writer, const Equilibria *found);
void equilibria_print_latex(const EquilibriaWriter *writer, const Equilibria *found);
void equilibria_print_json(EquilibriaWriter *writer, const Equilibria *found);
void eigenvalues_json(PpmJson *json, const char *key, const PpmEigenvalue *values, size_t count);
// The page shows only the first few states.
enum { EQUILIBRIA_STATES_ON_PAGE = 6 };
ResultTable equilibria_table(Arena *arena, const Equilibria *found, bool for_page);

// Explains the obstacle; PPM_OK if there is none.
PpmStatus equilibria_refusal(const Model *model, RestObstacle obstacle, PpmError *error);
// The same, with what follows the place for events, and the state's name for forcing.
PpmStatus obstacle_refusal(const Model *model, RestObstacle obstacle, const char *events,
                           const char *forcing, PpmError *error);

// "stable focus", "unstable saddle" or "undefined".
const char *equilibrium_verdict(Arena *arena, const Equilibrium *point);
// "-0.038 ± 0.19i, -2": the first `most`, with a pair as one.
const char *equilibrium_eigenvalues(Arena *arena, const Equilibrium *point, size_t most);
// Why there is no Jacobian, say; or NULL.
const char *equilibrium_note(Arena *arena, const Model *model, const Equilibrium *point);
// Those of the first `most` points, by number.
Sentences equilibria_notes(Arena *arena, const Equilibria *found, size_t most);
// "a line", "a surface" and so on.
const char *family_noun(Arena *arena, const EquilibriumFamily *family);
// "x1 = 0, x3 = 0".
const char *family_description(Arena *arena, const Model *model, const EquilibriumFamily *family);
// Adds what there is to say of the conserved totals.
void say_totals(Arena *arena, Sentences *sentences, const Equilibria *found);
// Phrases that say where more may lie, and why.
Sentences equilibria_unsearched(Arena *arena, const Equilibria *found);
// A sentence on how many there are, and whether the list is proved complete.
const char *equilibria_summary(Arena *arena, const Equilibria *found);

// "#2, #3" for the points that share the form of point k; NULL if an earlier one has it.
const char *form_sharers(Arena *arena, const Equilibria *found, size_t k);
// "always" or "never, …" for conditions that come to that; otherwise NULL.
const char *conditions_outcome(Conditions conditions);
// What the closed forms assume, with each parameter put as `spell` has it.
typedef const char *(*ExprSpelling)(Arena *arena, const Expr *e, const ExprNames *names);
Sentences forms_assumptions(Arena *arena, const Equilibria *found, ExprSpelling spell);
