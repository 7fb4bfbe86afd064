// Where the sign of an expression is asked: a box, perhaps unbounded, cut by further inequalities.
//
// The files of this folder: region.c and constant.c hold the basics; prove.c lists the methods of
// proof, which are terms.c, coupling.c, relax.c, polynomial.c and bisect.c; definite.c and
// regular.c prove strict inequalities with them; witness.c looks for points that refute one.
#pragma once

#include "compiler/prove/interval/ball.h"
#include "compiler/prove/interval/tape.h"
#include "compiler/prove/roots/series.h"

typedef struct {
    const Expr *variable;
    const Expr *lower, *upper; // constants; NULL where there is no bound
    const Expr *centre;        // a constant at which expressions are expected to be 0, or NULL
    double typical;            // a positive size
    Interval range;            // encloses the bounds
} Axis;

// A constant for each axis.
typedef const Expr **Point;

// Places where a proof broke down, for witness.c to try. A coordinate may be NULL.
typedef LIST_OF(Point) Hints;

// A value: the functions below return changed copies, which share their hints.
typedef struct {
    Arena *arena;
    ExprPool *pool;
    PpmBudget budget;
    const Axis *axes;
    size_t count;
    ExprList sides; // each is positive
    Hints *hints;
} Region;

Region region_new(Arena *arena, ExprPool *pool, PpmBudget budget);
// Fills in the axis's range.
Axis axis_new(Arena *arena, const Expr *variable, const Expr *lower, const Expr *upper);
Region region_with_axis(Region region, size_t place, Axis axis);
// Adds an axis for a new symbol that ranges over `range`, and returns the symbol.
const Expr *region_add_symbol(Region *region, Interval range, const Expr *centre);
// The face on which an axis has that value, which the caller writes into its expressions.
Region region_fixing(Region region, size_t axis, const Expr *value);
Region region_sharing_budget(Region region, double share);
bool axis_is_fixed(const Axis *axis);

// Whether it depends on an axis.
bool is_varying(const Expr *e);
// Whether it is built from the axes and constants by the four operations alone.
bool is_rational(const Region *region, const Expr *e);
// The places of the axes that occur in `e`, rising.
typedef LIST_OF(size_t) AxisList;
AxisList region_axes_in(const Region *region, const Expr *e);
// The count, if there is none for that variable.
size_t region_find_axis(const Region *region, const Expr *variable);
ExprList region_variables(Arena *arena, const Region *region);

// Bounds on `e` over the box, wherever it has a value.
Interval region_enclose(const Region *region, const Expr *e);
// `e` with the coordinates that are not NULL written in.
const Expr *region_at(const Region *region, const Expr *e, Point point);
// The same; but as in a run, a term that is 0/0 where populations are 0 takes its limit.
const Expr *region_limit_at(const Region *region, const Expr *e, Point point);
const Expr *region_at_centre(const Region *region, const Expr *e);
Point region_centre(const Region *region);
// Records a point, of which it keeps the coordinates of the region's own axes.
void region_hint(const Region *region, Point point);

// constant.c: -1, 0, 1, or SIGN_UNKNOWN, which includes having no value.
int constant_sign(const Region *region, const Expr *e);
// The nearest double, or NaN.
double constant_value(const Expr *e);
// For series.h, with the constants judged by constant_sign().
Approach region_approach(const Region *region);
// An equal form in which related logarithms and roots show that they are so.
const Expr *region_tidy(const Region *region, const Expr *e);
// Whether `e` is shown to be 0 wherever it has a value.
bool region_vanishes(const Region *region, const Expr *e);
