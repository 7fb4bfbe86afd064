// Fills in the outcome of a run.
#include "runtime/core/workspace.h"
#include "runtime/sweep/sweep.h"

#include <stdlib.h>
#include <string.h>

void ppm_outcome_clear(PpmOutcome *outcome) {
    free(outcome->note);
    outcome->note = NULL;
    outcome->count = 0;
    outcome->failed = false;
}

void ppm_outcome_free(PpmOutcome *outcome) {
    free(outcome->note);
    free(outcome->values);
}

void ppm_outcome_add(PpmOutcome *outcome, const double *values, size_t count) {
    if (outcome->failed || !count)
        return;
    if (!PPM_RESERVE(outcome->values, outcome->room, outcome->count + count)) {
        ppm_outcome_fail(outcome, "out of memory");
        return;
    }
    memcpy(outcome->values + outcome->count, values, count * sizeof *values);
    outcome->count += count;
}

void ppm_outcome_warn(PpmOutcome *outcome, const char *message) {
    if (!outcome->note)
        outcome->note = strndup(message, strcspn(message, "\n"));
}

void ppm_outcome_fail(PpmOutcome *outcome, const char *message) {
    ppm_outcome_clear(outcome);
    ppm_outcome_warn(outcome, message);
    outcome->failed = true;
}
