// Lays an expression out as a person would write it, in any notation.
#include "compiler/algebra/notation.h"
#include "compiler/algebra/number.h"
#include "compiler/algebra/term.h"
#include "compiler/algebra/walk.h"
#include "compiler/base/text.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const Notation text_notation = {
    .dialect = IN_MODEL,
    .forms =
        {
            [FORM_BRACKETS] = {"(@1)", BINDS_ATOM, {0}},
            [FORM_NUMBER] = {"@1", BINDS_ATOM, {0}},
            [FORM_SCIENTIFIC] = {"@1e@2", BINDS_ATOM, {0}},
            [FORM_PI] = {"pi", BINDS_ATOM, {0}},
            [FORM_INFINITY] = {"inf", BINDS_ATOM, {0}},
            [FORM_UNDEFINED] = {"(0/0)", BINDS_ATOM, {0}},
            [FORM_DELAYED] = {"@1(@2)", BINDS_ATOM, {0}},
            [FORM_SUM] = {"@1", BINDS_SUM, {0}},
            [FORM_PRODUCT] = {"@1", BINDS_PRODUCT, {0}},
            [FORM_NEGATIVE] = {"-@1", BINDS_SIGN, {BINDS_PRODUCT}},
            [FORM_QUOTIENT] = {"@1/@2", BINDS_PRODUCT, {BINDS_PRODUCT, BINDS_POWER}},
            [FORM_POWER] = {"@1^@2", BINDS_POWER, {BINDS_ATOM, BINDS_ATOM}},
            [FORM_ROOT] = {"sqrt(@1)", BINDS_ATOM, {0}},
            [FORM_CALL] = {"@1(@2)", BINDS_ATOM, {0}},
            [FORM_CALL_OF_TWO] = {"@1(@2, @3)", BINDS_ATOM, {0}},
            [FORM_AND] = {"@1 and @2", BINDS_AND, {BINDS_AND, BINDS_NOT}},
            [FORM_OR] = {"@1 or @2", BINDS_OR, {BINDS_OR, BINDS_AND}},
            [FORM_NOT] = {"not @1", BINDS_NOT, {BINDS_ATOM}},
            [FORM_IF] = {"if(@1, @2, @3)", BINDS_ATOM, {0}},
            [FORM_COMPARE] = {"@1 @2 @3", BINDS_RELATION, {BINDS_SUM, 0, BINDS_SUM}},
        },
    .plus = " + ",
    .minus = " - ",
    .times = "*",
};

typedef struct {
    const char *text;
    Binding binds;
} Printed;

typedef struct {
    Arena *arena; // lasts for one call
    const ExprNames *names;
    const Notation *notation;
    ExprMap known;
    size_t copied; // each level of nesting copies the text within it
    bool too_long;
} ExprPrinter;

static Printed print(ExprPrinter *printer, const Expr *e);

static const char *either(const char *own, const char *usual) {
    return own ? own : usual;
}

static Printed atom(const char *text) {
    return (Printed){text, BINDS_ATOM};
}

static void append(ExprPrinter *printer, Text *text, const char *bytes, size_t length) {
    printer->copied += length;
    if (text->length + length > EXPR_MAX_PRINTED_BYTES || printer->copied > EXPR_MAX_PRINTED_IN_ALL)
        printer->too_long = true;
    if (!printer->too_long)
        text_add_bytes(text, bytes, length);
}

static void append_string(ExprPrinter *printer, Text *text, const char *string) {
    if (!printer->too_long)
        append(printer, text, string, strlen(string));
}

static Printed apply(ExprPrinter *printer, FormKind kind, const Printed *operands);

static void append_operand(ExprPrinter *printer, Text *text, Printed piece, Binding needs) {
    if (piece.binds < needs)
        piece = apply(printer, FORM_BRACKETS, &piece);
    append_string(printer, text, piece.text);
}

static Printed fill(ExprPrinter *printer, const Form *form, const Printed *operands) {
    Text text = {.arena = printer->arena};
    const char *rest = form->pattern;
    for (const char *mark; operands && (mark = strchr(rest, '@')); rest = mark + 2) {
        append(printer, &text, rest, (size_t)(mark - rest));
        append_operand(printer, &text, operands[mark[1] - '1'], form->needs[mark[1] - '1']);
    }
    append_string(printer, &text, rest);
    return (Printed){text_string(&text), form->binds};
}

