// The text in figures. It is plain UTF-8, in which two control characters mark what is to be
// typeset: a name, with its Greek letter and subscript, and an exponent. Nothing else in it has a
// meaning, so a user's words can go in as they are.
#pragma once

#include "runtime/output/figure/figure.h"

#include <stdio.h>

#define PPM_NAME(name) "\001" name "\003"
#define PPM_POWER(exponent) "\002" exponent "\003"

// "prey, x₁", or "amplitude (of the seasons)" for a name that is a word. `text` may be NULL.
const char *ppm_words_label(PpmFigure *figure, const char *name, const char *text);
// With a true minus sign, and a power of ten where %g would write e.
const char *ppm_words_number(PpmFigure *figure, double value, int digits);
// A power of ten, after a number and its sign of multiplication.
const char *ppm_words_power(PpmFigure *figure, const char *number, const char *times, int exponent);

// An estimate, in units of the font's size.
double ppm_words_width(const char *words);
// Breaks the words into lines no wider than `width`, and returns how many. What does not fit in
// `most` lines is replaced by an ellipsis.
size_t ppm_words_wrap(PpmFigure *figure, const char *words, double width, const char **lines,
                      size_t most);

// As a quoted gnuplot string, in its enhanced text syntax.
void ppm_words_quote(const char *words, FILE *out);
// With names as the model spells them, escaped for XML.
void ppm_words_xml(const char *words, FILE *out);
