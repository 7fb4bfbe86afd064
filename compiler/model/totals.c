// Conserved linear totals: the linear relations among the states' changes, in which a delayed value
// or a call counts as a variable of its own.
//
// The changes are sampled modulo a prime, and the null space of the samples shows how many totals
// there are and which states each holds. Exact algebra then finds each one's weights, which may be
// formulas in the free parameters; so a total that is too large for it is known to be missing.
#include "compiler/algebra/poly/fraction.h"
#include "compiler/algebra/simplify.h"
#include "compiler/model/meaning.h"

#include <math.h>
#include <string.h>

enum { VARYING = USES_STATE | USES_DELAYED | USES_TIME };
// In words. A common denominator beyond this is given up, and each inverse is taken as a variable.
enum { LARGEST_OVER_ONE_DENOMINATOR = 4000 };

// So large that no value of a rate or a weight is 0 by chance.
static const ulong PRIME = (UWORD(1) << 61) - 1;
// A missed total spoils all that follows, so the search may take much of the budget.
static const double TOTALS_SHARE = 0.5;
// In nanoseconds: to sample a node and each argument, and to eliminate, by the cube of the states.
static const double SAMPLE_COST = 8, ELIMINATION_COST = 0.5;

// The finaliser of SplitMix64, whose values obey no algebraic law.
static ulong scrambled(ulong x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return (x ^ x >> 31) % PRIME;
}

// As in fraction.c, x^2.5 and x^(a + 2) show their factor x^2.
static ulong power_residue(const Expr *e, const ulong *residues, ulong inverse) {
    const Expr *exponent = e->args[1];
    const Expr *number = exponent->kind == EXPR_SUM ? exponent->args[0] : exponent;
    const slong whole = number->kind == EXPR_NUMBER && fabs(number->value) < INT32_MAX
                            ? lround(floor(number->value))
                            : 0;
    const ulong base = residues[e->args[0]->id];
    const ulong rest = (residues[exponent->id] + (ulong)((slong)PRIME - whole)) % PRIME;
    return n_mulmod2_preinv(base ? n_powmod2_preinv(base, whole, PRIME, inverse) : 0,
                            rest ? scrambled(scrambled(base) + rest) : 1, PRIME, inverse);
}

// `residues` holds those of the arguments, by id; `inverse` is the prime's, for FLINT.
static ulong residue_of(const Expr *e, const ulong *residues, ulong sample, ulong inverse) {
    if (e->kind == EXPR_POWER)
        return power_residue(e, residues, inverse);
    if (e->kind == EXPR_NUMBER) {
        const ulong below = mpz_fdiv_ui(mpq_denref(e->number), PRIME);
        return n_mulmod2_preinv(mpz_fdiv_ui(mpq_numref(e->number), PRIME),
                                below ? n_invmod(below, PRIME) : 0, PRIME, inverse);
    }
    if (e->kind != EXPR_SUM && e->kind != EXPR_PRODUCT)
        return scrambled((sample + 1) << 32 | e->id);
    ulong value = residues[e->args[0]->id];
    for (uint32_t i = 1; i < e->count; i++)
        value = e->kind == EXPR_SUM
                    ? n_addmod(value, residues[e->args[i]->id], PRIME)
                    : n_mulmod2_preinv(value, residues[e->args[i]->id], PRIME, inverse);
    return value;
}