static Printed apply(ExprPrinter *printer, FormKind kind, const Printed *operands) {
    const Form *form = &printer->notation->forms[kind];
    return fill(printer, form->pattern ? form : &text_notation.forms[kind], operands);
}

static Printed print_name(const ExprPrinter *printer, const char *name) {
    return atom(printer->notation->name ? printer->notation->name(printer->arena, name) : name);
}

static Printed print_digits(ExprPrinter *printer, const char *digits) {
    const char *mark = strchr(digits, 'e');
    if (!mark)
        return apply(printer, FORM_NUMBER, (Printed[]){atom(digits)});
    const char *mantissa = arena_format(printer->arena, "%.*s", (int)(mark - digits), digits);
    const char *exponent = arena_format(printer->arena, "%ld", strtol(mark + 1, NULL, 10));
    return apply(printer, FORM_SCIENTIFIC, (Printed[]){atom(mantissa), atom(exponent)});
}

static const char *integer_digits(Arena *arena, mpz_srcptr z) {
    char *digits = mpz_get_str(ARENA_NEW(arena, char, mpz_sizeinbase(z, 10) + 2), 10, z);
    return digits + (*digits == '-');
}

// A number's magnitude. Either part is NULL where it is 1.
typedef struct {
    const char *above, *below;
} Digits;

// Decimals stay decimals, but a coefficient that is a few halves or quarters is a fraction: x/2.
static Digits digits_of(const ExprPrinter *printer, const Expr *e, bool coefficient) {
    mpz_srcptr above = mpq_numref(e->number), below = mpq_denref(e->number);
    const bool exact_in_doubles =
        mpz_sizeinbase(above, 2) <= DBL_MANT_DIG && mpz_sizeinbase(below, 2) <= DBL_MANT_DIG;
    if (printer->notation->in_doubles && !exact_in_doubles && isfinite(e->value))
        return (Digits){number_shortest(printer->arena, fabs(e->value)), NULL};
    Digits digits = {integer_digits(printer->arena, above), integer_digits(printer->arena, below)};
    const char *decimal = number_decimal(printer->arena, e->number);
    const bool simple = coefficient && mpz_cmpabs_ui(above, 3) <= 0 && mpz_cmp_ui(below, 4) <= 0;
    if (expr_is_integer(e) ||
        (decimal && !simple && strlen(decimal) <= strlen(digits.above) + strlen(digits.below) + 3))
        digits = (Digits){decimal, NULL};
    if (strcmp(digits.above, "1") == 0)
        digits.above = NULL;
    return digits;
}

// The factors on one side of a fraction's line.
typedef struct {
    Printed first;
    Text text;
    size_t count;
} FractionSide;

static void add_factor(ExprPrinter *printer, FractionSide *side, Printed piece,
                       bool starts_with_digit) {
    const char *times = either(printer->notation->times, text_notation.times);
    if (starts_with_digit)
        times = either(printer->notation->times_number, times);
    if (side->count == 0)
        side->first = piece;
    if (side->count == 1)
        append_operand(printer, &side->text, side->first, BINDS_PRODUCT);
    if (side->count++) {
        append_string(printer, &side->text, times);
        append_operand(printer, &side->text, piece, BINDS_PRODUCT);
    }
}

static Printed finish_side(ExprPrinter *printer, const FractionSide *side) {
    if (side->count < 2)
        return side->count ? side->first : print_digits(printer, "1");
    return apply(printer, FORM_PRODUCT, (Printed[]){atom(text_string(&side->text))});
}

static Printed print_magnitude(ExprPrinter *printer, const Expr *e);

static bool has_magnitude(const Expr *e, double magnitude) {
    return e->kind == EXPR_NUMBER && fabs(e->value) == magnitude &&
           mpz_cmpabs_ui(mpq_numref(e->number), 1) == 0 &&
           mpz_cmp_ui(mpq_denref(e->number), 2) <= 0;
}

