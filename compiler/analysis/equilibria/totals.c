// Conserved linear totals: the linear relations among the rates, found by Gaussian elimination on
// their numerators over a common denominator. A delayed value counts as a variable of its own.
#include "compiler/algebra/poly/fraction.h"
#include "compiler/algebra/simplify.h"
#include "compiler/analysis/equilibria/dynamics.h"

#include <string.h>

enum { SIZE_LIMIT = 4000 };

typedef struct {
    const Poly *change, *sum; // `change` is the numerator of the rate of change of `sum`
    const Poly *lead;         // the coefficient, in constants, of the highest term of `change`
    slong *powers;            // that term's
} Row;

static bool is_constant(const Expr *atom) {
    return !(atom->uses & (USES_STATE | USES_DELAYED | USES_TIME));
}

static void find_lead(Row *row) {
    const PolyRing *ring = row->change->ring;
    row->powers = ARENA_NEW(ring->arena, slong, ring->count);
    row->lead = row->change;
    for (size_t v = 0; v < ring->count; v++) {
        if (!row->lead->degrees[v] || is_constant(ring->variables[v].atom))
            continue;
        row->powers[v] = row->lead->degrees[v];
        row->lead = poly_leading(row->lead, v);
    }
}

// Cancels the row's highest term for as long as another row has the same.
static Row reduce(Row row, const Row *rows, size_t count) {
    PolyRing *ring = row.change->ring;
    for (find_lead(&row); !poly_is_zero(row.change) && !ring->failed; find_lead(&row)) {
        const Row *other = rows;
        while (other < rows + count &&
               memcmp(other->powers, row.powers, ring->count * sizeof(slong)) != 0)
            other++;
        if (other == rows + count)
            break;
        const Fraction ratio = fraction_new(row.lead, other->lead);
        row.change = poly_sub(poly_mul(ratio.denominator, row.change),
                              poly_mul(ratio.numerator, other->change));
        row.sum =
            poly_sub(poly_mul(ratio.denominator, row.sum), poly_mul(ratio.numerator, other->sum));
    }
    return row;
}

// `roots` holds the states and then their changes. Returns each state's total, if it is a pivot,
// or NULL if the algebra grows too large.
static const Expr **find_sums(Arena *arena, ExprPool *pool, ExprList roots, bool opaque_inverses,
                              PpmBudget budget) {
    const size_t n = roots.count / 2;
    Arena *scratch = arena_new();
    const PolyLimits limits = {ppm_budget_share(budget, 0.2), SIZE_LIMIT, opaque_inverses,
                               .opaque_roots = true};
    PolyRing *ring = poly_ring_new(scratch, pool, roots.items, roots.count, limits);
    Fraction *changes = ARENA_NEW(scratch, Fraction, n);
    const Poly *common = poly_integer(ring, 1);
    for (size_t i = 0; i < n && !ring->failed; i++) {
        changes[i] = fraction_of(ring, roots.items[n + i]);
        common = poly_mul(common, fraction_new(changes[i].denominator, common).numerator);
    }
    const Expr **sums = ARENA_NEW(arena, const Expr *, n);
    Row *rows = ARENA_NEW(scratch, Row, n);
    for (size_t i = 0, count = 0; i < n && !ring->failed; i++) {
        const Poly *change =
            poly_mul(changes[i].numerator, poly_divide(common, changes[i].denominator));
        const Row row = reduce((Row){.change = change, .sum = poly_variable(ring, i)}, rows, count);
        if (!poly_is_zero(row.change)) {
            rows[count++] = row;
            continue;
        }
        sums[i] = expr_integer(pool, 0);
        for (size_t j = 0; j <= i; j++)
            if (row.sum->degrees[j])
                sums[i] = expr_add(pool, sums[i],
                                   expr_mul(pool, roots.items[j],
                                            fraction_expr(fraction_new(poly_leading(row.sum, j),
                                                                       poly_leading(row.sum, i)))));
    }
    const bool failed = ring->failed;
    arena_free(scratch);
    return failed ? NULL : sums;
}

static ConservedTotal describe_total(Arena *arena, const Model *model, size_t pivot,
                                     const Expr *sum, ExprMap *initial) {
    ExprPoint start = model_start(model);
    double *weights = ARENA_NEW(arena, double, model->state_count);
    double *unit = ARENA_NEW(arena, double, model->state_count);
    start.states = unit;
    for (size_t j = 0; j <= pivot; j++) {
        unit[j] = 1;
        weights[j] = expr_evaluate(sum, &start);
        unit[j] = 0;
    }
    const Expr *level = expr_substitute(model->pool, sum, initial);
    const double value = expr_evaluate(level, &start);
    return (ConservedTotal){pivot, weights, value, sum, level, sum, value};
}

static bool has_negative(const double *weights, size_t n) {
    for (size_t j = 0; j < n; j++)
        if (weights[j] < 0)
            return true;
    return false;
}

static void choose_shown(Arena *arena, const Model *model, ConservedTotal *total,
                         ConservedTotals all) {
    ExprPool *pool = model->pool;
    const size_t n = model->state_count;
    double *weights = arena_copy(arena, total->weights, n, sizeof *weights);
    for (const ConservedTotal *other = all.items; other < all.items + all.count; other++) {
        double multiple = 0;
        for (size_t j = 0; j < n && has_negative(weights, n); j++)
            if (other->weights[j] > 0)
                multiple = fmax(multiple, ceil(-weights[j] / other->weights[j]));
        if (multiple == 0 || has_negative(other->weights, n))
            continue;
        for (size_t j = 0; j < n; j++)
            weights[j] += multiple * other->weights[j];
        total->shown_sum =
            expr_expand(pool, expr_add(pool, total->shown_sum,
                                       expr_mul(pool, expr_double(pool, multiple), other->sum)));
        total->shown_level += multiple * other->level;
    }
}

ConservedTotals conserved_totals(Arena *arena, const Model *model, const Expr *const *free,
                                 size_t free_count, PpmBudget budget) {
    const size_t n = model->state_count;
    if (n > EQUILIBRIA_MOST_STATES)
        return (ConservedTotals){0};
    ExprPool *pool = model->pool;
    const ExprList symbols = {(const Expr **)free, free_count};
    ExprMap bindings = model_bindings(arena, model, symbols, false);
    const ExprList roots = {ARENA_NEW(arena, const Expr *, 2 * n), 2 * n};
    for (size_t i = 0; i < n; i++) {
        const Expr *x = expr_leaf(pool, EXPR_STATE, i);
        const Expr *rate = expr_substitute(pool, model->states[i].rate, &bindings);
        roots.items[i] = x;
        roots.items[n + i] = model->is_map ? expr_sub(pool, rate, x) : rate;
    }
    const Expr **sums = find_sums(arena, pool, roots, false, budget);
    sums = sums ? sums : find_sums(arena, pool, roots, true, budget);
    ExprMap initial = model_bindings(arena, model, symbols, true);
    ConservedTotal *totals = NULL;
    size_t count = 0;
    for (size_t i = 0; sums && i < n; i++)
        if (sums[i])
            ARENA_PUSH(arena, totals, count, describe_total(arena, model, i, sums[i], &initial));
    for (size_t k = 0; k < count; k++)
        if (has_negative(totals[k].weights, n))
            choose_shown(arena, model, &totals[k], (ConservedTotals){totals, count});
    return (ConservedTotals){totals, count};
}
