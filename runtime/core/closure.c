#include "runtime/core/closure.h"

void ppm_close_paths(size_t n, bool *feeds) {
    for (size_t via = 0; via < n; via++) {
        feeds[via * n + via] = true;
        for (size_t i = 0; i < n; i++)
            if (feeds[i * n + via])
                for (size_t j = 0; j < n; j++)
                    feeds[i * n + j] |= feeds[via * n + j];
    }
}

size_t ppm_block_led_by(size_t n, const bool *feeds, size_t i, size_t *members) {
    size_t count = 0;
    for (size_t j = 0; j < n; j++)
        if (feeds[i * n + j] && feeds[j * n + i])
            members[count++] = j;
    return members[0] == i ? count : 0;
}
