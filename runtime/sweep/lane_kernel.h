// Advances a trajectory in each lane by DOP853, each with its own step and error control. This is
// the text that follows a model's generated functions for the lanes, with LANE_STATES,
// LANE_EXPONENTS, LANE_ENTRIES, LANE_MEASURES and LANE_RATE_INLINED defined.
//
// The lanes take only plain going. One that nears a bound, underflows, stalls or turns stiff is
// marked as troubled, and the runtime does its run over on the scalar path.
#include "runtime/sweep/lanes.h"

#define LANE_SIZE (LANE_STATES + LANE_EXPONENTS * (LANE_STATES + 1))

#define RK_REAL Lane
#define RK_BITS LaneBits
#define RK_WEIGHT(w) lane_in_register(w)
#define RK_STEP LaneStep
#define RK_MIN(a, b) lane_min(a, b)
#define RK_MAX(a, b) lane_max(a, b)
#define RK_SIZE(step) LANE_SIZE
#define RK_RATE(step, t, y, slope) lane_rate((step)->context, t, y, slope)

#if LANE_RATE_INLINED
#define LANE_RATE LANE_INLINE
#else
#define LANE_RATE __attribute__((noinline)) static
#endif

LANE_RATE void lane_rate(const PpmLaneGroup *group, Lane t, const Lane *restrict y,
                         Lane *restrict slope);

#include "runtime/integrate/tangent_rate.h"

#define METHOD (&ppm_rk8)
#define ROWS(array) ((Lane *)(array))

// The scalar path with CVODE wins only if this many stiff steps remain.
static const double WORTH_LEAVING = 5000;
// A lane leaves before the scalar path would give up, take logarithms or meet the rounding of t.
// It is not judged hopeless while its first steps are still growing.
static const double HOPELESS_STEPS = 1e10, NEAR_UNDERFLOW = 1e-250, SHORTEST_SHARE_OF_T = 1e-12;
static const double FIRST_STEPS = 100, UNUSABLE = RK_HUGE_ERROR * RK_HUGE_ERROR;

typedef struct {
    Lane t, h;
    LaneMask running, last; // the step ends at the lane's stop
    Lane y[LANE_SIZE], k[RK_MOST_STAGES * LANE_SIZE], stage[LANE_SIZE], end[LANE_SIZE];
#if LANE_MEASURES
    Lane terms[(RK_MOST_TERMS + 1) * LANE_SIZE];
#endif
} LaneWork;

LANE_RATE void lane_rate(const PpmLaneGroup *group, Lane t, const Lane *restrict y,
                         Lane *restrict slope) {
    const LaneInput input = {t, y, ROWS(group->p), ROWS(group->c)};
    rate(&input, slope);
#if LANE_EXPONENTS
    const PpmTangentShape shape = {LANE_STATES, LANE_EXPONENTS, states, entries, LANE_ENTRIES};
    Lane values[LANE_ENTRIES];
    jacobian(&input, values);
    tangent_products(shape, y, values, slope);
    tangent_frame(shape, y, slope);
#endif
    RK_OVER_STATES
    for (unsigned i = 0; i < LANE_STATES; i++)
        if (states[i].per_capita)
            slope[i] *= y[i];
}

LANE_INLINE struct LaneStep step_of(const PpmLaneGroup *group, LaneWork *work) {
    return (struct LaneStep){.t = work->t,
                             .h = work->h,
                             .y = work->y,
                             .k = work->k,
                             .end = work->end,
                             .stage = work->stage,
                             .context = (void *)group};
}

static void enter(const PpmLaneGroup *group, LaneWork *work) {
    const LaneMask fresh = *ROWS(group->status) == PPM_LANE_FRESH;
    work->running = fresh | (*ROWS(group->status) == PPM_LANE_RUNNING);
    work->t = *ROWS(group->t);
    __builtin_memcpy(work->y, group->y, sizeof work->y);
    __builtin_memcpy(work->k, group->slope, sizeof work->y);
    if (!lane_any(fresh))
        return;
    lane_rate(group, work->t, work->y, work->end);
    for (unsigned i = 0; i < LANE_SIZE; i++)
        work->k[i] = lane_select(fresh, work->end[i], work->k[i]);
    *ROWS(group->status) = lane_select(fresh, lane_of(PPM_LANE_RUNNING), *ROWS(group->status));
}

static void leave(const PpmLaneGroup *group, const LaneWork *work) {
    *ROWS(group->t) = work->t;
    __builtin_memcpy(group->y, work->y, sizeof work->y);
    __builtin_memcpy(group->slope, work->k, sizeof work->y);
}

// The step is the difference of two times, so that no rounding builds up in t.
LANE_INLINE void choose_step(const PpmLaneGroup *group, LaneWork *work) {
    const Lane wanted = lane_min(*ROWS(group->h), *ROWS(group->longest)), stop = *ROWS(group->stop);
    work->last = work->t + RK_STRETCH * wanted >= stop;
    const Lane end = lane_select(work->last, stop, work->t + wanted);
    work->h = lane_select(work->running, end - work->t, lane_of(0));
}

