// The matrix is split into its irreducible blocks, and each block's characteristic polynomial is
// put to the Routh–Hurwitz test in the form of Liénard and Chipart. For a map, a change of variable
// first takes the unit disc to the left half-plane, which gives Jury's conditions.
#include "compiler/analysis/equilibria/formula.h"

#include "runtime/core/closure.h"

// The terms of a determinant grow as the factorial of its size.
enum { LARGEST_BLOCK = 6 };

typedef struct {
    ExprPool *pool;
    const Expr *entries[LARGEST_BLOCK][LARGEST_BLOCK];
} SymbolicBlock;

// The determinant of the rows and columns whose bits are set.
static const Expr *minor_of(const SymbolicBlock *matrix, unsigned rows, unsigned columns) {
    ExprPool *pool = matrix->pool;
    if (!rows)
        return expr_integer(pool, 1);
    const int row = __builtin_ctz(rows);
    const Expr *sum = expr_integer(pool, 0);
    bool negative = false;
    for (unsigned column = 0; column < LARGEST_BLOCK; column++) {
        if (!(columns >> column & 1))
            continue;
        const Expr *term = matrix->entries[row][column];
        if (!expr_is(term, 0))
            term =
                expr_mul(pool, term, minor_of(matrix, rows & (rows - 1), columns ^ 1U << column));
        sum = (negative ? expr_sub : expr_add)(pool, sum, term);
        negative = !negative;
    }
    return sum;
}

// The coefficients of det(z - J), from the highest power down.
static void characteristic(const SymbolicBlock *matrix, size_t n, const Expr **coefficients) {
    for (size_t k = 0; k <= n; k++)
        coefficients[k] = expr_integer(matrix->pool, 0);
    for (unsigned subset = 0; subset < 1U << n; subset++) {
        const int k = __builtin_popcount(subset);
        coefficients[k] = (k % 2 ? expr_sub : expr_add)(matrix->pool, coefficients[k],
                                                        minor_of(matrix, subset, subset));
    }
}

// Substitutes z = (w + 1)/(w - 1) and clears the denominator.
static void disc_to_half_plane(ExprPool *pool, size_t n, const Expr **coefficients) {
    const Expr *old[LARGEST_BLOCK + 1];
    for (size_t k = 0; k <= n; k++) {
        old[k] = coefficients[k];
        coefficients[k] = expr_integer(pool, 0);
    }
    for (size_t k = 0; k <= n; k++) {
        long weights[LARGEST_BLOCK + 1] = {1}; // of (w + 1)^(n - k) * (w - 1)^k
        for (size_t factor = 0; factor < n; factor++)
            for (size_t j = n; j > 0; j--)
                weights[j] += factor < k ? -weights[j - 1] : weights[j - 1];
        for (size_t j = 0; j <= n; j++)
            coefficients[j] = expr_add(pool, coefficients[j],
                                       expr_mul(pool, expr_integer(pool, weights[j]), old[k]));
    }
}

static void add_block(const Assumptions *assumptions, const SymbolicBlock *block, size_t n,
                      bool is_map, ExprList *values) {
    ExprPool *pool = assumptions->pool;
    const Expr *coefficients[LARGEST_BLOCK + 1];
    characteristic(block, n, coefficients);
    if (is_map)
        disc_to_half_plane(pool, n, coefficients);
    for (size_t k = 0; k <= n; k++) {
        coefficients[k] = tidy_formula(assumptions, coefficients[k]);
        // Of the coefficients, the first, the last and every other one back from it suffice.
        if (k == 0 || (n - k) % 2 == 0 || k == 1)
            *values = expr_list_with(assumptions->arena, *values, coefficients[k]);
    }
    SymbolicBlock hurwitz = {.pool = pool};
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            hurwitz.entries[i][j] = 2 * j + 1 >= i && 2 * j + 1 - i <= n
                                        ? coefficients[2 * j + 1 - i]
                                        : expr_integer(pool, 0);
    for (size_t order = n; order > 2; order -= 2) {
        const unsigned leading = (1U << (order - 1)) - 1;
        *values = expr_list_with(assumptions->arena, *values, minor_of(&hurwitz, leading, leading));
    }
}

