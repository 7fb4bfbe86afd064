// A neighbouring solution meets a threshold a little earlier or later. So across a restart each
// vector is moved along the old flow by that shift in time, through the events, and back along the
// new flow: the saltation matrix (Mueller, 1995).
#include "runtime/integrate/tangent.h"

#include "runtime/integrate/tangent_rate.h"

typedef struct {
    PpmModel model; // first, so that the functions can find the rest
    const PpmModel *base;
    PpmTangentShape shape;
    double *jacobian, *zeros;
    double *shifts;         // in time, for each vector
    double *still, *moving; // slopes with no tangent, and with one
} TangentModel;

static const TangentModel *extension_of(const PpmModel *model) {
    return (const TangentModel *)model;
}

static void rate(const PpmInput *in, double *out) {
    const TangentModel *self = extension_of(in->model);
    const PpmTangentShape shape = self->shape;
    self->base->rate(in, out);
    self->base->jacobian(in, self->jacobian);
    tangent_products(shape, in->y, self->jacobian, out);
    const size_t growth = shape.n * (1 + shape.count);
    if (self->model.is_map)
        ppm_copy(out + growth, in->y + growth, shape.count);
    else
        tangent_frame(shape, in->y, out);
}

// No direction in particular, so that no vector starts in an invariant subspace.
static void point_anywhere(double *vector, size_t n, size_t k) {
    for (size_t i = 0; i < n; i++)
        vector[i] = sin(1 + (double)((i + 1) * (i + 2 + 7 * k) * (k + 1)));
}

// Takes out of vector k what lies along the earlier ones, twice for accuracy, and returns its
// length.
static double orthogonalise(double *vectors, size_t n, size_t k) {
    double *own = vectors + k * n;
    for (size_t l = 0; l < 2 * k; l++) {
        const double *other = vectors + l % k * n, along = tangent_dot(other, own, n);
        for (size_t i = 0; i < n; i++)
            own[i] -= along * other[i];
    }
    return sqrt(tangent_dot(own, own, n));
}

void ppm_tangents_normalise(const PpmModel *model, double *z) {
    const PpmTangentShape shape = extension_of(model)->shape;
    double *vectors = z + shape.n, *growth = vectors + shape.count * shape.n;
    for (size_t k = 0; k < shape.count; k++) {
        double length = orthogonalise(vectors, shape.n, k);
        growth[k] += length > 0 ? log(length) : PPM_COLLAPSE;
        if (!(length > 0)) {
            point_anywhere(vectors + k * shape.n, shape.n, k);
            length = orthogonalise(vectors, shape.n, k);
        }
        for (size_t i = 0; i < shape.n; i++)
            vectors[k * shape.n + i] /= length;
    }
}

static void add_states(TangentModel *self, PpmState *states, double *z) {
    const size_t n = self->shape.n, size = self->model.state_count;
    for (size_t k = 0; k < self->shape.count; k++)
        point_anywhere(z + (k + 1) * n, n, k);
    ppm_tangents_normalise(&self->model, z);
    memcpy(states, self->base->states, n * sizeof *states);
    for (size_t i = n; i < size; i++)
        states[i] = (PpmState){.name = "a tangent",
                               .initial = z[i],
                               .lower = -PPM_UNBOUNDED,
                               .upper = PPM_UNBOUNDED,
                               .place = states[i % n].place};
    self->model.states = states;
}

const PpmModel *ppm_tangent_model(const PpmModel *base, size_t count, PpmWorkspace *memory) {
    const size_t n = base->state_count, size = n + count * (n + 1);
    const size_t slopes = (size_t)base->switch_count + base->assignment_count;
    TangentModel *self = PPM_TAKE(memory, TangentModel, 1);
    PpmState *states = PPM_TAKE(memory, PpmState, size);
    double *start = PPM_TAKE(memory, double, size);
    if (!self)
        return NULL;
    *self = (TangentModel){.model = *base,
                           .base = base,
                           .shape = {n, count, base->states, base->entries, base->entry_count},
                           .jacobian = PPM_TAKE(memory, double, base->entry_count),
                           .zeros = PPM_TAKE(memory, double, n),
                           .shifts = PPM_TAKE(memory, double, count),
                           .still = PPM_TAKE(memory, double, slopes),
                           .moving = PPM_TAKE(memory, double, slopes)};
    if (memory->failed)
        return NULL;
    self->model.state_count = (unsigned)size;
    self->model.tangent_count = (unsigned)(size - n);
    self->model.rate = rate;
    self->model.jacobian = NULL;
    self->model.fused_rk5 = self->model.fused_rk8 = NULL;
    add_states(self, states, start);
    return &self->model;
}

// Makes the rates of logarithms into those of the model's own states.
static void undo_logarithms(const PpmPath *path, size_t n, double *slope) {
    for (size_t i = 0; i < n; i++)
        slope[i] *= path->logged[i] ? exp(path->z[i]) : 1;
}

static void slopes_along(const PpmPath *path, PpmFunction *function, const double *direction,
                         double *out) {
    PpmInput input = path->problem->input;
    input.t = path->t;
    input.y = ppm_path_now(path);
    input.tangent = direction;
    function(&input, out);
}

static void shift_vectors(const TangentModel *self, const double *slope, double sign, double *z) {
    for (size_t k = 0; k < self->shape.count; k++)
        for (size_t i = 0; self->shifts[k] != 0 && i < self->shape.n; i++)
            z[(k + 1) * self->shape.n + i] += sign * self->shifts[k] * slope[i];
}

void ppm_tangents_leave(PpmPath *path, size_t which, double *slope) {
    const PpmModel *model = path->problem->model;
    const TangentModel *self = extension_of(model);
    memset(self->shifts, 0, self->shape.count * sizeof(double));
    if (!slope)
        return;
    undo_logarithms(path, self->shape.n, slope);
    slopes_along(path, model->switch_slopes, self->zeros, self->still);
    slopes_along(path, model->switch_slopes, slope, self->moving);
    const double speed = self->moving[which];
    for (size_t k = 0; speed != 0 && k < self->shape.count; k++) {
        slopes_along(path, model->switch_slopes, path->z + (k + 1) * self->shape.n, self->moving);
        self->shifts[k] = (self->still[which] - self->moving[which]) / speed;
    }
    shift_vectors(self, slope, 1, path->z);
}

void ppm_tangents_jump(PpmPath *path, const PpmEvent *event) {
    const PpmModel *model = path->problem->model;
    const TangentModel *self = extension_of(model);
    slopes_along(path, model->action_slopes, self->zeros, self->still);
    for (size_t k = 0; k < self->shape.count; k++) {
        double *vector = path->z + (k + 1) * self->shape.n;
        slopes_along(path, model->action_slopes, vector, self->moving);
        for (size_t a = event->first; a < (size_t)event->first + event->count; a++)
            vector[model->assignments[a].state] =
                self->moving[a] + (self->shifts[k] - 1) * self->still[a];
    }
}

void ppm_tangents_enter(PpmPath *path, double *slope) {
    const TangentModel *self = extension_of(path->problem->model);
    undo_logarithms(path, self->shape.n, slope);
    shift_vectors(self, slope, -1, path->z);
    ppm_tangents_normalise(&self->model, path->z);
}
