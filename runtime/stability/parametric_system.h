// A model as the continuation sees it: a few compiled functions of a point z, which holds the n
// independent states and then two parameters. Matrices are stored by rows.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef void (*PpmKernel)(const double *inputs, double *outputs);

typedef struct {
    PpmKernel call;
    size_t operations; // about how many, and the outputs: the work of a call is counted by them
} PpmCountedKernel;

// A "rounding" is the sum of the sizes of a value's terms: times epsilon, it estimates the error.
// A direction has n entries for the present states, n for each delay, and two for the parameters.
typedef struct {
    size_t n;
    size_t state_count; // of the model, with those that conserved totals determine
    size_t delay_count, margin_count;
    bool discrete;
    bool moving_lags;     // some delay depends on a state
    const bool *positive; // by state: its domain holds nothing negative
    const bool *vanishes; // by state: its domain starts at 0, and there its rate is 0

    // z → the rates at rest (of a map, the changes), their roundings, their n × (n + 2) Jacobian.
    PpmCountedKernel rates;
    // z → the Jacobians by the present states and by each delay's, their roundings, the lags, and
    // the lags' gradients.
    PpmCountedKernel linear;
    PpmCountedKernel second;  // z and two directions → the n second derivatives along them
    PpmCountedKernel third;   // z and three directions → likewise
    PpmCountedKernel margins; // z → the distances to the domain's edges, the n lower ones first
    PpmCountedKernel observe; // z → all the model's states, the yield, and its gradient
} PpmSystem;
