#include "runtime/integrate/segment.h"

#include "runtime/integrate/rk_step.h"

double ppm_segment_value(const PpmSegment *segment, size_t i, double t) {
    return rk_interpolate(segment->terms + i, segment->size, segment->degree,
                          (t - segment->t) / segment->h);
}

void ppm_segment_state(const PpmSegment *segment, double t, double *z) {
    const double s = (t - segment->t) / segment->h;
    for (size_t i = 0; i < segment->size; i++)
        z[i] = rk_interpolate(segment->terms + i, segment->size, segment->degree, s);
}

void ppm_segment_bulges(const PpmSegment *segment, double *restrict bulges) {
    // The usual degree, as a constant, lets the loop vectorise.
    if (segment->degree == RK_MOST_TERMS)
        for (size_t i = 0; i < segment->size; i++)
            bulges[i] = rk_bulge(segment->terms + i, segment->size, RK_MOST_TERMS);
    else
        for (size_t i = 0; i < segment->size; i++)
            bulges[i] = rk_bulge(segment->terms + i, segment->size, segment->degree);
}

void ppm_segment_line(PpmSegment *segment, double t, double h, const double *z,
                      const double *slope) {
    segment->t = t;
    segment->h = h;
    segment->degree = 1;
    for (size_t i = 0; i < segment->size; i++) {
        segment->terms[i] = z[i];
        segment->terms[segment->size + i] = h * slope[i];
    }
}

void ppm_segment_from_powers(PpmSegment *segment) {
    // Division by s leaves the coefficients as they are. Division by 1 - s leaves their sum as the
    // remainder, and minus their partial sums from the top as the quotient.
    const size_t n = segment->size, degree = (size_t)segment->degree;
    for (size_t f = 1; f < degree; f += 2) {
        for (size_t k = degree; k > f; k--) {
            for (size_t i = 0; i < n; i++) {
                segment->terms[(k - 1) * n + i] += segment->terms[k * n + i];
                segment->terms[k * n + i] *= -1;
            }
        }
    }
}
