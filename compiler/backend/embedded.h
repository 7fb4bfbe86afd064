// The parts of the runtime that ppm carries inside itself, so that it needs no files of its own.
#pragma once

#include "compiler/base/text.h"

// Adds the text of a header, such as "runtime/include/ppm_model.h". The headers that it includes
// are written in its place, unless `out` has them already.
void embedded_header(Text *out, const char *path);

// The object file that is all of a standalone simulator but its model.
const char *embedded_simulator(size_t *length);