// The power without its exponent's sign.
static Printed print_power(ExprPrinter *printer, const Expr *e) {
    const Printed base = print(printer, e->args[0]);
    const Expr *exponent = e->args[1];
    if (has_magnitude(exponent, 1))
        return base;
    if (has_magnitude(exponent, 0.5))
        return apply(printer, FORM_ROOT, &base);
    const Printed above =
        expr_is_negated(exponent) ? print_magnitude(printer, exponent) : print(printer, exponent);
    return apply(printer, FORM_POWER, (Printed[]){base, above});
}

// Constants come before what varies, and names before brackets: a*(1 - m)*x*(1 - x).
enum { FACTOR_RANKS = 4 };

static int factor_rank(const Expr *factor) {
    const Expr *base = expr_base(factor);
    return 2 * !expr_is_fixed(factor) + (base->count && base->kind != EXPR_DELAYED);
}

static void place_factor(ExprPrinter *printer, const Expr *factor, FractionSide *above,
                         FractionSide *below) {
    if (factor->kind != EXPR_POWER)
        add_factor(printer, above, print(printer, factor), false);
    else
        add_factor(printer, expr_is_negated(factor->args[1]) ? below : above,
                   print_power(printer, factor), factor->args[0]->kind == EXPR_NUMBER);
}

// A number, product or power, without its sign.
static Printed print_magnitude(ExprPrinter *printer, const Expr *e) {
    FractionSide above = {.text.arena = printer->arena}, below = above;
    const ExprSlice factors = expr_factors(&e);
    if (expr_coefficient(e)) {
        const Digits digits = digits_of(printer, expr_coefficient(e), factors.count);
        if (digits.above)
            add_factor(printer, &above, print_digits(printer, digits.above), true);
        if (digits.below)
            add_factor(printer, &below, print_digits(printer, digits.below), true);
    }
    for (int rank = 0; rank < FACTOR_RANKS; rank++)
        for (size_t i = 0; i < factors.count; i++)
            if (factor_rank(factors.items[i]) == rank)
                place_factor(printer, factors.items[i], &above, &below);
    const Printed top = finish_side(printer, &above);
    if (!below.count)
        return top;
    return apply(printer, FORM_QUOTIENT, (Printed[]){top, finish_side(printer, &below)});
}

typedef struct {
    const Expr *e;
    bool subtracted;
    double degree;
    size_t position;
} SortedTerm;

// Roughly the degree in the states, with anything that is not a monomial counted as high.
static double degree_of(const Expr *term) {
    const ExprSlice factors = expr_factors(&term);
    double degree = 0;
    for (size_t i = 0; i < factors.count; i++) {
        const Expr *factor = factors.items[i], *exponent = expr_exponent(factor);
        const int rank = factor_rank(factor);
        if (rank >= 2)
            degree += rank > 2 ? 4 : exponent && exponent->number ? fabs(exponent->value) : 1;
    }
    return degree;
}

static int term_order(const void *left, const void *right) {
    const SortedTerm *a = left, *b = right;
    if (a->subtracted != b->subtracted)
        return a->subtracted - b->subtracted;
    if (a->degree != b->degree)
        return a->degree < b->degree ? -1 : 1;
    return a->position < b->position ? -1 : 1;
}

static Printed print_sum(ExprPrinter *printer, const Expr *e) {
    SortedTerm *terms = ARENA_NEW(printer->arena, SortedTerm, e->count);
    for (size_t i = 0; i < e->count; i++) {
        const Expr *term = e->args[i];
        terms[i] = (SortedTerm){term, expr_is_negated(term), degree_of(term), i};
    }
    qsort(terms, e->count, sizeof *terms, term_order);
    const char *plus = either(printer->notation->plus, text_notation.plus);
    const char *minus = either(printer->notation->minus, text_notation.minus);
    Text text = {.arena = printer->arena};
    append_operand(printer, &text, print(printer, terms[0].e), BINDS_SIGN);
    for (size_t i = 1; i < e->count; i++) {
        const SortedTerm *term = &terms[i];
        append_string(printer, &text, term->subtracted ? minus : plus);
        append_operand(printer, &text,
                       term->subtracted ? print_magnitude(printer, term->e)
                                        : print(printer, term->e),
                       BINDS_PRODUCT);
    }
    return apply(printer, FORM_SUM, (Printed[]){atom(text_string(&text))});
}

