// How a model's names and formulas are spelt in another language.
#pragma once

#include "compiler/algebra/notation.h"
#include "compiler/base/hash_table.h"
#include "compiler/exchange/plan.h"

// Start with the first five members, call spelling_reserve, and then spelling_name_model.
typedef struct {
    Arena *arena;
    const Notation *notation;
    size_t longest_name;
    bool ignores_case;
    size_t longest_formula; // in names and numbers

    Table taken;
    ExprNames names;
    const char **term_names; // which `names.symbols` shows
    size_t term_count;
    bool too_long;       // some formula could not be printed
    const char *unspelt; // a function that some formula needs and the language lacks, or NULL
} Speller;

// Keeps the model from each word of two or more letters in `text`.
void spelling_reserve(Speller *speller, const char *text, size_t length);
// A valid name like `wanted` that is not yet taken.
const char *spelling_name(Speller *speller, const char *wanted);
void spelling_name_model(Speller *speller, const Model *model);

const char *spelling_formula(Speller *speller, const Expr *e);

// A named part of some formulas.
typedef struct {
    const char *name;
    const Expr *value;
} NamedTerm;

typedef LIST_OF(NamedTerm) NamedTerms;

// Replaces the parts of `values` that are shared or long by symbols, and returns what those stand
// for, each after those that it uses.
NamedTerms spelling_name_terms(Speller *speller, const ExportPlan *plan, const Expr **values,
                               size_t count);

// A user's words, safe to put in a comment.
const char *spelling_comment(Arena *arena, const char *words);