LANE_INLINE Lane squared_error(const PpmLaneBatch *batch, const PpmLaneGroup *group, LaneWork *work,
                               Lane *weights) {
    Lane errors[LANE_SIZE], rough_errors[LANE_SIZE], terms[LANE_SIZE] = {0};
    struct LaneStep step = step_of(group, work);
    step.error = errors;
    step.rough_error = rough_errors;
    rk_estimate_errors(METHOD, &step);
    magnitude(&(LaneInput){work->t, work->y, ROWS(group->p), ROWS(group->c)}, terms);
    Lane error = {0}, rough_error = {0}, all = {0};
    RK_OVER_STATES
    for (unsigned i = 0; i < LANE_SIZE; i++) {
        const Lane size = lane_max(lane_fabs(work->y[i]), lane_fabs(work->end[i]));
        weights[i] = 1 / (batch->rtol * size + rk_slack(batch->rtol, batch->atol,
                                                        ROWS(group->floor)[i], work->h, terms[i]));
        error = lane_max(error, lane_fabs(errors[i]) * weights[i]);
        rough_error = lane_max(rough_error, lane_fabs(rough_errors[i]) * weights[i]);
        all += errors[i] + terms[i] + work->k[METHOD->stages * LANE_SIZE + i];
    }
    const LaneMask usable = (lane_fabs(all) < __builtin_inf()) & (error < RK_HUGE_ERROR);
    return lane_select(usable, rk_squared_error(METHOD, error, rough_error), lane_of(UNUSABLE));
}

// A state that turns within the step stays on the near side of one of its two half-step tangents.
LANE_INLINE LaneMask nears_a_limit(const PpmLaneGroup *group, const LaneWork *work) {
    LaneMask near = {0};
    RK_OVER_STATES
    for (unsigned i = 0; i < LANE_STATES; i++) {
        const Lane end = work->end[i], size = lane_fabs(end);
        Lane least = end, most = end;
        if (!states[i].per_capita || states[i].upper < PPM_UNBOUNDED) {
            const Lane before = work->k[i], after = work->k[METHOD->stages * LANE_SIZE + i];
            const Lane out = work->y[i] + 0.5 * work->h * before,
                       back = end - 0.5 * work->h * after;
            least =
                lane_select((before < 0) & (after > 0), lane_min(end, lane_min(out, back)), end);
            most = lane_select((before > 0) & (after < 0), lane_max(end, lane_max(out, back)), end);
        }
        near |= (least < ROWS(group->lower)[i]) | (most > ROWS(group->upper)[i]) |
                ((size < NEAR_UNDERFLOW) & (work->y[i] != 0));
    }
    return near;
}

LANE_INLINE LaneMask is_too_slow(const PpmLaneGroup *group, const LaneWork *work,
                                 const Lane *weights, LaneMask accepted) {
    const Lane left = *ROWS(group->horizon) - work->t;
    const LaneMask at_stake = accepted & (left > WORTH_LEAVING * work->h);
    if (!lane_any(at_stake))
        return at_stake;
    const Lane *after = work->k + METHOD->stages * LANE_SIZE, *before = after - LANE_SIZE;
    Lane slopes = {0}, changes = {0};
    for (unsigned i = 0; i < LANE_SIZE; i++) {
        slopes = lane_max(slopes, lane_fabs(after[i] - before[i]) * weights[i]);
        changes = lane_max(changes, lane_fabs(work->end[i] - work->stage[i]) * weights[i]);
    }
    const LaneMask hopeless = (left > HOPELESS_STEPS * work->h) & (work->t > FIRST_STEPS * work->h);
    const LaneMask slow = RK_LOOKS_STIFF(METHOD, work->h, slopes, changes) | hopeless;
    Lane *evidence = ROWS(group->evidence);
    *evidence = lane_select(
        at_stake, lane_select(slow, *evidence + 2, lane_max(*evidence - 1, lane_of(0))), *evidence);
    return at_stake & (*evidence >= RK_ENOUGH_EVIDENCE);
}

#if LANE_MEASURES
// Computes the dense output, and returns its squared error.
static Lane interpolate(const PpmLaneGroup *group, LaneWork *work, const Lane *weights) {
    Lane spare[LANE_SIZE], last_term = {0}, all = {0};
    struct LaneStep step = step_of(group, work);
    step.spare = spare;
    step.terms = work->terms;
    rk_dense(METHOD, &step);
    for (unsigned i = 0; i < LANE_SIZE; i++) {
        const Lane ratio = lane_fabs(work->terms[RK_MOST_TERMS * LANE_SIZE + i]) * weights[i];
        last_term = lane_max(last_term, ratio);
        all += ratio;
    }
    return lane_select(all < RK_HUGE_ERROR, rk_squared_dense_error(METHOD, last_term),
                       lane_of(UNUSABLE));
}