static Printed print_call(ExprPrinter *printer, const Expr *e, const Printed *args) {
    const Notation *notation = printer->notation;
    if (notation->calls[e->index].pattern)
        return fill(printer, &notation->calls[e->index], args);
    const BuiltinInfo *info = call_info(e);
    const char *spelt =
        either(notation->dialect == IN_MODEL ? NULL : info->spelt[notation->dialect], info->name);
    if (strchr(spelt, '@'))
        return fill(printer, &(Form){spelt, BINDS_ATOM, {BINDS_ATOM, BINDS_ATOM}}, args);
    return apply(printer, e->count > 1 ? FORM_CALL_OF_TWO : FORM_CALL,
                 (Printed[]){atom(spelt), args[0], args[1]});
}

static Printed print_operation(ExprPrinter *printer, const Expr *e) {
    static const FormKind plain_forms[] = {
        [EXPR_PI] = FORM_PI,
        [EXPR_INFINITY] = FORM_INFINITY,
        [EXPR_UNDEFINED] = FORM_UNDEFINED,
        [EXPR_AND] = FORM_AND,
        [EXPR_OR] = FORM_OR,
        [EXPR_NOT] = FORM_NOT,
        [EXPR_IF] = FORM_IF,
    };
    Printed args[3] = {atom(""), atom(""), atom("")};
    for (size_t i = 0; i < e->count; i++)
        args[i] = print(printer, e->args[i]);
    if (e->kind == EXPR_CALL)
        return print_call(printer, e, args);
    if (e->kind == EXPR_COMPARE) {
        const char *relation =
            either(printer->notation->relations[e->index], relation_spelling((Relation)e->index));
        return apply(printer, FORM_COMPARE, (Printed[]){args[0], atom(relation), args[1]});
    }
    if (e->kind == EXPR_DELAYED) {
        const size_t index = e->index + printer->notation->first_index;
        return apply(printer, FORM_DELAYED,
                     (Printed[]){print_name(printer, printer->names->states[e->index]), args[0],
                                 atom(arena_format(printer->arena, "%zu", index))});
    }
    return apply(printer, plain_forms[e->kind], args);
}

static Printed print_node(ExprPrinter *printer, const Expr *e) {
    switch (e->kind) {
    case EXPR_TIME:
        return print_name(printer, "t");
    case EXPR_STATE:
        return print_name(printer, printer->names->states[e->index]);
    case EXPR_PARAM:
        return print_name(printer, printer->names->params[e->index]);
    case EXPR_SYMBOL:
        return print_name(printer, printer->names->symbols[e->index]);
    case EXPR_SUM:
        return print_sum(printer, e);
    case EXPR_NUMBER:
    case EXPR_PRODUCT:
    case EXPR_POWER: {
        const Printed magnitude = print_magnitude(printer, e);
        return expr_is_negated(e) ? apply(printer, FORM_NEGATIVE, &magnitude) : magnitude;
    }
    default:
        return print_operation(printer, e);
    }
}

static Printed print(ExprPrinter *printer, const Expr *e) {
    if (printer->too_long)
        return atom("");
    const Printed *known = expr_map_get(&printer->known, e);
    if (known)
        return *known;
    const Printed piece = print_node(printer, e);
    expr_map_put(&printer->known, e, arena_copy(printer->arena, &piece, 1, sizeof piece));
    return piece;
}

const char *expr_print(Arena *arena, const Expr *e, const ExprNames *names,
                       const Notation *notation) {
    ARENA_SCRATCH(scratch);
    ExprPrinter printer = {scratch, names, notation, .known.arena = scratch};
    const char *text = print(&printer, e).text;
    return printer.too_long ? NULL : arena_copy(arena, text, strlen(text) + 1, 1);
}

const char *expr_text(Arena *arena, const Expr *e, const ExprNames *names) {
    return either(expr_print(arena, e, names, &text_notation), "(too long to print)");
}

const char *expr_latex(Arena *arena, const Expr *e, const ExprNames *names) {
    return either(expr_print(arena, e, names, &latex_notation), "\\text{(too long to print)}");
}

const char *expr_mathml(Arena *arena, const Expr *e, const ExprNames *names) {
    return either(expr_print(arena, e, names, &mathml_notation),
                  "<mtext>(too long to print)</mtext>");
}
