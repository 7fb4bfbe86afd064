// A sweep over several processes. Rank r runs every size-th point from the r-th, and rank 0 merges
// the outcomes back into grid order.
#ifndef RUNTIME_SWEEP_RANKS_H
#define RUNTIME_SWEEP_RANKS_H

#include "runtime/sweep/sweep.h"
#include "runtime/sweep/transport.h"

// As ppm_sweep. Only rank 0's consumer is called.
PpmStatus ppm_cluster_sweep(const PpmTransport *transport, const PpmSweep *sweep,
                            const PpmConsumer *consumer, PpmError *error);

#endif
