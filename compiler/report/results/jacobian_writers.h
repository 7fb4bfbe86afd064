// The Jacobians as `ppm jacobian` prints them: a table or a list, LaTeX, or JSON.
#ifndef COMPILER_REPORT_RESULTS_JACOBIAN_WRITERS_H
#define COMPILER_REPORT_RESULTS_JACOBIAN_WRITERS_H

#include "compiler/analysis/jacobian/slopes.h"
#include "compiler/report/results/sentences.h"

typedef struct {
    Arena *arena;
    const Slopes *slopes;
    bool is_sparse; // only the entries that are not 0 are listed
    FILE *out, *messages;
} JacobianWriter;

PpmStatus jacobian_write(JacobianWriter writer, ResultFormat format, PpmError *error);

#endif
