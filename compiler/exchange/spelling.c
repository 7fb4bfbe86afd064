// Names that the target accepts, and formulas cut to a size that it and a reader can take.
#include "compiler/exchange/spelling.h"

#include "compiler/algebra/term.h"
#include "compiler/base/text.h"
#include "runtime/core/names.h"

#include <ctype.h>
#include <string.h>

// A shared part with fewer names and numbers than this is easier to read written out again.
enum { LEAST_NAMED_WEIGHT = 6 };

// The letters from À to ÿ, without their accents.
static char unaccented(const char *text) {
    static const char letters[] =
        "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYTsaaaaaaaceeeeiiiidnooooo_ouuuuyty";
    return (char)((unsigned char)text[0] == 0xc3 && text[1] ? letters[text[1] & 0x3f] : 'u');
}

// β₁ is beta1, and a[1,2] is a_1_2. Different names may come out the same.
static const char *name_ascii(Arena *arena, const char *name) {
    Text text = {.arena = arena};
    char *plain = arena_copy(arena, name, strlen(name) + 1, 1);
    ppm_name_plain_digits(plain);
    for (const char *c = plain; *c; c++) {
        const unsigned char byte = (unsigned char)*c;
        if (ppm_greek_prefix(c))
            text_add(&text, ppm_greek_prefix(c)->name);
        else if (byte >= 0xc0)
            text_format(&text, "%c", unaccented(c));
        else if (byte < 0x80 && *c != ']')
            text_format(&text, "%c", isalnum(byte) ? *c : *c == '-' ? 'm' : '_');
    }
    return text_string(&text);
}

// The count of the names that were made from this one; NULL while it is free.
static size_t **takers(Speller *speller, const char *name, size_t length) {
    char *key = arena_copy(speller->arena, name, length, 1);
    for (size_t i = 0; speller->ignores_case && i < length; i++)
        key[i] = (char)tolower((unsigned char)key[i]);
    speller->taken.arena = speller->arena;
    return (size_t **)table_slot(&speller->taken, key, length);
}

static bool take(Speller *speller, const char *name, size_t length) {
    size_t **count = takers(speller, name, length);
    const bool was_free = !*count;
    if (was_free)
        *count = ARENA_NEW(speller->arena, size_t, 1);
    return was_free;
}

void spelling_reserve(Speller *speller, const char *text, size_t length) {
    for (size_t start = 0, end = 0; start < length; start = ++end) {
        while (end < length && (isalnum((unsigned char)text[end]) || text[end] == '_'))
            end++;
        if (end - start > 1)
            take(speller, text + start, end - start);
    }
}

const char *spelling_name(Speller *speller, const char *wanted) {
    Arena *arena = speller->arena;
    const char *ascii = name_ascii(arena, wanted);
    const int longest = (int)speller->longest_name;
    const char *stem =
        arena_format(arena, "%s%s", isalpha((unsigned char)*ascii) ? "" : "v", ascii);
    stem = arena_format(arena, "%.*s", longest, stem);
    take(speller, "t", 1);
    const char *name = stem;
    while (!take(speller, name, strlen(name))) {
        const size_t number = ++**takers(speller, stem, strlen(stem));
        const char *suffix = number == 1 ? "_" : arena_format(arena, "_%zu", number);
        name = arena_format(arena, "%.*s%s", longest - (int)strlen(suffix), stem, suffix);
    }
    return name;
}

// Names that need no change come first, so that x_1 is not pushed aside by x[1].
void spelling_name_model(Speller *speller, const Model *model) {
    // A variable would hide a function, though not one within a module, such as np.exp.
    for (size_t i = 0; i < BUILTIN_COUNT; i++) {
        const char *spelt = builtin_info((Builtin)i)->spelt[speller->notation->dialect];
        if (spelt)
            spelling_reserve(speller, spelt, strcspn(spelt, strchr(spelt, '@') ? "" : "."));
    }
    const size_t states = model->state_count, count = states + model->param_count;
    const char **names = ARENA_NEW(speller->arena, const char *, count);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < count; i++) {
            const char *own = i < states ? model->states[i].name : model->params[i - states].name;
            if (!names[i] && (pass || strcmp(own, name_ascii(speller->arena, own)) == 0))
                names[i] = spelling_name(speller, own);
        }
    }
    speller->names = (ExprNames){names, names + states, NULL};
}

const char *spelling_formula(Speller *speller, const Expr *e) {
    const Notation *notation = speller->notation;
    const ExprList nodes = expr_nodes(speller->arena, &e, 1);
    for (size_t i = 0; i < nodes.count; i++) {
        const BuiltinInfo *info = call_info(nodes.items[i]);
        if (info->name && !info->spelt[notation->dialect] &&
            !notation->calls[nodes.items[i]->index].pattern)
            speller->unspelt = info->name;
    }
    const char *text =
        speller->too_long ? NULL : expr_print(speller->arena, e, &speller->names, notation);
    speller->too_long = !text;
    return text ? text : "";
}