// Returns the states of each total, its pivot last, and then an empty list; or NULL, if the budget
// does not allow it.
static ExprList *find_members(Arena *arena, ExprPool *pool, ExprList changes, PpmBudget budget) {
    const slong n = (slong)changes.count;
    const ExprList nodes = expr_nodes(arena, changes.items, changes.count);
    size_t ids = 0, size = 0;
    for (size_t k = 0; k < nodes.count; k++) {
        ids = FLINT_MAX(ids, nodes.items[k]->id + 1);
        size += 1 + nodes.items[k]->count;
    }
    const double cost =
        (double)n * (SAMPLE_COST * (double)size + ELIMINATION_COST * (double)(n * n));
    if (PPM_NANOSECOND * cost > ppm_budget_left(budget))
        return NULL;
    ppm_charge(budget.context, cost);
    ulong *residues = ARENA_NEW(arena, ulong, ids);
    nmod_mat_t samples, relations;
    nmod_mat_init(samples, n, n, PRIME);
    nmod_mat_init(relations, n, n, PRIME);
    for (slong row = 0; row < n; row++) {
        for (const Expr **e = nodes.items; e < nodes.items + nodes.count; e++)
            if (row == 0 || (*e)->uses & VARYING)
                residues[(*e)->id] = residue_of(*e, residues, (ulong)row, samples->mod.ninv);
        for (slong i = 0; i < n; i++)
            nmod_mat_entry(samples, row, i) = residues[changes.items[i]->id];
    }
    const slong count = nmod_mat_nullspace(relations, samples);
    ExprList *members = ARENA_NEW(arena, ExprList, (size_t)count + 1);
    for (slong k = 0; k < count; k++)
        for (slong i = 0; i < n; i++)
            if (nmod_mat_entry(relations, i, k))
                expr_list_add(arena, &members[k], expr_leaf(pool, EXPR_STATE, (size_t)i));
    nmod_mat_clear(samples), nmod_mat_clear(relations);
    return members;
}

typedef struct {
    const Poly *change, *sum; // `change` is the numerator of the rate of change of `sum`
    const Poly *lead;         // the coefficient, in constants, of the highest term of `change`
    slong *powers;            // that term's
} ChangingSum;

static void find_lead(ChangingSum *row) {
    const PolyRing *ring = row->change->ring;
    row->powers = ARENA_NEW(ring->arena, slong, ring->count);
    row->lead = row->change;
    for (size_t v = 0; v < ring->count; v++) {
        if (!row->lead->degrees[v] || !(ring->variables[v].atom->uses & VARYING))
            continue;
        row->powers[v] = row->lead->degrees[v];
        row->lead = poly_leading(row->lead, v);
    }
}

// Cancels the row's highest term for as long as an earlier row has the same.
static void cancel_leads(ChangingSum *row, const ChangingSum *first) {
    PolyRing *ring = row->change->ring;
    for (find_lead(row); !poly_is_zero(row->change) && !ring->failed; find_lead(row)) {
        const ChangingSum *other = first;
        while (memcmp(other->powers, row->powers, ring->count * sizeof(slong)) != 0)
            other++;
        if (other == row)
            break;
        const Fraction ratio = fraction_new(row->lead, other->lead);
        row->change = poly_sub(poly_mul(ratio.denominator, row->change),
                               poly_mul(ratio.numerator, other->change));
        row->sum =
            poly_sub(poly_mul(ratio.denominator, row->sum), poly_mul(ratio.numerator, other->sum));
    }
}

// `roots` holds n states and then their changes. NULL unless they are shown to have a total.
static const Expr *weighted_sum(ExprPool *pool, const Expr **roots, size_t n, PolyLimits limits) {
    ARENA_SCRATCH(scratch);
    PolyRing *ring = poly_ring_new(scratch, pool, roots, 2 * n, limits);
    Fraction *changes = ARENA_NEW(scratch, Fraction, n);
    const Poly *common = poly_integer(ring, 1);
    for (size_t i = 0; i < n && !ring->failed; i++) {
        changes[i] = fraction_of(ring, roots[n + i]);
        common = poly_mul(common, fraction_new(changes[i].denominator, common).numerator);
    }
    ChangingSum *rows = ARENA_NEW(scratch, ChangingSum, n), *last = &rows[n - 1];
    for (size_t i = 0; i < n && !ring->failed; i++) {
        rows[i].change =
            poly_mul(changes[i].numerator, poly_divide(common, changes[i].denominator));
        rows[i].sum = poly_variable(ring, i);
        cancel_leads(&rows[i], rows);
    }
    const Expr *sum = !ring->failed && poly_is_zero(last->change) ? expr_integer(pool, 0) : NULL;
    for (size_t i = 0; i < n && sum; i++) {
        const Fraction weight =
            fraction_new(poly_coefficient(last->sum, i, 1), poly_leading(last->sum, n - 1));
        sum = expr_add(pool, sum, expr_mul(pool, roots[i], fraction_expr(weight)));
    }
    return ring->failed ? NULL : sum;
}

