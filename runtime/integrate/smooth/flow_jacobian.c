// Lays the model's symbolic Jacobian out by columns, and makes it that of the rate of z.
#include "runtime/integrate/smooth/flow.h"

#include <stdlib.h>

typedef struct {
    size_t column, row;
    size_t *place;
} JacobianCell;

static int by_column(const void *a, const void *b) {
    const JacobianCell *first = a, *second = b;
    if (first->column != second->column)
        return first->column < second->column ? -1 : 1;
    return (first->row > second->row) - (first->row < second->row);
}

// A delayed value counts towards its state, since a short delay reads the step under way.
static size_t state_of(const PpmModel *model, size_t column) {
    return column < model->state_count ? column : model->reads[column - model->state_count].state;
}

static void lay_out(PpmJacobian *jacobian, JacobianCell *cells, size_t count) {
    qsort(cells, count, sizeof *cells, by_column);
    size_t used = 0;
    for (size_t k = 0; k < count; k++) {
        if (k == 0 || by_column(&cells[k - 1], &cells[k]) != 0)
            jacobian->rows[used++] = cells[k].row;
        jacobian->starts[cells[k].column + 1] = used;
        *cells[k].place = used - 1;
    }
}

bool ppm_jacobian_prepare(PpmJacobian *jacobian, const PpmProblem *problem) {
    const PpmModel *model = problem->model;
    const size_t n = problem->n, count = n + model->entry_count;
    *jacobian = (PpmJacobian){.starts = PPM_TAKE(problem->memory, size_t, n + 1),
                              .rows = PPM_TAKE(problem->memory, size_t, count),
                              .values = ppm_numbers(problem, count),
                              .places = PPM_TAKE(problem->memory, size_t, model->entry_count),
                              .diagonal = PPM_TAKE(problem->memory, size_t, n),
                              .entries = ppm_numbers(problem, model->entry_count),
                              .rates = ppm_numbers(problem, n),
                              .y = ppm_numbers(problem, n)};
    JacobianCell *cells = problem->memory->failed ? NULL : malloc(count * sizeof *cells);
    if (!cells)
        return false;
    for (size_t i = 0; i < n; i++)
        cells[i] = (JacobianCell){i, i, &jacobian->diagonal[i]};
    for (size_t e = 0; e < model->entry_count; e++)
        cells[n + e] = (JacobianCell){state_of(model, model->entries[e].column),
                                      model->entries[e].row, &jacobian->places[e]};
    lay_out(jacobian, cells, count);
    free(cells);
    return true;
}

// The matrix only steers Newton's method, so an entry with no value, such as that of sqrt(x) at 0,
// may be left out.
static void add(PpmJacobian *jacobian, size_t place, double value) {
    if (isfinite(value))
        jacobian->values[place] += value;
}

void ppm_jacobian_evaluate(PpmJacobian *jacobian, PpmFlow *flow, double t, const double *z) {
    const PpmProblem *problem = flow->problem;
    const PpmModel *model = problem->model;
    const bool *logged = flow->path->logged;
    const double *y = ppm_path_states(flow->path, z, jacobian->y);
    flow->path->stats.jacobians++;
    if (model->read_count)
        ppm_delays_read(flow->delays, t, z);
    ppm_call(problem, model->jacobian, t, y, jacobian->entries);
    ppm_call(problem, model->rate, t, y, jacobian->rates);
    memset(jacobian->values, 0, jacobian->starts[problem->n] * sizeof(double));
    for (size_t e = 0; e < model->entry_count; e++) {
        const size_t i = model->entries[e].row, column = model->entries[e].column;
        const size_t j = state_of(model, column);
        double value = jacobian->entries[e];
        if (column >= problem->n)
            value *= flow->delays->readers[model->reads[column - problem->n].delay].own_share;
        if (model->states[i].per_capita && !logged[i])
            value *= y[i];
        if (!flow->holds->side[i])
            add(jacobian, jacobian->places[e], logged[j] ? value * y[j] : value);
    }
    for (size_t i = 0; i < problem->n; i++)
        if (model->states[i].per_capita && !logged[i] && !flow->holds->side[i])
            add(jacobian, jacobian->diagonal[i], jacobian->rates[i]);
}
