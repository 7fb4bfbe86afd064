// From a file to a checked model.
#pragma once

#include "compiler/model/model.h"

#include <stdio.h>

typedef struct {
    const char *const *settings; // the values of --set, each "a=1" or "a=1,x[2]=1/3"
    size_t setting_count;
    bool no_harvest, no_control;
} LoadOptions;

// Reads `path` ("-" is standard input) and writes every error and warning to `messages`. Returns
// NULL if there was an error.
const Model *model_load(Arena *arena, const char *path, const LoadOptions *options, FILE *messages);

// The same for a file's bytes; `path` names it in messages and anchors `extends`.
const Model *model_load_bytes(Arena *arena, const char *path, const char *bytes, size_t length,
                              const LoadOptions *options, FILE *messages);

// Reads a flag's list of values, such as "x=1,y=a/2", into `values`, which maps each state or
// parameter named to an expression in parameters. Returns false after writing a message.
bool model_read_values(const Model *model, const char *flag, const char *list, ExprMap *values,
                       FILE *messages);
