// The figures of the analyses. Each fills in a figure that has only its title.
#pragma once

#include "compiler/analysis/bifurcation/harvest.h"
#include "compiler/analysis/equilibria/equilibria.h"
#include "runtime/simulator/run_figure.h"

// The values of --show, which may be NULL, and of --log.
typedef struct {
    const char *shown;
    bool log;
} FigureOptions;

// The eigenvalues or characteristic roots of each equilibrium, in the complex plane.
void figure_roots(Arena *arena, const Equilibria *found, PpmFigure *figure);

// These fail with PPM_BAD_INPUT if the options do not suit the figure.
PpmStatus figure_bifurcation(Arena *arena, const Bifurcation *bifurcation, FigureOptions options,
                             PpmFigure *figure, PpmError *error);
PpmStatus figure_harvest(Arena *arena, const Harvest *harvest, FigureOptions options,
                         PpmFigure *figure, PpmError *error);

// "Hopf", "fold of cycles": as figures label such a point.
const char *figure_point_name(PpmPointType type);

// Adds the equilibria to a run's phase portrait and, if the model has just those two states, the
// nullclines and the flow. What the model does not have is left out.
void figure_portrait(const Equilibria *found, PpmRunFigure *drawn);
