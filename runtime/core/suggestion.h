// Finds the word that was probably meant.
#pragma once

#include <stddef.h>

// Start with `PpmSuggestion spelling = {.word = word};` and offer every candidate.
typedef struct {
    const char *word;
    const char *nearest; // NULL while none is close
    size_t distance;
} PpmSuggestion;

void ppm_suggestion_offer(PpmSuggestion *spelling, const char *candidate);
