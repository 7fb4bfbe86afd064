#include "runtime/sweep/queue.h"

#include <stdlib.h>
#include <time.h>

enum {
    LEAST_WINDOW = 64,  // for each thread: twice the most lanes that it has
    MOST_WINDOW = 2048, // for each thread
    WINDOW_NUMBERS = 1 << 18,
    NANOSECONDS = 1000000000,       // in a second
    PATIENCE_NS = NANOSECONDS / 10, // before what is ready is delivered anyway
};

static size_t window_for(const PpmSweep *sweep) {
    const size_t numbers =
        sweep->measure == PPM_ORBIT ? WINDOW_NUMBERS / (2 * LEAST_WINDOW) : ppm_sweep_width(sweep);
    const size_t each = WINDOW_NUMBERS / numbers;
    return sweep->threads * (each < LEAST_WINDOW  ? LEAST_WINDOW
                             : each > MOST_WINDOW ? MOST_WINDOW
                                                  : each);
}

bool ppm_queue_open(PpmQueue *queue, const PpmSweep *sweep) {
    const size_t span = sweep->end > sweep->first ? sweep->end - sweep->first : 0;
    *queue = (PpmQueue){.sweep = sweep,
                        .window = window_for(sweep),
                        .total = (span + sweep->stride - 1) / sweep->stride,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .has_room = PTHREAD_COND_INITIALIZER,
                        .has_outcomes = PTHREAD_COND_INITIALIZER};
    queue->tickets = calloc(queue->window, sizeof *queue->tickets);
    return queue->tickets;
}

void ppm_queue_free(PpmQueue *queue) {
    for (size_t i = 0; queue->tickets && i < queue->window; i++)
        ppm_outcome_free(&queue->tickets[i].outcome);
    free(queue->tickets);
}

PpmTicket *ppm_queue_take(PpmQueue *queue, bool wait) {
    PpmTicket *ticket = NULL;
    pthread_mutex_lock(&queue->lock);
    while (!queue->closed && queue->issued < queue->total) {
        if (queue->issued < queue->delivered + queue->window) {
            ticket = &queue->tickets[queue->issued % queue->window];
            ticket->point = queue->sweep->first + queue->issued++ * queue->sweep->stride;
            ticket->done = false;
        }
        if (ticket || !wait)
            break;
        pthread_cond_wait(&queue->has_room, &queue->lock);
    }
    pthread_mutex_unlock(&queue->lock);
    return ticket;
}

static bool worth_delivering(const PpmQueue *queue) {
    return queue->done == queue->total || queue->done - queue->delivered >= queue->window / 8;
}

void ppm_queue_return(PpmQueue *queue, PpmTicket *ticket) {
    pthread_mutex_lock(&queue->lock);
    ticket->done = true;
    while (queue->done < queue->issued && queue->tickets[queue->done % queue->window].done)
        queue->done++;
    if (worth_delivering(queue))
        pthread_cond_signal(&queue->has_outcomes);
    pthread_mutex_unlock(&queue->lock);
}

// Frees the window up to `delivered`, and returns how far the outcomes are ready.
static size_t await_outcomes(PpmQueue *queue, size_t delivered) {
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_nsec += PATIENCE_NS;
    deadline.tv_sec += deadline.tv_nsec / NANOSECONDS;
    deadline.tv_nsec %= NANOSECONDS;
    pthread_mutex_lock(&queue->lock);
    queue->delivered = delivered;
    pthread_cond_broadcast(&queue->has_room);
    if (!worth_delivering(queue))
        pthread_cond_timedwait(&queue->has_outcomes, &queue->lock, &deadline);
    const size_t done = queue->done;
    pthread_mutex_unlock(&queue->lock);
    return done;
}

// Charging no more than is left makes the count the same wherever a thread was stopped.
static bool pay(PpmBudget budget, double work) {
    const double left = NANOSECONDS * ppm_budget_left(budget);
    ppm_charge(budget.context, work < left ? work : left + 1); // rounding must leave none
    return work < left;
}

bool ppm_queue_deliver(PpmQueue *queue, const PpmConsumer *consumer) {
    const PpmBudget budget = queue->sweep->budget;
    bool going = true, paid = true;
    for (size_t next = 0; going && paid && next < queue->total;) {
        paid = !ppm_budget_spent(budget);
        for (const size_t done = await_outcomes(queue, next); going && next < done; next++) {
            const PpmTicket *ticket = &queue->tickets[next % queue->window];
            paid = pay(budget, ticket->work);
            going = paid && consumer->take(consumer->context, ticket->point, &ticket->outcome);
        }
        going = consumer->pause(consumer->context) && going;
    }
    pthread_mutex_lock(&queue->lock);
    queue->closed = true;
    pthread_cond_broadcast(&queue->has_room);
    pthread_mutex_unlock(&queue->lock);
    return paid;
}
