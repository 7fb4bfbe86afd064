// Keeps the past steps for the delays to read.
#include "runtime/integrate/delays.h"
#include "runtime/integrate/rk_step.h"

// A record is these, then for each state whether it is a logarithm, and its terms.
enum { START, LENGTH, CUT, HEADER };

static size_t state_size(const PpmHistory *history) {
    return (size_t)history->degree + 2;
}

static double *record_at(const PpmHistory *history, size_t step) {
    return history->records + step * (HEADER + history->width * state_size(history));
}

static bool make_room(PpmHistory *history) {
    const size_t bytes = (HEADER + history->width * state_size(history)) * sizeof(double);
    if (history->end == history->room && history->first > history->end / 4) {
        history->end -= history->first;
        memmove(history->records, record_at(history, history->first), history->end * bytes);
        history->first = 0;
    }
    return ppm_reserve(&history->records, &history->room, history->end + 1, bytes);
}

bool ppm_history_add(PpmHistory *history, const PpmSegment *segment, double cut,
                     const bool *logged) {
    if (!make_room(history))
        return false;
    double *record = record_at(history, history->end++);
    record[START] = segment->t;
    record[LENGTH] = segment->h;
    record[CUT] = cut;
    for (size_t slot = 0; slot < history->width; slot++) {
        const size_t i = history->states[slot];
        double *kept = record + HEADER + slot * state_size(history);
        kept[0] = logged[i];
        for (int f = 0; f <= history->degree; f++)
            kept[f + 1] = f <= segment->degree ? segment->terms[(size_t)f * segment->size + i] : 0;
    }
    return true;
}

void ppm_history_forget_before(PpmHistory *history, double t) {
    while (history->first + 1 < history->end && record_at(history, history->first + 1)[CUT] < t)
        history->first++;
}

static bool ends_before(const PpmHistory *history, size_t step, double t, bool from_left) {
    const double cut = record_at(history, step)[CUT];
    return from_left ? cut < t : cut <= t;
}

size_t ppm_history_find(const PpmHistory *history, double t, bool from_left, size_t guess) {
    size_t low = history->first, high = history->end - 1;
    if (guess > low && guess <= high && ends_before(history, guess - 1, t, from_left))
        low = guess;
    for (int tries = 0; tries < 2 && low < high; tries++, low++)
        if (!ends_before(history, low, t, from_left))
            return low;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (ends_before(history, middle, t, from_left))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double ppm_history_value(const PpmHistory *history, size_t step, size_t slot, double t) {
    const double *record = record_at(history, step);
    const double *kept = record + HEADER + slot * state_size(history);
    const double s = (t - record[START]) / record[LENGTH];
    const double z = rk_interpolate(kept + 1, 1, history->degree, s < -1 ? -1 : s > 2 ? 2 : s);
    return kept[0] != 0 ? exp(z) : z;
}
