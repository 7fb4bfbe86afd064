// A table for people, with its columns lined up.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

// Start with `PpmTable table = {.columns = n};` and add cells row by row.
typedef struct {
    size_t columns;
    const char *indent; // or NULL
    char **cells;
    size_t count, room;
    bool failed;
} PpmTable;

void ppm_table_cell(PpmTable *table, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Prints the table and releases it. Returns false if memory ran out.
bool ppm_table_print(PpmTable *table, FILE *out);
