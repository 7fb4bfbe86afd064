// Sorts the gradients of the rates into matrices.
#include "compiler/model/jacobian.h"

#include "compiler/algebra/derive.h"
#include "compiler/algebra/notation.h"
#include "compiler/algebra/simplify.h"

#include <stdlib.h>
#include <string.h>

// `positions` maps each time to its matrix's position.
static JacobianMatrix *matrix_for(ExprPool *pool, Jacobian *jacobian, const Expr *variable,
                                  ExprMap *positions) {
    if (variable->kind != EXPR_DELAYED)
        return jacobian->matrices;
    const Expr *time = variable->args[0];
    const size_t *position = expr_map_get(positions, time);
    if (!position) {
        position = arena_copy(positions->arena, &jacobian->matrix_count, 1, sizeof *position);
        expr_map_put(positions, time, position);
        const Expr *lag = expr_sub(pool, expr_leaf(pool, EXPR_TIME, 0), time);
        ARENA_PUSH(expr_pool_arena(pool), jacobian->matrices, jacobian->matrix_count,
                   (JacobianMatrix){.time = time, .lag = lag});
    }
    return &jacobian->matrices[*position];
}

static int entry_order(const void *left, const void *right) {
    const JacobianEntry *a = left, *b = right;
    if (a->row != b->row)
        return a->row < b->row ? -1 : 1;
    return (a->column > b->column) - (a->column < b->column);
}

Jacobian jacobian_of(ExprPool *pool, const Expr *const *rates, size_t count) {
    Arena *arena = expr_pool_arena(pool);
    Jacobian jacobian = {.size = count};
    ARENA_PUSH(arena, jacobian.matrices, jacobian.matrix_count,
               (JacobianMatrix){.entries = arena_grow(arena, NULL, 0, sizeof(JacobianEntry))});
    ExprMap memo = {.arena = arena_new()}, positions = memo;
    for (size_t row = 0; row < count && !expr_pool_overflowed(pool); row++) {
        const Gradient gradient = expr_gradient(pool, rates[row], USES_STATE | USES_DELAYED, &memo);
        // The lists double as they grow, and are copied to be simplified and printed.
        expr_pool_charge(pool, 4 * gradient.count * sizeof(JacobianEntry));
        for (size_t i = 0; i < gradient.count; i++) {
            const Partial *partial = &gradient.items[i];
            JacobianMatrix *matrix = matrix_for(pool, &jacobian, partial->variable, &positions);
            ARENA_PUSH(arena, matrix->entries, matrix->count,
                       (JacobianEntry){row, partial->variable->index, partial->derivative});
        }
    }
    arena_free(memo.arena);
    for (size_t i = 0; i < jacobian.matrix_count; i++) {
        JacobianMatrix *matrix = &jacobian.matrices[i];
        if (matrix->count)
            qsort(matrix->entries, matrix->count, sizeof *matrix->entries, entry_order);
    }
    return jacobian;
}

Jacobian model_jacobian(const Model *model) {
    const Expr **rates = ARENA_NEW(expr_pool_arena(model->pool), const Expr *, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        rates[i] = model->states[i].rate;
    return jacobian_of(model->pool, rates, model->state_count);
}

void jacobian_simplify(ExprPool *pool, Jacobian *jacobian) {
    ARENA_SCRATCH(scratch);
    ExprList values = {0};
    for (size_t i = 0; i < jacobian->matrix_count; i++)
        for (size_t j = 0; j < jacobian->matrices[i].count; j++)
            expr_list_add(scratch, &values, jacobian->matrices[i].entries[j].value);
    expr_simplify_all(pool, values.items, values.count);
    for (size_t i = 0, next = 0; i < jacobian->matrix_count; i++) {
        JacobianMatrix *matrix = &jacobian->matrices[i];
        size_t kept = 0;
        for (size_t j = 0; j < matrix->count && next < values.count; j++) {
            matrix->entries[kept] = matrix->entries[j];
            matrix->entries[kept].value = values.items[next];
            kept += !expr_is(values.items[next++], 0);
        }
        matrix->count = kept;
    }
}

bool jacobian_is_printable(const Jacobian *jacobian, const ExprNames *names) {
    ARENA_SCRATCH(scratch);
    size_t total = 0;
    bool fits = true;
    for (size_t i = 0; i < jacobian->matrix_count; i++) {
        const JacobianMatrix *matrix = &jacobian->matrices[i];
        for (size_t j = 0; fits && j < matrix->count; j++) {
            const char *text = expr_print(scratch, matrix->entries[j].value, names, &text_notation);
            total += text ? strlen(text) : 0;
            fits = text && total <= EXPR_MAX_PRINTED_IN_ALL;
        }
    }
    return fits;
}

const Expr **jacobian_dense(ExprPool *pool, const Jacobian *jacobian, size_t matrix) {
    const size_t size = jacobian->size;
    const Expr **dense = ARENA_NEW(expr_pool_arena(pool), const Expr *, size *size);
    for (size_t i = 0; i < size * size; i++)
        dense[i] = expr_integer(pool, 0);
    for (size_t i = 0; i < jacobian->matrices[matrix].count; i++) {
        const JacobianEntry *entry = &jacobian->matrices[matrix].entries[i];
        dense[entry->row * size + entry->column] = entry->value;
    }
    return dense;
}
