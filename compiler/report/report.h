// A model's whole analysis as one HTML page. It computes nothing of its own: each part calls what a
// command calls, and shows that command.
#ifndef COMPILER_REPORT_REPORT_H
#define COMPILER_REPORT_REPORT_H

#include "compiler/model/model.h"
#include "runtime/core/context.h"
#include "runtime/include/ppm_error.h"

#include <stdio.h>

enum { REPORT_DEFAULT_SECONDS = 8 };

typedef struct {
    // For the commands shown: the file and its settings, quoted for a shell.
    const char *model_words;
    // For a part, at most; the whole page gets a few times that. Its context is the pool's.
    PpmBudget budget;
    FILE *messages; // gets a warning for each part that is incomplete
} ReportOptions;

// A part that fails or runs out of budget says so in its place, and the rest are kept.
void report_write(Arena *arena, const Model *model, const ReportOptions *options, FILE *out);

#endif
