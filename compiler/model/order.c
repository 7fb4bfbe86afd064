// A depth-first search through expressions and definitions together. It keeps its own stack, as a
// chain of definitions may be as long as the model.
#include "compiler/model/order.h"

#include "compiler/base/limits.h"

typedef struct {
    const Expr *node;
    size_t next; // argument to visit
} OrderVisit;

typedef struct {
    Arena *arena;
    const Model *model;
    ExprMap marks; // the search itself while a node is on the stack, and then the node
    OrderVisit *stack;
    size_t height, room;
    Order order;
} OrderSearch;

static bool is_variable(const Expr *e) {
    return e->kind == EXPR_STATE || e->kind == EXPR_PARAM;
}

const Expr *variable_definition(const Model *model, const Expr *variable) {
    return variable->kind == EXPR_STATE ? model->states[variable->index].initial
                                        : model->params[variable->index].definition;
}

static void note_circle(OrderSearch *search, const Expr *node) {
    if (search->order.circle_count == LIMIT_MESSAGES)
        return;
    size_t from = search->height;
    while (search->stack[--from].node != node)
        continue;
    ExprList circle = {0};
    for (; from < search->height; from++)
        if (is_variable(search->stack[from].node))
            expr_list_add(search->arena, &circle, search->stack[from].node);
    ARENA_PUSH(search->arena, search->order.circles, search->order.circle_count, circle);
}

static void enter(OrderSearch *search, const Expr *node) {
    if (!node || !(node->uses & (USES_STATE | USES_PARAM)))
        return;
    const void *mark = expr_map_get(&search->marks, node);
    if (mark == search)
        note_circle(search, node);
    if (mark)
        return;
    expr_map_put(&search->marks, node, search);
    if (search->height == search->room)
        ARENA_PUSH(search->arena, search->stack, search->room, (OrderVisit){0});
    search->stack[search->height++] = (OrderVisit){node, 0};
}

static void step(OrderSearch *search) {
    OrderVisit *top = &search->stack[search->height - 1];
    const Expr *node = top->node;
    const size_t next = top->next++;
    if (is_variable(node) && next == 0) {
        enter(search, variable_definition(search->model, node));
    } else if (next < node->count) {
        enter(search, node->args[next]);
    } else {
        search->height--;
        expr_map_put(&search->marks, node, node);
        if (is_variable(node))
            expr_list_add(search->arena, &search->order.variables, node);
    }
}

Order order_under(Arena *arena, const Model *model, const Expr *const *roots, size_t count) {
    OrderSearch search = {.arena = arena, .model = model, .marks = {.arena = arena}};
    for (size_t i = 0; i < count; i++)
        for (enter(&search, roots[i]); search.height > 0;)
            step(&search);
    return search.order;
}

Order order_all(const Model *model) {
    Arena *arena = expr_pool_arena(model->pool);
    const size_t count = model->param_count + model->state_count;
    const Expr **roots = ARENA_NEW(arena, const Expr *, count);
    for (size_t i = 0; i < model->param_count; i++)
        roots[i] = expr_leaf(model->pool, EXPR_PARAM, i);
    for (size_t i = 0; i < model->state_count; i++)
        roots[model->param_count + i] = expr_leaf(model->pool, EXPR_STATE, i);
    return order_under(arena, model, roots, count);
}
