// Every equilibrium of a model, with its stability. doc/equilibria.md gives the method.
#ifndef COMPILER_ANALYSIS_EQUILIBRIA_EQUILIBRIA_H
#define COMPILER_ANALYSIS_EQUILIBRIA_EQUILIBRIA_H

#include "compiler/model/model.h"
#include "runtime/core/context.h"
#include "runtime/stability/spectrum.h"

// A sum of states that never changes. Each total has weight 1 on its own `pivot` and 0 on the
// pivots of the others, so the pivots can be eliminated at sight.
typedef struct {
    size_t pivot;
    const double *weights; // by state
    double level;          // its value at the initial state
    const Expr *sum;       // the same two exactly, at the present values of the parameters
    const Expr *exact_level;
    // For showing: the sum plus multiples of the others, so as to have no negative weights if it
    // can.
    const Expr *shown_sum;
    double shown_level;
} ConservedTotal;

typedef struct {
    const ConservedTotal *items;
    size_t count;
} ConservedTotals;

// The `free_count` parameters in `free` stay symbols in `sum` and `exact_level`, and only totals
// that are conserved whatever their values are returned.
ConservedTotals conserved_totals(Arena *arena, const Model *model, const Expr *const *free,
                                 size_t free_count, PpmBudget budget);

// Comparisons in parameters that must all hold.
typedef struct {
    bool known;
    const Expr **items;
    size_t count;
} Conditions;

// An equilibrium as a function of the parameters.
typedef struct {
    // By state. It is NULL for a state that only `equations` define, and may use such states.
    const Expr **formula;
    ExprList equations; // each is 0 at the point; there are none if the form is closed
    Conditions exists_if, stable_if;
} ClosedForm;

typedef struct {
    const double *state;
    const double *low, *high; // a proved enclosure of each state
    const Expr *const *exact; // by state: its exact value, or NULL where none is known
    PpmStability stability;
    bool has_kind;
    PpmKind kind;
    const PpmEigenvalue *eigenvalues; // within the level of any conserved totals
    size_t eigenvalue_count;
    const char *note;       // why there is no Jacobian, say; or NULL
    const ClosedForm *form; // with `symbolic`, if one was found
} Equilibrium;

// A curve, surface or solid of equilibria.
typedef struct {
    size_t dimension;
    const char *description; // "x1 = 0, x3 = 0"
    const Expr **relations;  // the same as comparisons, which hold within the domain
    size_t relation_count;
    const double *example; // one of its points
} EquilibriumFamily;

typedef struct {
    Equilibrium *points; // the isolated ones, those with fewer populations present first
    EquilibriumFamily *families;
    size_t point_count, family_count;
    ConservedTotals totals; // everything here refers to their levels

    bool complete;           // it is proved that the domain holds nothing more
    const char **unsearched; // otherwise, phrases that say where more may lie, and why
    size_t unsearched_count;
    bool out_of_time;

    // With `symbolic`: the forms that give no equilibrium at the present parameter values, and
    // the parameters that the conditions take to be positive.
    const ClosedForm **absent;
    size_t absent_count;
    ExprList assumed_positive;
    ExprList held_at_zero; // parameters that are 0, and are kept so because a total depends on it
    bool forms_cut_short;  // by the time budget or by their size
    bool piecewise;        // so each form and its conditions describe one piece of the rates
} Equilibria;

#define PIECEWISE_CAVEAT                                                                        \
    "The rates are piecewise, and each condition describes one piece: a point may also exist, " \
    "or be stable, in another."

enum { EQUILIBRIA_DEFAULT_SECONDS = 10 };

typedef struct {
    bool symbolic;       // also find closed forms and conditions
    bool skip_stability; // leave every point PPM_UNDEFINED, which is quicker
} EquilibriaOptions;

// The result lives in `arena` and the model's pool. Fails with PPM_BAD_INPUT, and an explanation,
// for a model that depends on t or has events.
PpmStatus equilibria_find(Arena *arena, const Model *model, const EquilibriaOptions *options,
                          PpmBudget budget, Equilibria *result, PpmError *error);

#endif
