// Translates XPPAUT's .ode files into models. The meaning kept is XPPAUT's own, even where that is
// surprising; then there is a warning. What cannot be expressed is an error, and is never dropped.
//
// lines.c joins lines and spells out ranges, items.c sorts them by kind, parse_formula.c parses
// their formulas, symbols.c gives the names, translate.c rewrites formulas, and import.c writes the
// model.
#ifndef COMPILER_EXCHANGE_XPP_IMPORT_H
#define COMPILER_EXCHANGE_XPP_IMPORT_H

#include "compiler/base/diagnostics.h"

// The model's text, or NULL if an error was reported.
const char *xpp_import(const Source *source, Diagnostics *diagnostics);

#endif
