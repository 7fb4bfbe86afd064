// A model as a program for another tool, which prints what `ppm run` prints.
#pragma once

#include "compiler/model/model.h"
#include "runtime/include/ppm_error.h"

typedef enum { EXPORT_PYTHON, EXPORT_R, EXPORT_MATLAB, EXPORT_XPP, EXPORT_LATEX } ExportTarget;

// NULL on failure, as when the target cannot express a feature; the error then names its line.
const char *export_model(Arena *arena, const Model *model, ExportTarget target, PpmError *error);
