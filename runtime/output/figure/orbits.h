// An orbit diagram, gathered in bounded memory however many points it has.
#pragma once

#include "runtime/output/figure/figure.h"

typedef struct {
    PpmLayer *dots; // the points themselves, for as long as they are few
    size_t runs, columns, points;
    float *weights, *spare; // by column and level
    struct PpmLevels *used; // by column
    double base, step;      // level 0, and the rise to the next; of logarithms on a log scale
} PpmOrbits;

// The diagram goes in the figure's one panel, whose x axis `runs` values of the parameter span
// evenly. Returns false if memory ran out.
bool ppm_orbits_start(PpmOrbits *orbits, PpmFigure *figure, size_t runs);
// The values that one run visits.
void ppm_orbits_add(PpmOrbits *orbits, double x, const double *values, size_t count);
void ppm_orbits_finish(PpmOrbits *orbits);