// x' = a*x + b*x(t - lag) is stable if a + b < 0, unless the delayed feedback is negative, stronger
// than a, and late (Hayes, 1950).
static void add_delayed_state(const Assumptions *assumptions, const Expr *a, const Expr *b,
                              const Expr *lag, ExprList *values, ExprList *others) {
    ExprPool *pool = assumptions->pool;
    Arena *arena = assumptions->arena;
    *values = expr_list_with(arena, *values,
                             tidy_formula(assumptions, expr_neg(pool, expr_add(pool, a, b))));
    const Expr *weaker = tidy_formula(assumptions, expr_sub(pool, b, a));
    const Expr *negative = expr_neg(pool, b);
    bool never_negative = false;
    conditions_of(assumptions, (ExprList){&negative, 1}, &never_negative);
    if (never_negative)
        return;
    if (expr_is(a, 0)) {
        const Expr *half_turn = expr_leaf(pool, EXPR_PI, 0);
        const Expr *twice = expr_mul(pool, expr_integer(pool, 2), expr_mul(pool, b, lag));
        *values = expr_list_with(arena, *values, expr_add(pool, half_turn, twice));
        return;
    }
    const Expr *square = expr_sub(pool, expr_mul(pool, b, b), expr_mul(pool, a, a));
    const Expr *phase = tidy_formula(assumptions, expr_neg(pool, expr_div(pool, a, b)));
    const Expr *critical = expr_div(pool, expr_call(pool, BUILTIN_ACOS, phase, NULL),
                                    expr_sqrt(pool, tidy_formula(assumptions, square)));
    if (critical->kind == EXPR_UNDEFINED) // the feedback is the weaker, whatever the parameters
        return;
    const Expr *either =
        expr_or(pool, expr_compare(pool, RELATION_GREATER_EQUAL, weaker, expr_integer(pool, 0)),
                expr_compare(pool, RELATION_LESS, lag, critical));
    *others = expr_list_with(arena, *others, either);
}

// A map of one state with a whole delay is a plain map of its past values. Returns its size, or 0.
static size_t to_companion(SymbolicBlock *block, const Expr *delayed, const Expr *lag) {
    if (!expr_is_integer(lag) || lag->value < 1 || lag->value >= LARGEST_BLOCK)
        return 0;
    const size_t size = (size_t)lag->value + 1;
    for (size_t k = 1; k < size * size; k++)
        block->entries[k / size][k % size] = expr_integer(block->pool, k / size == k % size + 1);
    block->entries[0][size - 1] = delayed;
    return size;
}

Conditions stability_conditions(const Assumptions *assumptions,
                                const SymbolicLinearisation *linear) {
    const size_t n = linear->size;
    bool *feeds = ARENA_NEW(assumptions->arena, bool, n *n);
    for (size_t at = 0; at < n * n; at++)
        feeds[at] = !expr_is(linear->present[at], 0) || !expr_is(linear->delayed[at], 0);
    ppm_close_paths(n, feeds);
    size_t *group = ARENA_NEW(assumptions->arena, size_t, n);
    ExprList values = {0}, others = {0};
    for (size_t i = 0; i < n; i++) {
        size_t count = ppm_block_led_by(n, feeds, i, group);
        if (count == 0)
            continue;
        if (count > LARGEST_BLOCK || ppm_budget_spent(assumptions->budget))
            return (Conditions){0};
        SymbolicBlock block = {.pool = assumptions->pool};
        bool delayed = false;
        for (size_t k = 0; k < count * count; k++) {
            const size_t at = group[k / count] * n + group[k % count];
            block.entries[k / count][k % count] = linear->present[at];
            delayed |= !expr_is(linear->delayed[at], 0);
        }
        if (delayed && count == 1 && linear->is_map) {
            count = to_companion(&block, linear->delayed[i * n + i], linear->lag);
            delayed = count == 0;
        }
        if (delayed && count != 1)
            return (Conditions){0};
        if (delayed)
            add_delayed_state(assumptions, block.entries[0][0], linear->delayed[i * n + i],
                              linear->lag, &values, &others);
        else
            add_block(assumptions, &block, count, linear->is_map, &values);
    }
    bool never = false;
    Conditions conditions = conditions_of(assumptions, values, &never);
    for (size_t i = 0; i < others.count; i++)
        ARENA_PUSH(assumptions->arena, conditions.items, conditions.count, others.items[i]);
    return conditions;
}
