// A problem as polynomials, and its decomposition into triangular chains.
#pragma once

#include "compiler/algebra/poly/fraction.h"
#include "compiler/prove/roots/solver.h"

typedef enum {
    ROLE_UNKNOWN,  // the ring's first variables are the problem's unknowns, in order
    ROLE_SPARE,    // the next is free for a change of variables
    ROLE_CONSTANT, // such as pi, exp(-2) or a parameter
    ROLE_KERNEL,   // a function of unknowns, such as exp(x)
} Role;

// What all the branches of one decomposition share.
typedef struct {
    Solver *solver;
    const Problem *problem;
    PolyRing *ring;
    Role *roles;       // by variable
    bool *nonnegative; // by variable
    bool has_kernels;  // in the equations
    size_t steps_left;
    bool undecided; // whether some constant is 0
} Lifting;

// A polynomial that gives one variable in terms of those of later links, and of free ones.
typedef struct {
    const Poly *poly;
    size_t variable;
} Link;

typedef struct {
    Lifting *lifting;
    PolyList *equations; // each lists irreducible factors, one of which is 0
    size_t equation_count;
    PolyList nonzero; // irreducible; the leading coefficients of the links are products of these
    Link *links;      // first the linear ones, then a tower of others
    size_t link_count, linear_count;
    size_t focus;    // the variable that is being eliminated, or SIZE_MAX
    bool uses_spare; // as an unknown, to be eliminated last
    unsigned depth;  // of descents to the boundary of a family
} PolySystem;

typedef enum {
    STAGE_FACTOR,   // until each equation is irreducible
    STAGE_AFFINE,   // and none is of the first degree in the unknowns
    STAGE_TRIANGLE, // until no equation is left outside the chain
} Stage;

typedef void (*SystemVisitor)(const PolySystem *system);

typedef struct {
    size_t steps; // 0 for no limit
    size_t size;  // of a polynomial; 0 for the default
    bool graded;  // the ring is to be
} Effort;

// Splits the problem into disjoint systems and visits each. The affine stage stops short if there
// are kernels. Returns false if a limit was met.
bool system_solve(Solver *solver, const Problem *problem, Stage stage, Effort effort,
                  SystemVisitor visit);
void system_decompose(PolySystem system, Stage stage, SystemVisitor visit);

// These two return false if the system then has no solution.
bool system_equate(PolySystem *system, const Poly *p);
bool system_exclude(PolySystem *system, const Poly *p);
// Turns the tower back into equations.
bool system_open_tower(PolySystem *system);

bool system_is_nonzero(const PolySystem *system, const Poly *p);
bool system_is_affine(const PolySystem *system, const Poly *p);
bool system_has_role(const PolySystem *system, const Poly *p, Role role);
// p after the first `count` links have lowered its degrees. If that is 0, so is p at any solution.
const Poly *system_reduce(const PolySystem *system, const Poly *p, size_t count);
// The same as a problem, with the linear links solved.
Problem system_problem(const PolySystem *system);
void system_add_gap(const PolySystem *system, GapReason reason);

// Records the solutions of a system that has no equations left.
void system_conclude(const PolySystem *system);
// Records the solutions of a square system without links if all its complex ones can be found, and
// otherwise a gap.
void system_count_roots(const PolySystem *system);
