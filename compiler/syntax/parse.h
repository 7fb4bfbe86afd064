// From text to statements. Parsing goes on after an error, with the next statement.
#pragma once

#include "compiler/base/diagnostics.h"
#include "compiler/syntax/tree.h"

// A model's file, or a flag's list, such as a=1,x[2]=1/3.
Statements parse_source(const Source *source, Diagnostics *diagnostics);

// Whether a model may declare this name: it is one word, and not a reserved one.
bool is_free_name(const char *name);

// Adds a hint to the latest message if the span holds something like 0,5.
void help_with_decimal_comma(Diagnostics *diagnostics, Span span);
