// cmocka, with the headers that it needs first.
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// Relative agreement, or absolute where 0 is wanted.
#define assert_near(got, want, tolerance)                                          \
    do {                                                                           \
        const double got_ = (got), want_ = (want);                                 \
        if (!(fabs(got_ - want_) <= (tolerance) * (want_ != 0 ? fabs(want_) : 1))) \
            fail_msg("%s is %.17g, not %.17g", #got, got_, want_);                 \
    } while (0)

// A seeded stream, uniform in [0, 1): SplitMix64 (Steele, Lea and Flood, 2014).
static inline double unit_random(uint64_t *seed) {
    uint64_t z = *seed += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return (double)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}
