// Memory that lives as long as one compilation and is released all at once. Allocation never
// returns NULL; see memory.h.
#pragma once

#include <stddef.h>

typedef struct Arena Arena;

Arena *arena_new(void);
void arena_free(Arena *arena);

// Declares an arena that is freed when its block is left.
// NOLINTNEXTLINE(bugprone-macro-parentheses): it is a declaration
#define ARENA_SCRATCH(name) Arena *name __attribute__((cleanup(arena_leave))) = arena_new()
static inline void arena_leave(Arena **arena) {
    arena_free(*arena);
}

// Zeroed room for `count` items.
void *arena_alloc(Arena *arena, size_t count, size_t size);
void *arena_copy(Arena *arena, const void *items, size_t count, size_t size);
// A copy with room for one more.
void *arena_longer(Arena *arena, const void *items, size_t count, size_t size);

// Calls `release(resource)` when the arena is freed, latest first.
void arena_defer(Arena *arena, void (*release)(void *), void *resource);

// Returns a list of `count` items with room for one more. The room is implied by the count, so the
// list must have been grown by this function alone, from NULL.
void *arena_grow(Arena *arena, void *items, size_t count, size_t size);

#define ARENA_NEW(arena, Type, count) ((Type *)arena_alloc((arena), (count), sizeof(Type)))

// NOLINTNEXTLINE(bugprone-macro-parentheses): a type cannot stand in brackets
#define LIST_OF(Type) \
    struct {          \
        Type *items;  \
        size_t count; \
    }

#define ARENA_APPEND(make_room, arena, items, count, ...)                 \
    do {                                                                  \
        (items) = make_room((arena), (items), (count), sizeof(*(items))); \
        (items)[(count)] = (__VA_ARGS__);                                 \
        (count)++;                                                        \
    } while (0)
// Appends to a list held as a pointer and a count.
#define ARENA_PUSH(...) ARENA_APPEND(arena_grow, __VA_ARGS__)
// The same for a list that others share: it is copied first.
#define ARENA_PUSH_COPY(...) ARENA_APPEND(arena_longer, __VA_ARGS__)
