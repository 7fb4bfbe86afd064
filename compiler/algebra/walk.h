// Passes over the DAG that visit each shared node once.
#pragma once

#include "compiler/algebra/expr.h"

// A growing list.
typedef LIST_OF(const Expr *) ExprList;

void expr_list_add(Arena *arena, ExprList *list, const Expr *e);

// A hash table keyed by node. Start with `ExprMap map = {.arena = arena};`.
typedef struct {
    Arena *arena;
    struct ExprMapEntry *entries;
    size_t count, room;
} ExprMap;

// NULL if there is no entry.
const void *expr_map_get(const ExprMap *map, const Expr *key);
void expr_map_put(ExprMap *map, const Expr *key, const void *value);

// How many nodes a pass may visit before remembering its results is worth a table.
enum { EXPR_UNSHARED_VISITS = 256 };

// Every distinct node under the roots, arguments before their users.
ExprList expr_nodes(Arena *arena, const Expr *const *roots, size_t count);
bool expr_contains(const Expr *e, const Expr *part);

// Replaces each node that is a key of `map` by its value, an expression, all at once. The map also
// remembers the results, so many expressions can share one map and its work.
const Expr *expr_substitute(ExprPool *pool, const Expr *e, ExprMap *map);
const Expr *expr_replace(ExprPool *pool, const Expr *e, const Expr *from, const Expr *to);

// Rebuilds `e` from the leaves up, passing each rebuilt node through `rule`, which returns it or
// a replacement. `memo` remembers the results, as above.
typedef const Expr *(*ExprRule)(void *context, const Expr *node);
const Expr *expr_rewrite(ExprPool *pool, const Expr *e, ExprRule rule, void *context,
                         ExprMap *memo);

// `e`, which belongs to another pool, as an expression of this one.
const Expr *expr_adopt(ExprPool *pool, const Expr *e, ExprMap *memo);

// The value that `e` had at `time`: t becomes `time`, and states become delayed values.
const Expr *expr_at_time(ExprPool *pool, const Expr *e, const Expr *time);
// `e` with each delayed value replaced by the present one, as at an equilibrium.
const Expr *expr_undelayed(ExprPool *pool, const Expr *e);
