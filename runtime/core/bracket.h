// Narrows an interval around a change of sign, by the Illinois method (Dowell and Jarratt, 1971):
// false position, in which an end that keeps its place counts for half as much each round.
//
// ppm_find_zero is the whole search. A caller with several functions, or its own idea of the sides
// or of when to stop, makes the loop from ppm_bracket_guess and ppm_bracket_move.
#pragma once

#include <stdbool.h>

// Start with `PpmBracket bracket = {.ends = {low, high}};`.
typedef struct {
    double ends[2];
    int streak; // moves in a row by one end: negative for the low one
    int rounds;
} PpmBracket;

// Where to look next, given the values at the ends. Only their sizes matter, and NaN is allowed.
double ppm_bracket_guess(const PpmBracket *bracket, double at_low, double at_high);
void ppm_bracket_move(PpmBracket *bracket, bool high_end, double to);

typedef struct {
    double x, value;
} PpmAbscissa;

// Closes `ends` in until they are `width` apart, which must be more than their rounding. One has a
// positive value and the other does not. Returns where their chord then meets 0.
double ppm_find_zero(double (*function)(const void *context, double x), const void *context,
                     PpmAbscissa ends[2], double width);
