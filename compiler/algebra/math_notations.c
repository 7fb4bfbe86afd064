// The notations of typeset mathematics: LaTeX with amsmath, and presentation MathML.
#include "compiler/algebra/notation.h"
#include "compiler/base/text.h"
#include "runtime/core/names.h"
#include "runtime/core/utf8_bytes.h"

#include <string.h>

static bool is_number(const char *word) {
    return !word[strspn(word, "-0123456789")];
}

// One letter is italic, as a variable; a longer word is upright, so as not to look like a product.
static void latex_word(Text *text, const char *word) {
    if (ppm_greek_letter(word)) {
        text_add(text, ppm_greek_letter(word)->latex);
        return;
    }
    const bool upright = strlen(word) > 1 && !is_number(word);
    text_add(text, upright ? "\\mathrm{" : "");
    while (*word) {
        const PpmGreekLetter *letter = ppm_greek_prefix(word);
        size_t length = letter ? strlen(letter->letter) : 1;
        while (ppm_utf8_is_continuation(word[length]))
            length++;
        if (letter)
            text_format(text, "{%s}", letter->latex);
        else if (length > 1)
            text_format(text, "\\text{%.*s}", (int)length, word);
        else
            text_format(text, "%s%c", strchr("_#$%&{}", *word) ? "\\" : "", *word);
        word += length;
    }
    text_add(text, upright ? "}" : "");
}

static void mathml_word(Text *text, const char *word) {
    const PpmGreekLetter *letter = ppm_greek_letter(word);
    text_add(text, is_number(word) ? "<mn>" : "<mi>");
    for (const char *c = letter ? letter->letter : word; *c; c++)
        text_format(text, strchr("<>&", *c) ? "&#%d;" : "%c", *c);
    text_add(text, is_number(word) ? "</mn>" : "</mi>");
}

// beta0, β₀ and beta_0 have the subscript 0; a[1,2] has 1,2; and k_on[3] has on,3. The `marks` go
// before the stem, before the subscript, between its words and after it.
static const char *set_name(Arena *arena, const char *name, void (*add_word)(Text *, const char *),
                            const char *const marks[4]) {
    const size_t bytes = strlen(name) + 1;
    char *stem = arena_copy(arena, name, bytes, 1), *subscript = ARENA_NEW(arena, char, bytes);
    ppm_name_split(stem, subscript);
    Text text = {.arena = arena};
    text_add(&text, *subscript ? marks[0] : "");
    add_word(&text, stem);
    const char *list = subscript;
    for (bool more = *list; more; list++) {
        const size_t length = strcspn(list, ",");
        text_add(&text, marks[list == subscript ? 1 : 2]);
        add_word(&text, arena_format(arena, "%.*s", (int)length, list));
        list += length;
        more = *list;
    }
    text_add(&text, *subscript ? marks[3] : "");
    return text_string(&text);
}

const char *name_latex(Arena *arena, const char *name) {
    return set_name(arena, name, latex_word, (const char *[]){"", "_{", ",", "}"});
}

const char *name_mathml(Arena *arena, const char *name) {
    return set_name(arena, name, mathml_word,
                    (const char *[]){"<msub>", "<mrow>", "<mo>,</mo>", "</mrow></msub>"});
}

#define LATEX_BRACKETS(inside) "\\left(" inside "\\right)"

const Notation latex_notation = {
    .dialect = IN_LATEX,
    .forms =
        {
            [FORM_BRACKETS] = {LATEX_BRACKETS("@1"), BINDS_ATOM, {0}},
            [FORM_SCIENTIFIC] = {"@1 \\cdot 10^{@2}", BINDS_PRODUCT, {0}},
            [FORM_PI] = {"\\pi", BINDS_ATOM, {0}},
            [FORM_INFINITY] = {"\\infty", BINDS_ATOM, {0}},
            [FORM_UNDEFINED] = {"\\text{undefined}", BINDS_ATOM, {0}},
            [FORM_QUOTIENT] = {"\\frac{@1}{@2}", BINDS_PRODUCT, {0}},
            [FORM_POWER] = {"@1^{@2}", BINDS_POWER, {BINDS_ATOM}},
            [FORM_ROOT] = {"\\sqrt{@1}", BINDS_POWER, {0}},
            [FORM_CALL] = {"@1" LATEX_BRACKETS("@2"), BINDS_POWER, {0}},
            [FORM_CALL_OF_TWO] = {"@1" LATEX_BRACKETS("@2, @3"), BINDS_POWER, {0}},
            [FORM_AND] = {"@1 \\text{ and } @2", BINDS_AND, {BINDS_AND, BINDS_NOT}},
            [FORM_OR] = {"@1 \\text{ or } @2", BINDS_OR, {BINDS_OR, BINDS_NOT}},
            [FORM_NOT] = {"\\text{not } @1", BINDS_NOT, {BINDS_ATOM}},
            [FORM_IF] = {"\\begin{cases} @2 & \\text{if } @1 \\\\ @3 & \\text{otherwise} "
                         "\\end{cases}",
                         BINDS_LOOSELY,
                         {0}},
        },
    .calls =
        {
            [BUILTIN_ABS] = {"\\left|@1\\right|", BINDS_ATOM, {0}},
            [BUILTIN_FLOOR] = {"\\left\\lfloor @1\\right\\rfloor", BINDS_ATOM, {0}},
            [BUILTIN_MOD] = {"@1 \\bmod @2", BINDS_SUM, {BINDS_POWER, BINDS_POWER}},
        },
    .relations = {"<", "\\le", ">", "\\ge", "=", "\\ne"},
    .times = "\\,",
    .times_number = " \\cdot ",
    .name = name_latex,
};

