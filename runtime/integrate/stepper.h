// A kind of motion, as the driver sees it. To add one, fill in this table in a file of its own, and
// let ppm_run_new choose it. map.c is a short example.
#pragma once

#include "runtime/integrate/path.h"

typedef struct {
    size_t size; // of `self`, which comes zeroed
    // Takes its arrays from the problem's memory. If that fails, only `release` is called.
    void (*init)(void *self, PpmPath *path);
    void (*release)(void *self);
    // The path is at t = 0 with its initial values, and a restart follows.
    void (*start)(void *self);
    // Makes any jumps at path->t. It is called when path->restart_due has been set.
    PpmStatus (*restart)(void *self);
    // Moves path->t and path->z on, not past `stop`, and leaves the way there in path->segment.
    PpmStatus (*step)(void *self, double stop);
    // Gives what the user sees of the point (t, z) of the last step. `columns` may be NULL.
    PpmStatus (*row)(void *self, double t, double *z, double *states, double *columns);
} PpmStepper;

extern const PpmStepper ppm_smooth_stepper, ppm_map_stepper;

// What another integrator needs to take over a smooth run at its start, as the lanes do.
typedef struct {
    double first_step, longest_step;
    const double *floor; // as in PpmScale
} PpmOpening;

// `self` is that of a ppm_smooth_stepper that has just started. Returns false unless the solution
// sets out by the model's plain rates, from a point that is neither at rest nor all 0.
bool ppm_smooth_opening(const void *self, PpmOpening *opening);
