#include "runtime/core/workspace.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct PpmAllocation {
    struct PpmAllocation *next;
    max_align_t data[];
} Allocation;

void *ppm_workspace_take(PpmWorkspace *workspace, size_t count, size_t size) {
    size_t bytes = 0;
    const bool fits = !__builtin_mul_overflow(count, size, &bytes) && bytes < SIZE_MAX / 2;
    Allocation *allocation = fits ? calloc(1, sizeof(Allocation) + bytes) : NULL;
    if (!allocation) {
        workspace->failed = true;
        return NULL;
    }
    allocation->next = workspace->allocations;
    workspace->allocations = allocation;
    return allocation->data;
}

void ppm_workspace_free(PpmWorkspace *workspace) {
    while (workspace->allocations) {
        Allocation *next = workspace->allocations->next;
        free(workspace->allocations);
        workspace->allocations = next;
    }
    workspace->failed = false;
}

bool ppm_reserve(void *address, size_t *room, size_t needed, size_t size) {
    enum { LEAST_SPARE = 16 };
    if (needed <= *room)
        return true;
    // Growing by half wastes less than doubling, which matters for the history of a long delay.
    const size_t larger = needed + needed / 2 + LEAST_SPARE;
    void *items = NULL;
    memcpy(&items, address, sizeof items);
    items = larger > needed ? reallocarray(items, larger, size) : NULL;
    if (!items)
        return false;
    memcpy(address, &items, sizeof items);
    *room = larger;
    return true;
}