typedef struct {
    size_t users, weight;
    const Expr *spelt;
    const char *name; // that the model has for it, or NULL
} SpeltPart;

typedef struct {
    Speller *speller;
    ExprPool *pool;
    ExprMap parts;
    NamedTerms terms;
} Namer;

static SpeltPart *part_of(const Namer *namer, const Expr *e) {
    return (SpeltPart *)expr_map_get(&namer->parts, e);
}

static const Expr *name_term(Namer *namer, const Expr *value, const char *wanted) {
    Speller *speller = namer->speller;
    if (!wanted)
        wanted = arena_format(speller->arena, "term%zu", speller->term_count + 1);
    const char *name = spelling_name(speller, wanted);
    ARENA_PUSH(speller->arena, namer->terms.items, namer->terms.count, (NamedTerm){name, value});
    ARENA_PUSH(speller->arena, speller->term_names, speller->term_count, name);
    speller->names.symbols = speller->term_names;
    return expr_leaf(namer->pool, EXPR_SYMBOL, speller->term_count - 1);
}

// A long sum or product is gathered in stages, each of which starts from the one before.
static void gather_in_stages(Namer *namer, const Expr *e, SpeltPart *part, const Expr **args) {
    const Expr *(*join)(ExprPool *, const Expr *const *, size_t) =
        e->kind == EXPR_SUM ? expr_sum : expr_product;
    size_t first = 0;
    part->weight = 0;
    for (size_t i = 0; i < e->count; i++) {
        if (part->weight > namer->speller->longest_formula / 2) {
            args[i - 1] = name_term(namer, join(namer->pool, args + first, i - first), NULL);
            first = i - 1;
            part->weight = 1;
        }
        part->weight += part_of(namer, e->args[i])->weight;
    }
    part->spelt = join(namer->pool, args + first, e->count - first);
}

static void spell_part(Namer *namer, const Expr *e) {
    SpeltPart *part = part_of(namer, e);
    const Expr **args = ARENA_NEW(namer->parts.arena, const Expr *, e->count);
    part->weight = e->kind != EXPR_SUM && e->kind != EXPR_PRODUCT;
    for (size_t i = 0; i < e->count; i++) {
        args[i] = part_of(namer, e->args[i])->spelt;
        part->weight += part_of(namer, e->args[i])->weight;
    }
    const size_t longest = namer->speller->longest_formula;
    if (part->weight > longest && (e->kind == EXPR_SUM || e->kind == EXPR_PRODUCT))
        gather_in_stages(namer, e, part, args);
    else
        part->spelt = expr_rebuild(namer->pool, e, args);
    // A divisor is named without its exponent, which would only move it above the line.
    if (part->weight > longest / 2 ||
        (part->users > 1 && part->weight >= LEAST_NAMED_WEIGHT && !expr_is_divisor(e))) {
        part->spelt = name_term(namer, part->spelt, part->name);
        part->weight = 1;
    }
}

static void suggest_name(const Namer *namer, const Expr *e, const char *name) {
    if (part_of(namer, e))
        part_of(namer, e)->name = name;
}

NamedTerms spelling_name_terms(Speller *speller, const ExportPlan *plan, const Expr **values,
                               size_t count) {
    const Model *model = plan->model;
    ARENA_SCRATCH(scratch);
    Namer namer = {speller, model->pool, {.arena = scratch}, {0}};
    const ExprList nodes = expr_nodes(scratch, values, count);
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *e = nodes.items[i];
        expr_map_put(&namer.parts, e, ARENA_NEW(scratch, SpeltPart, 1));
        for (size_t j = 0; j < e->count; j++)
            part_of(&namer, e->args[j])->users++;
    }
    for (size_t i = 0; i < count; i++)
        part_of(&namer, values[i])->users++;
    for (size_t i = 0; i < model->term_count; i++)
        suggest_name(&namer, model->terms[i].value, model->terms[i].name);
    for (size_t i = 0; i < model->state_count; i++)
        suggest_name(&namer, plan->free_rates[i],
                     arena_format(scratch, "%s_rate", model->states[i].name));
    for (size_t i = 0; i < nodes.count; i++)
        spell_part(&namer, nodes.items[i]);
    for (size_t i = 0; i < count; i++)
        values[i] = part_of(&namer, values[i])->spelt;
    return namer.terms;
}

// A backslash would carry an XPPAUT comment on to the next line.
const char *spelling_comment(Arena *arena, const char *words) {
    char *safe = arena_copy(arena, words, strlen(words) + 1, 1);
    for (char *c = safe; *c; c++)
        if (iscntrl((unsigned char)*c) || *c == '\\')
            *c = ' ';
    return safe;
}
