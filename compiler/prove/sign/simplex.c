// The first phase of the simplex method, with Bland's rule against cycling. Each row starts with an
// artificial variable of its own, and the system is solvable if their sum can be brought to 0.
#include "compiler/algebra/costs.h"
#include "compiler/prove/sign/polynomial.h"

// The last row is the sum of those whose artificial variable is still in the basis.
typedef struct {
    const Region *region;
    size_t rows, columns;
    fmpq *entries;
    const Poly **right;
    size_t *basis; // by row; an artificial variable is numbered after the columns
} Tableau;

static fmpq *entry(const Tableau *t, size_t row, size_t column) {
    return t->entries + row * t->columns + column;
}

static const Poly *scaled(const Poly *p, const fmpq_t by) {
    return poly_is_zero(p) ? p : poly_mul(p, poly_number(p->ring, by));
}

// The row with the least ratio; the count of rows if a comparison cannot be made.
static size_t leaving_row(const Tableau *t, size_t column) {
    size_t best = t->rows;
    for (size_t i = 0; i < t->rows; i++) {
        if (fmpq_sgn(entry(t, i, column)) <= 0)
            continue;
        int order = -1;
        if (best < t->rows)
            order = poly_constant_sign(t->region,
                                       poly_sub(scaled(t->right[i], entry(t, best, column)),
                                                scaled(t->right[best], entry(t, i, column))));
        if (order == SIGN_UNKNOWN)
            return t->rows;
        if (order < 0 || (order == 0 && t->basis[i] < t->basis[best]))
            best = i;
    }
    return best;
}

static void pivot(const Tableau *t, size_t row, size_t column) {
    fmpq_t factor;
    fmpq_init(factor);
    fmpq_inv(factor, entry(t, row, column));
    for (size_t j = 0; j < t->columns; j++)
        fmpq_mul(entry(t, row, j), entry(t, row, j), factor);
    t->right[row] = scaled(t->right[row], factor);
    for (size_t i = 0; i <= t->rows; i++) {
        if (i == row || fmpq_is_zero(entry(t, i, column)))
            continue;
        ppm_charge(t->region->budget.context, COST_VISIT * (double)t->columns);
        fmpq_set(factor, entry(t, i, column));
        for (size_t j = 0; j < t->columns; j++)
            if (!fmpq_is_zero(entry(t, row, j)))
                fmpq_submul(entry(t, i, j), factor, entry(t, row, j));
        if (!poly_is_zero(t->right[row]))
            t->right[i] = poly_sub(t->right[i], scaled(t->right[row], factor));
    }
    t->basis[row] = column;
    fmpq_clear(factor);
}

static bool solve(const Tableau *t) {
    while (!ppm_budget_spent(t->region->budget) && !t->right[0]->ring->failed) {
        if (poly_constant_sign(t->region, t->right[t->rows]) == 0)
            return true;
        size_t column = 0;
        while (column < t->columns && fmpq_sgn(entry(t, t->rows, column)) <= 0)
            column++;
        const size_t row = column < t->columns ? leaving_row(t, column) : t->rows;
        if (row == t->rows)
            return false;
        pivot(t, row, column);
    }
    return false;
}

bool has_nonnegative_solution(const Region *region, const LinearSystem *system) {
    PolyRing *ring = system->right[0]->ring;
    const size_t rows = system->rows, columns = system->columns;
    const slong size = (slong)((rows + 1) * columns);
    const Tableau t = {region,
                       rows,
                       columns,
                       _fmpq_vec_init(size),
                       ARENA_NEW(ring->arena, const Poly *, rows + 1),
                       ARENA_NEW(ring->arena, size_t, rows)};
    t.right[rows] = poly_integer(ring, 0);
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++) {
            fmpq_set_si(entry(&t, i, j), system->matrix[i * columns + j], 1);
            fmpq_add(entry(&t, rows, j), entry(&t, rows, j), entry(&t, i, j));
        }
        t.right[i] = system->right[i];
        t.right[rows] = poly_add(t.right[rows], t.right[i]);
        t.basis[i] = columns + i;
    }
    const bool solvable = solve(&t) && !ring->failed;
    _fmpq_vec_clear(t.entries, size);
    return solvable;
}
