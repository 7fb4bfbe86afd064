#include "runtime/integrate/flow_jacobian.h"

#include "runtime/integrate/run.h"

#include <stdlib.h>

typedef struct {
    size_t column, row;
    size_t *place;
} Cell;

static int by_column(const void *a, const void *b) {
    const Cell *first = a, *second = b;
    if (first->column != second->column)
        return first->column < second->column ? -1 : 1;
    return (first->row > second->row) - (first->row < second->row);
}

// A delayed value counts towards its state, since a short delay reads the step under way.
static size_t state_of(const PpmModel *model, size_t column) {
    return column < model->state_count ? column : model->reads[column - model->state_count].state;
}

static void lay_out(PpmJacobian *jacobian, Cell *cells, size_t count) {
    qsort(cells, count, sizeof *cells, by_column);
    size_t used = 0;
    for (size_t k = 0; k < count; k++) {
        if (k == 0 || by_column(&cells[k - 1], &cells[k]) != 0)
            jacobian->rows[used++] = cells[k].row;
        jacobian->starts[cells[k].column + 1] = used;
        *cells[k].place = used - 1;
    }
}

bool ppm_jacobian_prepare(PpmRun *run, PpmJacobian *jacobian) {
    const PpmModel *model = run->model;
    const size_t n = run->n, count = n + model->entry_count;
    *jacobian = (PpmJacobian){.starts = PPM_TAKE(&run->memory, size_t, n + 1),
                              .rows = PPM_TAKE(&run->memory, size_t, count),
                              .values = PPM_TAKE(&run->memory, double, count),
                              .places = PPM_TAKE(&run->memory, size_t, model->entry_count),
                              .diagonal = PPM_TAKE(&run->memory, size_t, n),
                              .entries = PPM_TAKE(&run->memory, double, model->entry_count),
                              .rates = PPM_TAKE(&run->memory, double, n),
                              .y = PPM_TAKE(&run->memory, double, n)};
    Cell *cells = run->memory.failed ? NULL : malloc(count * sizeof *cells);
    if (!cells)
        return false;
    for (size_t i = 0; i < n; i++)
        cells[i] = (Cell){i, i, &jacobian->diagonal[i]};
    for (size_t e = 0; e < model->entry_count; e++)
        cells[n + e] = (Cell){state_of(model, model->entries[e].column), model->entries[e].row,
                              &jacobian->places[e]};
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

void ppm_jacobian_evaluate(PpmRun *run, PpmJacobian *jacobian, double t, const double *z) {
    const PpmModel *model = run->model;
    const bool *logged = run->scale.logged;
    const double *y = ppm_scale_states(run, z, jacobian->y);
    run->stats.jacobians++;
    if (model->read_count)
        ppm_delays_read(run, t, z);
    ppm_call(run, model->jacobian, t, y, jacobian->entries);
    ppm_call(run, model->rate, t, y, jacobian->rates);
    memset(jacobian->values, 0, jacobian->starts[run->n] * sizeof(double));
    for (size_t e = 0; e < model->entry_count; e++) {
        const size_t i = model->entries[e].row, column = model->entries[e].column;
        const size_t j = state_of(model, column);
        double value = jacobian->entries[e];
        if (column >= run->n)
            value *= run->delays.own_share[model->reads[column - run->n].delay];
        if (model->states[i].per_capita && !logged[i])
            value *= y[i];
        if (!run->domain.held[i])
            add(jacobian, jacobian->places[e], logged[j] ? value * y[j] : value);
    }
    for (size_t i = 0; i < run->n; i++)
        if (model->states[i].per_capita && !logged[i] && !run->domain.held[i])
            add(jacobian, jacobian->diagonal[i], jacobian->rates[i]);
}
