// Whether linear equations have a solution with no negative part, decided exactly.
#ifndef COMPILER_PROVE_SIGN_SIMPLEX_H
#define COMPILER_PROVE_SIGN_SIMPLEX_H

#include "compiler/prove/sign/region.h"

typedef struct {
    size_t rows, columns;
    const slong *matrix; // by rows
    const Poly **right;  // by row: constants, none negative, which may be irrational
} LinearSystem;

// False also if time runs out.
bool has_nonnegative_solution(const Region *region, const LinearSystem *system);

#endif
