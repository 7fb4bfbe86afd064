// Compiles expressions to binary steps, and runs them forwards to enclose and backwards to narrow
// (the HC4 contractor of Benhamou, Goualard, Granvilliers and Puget, 1999).
#include "compiler/prove/interval/tape.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/costs.h"

#include <string.h>

static const double HIGHEST_POWER = 1e9; // that is multiplied out; it fits a long anywhere
// Covers the error of pow(a, 1/n), in which the rounding of 1/n grows by log(a), at most 745.
static const double ROOT_SLACK = 1e-13;

typedef struct {
    Arena *arena;
    Tape *tape;
    ExprMap places; // from a node to the index of its step
} TapeCompiler;

static uint32_t emit(TapeCompiler *compiler, Step step) {
    Tape *tape = compiler->tape;
    const bool is_call = step.kind == STEP_REAL_POWER || step.node->kind == EXPR_CALL;
    tape->cost += is_call ? COST_INTERVAL_CALL : COST_INTERVAL;
    ppm_charge(tape->context, COST_TAPE_COMPILE);
    ARENA_PUSH(compiler->arena, tape->steps, tape->step_count, step);
    return (uint32_t)(tape->step_count - 1);
}

static uint32_t remember(TapeCompiler *compiler, const Expr *e, uint32_t step) {
    expr_map_put(&compiler->places, e, arena_copy(compiler->arena, &step, 1, sizeof step));
    return step;
}

static uint32_t compile(TapeCompiler *compiler, const Expr *e) {
    const uint32_t *known = expr_map_get(&compiler->places, e);
    if (known)
        return *known;
    Step step = {.kind = STEP_OTHER, .node = e};
    if (e->count == 0 || e->kind == EXPR_DELAYED) {
        step.kind = STEP_CONSTANT;
    } else if (e->kind == EXPR_SUM || e->kind == EXPR_PRODUCT) {
        step.kind = e->kind == EXPR_SUM ? STEP_ADD : STEP_MUL;
        step.operands[0] = compile(compiler, e->args[0]);
        for (uint32_t i = 1; i < e->count; i++) {
            step.operands[1] = compile(compiler, e->args[i]);
            if (i + 1 < e->count)
                step.operands[0] = emit(compiler, step);
        }
    } else if (e->kind == EXPR_POWER && expr_is_integer(e->args[1]) &&
               fabs(e->args[1]->value) < HIGHEST_POWER) {
        step.kind = STEP_POWER;
        step.operands[0] = compile(compiler, e->args[0]);
        step.exponent = (long)e->args[1]->value;
    } else {
        step.kind = e->kind == EXPR_POWER ? STEP_REAL_POWER : STEP_OTHER;
        for (uint32_t i = 0; i < e->count; i++)
            step.operands[i] = compile(compiler, e->args[i]);
    }
    return remember(compiler, e, emit(compiler, step));
}

static Interval leaf_bounds(const Expr *e) {
    switch (e->kind) {
    case EXPR_NUMBER:
        return interval_rational(e->number);
    case EXPR_PI:
        return (Interval){0x1.921fb54442d18p+1, 0x1.921fb54442d19p+1};
    case EXPR_INFINITY:
        return (Interval){0x1p1023, INFINITY};
    default:
        return INTERVAL_REAL;
    }
}

Tape *tape_new(Arena *arena, ExprPool *pool, ExprList expressions, ExprList variables) {
    Tape *tape = ARENA_NEW(arena, Tape, 1);
    TapeCompiler compiler = {arena, tape, {.arena = arena}};
    tape->context = expr_pool_context(pool);
    tape->variable_count = variables.count;
    for (size_t i = 0; i < variables.count; i++)
        remember(&compiler, variables.items[i],
                 emit(&compiler, (Step){.kind = STEP_VARIABLE, .node = variables.items[i]}));
    tape->result_count = expressions.count;
    tape->results = ARENA_NEW(arena, uint32_t, expressions.count);
    for (size_t i = 0; i < expressions.count; i++)
        tape->results[i] = compile(&compiler, expressions.items[i]);
    tape->values = ARENA_NEW(arena, Interval, tape->step_count);
    tape->narrowed = ARENA_NEW(arena, bool, tape->step_count);
    tape->extreme = ARENA_NEW(arena, size_t, variables.count);
    tape->roots = ARENA_NEW(arena, int, variables.count);
    for (size_t i = 0; i < variables.count; i++)
        tape->roots[i] = 1;
    tape->ratios = ARENA_NEW(arena, Interval, variables.count);
    tape->growth = ARENA_NEW(arena, Growth, tape->step_count);
    for (size_t i = 0; i < tape->step_count; i++)
        if (tape->steps[i].kind == STEP_CONSTANT)
            tape->values[i] = leaf_bounds(tape->steps[i].node);
    return tape;
}

