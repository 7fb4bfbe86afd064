// The Jacobians as `ppm jacobian` prints them: a table or a list, LaTeX, or JSON.
#pragma once

#include "compiler/analysis/jacobian/slopes.h"
#include "compiler/report/results/sentences.h"

typedef struct {
    Arena *arena;
    const Slopes *slopes;
    bool is_sparse; // only the entries that are not 0 are listed
    FILE *out, *messages;
} JacobianWriter;

PpmStatus jacobian_write(JacobianWriter writer, ResultFormat format, PpmError *error);
