// XPPAUT's functions of numbers: those that a model has too, those it can define, and the rest.
#include "compiler/exchange/xpp/ode.h"

#include "compiler/algebra/builtin.h"

#include <math.h>
#include <string.h>

static double step(double x) {
    return x < 0 ? 0 : 1;
}

// XPPAUT's mod, which differs from a model's when the divisor is negative.
static double shifted_remainder(double a, double b) {
    const double rest = fmod(a, b);
    return rest < 0 ? rest + b : rest;
}

typedef struct {
    const char *name;
    const char *own; // in a model; NULL if it needs more than a name
    double (*unary)(double);
    double (*binary)(double, double);
} OdeFunction;

// Those that builtins.def lacks, or that mean something else there.
static const OdeFunction functions[] = {
    {"ln", "ln", log, NULL},      {"sqrt", "sqrt", sqrt, NULL},
    {"ceil", NULL, ceil, NULL},   {"heav", NULL, step, NULL},
    {"atan2", NULL, NULL, atan2}, {"mod", NULL, NULL, shifted_remainder},
};

static const struct {
    const char *name, *definition;
} helpers[HELPER_COUNT] = {
    [HELPER_HEAV] = {"heav", "(x) = if(x < 0, 0, 1)"},
    [HELPER_ATAN2] = {"atan2", "(y, x) = if(x > 0, atan(y/x),\n"
                               "    if(y != 0, sign(y)*pi/2 - atan(x/y), if(x < 0, pi, 0)))"},
    [HELPER_MOD] = {"xpp_mod", "(a, b) = if(b > 0 or a >= 0, mod(a, abs(b)),\n"
                               "    mod(a, b) + if(mod(a, b) < 0, b, 0))"},
};

static const struct {
    const char *name, *lack;
} refused[] = {
    {"ran", "noise"},
    {"normal", "noise"},
    {"poisson", "noise"},
    {"erf", "error function"},
    {"erfc", "error function"},
    {"lgamma", "gamma function"},
    {"besselj", "Bessel functions"},
    {"bessely", "Bessel functions"},
    {"besseli", "Bessel functions"},
    {"ishift", "addresses of variables"},
    {"set", "assignments within formulas"},
    {"hom_bcs", "boundary value problems"},
};

void ode_write_helpers(const Ode *ode, Text *out) {
    for (size_t i = 0; i < HELPER_COUNT; i++)
        if (ode->helpers[i])
            text_format(out, "let %s%s\n", ode->helpers[i], helpers[i].definition);
}

static OdePiece call_helper(Ode *ode, OdeHelper helper, const OdePiece *args, size_t count) {
    if (!ode->helpers[helper])
        ode->helpers[helper] = ode_fresh_name(ode, helpers[helper].name);
    return ode_call(ode, ode->helpers[helper], args, count);
}

static OdePiece spell(Ode *ode, const OdeFunction *function, const OdePiece *args, size_t count) {
    if (function->own)
        return ode_call(ode, function->own, args, count);
    if (function->unary == ceil)
        return ode_negate(ode, ode_call(ode, "floor", (OdePiece[]){ode_negate(ode, args[0])}, 1));
    if (function->unary == step)
        return call_helper(ode, HELPER_HEAV, args, count);
    if (function->binary == atan2)
        return call_helper(ode, HELPER_ATAN2, args, count);
    return args[1].value > 0 && !args[1].uses_time ? ode_call(ode, "mod", args, count)
                                                   : call_helper(ode, HELPER_MOD, args, count);
}

static void refuse(Ode *ode, const OdeNode *call) {
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        if (strcmp(call->text, refused[i].name) == 0) {
            report_error(ode->diagnostics, call->span, "cannot import `%s`: ppm has no %s",
                         call->text, refused[i].lack);
            return;
        }
    }
    report_error(ode->diagnostics, call->span, "there is no function `%s`",
                 quote_span(ode->arena, call->span));
}

// Its name is NULL if there is none.
static OdeFunction find_function(const char *name) {
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++)
        if (strcmp(name, functions[i].name) == 0)
            return functions[i];
    for (size_t i = 0; i < BUILTIN_COUNT; i++) {
        const BuiltinInfo *info = builtin_info((Builtin)i);
        if (info->spelt[IN_XPPAUT] && strcmp(name, info->spelt[IN_XPPAUT]) == 0)
            return (OdeFunction){name, info->name, info->unary, info->binary};
    }
    return (OdeFunction){0};
}

OdePiece ode_builtin(Ode *ode, const OdeNode *call, const OdePiece *args) {
    const OdeFunction function = find_function(call->text);
    if (!function.name)
        refuse(ode, call);
    if (!function.name || !ode_check_count(ode, call, function.unary ? 1 : 2))
        return ode_literal("0");
    OdePiece result = spell(ode, &function, args, call->count);
    const double a = args[0].value, b = args[call->count - 1].value;
    if (!isnan(a) && !isnan(b))
        result.value = function.unary ? function.unary(a) : function.binary(a, b);
    return result;
}

bool ode_check_count(Ode *ode, const OdeNode *call, size_t count) {
    if (call->count != count)
        report_error(ode->diagnostics, call->span, "`%s` takes %zu argument%s, not %zu",
                     quote_span(ode->arena, call->span), count, count == 1 ? "" : "s", call->count);
    return call->count == count;
}
