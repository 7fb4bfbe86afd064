// A hash table from strings of bytes to pointers.
#pragma once

#include "compiler/base/arena.h"

#include <stdint.h>

uint64_t hash_bytes(const void *start, size_t length);

// Start with `Table table = {.arena = arena};`.
typedef struct {
    Arena *arena;
    struct TableEntry **buckets;
    size_t count, room;
} Table;

// NULL if there is no entry.
void *table_get(const Table *table, const void *key, size_t length);
// The place of the key's value, which starts as NULL and never moves. The key is copied.
void **table_slot(Table *table, const void *key, size_t length);
