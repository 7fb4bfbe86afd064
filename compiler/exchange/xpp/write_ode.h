// A model as an .ode file for XPPAUT.
#ifndef COMPILER_EXCHANGE_XPP_WRITE_ODE_H
#define COMPILER_EXCHANGE_XPP_WRITE_ODE_H

#include "compiler/model/model.h"
#include "runtime/include/ppm_error.h"

const char *xpp_write(Arena *arena, const Model *model, PpmError *error);

#endif