// From whether it surely holds to whether it possibly does.
static Interval compare(Relation relation, Interval a, Interval b) {
    // A comparison with something that has no value is taken to go either way.
    if (interval_is_empty(a) || interval_is_empty(b))
        return (Interval){0, 1};
    const bool may_have_sign[] = {a.lo < b.hi, a.lo <= b.hi && b.lo <= a.hi, b.lo < a.hi};
    Interval truth = INTERVAL_EMPTY;
    for (int sign = -1; sign <= 1; sign++)
        if (may_have_sign[sign + 1])
            truth = interval_hull(truth, interval_point(relation_holds(relation, sign)));
    return truth;
}

static Interval other_step(const Expr *node, Interval a, Interval b, Interval c) {
    switch (node->kind) {
    case EXPR_CALL:
        return interval_call((Builtin)node->index, a, b);
    case EXPR_COMPARE:
        return compare((Relation)node->index, a, b);
    case EXPR_AND:
        return interval_call(BUILTIN_MIN, a, b);
    case EXPR_OR:
        return interval_call(BUILTIN_MAX, a, b);
    case EXPR_NOT:
        return (Interval){1 - a.hi, 1 - a.lo};
    default:
        return a.lo > 0 ? b : a.hi == 0 ? c : interval_hull(b, c);
    }
}

// A negative base has a power if the exponent happens to be whole.
static bool may_be_whole(const Step *step, Interval exponent) {
    const Expr *written = step->node->args[1];
    return (written->kind != EXPR_NUMBER || expr_is_integer(written)) &&
           floor(exponent.hi) >= exponent.lo;
}

static Interval real_power(const Step *step, Interval base, Interval exponent) {
    const Interval power = interval_real_power(base, exponent);
    if (base.lo >= 0 || !may_be_whole(step, exponent))
        return power;
    const Interval mirrored = interval_real_power(interval_neg(base), exponent);
    return interval_hull(power, interval_hull(mirrored, interval_neg(mirrored)));
}

Interval tape_step(const Tape *tape, size_t step) {
    const Step *s = &tape->steps[step];
    const Interval a = tape->values[s->operands[0]], b = tape->values[s->operands[1]];
    switch (s->kind) {
    case STEP_ADD:
        return interval_add(a, b);
    case STEP_MUL:
        return interval_mul(a, b);
    case STEP_POWER:
        return interval_power(a, s->exponent);
    case STEP_REAL_POWER:
        return real_power(s, a, b);
    case STEP_OTHER:
        return other_step(s->node, a, b, tape->values[s->operands[2]]);
    default:
        return tape->values[step];
    }
}

static bool call_is_continuous(const Expr *call, Interval a, Interval b, Interval value) {
    const BuiltinInfo *info = call_info(call);
    if (call->index == BUILTIN_MOD) {
        const Interval turns = interval_mul(a, interval_inverse(b));
        return !interval_has(b, 0) && floor(turns.lo) == floor(turns.hi);
    }
    if (info->smoothness >= CALL_JUMPS)
        return value.lo == value.hi;
    const RealSet set = info->domain;
    const bool is_inside =
        set.is_open ? (a.lo > set.lo || isinf(set.lo)) && (a.hi < set.hi || isinf(set.hi))
                    : a.lo >= set.lo && a.hi <= set.hi;
    return is_inside && (!info->has_poles || interval_is_bounded(value));
}

static bool is_continuous(const Tape *tape, size_t step) {
    const Step *s = &tape->steps[step];
    const Interval a = tape->values[s->operands[0]], b = tape->values[s->operands[1]];
    const Interval value = tape->values[step];
    switch (s->kind) {
    case STEP_CONSTANT:
        return s->node->kind != EXPR_UNDEFINED;
    case STEP_POWER:
        return s->exponent >= 0 || !interval_has(a, 0);
    case STEP_REAL_POWER:
        return a.lo > 0 || (a.lo == 0 && b.lo > 0);
    case STEP_OTHER:
        if (s->node->kind == EXPR_CALL)
            return call_is_continuous(s->node, a, b, value);
        return s->node->kind != EXPR_COMPARE || value.lo == value.hi;
    default:
        return true;
    }
}

