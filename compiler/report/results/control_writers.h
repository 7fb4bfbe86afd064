// What `ppm control` prints: a variant of the model, or the reason that there is none.
#pragma once

#include "compiler/analysis/control/control.h"
#include "runtime/include/ppm_error.h"

#include <stdio.h>

// Writes the model, as the flags have changed it, with the feedback and a claim; or fails.
PpmStatus control_write(Arena *arena, const Controller *controller, FILE *out, PpmError *error);
// The failure, for any outcome but CONTROL_DESIGNED.
PpmStatus control_refusal(Arena *arena, const Controller *controller, PpmError *error);