// Most totals are plain sums, whose terms cancel at sight however many they are.
static const Expr *total_of(const ModelMeaning *meaning, ExprList members, PpmBudget budget) {
    ExprPool *pool = meaning->model->pool;
    const size_t n = members.count;
    const Expr **roots = ARENA_NEW(meaning->arena, const Expr *, 2 * n);
    for (size_t i = 0; i < n; i++) {
        roots[i] = members.items[i];
        roots[n + i] = meaning_change(meaning, roots[i]->index);
    }
    if (expr_is(expr_expand(pool, expr_sum(pool, roots + n, n)), 0))
        return expr_sum(pool, roots, n);
    const PolyLimits exact = {budget, LARGEST_OVER_ONE_DENOMINATOR, .opaque_roots = true};
    const PolyLimits opaque = {budget, .opaque_inverses = true, .opaque_roots = true};
    const Expr *sum = weighted_sum(pool, roots, n, exact);
    return sum ? sum : weighted_sum(pool, roots, n, opaque);
}

static void add_total(ModelMeaning *meaning, ExprList members, const Expr *sum,
                      const double *params) {
    const Model *model = meaning->model;
    Arena *arena = expr_pool_arena(model->pool);
    double *weights = ARENA_NEW(arena, double, model->state_count);
    double *unit = ARENA_NEW(meaning->arena, double, model->state_count);
    const ExprPoint point = {.states = unit, .params = params};
    size_t state = 0;
    for (size_t i = 0; i < members.count; i++) {
        state = members.items[i]->index;
        unit[state] = 1;
        weights[state] = expr_evaluate(sum, &point);
        unit[state] = 0;
    }
    const Expr *level = expr_substitute(model->pool, sum, meaning->initial);
    const double value = expr_evaluate(level, &point);
    ARENA_PUSH(arena, meaning->totals.items, meaning->totals.count,
               (ConservedTotal){state, weights, value, sum, level, sum, value});
}

static bool has_negative(const double *weights, size_t n) {
    for (size_t j = 0; j < n; j++)
        if (weights[j] < 0)
            return true;
    return false;
}

static void choose_shown(const ModelMeaning *meaning, ConservedTotal *total) {
    ExprPool *pool = meaning->model->pool;
    const size_t n = meaning->model->state_count;
    double *weights = arena_copy(meaning->arena, total->weights, n, sizeof *weights);
    for (size_t k = 0; k < meaning->totals.count && has_negative(weights, n); k++) {
        const ConservedTotal *other = &meaning->totals.items[k];
        double multiple = 0;
        for (size_t j = 0; j < n; j++)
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

void meaning_find_totals(ModelMeaning *meaning, PpmBudget budget) {
    const Model *model = meaning->model;
    ConservedTotals *totals = &meaning->totals;
    ExprList changes = {0};
    for (size_t i = 0; i < model->state_count; i++)
        expr_list_add(meaning->arena, &changes, meaning_change(meaning, i));
    budget = ppm_budget_share(budget, TOTALS_SHARE);
    const ExprList *members = find_members(meaning->arena, model->pool, changes, budget);
    totals->shortfall = members ? TOTALS_ALL_FOUND : TOTALS_OUT_OF_BUDGET;
    const double *params = members && members->count ? model_start(model).params : NULL;
    for (; members && members->count; members++) {
        const Expr *sum = total_of(meaning, *members, budget);
        if (sum)
            add_total(meaning, *members, sum, params);
        else
            totals->shortfall = ppm_budget_spent(budget) ? TOTALS_OUT_OF_BUDGET : TOTALS_TOO_LARGE;
    }
    for (size_t k = 0; k < totals->count; k++)
        choose_shown(meaning, &totals->items[k]);
}
