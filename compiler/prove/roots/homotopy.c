// Follows a root of x^degree = 1 to one of the system along (1 - t)*twist*(x^degree - 1) + t*f(x),
// by Runge–Kutta prediction and Newton correction. For almost every twist no two paths meet.
#include "compiler/prove/roots/homotopy.h"

#include "compiler/algebra/costs.h"

#include <complex.h>
#include <math.h>
#include <string.h>

enum { MOST_STEPS = 2000, MOST_CORRECTIONS = 4 };
// A correction that shrinks less than this is not converging quadratically, and may change paths.
static const double CONTRACTION = 8;
static const double ON_THE_PATH = 1e-6; // a relative correction; the ends are refined in balls
static const double FIRST_STEP = 0.01, LENGTHENING = 1.6, SHORTENING = 0.4;
static const double SHORTEST_STEP = 1e-16; // no longer moves t near 1
static const double DIVERGED = 1e9;

static PpmComplex raised(PpmComplex x, slong power) {
    PpmComplex product = 1;
    while (power-- > 0)
        product *= x;
    return product;
}

static void add_monomial(const HomotopyTerm *term, size_t n, const PpmComplex *x, double weight,
                         PpmComplex *value, PpmComplex *gradient) {
    PpmComplex before[HOMOTOPY_UNKNOWNS + 1] = {term->coefficient}, after = weight;
    for (size_t j = 0; j < n; j++)
        before[j + 1] = term->powers[j] ? before[j] * raised(x[j], term->powers[j]) : before[j];
    *value += before[n];
    for (size_t j = n; j-- > 0;) {
        if (!term->powers[j])
            continue;
        const PpmComplex lower = raised(x[j], term->powers[j] - 1);
        gradient[j] += (double)term->powers[j] * before[j] * lower * after;
        after *= lower * x[j];
    }
}

// Gives Newton's correction at x, followed by the path's velocity, both with their signs reversed.
static bool directions(const Homotopy *h, const PpmComplex *x, double t, PpmComplex *result) {
    const size_t n = h->n;
    PpmComplex f[HOMOTOPY_UNKNOWNS] = {0}, jacobian[HOMOTOPY_UNKNOWNS * HOMOTOPY_UNKNOWNS] = {0};
    for (const HomotopyTerm *term = h->terms; term < h->terms + h->term_count; term++)
        add_monomial(term, n, x, t, f + term->equation, jacobian + term->equation * n);
    for (size_t i = 0; i < n; i++) {
        const PpmComplex lower = h->twist * raised(x[i], h->degrees[i] - 1);
        const PpmComplex start = lower * x[i] - h->twist;
        jacobian[i * n + i] += (1 - t) * (double)h->degrees[i] * lower;
        result[i] = (1 - t) * start + t * f[i];
        result[n + i] = f[i] - start;
    }
    ppm_charge(h->context, COST_COMPLEX * h->products + ppm_solve_work(n, 2, true));
    return ppm_solve_complex(n, jacobian, 2, result);
}

static double size_of(size_t n, const PpmComplex *x) {
    return ppm_largest(2 * n, (const double *)x);
}

// Newton's method on a prediction, which must be close and converge at once. Leaves the velocity.
static bool correct(const Homotopy *h, PpmComplex *x, double t, PpmComplex *steps) {
    double allowed = h->tolerance * (1 + size_of(h->n, x));
    for (int k = 0; k < MOST_CORRECTIONS; k++) {
        if (!directions(h, x, t, steps) || !(size_of(h->n, steps) <= allowed))
            return false;
        for (size_t i = 0; i < h->n; i++)
            x[i] -= steps[i];
        if (size_of(h->n, steps) <= ON_THE_PATH * (1 + size_of(h->n, x)))
            return true;
        allowed = size_of(h->n, steps) / CONTRACTION;
    }
    return false;
}

// The classical Runge–Kutta step, given the reversed velocity at its start.
static bool predict(const Homotopy *h, const PpmComplex *x, const PpmComplex *first, double t,
                    double step, PpmComplex *end) {
    const size_t n = h->n;
    PpmComplex stage[HOMOTOPY_UNKNOWNS], result[2 * HOMOTOPY_UNKNOWNS];
    const PpmComplex *velocity = first;
    for (size_t i = 0; i < n; i++)
        end[i] = x[i] - step / 6 * first[i];
    for (int k = 1; k <= 3; k++, velocity = result + n) {
        const double reach = k < 3 ? step / 2 : step;
        for (size_t i = 0; i < n; i++)
            stage[i] = x[i] - reach * velocity[i];
        if (!directions(h, stage, t + reach, result))
            return false;
        for (size_t i = 0; i < n; i++)
            end[i] -= step / (k < 3 ? 3 : 6) * result[n + i];
    }
    return true;
}

bool homotopy_follow(const Homotopy *h, size_t path, PpmComplex *x) {
    const size_t n = h->n;
    for (size_t i = 0; i < n; path /= (size_t)h->degrees[i++])
        x[i] = cexp(2 * M_PI * I * (double)(path % (size_t)h->degrees[i]) / (double)h->degrees[i]);
    PpmComplex here[2 * HOMOTOPY_UNKNOWNS], there[2 * HOMOTOPY_UNKNOWNS], trial[HOMOTOPY_UNKNOWNS];
    double t = 0, step = FIRST_STEP;
    bool going = directions(h, x, t, here);
    for (int k = 0; going && t < 1; k++) {
        const double next = fmin(t + step, 1);
        const bool accepted =
            predict(h, x, here + n, t, next - t, trial) && correct(h, trial, next, there);
        if (accepted) {
            memcpy(x, trial, n * sizeof *x);
            memcpy(here, there, 2 * n * sizeof *x);
            t = next;
        }
        step *= accepted ? LENGTHENING : SHORTENING;
        going = k < MOST_STEPS && step > SHORTEST_STEP && size_of(n, x) < DIVERGED;
    }
    return t == 1;
}
