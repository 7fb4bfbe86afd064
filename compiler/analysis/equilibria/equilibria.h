// Every equilibrium of a model, with its stability. doc/equilibria.md gives the method.
#pragma once

#include "compiler/model/meaning.h"
#include "compiler/prove/roots/solver.h"
#include "runtime/stability/spectrum.h"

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

// Why a verdict on stability does not rest on a whole spectrum.
typedef struct {
    enum {
        CAVEAT_NONE,
        CAVEAT_NOTHING_MOVES, // every state is conserved
        CAVEAT_NO_BUDGET,
        CAVEAT_MOVING_DELAY,  // a delay changes with time
        CAVEAT_KINK,          // a piecewise function in the rate of `state` switches here
        CAVEAT_NO_DERIVATIVE, // a derivative of that rate is infinite, or 0/0
        CAVEAT_UNRESOLVED,    // the budget ended the search for roots, and none is listed
        CAVEAT_UNLISTED,      // they all decay, but the search ended before the slowest
        CAVEAT_NO_SPECTRUM,   // ppm_spectrum() gave `failure`
    } kind;
    size_t state;
    // How solutions leave a point with no Jacobian: along the axis of `exit_state`, or while it is
    // 0.
    enum { LEAVES_UNKNOWN, LEAVES_ALONG_AXIS, LEAVES_WITHIN_FACE } leaves;
    size_t exit_state;
    const PpmError *failure;
} StabilityCaveat;

typedef struct {
    const double *state;
    const Interval *bounds;   // a proved enclosure of each state
    const Expr *const *exact; // by state: its exact value, or NULL where none is known
    PpmStability stability;
    bool has_kind;
    PpmKind kind;
    const PpmEigenvalue *eigenvalues; // within the level of any conserved totals
    size_t eigenvalue_count;
    StabilityCaveat caveat;
    const ClosedForm *form; // if one was asked for and found
} Equilibrium;

static inline bool equilibrium_lacks_budget(const Equilibrium *point) {
    return point->caveat.kind == CAVEAT_NO_BUDGET || point->caveat.kind == CAVEAT_UNRESOLVED;
}

// A curve, surface or solid of equilibria.
typedef struct {
    size_t dimension;
    const Expr **relations; // comparisons that define it, within the domain
    size_t relation_count;
    const double *example; // one of its points
} EquilibriumFamily;

enum { EQUILIBRIA_DEFAULT_SECONDS = 10 };
// Beyond this the dense algebra is hopeless within any budget, and nothing is searched.
enum { EQUILIBRIA_MOST_STATES = 1000 };

typedef struct {
    double forms_share;  // of the budget, at most, for closed forms and conditions; 0 for none
    bool skip_stability; // leave every point PPM_UNDEFINED, which is quicker
} EquilibriaOptions;

typedef struct {
    const Model *model;
    EquilibriaOptions options;
    RestObstacle obstacle; // with one, nothing is searched

    Equilibrium *points; // the isolated ones, those with fewer populations present first
    EquilibriumFamily *families;
    size_t point_count, family_count;
    ConservedTotals totals; // everything here refers to their levels

    bool complete; // it is proved that the domain holds nothing more, and no total is missing
    Gap *gaps;     // where more may lie
    size_t gap_count;
    const Interval *domain; // by state, if there are gaps
    bool out_of_budget;

    // The forms that give no equilibrium at the present parameter values, and the parameters that
    // the conditions take to be positive.
    const ClosedForm **absent;
    size_t absent_count;
    ExprList assumed_positive;
    ExprList held_at_zero; // parameters that are 0, and are kept so because a total depends on it
    bool forms_cut_short;  // by the budget or by their size
    bool piecewise;        // so each form and its conditions describe one piece of the rates
} Equilibria;

// The result lives in `arena` and the model's pool.
Equilibria equilibria_find(Arena *arena, const Model *model, EquilibriaOptions options,
                           PpmBudget budget);
