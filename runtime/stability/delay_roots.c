// The rightmost roots of a delayed flow. A diagonal-dominance test bounds the region that can hold
// roots. That region is cut into tiles, each small enough for a Chebyshev discretisation of low
// degree (Breda, Maset and Vermiglio, 2005) once the equation is shifted to the tile's centre.
// So the work grows in proportion to the delay, and not as its cube.
#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include "runtime/core/gauss.h"
#include "runtime/stability/characteristic.h"

// In units of 1/lag: a tile's side, the real part beyond which a delayed term is lost in rounding,
// and that below which it would overflow.
static const double TILE = 14, FORGOTTEN = 40, DEEPEST = -600;
static const double MARGIN = 1e-7; // likewise: the search goes this far past where it must
// The verdict may take the whole budget. Stable roots only fill the list, and there may be none to
// find, so they get this many times its effort, and a little more for each unit of patience.
// Effort is the sum of the cubes of the matrices' orders, and something for each tile.
static const double LIST_PER_VERDICT = 8, LIST_EFFORT = 2e7, EMPTY_TILE = 200, FULL_TILE = 5e3;
static const double INVERSE_SLACK = 1.01; // covers the rounding of an inverse
static const double NUDGE = 1e-7; // lets two real guesses become a pair, and a pair two real roots

enum { MOST_DEGREE = 20 }; // enough for a whole tile

typedef struct {
    const PpmCharacteristic *delta;
    PpmRootsWanted wanted;
    size_t *remembered, remembered_count; // the states that appear with a delay
    double *comparison;                   // 2·n·n
    PpmRoots found;
    double effort, most_effort;
} TileSearch;

typedef struct {
    double left, right, bottom, top;
    double span; // the longest lag that matters here
} Tile;

// For a matrix with nothing positive off its diagonal: whether all pivots are positive.
static bool is_m_matrix(size_t n, double *m) {
    for (size_t p = 0; p < n; p++) {
        if (!(m[p * n + p] > 0))
            return false;
        ppm_eliminate_column(m, n, n, p);
    }
    return true;
}

// Whether Δ is surely regular for all λ with Re λ ≥ re and |Im λ| ≥ im. It is when the matrix of
// least diagonal and greatest other magnitudes is an M-matrix.
static bool is_clear(const TileSearch *search, double re, double im) {
    const PpmCharacteristic *delta = search->delta;
    const size_t n = delta->n, area = n * n;
    double *m = search->comparison;
    ppm_charge(delta->budget.context,
               (double)(delta->terms * (100 + 12 * area)) + (double)(n * area) / 4);
    for (size_t i = 0; i < area; i++) {
        const double a = delta->matrices[i];
        m[i] = (i % (n + 1) ? -fabs(a) : hypot(fmax(re - a, 0), im)) - 2 * delta->errors[i];
    }
    for (size_t k = 1; k < delta->terms; k++) {
        const double factor = exp(-re * delta->lags[k]);
        for (size_t i = 0; i < area; i++)
            m[i] -=
                factor * (fabs(delta->matrices[k * area + i]) + 2 * delta->errors[k * area + i]);
    }
    return is_m_matrix(n, m);
}

// Whether a tile surely holds no root. Δ is split into its slowly varying part at the centre, C,
// and a rest no larger than V; it is regular if 1 − |C⁻¹|·V is an M-matrix.
static bool is_empty(const TileSearch *search, const Tile *tile, PpmComplex centre, double radius) {
    const PpmCharacteristic *delta = search->delta;
    const size_t n = delta->n, area = n * n;
    double *m = search->comparison, *rest = m + area;
    for (size_t i = 0; i < area; i++) {
        m[i] = i % (n + 1) == 0;
        rest[i] = m[i] * radius;
    }
    for (size_t k = 0; k < delta->terms; k++) {
        const double swing = fmin(radius * delta->lags[k], 1);
        const double size = exp(-tile->left * delta->lags[k]);
        for (size_t i = 0, at = k * area; i < area; i++, at++)
            rest[i] += size * (swing * fabs(delta->matrices[at]) + delta->errors[at]);
    }
    ppm_charge(delta->budget.context,
               ppm_solve_work(n, n, true) +
                   (double)(delta->terms * (250 + 12 * area) + 15 * n * area));
    const PpmComplex *inverse = ppm_invert_delta(delta, centre, radius);
    if (!inverse)
        return false;
    for (size_t i = 0; i < area; i++)
        for (size_t j = 0; j < n; j++)
            m[i % n * n + j] -= INVERSE_SLACK * cabs(inverse[i]) * rest[i / n * n + j];
    return is_m_matrix(n, m);
}

