#pragma once

#include "runtime/include/ppm_error.h"

// Records a failure and returns its status.
PpmStatus ppm_fail(PpmError *error, PpmStatus status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Adds to the message of a recorded failure.
void ppm_fail_more(PpmError *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

PpmStatus ppm_out_of_memory(PpmError *error);
