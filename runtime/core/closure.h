// Who acts on whom, by any path. `feeds` is n × n, and feeds[i·n + j] says that j acts on i.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// Turns direct links into paths, by Warshall's algorithm. Everything then feeds itself.
void ppm_close_paths(size_t n, bool *feeds);

// Then lists those that both feed i and are fed by it: an irreducible block. Returns their count,
// or 0 unless i is the first of them, so that a loop over i meets each block once.
size_t ppm_block_led_by(size_t n, const bool *feeds, size_t i, size_t *members);