// How far from `re`, to the right or else upwards, roots can lie; at most `limit`.
static double reach(const TileSearch *search, double re, bool upwards, double limit) {
    for (int i = 0; i < 4; i++) {
        const double half = limit / 2;
        if (!is_clear(search, upwards ? re : re + half, upwards ? half : 0))
            break;
        limit = half;
    }
    return limit;
}

// Roots to the left of this need not be found.
static double cutoff(const TileSearch *search, double span) {
    const double margin = MARGIN / span;
    const size_t wanted = search->wanted.count;
    if (search->found.count < wanted)
        return -INFINITY;
    return wanted ? fmin(search->found.values[wanted - 1].re, 0) - margin : -margin;
}

// The Chebyshev points of [−span, 0], from 0 down.
typedef struct {
    size_t degree, order; // of the polynomials, and of the whole matrix
    double span, nodes[MOST_DEGREE + 1];
} ChebyshevGrid;

static double weight(size_t j, size_t degree) {
    return (j % 2 ? -1 : 1) * (j == 0 || j == degree ? 0.5 : 1);
}

// The value at `time` of the polynomial that is 1 at node j and 0 at the others.
static double cardinal(const ChebyshevGrid *grid, size_t j, double time) {
    double product = 1;
    for (size_t i = 0; i <= grid->degree; i++)
        if (i != j)
            product *= (time - grid->nodes[i]) / (grid->nodes[j] - grid->nodes[i]);
    return product;
}

// Where the value of remembered state r at node j is kept: the present states come first.
static size_t place(const TileSearch *search, size_t r, size_t j) {
    return j ? search->delta->n + (j - 1) * search->remembered_count + r : search->remembered[r];
}

static void add_transport(const TileSearch *search, const ChebyshevGrid *grid, PpmComplex *matrix) {
    for (size_t i = 1; i <= grid->degree; i++)
        for (size_t j = 0; j <= grid->degree; j++) {
            if (i == j)
                continue;
            const double slope = weight(j, grid->degree) / weight(i, grid->degree) /
                                 (grid->nodes[i] - grid->nodes[j]);
            for (size_t r = 0; r < search->remembered_count; r++) {
                matrix[place(search, r, i) * grid->order + place(search, r, j)] += slope;
                matrix[place(search, r, i) * (grid->order + 1)] -= slope;
            }
        }
}

static void add_equations(const TileSearch *search, PpmComplex centre, const ChebyshevGrid *grid,
                          PpmComplex *matrix) {
    const PpmCharacteristic *delta = search->delta;
    const size_t n = delta->n;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            matrix[i * grid->order + j] = delta->matrices[i * n + j] - (i == j ? centre : 0);
    for (size_t k = 1; k < delta->terms; k++)
        for (size_t j = 0; j <= grid->degree && delta->lags[k] <= grid->span; j++) {
            const PpmComplex factor =
                cexp(-centre * delta->lags[k]) * cardinal(grid, j, -delta->lags[k]);
            for (size_t i = 0; i < n; i++)
                for (size_t r = 0; r < search->remembered_count; r++)
                    matrix[i * grid->order + place(search, r, j)] +=
                        factor * delta->matrices[(k * n + i) * n + search->remembered[r]];
        }
}

