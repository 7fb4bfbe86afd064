// A vector of doubles as wide as the processor's, and the functions that a model calls on it. This
// is the text that precedes a model's generated functions for the lanes.

#if defined __AVX512F__
#define LANE_WIDTH 8
#define LANE_LIBRARY(signature) _ZGVeN8##signature
#elif defined __AVX2__
#define LANE_WIDTH 4
#define LANE_LIBRARY(signature) _ZGVdN4##signature
#elif defined __x86_64__
#define LANE_WIDTH 2
#define LANE_LIBRARY(signature) _ZGVbN2##signature
#else
#define LANE_WIDTH 2
#endif

typedef double Lane __attribute__((vector_size(8 * LANE_WIDTH)));
typedef unsigned long long LaneBits __attribute__((vector_size(8 * LANE_WIDTH)));
typedef __INT64_TYPE__ LaneMask __attribute__((vector_size(8 * LANE_WIDTH)));

typedef struct {
    Lane t;
    const Lane *y, *p, *c;
} LaneInput;

#define LANE_INLINE __attribute__((always_inline, unused)) static inline

LANE_INLINE Lane lane_of(double value) {
    return value - (Lane){0};
}

// Otherwise the compiler loads a coefficient again for every state, and loads are what is scarce.
LANE_INLINE Lane lane_in_register(double value) {
    Lane lane = lane_of(value);
#ifdef __x86_64__
    __asm__("" : "+v"(lane));
#endif
    return lane;
}

LANE_INLINE Lane lane_select(LaneMask mask, Lane yes, Lane no) {
    return (Lane)(((LaneMask)yes & mask) | ((LaneMask)no & ~mask));
}

LANE_INLINE Lane lane_fabs(Lane a) {
    return (Lane)((LaneBits)a & ~0ULL >> 1);
}

// A function of one lane at a time.
#define LANE_BY_LANE(name, call, ...)           \
    LANE_INLINE Lane lane_##name(__VA_ARGS__) { \
        for (int i = 0; i < LANE_WIDTH; i++)    \
            a[i] = call;                        \
        return a;                               \
    }

// Both give `b` if either is a NaN.
#if LANE_WIDTH == 4
#define lane_min(a, b) __builtin_ia32_minpd256(a, b)
#define lane_max(a, b) __builtin_ia32_maxpd256(a, b)
#define lane_sqrt(a) __builtin_ia32_sqrtpd256(a)
#define lane_any(mask) __builtin_ia32_movmskpd256((Lane)(mask))
#else
LANE_INLINE Lane lane_min(Lane a, Lane b) {
    return lane_select(a < b, a, b);
}

LANE_INLINE Lane lane_max(Lane a, Lane b) {
    return lane_select(a > b, a, b);
}

LANE_BY_LANE(sqrt, __builtin_sqrt(a[i]), Lane a)

LANE_INLINE int lane_any(LaneMask mask) {
    long long any = 0;
    for (int i = 0; i < LANE_WIDTH; i++)
        any |= mask[i];
    return any != 0;
}
#endif

#define LANE_SCALAR(name) LANE_BY_LANE(name, name(a[i]), Lane a)

// glibc's libmvec, where there is one.
#if defined LANE_LIBRARY && LANE_HAS_LIBRARY
#define LANE_VECTOR(name)                                     \
    Lane LANE_LIBRARY(v_##name)(Lane) __attribute__((const)); \
    LANE_INLINE Lane lane_##name(Lane a) {                    \
        return LANE_LIBRARY(v_##name)(a);                     \
    }
Lane LANE_LIBRARY(vv_pow)(Lane, Lane) __attribute__((const));
#define lane_pow(a, b) LANE_LIBRARY(vv_pow)(a, b)
#else
#define LANE_VECTOR(name) LANE_SCALAR(name)
LANE_BY_LANE(pow, pow(a[i], b[i]), Lane a, Lane b)
#endif