bool tape_enclose(Tape *tape, const Interval *box) {
    bool continuous = true;
    tape->work += tape->step_count;
    ppm_charge(tape->context, tape->cost);
    for (size_t i = 0; i < tape->variable_count; i++)
        tape->values[i] = box[i];
    for (size_t i = tape->variable_count; i < tape->step_count; i++) {
        tape->values[i] = tape_step(tape, i);
        const StepKind kind = tape->steps[i].kind;
        continuous &= kind == STEP_ADD || kind == STEP_MUL || is_continuous(tape, i);
    }
    return continuous;
}

// Returns false if nothing is left of the step's bounds.
static bool restrict_step(Tape *tape, uint32_t step, Interval bounds) {
    const Interval old = tape->values[step], met = interval_meet(old, bounds);
    if ((met.lo != old.lo || met.hi != old.hi) && tape->steps[step].kind != STEP_CONSTANT) {
        tape->values[step] = met;
        tape->narrowed[step] = true;
    }
    return !interval_is_empty(met);
}

// Bounds on the n-th root of what is not negative: a guess that is then checked, for speed.
static Interval root(Interval a, long n) {
    a = interval_meet(a, INTERVAL_NONNEGATIVE);
    if (n == 1 || interval_is_empty(a))
        return a;
    const double inverse = 1 / (double)n;
    const Interval guess = {pow(a.lo, inverse) * (1 - ROOT_SLACK),
                            pow(a.hi, inverse) * (1 + ROOT_SLACK)};
    const bool lo_holds = interval_power(interval_point(guess.lo), n).hi <= a.lo;
    const bool hi_holds = isinf(a.hi) || interval_power(interval_point(guess.hi), n).lo >= a.hi;
    return (Interval){lo_holds ? guess.lo : 0, hi_holds ? guess.hi : INFINITY};
}

static Interval unpower(Interval value, long exponent, Interval within) {
    if (exponent < 0)
        return interval_hull(
            unpower(interval_solve(interval_point(1), value, INTERVAL_NONNEGATIVE), -exponent,
                    within),
            unpower(interval_solve(interval_point(1), value, (Interval){-INFINITY, 0}), -exponent,
                    within));
    const Interval above = root(value, exponent);
    const Interval below = exponent % 2 ? root(interval_neg(value), exponent) : above;
    return interval_hull(interval_meet(within, above), interval_meet(within, interval_neg(below)));
}

static bool narrow_operands(Tape *tape, size_t step) {
    const Step *s = &tape->steps[step];
    const uint32_t left = s->operands[0], right = s->operands[1];
    const Interval value = tape->values[step], a = tape->values[left], b = tape->values[right];
    switch (s->kind) {
    case STEP_ADD:
        return restrict_step(tape, left, interval_sub(value, b)) &&
               restrict_step(tape, right, interval_sub(value, a));
    case STEP_MUL:
        return (tape->steps[left].kind == STEP_CONSTANT ||
                restrict_step(tape, left, interval_solve(value, b, a))) &&
               restrict_step(tape, right, interval_solve(value, a, b));
    case STEP_POWER:
        return restrict_step(tape, left, unpower(value, s->exponent, a));
    case STEP_REAL_POWER:
        return may_be_whole(s, b) ||
               restrict_step(tape, left, interval_real_power(value, interval_inverse(b)));
    case STEP_OTHER:
        return s->node->kind != EXPR_CALL ||
               restrict_step(tape, left, interval_uncall((Builtin)s->node->index, value, a));
    default:
        return true;
    }
}

bool tape_narrow(Tape *tape, const Interval *targets, Interval *box) {
    tape_enclose(tape, box);
    ppm_charge(tape->context, tape->cost);
    memset(tape->narrowed, 0, tape->step_count * sizeof(bool));
    for (size_t i = 0; i < tape->result_count; i++)
        if (!restrict_step(tape, tape->results[i], targets[i]))
            return false;
    for (size_t i = tape->step_count; i-- > tape->variable_count;)
        if (tape->narrowed[i] && !narrow_operands(tape, i))
            return false;
    for (size_t i = 0; i < tape->variable_count; i++)
        box[i] = tape->values[i];
    return true;
}

Interval expr_enclose(Arena *arena, ExprPool *pool, const Expr *e, ExprList variables,
                      const Interval *box) {
    Tape *tape = tape_new(arena, pool, (ExprList){&e, 1}, variables);
    tape_enclose(tape, box);
    return tape_result(tape, 0);
}
