// Builds formulas in the model's syntax. In XPPAUT a comparison is the number 1 or 0, and any
// number is a condition; a model keeps the two apart, so each is converted where the other is
// needed.
#include "compiler/exchange/xpp/ode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_OVERHEAD = 16 }; // bytes, for the operator, the brackets and the room of a new text

bool ode_charge(Ode *ode, size_t bytes) {
    ode->written += bytes;
    return ode->written <= ODE_MAX_WRITTEN_BYTES;
}

OdePiece ode_atom(const char *text, double value) {
    return (OdePiece){.text = text, .level = BINDS_ATOM, .value = value};
}

OdePiece ode_literal(const char *number) {
    return (OdePiece){number, *number == '-' ? BINDS_SIGN : BINDS_ATOM,
                      .value = strtod(number, NULL)};
}

OdePiece ode_also(OdePiece piece, OdePiece other) {
    piece.uses_time = piece.uses_time || other.uses_time;
    piece.uses_state = piece.uses_state || other.uses_state;
    piece.param = piece.param ? piece.param : other.param;
    if (other.latest && (!piece.latest || other.latest->position > piece.latest->position))
        piece.latest = other.latest;
    return piece;
}

static void add(Ode *ode, Text *text, const char *before, OdePiece piece, Binding needed) {
    if (ode->written <= ODE_MAX_WRITTEN_BYTES &&
        ode_charge(ode, TEXT_OVERHEAD + strlen(piece.text)))
        text_format(text, piece.level < needed ? "%s(%s)" : "%s%s", before, piece.text);
}

static OdePiece prefix(Ode *ode, const char *symbol, OdePiece piece, Binding needed,
                       Binding level) {
    Text text = {.arena = ode->arena};
    add(ode, &text, symbol, piece, needed);
    piece.text = text_string(&text);
    piece.level = level;
    return piece;
}

OdePiece ode_call(Ode *ode, const char *name, const OdePiece *args, size_t count) {
    Text text = {.arena = ode->arena};
    OdePiece result = ode_atom(NULL, NAN);
    text_add(&text, name);
    for (size_t i = 0; i < count; i++) {
        add(ode, &text, i ? ", " : "(", args[i], BINDS_OR);
        result = ode_also(result, args[i]);
    }
    text_add(&text, ")");
    result.text = text_string(&text);
    return result;
}

OdePiece ode_as_number(Ode *ode, OdePiece piece) {
    if (piece.level >= BINDS_SUM)
        return piece;
    OdePiece number =
        ode_call(ode, "if", (OdePiece[]){piece, ode_literal("1"), ode_literal("0")}, 3);
    number.value = piece.value;
    return number;
}

OdePiece ode_as_condition(Ode *ode, OdePiece piece) {
    return piece.level < BINDS_SUM ? piece : ode_binary(ode, "!=", piece, ode_literal("0"));
}

OdePiece ode_negate(Ode *ode, OdePiece piece) {
    piece = prefix(ode, "-", ode_as_number(ode, piece), BINDS_PRODUCT, BINDS_SIGN);
    piece.value = -piece.value;
    return piece;
}

OdePiece ode_not(Ode *ode, OdePiece piece) {
    piece = prefix(ode, "not ", ode_as_condition(ode, piece), BINDS_ATOM, BINDS_NOT);
    piece.value = 1 - piece.value;
    return piece;
}

static double binary_value(const char *symbol, double a, double b) {
    if (isnan(a) || isnan(b))
        return NAN;
    switch (symbol[0]) {
    case '+':
        return a + b;
    case '-':
        return a - b;
    case '*':
        return a * b;
    case '/':
        return a / b;
    case '^':
        return pow(a, b);
    case '&':
        return a != 0 && b != 0;
    case '|':
        return a != 0 || b != 0;
    case '!':
        return a != b;
    default:
        return a == b ? strchr(symbol, '=') != NULL : symbol[0] == (a < b ? '<' : '>');
    }
}

typedef struct {
    const char *symbol, *spelling;
    Binding level, left, right;
} OdeOperator;

static OdeOperator operator_for(const Ode *ode, const char *symbol) {
    static const OdeOperator table[] = {
        {"+", " + ", BINDS_SUM, BINDS_SUM, BINDS_PRODUCT},
        {"-", " - ", BINDS_SUM, BINDS_SUM, BINDS_PRODUCT},
        {"*", "*", BINDS_PRODUCT, BINDS_SIGN, BINDS_POWER},
        {"/", "/", BINDS_PRODUCT, BINDS_SIGN, BINDS_POWER},
        {"^", "^", BINDS_POWER, BINDS_ATOM, BINDS_ATOM},
        {"&", " and ", BINDS_AND, BINDS_AND, BINDS_NOT},
        {"|", " or ", BINDS_OR, BINDS_OR, BINDS_AND},
    };
    for (size_t i = 0; i < sizeof table / sizeof *table; i++)
        if (strcmp(symbol, table[i].symbol) == 0)
            return table[i];
    return (OdeOperator){symbol, arena_format(ode->arena, " %s ", symbol), BINDS_RELATION,
                         BINDS_SUM, BINDS_SUM};
}

OdePiece ode_binary(Ode *ode, const char *symbol, OdePiece a, OdePiece b) {
    const OdeOperator op = operator_for(ode, symbol);
    a = op.level < BINDS_NOT ? ode_as_condition(ode, a) : ode_as_number(ode, a);
    b = op.level < BINDS_NOT ? ode_as_condition(ode, b) : ode_as_number(ode, b);
    Text text = {.arena = ode->arena};
    add(ode, &text, "", a, op.left);
    add(ode, &text, op.spelling, b, op.right);
    OdePiece result = ode_also(a, b);
    result.text = text_string(&text);
    // -a*b still opens with a sign.
    result.level = op.level == BINDS_PRODUCT && a.level == BINDS_SIGN ? BINDS_SIGN : op.level;
    result.value = binary_value(symbol, a.value, b.value);
    return result;
}

OdePiece ode_sum(Ode *ode, const OdePiece *terms, size_t count) {
    if (count < 2)
        return count ? terms[0] : ode_literal("0");
    Text text = {.arena = ode->arena};
    OdePiece result = {.level = BINDS_SUM};
    for (size_t i = 0; i < count; i++) {
        add(ode, &text, i ? " + " : "", terms[i], i ? BINDS_PRODUCT : BINDS_SUM);
        result = ode_also(result, terms[i]);
        result.value += terms[i].value;
    }
    result.text = text_string(&text);
    return result;
}
