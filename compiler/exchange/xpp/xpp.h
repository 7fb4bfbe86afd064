// XPPAUT's .ode files, read and written.
//
// To read one, lines.c joins lines and spells out ranges, items.c sorts them by kind,
// parse_formula.c parses their formulas, symbols.c gives the names, translate.c rewrites formulas,
// and import.c writes the model.
#pragma once

#include "compiler/base/diagnostics.h"
#include "compiler/model/model.h"
#include "runtime/include/ppm_error.h"

// The model's text, or NULL if an error was reported. The meaning kept is XPPAUT's own, with a
// warning where that is surprising. What cannot be expressed is an error, and is never dropped.
const char *xpp_import(const Source *source, Diagnostics *diagnostics);
const char *xpp_write(Arena *arena, const Model *model, PpmError *error);
