// A solver's arrays, allocated one by one, checked once and released together; and growing ones.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// Start with `PpmWorkspace workspace = {0};`.
typedef struct {
    struct PpmAllocation *allocations;
    bool failed; // some allocation returned NULL
} PpmWorkspace;

// Zeroed room for `count` items, or NULL.
void *ppm_workspace_take(PpmWorkspace *workspace, size_t count, size_t size);
void ppm_workspace_free(PpmWorkspace *workspace);

#define PPM_TAKE(workspace, Type, count) \
    ((Type *)ppm_workspace_take((workspace), (count), sizeof(Type)))

// Makes room for `needed` items in an array from malloc, or NULL, whose pointer is at `address`. If
// memory runs out it returns false, and leaves the array as it was.
bool ppm_reserve(void *address, size_t *room, size_t needed, size_t size);

#define PPM_RESERVE(items, room, needed) ppm_reserve(&(items), &(room), (needed), sizeof *(items))
