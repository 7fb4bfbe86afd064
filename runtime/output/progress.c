#include "runtime/output/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 24 };

// In seconds. Work that ends sooner than the first shows no bar.
static const double FIRST_DRAWING = 0.3, REDRAWING = 0.1;

static double seconds_now(void) {
    struct timespec time = {0};
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

PpmProgress ppm_progress_start(size_t total) {
    return (PpmProgress){
        .total = total, .enabled = isatty(STDERR_FILENO), .started = seconds_now()};
}

void ppm_progress_show(PpmProgress *progress, size_t done) {
    if (!progress->enabled)
        return;
    const double elapsed = seconds_now() - progress->started;
    if (elapsed < FIRST_DRAWING || (progress->visible && elapsed < progress->drawn + REDRAWING))
        return;
    const double fraction = (double)done / (double)progress->total;
    const int filled = (int)(fraction * BAR_WIDTH);
    char left[48] = "";
    if (done) {
        const long seconds = (long)(elapsed * (1 / fraction - 1) + 1);
        snprintf(left, sizeof left, ", %ld:%02ld:%02ld left", seconds / 3600, seconds / 60 % 60,
                 seconds % 60);
    }
    fprintf(stderr, "\r[%.*s%*s] %zu of %zu runs%s\033[K", filled, "########################",
            BAR_WIDTH - filled, "", done, progress->total, left);
    progress->drawn = elapsed;
    progress->visible = true;
}

void ppm_progress_erase(PpmProgress *progress) {
    if (progress->visible)
        fputs("\r\033[K", stderr);
    progress->visible = false;
}
