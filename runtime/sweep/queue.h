// Hands the points of a sweep out to threads, and their outcomes back in order. Only a window of
// them is open at once, which keeps the memory constant.
#pragma once

#include "runtime/sweep/sweep.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    size_t point; // of the grid
    PpmOutcome outcome;
    double work; // in nanoseconds; infinite if its budget stopped the run
    bool done;
} PpmTicket;

typedef struct {
    const PpmSweep *sweep;
    PpmTicket *tickets;
    size_t window;
    size_t total, issued, done, delivered; // `done` counts those with no gap before them
    atomic_bool closed;
    pthread_mutex_t lock;
    pthread_cond_t has_room, has_outcomes;
} PpmQueue;

bool ppm_queue_open(PpmQueue *queue, const PpmSweep *sweep);
void ppm_queue_free(PpmQueue *queue);

// Returns NULL when no point is left, or when the window is full and the caller will not wait.
PpmTicket *ppm_queue_take(PpmQueue *queue, bool wait);
void ppm_queue_return(PpmQueue *queue, PpmTicket *ticket);

// Passes outcomes to the consumer until all are delivered or it stops, and then makes the workers
// stop; free the queue when they have. Returns false if the budget ran out first.
bool ppm_queue_deliver(PpmQueue *queue, const PpmConsumer *consumer);
