// The table keyed by node, and the passes that use it to visit each node once.
#include "compiler/algebra/walk.h"

#include "compiler/algebra/costs.h"
#include "compiler/algebra/pool.h"

enum { FIRST_ROOM = 16 };

typedef struct ExprMapEntry {
    const Expr *key;
    const void *value;
} ExprMapEntry;

static ExprMapEntry *find(const ExprMap *map, const Expr *key) {
    size_t slot = key->hash & (map->room - 1);
    while (map->entries[slot].key && map->entries[slot].key != key)
        slot = (slot + 1) & (map->room - 1);
    return &map->entries[slot];
}

const void *expr_map_get(const ExprMap *map, const Expr *key) {
    return map->room ? find(map, key)->value : NULL;
}

void expr_map_put(ExprMap *map, const Expr *key, const void *value) {
    if (4 * map->count >= 3 * map->room) {
        const ExprMap old = *map;
        map->room = old.room ? 2 * old.room : FIRST_ROOM;
        map->entries = ARENA_NEW(map->arena, ExprMapEntry, map->room);
        for (size_t i = 0; i < old.room; i++)
            if (old.entries[i].key)
                *find(map, old.entries[i].key) = old.entries[i];
    }
    ExprMapEntry *entry = find(map, key);
    map->count += !entry->key;
    *entry = (ExprMapEntry){key, value};
}

void expr_list_add(Arena *arena, ExprList *list, const Expr *e) {
    ARENA_PUSH(arena, list->items, list->count, e);
}

static void list_nodes(Arena *arena, const Expr *e, ExprMap *seen, ExprList *list) {
    if (expr_map_get(seen, e))
        return;
    expr_map_put(seen, e, e);
    for (size_t i = 0; i < e->count; i++)
        list_nodes(arena, e->args[i], seen, list);
    expr_list_add(arena, list, e);
}

ExprList expr_nodes(Arena *arena, const Expr *const *roots, size_t count) {
    ARENA_SCRATCH(scratch);
    ExprMap seen = {.arena = scratch};
    ExprList list = {0};
    for (size_t i = 0; i < count; i++)
        list_nodes(arena, roots[i], &seen, &list);
    return list;
}

static bool search(const Expr *e, const Expr *part, ExprMap *seen, size_t *visits) {
    if (e == part)
        return true;
    const unsigned needed = part->uses & ~(unsigned)USES_TIME;
    if (e->depth <= part->depth || (e->uses & needed) != needed || expr_map_get(seen, e))
        return false;
    if (++*visits > EXPR_UNSHARED_VISITS)
        expr_map_put(seen, e, e);
    for (size_t i = 0; i < e->count; i++)
        if (search(e->args[i], part, seen, visits))
            return true;
    return false;
}

bool expr_contains(const Expr *e, const Expr *part) {
    ARENA_SCRATCH(scratch);
    ExprMap seen = {.arena = scratch};
    size_t visits = 0;
    return search(e, part, &seen, &visits);
}

const Expr *expr_rewrite(ExprPool *pool, const Expr *e, ExprRule rule, void *context,
                         ExprMap *memo) {
    ppm_charge(expr_pool_context(pool), COST_VISIT);
    const Expr *result = expr_map_get(memo, e);
    if (result)
        return result;
    const ScratchMark mark = pool_mark(pool);
    const Expr **args = POOL_SCRATCH(pool, const Expr *, e->count);
    bool changed = false;
    for (size_t i = 0; i < e->count; i++) {
        args[i] = expr_rewrite(pool, e->args[i], rule, context, memo);
        changed = changed || args[i] != e->args[i];
    }
    result = pool_release(pool, mark, changed ? expr_rebuild(pool, e, args) : e);
    if (rule)
        result = rule(context, result);
    if (e->count || rule)
        expr_map_put(memo, e, result);
    return result;
}

const Expr *expr_substitute(ExprPool *pool, const Expr *e, ExprMap *map) {
    return expr_rewrite(pool, e, NULL, NULL, map);
}

const Expr *expr_replace(ExprPool *pool, const Expr *e, const Expr *from, const Expr *to) {
    ARENA_SCRATCH(scratch);
    ExprMap map = {.arena = scratch};
    expr_map_put(&map, from, to);
    return expr_substitute(pool, e, &map);
}

static const Expr *adopt_rule(void *pool, const Expr *node) {
    if (node->kind == EXPR_NUMBER)
        return expr_number(pool, node->number);
    return node->count ? node : expr_leaf(pool, node->kind, node->index);
}

const Expr *expr_adopt(ExprPool *pool, const Expr *e, ExprMap *memo) {
    return expr_rewrite(pool, e, adopt_rule, pool, memo);
}

const Expr *expr_at_time(ExprPool *pool, const Expr *e, const Expr *time) {
    ARENA_SCRATCH(scratch);
    ExprMap map = {.arena = scratch};
    const ExprList nodes = expr_nodes(scratch, &e, 1);
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *node = nodes.items[i];
        if (node->kind == EXPR_TIME)
            expr_map_put(&map, node, time);
        else if (node->kind == EXPR_STATE)
            expr_map_put(&map, node, expr_delayed(pool, node->index, time));
    }
    return expr_substitute(pool, e, &map);
}

static const Expr *undelay_rule(void *pool, const Expr *node) {
    return node->kind == EXPR_DELAYED ? expr_leaf(pool, EXPR_STATE, node->index) : node;
}

const Expr *expr_undelayed(ExprPool *pool, const Expr *e) {
    if (!(e->uses & USES_DELAYED))
        return e;
    ARENA_SCRATCH(scratch);
    ExprMap memo = {.arena = scratch};
    return expr_rewrite(pool, e, undelay_rule, pool, &memo);
}
