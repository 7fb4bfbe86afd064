// Budgets, and the outer stop. That reads processor time, which a busy machine does not use up.
#include "runtime/core/context.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>

// The clock allows for a machine this many times as slow as the reference, and for work that is not
// counted, such as loading the model.
static const double SLOWEST_MACHINE = 5, UNCOUNTED_SECONDS = 5;
// Reading the clock is a system call, which costs as much as many small steps of a search.
enum { CALLS_BETWEEN_READINGS = 64 };

static double processor_time(void) {
    struct timespec time = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + PPM_NANOSECOND * (double)time.tv_nsec;
}

static double clock_for(double work) {
    return SLOWEST_MACHINE * work + UNCOUNTED_SECONDS;
}

PpmBudget ppm_budget(PpmContext *context, double seconds) {
    if (context->granted == 0)
        context->clock_origin = processor_time();
    context->granted = fmax(context->granted, context->work + seconds);
    return (PpmBudget){context, context->work + seconds};
}

PpmBudget ppm_budget_share(PpmBudget budget, double share) {
    return ppm_budget_part(budget, share * ppm_budget_left(budget));
}

PpmBudget ppm_budget_part(PpmBudget budget, double seconds) {
    if (budget.context)
        budget.until = fmin(budget.until, budget.context->work + seconds);
    return budget;
}

double ppm_budget_left(PpmBudget budget) {
    PpmContext *context = budget.context;
    if (!context)
        return INFINITY;
    if (context->calls_to_skip-- == 0) {
        context->calls_to_skip = CALLS_BETWEEN_READINGS;
        const bool overdue = processor_time() - context->clock_origin > clock_for(context->granted);
        if (overdue && context->work < context->granted)
            ppm_clock_cut_in((PpmBudget){context, context->granted});
    }
    if (atomic_load_explicit(&context->cancelled, memory_order_relaxed))
        return 0;
    return fmax(budget.until - context->work, 0);
}

bool ppm_budget_spent(PpmBudget budget) {
    return ppm_budget_left(budget) == 0;
}

double ppm_clock_allowance(PpmBudget budget) {
    return clock_for(ppm_budget_left(budget));
}

void ppm_clock_cut_in(PpmBudget budget) {
    PpmContext *context = budget.context;
    if (!context->clock_cut_in)
        ppm_context_warn(context,
                         "the clock stopped work that took far longer than was counted for it, so "
                         "another machine may get further; --budget allows more");
    context->clock_cut_in = true;
    context->work = fmax(context->work, budget.until);
}

void ppm_context_warn(const PpmContext *context, const char *format, ...) {
    if (!context || !context->warn)
        return;
    char message[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    context->warn(context->listener, message);
}
