// A checked model: what every later pass starts from.
//
// `extends` is resolved, arrays are spelt out element by element ("x[3]", "a[1,2]"), and `let`s and
// constants are written into the expressions. Parameters stay symbols, derived ones too.
#pragma once

#include "compiler/algebra/evaluate.h"
#include "compiler/algebra/print.h"
#include "compiler/algebra/walk.h"

typedef struct {
    const char *file;
    unsigned line;
} Place;

typedef struct {
    const char *name;
    const char *text;          // the description, or NULL
    const Expr *initial;       // in parameters and other states' initial values
    const Expr *lower, *upper; // the domain, in parameters; NULL where there is no bound
    const Expr *history;       // in t and parameters; NULL for the initial value
    const Expr *written;       // the right side of the equation, as written
    const Expr *rate;          // the same less harvests, plus controls; of a map, the next value
    Place place;               // of the equation
} ModelState;

typedef struct {
    const char *name;
    const char *text;
    const Expr *definition; // in other parameters
    const Expr *low, *high; // the declared range, or NULL
    Place place;
} ModelParam;

typedef enum { COLUMN_HARVEST, COLUMN_CONTROL, COLUMN_OUTPUT } ColumnKind;

typedef struct {
    ColumnKind kind;
    const char *name;
    const char *text;
    size_t state;      // that a harvest or control acts on
    const Expr *value; // 0 when its kind is switched off
    Place place;
} ModelColumn;

typedef enum { EVENT_AT, EVENT_EVERY, EVENT_WHEN } EventKind;

typedef struct {
    size_t state;
    const Expr *value;
} ModelAssignment;

typedef struct {
    EventKind kind;
    const Expr *trigger; // a time or a period, in parameters; or a condition
    ModelAssignment *assignments;
    size_t assignment_count;
    Place place;
} ModelEvent;

// A use of a `let` in an equation or a column, kept so that a run can name the line of a
// term that has no value. Inner terms come before those that use them.
typedef struct {
    const char *name;
    const Expr *value;
    Place place;
} ModelTerm;

// A distinct time at which states are read.
typedef struct {
    const Expr *time; // t - tau
    const Expr *lag;  // tau; constant if it uses nothing but parameters
    bool in_rates;    // false if only outputs or events use it
    Place place;
} ModelDelay;

typedef enum {
    CLAIM_EQUILIBRIUM,
    CLAIM_STABLE,
    CLAIM_UNSTABLE,
    CLAIM_HOPF,
    CLAIM_FOLD,
    CLAIM_BRANCH,
    CLAIM_FLIP,
    CLAIM_LYAPUNOV,
    CLAIM_DULAC,
    CLAIM_BOUNDED,
} ClaimKind;

typedef struct {
    const Expr *variable;   // a state or a parameter
    const Expr *value;      // in parameters
    const Expr *last_digit; // the unit of a decimal's last written digit; NULL if it is exact
} ClaimValue;

typedef struct {
    ClaimKind kind;
    const char *source;   // the statement as written
    const Expr *function; // V, H or W; otherwise NULL
    ClaimValue *values;   // the point, the parameter's value or the plane
    size_t value_count;
    Place place;
} ModelClaim;

typedef struct {
    ExprPool *pool;
    const char *file;
    const char *title; // or NULL
    bool is_map;
    const Expr *until; // in parameters
    ExprNames names;

    ModelState *states;
    ModelParam *params;
    ModelColumn *columns; // harvests, controls and outputs, in the order of their CSV columns
    ModelEvent *events;
    ModelTerm *terms;
    ModelDelay *delays;
    ModelClaim *claims;
    size_t state_count, param_count, column_count, event_count, term_count, delay_count,
        claim_count;

    // Every parameter and state, each after those that its definition or initial value uses.
    const Expr **order;

    struct Lowering *lowering; // what the front end keeps, for flags that name the model's parts
} Model;

// The state or parameter of that name, or NULL.
const Expr *model_find(const Model *model, const char *name);
// The name of a state or parameter that is most like `name`, or NULL if none is close.
const char *model_nearest_name(const Model *model, const char *name);

// A copy in which a parameter, or a state's initial value, is `value`.
const Model *model_with(const Model *model, const Expr *variable, const Expr *value);
// A copy with the harvests or the controls switched off.
const Model *model_without(const Model *model, ColumnKind kind);

// The parameters' values and the initial state, at time 0.
ExprPoint model_start(const Model *model);
// `e` with derived parameters written out, so that only those that are numbers remain.
const Expr *model_inline_derived(const Model *model, const Expr *e);
// `e` with every parameter replaced by its exact value, except the `free_count` in `free`; derived
// parameters follow those.
const Expr *model_bind(const Model *model, const Expr *e, const Expr *const *free,
                       size_t free_count);
