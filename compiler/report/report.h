// A model's whole analysis as one HTML page. It computes nothing of its own: each part calls what a
// command calls, and shows that command.
#pragma once

#include "compiler/model/model.h"
#include "runtime/core/context.h"
#include "runtime/simulator/arguments.h"

enum { REPORT_DEFAULT_SECONDS = 8 };

// `arguments` are those that loaded the model. `budget`, whose context is the pool's, is the most
// for one part, and the whole page gets a few times that. A part that fails or runs out of it says
// so in its place and to `messages`, and the rest are kept.
void report_write(Arena *arena, const Model *model, const PpmArguments *arguments, PpmBudget budget,
                  FILE *out, FILE *messages);
