// A progress bar on standard error, if that is a terminal.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t total;
    bool enabled, visible;
    double started, drawn; // in seconds
} PpmProgress;

PpmProgress ppm_progress_start(size_t total);
void ppm_progress_show(PpmProgress *progress, size_t done);
void ppm_progress_erase(PpmProgress *progress);