static bool is_near(const Tile *tile, PpmComplex z, double slack) {
    slack = tile->span > 0 ? slack / tile->span : 0;
    return creal(z) >= tile->left - slack && creal(z) <= tile->right + slack &&
           cimag(z) >= tile->bottom - slack && cimag(z) <= tile->top + slack;
}

// Tiles overlap. Each root known before this tile cancels one new one, which keeps multiplicities.
static bool claim_known(const TileSearch *search, bool *claimed, PpmComplex z, double error) {
    for (size_t i = 0; i < search->found.count; i++) {
        const PpmEigenvalue old = search->found.values[i];
        const double within = 4 * (error + old.error);
        if (!claimed[i] && fabs(cimag(z) - old.im) <= within &&
            cabs(z - (old.re + I * old.im)) <= within)
            return claimed[i] = true;
    }
    return false;
}

// Refines the guesses that lie in or about the tile, and keeps the new roots.
static bool keep_roots(TileSearch *search, const Tile *tile, PpmComplex *guesses, size_t count,
                       PpmWorkspace *workspace) {
    const size_t known = search->found.count;
    double *errors = PPM_TAKE(workspace, double, count);
    bool *claimed = PPM_TAKE(workspace, bool, known), *inside = PPM_TAKE(workspace, bool, count);
    if (workspace->failed)
        return false;
    size_t near = 0;
    for (size_t i = 0; i < count; i++)
        if (is_near(tile, guesses[i], 0.5)) {
            inside[near] = is_near(tile, guesses[i], 0);
            guesses[near] = guesses[i] * (1 + NUDGE * cexp(I * (double)(near + 1)));
            near++;
        }
    ppm_refine_roots(search->delta, guesses, near, near, errors);
    bool sure = true;
    for (size_t i = 0; i < near; i++) {
        sure = sure && (isfinite(errors[i]) || !inside[i]);
        if (isfinite(errors[i]) && cimag(guesses[i]) >= 0 &&
            claim_known(search, claimed, guesses[i], errors[i]))
            errors[i] = INFINITY;
    }
    ppm_charge(search->delta->budget.context, (double)(4 * known * near));
    for (size_t i = 0; i < near; i++)
        if (isfinite(errors[i]))
            ppm_roots_add(&search->found, guesses[i], errors[i]);
    return sure;
}

// Finds the roots in a tile, from the eigenvalues of the equation discretised about its centre.
static bool solve_tile(TileSearch *search, const Tile *tile, PpmComplex centre, ChebyshevGrid grid,
                       PpmWorkspace *workspace) {
    const size_t order = grid.order;
    PpmComplex *matrix = PPM_TAKE(workspace, PpmComplex, (order + 1) * order);
    double *room = PPM_TAKE(workspace, double, ppm_eigen_room(order));
    if (workspace->failed)
        return false;
    PpmComplex *guesses = matrix + order * order;
    for (size_t j = 1; j <= grid.degree; j++)
        grid.nodes[j] = tile->span * (cos(M_PI * (double)j / (double)grid.degree) - 1) / 2;
    add_equations(search, centre, &grid, matrix);
    add_transport(search, &grid, matrix);
    if (!ppm_eigenvalues_complex(order, matrix, guesses, room))
        return false;
    for (size_t i = 0; i < order; i++)
        guesses[i] += centre;
    return keep_roots(search, tile, guesses, order, workspace);
}

