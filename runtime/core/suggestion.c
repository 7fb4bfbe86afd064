#include "runtime/core/suggestion.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST = 64, EDIT = 2, CHANGE_OF_CASE = 1 };

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t change_cost(char a, char b) {
    if (a == b)
        return 0;
    return tolower((unsigned char)a) == tolower((unsigned char)b) ? CHANGE_OF_CASE : EDIT;
}

// Edit distance, with a swap of neighbours as one edit.
static size_t distance(const char *a, size_t m, const char *b, size_t n) {
    size_t cost[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = EDIT * (i + j);
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + EDIT,
                               cost[i - 1][j - 1] + change_cost(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + EDIT);
        }
    }
    return cost[m][n];
}

void ppm_suggestion_offer(PpmSuggestion *spelling, const char *candidate) {
    const size_t m = strlen(spelling->word), n = strlen(candidate);
    if (m > LONGEST || n > LONGEST)
        return;
    const size_t found = distance(spelling->word, m, candidate, n);
    const size_t longer = m > n ? m : n;
    const size_t allowed = longer == 1 ? CHANGE_OF_CASE : EDIT * ((longer + 2) / 3);
    if (found <= allowed && (!spelling->nearest || found < spelling->distance)) {
        spelling->nearest = candidate;
        spelling->distance = found;
    }
}
