// A model as typeset mathematics, for `ppm emit`, `ppm jacobian` and reports.
#pragma once

#include "compiler/model/jacobian.h"

// LaTeX results are displays that need amsmath; MathML results are <math> elements.
typedef enum { TYPESET_LATEX, TYPESET_MATHML } Markup;

// The equations, then the harvests, controls, outputs, histories and events.
const char *typeset_equations(Arena *arena, const Model *model, Markup markup);

// A matrix for the present and one for each delay. One that would not fit a page is given as a list
// of the entries that are not 0.
const char *typeset_jacobian(Arena *arena, const Model *model, const Jacobian *jacobian,
                             Markup markup);

// A whole document, with the initial values, the parameters and the Jacobians.
const char *typeset_document(Arena *arena, const Model *model, const Jacobian *jacobian);
