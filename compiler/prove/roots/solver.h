// Finds all the real solutions of a problem, and says where it could not.
//
// The passes, in order, each of which splits a problem into disjoint simpler ones:
//   piecewise.c takes each piece of the piecewise functions in turn;
//   faces.c     sets apart the faces on which a term is 0/0, and takes limits there;
//   reduce.c    turns roots into unknowns, factors, and solves what is linear or can be inverted.
// On what is left, method_order.c tries exact elimination (poly_system.c, then tower.c for points
// and family.c for the rest), interval search (search.c), counting (bezout.c) and a Gröbner basis.
#pragma once

#include "compiler/prove/interval/ball.h"
#include "compiler/prove/roots/problem.h"

enum {
    ROOT_ACCURACY = 256,   // the relative accuracy of each coordinate, in bits
    FIRST_PRECISION = 384, // working precision starts here, and rises fourfold when it must
    LAST_PRECISION = 6144,
};

typedef struct {
    arb_ptr values;     // by state
    const Expr **exact; // by state; NULL where not known
    double *nearest;
} Root;

typedef struct {
    Problem shape; // in states alone
    size_t dimension;
    Root example;
} Family;

typedef enum {
    GAP_BUDGET,    // the budget ran out
    GAP_SIZE,      // the algebra grew too large
    GAP_UNBOUNDED, // no bound could be shown
    GAP_SINGULAR,  // solutions could be neither told apart nor ruled out
    GAP_NO_LIMIT,  // a limit on a face could not be found
} GapReason;

// Where solutions may have been missed.
typedef struct {
    GapReason reason;
    const Interval *bounds; // by state
} Gap;

typedef struct {
    Arena *arena;
    ExprPool *pool;
    size_t state_count;
    PpmBudget budget;
    // Treat the parameters as symbols in general position, and collect `forms` in place of roots.
    bool generic;
    BallPoint constants;   // the values of the parameters
    const double *initial; // a typical state, or NULL
    bool regular_only;     // ignore roots at which the Jacobian may be singular

    Root *roots;
    Family *families;
    Problem *forms; // each with as many equations as unknowns
    Gap *gaps;
    size_t root_count, family_count, form_count, gap_count;

    bool patient;             // hard problems get all the budget there is, not just a brief attempt
    unsigned attempts, depth; // that are under way, and of simplifications within each other
    Problem *pending;         // those that wait for patience
    size_t pending_count;
    ExprList radicals; // what the symbols for roots stand for
} Solver;

Solver solver_new(Arena *arena, ExprPool *pool, size_t state_count, PpmBudget budget);
void solver_run(Solver *solver, const Problem *problem);

// For the passes.

void solve_pieces(Solver *solver, const Problem *problem);
void solve_faces(Solver *solver, const Problem *problem);
// Returns false, having recorded nothing, unless the problem is cooperative and sublinear.
bool solve_if_monotone(Solver *solver, const Problem *problem);
void solve_smooth(Solver *solver, const Problem *problem);
// For a problem that has nothing left to factor or to solve at sight.
void solve_hard(Solver *solver, const Problem *problem);
void solve_by_search(Solver *solver, const Problem *problem);
// For the search: the problem's hints, and further expressions that are 0 at each of its solutions.
ExprList problem_hints(Arena *arena, const Solver *solver, const Problem *problem);
// For a small box in which double precision can neither isolate a root nor rule one out. Records
// the roots that can be shown to lie in it, and a gap unless they are all there are.
void solve_cluster(Solver *solver, const Problem *problem, const Interval *box);
// Whether the equations hold exactly where every unknown is 0, and that point is dealt with.
bool solve_at_origin(Solver *solver, const Problem *problem);
// Adds what Newton's method finds from many starts; it proves nothing about the rest.
void solve_by_probing(Solver *solver, const Problem *problem);

// `box` bounds the unknowns; NULL stands for all that the constraints allow.
void solver_add_gap(Solver *solver, GapReason reason, const Problem *problem, const Interval *box);
// Whether the budget is spent, in which case the problem is recorded as a gap.
bool solver_gives_up(Solver *solver, const Problem *problem);
// Ignores a root that is already there.
void solver_add_root(Solver *solver, Root root);
void solver_add_family(Solver *solver, const Problem *shape, size_t dimension, Root example);
// The root that an unknown stands for, or NULL.
const Expr *solver_radical(const Solver *solver, const Expr *unknown);
// The problem with its symbols written as the roots that they stand for.
Problem solver_in_states(const Solver *solver, const Problem *problem);

typedef enum { VERDICT_NO, VERDICT_YES, VERDICT_UNSURE } Verdict;

// A solution of a problem's equations, yet to be checked against its constraints.
typedef struct {
    arb_srcptr values;        // by unknown
    const Expr *const *exact; // by unknown; NULL where not known
    slong precision;
    bool interior; // a constraint that varies must hold strictly
    // Whether an expression is shown to be 0 there; may be NULL.
    bool (*vanishes)(void *context, const Expr *e);
    void *context;
} Candidate;

// Fills in `root`, in `arena`, unless the verdict is no; it is no root if `root->values` is NULL.
Verdict candidate_check(const Solver *solver, const Problem *problem, const Candidate *candidate,
                        Arena *arena, Root *root);