static bool search_tile(TileSearch *search, const Tile *tile) {
    const PpmBudget budget = search->delta->budget;
    const bool delayed = tile->span > 0;
    const PpmComplex corner = tile->left + I * tile->bottom;
    const PpmComplex centre = delayed ? (corner + tile->right + I * tile->top) / 2 : 0;
    // A polynomial follows exp(λt) once its degree is a little above |λ|·span.
    const size_t degree = delayed ? 7 + (size_t)(1.2 * cabs(corner - centre) * tile->span) : 0;
    const size_t order = search->delta->n + degree * search->remembered_count;
    const bool empty = delayed && is_empty(search, tile, centre, cabs(corner - centre));
    const double work = empty ? 0 : ppm_eigen_work(order, cimag(centre) != 0, false);
    search->effort +=
        empty ? pow((double)search->delta->n, 3) + EMPTY_TILE : pow((double)order, 3) + FULL_TILE;
    search->found.out_of_budget |= work * PPM_NANOSECOND >= ppm_budget_left(budget);
    const bool affordable = search->effort <= search->most_effort && !search->found.out_of_budget;
    if (!affordable || empty)
        return affordable;
    ppm_charge(budget.context, work);
    PpmWorkspace workspace = {0};
    const bool done = solve_tile(search, tile, centre,
                                 (ChebyshevGrid){degree, order, tile->span, {0}}, &workspace);
    search->found.failed |= workspace.failed;
    ppm_workspace_free(&workspace);
    return done;
}

// Searches left ≤ Re λ ≤ right from the real axis upwards, narrowing as roots are found.
static bool search_strip(TileSearch *search, double left, double right, double span) {
    const double side = TILE / span;
    for (Tile tile = {.span = span};; tile.bottom = tile.top) {
        tile.left = fmax(left, cutoff(search, span));
        if (tile.left >= right || is_clear(search, tile.left, tile.bottom))
            return true;
        tile.right = tile.left + reach(search, tile.left, false, right - tile.left);
        tile.top = tile.bottom + side;
        if (tile.bottom == 0) {
            tile.top = reach(search, tile.left, true, side / 2);
            tile.bottom = -tile.top;
        }
        const size_t most = search->wanted.most_unstable;
        const bool sated = search->found.count > most && search->found.values[most].re > 0;
        if (sated || !search_tile(search, &tile))
            return false;
    }
}

static double span_beyond(const PpmCharacteristic *delta, double re) {
    double span = 0;
    for (size_t k = 1; k < delta->terms; k++)
        if (re * delta->lags[k] < FORGOTTEN)
            span = fmax(span, delta->lags[k]);
    return span;
}

// Searches from `left` to the right, in strips that widen as the long delays cease to matter.
static bool search_rightwards(TileSearch *search, double left) {
    while (!is_clear(search, left, 0)) {
        const double span = span_beyond(search->delta, left);
        if (span == 0)
            return search_tile(search, &(Tile){left, INFINITY, -INFINITY, INFINITY, 0});
        if (!search_strip(search, left, left + TILE / span, span))
            return false;
        left += TILE / span;
    }
    return true;
}

static double search_all(TileSearch *search) {
    const double span = span_beyond(search->delta, 0);
    double edge = -MARGIN / span;
    if (!search_rightwards(search, edge))
        return INFINITY;
    search->most_effort = LIST_PER_VERDICT * search->effort + search->wanted.patience * LIST_EFFORT;
    while (cutoff(search, span) < edge && edge * span > DEEPEST) {
        const double left = edge - TILE / 2 / span;
        if (!search_strip(search, left, edge, span))
            return edge;
        edge = left;
    }
    return fmax(edge, cutoff(search, span));
}

double ppm_delay_roots(const PpmCharacteristic *delta, PpmRootsWanted wanted, PpmRoots *roots,
                       PpmWorkspace *workspace) {
    const size_t n = delta->n, area = n * n;
    TileSearch search = {delta, wanted, .most_effort = INFINITY};
    search.remembered = PPM_TAKE(workspace, size_t, n);
    search.comparison = PPM_TAKE(workspace, double, 2 * area);
    if (workspace->failed)
        return INFINITY;
    for (size_t j = 0; j < n; j++)
        if (ppm_longest_lag(delta, j) > 0)
            search.remembered[search.remembered_count++] = j;
    const double edge = search_all(&search);
    for (size_t i = 0; i < search.found.count; i++) {
        const PpmEigenvalue root = search.found.values[i];
        ppm_roots_add(roots, root.re + I * root.im, root.error);
    }
    roots->failed |= search.found.failed;
    roots->out_of_budget |= search.found.out_of_budget;
    free(search.found.values);
    return edge;
}
