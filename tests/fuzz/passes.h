// What both fuzzers do with the text of a model.
#pragma once

#include "compiler/base/source.h"

#include <stdint.h>
#include <stdio.h>

// The entry point that libFuzzer calls.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// A stream for messages, which are drawn in full and thrown away.
FILE *fuzz_messages(Arena *arena);
// Loads the text, and takes a sound model through the passes up to C. `setting` is for --set.
void fuzz_passes(Arena *arena, const char *bytes, size_t length, const char *setting);
