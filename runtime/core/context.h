// What every long computation is given: a count of its work, a way to be cancelled, and a place for
// its warnings.
//
// Work is counted, never timed, so that an answer is the same on any machine, busy or not. Each
// costly primitive charges what it would take on a reference machine, worked out from the sizes of
// its operands; budgets are in seconds of that machine. The processor's clock is only an outer
// stop, for work whose cost was badly foreseen, and it warns when it cuts in.
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

#define PPM_NANOSECOND 1e-9

// Start with `PpmContext context = {0};`. One thread works in it.
typedef struct {
    void (*warn)(void *listener, const char *message); // may be NULL
    void *listener;
    atomic_bool cancelled; // another thread or a signal handler may set it; all budgets then end

    double work, granted;   // seconds counted so far, and the latest end of any budget
    double clock_origin;    // the processor time at which the count would have been 0
    unsigned calls_to_skip; // before the clock is read again
    bool clock_cut_in;
} PpmContext;

// A point in the count at which some piece of work must stop. It is passed by value. One with no
// context is unlimited.
typedef struct {
    PpmContext *context;
    double until;
} PpmBudget;

// That much work from now. Only a command's frame calls this: inner limits are shares, so that
// --budget scales them all.
PpmBudget ppm_budget(PpmContext *context, double seconds);
// That share of what is left.
PpmBudget ppm_budget_share(PpmBudget budget, double share);
// At most that many seconds of what is left.
PpmBudget ppm_budget_part(PpmBudget budget, double seconds);
// Seconds of work, never below 0.
double ppm_budget_left(PpmBudget budget);
bool ppm_budget_spent(PpmBudget budget);

static inline void ppm_charge(PpmContext *context, double nanoseconds) {
    if (context)
        context->work += PPM_NANOSECOND * nanoseconds;
}

// The outer stop for a child process, in seconds of its processor time.
double ppm_clock_allowance(PpmBudget budget);
// Warns that the outer stop was met, and counts the budget as spent.
void ppm_clock_cut_in(PpmBudget budget);

void ppm_context_warn(const PpmContext *context, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