// Every form is one element, so it can be an operand of <mfrac> or <msup>.
#define ROW(inside) "<mrow>" inside "</mrow>"
#define OPERATOR(symbol) "<mo>" symbol "</mo>"
#define WORD(word) "<mtext>&#160;" word "&#160;</mtext>"
#define BRACKETS(inside) ROW(OPERATOR("(") inside OPERATOR(")"))
#define APPLIED(function, arguments) ROW(function OPERATOR("&#8289;") BRACKETS(arguments))
#define CASE(value, condition) "<mtr><mtd>" value "</mtd><mtd>" condition "</mtd></mtr>"

const Notation mathml_notation = {
    .dialect = IN_MATHML,
    .forms =
        {
            [FORM_BRACKETS] = {BRACKETS("@1"), BINDS_ATOM, {0}},
            [FORM_NUMBER] = {"<mn>@1</mn>", BINDS_ATOM, {0}},
            [FORM_SCIENTIFIC] = {ROW("<mn>@1</mn><mo>⋅</mo><msup><mn>10</mn><mn>@2</mn></msup>"),
                                 BINDS_PRODUCT,
                                 {0}},
            [FORM_PI] = {"<mi>π</mi>", BINDS_ATOM, {0}},
            [FORM_INFINITY] = {"<mi>∞</mi>", BINDS_ATOM, {0}},
            [FORM_UNDEFINED] = {"<mtext>undefined</mtext>", BINDS_ATOM, {0}},
            [FORM_DELAYED] = {APPLIED("@1", "@2"), BINDS_ATOM, {0}},
            [FORM_SUM] = {ROW("@1"), BINDS_SUM, {0}},
            [FORM_PRODUCT] = {ROW("@1"), BINDS_PRODUCT, {0}},
            [FORM_NEGATIVE] = {ROW(OPERATOR("−") "@1"), BINDS_SIGN, {BINDS_PRODUCT}},
            [FORM_QUOTIENT] = {"<mfrac>@1@2</mfrac>", BINDS_PRODUCT, {0}},
            [FORM_POWER] = {"<msup>@1@2</msup>", BINDS_POWER, {BINDS_ATOM}},
            [FORM_ROOT] = {"<msqrt>@1</msqrt>", BINDS_POWER, {0}},
            [FORM_CALL] = {APPLIED("@1", "@2"), BINDS_POWER, {0}},
            [FORM_CALL_OF_TWO] = {APPLIED("@1", "@2<mo>,</mo>@3"), BINDS_POWER, {0}},
            [FORM_AND] = {ROW("@1" WORD("and") "@2"), BINDS_AND, {BINDS_AND, BINDS_NOT}},
            [FORM_OR] = {ROW("@1" WORD("or") "@2"), BINDS_OR, {BINDS_OR, BINDS_NOT}},
            [FORM_NOT] = {ROW(WORD("not") "@1"), BINDS_NOT, {BINDS_ATOM}},
            [FORM_IF] = {ROW("<mo>{</mo><mtable>" CASE("@2", WORD("if") "@1")
                                 CASE("@3", WORD("otherwise")) "</mtable>"),
                         BINDS_LOOSELY,
                         {0}},
            [FORM_COMPARE] = {ROW("@1<mo>@2</mo>@3"), BINDS_RELATION, {BINDS_SUM, 0, BINDS_SUM}},
        },
    .calls =
        {
            [BUILTIN_ABS] = {ROW("<mo>|</mo>@1<mo>|</mo>"), BINDS_ATOM, {0}},
            [BUILTIN_FLOOR] = {ROW("<mo>⌊</mo>@1<mo>⌋</mo>"), BINDS_ATOM, {0}},
            [BUILTIN_MOD] = {ROW("@1" WORD("mod") "@2"), BINDS_SUM, {BINDS_POWER, BINDS_POWER}},
        },
    .relations = {"&lt;", "≤", "&gt;", "≥", "=", "≠"},
    .plus = OPERATOR("+"),
    .minus = OPERATOR("−"),
    .times = "<mo lspace=\"0.08em\" rspace=\"0.08em\">&#8290;</mo>",
    .times_number = OPERATOR("⋅"),
    .name = name_mathml,
};
