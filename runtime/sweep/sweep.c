#include "runtime/sweep/sweep.h"

#include "runtime/core/files.h"
#include "runtime/sweep/worker.h"

#include <stdlib.h>

// Generated code for a large model keeps its temporaries on the stack.
enum { STACK_BYTES = 16 << 20 };
// The square of the rounding that is left where two numbers cancel.
static const double CANCELLED = 1e-30;

double ppm_sweep_value(const PpmSweep *sweep, size_t point, size_t which) {
    for (size_t a = sweep->axis_count - 1; a > which; a--)
        point /= sweep->axes[a].count;
    const PpmAxis *axis = &sweep->axes[which];
    const size_t index = point % axis->count, last = axis->count - 1;
    if (index == 0 || index == last)
        return index ? axis->high : axis->low;
    // In this form a grid that should pass through 0 does so exactly, to rounding of its ends.
    const double below = axis->low * (double)(last - index), above = axis->high * (double)index;
    const double sum = below + above;
    return sum * sum < -CANCELLED * below * above ? 0 : sum / (double)last;
}

void ppm_sweep_place(const PpmSweep *sweep, size_t point, double *settings) {
    for (size_t a = 0; a < sweep->axis_count; a++)
        settings[sweep->axes[a].setting] = ppm_sweep_value(sweep, point, a);
}

size_t ppm_sweep_width(const PpmSweep *sweep) {
    const size_t n = sweep->model->state_count;
    return (size_t[]){n, 3 * n, 1, sweep->exponents}[sweep->measure];
}

// The threads never take an interrupt, so the consumer decides when one may land. Returns how many
// started.
static size_t start_threads(PpmWorker *workers, size_t count) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    const sigset_t before = ppm_hold_interrupts();
    size_t started = 0;
    while (started < count && !pthread_create(&workers[started].thread, &attributes,
                                              ppm_worker_main, &workers[started]))
        started++;
    ppm_release_interrupts(&before);
    pthread_attr_destroy(&attributes);
    return started;
}

static PpmStatus run_workers(PpmQueue *queue, PpmWorker *workers, const PpmConsumer *consumer,
                             PpmError *error) {
    const size_t count =
        queue->total < queue->sweep->threads ? queue->total : queue->sweep->threads;
    for (size_t i = 0; i < count; i++)
        if (ppm_worker_open(&workers[i], queue, error))
            return error->status;
    const size_t started = start_threads(workers, count);
    if (count && !started)
        return ppm_fail(error, PPM_FAILED, "cannot start a thread");
    const bool paid = ppm_queue_deliver(queue, consumer);
    PpmContext *context = queue->sweep->budget.context;
    for (size_t i = 0; i < started; i++) {
        workers[i].context.cancelled = true;
        pthread_join(workers[i].thread, NULL);
        if (!paid && workers[i].context.clock_cut_in)
            ppm_clock_cut_in(queue->sweep->budget);
    }
    return paid ? PPM_OK
                : ppm_fail(error, PPM_FAILED, "the sweep %s before its last run",
                           context->cancelled ? "was cancelled" : "used up its budget");
}

PpmStatus ppm_sweep(const PpmSweep *sweep, const PpmConsumer *consumer, PpmError *error) {
    PpmQueue queue;
    PpmWorker *workers = calloc(sweep->threads, sizeof *workers);
    const bool ready = ppm_queue_open(&queue, sweep) && workers;
    const PpmStatus status =
        ready ? run_workers(&queue, workers, consumer, error) : ppm_out_of_memory(error);
    for (size_t i = 0; workers && i < sweep->threads; i++) {
        ppm_run_free(workers[i].run);
        ppm_workspace_free(&workers[i].memory);
    }
    ppm_queue_free(&queue);
    free(workers);
    return status;
}
