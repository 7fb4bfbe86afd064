// Where a result goes: standard output, or a file that is written whole or not at all.
#pragma once

#include "runtime/include/ppm_error.h"

#include <stdio.h>

typedef struct {
    FILE *file;
    const char *name; // for messages
    char *target;     // the path to replace, or NULL when writing straight through
} PpmSink;

// A NULL `path`, or "-", is standard output.
PpmStatus ppm_sink_open(PpmSink *sink, const char *path, PpmError *error);
// Puts the file in place if `status` is PPM_OK or PPM_NOT_UPHELD, and discards it otherwise.
// Returns `status`, or PPM_FAILED if anything could not be written.
PpmStatus ppm_sink_close(PpmSink *sink, PpmStatus status, PpmError *error);
