#include "runtime/core/bracket.h"

#include "runtime/core/doubles.h"

#include <math.h>
#include <stdlib.h>

// A simple zero takes fewer rounds than the first of these. Chords creep towards a multiple one, so
// they are then helped by halving; and at a jump or a pole only halving is of any use.
enum { HALVING_EVERY = 8, MOST_CHORDS = 24 };

static double share_before_zero(double at_low, double at_high) {
    const double share = fabs(at_low) / (fabs(at_low) + fabs(at_high));
    return isnan(share) ? 0.5 : share;
}

double ppm_bracket_guess(const PpmBracket *bracket, double at_low, double at_high) {
    const bool halve = bracket->rounds >= MOST_CHORDS || (bracket->rounds + 1) % HALVING_EVERY == 0;
    for (int k = abs(bracket->streak); k > 1; k--)
        at_low *= bracket->streak > 0 ? 0.5 : 2;
    const double share = halve ? 0.5 : share_before_zero(at_low, at_high);
    return bracket->ends[0] + share * (bracket->ends[1] - bracket->ends[0]);
}

void ppm_bracket_move(PpmBracket *bracket, bool high_end, double to) {
    const int side = high_end ? 1 : -1;
    bracket->ends[high_end] = to;
    bracket->streak = side * bracket->streak > 0 ? bracket->streak + side : side;
    bracket->rounds++;
}

double ppm_find_zero(double (*function)(const void *context, double x), const void *context,
                     PpmAbscissa ends[2], double width) {
    PpmBracket bracket = {.ends = {ends[0].x, ends[1].x}};
    while (ends[1].x - ends[0].x > width) {
        // A guess keeps off the ends, so that one beside the zero lands beyond it and finishes.
        const double guess = ppm_bracket_guess(&bracket, ends[0].value, ends[1].value);
        const double x =
            ppm_lesser(ppm_greater(guess, ends[0].x + width / 2), ends[1].x - width / 2);
        const double value = function(context, x);
        const bool high_end = (value > 0) != (ends[0].value > 0);
        ends[high_end] = (PpmAbscissa){x, value};
        ppm_bracket_move(&bracket, high_end, x);
    }
    return ends[0].x + share_before_zero(ends[0].value, ends[1].value) * (ends[1].x - ends[0].x);
}