static void measure(const PpmLaneBatch *batch, unsigned g, LaneWork *work, LaneMask wanted) {
    // The mean over a step of each term's factor.
    static const double means[] = {1,        1.0 / 2,  1.0 / 6,   1.0 / 12,
                                   1.0 / 30, 1.0 / 60, 1.0 / 140, 1.0 / 280};
    const PpmLaneGroup *group = &batch->groups[g];
    const Lane *terms = work->terms;
    for (unsigned i = 0; i < LANE_STATES; i++) {
        Lane mean = {0};
        RK_UNROLLED
        for (unsigned f = 0; f <= RK_MOST_TERMS; f++)
            mean += means[f] * terms[f * LANE_SIZE + i];
        ROWS(group->integral)[i] += lane_select(wanted, work->h * mean, lane_of(0));
        const Lane bulge = rk_bulge(terms + i, LANE_SIZE, RK_MOST_TERMS);
        const LaneMask turns =
            wanted & RK_MAY_TURN(lane_fabs(terms[LANE_SIZE + i]), bulge) &
            ((lane_min(work->y[i], work->end[i]) - bulge < ROWS(group->low)[i]) |
             (lane_max(work->y[i], work->end[i]) + bulge > ROWS(group->high)[i]));
        for (unsigned lane = 0; lane_any(turns) && lane < LANE_WIDTH; lane++)
            if (turns[lane])
                batch->turn(batch->context,
                            &(PpmLaneTurn){g, lane, i, (const double *)(terms + i) + lane,
                                           LANE_SIZE * LANE_WIDTH});
    }
}
#endif

LANE_INLINE void move_on(const PpmLaneGroup *group, LaneWork *work, LaneMask accepted) {
    work->t = lane_select(accepted, lane_select(work->last, *ROWS(group->stop), work->t + work->h),
                          work->t);
    RK_OVER_STATES
    for (unsigned i = 0; i < LANE_SIZE; i++) {
        work->y[i] = lane_select(accepted, work->end[i], work->y[i]);
        work->k[i] = lane_select(accepted, work->k[METHOD->stages * LANE_SIZE + i], work->k[i]);
        Lane *floor = ROWS(group->floor) + i; // a state that has risen from 0 needs none
        if (i < LANE_STATES && !states[i].per_capita)
            *floor = lane_select(lane_fabs(work->y[i]) > *floor, lane_of(0), *floor);
    }
}

// Accepts or rejects each lane's step. Returns the lanes that need the runtime.
LANE_INLINE LaneMask judge_step(const PpmLaneBatch *batch, unsigned g, LaneWork *work) {
    const PpmLaneGroup *group = &batch->groups[g];
    Lane weights[LANE_SIZE];
    Lane error = squared_error(batch, group, work, weights);
#if LANE_MEASURES
    const LaneMask measuring = work->running & (*ROWS(group->measuring) != 0);
    if (lane_any(measuring))
        error = lane_select(measuring, lane_max(error, interpolate(group, work, weights)), error);
#endif
    const LaneMask accepted = work->running & (error <= 1), stopped = accepted & work->last;
    const Lane next = rk_next_step(METHOD, work->h, error);
    const Lane shortest = lane_max(*ROWS(group->shortest), SHORTEST_SHARE_OF_T * work->t);
    const LaneMask troubled = (accepted & nears_a_limit(group, work)) |
                              is_too_slow(group, work, weights, accepted) |
                              (work->running & ~stopped & (next < shortest));
#if LANE_MEASURES
    const LaneMask measured = accepted & ~troubled & measuring;
    if (lane_any(measured))
        measure(batch, g, work, measured);
#endif
    move_on(group, work, accepted);
    *ROWS(group->h) = lane_select(stopped, *ROWS(group->h), next);
    if (lane_any(stopped | troubled))
        *ROWS(group->status) =
            lane_select(troubled, lane_of(PPM_LANE_TROUBLED),
                        lane_select(stopped, lane_of(PPM_LANE_STOPPED), *ROWS(group->status)));
    return stopped | troubled;
}

// Every group runs the same instructions, so that a lane's result cannot depend on its group.
#define EACH_GROUP _Pragma("GCC unroll 1") for (unsigned g = 0; g < count; g++)

// Scheduling before registers are allocated interleaves the states' chains of operations.
#ifndef __clang__
__attribute__((optimize("schedule-insns", "sched-pressure", "fp-contract=fast")))
#endif
static void
advance(const PpmLaneBatch *batch) {
    const unsigned count = batch->count;
    LaneWork work[PPM_LANE_GROUPS];
    LaneMask attention = {0};
    EACH_GROUP enter(&batch->groups[g], &work[g]);
    while (!lane_any(attention)) {
        EACH_GROUP choose_step(&batch->groups[g], &work[g]);
        RK_UNROLLED
        for (int s = 1; s <= METHOD->stages; s++) {
            EACH_GROUP {
                const struct LaneStep step = step_of(&batch->groups[g], &work[g]);
                rk_stage(METHOD, &step, s);
            }
        }
        EACH_GROUP attention |= judge_step(batch, g, &work[g]);
    }
    EACH_GROUP leave(&batch->groups[g], &work[g]);
}
