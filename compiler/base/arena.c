// Hands out memory from zeroed blocks. They start small, as many arenas live for a moment only.
#include "compiler/base/arena.h"

#include "compiler/base/memory.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_BLOCK_BYTES = 1024, LARGEST_BLOCK_BYTES = 64 * 1024, SHORTEST_LIST = 4 };

typedef struct Block {
    struct Block *next;
    max_align_t data[];
} Block;

typedef struct Deferred {
    struct Deferred *next;
    void (*release)(void *);
    void *resource;
} Deferred;

struct Arena {
    Block *blocks;
    Deferred *deferred;
    char *free;
    size_t left, block_bytes;
};

Arena *arena_new(void) {
    return memory_zeroed(1, sizeof(Arena));
}

void arena_free(Arena *arena) {
    if (!arena)
        return;
    for (const Deferred *item = arena->deferred; item; item = item->next)
        item->release(item->resource);
    while (arena->blocks) {
        Block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
    free(arena);
}

static char *add_block(Arena *arena, size_t bytes) {
    Block *block = memory_zeroed(1, sizeof(Block) + bytes);
    block->next = arena->blocks;
    arena->blocks = block;
    return (char *)block->data;
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    const size_t unit = alignof(max_align_t);
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        bytes = SIZE_MAX / 2;
    bytes = bytes ? (bytes + unit - 1) / unit * unit : unit;
    if (bytes > arena->left) {
        if (arena->block_bytes < LARGEST_BLOCK_BYTES)
            arena->block_bytes = arena->block_bytes ? 2 * arena->block_bytes : FIRST_BLOCK_BYTES;
        if (bytes > arena->block_bytes / 4)
            return add_block(arena, bytes);
        arena->free = add_block(arena, arena->block_bytes);
        arena->left = arena->block_bytes;
    }
    void *memory = arena->free;
    arena->free += bytes;
    arena->left -= bytes;
    return memory;
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size) {
    void *copy = arena_alloc(arena, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

void *arena_longer(Arena *arena, const void *items, size_t count, size_t size) {
    void *copy = arena_alloc(arena, count + 1, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

void arena_defer(Arena *arena, void (*release)(void *), void *resource) {
    Deferred *item = ARENA_NEW(arena, Deferred, 1);
    *item = (Deferred){arena->deferred, release, resource};
    arena->deferred = item;
}

void *arena_grow(Arena *arena, void *items, size_t count, size_t size) {
    if (count == 0)
        return items ? items : arena_alloc(arena, SHORTEST_LIST, size);
    if (count < SHORTEST_LIST || (count & (count - 1)))
        return items;
    return memcpy(arena_alloc(arena, 2 * count, size), items, count * size);
}
